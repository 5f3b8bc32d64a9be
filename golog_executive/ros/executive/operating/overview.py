"""Publishes ~/overview for an operator's tools, and ~/markers for RViz."""

import math
from collections.abc import Iterator, Mapping, Sequence
from time import monotonic, thread_time
from typing import Any

from geometry_msgs.msg import PoseStamped
from visualization_msgs.msg import MarkerArray

from golog_executive.language.poses import Pose
from golog_executive.msg import NamedPose, Overview, UnknownOutcome
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.operating.commands import unknown_outcomes
from golog_executive.ros.executive.operating.markers import markers_of
from golog_executive.ros.graph.endpoints import Endpoints, wire_text
from golog_executive.ros.graph.messages import fill_pose
from golog_executive.runtime.status import TaskStatus

_SHORTEST_REST = 0.2
# After a look that took one unit of time, the next waits so many.
_REST = 50
# A route is shown by its first poses.
_MOST_GOALS = 50


class OverviewPublisher:
    """It does nothing while nobody subscribes."""

    def __init__(self, endpoints: Endpoints, driver: Driver) -> None:
        self._driver = driver
        self._node = endpoints.node
        self._overview = endpoints.publisher(Overview, "~/overview", 1, latched=True)
        self._markers = endpoints.publisher(MarkerArray, "~/markers", 1, latched=True)
        self._statuses: Sequence[TaskStatus] = []
        self._published: dict[Any, object] = {}
        self._is_watched, self._rest_until = False, 0.0

    def hear_statuses(self, statuses: Sequence[TaskStatus]) -> None:
        self._statuses = statuses

    def publish(self) -> float:
        """Returns the steady time at which to call again. The node's own turns find a newcomer."""
        if monotonic() >= self._rest_until:
            began = thread_time()
            self._look()
            self._rest_until = monotonic() + max(_SHORTEST_REST, _REST * (thread_time() - began))
        return self._rest_until if self._is_watched else math.inf

    def _look(self) -> None:
        driver = self._driver
        readers = {each: each.get_subscription_count() for each in (self._overview, self._markers)}
        self._is_watched = any(readers.values())
        if not self._is_watched:
            return
        places, goals = driver.places.all(), list(self._goals())
        if self._is_news(self._overview, readers, (places, goals, unknown_outcomes(driver))):
            self._overview.publish(self._message(places, goals))
        if self._is_news(self._markers, readers, (places, goals, self._statuses, driver.paused)):
            frame = self._node.get_parameter("robot_frame").value
            self._markers.publish(markers_of(places, goals, self._statuses, driver.paused, frame))

    def _is_news(self, publisher: Any, readers: Mapping[Any, int], content: object) -> bool:
        """Also for a new reader, since RViz does not ask for the latest message by default."""
        news = readers[publisher], self._driver.executive.domain, content
        is_news, self._published[publisher] = self._published.get(publisher) != news, news
        return is_news and readers[publisher] > 0

    def _goals(self) -> Iterator[tuple[str, Pose]]:
        for attempt, _ in self._driver.attempts.values():
            found = _poses_in(attempt.goal_message) if attempt.goal_message else iter(())
            for _, pose in zip(range(_MOST_GOALS), found, strict=False):
                yield str(attempt.start.call), pose

    def _message(self, places: Mapping[str, Pose], goals: list[tuple[str, Pose]]) -> Any:
        restrictions, actions = (
            self._driver.gate.restrictions,
            self._driver.executive.domain.theory.actions,
        )
        starts = [attempt.start for attempt in unknown_outcomes(self._driver)]
        return Overview(
            unknown_outcomes=[
                UnknownOutcome(
                    task_id=start.task_id,
                    action=wire_text(str(start.call)),
                    senses=[fluent.name for fluent, _ in actions[start.call.name].senses],
                )
                for start in starts
            ],
            places=[_named(*each) for each in places.items()],
            goals=[_named(*each) for each in goals],
            can_set_places=bool(self._driver.places.fluent) and not restrictions,
            restricted=bool(restrictions),
            allowed_procedures=restrictions.procedures if restrictions else [],
            allowed_events=restrictions.events if restrictions else [],
        )


def _poses_in(message: Any) -> Iterator[Pose]:
    """Each PoseStamped of a goal, however deep."""
    if isinstance(message, PoseStamped):
        at, turn = message.pose.position, message.pose.orientation
        numbers = at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w
        if message.header.frame_id and all(map(math.isfinite, numbers)):
            yield Pose(*numbers, message.header.frame_id)
    elif isinstance(message, list):
        for each in message:
            yield from _poses_in(each)
    elif hasattr(message, "get_fields_and_field_types"):
        for field in message.get_fields_and_field_types():
            yield from _poses_in(getattr(message, field))


def _named(name: str, pose: Pose) -> Any:
    named = NamedPose(name=wire_text(name))
    named.pose.header.frame_id = wire_text(pose.frame)
    fill_pose(named.pose.pose, pose)
    return named
