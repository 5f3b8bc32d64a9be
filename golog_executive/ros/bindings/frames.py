"""Gives a frame to the headers above a position, since without one it means nothing."""

from functools import cache
from typing import Any

from golog_executive.ros.bindings.fields import FieldType, message_type

_POSITIONS = ("geometry_msgs/Point", "geometry_msgs/Point32", "geometry_msgs/Pose2D")
# These are nothing but a position, so they need a frame whichever field is filled.
_STAMPED = ("PoseStamped", "PointStamped")


def give_frames(message: Any, path: list[str], default: str) -> None:
    """For the message, and those inside it on the way to a field that was filled.

    A header that names no frame takes that of the positions below it, or else the default.
    """
    inner = getattr(message, path[0]) if path else None
    if len(path) > 1:
        give_frames(inner, path[1:], default)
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
