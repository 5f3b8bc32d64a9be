"""Starts ROS in one of our processes, in a way that also works right after a `kill -9`.

A new process gets the shared-memory port of a killed one, to which the peers still send. While
both sides recreate that port, Fast DDS can delete it under its new listener, which then never
hears anything. So we receive by UDP, unless the user has configured Fast DDS.
"""

import os
import socket
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from golog_executive.errors import GologError

_PROFILE = Path(__file__).with_name("fastdds.xml")
# For Fast DDS 2 and 3. The newer one warns if the older one's variable is set.
_PROFILE_VARIABLES = {
    b"/libfastrtps.so": "FASTRTPS_DEFAULT_PROFILES_FILE",
    b"/libfastdds.so": "FASTDDS_DEFAULT_PROFILES_FILE",
}
_PROFILES_IN_WORKING_DIRECTORY = ("DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml")
# With these, peers may be out of the reach of UDP.
_TRANSPORT_VARIABLES = (
    "FASTDDS_BUILTIN_TRANSPORTS",
    "FASTDDS_ENVIRONMENT_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS2_EASY_MODE",
)
# All topics share one socket, and the usual 200 kB of it do not hold a single map.
_SOCKET_BYTES = 8_000_000

AnyNode = TypeVar("AnyNode", bound=Node)


def start_ros(ros_args: Sequence[str], create_node: Callable[[], AnyNode]) -> AnyNode:
    """The caller owns the signals, and calls `rclpy.shutdown` in the end."""
    try:
        rclpy.init(args=list(ros_args), signal_handler_options=SignalHandlerOptions.NO)
        # The middleware is loaded by now, and reads its profile when the first node is created.
        with _receiving_by_udp():
            return create_node()
    except RuntimeError as error:
        raise GologError(f"ROS cannot start with these arguments: {error}") from None


def _is_configured_by_user() -> bool:
    variables = (*_PROFILE_VARIABLES.values(), *_TRANSPORT_VARIABLES)
    return any(map(os.environ.get, variables)) or any(
        Path(name).exists() for name in _PROFILES_IN_WORKING_DIRECTORY
    )


def _loaded_libraries() -> bytes:
    try:
        return Path("/proc/self/maps").read_bytes()
    except OSError:
        return b""


@contextmanager
def _receiving_by_udp() -> Iterator[None]:
    loaded = b"" if _is_configured_by_user() else _loaded_libraries()
    variables = [name for library, name in _PROFILE_VARIABLES.items() if library in loaded]
    os.environ.update(dict.fromkeys(variables, str(_PROFILE)))
    try:
        yield
    finally:
        for name in variables:
            del os.environ[name]
    if variables:
        _widen_sockets()


def _widen_sockets() -> None:
    """Up to net.core.rmem_max. With discovery on one host, a profile's setting has no effect."""
    for path in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            if not str(path.readlink()).startswith("socket:"):
                continue
            with socket.socket(fileno=os.dup(int(path.name))) as each:
                if (each.family, each.type) == (socket.AF_INET, socket.SOCK_DGRAM):
                    each.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _SOCKET_BYTES)
