"""The life of the executive's process: one thread, no tick, and a still robot at the end."""

import signal
import socket
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import rclpy

from golog_executive.ros.executive.executor import LoneExecutor
from golog_executive.ros.executive.node import ExecutiveNode
from golog_executive.ros.graph.starting import start_ros

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def run_node(ros_args: Sequence[str]) -> None:
    stop = threading.Event()
    # `ros2 launch` signals twice, so a second signal must not cut the first one's work short.
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: stop.set())
    node = start_ros(ros_args, lambda: ExecutiveNode(ros_args))
    spinner = _Spinner(node)
    try:
        with _woken_by_signals(node.wake):
            if node.get_parameter("autostart").value and not stop.is_set():
                node.start()
            spinner.spin_until(stop.is_set)
        node.wind_down()
        spinner.spin_until(lambda: node.deployment is None)
    finally:
        # Also after an error of ours, the robot must not be left driving.
        if node.deployment:
            node.deployment.abort()
        spinner.close()
        rclpy.shutdown()
        # Python's own end brings back the default handlers.
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)


class _Spinner:
    def __init__(self, node: ExecutiveNode) -> None:
        self._node = node
        self._executor = LoneExecutor(node.context)
        self._executor.add_node(node)

    def spin_until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            self._spin_once(self._node.turn())

    def close(self) -> None:
        # Humble's would wait for ever for a callback that is suspended.
        self._executor.shutdown(timeout_sec=0)
        self._node.destroy_node()

    def _spin_once(self, due: float) -> None:
        try:
            self._executor.spin_once_by(due)
        except Exception:
            if not rclpy.ok():
                raise
            # A plug-in's callback, or a reply to a client that is gone. The tasks are not harmed.
            self._node.get_logger().error(traceback.format_exc())


@contextmanager
def _woken_by_signals(wake: Callable[[], None]) -> Iterator[None]:
    """Python runs a signal's handler only once rclpy returns from waiting."""
    reader, writer = socket.socketpair()
    writer.setblocking(False)

    def relay() -> None:
        while reader.recv(1):
            wake()

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    signal.set_wakeup_fd(writer.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(-1)
        writer.close()
        thread.join()
        reader.close()
