"""Puts a message together. Headers above a position get a frame: without one it means nothing."""

from collections.abc import Sequence
from functools import cache, reduce
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.poses import Pose
from golog_executive.ros.bindings.fields import FieldType, message_type
from golog_executive.ros.bindings.poses import set_stamp

_POSITIONS = ("geometry_msgs/Point", "geometry_msgs/Point32", "geometry_msgs/Pose2D")
# These are nothing but a position, so they need a frame whichever field is filled.
_STAMPED = ("PoseStamped", "PointStamped")


class Content(NamedTuple):
    path: list[str]
    value: Any
    # The poses in it that have a frame, and no header to hold it.
    poses: list[Pose]


def assemble(
    target: FieldType, contents: Sequence[Content], loose: list[Pose], default: str
) -> Any:
    """Poses for which this message has no header are added to `loose`."""
    message = target.message()
    for path, value, _ in contents:
        try:
            setattr(reduce(getattr, path[:-1], message), path[-1], value)
        except (AssertionError, TypeError, ValueError) as error:
            # Where ROS checks fields, it may be stricter than we are.
            raise GologError(f"ROS refuses this value: {error}") from None
    for path, _, poses in contents:
        if poses and not _hand_to_header(message, path, poses, contents):
            loose.extend(poses)
    for path in [each.path for each in contents] or [[]]:
        _give_frames(message, path, default)
    return message


def _hand_to_header(
    message: Any, path: list[str], poses: list[Pose], contents: Sequence[Content]
) -> bool:
    """To the nearest one above the field, if there is any."""
    for above in (path[:length] for length in reversed(range(len(path)))):
        owner = reduce(getattr, above, message)
        if (frame := _frame(owner)) is None:
            continue
        owner.header.frame_id = frame = frame or poses[0].frame
        if other := next((p for p in poses if p.frame.lstrip("/") != frame.lstrip("/")), None):
            raise GologError(
                f"{other} is in the frame `{other.frame}`, and the header above it in `{frame}`; "
                "`send_in` brings all poses into one frame"
            )
        given = ([*above, "header"], [*above, "header", "stamp"])
        if not any(
            each.path == given[0] or each.path[: len(given[1])] == given[1] for each in contents
        ):
            set_stamp(owner.header, max(each.stamp for each in poses))
        return True
    return False


def _give_frames(message: Any, path: list[str], default: str) -> None:
    """For the message, and those inside it on the way to a field that was filled.

    A header that names no frame takes that of the positions below it, or else the default.
    """
    inner = getattr(message, path[0]) if path else None
    if len(path) > 1:
        _give_frames(inner, path[1:], default)
    if _frame(message) != "":
        return
    if type(message).__name__ in _STAMPED or (
        path and _leads_to_position(message.__class__, path[0])
    ):
        below = inner if isinstance(inner, list) else [inner]
        message.header.frame_id = next(filter(None, map(_frame, below)), default)


def _frame(message: Any) -> str | None:
    return getattr(getattr(message, "header", None), "frame_id", None)


@cache
def _leads_to_position(message: Any, name: str) -> bool:
    field: FieldType = message_type(message).field(name)
    field = field.element or field
    if field.name in _POSITIONS:
        return True
    names = field.message.get_fields_and_field_types() if field.message else ()
    return any(_leads_to_position(field.message, each) for each in names)
