"""Rigid motions in space."""

import math
from typing import Any, NamedTuple

# Above this cosine, two rotations are so close that a straight line will do between them.
_NEARLY_EQUAL = 0.9999995


class Rigid(NamedTuple):
    """Where a frame lies in its parent: a shift, and a rotation as a quaternion."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    qx: float = 0.0
    qy: float = 0.0
    qz: float = 0.0
    qw: float = 1.0

    @staticmethod
    def of(transform: Any) -> "Rigid":
        """From a geometry_msgs/Transform."""
        p, q = transform.translation, transform.rotation
        return Rigid(p.x, p.y, p.z, q.x, q.y, q.z, q.w)

    def apply(self, inner: "Rigid") -> "Rigid":
        """What lies at `inner` in this frame, as the parent sees it."""
        x, y, z = self._turned(inner.x, inner.y, inner.z)
        (ax, ay, az, aw), (bx, by, bz, bw) = self[3:], inner[3:]
        return Rigid(
            self.x + x,
            self.y + y,
            self.z + z,
            aw * bx + ax * bw + ay * bz - az * by,
            aw * by - ax * bz + ay * bw + az * bx,
            aw * bz + ax * by - ay * bx + az * bw,
            aw * bw - ax * bx - ay * by - az * bz,
        )

    def inverse(self) -> "Rigid":
        back = Rigid(0.0, 0.0, 0.0, -self.qx, -self.qy, -self.qz, self.qw)
        return back.apply(Rigid(-self.x, -self.y, -self.z))

    def normalised(self) -> "Rigid":
        length = math.hypot(*self[3:])
        return Rigid(*self[:3], *(each / length for each in self[3:]))

    def towards(self, other: "Rigid", part: float) -> "Rigid":
        """That part of the way, moving straight and turning evenly by the shorter arc."""
        cosine = sum(a * b for a, b in zip(self[3:], other[3:], strict=True))
        own, theirs = 1 - part, part
        if abs(cosine) < _NEARLY_EQUAL:
            angle = math.acos(abs(cosine))
            own, theirs = math.sin(own * angle), math.sin(theirs * angle)
        theirs = theirs if cosine >= 0 else -theirs
        shift = [a + (b - a) * part for a, b in zip(self[:3], other[:3], strict=True)]
        turn = [own * a + theirs * b for a, b in zip(self[3:], other[3:], strict=True)]
        return Rigid(*shift, *turn).normalised()

    def _turned(self, x: float, y: float, z: float) -> tuple[float, float, float]:
        qx, qy, qz, qw = self[3:]
        tx, ty, tz = 2 * (qy * z - qz * y), 2 * (qz * x - qx * z), 2 * (qx * y - qy * x)
        return (
            x + qw * tx + qy * tz - qz * ty,
            y + qw * ty + qz * tx - qx * tz,
            z + qw * tz + qx * ty - qy * tx,
        )
