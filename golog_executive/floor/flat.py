"""The description of a flat, from which the simulator, the Gazebo world and the map are made."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from golog_executive.floor.geometry import Box, Point, Pose

WALL_THICKNESS = 0.1
WALL_HEIGHT = 1.2

DISHWASHER = "dishwasher"
HAND = "hand"
ON_BOARD = "on_board"
BASE_FRAME = "base_link"
START_PLACE = "home"
_AT_PLACE_WITHIN = 0.3


@dataclass(frozen=True)
class Door:
    """A door in an outer wall. It swings outwards, so it never stands in the robot's way."""

    hinge: Pose  # Looks along the shut leaf.
    width: float
    colour: str
    open_angle: float  # Anticlockwise, from shut.

    @property
    def leaf(self) -> Box:
        return Box.along(self.hinge.point, self.hinge.to_world((self.width, 0)), 0.04, 2.0)


@dataclass(frozen=True)
class RobotBuild:
    radius: float = 0.225
    clearance: float = 0.1
    max_speed: float = 0.5
    max_turn_rate: float = 1.25
    reach: float = 0.8  # From the robot's centre to the edge of a surface, or to the door.


@dataclass(frozen=True)
class Skill:
    duration: float  # Infinite for a skill that runs until it is cancelled.
    place: str | None = None  # Where the robot must stand for it.


@dataclass(frozen=True)
class Battery:
    """Levels run from 0 to 1. The skill `charge` fills an empty battery in its duration."""

    driving_time: float  # How long a full battery lasts.
    standing_time: float = math.inf
    level: float = 1.0


@dataclass(frozen=True)
class Flat:
    size: Point  # The floor; the outer walls stand around it.
    walls: tuple[Box, ...]
    furniture: Mapping[str, Box]
    blockages: Mapping[str, Box]  # In the way, but on no map.
    door: Door | None
    places: Mapping[str, Pose]
    cups: Mapping[str, int]
    robot: RobotBuild
    skills: Mapping[str, Skill]
    battery: Battery | None = None
    mailboxes: tuple[str, ...] = ()  # Names of places.

    @property
    def start(self) -> Pose:
        return self.places.get(START_PLACE) or next(iter(self.places.values()))

    @property
    def mapped_obstacles(self) -> tuple[Box, ...]:
        return (*self.walls, *self.furniture.values())

    @property
    def obstacles(self) -> tuple[Box, ...]:
        return (*self.mapped_obstacles, *self.blockages.values())

    def is_at(self, point: Point, place: str) -> bool:
        return math.dist(point, self.places[place].point) <= _AT_PLACE_WITHIN

    def mailbox_at(self, point: Point) -> str | None:
        return next((place for place in self.mailboxes if self.is_at(point, place)), None)

    def obstacle_at(self, point: Point, *, mapped_only: bool = False) -> str | None:
        """What a robot that stood there would overlap."""
        radius = self.robot.radius
        if not all(radius <= point[axis] <= self.size[axis] - radius for axis in (0, 1)):
            return "the outer wall, or beyond it"
        named = {**self.furniture, **({} if mapped_only else self.blockages)}
        boxes = [(f"the {name}", box) for name, box in named.items()]
        boxes += [("a wall", wall) for wall in self.walls]
        return next((name for name, box in boxes if box.distance_to(point) < radius), None)
