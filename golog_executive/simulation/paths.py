"""Shortest collision-free paths for a round base, on a visibility graph."""

import functools
import itertools
import math
from dataclasses import dataclass

import networkx
from shapely import geometry, ops, prepared

from golog_executive.floor.flat import Flat, RobotBuild
from golog_executive.floor.geometry import Box, Point

_SEGMENTS_PER_CORNER = 3
# A rounded corner is a polygon whose sides cut into the circle; this much larger, they touch it.
_CORNER_ALLOWANCE = 1 / math.cos(math.pi / 4 / _SEGMENTS_PER_CORNER)
_TOLERANCE = 1e-6
_REMEMBERED = 256


@dataclass(frozen=True)
class Path:
    points: tuple[Point, ...]

    @functools.cached_property
    def length(self) -> float:
        return sum(itertools.starmap(math.dist, itertools.pairwise(self.points)))

    def distance_along(self, point: Point) -> float:
        """How far along the path its nearest point lies."""
        if not self.length:
            return 0.0
        return float(geometry.LineString(self.points).project(geometry.Point(point)))

    def point_at(self, distance: float) -> Point:
        for start, end in itertools.pairwise(self.points):
            step = math.dist(start, end)
            if distance < step:
                share = distance / step
                return start[0] + share * (end[0] - start[0]), start[1] + share * (
                    end[1] - start[1]
                )
            distance -= step
        return self.points[-1]


class Planner:
    """Paths keep the robot's clearance, except to leave a start or reach a goal that has less."""

    def __init__(self, size: Point, obstacles: tuple[Box, ...], robot: RobotBuild) -> None:
        self._room = geometry.box(0, 0, *size)
        self._obstacles = ops.unary_union([geometry.Polygon(box.corners()) for box in obstacles])
        self._free = self._floor_within((robot.radius + robot.clearance) * _CORNER_ALLOWANCE)
        self._clear = prepared.prep(self._free.buffer(_TOLERANCE, 1))
        self._passable = prepared.prep(self._floor_within(robot.radius - _TOLERANCE))
        self._graph: networkx.Graph[Point] = networkx.Graph()
        corners = self._outward_corners()
        self._graph.add_nodes_from(corners)
        for one, other in itertools.combinations(corners, 2):
            if self._sees(one, other):
                self._graph.add_edge(one, other, weight=math.dist(one, other))
        self._ways_to = functools.lru_cache(_REMEMBERED)(self._find_ways_to)
        self.path = functools.lru_cache(_REMEMBERED)(self._find_path)

    def _find_path(self, start: Point, goal: Point) -> Path | None:
        if start == goal:
            return Path((start, goal))
        first, last = self._way_out(start), self._way_out(goal)
        if first is None or last is None:
            return None
        ways = self._ways_to(last)
        for way in sorted(ways, key=lambda way: math.dist(first, way.points[0]) + way.length):
            if self._sees(first, way.points[0]):
                return Path((start, first, *way.points, goal))
        return None

    def _find_ways_to(self, goal: Point) -> list[Path]:
        """The shortest way from every corner, and from the goal."""
        graph = self._graph.copy()
        graph.add_node(goal)
        for corner in self._graph:
            if self._sees(goal, corner):
                graph.add_edge(goal, corner, weight=math.dist(goal, corner))
        ways = networkx.single_source_dijkstra_path(graph, goal).values()
        return [Path(tuple(reversed(points))) for points in ways]

    def _way_out(self, point: Point) -> Point | None:
        """The nearest point that has the full clearance."""
        spot = geometry.Point(point)
        if self._clear.covers(spot):
            return point
        if self._free.is_empty:
            return None
        nearest = ops.nearest_points(self._free, spot)[0]
        step = geometry.LineString([point, (nearest.x, nearest.y)])
        return (nearest.x, nearest.y) if self._passable.covers(step) else None

    def _sees(self, one: Point, other: Point) -> bool:
        return one == other or bool(self._clear.covers(geometry.LineString([one, other])))

    def _floor_within(self, margin: float) -> geometry.base.BaseGeometry:
        grown = self._obstacles.buffer(margin, _SEGMENTS_PER_CORNER)
        return self._room.buffer(-margin).difference(grown)

    def _outward_corners(self) -> list[Point]:
        """A shortest path bends only where an obstacle juts into the free floor."""
        corners = []
        for part in [] if self._free.is_empty else getattr(self._free, "geoms", [self._free]):
            polygon = geometry.polygon.orient(part)
            for ring in [polygon.exterior, *polygon.interiors]:
                points = [(point[0], point[1]) for point in ring.coords][:-1]
                for index, (x, y) in enumerate(points):
                    before, after = points[index - 1], points[(index + 1) % len(points)]
                    if (x - before[0]) * (after[1] - y) < (y - before[1]) * (after[0] - x):
                        corners.append((x, y))
        return corners


_shared_planner = functools.lru_cache(8)(Planner)


def planner_for(flat: Flat, *, mapped_only: bool = False) -> Planner:
    """All robots in equal flats share a planner, so that a new run costs next to nothing."""
    obstacles = flat.mapped_obstacles if mapped_only else flat.obstacles
    return _shared_planner(flat.size, obstacles, flat.robot)
