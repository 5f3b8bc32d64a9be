"""Poses and boxes on the floor. Metres and radians."""

import math
from dataclasses import dataclass
from typing import NamedTuple

Point = tuple[float, float]


class Pose(NamedTuple):
    x: float
    y: float
    heading: float = 0.0

    @property
    def point(self) -> Point:
        return self.x, self.y

    def to_world(self, local: Point) -> Point:
        """Where a point lies that is `local[0]` ahead of this pose and `local[1]` to its left."""
        cos, sin = math.cos(self.heading), math.sin(self.heading)
        return self.x + cos * local[0] - sin * local[1], self.y + sin * local[0] + cos * local[1]

    def to_local(self, point: Point) -> Point:
        return Pose(0.0, 0.0, -self.heading).to_world((point[0] - self.x, point[1] - self.y))


def shortest_turn(start: float, end: float) -> float:
    return math.remainder(end - start, math.tau)


def quaternion_of(heading: float) -> tuple[float, float, float, float]:
    return 0.0, 0.0, math.sin(heading / 2), math.cos(heading / 2)


def heading_of(x: float, y: float, z: float, w: float) -> float:
    """The quaternion may have any length."""
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


@dataclass(frozen=True)
class Box:
    """A block that stands on the floor."""

    centre: Point
    size: Point
    height: float
    heading: float = 0.0

    @classmethod
    def along(cls, start: Point, end: Point, thickness: float, height: float) -> "Box":
        centre = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        heading = math.atan2(end[1] - start[1], end[0] - start[0])
        return cls(centre, (math.dist(start, end), thickness), height, heading)

    @property
    def pose(self) -> Pose:
        return Pose(*self.centre, self.heading)

    def corners(self) -> list[Point]:
        x, y = self.size[0] / 2, self.size[1] / 2
        return [self.pose.to_world(corner) for corner in [(-x, -y), (x, -y), (x, y), (-x, y)]]

    def nearest_to(self, point: Point) -> Point:
        pose, half_x, half_y = self.pose, self.size[0] / 2, self.size[1] / 2
        x, y = pose.to_local(point)
        return pose.to_world((max(-half_x, min(half_x, x)), max(-half_y, min(half_y, y))))

    def distance_to(self, point: Point) -> float:
        return math.dist(point, self.nearest_to(point))
