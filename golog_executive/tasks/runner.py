"""Runs the task that has the robot: its steps, its actions and its timers."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum

from golog_executive.errors import GologError
from golog_executive.language.values import Value
from golog_executive.programs import steps
from golog_executive.programs.acting import Pending
from golog_executive.programs.running import ActionOver, News, Running, all_frames, inform
from golog_executive.programs.steps import OWN, Context, Label, Origin, Program, Step, make
from golog_executive.situation import theory
from golog_executive.situation.state import TIMERS, ActionCall, State, changed, with_slot
from golog_executive.tasks.commands import (
    CancelAction,
    CancelTimer,
    Command,
    SetTimer,
    StartAction,
    Trace,
)
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.promises import Held, Keep, with_owner
from golog_executive.tasks.task import (
    INTERRUPTED,
    UNWANTED,
    Activity,
    Ending,
    Outcome,
    Task,
    Timer,
)

# What a faulty program can raise. It ends that task and nothing else.
PROGRAM_FAULTS = (GologError, RecursionError)

_PHASES = {Outcome.SUCCEEDED: theory.SUCCESS, Outcome.CANCELLED: theory.CANCEL}
_TRACE_KINDS = {Outcome.SUCCEEDED: "action_succeeded", Outcome.CANCELLED: "action_cancelled"}
# Servers answer a cancel request in any of these ways; after the others the robot may still move.
_STOPPED = (Outcome.CANCELLED, Outcome.FAILED, Outcome.REJECTED)


class Progress(Enum):
    STEPPED = "stepped"
    THINKING = "thinking"
    WAITING = "waiting"


# Reaching a member through its class is slow before Python 3.12.
STEPPED, THINKING, WAITING = Progress


def was_asked_for(activity: Activity, outcome: Outcome) -> bool:
    return bool(activity.stopping) and outcome in _STOPPED


def describe_fault(error: Exception) -> str:
    if isinstance(error, RecursionError):
        return "endless recursion: calls nest too deeply without a step in between"
    return str(error)


class Runner:
    def __init__(self, domain: Domain, context: Context) -> None:
        self.domain, self.context = domain, context
        self.commands: list[Command] = []
        self.state = domain.theory.initial
        self.held: Held = ()
        self.task: Task | None = None
        # Only the task that has the robot has running actions.
        self.activities: tuple[Activity, ...] = ()
        # The task's actions have been told to stop, and it takes no step until they have.
        self.halting = False
        # What the last step found the task to be waiting for, and what the trace last said.
        self.waits_for = self.reported = ""
        self.next_token = 1
        # On whose behalf the task's own steps are taken.
        self.origin = OWN
        self._remembered = [each for each in domain.theory.fluents.values() if each.remembered]
        self.nothing_remembered = tuple(each.default for each in self._remembered)

    def state_for(self, task: Task | None) -> State:
        """The state with the timers and remembered values of a queued task, or of none."""
        values = task.remembered if task else self.nothing_remembered
        own = {each.place(): value for each, value in zip(self._remembered, values, strict=True)}
        timers = tuple(timer.number for timer in task.timers) if task else ()
        return with_slot(changed(self.state, own), TIMERS, timers)

    def load(self, task: Task, origin: Origin = OWN) -> None:
        self.state, self.origin = self.state_for(task), origin
        self.task = task._replace(remembered=self.nothing_remembered)

    def unload(self) -> Task:
        assert self.task is not None
        task = self.task._replace(remembered=tuple(f.read(self.state) for f in self._remembered))
        self.task, self.state, self.origin = None, self.state_for(None), OWN
        return task

    def take(self, step: Step) -> None:
        assert self.task is not None
        label, program, self.state = step
        if label.call is not None:
            self.act(label, label.call, self.task.id)
        elif label.kind == steps.SET_TIMER:
            number, seconds = label.detail
            timer = Timer(self.new_token(), number)
            self.task = self.task._replace(timers=(*self.task.timers, timer))
            self.commands.append(SetTimer(timer.token, seconds))
        elif label.kind == steps.CANCEL:
            self.stop(UNWANTED, label.detail)
        elif label.kind == steps.FAIL:
            self.fail(f"{label.node.where}: {label.detail}")
            return
        elif isinstance(label.detail, steps.Note):
            kind, text = label.detail
            self.commands.append(
                Trace(kind, self.task.id, None, text, label.origin, label.node.where)
            )
        elif isinstance(label.node, Keep):
            self._kept(label.node.promise, label, self.task.id)
        self._set_program(program)

    def act(self, label: Label, call: ActionCall, task_id: int) -> None:
        origin = self.origin if label.origin == OWN else label.origin
        where, commands = label.node.where, self.commands
        if label.kind == steps.START:
            activity = Activity(self.new_token(), call, label.node, origin)
            self.activities = (*self.activities, activity)
            commands.append(StartAction(activity.attempt, call, task_id))
        commands.append(make(Trace, ("action_started", task_id, call, "", origin, where)))
        if label.kind == steps.DO:
            commands.append(make(Trace, ("action_succeeded", task_id, call, "", origin, where)))
        if call.name in self.domain.promises.concerned:
            phase = theory.SUCCESS if label.kind == steps.DO else theory.START
            self.update_promises(call, phase, task_id)

    def _kept(self, promise: str, label: Label, task_id: int) -> None:
        if label.detail:
            self.held = with_owner(self.held, promise, task_id)
        self.commands.append(Trace("promise_kept", task_id, None, promise, label.origin))

    def update_promises(self, call: ActionCall, phase: str, task_id: int) -> None:
        self.held = self.domain.promises.after(self.held, call, phase, task_id)

    def new_token(self) -> int:
        self.next_token += 1
        return self.next_token - 1

    def _set_program(self, program: Program) -> None:
        assert self.task is not None
        self.task = self.task.running(program)
        if self.task.timers:
            self.task = self.without_dead_timers(self.task)
            self.state = with_slot(self.state, TIMERS, tuple(t.number for t in self.task.timers))

    def without_dead_timers(self, task: Task) -> Task:
        live = {node.timer for node, _ in all_frames(task.program) if isinstance(node, Running)}
        self.commands += [CancelTimer(t.token) for t in task.timers if t.number not in live]
        return task._replace(timers=tuple(t for t in task.timers if t.number in live))

    def tell(self, news: News) -> None:
        assert self.task is not None
        try:
            self._set_program(inform(self.task.program, news, self.state, self.context))
        except PROGRAM_FAULTS as error:
            self.fail(describe_fault(error))

    def report_wait(self, waits_for: str) -> None:
        assert self.task is not None
        if waits_for != self.reported:
            self.trace("task_blocked", self.task, f"waits for {waits_for}")
        self.waits_for = self.reported = waits_for

    def trace(self, kind: str, task: Task, detail: str = "") -> None:
        self.commands.append(Trace(kind, task.id, None, detail, self.origin))

    def fail(self, cause: str) -> None:
        assert self.task is not None
        if self.task.ending is None:
            self.end(Ending("task_failed", cause))

    def end(self, ending: Ending) -> None:
        assert self.task is not None
        self.task = self.task._replace(ending=ending)
        self._set_program(None)

    def stop(self, why: str, calls: Sequence[ActionCall] | None = None) -> None:
        """Cancels the given running actions, or all. An uninterruptible one runs on."""
        activities = list(self.activities)
        for index, activity in enumerate(activities):
            action = self.domain.theory.actions[activity.call.name]
            wanted = calls is not None and activity.call not in calls
            if activity.stopping or wanted or action.kind != "durative" or not action.interruptible:
                continue
            activities[index] = replace(activity, stopping=why)
            self.commands.append(CancelAction(activity.attempt))
        self.activities = tuple(activities)

    def action_ended(
        self, activity: Activity, outcome: Outcome, sensed: Sequence[Value], message: str
    ) -> None:
        assert self.task is not None
        call, task_id = activity.call, self.task.id
        self.activities = tuple(each for each in self.activities if each is not activity)
        try:
            outcome, message = self._progress(call, outcome, sensed, message)
        except PROGRAM_FAULTS as error:
            self.state = self.domain.theory.actions[call.name].not_running(call, self.state)
            self.fail(describe_fault(error))
        self.update_promises(call, _PHASES.get(outcome, theory.FAILURE), task_id)
        if outcome is Outcome.CANCELLED and activity.stopping == UNWANTED:
            message = message or "no longer needed"
        report = f"{outcome.value}: {message}" if message else outcome.value
        kind = _TRACE_KINDS.get(outcome, "action_failed")
        detail = message if outcome in _TRACE_KINDS else report
        self.commands.append(
            Trace(kind, task_id, call, detail, activity.origin, activity.node.where)
        )
        self.conclude(activity, outcome, report)

    def conclude(self, activity: Activity, outcome: Outcome, report: str) -> None:
        """Lets the program know that its action is over."""
        assert self.task is not None
        call = activity.call
        news = ActionOver(call, outcome is Outcome.SUCCEEDED)
        if outcome is not Outcome.SUCCEEDED and not was_asked_for(activity, outcome):
            news.failure = f"{call} {report}"
        elif outcome is not Outcome.SUCCEEDED and activity.stopping == INTERRUPTED:
            news.restart = Pending(activity.node, call, False)
        self.tell(news)
        if news.failure is not None:
            self.fail(news.failure)
        elif news.restart and not self.task.ending:
            self._set_program((news.restart, (), self.task.program))

    def _progress(
        self, call: ActionCall, outcome: Outcome, sensed: Sequence[Value], message: str
    ) -> tuple[Outcome, str]:
        """Applies the effects, then what was sensed. A value that does not fit is a failure."""
        action = self.domain.theory.actions[call.name]
        readings = {}
        if outcome is Outcome.SUCCEEDED:
            for (fluent, arguments), value in zip(action.senses, sensed, strict=False):
                key = arguments(call.arguments, self.state)
                try:
                    readings[fluent.place(key)] = fluent.admit(key, value)
                except GologError as error:
                    outcome, message, readings = Outcome.FAILED, str(error), {}
                    break
        after = action.ended(_PHASES.get(outcome, theory.FAILURE), call, self.state)
        self.state = changed(after, readings)
        return outcome, message
