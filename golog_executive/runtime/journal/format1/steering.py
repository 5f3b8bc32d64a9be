"""Makes today's engine do what a journal of format 1 shows, where it would decide otherwise.

It goes round the arbiter and the constraints. Each goal is looked for in its task's program and in
the postponements of that task's promises, so that what has been done is not done again. A goal that
is not found there, such as one of maintenance, is run beside the program for its effects.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from golog_executive.errors import GologError
from golog_executive.programs import steps
from golog_executive.programs.steps import Label, Origin, Step, is_final, transitions
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal.format1.trial import Trial, with_start
from golog_executive.runtime.journal.ledger import Cause
from golog_executive.runtime.journal.records import Accepted, Goal
from golog_executive.situation.state import ActionCall, with_slot
from golog_executive.situation.theory import SUCCESS
from golog_executive.tasks import life
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.keeping import Keeping
from golog_executive.tasks.table import rank
from golog_executive.tasks.task import CUT_SHORT, NOBODY, UNWANTED, Ending, Outcome, Task
from golog_executive.tasks.workspace import PROGRAM_FAULTS

_UNEXPLAINED = Origin("unexplained")
_SPARE_STEPS = 50
_ALTERNATIVES = 100
# How many of the most urgent tasks may have done instantaneous actions unseen.
_TASKS_TRIED = 5


class Steering:
    def __init__(self, executive: Executive, trial: Trial) -> None:
        self._executive, self._trial = executive, trial
        self._scheduler, self._workspace = executive.scheduler, executive.scheduler.workspace
        self._theory = executive.domain.theory
        # Of the steps that are being followed: their number, and whether some were actions
        # that no goal shows.
        self._steps, self._has_hidden_actions = 0, False
        self.was_needed = False

    def handle(self, event: events.Event) -> None:
        """The event has happened, whether or not today's engine would accept it."""
        cause: Cause = event
        if self.was_needed and isinstance(event, events.ActionEnded):
            self._account_for(event)
        try:
            task_id = self._executive.handle(event)
            if isinstance(event, events.AddTask) and task_id:
                cause = Accepted(event.request_id, task_id)
        except GologError:
            # A task whose promises are postponed is gone sooner than it used to be.
            self.was_needed |= not isinstance(event, events.RemoveTask)
            self._force(event)
        self._trial.record(cause)

    def follow(self, count: int, decisions: int, goals: list[Goal]) -> None:
        """Stands in for so many steps, which sent the goals and led to the checksum."""
        expected = self._trial.decisions
        for goal in goals:
            expected = with_start(expected, goal.task_id, goal.call)
        self._steps, self._has_hidden_actions = count, expected != decisions
        self.was_needed = True
        for goal in goals:
            self._send(goal)
        if self._has_hidden_actions and not goals:
            self._find_hidden_actions(decisions)
        self._scheduler.wake()

    def _account_for(self, end: events.ActionEnded) -> None:
        """An action that ends as cancelled was asked to stop, and so has not failed."""
        for task in self._workspace.tasks.active if end.outcome is Outcome.CANCELLED else ():
            for activity in task.activities:
                if activity.attempt == end.attempt and not activity.stopping:
                    stopping = replace(activity, stopping=CUT_SHORT)
                    self._scheduler.runner.activities.update(task, activity, stopping)

    def _force(self, event: events.Event) -> None:
        """Later entries count on the ids of the tasks that it added."""
        scheduler = self._scheduler
        if isinstance(event, events.AddTask):
            scheduler.intake.next_id += 1
        elif isinstance(event, events.Exogenous):
            call, before = event.call, scheduler.state
            action = self._theory.actions[call.name]
            self._workspace.commands.append(Trace("exogenous", NOBODY, call))
            with suppress(*PROGRAM_FAULTS):
                scheduler.intake.add([add(call.arguments, before) for add in action.adds])
                after = action.apply(SUCCESS, call.arguments, before)
                self._workspace.believe(scheduler.front, after)

    def _send(self, goal: Goal) -> None:
        trial, tasks = self._trial, self._workspace.tasks
        jobs = [job.id for job in tasks.jobs.values() if job.traced_id == goal.task_id]
        promises = [p for p, owner in self._workspace.held if owner in (goal.task_id, NOBODY)]
        if not self._theory.actions[goal.call.name].maintenance:
            for source in (*jobs, goal.task_id, *promises):
                mark = trial.mark()
                with suppress(*PROGRAM_FAULTS):
                    if (task := self._activated(source)) and self._reach(task, goal.call):
                        return
                trial.back_to(mark)
        self._send_beside_program(goal, jobs)

    def _activated(self, source: int | ActionCall) -> Task | None:
        """The task with this id, or a new postponement of this promise, as the one that runs."""
        self._make_room(source)
        tasks = self._workspace.tasks
        if isinstance(source, int):
            task = tasks.get(source)
        else:
            owner = dict(self._workspace.held).get(source)
            waiting = [
                t for t in tasks if t.phase in life.WAITING_FOR_TURN and -t.id not in tasks.jobs
            ]
            # It was needed by the most urgent other task, or by its owner for ending.
            needed_by = min(
                waiting, key=lambda t: (t.id == owner and not t.ending, rank(t)), default=None
            )
            can_begin = needed_by and owner is not None
            task = (
                self._scheduler.postponements.begin(needed_by, source)
                if can_begin and needed_by
                else None
            )
        if task is None or task.ending:
            return None
        self._give_robot_to(task)
        return task

    def _give_robot_to(self, task: Task) -> None:
        tasks = self._workspace.tasks
        if task.phase not in life.ACTIVE:
            task.phase = life.INTERRUPTED
            self._scheduler.lifecycle.start(task)
        task.phase = life.RUNNING
        tasks.changed(task)
        self._drop_commitments(task)

    def _drop_commitments(self, task: Task) -> None:
        """The journal shows what maintenance was done, and the restart prepares anew."""
        self._scheduler.runner.maintainer.at_rest(task)
        for activity in task.closing:
            self._scheduler.runner.activities.tell_end(task, activity, True, activity.failure)
        task.closing = ()

    def _make_room(self, chosen: int | ActionCall) -> None:
        """Finishes or interrupts the tasks that must have come to rest."""
        lifecycle = self._scheduler.lifecycle
        for task in list(self._workspace.tasks.active):
            was_stopped = task.cut_short or task.phase in life.HALTING
            if task.activities or (task.id == chosen and not was_stopped):
                continue
            self._drop_commitments(task)
            if not (was_stopped or task.ending) and self._runs_out(task):
                continue
            if task := self._workspace.tasks.get(task.id):  # type: ignore[assignment]
                lifecycle.halt(task)
                lifecycle.come_to_rest(task)

    def _runs_out(self, task: Task) -> bool:
        """Finishes a task that has no goal left."""
        mark = self._trial.mark()
        with suppress(*PROGRAM_FAULTS):
            self._reach(task, None)
            if is_final(task.program, self._workspace.enter(task), self._workspace.context):
                self._scheduler.lifecycle.finish(task)
                return True
        self._trial.back_to(mark)
        return False

    def _reach(self, task: Task, call: ActionCall | None, decisions: int | None = None) -> bool:
        """Takes steps until the call is sent, or the checksum is reached."""
        for _ in range(self._steps + _SPARE_STEPS):
            if (step := self._next_step(task, call)) is None:
                break
            self._scheduler.runner.take(task, step)
            self._drop_commitments(task)
            self._trial.record()
            if (call and step[0].call == call) or self._trial.decisions == decisions:
                return True
        return False

    def _next_step(self, task: Task, call: ActionCall | None) -> "Step | None":
        """The one that sends the call, or else the first that the journal would not show."""
        unseen = None
        while True:
            self._theory.effort.renew()
            offered = self._offered(task)
            thinking = False
            for step in islice(offered, _ALTERNATIVES):
                label = step[0]
                if label.kind == steps.START and label.call == call:
                    return step
                thinking |= label.kind == steps.THINK
                unseen = unseen or (step if self._is_unseen(label) else None)
            if unseen or not thinking:
                return unseen

    def _offered(self, task: Task) -> "Iterable[Step]":
        """As then: no `await` waits for a restart, and nothing goes before a keep."""
        state, context = self._workspace.enter(task), self._workspace.context
        context.restarts = context.unfinished = ()
        if not (task.program and isinstance(keep := task.program[0], Keeping)):
            yield from transitions(task.program, state, context)
            return
        for label, body, after in transitions(keep.body, state, context):
            yield keep.stepped(label.on_behalf_of(keep.purpose()), body, after, (), None)
        if is_final(keep.body, state, context):
            yield from keep.finished(state, keep.released(state, None, context), context)

    def _is_unseen(self, label: Label) -> bool:
        if label.call is None:
            return label.kind not in (steps.THINK, steps.FAIL)
        is_driven = self._scheduler.runner.activities.is_driven(label.call)
        return self._has_hidden_actions and not is_driven

    def _find_hidden_actions(self, decisions: int) -> None:
        tasks = sorted(self._workspace.tasks, key=lambda t: (t.phase not in life.ACTIVE, rank(t)))
        for task_id in [task.id for task in tasks[:_TASKS_TRIED]]:
            mark = self._trial.mark()
            with suppress(*PROGRAM_FAULTS):
                if (task := self._activated(task_id)) and self._reach(task, None, decisions):
                    return
            self._trial.back_to(mark)

    def _send_beside_program(self, goal: Goal, jobs: list[int]) -> None:
        workspace, domain, call = self._workspace, self._executive.domain, goal.call
        action = self._theory.actions[call.name]
        self._make_room(jobs[0] if jobs else goal.task_id)
        task = workspace.tasks.get(jobs[0] if jobs else goal.task_id)
        if task is None:
            # Today's engine has ended it. It is listed again for as long as its goal runs.
            ending = Ending("task_removed", "it had ended")
            task = Task(goal.task_id, str(call), 0, "", None, has_run=True, ending=ending)
            workspace.tasks.add(task)
        if task.ending:
            task.phase = life.STOPPING
            workspace.tasks.changed(task)
        else:
            self._give_robot_to(task)
        state = workspace.view(task)
        try:
            state = action.begun(call, state)
        except PROGRAM_FAULTS:
            state = with_slot(state, action.running_slot, (*state[action.running_slot], call))
        rules = domain.rules.all if action.maintenance else ()
        node = (
            rules[0]
            if rules
            else next(iter(domain.roots()), None) or self._executive.compile(task.text or str(call))
        )
        workspace.believe(task, state)
        self._scheduler.runner.activities.start(
            task, Label(steps.START, node, call, None, _UNEXPLAINED), call
        )
        self._scheduler.runner.activities.stop(task, UNWANTED, [call])
        self._trial.record()
