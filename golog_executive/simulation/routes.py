"""A planned drive: where the base is at each moment, and whether it arrives."""

import math
from dataclasses import dataclass

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.floor.geometry import Point, Pose, shortest_turn
from golog_executive.simulation.paths import Path, planner_for

_BLOCKAGE_SEARCH_STEP = 0.05


class ImpossibleError(GologError):
    """The robot cannot do what it is asked. The message says why."""


@dataclass(frozen=True)
class Route:
    """The base is omnidirectional: it follows the path and turns at once, both at full speed."""

    start: Pose
    goal: Pose
    path: Path
    length: float  # Less than the path's when a blockage ends the drive.
    speed: float
    turn_rate: float
    blockage: str | None = None

    @property
    def duration(self) -> float:
        turn = abs(shortest_turn(self.start.heading, self.goal.heading))
        return max(self.length / self.speed, turn / self.turn_rate)

    @property
    def end(self) -> Pose:
        return (
            Pose(*self.path.point_at(self.length), self.goal.heading)
            if self.blockage
            else self.goal
        )

    def distance_remaining(self, point: Point) -> float:
        """To the goal, as a navigator sees it that has not met the blockage yet."""
        return max(0.0, self.path.length - self.path.distance_along(point))

    def pose_at(self, seconds: float) -> Pose:
        turn = shortest_turn(self.start.heading, self.goal.heading)
        turned = math.copysign(min(abs(turn), seconds * self.turn_rate), turn)
        point = self.path.point_at(min(self.length, seconds * self.speed))
        return Pose(*point, math.remainder(self.start.heading + turned, math.tau))


def plan_route(flat: Flat, start: Pose, goal: Pose) -> Route:
    """The way round all obstacles. If blockages leave none, the map's way up to the first one."""
    if not all(map(math.isfinite, goal)):
        raise ImpossibleError("the goal is not a finite pose")
    shown = f"the goal ({goal.x:.2f}, {goal.y:.2f})"
    if obstacle := flat.obstacle_at(goal.point, mapped_only=True):
        raise ImpossibleError(f"{shown} is in {obstacle}")
    speeds = flat.robot.max_speed, flat.robot.max_turn_rate
    if path := planner_for(flat).path(start.point, goal.point):
        return Route(start, goal, path, path.length, *speeds)
    if path := planner_for(flat, mapped_only=True).path(start.point, goal.point):
        margin = flat.robot.radius + flat.robot.clearance + _BLOCKAGE_SEARCH_STEP
        for step in range(math.ceil(path.length / _BLOCKAGE_SEARCH_STEP) + 1):
            length = min(step * _BLOCKAGE_SEARCH_STEP, path.length)
            for name, box in flat.blockages.items():
                if box.distance_to(path.point_at(length)) < margin:
                    return Route(start, goal, path, length, *speeds, blockage=name)
    raise ImpossibleError(f"no path leads to {shown}")
