"""A quick way through a lone task's plain steps. It takes just those that the runner would.

Without it, the long run of benchmarks/engine.py takes twice as long.
"""

from __future__ import annotations

from golog_executive.maintenance.commitments import NONE
from golog_executive.programs.interludes import Interlude
from golog_executive.programs.planning import forget_old_thoughts
from golog_executive.programs.steps import DO, OWN, SILENT, Step, first_step, make
from golog_executive.situation.effort import MAX_EFFORT
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.runaway import SPINNING, STEPS_BETWEEN_SIZE_CHECKS, RunawayGuard
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import Workspace


class Shortcut:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, domain = workspace, workspace.domain
        self._concerned = domain.promises.concerned | domain.rules.concerned
        self._has_triggers, self._has_formulas = domain.triggers, domain.rules.on_formulas

    def applies_to(self, task: Task) -> bool:
        """Whether a plain step of the task can concern no other task and no trigger."""
        busy = task.timers or task.activities or task.restarts or task.patience or task.job
        watched = self._has_triggers or len(self._workspace.tasks.active) > 1
        # The steps of a detour or a keep are not the task's own.
        away = task.bookmark and task.program and isinstance(task.program[0], Interlude)
        return task.commitments is NONE and not (busy or watched or away or task.suspension)

    def run(self, task: Task, at_most: int, guard: RunawayGuard) -> Step | None:
        """Takes tests, assignments and actions that no promise or constraint is about.

        Returns the step after them.
        """
        workspace, concerned, task_id = self._workspace, self._concerned, task.id
        context, say = workspace.context, workspace.commands.append
        program, state = task.program, workspace.enter(task)
        # The step at which the program's size is checked is left to the scheduler.
        at_most, taken = min(at_most, -workspace.steps_taken % STEPS_BETWEEN_SIZE_CHECKS), 0
        try:
            while (step := first_step(program, state, context)) and taken < at_most:
                kind, node, call, detail, origin = step[0]
                if kind == DO and call and call.name not in concerned:
                    say(make(Trace, ("action_started", task_id, call, "", origin, node.where)))
                    say(make(Trace, ("action_succeeded", task_id, call, "", origin, node.where)))
                    guard.silent_steps = 0
                elif kind != SILENT or detail or self._has_formulas or not guard.passes(*step[1:]):
                    break
                _, program, state = step
                taken += 1
                context.theory.effort.left = MAX_EFFORT
                if context.thoughts:
                    forget_old_thoughts(context)
        finally:
            if taken:
                workspace.steps_taken += taken
                task.program = program
                task.waits_for = task.waits_for if task.waits_for.endswith(SPINNING) else ""
                workspace.believe(task, state, OWN)
        return step
