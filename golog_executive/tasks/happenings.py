"""What the outside world does to the tasks: results, timers, events, readings and pauses."""

from collections.abc import Sequence

from golog_executive.errors import GologError
from golog_executive.language.values import Value
from golog_executive.programs.running import SomethingHappened
from golog_executive.programs.steps import Origin
from golog_executive.situation.state import ActionCall, Changes, changed
from golog_executive.situation.theory import SUCCESS, NewTask
from golog_executive.tasks import life
from golog_executive.tasks.claims import EVERYTHING
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.handover.bookmark import READING
from golog_executive.tasks.progress import WAITING
from golog_executive.tasks.scheduler import Scheduler
from golog_executive.tasks.task import NOBODY, Outcome, Task
from golog_executive.tasks.workspace import Workspace


class Happenings:
    """A method that raises a GologError has changed nothing."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, self._runner = scheduler, scheduler.runner
        self._workspace: Workspace = scheduler.workspace

    def action_ended(
        self, attempt: int, outcome: Outcome, sensed: Sequence[Value] = (), message: str = ""
    ) -> None:
        """An attempt that is not running any more is a late or repeated report."""
        tasks = self._workspace.tasks
        for task in tasks.active:
            for activity in task.activities:
                if activity.attempt == attempt:
                    self._end_plain_waits()
                    self._scheduler.guarded(
                        task,
                        lambda t, a=activity: self._runner.action_ended(
                            t, a, outcome, sensed, message
                        ),  # type: ignore[misc]
                    )
                    if tasks.deferring:
                        tasks.outdate_deferrals()
                    if len(tasks.active) > 1:
                        self._scheduler.observe()
                    return

    def exogenous(self, call: ActionCall) -> None:
        scheduler, workspace = self._scheduler, self._workspace
        action, before = workspace.domain.theory.event(call), scheduler.state
        if not action.possible(call.arguments, before):
            raise GologError(f"`{call}` requires {action.unmet(call.arguments, before)}")
        after = action.apply(SUCCESS, call.arguments, before)
        tasks = scheduler.intake.checked([add(call.arguments, before) for add in action.adds])
        workspace.believe(scheduler.front, after)
        workspace.held = workspace.domain.promises.after(workspace.held, call, SUCCESS, NOBODY)
        workspace.commands.append(Trace("exogenous", NOBODY, call))
        scheduler.intake.enqueue(tasks)
        self._end_plain_waits()
        scheduler.observe()

    def sensed(self, changes: Changes) -> None:
        scheduler = self._scheduler
        before = scheduler.state
        if (after := changed(before, changes)) != before:
            self._workspace.believe(scheduler.front, after, READING)
            self._end_plain_waits()
            scheduler.observe()

    def _end_plain_waits(self) -> None:
        if not self._workspace.domain.theory.waits_for_events:
            return
        tasks = self._workspace.tasks
        for task in tasks.active:
            self._workspace.tell(task, SomethingHappened())
        for task in list(tasks.stalled.values()):
            program = task.program
            self._workspace.tell(task, SomethingHappened())
            if task.program != program:
                self._changed(task)

    def timer_rang(self, token: int) -> None:
        scheduler, tasks = self._scheduler, self._workspace.tasks
        if task := tasks.get(tasks.timer_owners.pop(token, NOBODY)):
            scheduler.guarded(task, lambda _: self._ring(task, token))
            self._changed(task)
        elif scheduler.triggers.ring(token):
            self._end_plain_waits()
            scheduler.observe()

    def _changed(self, task: Task) -> None:
        self._scheduler.lifecycle.note_change(task)
        if task.phase in (life.SLEEPING, life.STALLED):
            self._scheduler.waking.look_again(task)

    def _ring(self, task: Task, token: int) -> None:
        runner = self._runner
        for timer in task.timers:
            if timer.token == token:
                runner.timer_rang(task, timer)
        for activity in task.activities:
            if activity.deadline and activity.deadline.token == token:
                cause = f"{activity.call} did not end by its deadline"
                runner.maintainer.give_up_on(task, activity, cause)
        if task.deferral and task.deferral.timer and task.deferral.timer.token == token:
            task.deferral = task.deferral._replace(timer=None)
        if task.deadline and task.deadline.timer.token == token:
            self._miss_deadline(task)
        if task.patience and task.patience.token == token:
            self._lose_patience(task)
        if task.phase not in life.ACTIVE:
            runner.fail_if_due(task)
        runner.maintainer.observe(task)

    def _miss_deadline(self, task: Task) -> None:
        assert task.deadline is not None
        workspace, (_, seconds, fallback) = self._workspace, task.deadline
        workspace.trace("deadline_missed", task, fallback)
        task.ending = None if task.is_restarting else task.ending
        workspace.fail(task, f"not done within {seconds:g} s")
        self._scheduler.lifecycle.note_change(task)
        try:
            if fallback:
                origin = Origin("else", f"task {task.id}")
                self._scheduler.intake.add([NewTask(fallback, task.priority)], origin)
        except GologError as error:
            workspace.commands.append(Trace("event_refused", detail=f"{fallback}: {error}"))

    def _lose_patience(self, task: Task) -> None:
        runner = self._runner
        if self._scheduler.waking.can_go_on(task) is not WAITING:
            self._workspace.cancel_patience(task)
            return
        runner.waiting.give_up(task)
        if task.commitments.doomed and (step := runner.next_step(task)[0]):
            runner.fails_unprepared(task, step)
        if task.job and task.ending:
            task.ending = task.ending._replace(tidy_up=False)

    def set_paused(self, paused: bool) -> None:
        workspace, lifecycle = self._workspace, self._scheduler.lifecycle
        if paused == workspace.paused:
            return
        workspace.paused = paused
        workspace.commands.append(Trace("paused" if paused else "resumed"))
        if paused:
            # Somebody may move the robot meanwhile, and nothing should fail for want of patience.
            lifecycle.lend(EVERYTHING)
            for task in list(workspace.tasks.stalled.values()):
                self._scheduler.guarded(task, lifecycle.wake)
                lifecycle.note_change(task)
            for task in workspace.tasks.active:
                if task.phase is not life.DOZING:
                    self._scheduler.guarded(task, lifecycle.halt)
