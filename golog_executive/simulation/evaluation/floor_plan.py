"""Writes what an agent may know of a flat as `.golog` declarations."""

import itertools
import math

from golog_executive.floor.flat import START_PLACE, Flat
from golog_executive.floor.geometry import Point
from golog_executive.simulation.paths import planner_for

_GRID = 0.5
_NEIGHBOURS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))


def places_text(flat: Flat) -> str:
    lines = [f"given speed = {flat.robot.max_speed:.6f}"]
    for axis, name in enumerate("xy"):
        entries = ", ".join(f"{place}: {pose[axis]:.6f}" for place, pose in flat.places.items())
        lines.append(f"given {name}_of(p: place) = {{ {entries} }}")
        lines.append(f"fluent {name} = {flat.start[axis]:.6f}")
    return "\n".join(lines)


def detours_text(flat: Flat) -> str:
    entries = [
        f"({column}, {row}, {place}): {metres:.1f}"
        for place, pose in flat.places.items()
        if place != START_PLACE
        for (column, row), metres in _detours(flat, pose.point).items()
        if round(metres, 1)
    ]
    table = f"{{ {', '.join(entries)} }} else 0.0"
    return f"given grid = {_GRID}\ngiven detour(column: int, row: int, p: place): real = {table}"


def _detours(flat: Flat, goal: Point) -> dict[tuple[int, int], float]:
    planner = planner_for(flat, mapped_only=True)
    columns, rows = (range(round(length / _GRID) + 1) for length in flat.size)
    planned: dict[tuple[int, int], float] = {}
    blocked = []
    for column, row in itertools.product(columns, rows):
        point = column * _GRID, row * _GRID
        path = None if flat.obstacle_at(point, mapped_only=True) else planner.path(point, goal)
        if path:
            planned[column, row] = path.length - math.dist(point, goal)
        else:
            blocked.append((column, row))
    # The grid point nearest to a robot beside an obstacle may be one where it cannot stand.
    borrowed = {}
    for column, row in blocked:
        around = [(column + right, row + up) for right, up in _NEIGHBOURS]
        if known := [planned[each] for each in around if each in planned]:
            borrowed[column, row] = known[0]
    return {**planned, **borrowed}
