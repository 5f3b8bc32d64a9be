"""Goals that may be running although their action has ended. They are cancelled."""

from time import monotonic

from golog_executive.ros.executive.attempts.attempt import Host
from golog_executive.ros.executive.attempts.goals import Goal
from golog_executive.ros.executive.attempts.link import ActionLink
from golog_executive.ros.executive.attempts.waiting import Routine, until

WATCH_INTERVAL = 0.5
# How long, and at least how often, a goal whose end nobody has seen is cancelled.
_GUARD_TIME, _LONGEST_GUARD_INTERVAL = 600.0, 4.0


class Strays:
    """Looks after the goals of one attempt."""

    def __init__(self, link: ActionLink, host: Host, call: str, reply_timeout: float) -> None:
        self._link, self._host, self._call, self._reply_timeout = link, host, call, reply_timeout

    def abandon(self, goal: Goal) -> None:
        """For a goal that may well be running. No other is sent until it has stopped."""
        goal.abandoned, goal.on_feedback = True, None
        goal.open()
        self._host.run_in_background(self._pursue(goal))

    def release(self, goal: Goal) -> None:
        """For a goal that seems to be over."""
        if not goal.is_accounted_for():
            self._host.run_in_background(self._guard(goal))
        goal.close()

    def _pursue(self, goal: Goal) -> Routine[None]:
        """A server that was only cut off comes back with the goal still running."""
        had_succeeded, asked_at = goal.has_succeeded(), monotonic()
        while not goal.end():
            if monotonic() > asked_at + self._reply_timeout:
                goal.forget_questions()
                asked_at = monotonic()
            if self._link.service_is_ready():
                goal.cancel()
                goal.remind()
            yield from until(goal.end, WATCH_INTERVAL)
        if goal.has_succeeded() and not had_succeeded:
            self._host.note(f"{self._call} succeeded after it was given up; check the beliefs")
        self.release(goal)

    def _guard(self, goal: Goal) -> Routine[None]:
        """The server that has it may be slow or out of reach, while another has answered."""
        end, interval = monotonic() + _GUARD_TIME, WATCH_INTERVAL
        if goal.abandoned:
            # It was cancelled a moment ago.
            yield from until(lambda: goal.is_open, interval)
        while not goal.is_open and monotonic() < end:
            goal.cancel()
            yield from until(lambda: goal.is_open or goal.count_cancelling(), interval)
            if goal.count_cancelling() and not goal.is_open:
                self.abandon(goal)
            interval = min(2 * interval, _LONGEST_GUARD_INTERVAL)
