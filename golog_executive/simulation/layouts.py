"""The same flat with its furniture moved about at random."""

import itertools
import math
import random
from dataclasses import replace

from shapely import geometry

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.floor.geometry import Box, Pose
from golog_executive.simulation.paths import planner_for

_ATTEMPTS = 2000


def random_layout(flat: Flat, seed: int) -> Flat:
    """Each piece of furniture goes anywhere, turned by a multiple of 90 degrees.

    A place within reach of a piece moves with it. Walls, the door and other places stay.
    Layouts are drawn until every place can be driven to and has only its own piece within reach.
    """
    chance = random.Random(seed)
    served = {name: _pieces_in_reach(flat, pose) for name, pose in flat.places.items()}
    for _ in range(_ATTEMPTS):
        furniture = {name: _anywhere(box, flat, chance) for name, box in flat.furniture.items()}
        places = dict(flat.places)
        for name, pieces in served.items():
            if pieces:
                places[name] = _moved(places[name], flat.furniture[pieces[0]], furniture[pieces[0]])
        layout = replace(flat, furniture=furniture, places=places)
        if _fits(layout) and all(
            _is_usable(layout, places[name], pieces[:1]) for name, pieces in served.items()
        ):
            return layout
    raise GologError(f"no layout for the seed {seed} in {_ATTEMPTS} tries; the flat is too full")


def _pieces_in_reach(flat: Flat, pose: Pose) -> list[str]:
    """Nearest first."""
    distances = sorted((box.distance_to(pose.point), name) for name, box in flat.furniture.items())
    return [name for distance, name in distances if distance <= flat.robot.reach]


def _anywhere(box: Box, flat: Flat, chance: random.Random) -> Box:
    centre = chance.uniform(0, flat.size[0]), chance.uniform(0, flat.size[1])
    return replace(box, centre=centre, heading=chance.randrange(4) * math.pi / 2)


def _moved(pose: Pose, before: Box, after: Box) -> Pose:
    heading = math.remainder(pose.heading + after.heading - before.heading, math.tau)
    return Pose(*after.pose.to_world(before.pose.to_local(pose.point)), heading)


def _fits(flat: Flat) -> bool:
    pieces = [geometry.Polygon(box.corners()) for box in flat.furniture.values()]
    fixed = [geometry.Polygon(box.corners()) for box in (*flat.walls, *flat.blockages.values())]
    if flat.door:
        fixed.append(geometry.Polygon(flat.door.leaf.corners()).buffer(flat.robot.reach))
    pairs = [*itertools.combinations(pieces, 2), *itertools.product(pieces, fixed)]
    room = geometry.box(0, 0, *flat.size)
    return all(map(room.covers, pieces)) and not any(one.intersects(other) for one, other in pairs)


def _is_usable(flat: Flat, pose: Pose, own_piece: list[str]) -> bool:
    if flat.obstacle_at(pose.point) or _pieces_in_reach(flat, pose) != own_piece:
        return False
    for name in own_piece:
        arm = geometry.LineString([pose.point, flat.furniture[name].centre])
        if any(arm.intersects(geometry.Polygon(wall.corners())) for wall in flat.walls):
            return False
    planner = planner_for(flat, mapped_only=True)
    return all(
        planner.path(other.point, pose.point)
        for other in flat.places.values()
        if not flat.obstacle_at(other.point)
    )
