import itertools
import math
import random
from dataclasses import replace

import pytest

from golog_executive.floor.geometry import Box, Pose
from golog_executive.simulation.paths import planner_for
from golog_executive.simulation.routes import ImpossibleError, plan_route


def test_the_way_round_a_wall_is_as_long_as_geometry_says(flat_from):
    flat = flat_from("size: [10, 8]\nwalls: [[[5, 0], [5, 4]]]\nplaces: {home: [1, 1]}")
    margin, to_corner = 0.325, math.hypot(3.95, 3)
    arc = margin * (math.atan2(3, 3.95) + math.asin(margin / to_corner))
    exact = 2 * (math.sqrt(to_corner**2 - margin**2) + arc) + 0.1
    assert exact <= planner_for(flat).path((1, 1), (9, 1)).length <= exact * 1.005


def test_a_closed_room_has_no_path(flat_from):
    flat = flat_from("size: [6, 4]\nwalls: [[[3, 0], [3, 3.6]]]\nplaces: {home: [1, 1]}")
    with pytest.raises(ImpossibleError, match=r"no path leads to the goal \(5.00, 1.00\)"):
        plan_route(flat, flat.start, Pose(5, 1))


def test_a_goal_with_less_than_the_clearance_is_reached(apartment):
    goal = Pose(1.9 + 0.24, 2.0)
    assert plan_route(apartment, apartment.start, goal).pose_at(100) == pytest.approx(goal)


@pytest.mark.parametrize("seed", range(10))
def test_paths_in_random_layouts_are_clear_and_have_no_shortcut(apartment, seed):
    rng = random.Random(seed)

    def anywhere():
        return rng.uniform(0, 10), rng.uniform(0, 7)

    boxes = {str(n): Box(anywhere(), (rng.uniform(0.3, 2), 0.6), 1, rng.random()) for n in range(4)}
    flat = replace(apartment, furniture=boxes)
    roomy = replace(flat, robot=replace(flat.robot, radius=0.34))
    keeps_clearance = replace(flat, robot=replace(flat.robot, radius=0.324))
    points = [point for point in (anywhere() for _ in range(12)) if not roomy.obstacle_at(point)]
    paths = {pair: planner_for(flat).path(*pair) for pair in itertools.permutations(points, 2)}
    paths = {pair: path for pair, path in paths.items() if path}
    assert paths
    for (start, goal), path in paths.items():
        assert (path.points[0], path.points[-1]) == (start, goal)
        for step in range(30):
            assert not keeps_clearance.obstacle_at(path.point_at(path.length * step / 30))
        for via in points:
            if (start, via) in paths and (via, goal) in paths:
                assert path.length <= paths[start, via].length + paths[via, goal].length + 1e-6
