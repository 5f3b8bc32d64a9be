"""The life of a simulator's process: one node, one thread, and a clean end on a signal."""

import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from golog_executive.ros.graph.starting import start_ros

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
# Always the same: with another timeout, rclpy starts its round of callbacks anew.
_LONGEST_SLEEP = 0.05
# Time for a client to ask for its result, and for DDS to deliver it.
_FAREWELL = 0.3


class NodeProcess:
    def __init__(self, node: Node) -> None:
        self.node = node
        self.stopping = 0  # The signal that has asked for it.
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        # `ros2 launch` signals twice, so a second signal must not cut the first one's work short.
        for number in STOP_SIGNALS:
            signal.signal(number, self._stop)

    def spin_until(self, condition: Callable[[], object] = bool) -> bool:
        """False if a signal came first."""
        while not self.stopping and not condition():
            self._executor.spin_once(_LONGEST_SLEEP)
        return not self.stopping

    def spin_for_farewell(self) -> None:
        deadline = time.monotonic() + _FAREWELL
        while time.monotonic() < deadline:
            self._executor.spin_once(_LONGEST_SLEEP)

    def close(self) -> None:
        # Humble would wait for ever for the coroutine of a goal that has not ended.
        self._executor.shutdown(timeout_sec=0)
        self.node.destroy_node()

    def _stop(self, number: int, _: object) -> None:
        self.stopping = number


@contextmanager
def node_process(name: str, ros_args: Sequence[str]) -> Iterator[NodeProcess]:
    process = NodeProcess(start_ros(ros_args, lambda: Node(name)))
    try:
        yield process
    finally:
        process.close()
        rclpy.shutdown()
