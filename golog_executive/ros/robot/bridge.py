"""Offers our own Gazebo to ROS under the names that `gazebo_ros` uses."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gazebo_msgs.srv import GetEntityState, SetEntityState
from geometry_msgs.msg import Pose, Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from golog_executive.errors import GologError
from golog_executive.ros.robot.poses import ODOM_FRAME, time_message, transform_message
from golog_executive.simulation.flat import BASE_FRAME
from golog_executive.simulation.gazebo import robotino
from golog_executive.simulation.gazebo.navigator import Velocity
from golog_executive.simulation.gazebo.robotino import ODOMETRY_PERIOD, SCAN_PERIOD
from golog_executive.simulation.gazebo.scene import ROBOT
from golog_executive.simulation.gazebo.server import GazeboServer, State, is_sane


class Bridge:
    def __init__(self, server: GazeboServer, speed: float) -> None:
        self.failure: GologError | None = None
        self._server, self._speed = server, speed
        self._velocity, self._steered = Velocity(), False
        self._closing = threading.Event()
        self._node = node = Node("gazebo_bridge", start_parameter_services=False)
        self._clock = node.create_publisher(Clock, "/clock", 10)
        self._odometry = node.create_publisher(Odometry, "odom", 1)
        self._transforms = node.create_publisher(TFMessage, "/tf", 100)
        self._scans = node.create_publisher(LaserScan, "scan", 5)
        node.create_subscription(Twist, "cmd_vel", self._steer, 1)
        node.create_service(GetEntityState, "get_entity_state", self._get)
        node.create_service(SetEntityState, "set_entity_state", self._set)

    @contextmanager
    def running(self) -> Iterator["Bridge"]:
        thread = threading.Thread(target=self._run, name="gazebo_bridge")
        thread.start()
        try:
            yield self
        finally:
            self._closing.set()
            thread.join()

    def _run(self) -> None:
        executor = SingleThreadedExecutor()
        executor.add_node(self._node)
        try:
            steps = 0
            while not self._closing.is_set():
                began = time.monotonic()
                self._step(scan=steps % round(SCAN_PERIOD / ODOMETRY_PERIOD) == 0)
                steps += 1
                executor.spin_once(0)
                while (wait := began + self._period() - time.monotonic()) > 0:
                    executor.spin_once(min(wait, ODOMETRY_PERIOD))
                    if self._closing.is_set():
                        return
        except GologError as error:
            self.failure = error
        finally:
            executor.shutdown(timeout_sec=0)
            self._node.destroy_node()

    def _period(self) -> float:
        """A moving base outruns real time only while its controller answers each odometry."""
        unattended = any(self._velocity) and not self._steered
        return ODOMETRY_PERIOD / (min(self._speed, 1) if unattended else self._speed)

    def _step(self, scan: bool) -> None:
        self._server.step(ODOMETRY_PERIOD, self._velocity)
        self._steered = False
        stamp, state = time_message(self._server.time), self._server.state_of(ROBOT)
        assert state
        self._clock.publish(Clock(clock=stamp))
        odometry = Odometry(child_frame_id=BASE_FRAME)
        odometry.header.frame_id, odometry.header.stamp = ODOM_FRAME, stamp
        pose, twist = odometry.pose.pose, odometry.twist.twist
        _write_state(state, pose, twist)
        twist.linear.x, twist.linear.y = state.own_velocity
        self._odometry.publish(odometry)
        if self._transforms.get_subscription_count():
            transform = transform_message(ODOM_FRAME, BASE_FRAME, pose, stamp)
            self._transforms.publish(TFMessage(transforms=[transform]))
        if scan and self._scans.get_subscription_count():
            self._publish_scan(stamp)

    def _publish_scan(self, stamp: Any) -> None:
        scan = LaserScan(
            angle_min=-robotino.LIDAR_ANGLE,
            angle_max=robotino.LIDAR_ANGLE,
            angle_increment=2 * robotino.LIDAR_ANGLE / (robotino.LIDAR_RAYS - 1),
            range_min=robotino.LIDAR_RANGE[0],
            range_max=robotino.LIDAR_RANGE[1],
            ranges=self._server.scan(),
        )
        scan.header.frame_id, scan.header.stamp = robotino.LIDAR_FRAME, stamp
        if scan.ranges:
            self._scans.publish(scan)

    def _steer(self, twist: Any) -> None:
        velocity = Velocity(twist.linear.x, twist.linear.y, twist.angular.z)
        if not is_sane(velocity):
            self._node.get_logger().error(f"cmd_vel: stopping instead of {tuple(velocity)}")
            velocity = Velocity()
        self._velocity, self._steered = velocity, True

    def _get(self, request: Any, response: Any) -> Any:
        response.header.stamp = time_message(self._server.time)
        response.header.frame_id = request.reference_frame
        if state := self._server.state_of(request.name, request.reference_frame):
            _write_state(state, response.state.pose, response.state.twist)
            response.success = True
        return response

    def _set(self, request: Any, response: Any) -> Any:
        wanted = request.state
        parts = _parts(wanted.pose, wanted.twist)
        state = State(*([getattr(part, axis) for axis in axes] for part, axes in parts))
        response.success = self._server.set_state(wanted.name, state, wanted.reference_frame)
        return response


def _parts(pose: Pose, twist: Twist) -> list[tuple[Any, str]]:
    """The messages' fields, in the order of a `State`."""
    axes = "xyz"
    return [
        (pose.position, axes),
        (pose.orientation, "xyzw"),
        (twist.linear, axes),
        (twist.angular, axes),
    ]


def _write_state(state: State, pose: Pose, twist: Twist) -> None:
    for (part, axes), numbers in zip(_parts(pose, twist), state, strict=True):
        for axis, number in zip(axes, numbers, strict=True):
            setattr(part, axis, number)
