"""What RViz shows: the places, where the robot is headed, and its tasks."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from visualization_msgs.msg import Marker, MarkerArray

from golog_executive.language.poses import Pose
from golog_executive.ros.graph.endpoints import wire_text
from golog_executive.ros.graph.messages import fill_pose
from golog_executive.runtime.status import TaskStatus

_GREY, _GREEN, _WHITE, _AMBER = (0.6, 0.7, 0.85), (0.1, 0.8, 0.3), (1.0, 1.0, 1.0), (1.0, 0.7, 0.2)
# Metres.
_PLACE_ARROW, _GOAL_ARROW = (0.35, 0.05, 0.05), (0.6, 0.1, 0.1)
_LETTERS, _PLACE_LABEL, _GOAL_LABEL, _ABOVE_ROBOT = 0.18, 0.25, 0.55, 1.5
_TASKS_SHOWN, _LONGEST_LINE = 8, 70


def markers_of(
    places: Mapping[str, Pose],
    goals: Sequence[tuple[str, Pose]],
    tasks: Sequence[TaskStatus],
    paused: bool,
    robot_frame: str,
) -> Any:
    """All that there is to show. The first marker takes away whatever was shown before."""
    markers = [Marker(action=Marker.DELETEALL)]
    for name, pose in places.items():
        markers += _place_markers(name, pose)
    last = dict(goals)
    markers += [_marker("goal", Marker.ARROW, pose, _GOAL_ARROW, _GREEN) for _, pose in goals]
    markers += [
        _label("goal", call, p._replace(z=p.z + _GOAL_LABEL), _GREEN) for call, p in last.items()
    ]
    if lines := _task_lines(tasks, paused):
        above = Pose(0.0, 0.0, _ABOVE_ROBOT, frame=robot_frame)
        board = _label("tasks", "", above, _AMBER if paused else _WHITE)
        board.text = "\n".join(map(_line, lines))
        markers.append(board)
    for number, marker in enumerate(markers):
        marker.id = number
    return MarkerArray(markers=markers)


@lru_cache(maxsize=2048)
def _place_markers(name: str, pose: Pose) -> tuple[Any, Any]:
    """Places seldom move, and making a message takes longer than sending it."""
    arrow = _marker("places", Marker.ARROW, pose, _PLACE_ARROW, _GREY)
    return arrow, _label("places", name, pose._replace(z=pose.z + _PLACE_LABEL), _GREY)


def _task_lines(tasks: Sequence[TaskStatus], paused: bool) -> list[str]:
    lines = ["PAUSED"] if paused else []
    lines += [f"{t.id} {t.name[:30]} [{t.state}] {t.detail}".rstrip() for t in tasks[:_TASKS_SHOWN]]
    if len(tasks) > _TASKS_SHOWN:
        lines.append(f"and {len(tasks) - _TASKS_SHOWN} more")
    return lines


def _line(text: str) -> str:
    short = text if len(text) <= _LONGEST_LINE else f"{text[: _LONGEST_LINE - 3]}..."
    return "".join(c if c.isprintable() else " " for c in short)


def _label(namespace: str, text: str, pose: Pose, colour: tuple[float, ...]) -> Any:
    marker = _marker(namespace, Marker.TEXT_VIEW_FACING, pose, (0.0, 0.0, _LETTERS), colour)
    marker.text = _line(text)
    return marker


def _marker(
    namespace: str, shape: int, pose: Pose, size: tuple[float, ...], colour: tuple[float, ...]
) -> Any:
    # With no stamp and a locked frame, it follows the latest transform.
    marker = Marker(ns=namespace, type=shape, frame_locked=True)
    marker.header.frame_id = wire_text(pose.frame)
    fill_pose(marker.pose, pose)
    marker.scale.x, marker.scale.y, marker.scale.z = size
    marker.color.r, marker.color.g, marker.color.b, marker.color.a = *colour, 1.0
    return marker
