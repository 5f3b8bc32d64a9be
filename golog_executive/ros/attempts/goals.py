"""The client side of a ROS action, by goal UUID.

rclpy's ActionClient reaches a goal only through the handle that comes with its acceptance. The
action's own services also reach a goal whose reply was lost, or that an earlier process sent.
"""

from collections.abc import Callable
from time import monotonic
from typing import Any
from uuid import UUID

from action_msgs.srv import CancelGoal
from unique_identifier_msgs.msg import UUID as GoalId  # noqa: N811

from golog_executive.ros.endpoints import Endpoints

_FIRST_REMINDER = 2.0


class ActionLink:
    """All of our traffic with one action server."""

    def __init__(self, endpoints: Endpoints, interface: Any, name: str) -> None:
        self.name, self.parts, self._node = name, interface.Impl, endpoints.node
        self.sender = endpoints.client(self.parts.SendGoalService, f"{name}/_action/send_goal")
        self.canceller = endpoints.client(CancelGoal, f"{name}/_action/cancel_goal")
        self.asker = endpoints.client(self.parts.GetResultService, f"{name}/_action/get_result")
        # Our goals that may be running, even if their action has been given up.
        self.open_goals: dict[bytes, Goal] = {}
        endpoints.subscription(
            self.parts.FeedbackMessage, f"{name}/_action/feedback", self._on_feedback, depth=10
        )

    def service_is_ready(self) -> bool:
        return all(each.service_is_ready() for each in (self.sender, self.canceller, self.asker))

    def servers(self) -> set[bytes]:
        """Who serves the action now. A server that was started again is another one."""
        found = self._node.get_publishers_info_by_topic(f"{self.name}/_action/status")
        return {bytes(each.endpoint_gid) for each in found}

    def has_successor(self, earlier: set[bytes]) -> bool:
        """Whether another server has come since. A lone one may just have been discovered late."""
        return len(earlier | self.servers()) > max(len(earlier), 1)

    def _on_feedback(self, message: Any) -> None:
        if goal := self.open_goals.get(bytes(message.goal_id.uuid)):
            goal.last_feedback = monotonic()
            if goal.on_feedback:
                goal.on_feedback(message.feedback)


class Goal:
    def __init__(self, link: ActionLink, uuid: UUID) -> None:
        self._link, self._key = link, uuid.bytes
        self._id = GoalId(uuid=list(uuid.bytes))
        self._cancel_request = CancelGoal.Request()
        self._cancel_request.goal_info.goal_id = self._id
        self._reply: Any = None
        self._cancellation: Any = None
        self._questions: list[Any] = []
        self._asked_at, self._reminder = 0.0, _FIRST_REMINDER
        self.on_feedback: Callable[[Any], None] | None = None
        self.last_feedback = monotonic()
        # Its action has ended without it, and it is being cancelled in the background.
        self.abandoned = False
        link.open_goals[self._key] = self

    def send(self, goal: Any) -> None:
        request = self._link.parts.SendGoalService.Request(goal_id=self._id, goal=goal)
        self._reply = self._link.sender.call_async(request)

    def is_answered(self) -> bool:
        return self._reply is not None and bool(self._reply.done())

    def is_accepted(self) -> bool:
        return self.is_answered() and bool(self._reply.result().accepted)

    def cancel(self) -> None:
        earlier = self._cancellation
        self._cancellation = self._link.canceller.call_async(self._cancel_request)
        self._link.canceller.remove_pending_request(earlier)

    def is_cancelling(self) -> bool | None:
        """What the server said to the last cancel request, if it has answered."""
        if self._cancellation is None or not self._cancellation.done():
            return None
        return bool(self._cancellation.result().goals_canceling)

    def ask_for_result(self) -> None:
        request = self._link.parts.GetResultService.Request(goal_id=self._id)
        self._questions.append(self._link.asker.call_async(request))
        self._asked_at = monotonic()

    def remind(self) -> None:
        """Asks again now and then, since DDS drops a reply to a client it has not matched yet."""
        if not self._questions:
            self.ask_for_result()
        elif monotonic() > self._asked_at + self._reminder:
            self._reminder *= 2
            self.ask_for_result()

    def end(self) -> Any:
        """The response with status and result, or None."""
        return next((each.result() for each in self._questions if each.done()), None)

    def forget_questions(self) -> None:
        for question in self._questions:
            self._link.asker.remove_pending_request(question)
        self._questions, self._reminder = [], _FIRST_REMINDER

    def reopen(self) -> None:
        self._link.open_goals[self._key] = self

    def close(self, keep_listening: bool = False) -> None:
        self._link.open_goals.pop(self._key, None)
        self.forget_questions()
        self._link.canceller.remove_pending_request(self._cancellation)
        if not keep_listening:
            self._link.sender.remove_pending_request(self._reply)
