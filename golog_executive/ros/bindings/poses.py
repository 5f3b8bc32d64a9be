"""The messages that are poses, and how they become the domain's poses and back."""

from functools import reduce
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language.poses import NANOSECONDS, Pose
from golog_executive.ros.bindings.fields import FieldType
from golog_executive.ros.tf.buffers import nanoseconds

# By type: the way to the part that has the coordinates.
_CORES = {
    f"geometry_msgs/{name}": path
    for name, path in {
        **dict.fromkeys(("Pose", "Pose2D", "Point", "Point32", "Transform"), ()),
        "PoseStamped": ("pose",),
        "PoseWithCovariance": ("pose",),
        "PoseWithCovarianceStamped": ("pose", "pose"),
        "PointStamped": ("point",),
        "TransformStamped": ("transform",),
    }.items()
}
_LATEST_STAMP = 2**31 * NANOSECONDS


def is_pose(field: FieldType) -> bool:
    return field.name in _CORES


def has_header(field: FieldType) -> bool:
    return field.has("header") and field.field("header").name == "std_msgs/Header"


def stands_for_poses(field: FieldType) -> bool:
    """As a Path or a PoseArray does."""
    return field.has("poses") and is_pose(field.field("poses").element or field)


def pose_of(message: Any, field: FieldType, headers: list[Any]) -> Pose:
    """The headers are those around it, the nearest first. It takes the first with a frame."""
    core = reduce(getattr, _CORES[field.name], message)
    header = next((each for each in headers if each.frame_id), headers[0] if headers else None)
    frame, stamp = (header.frame_id, nanoseconds(header.stamp)) if header else ("", 0)
    if hasattr(core, "theta"):
        return Pose.planar(core.x, core.y, core.theta, frame)._replace(stamp=stamp)
    p, q = _position(core), _orientation(core)
    if q is None:
        return Pose(p.x, p.y, p.z, frame=frame, stamp=stamp)
    return Pose(p.x, p.y, p.z, q.x, q.y, q.z, q.w, frame, stamp)


def pose_message(pose: Pose, field: FieldType) -> Any:
    message = field.message()
    core = reduce(getattr, _CORES[field.name], message)
    if hasattr(core, "theta"):
        core.x, core.y, core.theta = float(pose.x), float(pose.y), pose.heading
        return message
    p, q = _position(core), _orientation(core)
    p.x, p.y, p.z = map(float, pose[:3])
    if q:
        q.x, q.y, q.z, q.w = map(float, pose[3:7])
    if has_header(field):
        message.header.frame_id = pose.frame
        set_stamp(message.header, pose.stamp)
    return message


def set_stamp(header: Any, stamp: int) -> None:
    if abs(stamp) >= _LATEST_STAMP:
        raise GologError(f"the stamp {stamp / NANOSECONDS:g} s does not fit a header")
    header.stamp.sec, header.stamp.nanosec = divmod(stamp, NANOSECONDS)


def _position(core: Any) -> Any:
    return getattr(core, "position", None) or getattr(core, "translation", core)


def _orientation(core: Any) -> Any:
    return getattr(core, "orientation", None) or getattr(core, "rotation", None)
