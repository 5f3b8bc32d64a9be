"""The robot in Gazebo as a ROS node: in a Gazebo of our own, or attached to a running one."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage

from golog_executive.errors import GologError
from golog_executive.floor.flat import BASE_FRAME, Flat
from golog_executive.floor.geometry import Pose
from golog_executive.ros.graph.messages import (
    MAP_FRAME,
    ODOM_FRAME,
    floor_pose,
    pose_message,
    seconds_of,
    transform_message,
)
from golog_executive.ros.simulator.bridge import Bridge, Pace
from golog_executive.ros.simulator.gazebo_client import GazeboClient
from golog_executive.ros.simulator.interface import NODE_NAME, RobotInterface
from golog_executive.ros.simulator.process import NodeProcess, node_process
from golog_executive.ros.simulator.ros_gz_client import RosGzClient
from golog_executive.simulation.gazebo.access import RESUMED
from golog_executive.simulation.gazebo.robot import GazeboRobot
from golog_executive.simulation.gazebo.robotino import LIDAR, LIDAR_FRAME
from golog_executive.simulation.gazebo.stepped import SteppedRobot, robot_in_gazebo

_REPORT_PERIOD = 0.1
_FRAME_PAUSE = 4  # So animating takes at most a quarter of the time.
# Longer than this without odometry, and Gazebo is paused or gone.
_SILENCE = 2.0


def run_with_own_gazebo(
    flat: Flat, speed: float, ros_args: Sequence[str], *, gui: bool, navigator: bool
) -> None:
    with robot_in_gazebo(flat, gui=gui) as robot, node_process(NODE_NAME, ros_args) as process:
        process.node.get_logger().info(f"Using {robot.gazebo.server.installation}.")
        with serving(process, robot, lambda: Pace(speed), navigator=navigator):
            process.spin_until()


@contextmanager
def serving(
    process: NodeProcess, robot: SteppedRobot, pace: Callable[[], Pace], *, navigator: bool = True
) -> Iterator[None]:
    """Gazebo's time passes while the process spins."""
    body = _Body(process.node, robot)
    bridge = Bridge(process.node, robot, pace, body.catch_up)
    interface = body.offer(navigator)
    try:
        yield
    finally:
        bridge.stop()
        interface.close(process)


def run_attached(
    flat: Flat, ros_args: Sequence[str], *, navigator: bool, ros_gz: bool = False
) -> None:
    with (
        node_process(NODE_NAME, ros_args) as process,
        closing(RosGzClient(flat) if ros_gz else GazeboClient()) as gazebo,
    ):
        process.node.get_logger().info(f"Waiting for Gazebo's {gazebo.NEEDS} ...")
        body = _AttachedBody(process.node, flat, gazebo)
        if not process.spin_until(lambda: body.located and gazebo.is_connected()):
            return
        interface = body.offer(navigator)
        try:
            if process.spin_until(body.is_lost):
                raise GologError(f"Gazebo has gone: its {gazebo.NEEDS} have disappeared")
        finally:
            interface.close(process)


class _Body:
    def __init__(self, node: Node, robot: GazeboRobot) -> None:
        self._node, self._robot = node, robot
        self._interface: RobotInterface | None = None
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        frames = [
            transform_message(MAP_FRAME, ODOM_FRAME, pose_message(Pose(0, 0)), Time()),
            transform_message(BASE_FRAME, LIDAR_FRAME, pose_message(LIDAR.pose, LIDAR.z), Time()),
        ]
        node.create_publisher(TFMessage, "/tf_static", latched).publish(
            TFMessage(transforms=frames)
        )

    def offer(self, navigator: bool) -> RobotInterface:
        self._robot.describe()  # Fails now, not mid-task, if Gazebo has another world.
        self._interface = RobotInterface(
            self._node, self._robot, self.catch_up, navigator=navigator
        )
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._node.create_timer(_REPORT_PERIOD, self._interface.report, clock=steady)
        return self._interface

    def catch_up(self) -> None:
        self._robot.take_ended()
        if self._interface:
            self._interface.goals.send_results()


class _AttachedBody(_Body):
    """Its time is the odometry's, which does not wait for it."""

    def __init__(self, node: Node, flat: Flat, gazebo: GazeboClient | RosGzClient) -> None:
        super().__init__(node, GazeboRobot(flat, gazebo))
        self._gazebo = gazebo
        self._stamp: float | None = None
        self._last_heard = self._last_asked = self._next_frame = 0.0
        self._silent = False
        node.create_subscription(Odometry, "odom", self._observe, 1)

    @property
    def located(self) -> bool:
        return self._stamp is not None

    def is_lost(self) -> bool:
        now, asked_before = time.monotonic(), self._last_asked
        self._last_asked = now
        if now - asked_before > _SILENCE / 2:
            self._last_heard = now  # This process was held up, and has not listened.
        if now - self._last_heard < _SILENCE:
            return False
        if not self._gazebo.is_connected():
            return True
        if not self._silent:
            self._silent = True
            self._node.get_logger().warning(
                "Gazebo sends no odometry: it is paused, or has crashed. The robot waits."
            )
        return False

    def _observe(self, odometry: Any) -> None:
        stamp = seconds_of(odometry.header.stamp)
        if self._silent:
            self._silent = False
            self._node.get_logger().warning(RESUMED)
        if self._stamp is not None and stamp < self._stamp:
            self._robot.abort_all("Gazebo's time was set back")
            self._stamp, self._gazebo.teleported_at = None, -1.0
        if stamp > self._gazebo.teleported_at:
            elapsed = 0.0 if self._stamp is None else stamp - self._stamp
            self._stamp = self._gazebo.observed_at = stamp
            self._robot.observe(elapsed, floor_pose(odometry.pose.pose))
        # A frame is several service calls, too many for each odometry of a fast Gazebo.
        if time.monotonic() >= self._next_frame:
            began = time.monotonic()
            self._robot.animate()
            self._next_frame = began + _FRAME_PAUSE * (time.monotonic() - began)
        self.catch_up()
        self._last_heard = time.monotonic()
