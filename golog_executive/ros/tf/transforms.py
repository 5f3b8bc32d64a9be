"""Brings poses into other frames."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from golog_executive.language.poses import NANOSECONDS, Pose
from golog_executive.language.values import Arguments
from golog_executive.ros.tf.buffers import Buffer, NoTransform, new_buffer
from golog_executive.ros.tf.rigid import Rigid
from golog_executive.situation.theory import Fluent


@dataclass(frozen=True)
class Followed:
    """A fluent that holds where a frame is."""

    fluent: Fluent
    arguments: Arguments
    frame: str
    within: str


@dataclass
class Transforms:
    # For a pose that names none.
    default_frame: str
    # Seconds: to wait for a transform; after which the latest is too old; between two looks.
    timeout: float = 1.0
    max_age: float = math.inf
    period: float = 0.1
    followed: list[Followed] = field(default_factory=list)
    is_needed: bool = False
    # The node replaces this.
    clock: Callable[[], float] = float

    @cached_property
    def buffer(self) -> Buffer:
        return new_buffer()

    def as_of_its_stamp(self, pose: Pose, frame: str) -> Pose:
        """For what was measured: the camera may have moved on since."""
        return self._into(pose, frame, pose.stamp)

    def as_of_now(self, pose: Pose, frame: str) -> Pose:
        return self._into(pose, frame, 0)

    def _into(self, pose: Pose, frame: str, stamp: int) -> Pose:
        source, target = (pose.frame or self.default_frame).lstrip("/"), frame.lstrip("/")
        if source == target:
            return pose._replace(frame=frame)
        try:
            place, known_at = self.buffer.look_up(target, source, stamp)
            if known_at and not stamp and self.clock() - known_at / NANOSECONDS > self.max_age:
                raise NoTransform(f"the latest is more than {self.max_age:g} s old")
        except NoTransform as error:
            raise NoTransform(f"no transform from '{source}' to '{target}': {error}") from None
        return Pose(*place.apply(Rigid(*pose[:7])), frame, stamp)
