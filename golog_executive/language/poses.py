"""A position and an orientation, as ROS has them."""

import json
import math
from typing import NamedTuple

NANOSECONDS = 10**9


class Undefined(ValueError):
    """An operation has no result for its values. The message names them."""


class Pose(NamedTuple):
    x: float
    y: float
    z: float = 0.0
    qx: float = 0.0
    qy: float = 0.0
    qz: float = 0.0
    qw: float = 1.0
    # Without one, it fits any frame.
    frame: str = ""
    # In nanoseconds, so that a message's stamp goes back as it came.
    stamp: int = 0

    @staticmethod
    def planar(x: float, y: float, heading: float, frame: str = "") -> "Pose":
        return Pose(x, y, 0.0, 0.0, 0.0, math.sin(heading / 2), math.cos(heading / 2), frame)

    @property
    def heading(self) -> float:
        """From -π to π. Rounded, so that a heading reads back as it was written."""
        qx, qy, qz, qw = self[3:7]
        angle = math.atan2(2 * (qw * qz + qx * qy), qw * qw + qx * qx - qy * qy - qz * qz)
        short = round(angle, 9)
        return (short if abs(short - angle) < 1e-14 else angle) + 0.0

    def turned_to(self, heading: float) -> "Pose":
        """Turns it about the vertical, which keeps its tilt."""
        if not (self.qx or self.qy):
            return self._replace(qz=math.sin(heading / 2), qw=math.cos(heading / 2))
        half, (qx, qy, qz, qw) = (heading - self.heading) / 2, self[3:7]
        sin, cos = math.sin(half), math.cos(half)
        turned = cos * qx - sin * qy, cos * qy + sin * qx, cos * qz + sin * qw, cos * qw - sin * qz
        return Pose(*self[:3], *turned, self.frame, self.stamp)

    def offset(self, forward: float, left: float, up: float = 0.0) -> "Pose":
        """Moves it along its own axes."""
        qx, qy, qz, qw = self[3:7]
        # Drivers leave an orientation at zero when they mean none.
        scale = 2 / (qx * qx + qy * qy + qz * qz + qw * qw or 1)
        tx, ty, tz = qy * up - qz * left, qz * forward - qx * up, qx * left - qy * forward
        return self._replace(
            x=self.x + forward + scale * (qw * tx + qy * tz - qz * ty),
            y=self.y + left + scale * (qw * ty + qz * tx - qx * tz),
            z=self.z + up + scale * (qw * tz + qx * ty - qy * tx),
        ).checked()

    def distance(self, other: "Pose") -> float:
        if self.frame and other.frame and self.frame != other.frame:
            raise Undefined(
                f"{self} is in the frame `{self.frame}`, and {other} in `{other.frame}`"
            )
        return math.dist(self[:3], other[:3])

    def checked(self) -> "Pose":
        if not all(map(math.isfinite, self[:7])):
            raise Undefined(f"{self} is not finite")
        return self

    def __str__(self) -> str:
        """The shortest form that reads back as the same pose."""
        frame = [json.dumps(self.frame, ensure_ascii=False)]
        if not (self.stamp or self.z or self.qx or self.qy) and math.isfinite(self.qz + self.qw):
            angle = 2 * math.atan2(self.qz, self.qw)
            for heading in (round(angle, 9), angle, self.heading):
                if Pose.planar(self.x, self.y, heading, self.frame) == self:
                    return _written((self.x, self.y, heading), frame if self.frame else [])
        if self.stamp:
            return _written(self[:7], [*frame, str(self.stamp)])
        return _written(self[:7], frame if self.frame else [])


def _written(numbers: tuple[float, ...], more: list[str]) -> str:
    texts = (repr(float(number) + 0.0).removesuffix(".0") for number in numbers)
    return f"pose({', '.join([*texts, *more])})"
