"""Where the cups are, whether the door is open, and what the hand can do about it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from shapely.geometry import LineString, Polygon

from golog_executive.floor.flat import DISHWASHER, HAND, Flat
from golog_executive.floor.geometry import Box, Point
from golog_executive.floor.skills import OPEN_DOOR, PUT_DOWN, PUT_IN_DISHWASHER
from golog_executive.simulation.routes import ImpossibleError
from golog_executive.yaml_files import choices


@dataclass(frozen=True)
class Household:
    flat: Flat
    cups: Mapping[str, int]  # For each piece of furniture, and for the hand.
    door_open: bool = False

    @classmethod
    def at_start(cls, flat: Flat) -> "Household":
        return cls(flat, {name: flat.cups.get(name, 0) for name in [*flat.furniture, HAND]})

    def cups_in_reach(self, point: Point) -> int:
        return sum(self.cups[name] for name in self._surfaces_in_reach(point))

    def after(self, skill: str, point: Point) -> "Household":
        """The household once a robot at that point has used its hand; or `ImpossibleError`."""
        needs_cup = skill in (PUT_DOWN, PUT_IN_DISHWASHER)
        if bool(self.cups[HAND]) != needs_cup:
            raise ImpossibleError("the hand is empty" if needs_cup else "the hand holds a cup")
        if skill == OPEN_DOOR:
            self._require_reach("door", self.flat.door.leaf if self.flat.door else None, point)
            return replace(self, door_open=True)
        if skill == PUT_IN_DISHWASHER:
            self._require_reach(DISHWASHER, self.flat.furniture.get(DISHWASHER), point)
            return self._with_cup_moved(HAND, DISHWASHER)
        surfaces = self._surfaces_in_reach(point)
        if not surfaces:
            raise ImpossibleError("no surface is within reach")
        if skill == PUT_DOWN:
            return self._with_cup_moved(HAND, surfaces[0])
        for surface in surfaces:
            if self.cups[surface]:
                return self._with_cup_moved(surface, HAND)
        raise ImpossibleError(f"there is no cup on the {surfaces[0]}")

    def with_cup_carried(self, source: str, target: str) -> "Household":
        """The household once a person has moved a cup; or `ImpossibleError`."""
        furniture = self.flat.furniture
        for name in (source, target):
            if name not in furniture:
                raise ImpossibleError(f"unknown furniture '{name}'; {choices(name, furniture)}")
        if not self.cups[source]:
            raise ImpossibleError(f"there is no cup on the {source}")
        return self if source == target else self._with_cup_moved(source, target)

    def _with_cup_moved(self, source: str, target: str) -> "Household":
        changed = {source: self.cups[source] - 1, target: self.cups[target] + 1}
        return replace(self, cups={**self.cups, **changed})

    def _surfaces_in_reach(self, point: Point) -> list[str]:
        """Nearest first."""
        furniture = self.flat.furniture
        near = [n for n, box in furniture.items() if n != DISHWASHER and self._reaches(box, point)]
        return sorted(near, key=lambda name: furniture[name].distance_to(point))

    def _require_reach(self, name: str, box: Box | None, point: Point) -> None:
        if box is None:
            raise ImpossibleError(f"there is no {name}")
        if not self._reaches(box, point):
            raise ImpossibleError(
                f"the {name} is out of reach, {box.distance_to(point):.1f} m away"
            )

    def _reaches(self, box: Box, point: Point) -> bool:
        if box.distance_to(point) > self.flat.robot.reach:
            return False
        arm = LineString([point, box.nearest_to(point)])
        return not any(arm.crosses(Polygon(wall.corners())) for wall in self.flat.walls)
