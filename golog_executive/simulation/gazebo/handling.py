"""The arm's part in a skill, and Gazebo Classic's way of showing it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from golog_executive.floor.flat import Door, Flat
from golog_executive.simulation.gazebo.access import Gazebo
from golog_executive.simulation.gazebo.robotino import HELD_CUP, HOLDER_HEIGHT, arm_links
from golog_executive.simulation.gazebo.scene import DOOR, ROBOT, Placement

_LIFT = HOLDER_HEIGHT + 0.04


@dataclass(frozen=True)
class CupTransfer:
    """Between the hand and a spot on some furniture."""

    cup: str
    spot: Placement
    reach: Placement  # The spot, seen from the robot.
    grasping: bool


@dataclass(frozen=True)
class DoorOpening:
    door: Door
    angle_before: float
    reach: Placement  # Where the gripper touches the leaf, seen from the robot.

    def angle_at(self, progress: float) -> float:
        swing = self.door.open_angle - self.angle_before
        return self.angle_before + max(0.0, 2 * progress - 1) * swing


Motion = CupTransfer | DoorOpening


class Arm(ABC):
    """Progress 0 is how things were before a motion, and progress 1 is the finished skill."""

    def __init__(self) -> None:
        self.motion: Motion | None = None

    @property
    def motions(self) -> list[Motion]:
        """What these move counts as not moved yet."""
        return [self.motion] if self.motion else []

    def follow(self, progress: float, seconds: float) -> bool:
        """Whether it has kept up with the skill; or `ImpossibleError`."""
        return True

    def recover(self, seconds: float) -> bool:
        """Goes on undoing a motion that was cut short. Whether that is still under way."""
        return False

    def animate(self, progress: float, fluent: bool) -> None:  # noqa: B027
        """No outcome depends on this."""

    def let_go(self, cup: str) -> None:  # noqa: B027
        """A person is about to take this cup."""

    @abstractmethod
    def end(self, succeeded: bool) -> None: ...

    @abstractmethod
    def reset(self) -> None:
        """Rests the arm, frees every cup and shuts the door."""


class PlacedArm(Arm):
    """Arm, cup and door are placed, not pushed: no grasp is simulated."""

    def __init__(self, flat: Flat, gazebo: Gazebo) -> None:
        super().__init__()
        self._door, self._gazebo = flat.door, gazebo

    def animate(self, progress: float, fluent: bool) -> None:
        if self.motion:
            self._show(self.motion, progress, fluent)

    def end(self, succeeded: bool) -> None:
        motion, self.motion = self.motion, None
        if motion:
            self._show(motion, float(succeeded), fluent=False)

    def reset(self) -> None:
        self._place_arm(HELD_CUP)
        if self._door:
            self._place_door(self._door, 0.0)

    def _show(self, motion: Motion, progress: float, fluent: bool) -> None:
        """Between frames that are not `fluent` a cup would fall, so it waits in the holder."""
        grip = _grip_at(progress, motion.reach)
        self._place_arm(grip)
        if isinstance(motion, DoorOpening):
            self._place_door(motion.door, motion.angle_at(progress))
        elif (progress > 0.5) == motion.grasping:
            self._gazebo.place(motion.cup, grip if fluent else HELD_CUP, ROBOT)
        else:
            self._gazebo.place(motion.cup, motion.spot)

    def _place_arm(self, grip: Placement) -> None:
        for name, placement in arm_links(grip).items():
            self._gazebo.place(f"{ROBOT}::{name}", placement, ROBOT)

    def _place_door(self, door: Door, angle: float) -> None:
        self._gazebo.place(DOOR, Placement(*door.hinge.point, 0.0, door.hinge.heading + angle))


def _grip_at(progress: float, target: Placement) -> Placement:
    """The gripper rises, moves over the target, is down on it at half time, and returns."""
    height = max(HELD_CUP.z, target.z) + _LIFT
    stops = [HELD_CUP, HELD_CUP._replace(z=height), target._replace(z=height), target]
    position = (1 - abs(2 * progress - 1)) * (len(stops) - 1)
    index = min(int(position), len(stops) - 2)
    ends = zip(stops[index][:3], stops[index + 1][:3], strict=True)
    x, y, z = (start + (position - index) * (end - start) for start, end in ends)
    return Placement(x, y, z, math.atan2(y, x))
