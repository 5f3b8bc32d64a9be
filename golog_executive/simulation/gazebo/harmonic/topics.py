"""Which of the world's topics `ros_gz_bridge` carries, and under which names."""

import yaml

from golog_executive.floor.flat import Flat
from golog_executive.simulation.gazebo.harmonic.world import (
    ARM_MOTORS,
    HINGE,
    grip_topic,
    movable_models,
)
from golog_executive.simulation.gazebo.scene import cups_at_start

POSES = "gazebo/poses"
_TO_ROS, _TO_GAZEBO = "GZ_TO_ROS", "ROS_TO_GZ"


def ros_topic(command_topic: str) -> str:
    return f"gazebo{command_topic}"


def motor_topics(flat: Flat) -> list[str]:
    return [*ARM_MOTORS, *([HINGE] if flat.door else [])]


def grip_topics(flat: Flat) -> list[str]:
    return [grip_topic(cup, holding) for cup in cups_at_start(flat) for holding in (True, False)]


def bridge_text(flat: Flat) -> str:
    """The bridge's `config_file`."""
    rows = [
        ("/clock", "/clock", "rosgraph_msgs/msg/Clock", "Clock", _TO_ROS),
        ("odom", "/odom", "nav_msgs/msg/Odometry", "Odometry", _TO_ROS),
        ("/tf", "/tf", "tf2_msgs/msg/TFMessage", "Pose_V", _TO_ROS),
        ("scan", "/scan", "sensor_msgs/msg/LaserScan", "LaserScan", _TO_ROS),
        ("cmd_vel", "/cmd_vel", "geometry_msgs/msg/Twist", "Twist", _TO_GAZEBO),
    ]
    rows += [
        (POSES, f"/model/{model}/pose", "tf2_msgs/msg/TFMessage", "Pose_V", _TO_ROS)
        for model in movable_models(flat)
    ]
    for topics, ros_type, gz_type in (
        (motor_topics(flat), "std_msgs/msg/Float64", "Double"),
        (grip_topics(flat), "std_msgs/msg/Empty", "Empty"),
    ):
        rows += [(ros_topic(topic), topic, ros_type, gz_type, _TO_GAZEBO) for topic in topics]
    entries = [
        {
            "ros_topic_name": ros_name,
            "gz_topic_name": gz_name,
            "ros_type_name": ros_type,
            "gz_type_name": f"gz.msgs.{gz_type}",
            "direction": direction,
        }
        for ros_name, gz_name, ros_type, gz_type, direction in rows
    ]
    return yaml.safe_dump(entries, sort_keys=False)
