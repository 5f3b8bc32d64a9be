"""`golog eval --ros`: the executive's node commands the robot in Gazebo, over DDS."""

from contextlib import AbstractContextManager

from golog_executive.floor.flat import Flat
from golog_executive.interfaces import ensure_ros
from golog_executive.simulation.evaluation.study import Trial


def trials_over_ros(flat: Flat) -> AbstractContextManager[Trial]:
    """It may be the first that a worker process has to do with ROS."""
    ensure_ros("nav2_msgs", "gazebo_msgs", "tf2_msgs")
    from golog_executive.ros.evaluation.stack import running_stack

    return running_stack(flat)
