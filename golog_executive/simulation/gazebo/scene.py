"""What the things in the Gazebo world are called, and where cups stand."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from golog_executive.floor.flat import DISHWASHER, Flat
from golog_executive.floor.geometry import Point, Pose
from golog_executive.simulation.routes import ImpossibleError

WORLD = "default"
ROBOT = "robotino"
DOOR = "door"
CUP_RADIUS = 0.04
CUP_HEIGHT = 0.1
RACK_DEPTH = 0.05  # Of the dishwasher's rack, below its rim.

_CUP_SPACING = 0.14
_EDGE_MARGIN = 0.1
_MOST_CUPS_IN_A_ROW = 12


class Placement(NamedTuple):
    x: float
    y: float
    z: float = 0.0
    heading: float = 0.0

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.heading)


def standing_height(flat: Flat, furniture: str) -> float:
    return flat.furniture[furniture].height - (RACK_DEPTH if furniture == DISHWASHER else 0)


def free_spot(flat: Flat, furniture: str, near: Point, cups: Iterable[Placement]) -> Placement:
    """The nearest spot on the furniture that none of the cups takes; or `ImpossibleError`."""
    box, taken = flat.furniture[furniture], [cup.pose.point for cup in cups]
    spots = [box.pose.to_world((x, y)) for x in _row(box.size[0]) for y in _row(box.size[1])]
    for spot in sorted(spots, key=lambda spot: round(math.dist(spot, near), 6)):
        if all(math.dist(spot, cup) > 3 * CUP_RADIUS for cup in taken):
            return Placement(*spot, standing_height(flat, furniture))
    raise ImpossibleError(f"the {furniture} has no room for more than {len(spots)} cups in Gazebo")


def spot_by_a_place(flat: Flat, furniture: str, cups: Iterable[Placement]) -> Placement:
    """A free spot on the side from which the robot comes."""
    places = [pose.point for pose in flat.places.values()]
    return free_spot(flat, furniture, min(places, key=flat.furniture[furniture].distance_to), cups)


def cups_at_start(flat: Flat) -> dict[str, Placement]:
    cups: dict[str, Placement] = {}
    for furniture, count in flat.cups.items():
        for _ in range(count):
            cups[f"cup_{len(cups) + 1}"] = spot_by_a_place(flat, furniture, cups.values())
    return cups


def furniture_under(flat: Flat, cup: Placement) -> str | None:
    for name, box in flat.furniture.items():
        above = box.distance_to(cup.pose.point) < 1e-6
        if above and abs(cup.z - standing_height(flat, name)) < CUP_HEIGHT:
            return name
    return None


def _row(length: float) -> list[float]:
    span = max(0.0, length - 2 * _EDGE_MARGIN)
    gaps = min(int(span / _CUP_SPACING), _MOST_CUPS_IN_A_ROW - 1)
    return [span * (index / gaps - 0.5) for index in range(gaps + 1)] if gaps else [0.0]
