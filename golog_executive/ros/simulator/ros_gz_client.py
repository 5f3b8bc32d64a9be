"""Reaches Gazebo Harmonic through the topics of `ros_gz_bridge`."""

import math
import subprocess
import time
from typing import Any

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Empty, Float64
from tf2_msgs.msg import TFMessage

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.floor.geometry import heading_of, quaternion_of
from golog_executive.ros.graph.messages import seconds_of
from golog_executive.ros.simulator.gazebo_client import RosClient
from golog_executive.simulation.gazebo.access import Scan
from golog_executive.simulation.gazebo.harmonic import topics
from golog_executive.simulation.gazebo.harmonic.world import grip_topic, movable_models
from golog_executive.simulation.gazebo.scene import ROBOT, WORLD, Placement, cups_at_start
from golog_executive.simulation.routes import ImpossibleError

# In Gazebo's seconds.
_REPEAT_PERIOD = 0.5
_WARM_UP = 1.5
_SETTLING_TIME = 0.2
# In the wall clock's.
_PATIENCE = 5.0


class RosGzClient(RosClient):
    """Gazebo drops commands until it has discovered the bridge, so all are repeated."""

    NEEDS = "odom, scan, poses and command topics"

    def __init__(self, flat: Flat) -> None:
        super().__init__()
        node = self._node
        self._models = movable_models(flat)
        self._publishers = {
            topic: node.create_publisher(kind, topics.ros_topic(topic), 10)
            for kind, names in ((Float64, topics.motor_topics), (Empty, topics.grip_topics))
            for topic in names(flat)
        }
        self._positions = dict.fromkeys(topics.motor_topics(flat), 0.0)
        # Harmonic starts with every cup joined to the gripper.
        self._holding = dict.fromkeys(cups_at_start(flat), False)
        self._poses: dict[str, Placement] = {}
        self._scan: Any = None
        self._time = self._repeated_at = 0.0
        self._scanned_at = self._complete_since = math.inf
        self._received = 0
        node.create_subscription(TFMessage, topics.POSES, self._on_poses, 2 * len(self._models))
        node.create_subscription(LaserScan, "scan", self._on_scan, qos_profile_sensor_data)

    def is_connected(self) -> bool:
        self._catch_up()
        publishers = [self._velocities, *self._publishers.values()]
        heard = self._scan is not None and all(name in self._poses for name in self._models)
        if not heard or not all(each.get_subscription_count() for each in publishers):
            return False
        self._complete_since = min(self._complete_since, self._time)
        return self._time >= self._complete_since + _WARM_UP

    def locate(self, name: str, frame: str = "") -> Placement:
        self._catch_up()
        if name not in self._poses:
            raise GologError(f"Gazebo has no '{name}'. Did it load the world of this --world?")
        found = self._poses[name]
        # A link's pose comes relative to its model, and a model's relative to the world.
        if not frame or name.startswith(f"{frame}::"):
            return found
        origin = self._poses[frame]
        x, y = origin.pose.to_local(found.pose.point)
        return Placement(x, y, found.z - origin.z, found.heading - origin.heading)

    def place(self, name: str, placement: Placement, frame: str = "") -> None:
        """By Gazebo's own command, since the bridge has this service only in late releases."""
        assert not frame
        x, y, z, heading = placement
        _, _, sine, cosine = quaternion_of(heading)
        pose = f"position {{x: {x} y: {y} z: {z}}} orientation {{z: {sine} w: {cosine}}}"
        command = ["gz", "service", "--service", f"/world/{WORLD}/set_pose"]
        command += ["--reqtype", "gz.msgs.Pose", "--reptype", "gz.msgs.Boolean"]
        command += ["--timeout", f"{_PATIENCE * 1000:.0f}", "--req", f'name: "{name}" {pose}']
        try:
            reply = subprocess.run(command, capture_output=True, text=True, check=False)
        except OSError as error:
            raise ImpossibleError(f"cannot run `gz service`: {error.strerror}") from None
        if "data: true" not in reply.stdout:
            raise ImpossibleError(f"Gazebo did not move '{name}'. {reply.stderr}".strip())
        self.settle()
        if name == ROBOT:
            self.teleported_at = self._time

    def command(self, topic: str, position: float) -> None:
        self._positions[topic] = position
        self._publishers[topic].publish(Float64(data=float(position)))

    def grip(self, cup: str, holding: bool) -> None:
        self._holding[cup] = holding
        self._publishers[grip_topic(cup, holding)].publish(Empty())

    def settle(self) -> None:
        self._catch_up()
        until, deadline = self._time + _SETTLING_TIME, time.monotonic() + _PATIENCE
        while self._time < until:
            if time.monotonic() > deadline:
                raise ImpossibleError("Gazebo is paused, or has crashed")
            self._executor.spin_once(0.05)

    def new_scan(self, wanted: bool) -> Scan | None:
        self._catch_up()
        if not wanted or self._scan is None:
            return None
        taken_at = seconds_of(self._scan.header.stamp)
        if taken_at == self._scanned_at or taken_at > self.observed_at:
            return None
        self._scanned_at = taken_at
        return Scan(self.observed_at - taken_at, self._scan.ranges)

    def _catch_up(self) -> None:
        # With a limit, because a fast Gazebo could keep it busy for ever.
        for _ in range(3 * len(self._models) + qos_profile_sensor_data.depth):
            before = self._received
            self._executor.spin_once(0)
            if self._received == before:
                break
        if abs(self._time - self._repeated_at) >= _REPEAT_PERIOD:
            self._repeated_at = self._time
            for topic, position in self._positions.items():
                self.command(topic, position)
            for cup, holding in self._holding.items():
                self.grip(cup, holding)

    def _on_poses(self, message: Any) -> None:
        self._received += 1
        for each in message.transforms:
            at, q = each.transform.translation, each.transform.rotation
            name = each.child_frame_id.replace("/", "::")
            self._poses[name] = Placement(at.x, at.y, at.z, heading_of(q.x, q.y, q.z, q.w))
            self._time = seconds_of(each.header.stamp)

    def _on_scan(self, scan: Any) -> None:
        self._received += 1
        self._scan = scan
