"""Carries out an action as a goal, whatever the action server does with it."""

from functools import partial
from time import monotonic
from typing import Any

from action_msgs.msg import GoalStatus

from golog_executive.ros.bindings.feeds import FeedReader
from golog_executive.ros.bindings.model import RosBinding
from golog_executive.ros.executive.attempts.attempt import (
    CANCELLED,
    Attempt,
    Host,
    Report,
    reason_in,
)
from golog_executive.ros.executive.attempts.goals import ENDED, Goal
from golog_executive.ros.executive.attempts.link import ActionLink
from golog_executive.ros.executive.attempts.strays import WATCH_INTERVAL, Strays
from golog_executive.ros.executive.attempts.waiting import DISCOVERY_POLL, Routine, until
from golog_executive.tasks.commands import StartAction
from golog_executive.tasks.task import Outcome

_FIRST_BACK_OFF, _LONGEST_BACK_OFF = 0.1, 2.0
# Feedback travels apart from the result, which can overtake it by a moment.
_FEEDBACK_LAG = 0.005
# Other clients' goals can keep the feedback topic busy without end.
_LONGEST_CATCHING_UP = 5.0


class GoalAttempt(Attempt):
    def __init__(
        self, start: StartAction, binding: RosBinding, link: ActionLink, host: Host
    ) -> None:
        super().__init__(start, binding.limits, binding.answer, host)
        self._binding, self._link = binding, link
        self._server = f"the action server {link.name}"
        self._feedback_source = f"feedback of {link.name}"
        self._strays = Strays(link, host, str(start.call), self.limits.reply_timeout)
        self._first_goal = True

    def try_once(self) -> Routine[Report]:
        yield from self.await_transforms(self._binding)
        give_up, back_off = monotonic() + self.limits.server_timeout, _FIRST_BACK_OFF
        while True:
            if report := (yield from self._wait_for_turn(give_up)):
                return report
            message = self._binding.fill(self.start.call.arguments, self.host.clock.node_time())
            goal = self._new_goal()
            goal.send(message)
            self.goal_message = message
            yield from self._wait_for_reply(goal)
            self._note_duplicates(goal)
            if goal.acceptances:
                return (yield from self._follow(goal))
            if goal.is_answered():
                self._strays.release(goal)
            elif report := (yield from self._withdraw(goal)):
                return report
            deed = "rejects" if goal.rejections else "does not answer"
            obstacle = f"{self._server} {deed} the goal"
            if self.stopping:
                return CANCELLED
            if monotonic() >= give_up:
                return Report(Outcome.REJECTED, f"{obstacle} for {self.limits.server_timeout:g} s")
            self.say("action_waiting", f"waits because {obstacle}")
            yield from until(lambda: self.stopping, back_off)
            back_off = min(2 * back_off, _LONGEST_BACK_OFF)

    def recover(self) -> Routine[Report]:
        goal = self._new_goal()
        self.trouble = f"waits for {self._server} to say what became of the goal"
        if (
            yield from until(
                self._link.service_is_ready, self.limits.server_timeout, DISCOVERY_POLL
            )
        ):
            report = yield from self._follow(goal)
            if report.outcome is not Outcome.LOST:
                return report
        else:
            self._strays.abandon(goal)
        return (yield from super().recover())

    def _wait_for_turn(self, give_up: float) -> Routine[Report | None]:
        link = self._link

        def is_taken() -> bool:
            return not self._is_free(but_for_abandoned=True)

        def has_news() -> bool:
            return is_taken() or (self._is_free() and link.service_is_ready())

        while True:
            if is_taken():
                self.say("action_waiting", f"waits for our other goal at {link.name} to end")
                yield from until(lambda: self.stopping or not is_taken())
                give_up = monotonic() + self.limits.server_timeout
            what = self._server if self._is_free() else f"our earlier goal at {link.name} to stop"
            report = yield from self.wait_for(what, has_news, give_up - monotonic())
            # Another action may have waited for the same server, and got there first.
            if report or not is_taken():
                return report

    def _is_free(self, but_for_abandoned: bool = False) -> bool:
        goals = self._link.open_goals.values()
        return self.limits.concurrent or all(but_for_abandoned and g.abandoned for g in goals)

    def _new_goal(self) -> Goal:
        first, self._first_goal = self._first_goal, False
        goal = Goal(self._link, self.host.goal_id(self.start.attempt, first))
        goal.on_stray = self._strays.abandon
        if self._binding.feedback:
            reader = FeedReader(self._binding.feedback, self.start.call.arguments)
            goal.on_feedback = partial(self.host.deliver, self._feedback_source, reader)
        return goal

    def _note_duplicates(self, goal: Goal) -> None:
        """Only when two have answered: the graph also shows a server that was just killed."""
        link = self._link
        if goal.acceptances + goal.rejections > 1 and link.servers() != link.reported_servers:
            link.reported_servers = link.servers()
            self.host.note(link.duplicates() or f"duplicate action server: {link.name}")

    def _wait_for_reply(self, goal: Goal) -> Routine[None]:
        end = monotonic() + self.limits.reply_timeout
        while not (yield from until(goal.is_answered, min(WATCH_INTERVAL, end - monotonic()))):
            if monotonic() >= end:
                return
            if self.stopping:
                # If it is only the reply that is missing, the robot moves.
                goal.cancel()

    def _withdraw(self, goal: Goal) -> Routine[Report | None]:
        """Cancels a goal that got no reply. None if it is safe to send another."""
        end = yield from self._stop(goal)
        if end is None:
            return Report(Outcome.LOST, f"{self._server} answers neither the goal nor its cancel")
        if end.status not in ENDED:
            # A successor knows nothing of what the server before it did with the goal.
            if self._link.has_successor(goal.receivers) and not self.limits.repeatable:
                return Report(Outcome.LOST, f"{self._server} was started again before it answered")
            return None
        return None if end.status == GoalStatus.STATUS_CANCELED else self._report(end)

    def _follow(self, goal: Goal) -> Routine[Report]:
        goal.last_feedback = monotonic()
        deadline, loss = self.deadline(), ""
        goal.remind()
        watch = _ServerWatch(self._link, goal, self.limits.feedback_timeout)

        def is_decided() -> bool:
            return self.stopping or goal.has_succeeded() or bool(goal.end())

        while not (end := goal.end()):
            # After a success, it is another server of that name that has to stop.
            if self.stopping or goal.has_succeeded() or self.host.clock.now() >= deadline:
                return (yield from self._cut_short(goal))
            self.trouble = self._link.duplicates()
            self._note_duplicates(goal)
            if loss:
                self._strays.abandon(goal)
                return Report(Outcome.LOST, f"{self._server} {loss}")
            yield from self.until_deadline(is_decided, deadline, WATCH_INTERVAL)
            if not is_decided():
                loss = watch.loss()
        yield from self._finish(goal)
        return self._report(end)

    def _cut_short(self, goal: Goal) -> Routine[Report]:
        end = yield from self._stop(goal)
        if end is None:
            seconds = self.limits.cancel_timeout
            return Report(Outcome.LOST, f"{self._server} did not stop it within {seconds:g} s")
        report = self._report(end)
        if self.stopping or goal.has_succeeded() or report.reply or report.outcome is Outcome.LOST:
            return report
        return self.timed_out()

    def _stop(self, goal: Goal) -> Routine[Any]:
        """The goal's end, or None if it had to be abandoned."""
        give_up = monotonic() + self.limits.cancel_timeout
        while not (end := goal.end()):
            if monotonic() >= give_up:
                self._strays.abandon(goal)
                return None
            if goal.is_cancelling() is False:
                self.say("action_waiting", f"waits because {self._server} refuses to cancel")
            if not goal.is_cancelling():
                goal.cancel()
            goal.remind()
            yield from until(goal.end, min(WATCH_INTERVAL, give_up - monotonic()))
        yield from self._finish(goal)
        return end

    def _finish(self, goal: Goal) -> Routine[None]:
        """Feedback that was sent before the result is believed before it."""
        self._note_duplicates(goal)
        self._strays.release(goal)
        if goal.on_feedback is None:
            return
        give_up = monotonic() + _LONGEST_CATCHING_UP
        yield from until(lambda: False, _FEEDBACK_LAG)
        while self._link.take_feedback() and monotonic() < give_up:
            yield monotonic()
        source = self._feedback_source
        goal.on_feedback = lambda *_: self.host.refuse(source, "it came after the result")

    def _report(self, end: Any) -> Report:
        """Goes by the status: a goal that Nav2 replaces is aborted with error code 0."""
        if end.status == GoalStatus.STATUS_SUCCEEDED:
            return self.judge(end.result)
        if end.status == GoalStatus.STATUS_CANCELED:
            return CANCELLED if self.stopping else Report(Outcome.CANCELLED, "by someone else")
        if end.status != GoalStatus.STATUS_ABORTED:
            return Report(Outcome.LOST, f"{self._server} does not know how the goal ended")
        cause = reason_in(end.result) or f"{self._server} aborted the goal"
        if excuse := self.answer.success_if_aborted:
            if not (objection := excuse.objection(end.result, self.start.call.arguments)):
                return self.succeeded(end.result)
            cause = f"{cause}; {objection}"
        return Report(Outcome.FAILED, cause)


class _ServerWatch:
    """Notices that a result will never come."""

    def __init__(self, link: ActionLink, goal: Goal, feedback_timeout: float) -> None:
        self._link, self._goal, self._feedback_timeout = link, goal, feedback_timeout
        self._servers = goal.receivers or link.servers()
        self._was_gone = False

    def loss(self) -> str:
        goal = self._goal
        if monotonic() > goal.last_feedback + self._feedback_timeout:
            return f"sent no feedback for {self._feedback_timeout:g} s"
        # A second look, because a result may still be on its way.
        was_gone, self._was_gone = self._was_gone, not self._link.service_is_ready()
        if was_gone and self._was_gone:
            return "is gone"
        # A dead server stays visible for a while, but its successor says that it has no such goal.
        if (servers := self._link.servers()) - self._servers:
            goal.forget_questions()
        self._servers = servers
        goal.remind()
        return ""
