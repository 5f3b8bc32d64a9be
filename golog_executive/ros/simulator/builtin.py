"""The built-in robot as a ROS node. Its time follows the wall clock, at a chosen speed."""

import math
import time
from collections.abc import Sequence
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rosgraph_msgs.msg import Clock as ClockMessage

from golog_executive.floor.flat import BASE_FRAME, Flat
from golog_executive.floor.geometry import shortest_turn
from golog_executive.ros.graph.messages import ODOM_FRAME, pose_message, time_message
from golog_executive.ros.simulator.interface import NODE_NAME, RobotInterface
from golog_executive.ros.simulator.process import node_process
from golog_executive.simulation.virtual_robot import VirtualRobot

_REPORT_PERIOD = 0.05
_SHORTEST_SLEEP = 1e-4


def run_builtin(flat: Flat, speed: float, ros_args: Sequence[str], *, clock: bool) -> None:
    with node_process(NODE_NAME, ros_args) as process:
        interface = _BuiltinRobot(process.node, VirtualRobot(flat), speed, clock).interface
        process.spin_until()
        interface.close(process)


class _BuiltinRobot:
    def __init__(self, node: Node, robot: VirtualRobot, speed: float, clock: bool) -> None:
        self._node, self._robot, self._speed = node, robot, speed
        self._began = time.monotonic()
        self._odometry = node.create_publisher(Odometry, "odom", 10)
        self._clock = node.create_publisher(ClockMessage, "/clock", 10) if clock else None
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        node.create_timer(_REPORT_PERIOD, self._report, clock=steady)
        # Rings when the next activity ends, so that a result never waits for the next report.
        self._alarm = node.create_timer(_REPORT_PERIOD, self._catch_up, clock=steady)
        self.interface = RobotInterface(node, robot, self._catch_up)

    def _catch_up(self) -> None:
        present = (time.monotonic() - self._began) * self._speed
        self._robot.advance(max(0.0, present - self._robot.now))
        if self._clock:
            self._clock.publish(ClockMessage(clock=time_message(self._robot.now)))
        self.interface.goals.send_results()
        sleep = self._robot.time_to_next_end() / self._speed
        if sleep < 2 * _REPORT_PERIOD:
            self._alarm.timer_period_ns = math.ceil(max(sleep, _SHORTEST_SLEEP) * 1e9)
            self._alarm.reset()
        else:
            self._alarm.cancel()

    def _report(self) -> None:
        self._catch_up()
        self._odometry.publish(self._odometry_message())
        self.interface.report()

    def _odometry_message(self) -> Any:
        robot = self._robot
        message = Odometry(child_frame_id=BASE_FRAME)
        message.header.frame_id = ODOM_FRAME
        now = time_message(robot.now) if self._clock else self._node.get_clock().now().to_msg()
        message.header.stamp = now
        message.pose.pose = pose_message(robot.pose)
        moment = 0.01
        soon, twist = robot.pose_after(moment), message.twist.twist
        twist.linear.x, twist.linear.y = (way / moment for way in robot.pose.to_local(soon.point))
        twist.angular.z = shortest_turn(robot.pose.heading, soon.heading) / moment
        return message
