"""An arm that motors move. A joint holds the cup, and physics decides where it comes to rest."""

import math
from typing import NamedTuple

from golog_executive.floor.flat import Flat
from golog_executive.floor.geometry import shortest_turn
from golog_executive.simulation.gazebo.access import HarmonicGazebo
from golog_executive.simulation.gazebo.handling import Arm, CupTransfer, DoorOpening, Motion
from golog_executive.simulation.gazebo.harmonic.world import CARRIAGE, COLUMN, GRIPPER, HINGE
from golog_executive.simulation.gazebo.robotino import HELD_CUP
from golog_executive.simulation.gazebo.scene import (
    CUP_HEIGHT,
    DOOR,
    ROBOT,
    Placement,
    cups_at_start,
)
from golog_executive.simulation.routes import ImpossibleError

_LIFT = CUP_HEIGHT + 0.03  # Clear of the other cups.
_HOVER = 0.003  # The gripper stays this far above a surface, so that it never presses on it.
_PAUSE = 0.1  # The share of a motion that is spent standing, at the target and again at the end.
_CLOSE_ENOUGH = 0.015
_DOOR_CLOSE_ENOUGH = 0.03
_SHORTEST_MOTION = 3.0  # In less time the motors would cut corners.
_STUCK_AFTER = 5.0
_SETTLING_ROUNDS = 100


class _Joints(NamedTuple):
    turn: float = 0.0
    lift: float = 0.0
    extension: float = 0.0


class JointedArm(Arm):
    """A motion that is cut short runs backwards, which puts cup and door back as they were."""

    def __init__(self, flat: Flat, gazebo: HarmonicGazebo) -> None:
        super().__init__()
        self._flat, self._gazebo = flat, gazebo
        self._undoing: Motion | None = None
        self._progress = self._waited = 0.0
        self._past_target = self._cup_taken = False

    @property
    def motions(self) -> list[Motion]:
        undoing = self._undoing
        # A cup that the returning gripper does not hold is wherever Gazebo shows it.
        empty = isinstance(undoing, CupTransfer) and undoing.grasping and not self._past_target
        moving = [undoing] if undoing and not empty and not self._cup_taken else []
        return [*moving, *super().motions]

    def follow(self, progress: float, seconds: float) -> bool:
        assert self.motion
        feasible = min(progress, self._progress + seconds / _SHORTEST_MOTION)
        return self._move(self.motion, feasible, seconds) and feasible == progress

    def recover(self, seconds: float) -> bool:
        if self._undoing:
            progress = max(0.0, self._progress - seconds / _SHORTEST_MOTION)
            try:
                if self._move(self._undoing, progress, seconds) and not progress:
                    self._stop()
            except ImpossibleError:
                self._stop()
        return self._undoing is not None

    def end(self, succeeded: bool) -> None:
        motion, self.motion = self.motion, None
        if succeeded:
            self._stop()
        elif not self._undoing and self._progress:
            self._undoing, self._waited = motion, 0.0

    def let_go(self, cup: str) -> None:
        if isinstance(self._undoing, CupTransfer) and self._undoing.cup == cup:
            self._cup_taken = True
            self._gazebo.grip(cup, False)
            self._gazebo.settle()

    def reset(self) -> None:
        self._stop()
        for cup in cups_at_start(self._flat):
            self._gazebo.grip(cup, False)
        if self._flat.door:
            self._gazebo.command(HINGE, 0.0)
        for _ in range(_SETTLING_ROUNDS):
            self._gazebo.settle()
            if self._is_at(HELD_CUP) and self._is_door_at(0.0):
                return

    def _stop(self) -> None:
        self._undoing, self._progress, self._waited = None, 0.0, 0.0
        self._past_target = self._cup_taken = False
        self._aim(_Joints())

    def _move(self, motion: Motion, progress: float, seconds: float) -> bool:
        """It passes the target, and reaches either end, only once Gazebo shows it there."""
        if (progress < 0.5) if self._past_target else (progress > 0.5):
            self._progress = 0.5
            self._command(motion, 0.5)
            if not self._has_reached(motion):
                return self._wait(seconds, "the gripper did not reach its target")
            self._past_target = not self._past_target
            if isinstance(motion, CupTransfer) and not self._cup_taken:
                self._gazebo.grip(motion.cup, self._past_target == motion.grasping)
            # The arm stands still while the joint changes.
            self._waited = 0.0
            return abs(progress - 0.5) < _PAUSE / 2
        self._progress = progress
        self._command(motion, progress)
        if progress in (0, 1):
            if not self._is_at(HELD_CUP):
                return self._wait(seconds, "the arm is stuck")
            if isinstance(motion, DoorOpening) and not self._is_door_at(motion.angle_at(progress)):
                return self._wait(seconds, "the door is stuck")
            if progress and isinstance(motion, CupTransfer) and not self._has_arrived(motion):
                return self._wait(seconds, "the cup was dropped")
        self._waited = 0.0
        return True

    def _wait(self, seconds: float, complaint: str) -> bool:
        self._waited += seconds
        if self._waited > _STUCK_AFTER:
            raise ImpossibleError(complaint)
        return False

    def _command(self, motion: Motion, progress: float) -> None:
        self._aim(_joints_at(progress, motion.reach))
        if isinstance(motion, DoorOpening):
            self._gazebo.command(HINGE, motion.angle_at(min(1.0, progress / (1 - _PAUSE))))

    def _aim(self, joints: _Joints) -> None:
        for topic, position in zip((COLUMN, CARRIAGE, GRIPPER), joints, strict=True):
            self._gazebo.command(topic, position)

    def _has_reached(self, motion: Motion) -> bool:
        if isinstance(motion, DoorOpening) or self._cup_taken:
            return self._is_at(motion.reach)
        # Only a cup that is between the fingers can be gripped.
        return self._is_at(motion.reach) and self._is_at(self._gazebo.locate(motion.cup, ROBOT))

    def _has_arrived(self, transfer: CupTransfer) -> bool:
        goal = HELD_CUP if transfer.grasping else transfer.reach
        return math.dist(self._gazebo.locate(transfer.cup, ROBOT)[:3], goal[:3]) < CUP_HEIGHT / 2

    def _is_at(self, grip: Placement) -> bool:
        gripper = self._gazebo.locate(f"{ROBOT}::gripper", ROBOT)
        return math.dist(gripper[:3], grip[:3]) < _CLOSE_ENOUGH

    def _is_door_at(self, angle: float) -> bool:
        if (door := self._flat.door) is None:
            return True
        error = shortest_turn(door.hinge.heading + angle, self._gazebo.locate(DOOR).heading)
        return abs(error) < _DOOR_CLOSE_ENOUGH


def _joints_at(progress: float, target: Placement) -> _Joints:
    """The gripper rises, moves over the target, is down on it around half time, and returns."""
    turn, extension = math.atan2(target.y, target.x), math.hypot(target.x, target.y) - HELD_CUP.x
    down = _Joints(turn, target.z + _HOVER - HELD_CUP.z, extension)
    above = max(0.0, down.lift) + _LIFT
    stops = [_Joints(), _Joints(lift=above), down._replace(lift=above), down]
    way_out = progress / (0.5 - _PAUSE / 2)
    way_back = (1 - _PAUSE - progress) / (0.5 - 1.5 * _PAUSE)
    position = max(0.0, min(1.0, way_out, way_back)) * (len(stops) - 1)
    index = min(int(position), len(stops) - 2)
    ends = zip(stops[index], stops[index + 1], strict=True)
    return _Joints(*(start + (position - index) * (end - start) for start, end in ends))
