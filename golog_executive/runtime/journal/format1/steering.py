"""Makes today's engine do what a journal of format 1 shows, where it would decide otherwise.

It goes round the arbiter and the constraints. Each goal is looked for in its task's program and in
the postponements of that task's promises, so that what has been done is not done again. A goal that
is not found there, such as one of maintenance, is run beside the program for its effects.
Instantaneous actions show only in the checksum, and are found by trying.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from itertools import islice, product

from golog_executive.programs.steps import (
    DO,
    FAIL,
    START,
    THINK,
    Label,
    Node,
    Origin,
    Step,
    is_final,
    transitions,
)
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal.format1.trial import Trial, with_start
from golog_executive.runtime.journal.records import Goal
from golog_executive.situation.state import ActionCall, with_slot
from golog_executive.situation.theory import SUCCESS
from golog_executive.tasks import life
from golog_executive.tasks.keeping import Keeping
from golog_executive.tasks.table import rank
from golog_executive.tasks.task import NOBODY, UNWANTED, Ending, Task
from golog_executive.tasks.workspace import PROGRAM_FAULTS

_UNEXPLAINED = Origin("unexplained")
_SPARE_STEPS = 50
_ALTERNATIVES = 100
# How many of the most urgent tasks may have done instantaneous actions.
_TASKS_TRIED = 5


class Steering:
    """Stands in for so many `steps`, which sent the `goals` and led to the checksum `decisions`."""

    def __init__(
        self, executive: Executive, trial: Trial, steps: int, goals: list[Goal], decisions: int
    ) -> None:
        self._executive, self._trial, self._theory = executive, trial, executive.domain.theory
        self._workspace, self._runner = executive.scheduler.workspace, executive.scheduler.runner
        self._lifecycle = executive.scheduler.lifecycle
        self._steps, self._goals, self._decisions = steps, goals, decisions

    def follow(self) -> None:
        for goal in self._goals:
            self._find_instantaneous_actions()
            self._send(goal)
        self._find_instantaneous_actions()
        self._executive.scheduler.wake()

    def _is_explained(self, decisions: int | None = None) -> bool:
        """Whether the goals that are left are all that the checksum still lacks."""
        decisions = self._trial.decisions if decisions is None else decisions
        for goal in self._goals[len(self._trial.starts) :]:
            decisions = with_start(decisions, goal.task_id, goal.call)
        return decisions == self._decisions

    def _find_instantaneous_actions(self) -> None:
        """Those that a program comes to, or else a single one without arguments."""
        if self._is_explained():
            return
        tasks = sorted(self._workspace.tasks, key=lambda t: (t.phase not in life.ACTIVE, rank(t)))
        ids = {task.id: task.traced_id for task in tasks[:_TASKS_TRIED]}
        if any(self._try(task_id, None) for task_id in ids):
            return
        actions = self._theory.actions.values()
        calls = [ActionCall(each.name) for each in actions if not each.parameters]
        for traced_id, call in product(ids.values(), calls):
            is_it = self._is_explained(with_start(self._trial.decisions, traced_id, call))
            if is_it and not self._runner.activities.is_driven(call):
                self._start_beside_program(traced_id, call)
                return

    def _send(self, goal: Goal) -> None:
        sources: list[int | ActionCall] = []
        if not self._theory.actions[goal.call.name].maintenance:
            sources += [*self._jobs_for(goal.task_id), goal.task_id]
            sources += [p for p, owner in self._workspace.held if owner in (goal.task_id, NOBODY)]
        if not any(self._try(source, goal.call) for source in sources):
            self._start_beside_program(goal.task_id, goal.call)

    def _jobs_for(self, task_id: int) -> list[int]:
        return [job.id for job in self._workspace.tasks.jobs.values() if job.traced_id == task_id]

    def _try(self, source: int | ActionCall, call: ActionCall | None) -> bool:
        """Runs the task with this id, or a new postponement of this promise, up to the call."""
        mark = self._trial.mark()
        with suppress(*PROGRAM_FAULTS):
            self._make_room(source)
            tasks = self._workspace.tasks
            task = tasks.get(source) if isinstance(source, int) else self._postpone(source)
            if task and not task.ending:
                self._give_robot_to(task)
                if self._reach(task, call):
                    return True
        self._trial.back_to(mark)
        return False

    def _postpone(self, promise: ActionCall) -> Task | None:
        """It was needed by the most urgent other task, or by its owner for ending."""
        tasks, owner = self._workspace.tasks, dict(self._workspace.held).get(promise)
        waiting = [t for t in tasks if t.phase in life.WAITING_FOR_TURN and -t.id not in tasks.jobs]
        waiting = [task for task in waiting if not task.job]
        if owner is None or not waiting:
            return None
        needed_by = min(waiting, key=lambda t: (t.id == owner and not t.ending, rank(t)))
        return self._executive.scheduler.postponements.begin(needed_by, promise)

    def _give_robot_to(self, task: Task) -> None:
        if task.phase not in life.ACTIVE and not task.ending:
            task.phase = life.INTERRUPTED
            self._lifecycle.start(task)
        task.phase = life.STOPPING if task.ending else life.RUNNING
        self._workspace.tasks.changed(task)
        self._drop_commitments(task)

    def _drop_commitments(self, task: Task) -> None:
        """The journal shows what maintenance was done, and a resumption prepares anew."""
        self._runner.maintainer.at_rest(task)
        closing, task.closing = task.closing, ()
        for activity in closing:
            self._runner.activities.tell_end(task, activity, True, activity.failure)

    def _make_room(self, chosen: int | ActionCall) -> None:
        """Finishes or interrupts the tasks that must have come to rest."""
        for task_id in [task.id for task in self._workspace.tasks.active]:
            task = self._workspace.tasks.by_id[task_id]
            was_stopped = task.cut_short or task.ending or task.phase in life.HALTING
            if task.activities or (task.id == chosen and not was_stopped):
                continue
            self._drop_commitments(task)
            if was_stopped or not self._runs_out(task):
                # Taking steps back has made new tasks of all.
                task = self._workspace.tasks.by_id[task_id]
                self._lifecycle.halt(task)
                self._lifecycle.come_to_rest(task)

    def _runs_out(self, task: Task) -> bool:
        """Finishes a task that has no goal left."""
        mark, workspace = self._trial.mark(), self._workspace
        with suppress(*PROGRAM_FAULTS):
            for _ in range(self._steps + _SPARE_STEPS):
                if not self._take_next(task, None):
                    break
            if is_final(task.program, workspace.enter(task), workspace.context):
                self._lifecycle.finish(task)
                return True
        self._trial.back_to(mark)
        return False

    def _reach(self, task: Task, call: ActionCall | None) -> bool:
        """Takes steps until the call is sent or, without one, until the checksum is explained."""
        for _ in range(self._steps + _SPARE_STEPS):
            if not (label := self._take_next(task, call)):
                break
            if label.call == call if call else self._is_explained():
                return True
        return False

    def _take_next(self, task: Task, call: ActionCall | None) -> Label | None:
        """Takes the step that sends the call, or else the first that sends nothing."""
        offered = self._offered(task)
        sending = [step for step in offered if call and step[0].call == call]
        for step in sending or [step for step in offered if self._is_unrecorded(step[0])]:
            self._runner.take(task, step)
            self._drop_commitments(task)
            self._trial.record()
            return step[0]
        return None

    def _is_unrecorded(self, label: Label) -> bool:
        if label.call is None:
            return label.kind != FAIL
        return not (self._runner.activities.is_driven(label.call) or self._is_explained())

    def _offered(self, task: Task) -> list[Step]:
        while True:
            self._theory.effort.renew()
            offered = list(islice(self._transitions(task), _ALTERNATIVES))
            if all(label.kind != THINK for label, _, _ in offered):
                return offered

    def _transitions(self, task: Task) -> Iterable[Step]:
        """As they used to be: no `await` waits for a restart, and nothing goes before a keep."""
        state, context = self._workspace.enter(task), self._workspace.context
        context.restarts = context.unfinished = ()
        if not (task.program and isinstance(keep := task.program[0], Keeping)):
            yield from transitions(task.program, state, context)
            return
        for label, body, after in transitions(keep.body, state, context):
            yield keep.stepped(label.on_behalf_of(keep.purpose()), body, after, (), None)
        if is_final(keep.body, state, context):
            yield from keep.finished(state, keep.released(state, None, context), context)

    def _start_beside_program(self, traced_id: int, call: ActionCall) -> None:
        workspace, activities = self._workspace, self._runner.activities
        task_id, action = (
            [*self._jobs_for(traced_id), traced_id][0],
            self._theory.actions[call.name],
        )
        mark = self._trial.mark()
        try:
            self._make_room(task_id)
        except PROGRAM_FAULTS:
            self._trial.back_to(mark)
        if (task := workspace.tasks.get(task_id) or workspace.tasks.get(traced_id)) is None:
            # Today's engine has ended it. It is listed again for as long as its action runs.
            task = Task(traced_id, str(call), 0, "", None, ending=Ending("task_removed"))
            workspace.tasks.add(task)
        self._give_robot_to(task)
        state, lasts = workspace.view(task), activities.is_driven(call)
        try:
            state = action.begun(call, state) if lasts else action.apply(SUCCESS, (), state)
        except PROGRAM_FAULTS:
            running = (*state[action.running_slot], call) if lasts else state[action.running_slot]
            state = with_slot(state, action.running_slot, running)
        workspace.believe(task, state)
        label = Label(START if lasts else DO, self._node_for(task, call), call, None, _UNEXPLAINED)
        activities.start(task, label, call)
        # Nothing waits for it, and so nothing fails or starts again when it is cancelled.
        activities.stop(task, UNWANTED, [call])
        self._trial.record()

    def _node_for(self, task: Task, call: ActionCall) -> Node:
        """A running action needs a place, and that of maintenance is a constraint."""
        domain = self._executive.domain
        if self._theory.actions[call.name].maintenance and domain.rules.all:
            return domain.rules.all[0]
        root = None if task.text else next(domain.roots(), None)
        return root or self._executive.compile(task.text or str(call))
