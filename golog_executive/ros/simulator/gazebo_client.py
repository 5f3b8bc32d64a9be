"""Reaches Gazebo Classic through the topics and services of `gazebo_ros`."""

from typing import Any

from gazebo_msgs.srv import GetEntityState, SetEntityState
from geometry_msgs.msg import Twist
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from golog_executive.errors import GologError
from golog_executive.ros.graph.messages import floor_pose, pose_message, seconds_of
from golog_executive.simulation.gazebo.navigator import Velocity
from golog_executive.simulation.gazebo.scene import ROBOT, Placement

_PATIENCE = 3.0
# A service that was just discovered may lose its first reply. All our requests can be repeated.
_ATTEMPTS = 3


class RosClient:
    """Its calls block. It has a node and an executor of its own, so callbacks may use it."""

    def __init__(self) -> None:
        self.teleported_at = -1.0  # Odometry up to this time shows the robot's old pose.
        self.observed_at = 0.0  # The time of the odometry that the robot is acting on.
        self._node = Node("gazebo_client", start_parameter_services=False)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._velocities = self._node.create_publisher(Twist, "cmd_vel", 1)

    def drive(self, velocity: Velocity) -> None:
        twist = Twist()
        twist.linear.x, twist.linear.y, twist.angular.z = velocity
        self._velocities.publish(twist)

    def close(self) -> None:
        self._executor.shutdown(timeout_sec=0)
        self._node.destroy_node()


class GazeboClient(RosClient):
    NEEDS = "odom, cmd_vel and entity states"

    def __init__(self) -> None:
        super().__init__()
        self._get = self._node.create_client(GetEntityState, "get_entity_state")
        self._set = self._node.create_client(SetEntityState, "set_entity_state")

    def is_connected(self) -> bool:
        listening = self._velocities.get_subscription_count()
        return bool(listening and self._get.service_is_ready() and self._set.service_is_ready())

    def locate(self, name: str, frame: str = "") -> Placement:
        pose = self._state_of(name, frame).state.pose
        x, y, heading = floor_pose(pose)
        return Placement(x, y, pose.position.z, heading)

    def place(self, name: str, placement: Placement, frame: str = "") -> None:
        request = SetEntityState.Request()
        request.state.name, request.state.reference_frame = name, frame
        request.state.pose = pose_message(placement.pose, placement.z)
        self._call(self._set, request, name)
        if name == ROBOT:
            self.teleported_at = seconds_of(self._state_of(ROBOT).header.stamp)

    def _state_of(self, name: str, frame: str = "") -> Any:
        return self._call(self._get, GetEntityState.Request(name=name, reference_frame=frame), name)

    def _call(self, service: Any, request: Any, name: str) -> Any:
        for _ in range(_ATTEMPTS):
            reply = service.call_async(request)
            self._executor.spin_until_future_complete(reply, _PATIENCE)
            if not reply.done():
                service.remove_pending_request(reply)
            elif reply.result().success:
                return reply.result()
            else:
                raise GologError(f"Gazebo has no '{name}'. Did it load the world of this --world?")
        raise GologError(f"Gazebo does not answer on {service.srv_name}")
