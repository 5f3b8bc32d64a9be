"""What the lidar shows and the map does not, and the way round it."""

import itertools
import math
from collections import deque
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from shapely.geometry import LineString

from golog_executive.floor.flat import Flat
from golog_executive.floor.geometry import Box, Point, Pose, shortest_turn
from golog_executive.simulation.gazebo.access import HarmonicGazebo
from golog_executive.simulation.gazebo.harmonic.world import LIDAR_ANGLE
from golog_executive.simulation.gazebo.robotino import LIDAR
from golog_executive.simulation.routes import Route, plan_route

Points = NDArray[np.float64]

_SIGHT = 3.0
# A point is on something known if it is within this, plus a share of its range.
_TOLERANCE, _TOLERANCE_PER_METRE = 0.04, 0.025
_SAME_OBSTACLE = 0.3  # Between neighbouring rays' points.
_THICKNESS = 0.02
_POSES_KEPT = 200


class ObstacleMap:
    """Holds each surface that is seen as a thin box. It lasts for one drive, as things move."""

    def __init__(self, flat: Flat, gazebo: HarmonicGazebo) -> None:
        self._flat, self._gazebo = flat, gazebo
        self._seen: list[Box] = []
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=_POSES_KEPT)

    def forget(self) -> None:
        self._seen = []

    def update(self, now: float, pose: Pose, driving: bool) -> bool:
        """Whether the lidar has shown something new."""
        scan = self._gazebo.new_scan(driving)
        if not driving:
            self._poses.clear()
            return False
        self._poses.append((now, pose))
        origin = self._pose_at(now - scan.age) if scan else None
        if not scan or not origin:
            return False
        surfaces = _surfaces(self._unknown_points(origin, np.array(scan.ranges)))
        self._seen += surfaces
        return bool(surfaces)

    def route(self, start: Pose, goal: Pose) -> Route:
        seen = {str(number): box for number, box in enumerate(self._seen)}
        route = plan_route(replace(self._flat, blockages=seen), start, goal)
        if route.blockage is None:
            return route
        nearest = seen[route.blockage].nearest_to(route.end.point)
        return replace(route, blockage=self._name_at(nearest))

    def _name_at(self, point: Point) -> str:
        """Only the message draws on the world's file."""
        for name, box in self._flat.blockages.items():
            if box.distance_to(point) < _SAME_OBSTACLE:
                return name
        return f"an obstacle at ({point[0]:.2f}, {point[1]:.2f})"

    def _pose_at(self, time: float) -> Pose | None:
        for (end, after), (start, before) in itertools.pairwise(reversed(self._poses)):
            if start <= time and start < end:
                share = (time - start) / (end - start)
                return Pose(
                    before.x + share * (after.x - before.x),
                    before.y + share * (after.y - before.y),
                    before.heading + share * shortest_turn(before.heading, after.heading),
                )
        return None

    def _unknown_points(self, robot: Pose, ranges: Points) -> Points:
        """In the order of the rays."""
        bearings = robot.heading + np.linspace(-LIDAR_ANGLE, LIDAR_ANGLE, len(ranges))
        hits = (ranges > 0) & (ranges < _SIGHT)
        ranges, bearings = ranges[hits], bearings[hits]
        rays = np.column_stack([np.cos(bearings), np.sin(bearings)]) * ranges[:, None]
        points = rays + robot.to_world(LIDAR.pose.point)
        gaps = np.minimum(points, np.array(self._flat.size) - points).min(axis=1)
        for box in self._flat.mapped_obstacles:
            gaps = np.minimum(gaps, _distances(box, points))
        # What the base touches must not come to overlap it, or no path would lead away.
        offsets = points - robot.point
        distances = np.hypot(*offsets.T)
        least = self._flat.robot.radius + _TOLERANCE + _THICKNESS
        points = robot.point + offsets * np.maximum(1, least / distances)[:, None]
        for box in self._seen:
            gaps = np.minimum(gaps, _distances(box, points))
        unknown: Points = points[gaps > _TOLERANCE + _TOLERANCE_PER_METRE * ranges]
        return unknown


def _distances(box: Box, points: Points) -> Points:
    cos, sin = math.cos(box.heading), math.sin(box.heading)
    local = (points - box.centre) @ np.array([[cos, -sin], [sin, cos]])
    distances: Points = np.hypot(*np.maximum(0, np.abs(local) - np.array(box.size) / 2).T)
    return distances


def _surfaces(points: Points) -> list[Box]:
    if not len(points):
        return []
    breaks = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > _SAME_OBSTACLE) + 1
    boxes = []
    for run in np.split(points, breaks):
        line = LineString(run if len(run) > 1 else [run[0], run[0] + _THICKNESS / 2])
        corners = [(each[0], each[1]) for each in line.simplify(_THICKNESS).coords]
        boxes += [Box.along(*ends, _THICKNESS, LIDAR.z) for ends in itertools.pairwise(corners)]
    return boxes
