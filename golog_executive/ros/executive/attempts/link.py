"""All of our traffic with the server, or by mistake the servers, of one action name.

rclpy's ActionClient reaches a goal only through the handle that comes with its acceptance. The
action's own services also reach a goal whose reply was lost, or that an earlier process sent.
"""

from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any

from action_msgs.srv import CancelGoal

from golog_executive.ros.executive.attempts.closed_goals import ClosedGoals
from golog_executive.ros.executive.attempts.replies import Caller
from golog_executive.ros.graph.endpoints import LOST_ON_THE_WAY, Endpoints, decoded
from golog_executive.ros.graph.sequences import Sample

if TYPE_CHECKING:
    from golog_executive.ros.executive.attempts.goals import Goal

# Where the goal's id stands in a feedback message that is not decoded yet.
_GOAL_ID = slice(4, 20)


class ActionLink:
    def __init__(
        self, endpoints: Endpoints, interface: Any, name: str, every_feedback: bool
    ) -> None:
        self.name, self.parts, self._node = name, interface.Impl, endpoints.node
        self.sender, self.canceller, self.asker = (
            Caller(endpoints.client(service_type, f"{name}/_action/{service}"))
            for service, service_type in (
                ("send_goal", self.parts.SendGoalService),
                ("cancel_goal", CancelGoal),
                ("get_result", self.parts.GetResultService),
            )
        )
        # Our goals that may be running, even if their action has been given up.
        self.open_goals: dict[bytes, Goal] = {}
        self._closed_goals = ClosedGoals()
        # The servers of which the operator has been told that they share the name.
        self.reported_servers: set[bytes] = set()
        self._status_topic = f"{name}/_action/status"
        losses, source = endpoints.losses, f"feedback of {name}"
        self._feedback = endpoints.tap(
            self.parts.FeedbackMessage,
            f"{name}/_action/feedback",
            self._hand_on,
            partial(losses.refuse, source, LOST_ON_THE_WAY)
            if every_feedback
            else partial(losses.drop, source),
            any_quality=False,
        )

    def service_is_ready(self) -> bool:
        return all(each.service_is_ready() for each in (self.sender, self.canceller, self.asker))

    def servers(self) -> set[bytes]:
        """Who serves the action now. A killed server stays in this for about 20 s."""
        found = self._node.get_publishers_info_by_topic(self._status_topic)
        return {bytes(each.endpoint_gid) for each in found}

    def count_servers(self) -> int:
        return max(1, int(self._node.count_publishers(self._status_topic)))

    def has_successor(self, earlier: set[bytes]) -> bool:
        """Whether another server has come since. A lone one may just have been discovered late."""
        return len(earlier | self.servers()) > max(len(earlier), 1)

    def duplicates(self) -> str:
        """A warning if the name has several servers."""
        if self.count_servers() == 1:
            return ""
        found = self._node.get_publishers_info_by_topic(self._status_topic)
        nodes = sorted(f"{each.node_namespace.rstrip('/')}/{each.node_name}" for each in found)
        return f"duplicate action server: {self.name} has {len(nodes)} servers ({', '.join(nodes)})"

    def close_goal(self, key: bytes) -> None:
        if goal := self.open_goals.pop(key, None):
            self._closed_goals.add(key, goal, goal.is_accounted_for(), monotonic())

    def take_feedback(self) -> bool:
        """Hands on feedback that waits in DDS. Whether there may be more."""
        return self._feedback.drain()

    def _hand_on(self, sample: Sample) -> None:
        raw, kind = sample.raw, self.parts.FeedbackMessage
        key = raw[_GOAL_ID]
        if goal := self.open_goals.get(key) or self._closed_goals.get(key):
            goal.hear_feedback(lambda: decoded(raw, kind).feedback, len(raw))
