"""A quick way through a lone task's plain steps. It takes just those that the runner would.

Without it, the long run of benchmarks/engine.py takes twice as long.
"""

from __future__ import annotations

from golog_executive.maintenance.commitments import NONE
from golog_executive.programs.planning import forget_old_thoughts
from golog_executive.programs.steps import DO, Step, first_step, make
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.runaway import STEPS_BETWEEN_SIZE_CHECKS
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import Workspace


class Shortcut:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, domain = workspace, workspace.domain
        self._concerned = domain.promises.concerned | domain.rules.concerned
        # How many steps the last call of `act_in_a_row` took, also if it raised an error.
        self.taken = 0

    def applies_to(self, task: Task) -> bool:
        """Whether an instantaneous action of the task can concern nothing else."""
        tasks, domain = self._workspace.tasks, self._workspace.domain
        watched = domain.triggers or tasks.sleeping or tasks.stalled or len(tasks.active) > 1
        busy = task.timers or task.activities or task.restarts or task.patience or task.job
        return task.commitments is NONE and not (watched or busy)

    def act_in_a_row(self, task: Task, steps_taken: int, at_most: int) -> Step | None:
        """Does actions that no promise or constraint is about. Returns the step after them."""
        workspace, concerned, task_id = self._workspace, self._concerned, task.id
        context, renew = workspace.context, workspace.domain.theory.effort.renew
        program, state, say = task.program, workspace.enter(task), workspace.commands.append
        # The step at which the program's size is checked is left to the scheduler.
        at_most, taken = min(at_most, -steps_taken % STEPS_BETWEEN_SIZE_CHECKS), 0
        try:
            while (step := first_step(program, state, context)) and taken < at_most:
                kind, node, call, _, origin = step[0]
                if kind != DO or call is None or call.name in concerned:
                    break
                _, program, state = step
                say(make(Trace, ("action_started", task_id, call, "", origin, node.where)))
                say(make(Trace, ("action_succeeded", task_id, call, "", origin, node.where)))
                taken += 1
                renew()
                if context.thoughts:
                    forget_old_thoughts(context)
        finally:
            self.taken = taken
            if taken:
                task.program, task.waits_for = program, ""
                workspace.believe(task, state)
        return step
