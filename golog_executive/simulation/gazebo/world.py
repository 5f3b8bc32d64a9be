"""The flat as a Gazebo world. It is made of boxes and cylinders alone, so nothing is downloaded."""

import math
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from golog_executive.floor.flat import DISHWASHER, WALL_HEIGHT, WALL_THICKNESS, Door, Flat
from golog_executive.floor.flat_file import DOOR_COLOURS
from golog_executive.floor.geometry import Box
from golog_executive.simulation.gazebo.robotino import classic_robotino
from golog_executive.simulation.gazebo.scene import (
    CUP_HEIGHT,
    CUP_RADIUS,
    DOOR,
    RACK_DEPTH,
    WORLD,
    Placement,
    cups_at_start,
)
from golog_executive.simulation.gazebo.sdf import (
    Colour,
    Numbers,
    at,
    box,
    collision,
    cylinder,
    inertial,
    link,
    solid,
    stiff_joint,
    tag,
    visual,
)

PHYSICS_STEP = 0.005

_DOOR_GAP = 0.04  # Lets the leaf swing clear of the wall.
_WALL = (0.86, 0.85, 0.81)
_FLOOR = (0.76, 0.66, 0.52)
_WOOD = (0.45, 0.28, 0.14)
_WHITE = (0.96, 0.96, 0.96)
_STEEL = (0.62, 0.65, 0.69)
_CUP = (0.9, 0.1, 0.08)
_CRATE = (0.9, 0.55, 0.1)


def world_text(flat: Flat, speed: float = 1.0) -> str:
    """The world for Gazebo Classic. With an infinite speed, Gazebo runs as fast as it can."""
    rate = speed / PHYSICS_STEP if math.isfinite(speed) else 0
    world = tag(
        "world",
        tag("physics", type="ode", max_step_size=PHYSICS_STEP, real_time_update_rate=rate),
        tag("plugin", name="entity_state", filename="libgazebo_ros_state.so", update_rate=1),
        *lights(),
        tag("gui", tag("camera", name="user_camera", pose=overview(flat))),
        *interior(flat),
        classic_robotino(flat),
        name=WORLD,
    )
    return sdf_text(world, "1.6")


def interior(flat: Flat) -> list[Element]:
    """Every model but the robot."""
    return [
        _floor(flat),
        _fixture("walls", [_block(wall, _WALL) for wall in (*_outer_walls(flat), *flat.walls)]),
        *(_furniture(name, piece) for name, piece in flat.furniture.items()),
        *(_fixture(f"blockage_{n}", [_block(each, _CRATE)]) for n, each in flat.blockages.items()),
        *(_door(flat.door) if flat.door else []),
        *(_cup(name, placement) for name, placement in cups_at_start(flat).items()),
    ]


def sdf_text(world: Element, version: str) -> str:
    root = tag("sdf", world, version=version)
    ElementTree.indent(root)
    notice = "<!-- Made by `golog world`. Change the world's YAML file, not this one. -->"
    return f'<?xml version="1.0"?>\n{notice}\n{ElementTree.tostring(root, "unicode")}\n'


def overview(flat: Flat) -> Numbers:
    """The pose of a camera that sees the whole flat."""
    east, north = flat.size
    distance = max(east, 1.4 * north)
    return at(east / 2, north / 2 - 0.98 * distance, 1.05 * distance, pitch=0.79, yaw=math.pi / 2)


def lights() -> list[Element]:
    return [
        tag(
            "scene",
            ambient=(0.6, 0.6, 0.6, 1),
            background=(0.8, 0.86, 0.92, 1),
            shadows=True,
            grid=False,
            origin_visual=False,
        ),
        tag(
            "light",
            name="sun",
            type="directional",
            pose=at(z=30),
            cast_shadows=True,
            diffuse=(0.6, 0.6, 0.58, 1),
            direction=(-0.25, 0.5, -0.8),
        ),
    ]


def _block(block: Box, colour: Colour) -> list[Element]:
    pose = at(*block.centre, block.height / 2, yaw=block.heading)
    return solid(box(*block.size, block.height), pose, colour)


def _fixture(name: str, groups: list[list[Element]], pose: tuple[float, ...] = at()) -> Element:
    parts = [part for group in groups for part in group]
    return tag("model", link("body", *parts), name=name, static=True, pose=pose)


def _floor(flat: Flat) -> Element:
    east, north = flat.size
    ground = collision(tag("geometry", tag("plane", normal=(0, 0, 1))), at())
    slab = box(east + 2 * WALL_THICKNESS, north + 2 * WALL_THICKNESS, 0.1)
    return _fixture("floor", [[ground, visual(slab, at(east / 2, north / 2, -0.05), _FLOOR)]])


def _outer_walls(flat: Flat) -> list[Box]:
    half = WALL_THICKNESS / 2
    walls = []
    for along, across in ((0, 1), (1, 0)):
        for edge, line in ((0.0, -half), (flat.size[across], flat.size[across] + half)):
            ends = [-WALL_THICKNESS, flat.size[along] + WALL_THICKNESS]
            door = flat.door
            if door and door.hinge[across] == edge and bool(door.hinge.heading) == bool(along):
                ends[1:1] = [
                    door.hinge[along] - _DOOR_GAP,
                    door.hinge[along] + door.width + _DOOR_GAP,
                ]
            points = [(line, end) if along else (end, line) for end in ends]
            walls += [
                Box.along(start, end, WALL_THICKNESS, WALL_HEIGHT)
                for start, end in zip(points[::2], points[1::2], strict=True)
            ]
    return walls


def _furniture(name: str, piece: Box) -> Element:
    """However it looks, it is a full block to the base and the lidar, as it is on the map."""
    (length, width), height = piece.size, piece.height
    pose = at(*piece.centre, yaw=piece.heading)
    if name == DISHWASHER:
        return _fixture(f"furniture_{name}", _dishwasher(length, width, height), pose)
    top = min(0.04, height / 2)
    below = height - top
    parts = [
        collision(box(length, width, height), at(z=height / 2)),
        visual(box(length, width, top), at(z=height - top / 2), _WOOD),
    ]
    if "table" in name:
        corners = Box((0, 0), (0.88 * length, 0.88 * width), height).corners()
        parts += [visual(box(0.06, 0.06, below), at(*leg, below / 2), _WOOD) for leg in corners]
    else:
        parts.append(visual(box(0.97 * length, 0.95 * width, below), at(z=below / 2), _WHITE))
    return _fixture(f"furniture_{name}", [parts], pose)


def _dishwasher(length: float, width: float, height: float) -> list[list[Element]]:
    """It is loaded from above."""
    rack = max(height - RACK_DEPTH, 0.01)
    corners = Box((0, 0), (length - 0.02, width - 0.02), height).corners()
    rims = [Box.along(corners[side - 1], corners[side], 0.03, height) for side in range(4)]
    body = Box((0, 0), (length, width), rack)
    return [_block(body, _STEEL), *(_block(rim, _WHITE) for rim in rims)]


def _door(door: Door) -> list[Element]:
    width, (_, thickness), height = door.width, door.leaf.size, door.leaf.height
    pose = at(*door.hinge.point, yaw=door.hinge.heading)
    centre = at(width / 2, z=height / 2 + 0.02)
    leaf = link(
        "leaf",
        inertial(15, 0.6, centre),
        *solid(box(width, thickness, height), centre, DOOR_COLOURS[door.colour]),
        visual(box(0.12, 0.14, 0.025), at(0.85 * width, z=1.0), _STEEL),
        gravity=False,
    )
    post, outwards = box(0.06, 0.14, height + 0.1), math.copysign(0.04, door.open_angle)
    frame = [
        visual(post, at(x, outwards, height / 2 + 0.05), _WHITE) for x in (-0.05, width + 0.05)
    ]
    frame.append(
        visual(box(width + 0.16, 0.14, 0.06), at(width / 2, outwards, height + 0.07), _WHITE)
    )
    hinge = stiff_joint("revolute", "world", "leaf", (0, 0, 1), 500)
    return [tag("model", leaf, hinge, name=DOOR, pose=pose), _fixture("door_frame", [frame], pose)]


def _cup(name: str, placement: Placement) -> Element:
    middle = at(z=CUP_HEIGHT / 2)
    body = link(
        "body",
        inertial(0.2, 0.08, at(z=0.02)),
        # A box rests more calmly than a cylinder in Gazebo's physics.
        collision(box(2 * CUP_RADIUS, 2 * CUP_RADIUS, CUP_HEIGHT), middle),
        visual(cylinder(CUP_RADIUS, CUP_HEIGHT), middle, _CUP),
        visual(cylinder(0.85 * CUP_RADIUS, 0.002), at(z=CUP_HEIGHT), _WHITE),
        visual(box(0.03, 0.012, 0.05), at(CUP_RADIUS + 0.01, z=CUP_HEIGHT / 2), _CUP),
    )
    return tag("model", body, name=name, pose=at(*placement[:3]), allow_auto_disable=False)
