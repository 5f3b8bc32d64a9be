"""What the robot needs of Gazebo, whether it reaches it directly or through ROS."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from golog_executive.simulation.gazebo.navigator import Velocity
from golog_executive.simulation.gazebo.scene import Placement

PAUSED = "Gazebo is paused. The robot waits until it runs again."
RESUMED = "Gazebo runs again."


class Scan(NamedTuple):
    age: float  # At the latest odometry.
    ranges: Sequence[float]


class Gazebo(Protocol):
    """An empty frame is the world's."""

    def drive(self, velocity: Velocity) -> None: ...

    def locate(self, name: str, frame: str = "") -> Placement: ...

    def place(self, name: str, placement: Placement, frame: str = "") -> None: ...


@runtime_checkable
class HarmonicGazebo(Gazebo, Protocol):
    def command(self, topic: str, position: float) -> None:
        """Sends a joint's motor there."""

    def grip(self, cup: str, holding: bool) -> None:
        """Makes or breaks the joint between the gripper and the cup."""

    def settle(self) -> None:
        """Waits until what has been asked for has taken effect."""

    def new_scan(self, wanted: bool) -> Scan | None:
        """Each scan at most once. While none is wanted, Gazebo can spare the work."""
