"""Steps our own Gazebo, and offers it to ROS under the names that `gazebo_ros` uses."""

from collections.abc import Callable
from typing import Any, NamedTuple

from gazebo_msgs.srv import GetEntityState, SetEntityState
from geometry_msgs.msg import Pose, Twist
from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rosgraph_msgs.msg import Clock as ClockMessage
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from golog_executive.floor.flat import BASE_FRAME
from golog_executive.floor.skills import DRIVE_TO
from golog_executive.ros.graph.messages import ODOM_FRAME, time_message, transform_message
from golog_executive.simulation.gazebo import robotino
from golog_executive.simulation.gazebo.access import PAUSED, RESUMED
from golog_executive.simulation.gazebo.harmonic import world as harmonic
from golog_executive.simulation.gazebo.navigator import Velocity
from golog_executive.simulation.gazebo.robotino import ODOMETRY_PERIOD, SCAN_PERIOD
from golog_executive.simulation.gazebo.scene import ROBOT
from golog_executive.simulation.gazebo.server import State, is_sane
from golog_executive.simulation.gazebo.stepped import DirectHarmonic, SteppedRobot

_SHORTEST_SLEEP = 1e-5


class Pace(NamedTuple):
    speed: float  # Times real time, at most.
    period: float = ODOMETRY_PERIOD
    # So many periods may pass before ROS has its turn, which costs more than a period does.
    in_a_row: int = 1


class Bridge:
    """Gazebo waits for the robot at every step, so a busy machine only slows both down."""

    def __init__(
        self, node: Node, robot: SteppedRobot, pace: Callable[[], Pace], stepped: Callable[[], None]
    ) -> None:
        self._node, self._robot, self._pace, self._stepped = node, robot, pace, stepped
        self._gazebo, self._server = robot.gazebo, robot.gazebo.server
        self._steered = self._paused = False
        self._scanned_at = 0.0
        self._clock = node.create_publisher(ClockMessage, "/clock", 10)
        self._odometry = node.create_publisher(Odometry, "odom", 1)
        self._transforms = node.create_publisher(TFMessage, "/tf", 100)
        self._scans = node.create_publisher(LaserScan, "scan", 5)
        node.create_subscription(Twist, "cmd_vel", self._steer, 1)
        node.create_service(GetEntityState, "get_entity_state", self._get)
        node.create_service(SetEntityState, "set_entity_state", self._set)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(ODOMETRY_PERIOD, self._step, clock=steady)

    def stop(self) -> None:
        self._timer.cancel()

    def _step(self) -> None:
        pace = self._pace()
        for _ in range(pace.in_a_row):
            self._robot.step(pace.period)
            if self._pace() != pace:
                break
        if self._paused != self._server.paused:
            self._paused = self._server.paused
            self._node.get_logger().warning(PAUSED if self._paused else RESUMED)
        if not self._paused:
            self._publish()
        self._stepped()
        self._set_timer()
        self._steered = False

    def _set_timer(self) -> None:
        """A base that another node steers outruns real time only while that answers each step."""
        speed, period, _ = self._pace()
        attended = self._steered or DRIVE_TO in self._robot.running
        if any(self._gazebo.velocity) and not attended:
            speed = min(speed, 1)
        sleep = round(max(period / speed, _SHORTEST_SLEEP) * 1e9)
        if sleep != self._timer.timer_period_ns:
            self._timer.timer_period_ns = sleep
            self._timer.reset()

    def _publish(self) -> None:
        stamp = time_message(self._server.time)
        self._clock.publish(ClockMessage(clock=stamp))
        if self._odometry.get_subscription_count() or self._transforms.get_subscription_count():
            self._publish_odometry(stamp)
        wanted = bool(self._scans.get_subscription_count())
        if isinstance(self._gazebo, DirectHarmonic):
            self._gazebo.use_lidar("bridge", wanted)
        if wanted and self._server.time > self._scanned_at + SCAN_PERIOD - 1e-6:
            self._publish_scan()

    def _publish_odometry(self, stamp: Any) -> None:
        state = self._server.state_of(ROBOT)
        assert state
        odometry = Odometry(child_frame_id=BASE_FRAME)
        odometry.header.frame_id, odometry.header.stamp = ODOM_FRAME, stamp
        pose, twist = odometry.pose.pose, odometry.twist.twist
        _write_state(state, pose, twist)
        twist.linear.x, twist.linear.y = state.own_velocity
        self._odometry.publish(odometry)
        transform = transform_message(ODOM_FRAME, BASE_FRAME, pose, stamp)
        self._transforms.publish(TFMessage(transforms=[transform]))

    def _publish_scan(self) -> None:
        taken_at, ranges = self._server.scan()
        # Harmonic keeps its last scan from the time when it was last watched.
        is_fresh = taken_at > max(self._scanned_at, self._server.time - 3 * SCAN_PERIOD)
        if not ranges or not is_fresh:
            return
        self._scanned_at = taken_at
        angle = harmonic.LIDAR_ANGLE if self._server.harmonic else robotino.LIDAR_ANGLE
        scan = LaserScan(
            angle_min=-angle,
            angle_max=angle,
            angle_increment=2 * angle / (len(ranges) - 1),
            range_min=robotino.LIDAR_RANGE[0],
            range_max=robotino.LIDAR_RANGE[1],
            ranges=ranges,
        )
        scan.header.frame_id, scan.header.stamp = robotino.LIDAR_FRAME, time_message(taken_at)
        self._scans.publish(scan)

    def _steer(self, twist: Any) -> None:
        velocity = Velocity(twist.linear.x, twist.linear.y, twist.angular.z)
        if not is_sane(velocity):
            self._node.get_logger().error(f"cmd_vel: stopping instead of {tuple(velocity)}")
            velocity = Velocity()
        self._gazebo.drive(velocity)
        self._steered = True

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
