"""Carries out an action as a goal, whatever the action server does with it."""

from functools import partial
from time import monotonic
from typing import Any

from action_msgs.msg import GoalStatus

from golog_executive.ros.attempts.attempt import CANCELLED, Attempt, Host, Report, reason_in
from golog_executive.ros.attempts.goals import ActionLink, Goal
from golog_executive.ros.attempts.waiting import DISCOVERY_POLL, Routine, until
from golog_executive.ros.bindings.feeds import FeedReader
from golog_executive.ros.bindings.model import RosBinding
from golog_executive.tasks.commands import StartAction
from golog_executive.tasks.task import Outcome

_WATCH_INTERVAL = 0.5
_FIRST_BACK_OFF, _LONGEST_BACK_OFF = 0.1, 2.0
# How long a goal without a reply may still turn out to be accepted.
_LATEST_ACCEPTANCE = 600.0
_ENDED = (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED)


class GoalAttempt(Attempt):
    def __init__(
        self, start: StartAction, binding: RosBinding, link: ActionLink, host: Host
    ) -> None:
        super().__init__(start, binding.limits, binding.answer, host)
        self._binding, self._link = binding, link
        self._server = f"the action server {link.name}"
        self._first_goal = True

    def try_once(self) -> Routine[Report]:
        give_up, back_off = monotonic() + self.limits.server_timeout, _FIRST_BACK_OFF
        while True:
            if report := (yield from self._wait_for_turn(give_up)):
                return report
            message = self._binding.fill(self.start.call.arguments, self.host.clock.node_time())
            goal, receivers = self._new_goal(), self._link.servers()
            goal.send(message)
            yield from self._wait_for_reply(goal)
            if goal.is_accepted():
                return (yield from self._follow(goal))
            if goal.is_answered():
                goal.close()
                obstacle = f"{self._server} rejects the goal"
            elif report := (yield from self._withdraw(goal, receivers)):
                return report
            else:
                obstacle = f"{self._server} does not answer the goal"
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
            self._abandon(goal)
        return (yield from super().recover())

    def _wait_for_turn(self, give_up: float) -> Routine[Report | None]:
        link = self._link
        if link.open_goals and not self.limits.concurrent:
            self.say("action_waiting", f"waits for our other goal at {link.name} to end")
            yield from until(lambda: self.stopping or self._is_free(but_for_abandoned=True))
            give_up = monotonic() + self.limits.server_timeout
        what = f"our earlier goal at {link.name} to stop" if link.open_goals else self._server
        return (
            yield from self.wait_for(
                what, lambda: self._is_free() and link.service_is_ready(), give_up - monotonic()
            )
        )

    def _is_free(self, but_for_abandoned: bool = False) -> bool:
        goals = self._link.open_goals.values()
        return self.limits.concurrent or all(but_for_abandoned and g.abandoned for g in goals)

    def _new_goal(self) -> Goal:
        first, self._first_goal = self._first_goal, False
        goal = Goal(self._link, self.host.goal_id(self.start.attempt, first))
        if self._binding.feedback:
            reader = FeedReader(self._binding.feedback, self.start.call.arguments)
            goal.on_feedback = partial(self.host.deliver, f"feedback of {self._link.name}", reader)
        return goal

    def _wait_for_reply(self, goal: Goal) -> Routine[None]:
        end = monotonic() + self.limits.reply_timeout
        while not (yield from until(goal.is_answered, min(_WATCH_INTERVAL, end - monotonic()))):
            if monotonic() >= end:
                return
            if self.stopping:
                # If it is only the reply that is missing, the robot moves.
                goal.cancel()

    def _withdraw(self, goal: Goal, receivers: set[bytes]) -> Routine[Report | None]:
        """Cancels a goal that got no reply. None if it is safe to send another."""
        end = yield from self._stop(goal, keep_listening=True)
        if end is None:
            return Report(Outcome.LOST, f"{self._server} answers neither the goal nor its cancel")
        if end.status not in _ENDED:
            self.host.run_in_background(self._guard_against_acceptance(goal))
            # A successor knows nothing of what the server before it did with the goal.
            if self._link.has_successor(receivers) and not self.limits.repeatable:
                return Report(Outcome.LOST, f"{self._server} was started again before it answered")
            return None
        goal.close()
        return None if end.status == GoalStatus.STATUS_CANCELED else self._report(end)

    def _follow(self, goal: Goal) -> Routine[Report]:
        self.trouble, goal.last_feedback = "", monotonic()
        deadline, loss = self.deadline(), ""
        goal.ask_for_result()
        watch = _ServerWatch(self._link, goal, self.limits.feedback_timeout)
        while not goal.end():
            if self.stopping or self.host.clock.now() >= deadline:
                return (yield from self._cut_short(goal))
            if loss:
                self._abandon(goal)
                return Report(Outcome.LOST, f"{self._server} {loss}")
            yield from self.until_deadline(
                lambda: self.stopping or goal.end(), deadline, _WATCH_INTERVAL
            )
            if not (self.stopping or goal.end()):
                loss = watch.loss()
        end = goal.end()
        goal.close()
        return self._report(end)

    def _cut_short(self, goal: Goal) -> Routine[Report]:
        end = yield from self._stop(goal)
        if end is None:
            seconds = self.limits.cancel_timeout
            return Report(Outcome.LOST, f"{self._server} did not stop it within {seconds:g} s")
        report = self._report(end)
        if self.stopping or report.outcome in (Outcome.SUCCEEDED, Outcome.LOST):
            return report
        return self.timed_out()

    def _stop(self, goal: Goal, keep_listening: bool = False) -> Routine[Any]:
        """The goal's end, or None if it had to be abandoned."""
        give_up = monotonic() + self.limits.cancel_timeout
        goal.cancel()
        goal.remind()
        while not (yield from until(goal.end, min(_WATCH_INTERVAL, give_up - monotonic()))):
            if monotonic() >= give_up:
                self._abandon(goal)
                return None
            if goal.is_cancelling() is False:
                self.say("action_waiting", f"waits because {self._server} refuses to cancel")
            if not goal.is_cancelling():
                goal.cancel()
            goal.remind()
        end = goal.end()
        goal.close(keep_listening)
        return end

    def _report(self, end: Any) -> Report:
        """Goes by the status: a goal that Nav2 replaces is aborted with error code 0."""
        if end.status == GoalStatus.STATUS_SUCCEEDED:
            return self.judge(end.result)
        if end.status == GoalStatus.STATUS_CANCELED:
            return CANCELLED if self.stopping else Report(Outcome.CANCELLED, "by someone else")
        if end.status != GoalStatus.STATUS_ABORTED:
            return Report(Outcome.LOST, f"{self._server} does not know how the goal ended")
        excused = self.answer.success_if_aborted
        if excused and excused(end.result, self.start.call.arguments):
            return self.succeeded(end.result)
        return Report(Outcome.FAILED, reason_in(end.result) or f"{self._server} aborted the goal")

    def _abandon(self, goal: Goal) -> None:
        goal.abandoned, goal.on_feedback = True, None
        self.host.run_in_background(self._pursue(goal))

    def _pursue(self, goal: Goal) -> Routine[None]:
        """A server that was only cut off comes back with the goal still running."""
        while not goal.end():
            goal.forget_questions()
            if self._link.service_is_ready():
                goal.cancel()
                goal.ask_for_result()
                yield from until(goal.end, self.limits.reply_timeout)
            else:
                yield from until(goal.end, _WATCH_INTERVAL)
        status = goal.end().status
        if status == GoalStatus.STATUS_SUCCEEDED:
            self.host.note(f"{self.start.call} succeeded after it was given up; check the beliefs")
        if status in _ENDED or goal.is_answered():
            goal.close()
        else:
            goal.close(keep_listening=True)
            yield from self._guard_against_acceptance(goal)

    def _guard_against_acceptance(self, goal: Goal) -> Routine[None]:
        yield from until(goal.is_answered, _LATEST_ACCEPTANCE)
        if goal.is_accepted():
            goal.reopen()
            self._abandon(goal)
        else:
            goal.close()


class _ServerWatch:
    """Notices that a result will never come."""

    def __init__(self, link: ActionLink, goal: Goal, feedback_timeout: float) -> None:
        self._link, self._goal, self._feedback_timeout = link, goal, feedback_timeout
        self._servers = link.servers()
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
