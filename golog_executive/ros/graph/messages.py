"""Poses and times, to and from ROS messages."""

from typing import Any

from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import TransformStamped

from golog_executive.floor.geometry import Pose, heading_of, quaternion_of
from golog_executive.language import poses

MAP_FRAME = "map"
ODOM_FRAME = "odom"


def pose_message(pose: Pose, height: float = 0.0) -> Any:
    message = PoseMessage()
    position, orientation = message.position, message.orientation
    position.x, position.y, position.z = float(pose.x), float(pose.y), float(height)
    _, _, orientation.z, orientation.w = quaternion_of(pose.heading)
    return message


def fill_pose(message: Any, pose: poses.Pose) -> None:
    at, turn = message.position, message.orientation
    at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w = map(float, pose[:7])
    # A goal that means no orientation leaves it at zero, which RViz would refuse.
    if not any(pose[3:7]):
        turn.w = 1.0


def floor_pose(message: Any) -> Pose:
    q = message.orientation
    return Pose(message.position.x, message.position.y, heading_of(q.x, q.y, q.z, q.w))


def transform_message(parent: str, child: str, pose: Any, stamp: Any) -> Any:
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, stamp
    shift, position = message.transform.translation, pose.position
    shift.x, shift.y, shift.z = position.x, position.y, position.z
    message.transform.rotation = pose.orientation
    return message


def time_message(seconds: float) -> Any:
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def duration_message(seconds: float) -> Any:
    time = time_message(seconds)
    return Duration(sec=time.sec, nanosec=time.nanosec)


def seconds_of(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)
