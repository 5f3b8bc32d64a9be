"""One goal, and what the servers have said of it.

A response does not say who sent it, so responses are counted. Each server answers a question
about the result once: at once if it does not know the goal, and otherwise when the goal ends.
"""

from collections.abc import Callable
from time import monotonic
from typing import Any
from uuid import UUID, uuid4

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from unique_identifier_msgs.msg import UUID as GoalId  # noqa: N811

from golog_executive.ros.executive.attempts.link import ActionLink
from golog_executive.ros.executive.attempts.replies import Replies

ENDED = (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED)
_FIRST_REMINDER = 2.0
# How long a server may take to answer after another of its name has, before it counts as dead.
_STRAGGLER_TIME = 3.0


class Goal:
    def __init__(self, link: ActionLink, uuid: UUID) -> None:
        self._link, self._key = link, uuid.bytes
        self._id = GoalId(uuid=list(uuid.bytes))
        # Made now, so that a cancel is quick.
        self._cancel_request = CancelGoal.Request()
        self._cancel_request.goal_info.goal_id = self._id
        self.receivers = link.servers()
        self.acceptances = self.rejections = 0
        self._sending: Replies | None = None
        self._cancellation: Replies | None = None
        # How many have to agree to it. One that agrees and then ends does not speak for another.
        self._asked_to_stop = 1
        self._questions: list[Replies] = []
        self._reminder = _FIRST_REMINDER
        self._roll_call: Replies | None = None
        self._called_servers: set[bytes] = set()
        self._only_the_dead_are_silent = False
        # The most telling response to any question.
        self._result: Any = None
        # Gets how to decode a message, and its size.
        self.on_feedback: Callable[[Callable[[], Any], int], None] | None = None
        # Called if a server accepts it after it was closed.
        self.on_stray: Callable[[Goal], None] | None = None
        self.last_feedback = monotonic()
        # Its action has ended without it, and it is being cancelled in the background.
        self.abandoned = False
        self.open()

    @property
    def is_open(self) -> bool:
        return self._key in self._link.open_goals

    def open(self) -> None:
        self._link.open_goals[self._key] = self
        self.forget_questions()
        self._roll_call, self._only_the_dead_are_silent = None, False

    def close(self) -> None:
        self._link.close_goal(self._key)
        self.forget_questions()

    def send(self, goal: Any) -> None:
        request = self._link.parts.SendGoalService.Request(goal_id=self._id, goal=goal)
        self._sending = self._link.sender.call(request, self._hear_reply)

    def is_answered(self) -> bool:
        """Whether one server has accepted it, or all have rejected it."""
        return self.acceptances > 0 or (
            self.rejections > 0 and self.rejections >= self._link.count_servers()
        )

    def cancel(self) -> None:
        self._cancellation = self._link.canceller.call(self._cancel_request)
        self._asked_to_stop = max(1, self.acceptances - self._count_ends())

    def count_cancelling(self) -> int:
        """How many servers have agreed to the last cancel request."""
        responses = self._cancellation.responses if self._cancellation else ()
        return sum(bool(each.goals_canceling) for each in responses)

    def is_cancelling(self) -> bool | None:
        """Whether all servers that run it have agreed to stop. None until that is known."""
        if self.count_cancelling() >= self._asked_to_stop:
            return True
        answers = len(self._cancellation.responses) if self._cancellation else 0
        return False if answers and answers >= self._count_servers() else None

    def remind(self) -> None:
        """Asks again now and then, since DDS drops a reply to a client it has not matched yet."""
        if not self._questions:
            self._ask_for_result()
        elif monotonic() > self._questions[-1].asked_at + self._reminder:
            self._reminder *= 2
            self._ask_for_result()
        if self._count_answers():
            self._call_the_roll()

    def forget_questions(self) -> None:
        self._questions, self._reminder = [], _FIRST_REMINDER

    def has_succeeded(self) -> bool:
        return self._result is not None and self._result.status == GoalStatus.STATUS_SUCCEEDED

    def end(self) -> Any:
        """The response with status and result once no server runs the goal, and until then None."""
        answers = self._count_answers()
        if not answers or self._may_yet_be_accepted():
            return None
        all_ended = 0 < self.acceptances <= self._count_ends()
        if all_ended or answers >= self._count_servers() or self._only_the_dead_are_silent:
            return self._result
        return None

    def is_accounted_for(self) -> bool:
        """Whether every server has been heard to reject it or to end it."""
        ends = self._count_ends()
        return ends >= self.acceptances and ends + self.rejections >= max(1, len(self.receivers))

    def hear_feedback(self, decode: Callable[[], Any], size: int) -> None:
        self.last_feedback = monotonic()
        if self.on_feedback:
            self.on_feedback(decode, size)

    def _hear_reply(self, reply: Any) -> None:
        if not reply.accepted:
            self.rejections += 1
            return
        self.acceptances += 1
        # What this server has said so far, it said before it knew the goal.
        self.forget_questions()
        self._cancellation = None
        if not self.is_open:
            if self.on_stray:
                self.on_stray(self)
        elif self.acceptances > 1:
            self._ask_for_result()

    def _ask_for_result(self) -> None:
        request = self._link.parts.GetResultService.Request(goal_id=self._id)
        self._questions.append(self._link.asker.call(request, self._hear_result))

    def _hear_result(self, response: Any) -> None:
        if self._result is None or _weight(response) > _weight(self._result):
            self._result = response

    def _call_the_roll(self) -> None:
        """Tells a server that is busy with the goal from a dead one that DDS still shows.

        Every live server answers at once for a goal that does not exist.
        """
        servers, roll = self._link.servers(), self._roll_call
        if self.acceptances and servers == self.receivers:
            # None was started again. One that died will leave the graph.
            return
        if roll and servers == self._called_servers:
            if monotonic() < roll.asked_at + _STRAGGLER_TIME:
                return
            self._only_the_dead_are_silent = (
                len(roll.responses) <= self._count_answers() and self.last_feedback < roll.asked_at
            )
        request = self._link.parts.GetResultService.Request(goal_id=GoalId(uuid=[*uuid4().bytes]))
        self._roll_call, self._called_servers = self._link.asker.call(request), servers

    def _may_yet_be_accepted(self) -> bool:
        return (
            self._sending is not None
            and 0 < len(self._sending.responses) < self._link.count_servers()
            and monotonic() < self._sending.asked_at + _STRAGGLER_TIME
        )

    def _count_servers(self) -> int:
        return max(self._link.count_servers(), self.acceptances + self.rejections)

    def _count_answers(self) -> int:
        return max((len(each.responses) for each in self._questions), default=0)

    def _count_ends(self) -> int:
        ends = (sum(each.status in ENDED for each in q.responses) for q in self._questions)
        return max(ends, default=0)


def _weight(response: Any) -> tuple[bool, bool]:
    return response.status == GoalStatus.STATUS_SUCCEEDED, response.status in ENDED
