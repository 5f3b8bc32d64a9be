"""Starting and stopping a task's actions, and what their ends do to the state and the program."""

from collections.abc import Container, Sequence
from dataclasses import replace

from golog_executive.errors import GologError
from golog_executive.language.values import Value
from golog_executive.programs.acting import Abandoning, Restarting, abandon
from golog_executive.programs.failures import Trying, handler_of
from golog_executive.programs.running import ActionOver, running_in
from golog_executive.programs.steps import OWN, START, Context, Label, joined, make
from golog_executive.situation import theory
from golog_executive.situation.state import ActionCall, Pattern, changed
from golog_executive.tasks.claims import collide
from golog_executive.tasks.commands import CancelAction, StartAction, Trace
from golog_executive.tasks.task import CUT_SHORT, UNWANTED, Activity, Outcome, Task
from golog_executive.tasks.workspace import PROGRAM_FAULTS, Workspace, describe_fault

_PHASES = {Outcome.SUCCEEDED: theory.SUCCESS, Outcome.CANCELLED: theory.CANCEL}
_TRACE_KINDS = {Outcome.SUCCEEDED: "action_succeeded", Outcome.CANCELLED: "action_cancelled"}
# Servers answer a cancel request in any of these ways; after the others the robot may still move.
_STOPPED = (Outcome.CANCELLED, Outcome.FAILED, Outcome.REJECTED)


def was_asked_for(activity: Activity, outcome: Outcome) -> bool:
    return bool(activity.stopping) and outcome in _STOPPED


class Activities:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._actions = workspace, workspace.domain.theory.actions
        self._promises = workspace.domain.promises

    def is_driven(self, call: ActionCall) -> bool:
        """Whether the driver carries it out. Any other action only changes beliefs."""
        is_durative = self._actions[call.name].kind == "durative"
        return is_durative or call.name in self._workspace.context.external

    def user_of(self, call: ActionCall, task: Task) -> Task | None:
        """Another task with a running action that uses one of the call's resources."""
        claims = self._workspace.claims
        for other in self._workspace.tasks.active if claims.shared else ():
            for activity in other.activities if other is not task else ():
                theirs = claims.of_action(Pattern.of(activity.call))
                if activity.call == call or collide(claims.of_action(Pattern.of(call)), theirs):
                    return other
        return None

    def start(self, task: Task, label: Label, call: ActionCall) -> None:
        """The state has its effects already."""
        workspace, task_id = self._workspace, task.traced_id
        origin = task.origin if label.origin is OWN else label.origin
        where, commands, lasts = label.node.where, workspace.commands, label.kind == START
        if lasts:
            activity = Activity(
                workspace.new_token(), call, label.node, origin, "", None, label.detail
            )
            task.activities = (*task.activities, activity)
            if self.is_driven(call):
                commands.append(StartAction(activity.attempt, call, task_id))
        commands.append(make(Trace, ("action_started", task_id, call, "", origin, where)))
        if not lasts:
            commands.append(make(Trace, ("action_succeeded", task_id, call, "", origin, where)))
        if call.name in self._promises.concerned:
            phase = theory.START if lasts else theory.SUCCESS
            workspace.held = self._promises.after(workspace.held, call, phase, task_id)

    def stop(self, task: Task, why: str, calls: Container[ActionCall]) -> bool:
        """Cancels those that can be, and are not being cancelled yet. Returns whether any was."""
        before = task.activities
        for activity in before:
            action = self._actions[activity.call.name]
            can_stop = action.kind == "durative" and action.interruptible
            if activity.call in calls and can_stop and not activity.stopping:
                self.update(task, activity, replace(activity, stopping=why))
                self._workspace.commands.append(CancelAction(activity.attempt))
        return task.activities is not before

    def stop_abandoned(self, task: Task) -> None:
        """Cancels the actions of blocks that were given up. No `try` in there answers for them."""
        running = running_in(task.program, self._workspace.context)
        blocks = (node for node in running if isinstance(node, Abandoning))
        if calls := [call for block in blocks for call in block.calls]:
            task.activities, task.closing = (
                tuple(replace(each, catcher=None) if each.call in calls else each for each in some)
                for some in (task.activities, task.closing)
            )
            self.stop(task, UNWANTED, calls)

    def update(self, task: Task, old: Activity, new: Activity) -> None:
        task.activities = tuple([new if each is old else each for each in task.activities])

    def ended(
        self,
        task: Task,
        activity: Activity,
        outcome: Outcome,
        sensed: Sequence[Value],
        message: str,
    ) -> tuple[Outcome, str]:
        """Applies the effects. Returns the outcome as it counts, and a report of it."""
        workspace, call = self._workspace, activity.call
        task.activities = tuple([each for each in task.activities if each is not activity])
        workspace.cancel_timer(activity.deadline)
        try:
            outcome, message = self._progress(task, activity, outcome, sensed, message)
        except PROGRAM_FAULTS as error:
            workspace.state = self._actions[call.name].not_running(call, workspace.state)
            workspace.fail(task, describe_fault(error))
        if call.name in self._promises.concerned:
            phase = _PHASES.get(outcome, theory.FAILURE)
            workspace.held = self._promises.after(workspace.held, call, phase, task.traced_id)
        if outcome is Outcome.CANCELLED and activity.stopping == UNWANTED:
            message = message or ("" if activity.failure else "no longer needed")
        report = f"{outcome.value}: {message}" if message else outcome.value
        kind = _TRACE_KINDS.get(outcome, "action_failed")
        detail = message if outcome in _TRACE_KINDS else report
        workspace.commands.append(
            Trace(kind, task.traced_id, call, detail, activity.origin, activity.node.where)
        )
        return outcome, report

    def conclude(self, task: Task, activity: Activity, outcome: Outcome, report: str) -> None:
        """Lets the program know that its action is over."""
        succeeded, failure = outcome is Outcome.SUCCEEDED, activity.failure
        if not succeeded and not was_asked_for(activity, outcome):
            failure = failure or f"{activity.call} {report}"
        if failure is None and not succeeded and activity.stopping == CUT_SHORT:
            task.cut_short = tuple(sorted((*task.cut_short, activity), key=lambda a: a.attempt))
        else:
            self.tell_end(task, activity, succeeded, failure)

    def tell_end(
        self, task: Task, activity: Activity, succeeded: bool, failure: str | None
    ) -> None:
        if task.suspension and not task.suspension.can_continue:
            # The program that would have answered for it is gone.
            return
        workspace, catcher = self._workspace, activity.catcher
        news = ActionOver(activity.call, succeeded and failure is None, failure)
        if (
            failure is not None
            and catcher
            and not _is_inside_its_try(task, activity, workspace.context)
        ):
            others = tuple(each.call for each in task.activities if each.catcher == catcher)
            news.handler = abandon(catcher[0], others, handler_of(catcher, failure))
        workspace.tell(task, news)
        if news.failure is not None and news.handler and not task.ending:
            workspace.set_program(task, joined(news.handler, task.program))
        elif news.failure is not None:
            workspace.fail(task, news.failure)
        if failure is not None:
            self.stop_abandoned(task)

    def plan_restarts(self, task: Task) -> None:
        """Once all actions have stopped: puts back those that were cut short, in their order."""
        workspace, cut_short = self._workspace, task.cut_short
        for activity in reversed(cut_short):
            restart = Restarting(activity.node, activity.call, False, activity.catcher)
            news = ActionOver(activity.call, False, restart=restart)
            workspace.tell(task, news)
            if news.restart and not task.ending:
                task.program = news.restart, (), task.program
        task.restarts = (*(each.call for each in cut_short), *task.restarts)
        task.cut_short = ()
        workspace.set_program(task, task.program)

    def _progress(
        self,
        task: Task,
        activity: Activity,
        outcome: Outcome,
        sensed: Sequence[Value],
        message: str,
    ) -> tuple[Outcome, str]:
        """Applies the effects, then what was sensed. A value that does not fit is a failure."""
        call = activity.call
        action, state = self._actions[call.name], self._workspace.view(task)
        readings = {}
        if outcome is Outcome.SUCCEEDED:
            for (fluent, arguments), value in zip(action.senses, sensed, strict=False):
                key = arguments(call.arguments, state)
                try:
                    readings[fluent.place(key)] = fluent.admit(key, value)
                except GologError as error:
                    outcome, message, readings = Outcome.FAILED, str(error), {}
                    break
        after = action.ended(_PHASES.get(outcome, theory.FAILURE), call, state)
        self._workspace.believe(task, after, activity.origin)
        if readings:
            self._workspace.believe(task, sensed_state := changed(after, readings))
            if self._workspace.bookkeeper and sensed_state != after:
                self._workspace.bookkeeper.look_again(task)
        return outcome, message


def _is_inside_its_try(task: Task, activity: Activity, context: Context) -> bool:
    assert activity.catcher is not None
    blocks = (node for node in running_in(task.program, context) if isinstance(node, Trying))
    return any(
        each.origin is activity.catcher[0] and activity.call in each.started for each in blocks
    )
