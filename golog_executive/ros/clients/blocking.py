"""A client of a running executive, for programs that do one thing after another."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from golog_executive.errors import GologError
from golog_executive.ros.graph.endpoints import quality
from golog_executive.ros.graph.starting import start_ros

_LONGEST_SLEEP = 0.05
_REPEAT_INTERVAL = 2.0


class BlockingClient:
    """Its callbacks run only while one of its methods waits."""

    def __init__(self, node: Node, patience: float) -> None:
        self.node, self.patience = node, patience
        # Called while waiting; it may raise to end the wait.
        self.while_waiting: Callable[[], None] = lambda: None
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._clients: dict[str, Any] = {}
        self._publishers: dict[str, Any] = {}

    def wait(self, condition: Callable[[], object], seconds: float = math.inf) -> bool:
        deadline = monotonic() + seconds
        while not condition():
            if monotonic() > deadline:
                return False
            self.while_waiting()
            self._executor.spin_once(_LONGEST_SLEEP)
        return True

    def require(self, condition: Callable[[], object], what: str) -> None:
        if not self.wait(condition, self.patience):
            domain = self.node.context.get_domain_id()
            raise GologError(
                f"waited {self.patience:g} s in vain for {what}; "
                f"is the node running, under that name and with ROS_DOMAIN_ID={domain}? "
                f"{discovery_hint()}".rstrip()
            )

    def service(self, interface: Any, name: str) -> Any:
        if name not in self._clients:
            self._clients[name] = self.node.create_client(interface, name)
        return self._clients[name]

    def call(self, interface: Any, service: str, /, **fields: Any) -> Any:
        client, resolved = self.service(interface, service), self.node.resolve_service_name(service)
        self.require(client.service_is_ready, f"the service {resolved}")
        response = client.call_async(interface.Request(**fields))
        self.require(response.done, f"a reply from {resolved}")
        return response.result()

    def insist(self, interface: Any, service: str, /, **fields: Any) -> Any:
        """For a request that may be repeated. DDS can drop the first reply to a new client."""
        client, resolved = self.service(interface, service), self.node.resolve_service_name(service)
        self.require(client.service_is_ready, f"the service {resolved}")
        responses, deadline = [], monotonic() + self.patience
        while monotonic() < deadline:
            responses.append(client.call_async(interface.Request(**fields)))
            if self.wait(lambda: any(each.done() for each in responses), _REPEAT_INTERVAL):
                return next(each.result() for each in responses if each.done())
        raise GologError(f"waited {self.patience:g} s in vain for a reply from {resolved}")

    def publish(self, topic: str, message: Any) -> None:
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(type(message), topic, 100)
        self.require(self._publishers[topic].get_subscription_count, f"a subscriber to {topic}")
        self._publishers[topic].publish(message)

    def listen(
        self, interface: Any, topic: str, callback: Callable[[Any], object], depth: int = 1000
    ) -> None:
        """For the executive's topics, which keep their latest messages for newcomers."""
        self.node.create_subscription(interface, topic, callback, quality(depth, latched=True))

    def close(self) -> None:
        self._executor.shutdown(timeout_sec=0)
        self.node.destroy_node()


def uses_zenoh() -> bool:
    return "zenoh" in os.environ.get("RMW_IMPLEMENTATION", "")


def discovery_hint() -> str:
    """What else keeps two processes from finding each other in this set-up."""
    if uses_zenoh():
        return "rmw_zenoh needs its router to be running: ros2 run rmw_zenoh_cpp rmw_zenohd"
    if os.environ.get("ROS_DISTRO") == "humble":
        return "On Humble, both sides need the same ROS_LOCALHOST_ONLY; `golog demo` sets it to 1."
    return ""


@contextmanager
def blocking_client(
    name: str, patience: float, ros_args: Sequence[str] = ()
) -> Iterator[BlockingClient]:
    node = start_ros(ros_args, lambda: Node(name, start_parameter_services=False))
    client = BlockingClient(node, patience)
    try:
        yield client
    finally:
        client.close()
        rclpy.shutdown()
