"""Reads a flat's description from YAML."""

import math
from pathlib import Path
from typing import Any

from golog_executive.errors import GologError
from golog_executive.floor.flat import (
    HAND,
    ON_BOARD,
    WALL_HEIGHT,
    WALL_THICKNESS,
    Battery,
    Door,
    Flat,
    RobotBuild,
    Skill,
)
from golog_executive.floor.geometry import Box, Point, Pose
from golog_executive.floor.skills import CHARGE, DRIVE_TO, HOUSEHOLD_SKILLS, MAIL_SKILLS
from golog_executive.resources import shared_file
from golog_executive.yaml_files import YamlFile, choices, read_yaml

DOOR_COLOURS = {
    "blue": (0.1, 0.25, 0.85),
    "red": (0.8, 0.1, 0.1),
    "green": (0.1, 0.55, 0.2),
    "brown": (0.45, 0.28, 0.15),
    "white": (0.95, 0.95, 0.95),
}
_BUILT_IN_SKILLS = (*HOUSEHOLD_SKILLS, *MAIL_SKILLS)
_TAKEN_SKILL_NAMES = (DRIVE_TO, "navigate_to_pose", *_BUILT_IN_SKILLS)
_DEFAULT_HEIGHT = 0.75

_NUMBER = {"type": "number", "minimum": -1000, "maximum": 1000}
_POSITIVE = {"type": "number", "minimum": 0.01, "maximum": 1000}
_SECONDS = {"type": "number", "minimum": 0}
_LIFETIME = {"type": "number", "minimum": 1}
_NAME = {
    "pattern": r"^[A-Za-z](_?[A-Za-z0-9])*\Z",
    "description": "a name of ASCII letters, digits and single underscores",
}


def _list(item: dict[str, Any], least: int, most: int) -> dict[str, Any]:
    return {"type": "array", "items": item, "minItems": least, "maxItems": most}


def _record(required: list[str], **properties: Any) -> dict[str, Any]:
    closed = {"type": "object", "additionalProperties": False}
    return closed | {"required": required, "properties": properties}


def _named(value: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "propertyNames": _NAME, "additionalProperties": value}


_POINT = _list(_NUMBER, 2, 2)
_SIZE = _list(_POSITIVE, 2, 2)
_BOXES = _named(_record(["centre", "size"], centre=_POINT, size=_SIZE, height=_POSITIVE))
_SCHEMA = _record(
    ["size", "places"],
    size=_SIZE,
    walls={"type": "array", "items": _list(_POINT, 2, 2)},
    furniture=_BOXES,
    blockages=_BOXES,
    door=_record(
        ["hinge", "width"], hinge=_POINT, width=_POSITIVE, colour={"enum": [*DOOR_COLOURS]}
    ),
    places=_named(_list(_NUMBER, 2, 3)),
    cups=_named({"type": "integer", "minimum": 0}),
    robot=_record(
        [],
        **dict.fromkeys(["radius", "clearance", "max_speed", "max_turn_rate", "reach"], _POSITIVE),
    ),
    durations=_record([], **dict.fromkeys(_BUILT_IN_SKILLS, _SECONDS)),
    skills=_named(_record([], duration=_SECONDS, at={"type": "string"})),
    battery=_record(
        ["driving_time"],
        driving_time=_LIFETIME,
        standing_time=_LIFETIME,
        level={"type": "number", "minimum": 0, "maximum": 1},
    ),
    mailboxes={"type": "array", "items": {"type": "string"}},
)


def find_world(name: Path) -> Path:
    """The file itself, or the shipped world of that name, such as `office`."""
    if name.suffix or len(name.parts) != 1 or name.is_file():
        return name
    shipped = {path.stem: path for path in sorted(shared_file("worlds").glob("*.yaml"))}
    if name.name not in shipped:
        raise GologError(f"{name}: no such file or shipped world; {choices(name.name, shipped)}")
    return shipped[name.name]


def load_flat(path: Path) -> Flat:
    file = read_yaml(path, _SCHEMA)
    data = file.data
    flat = Flat(
        size=_point(data["size"]),
        walls=tuple(_wall(file, index) for index in range(len(data.get("walls", [])))),
        furniture=_boxes(data.get("furniture", {})),
        blockages=_boxes(data.get("blockages", {})),
        door=_door(file) if "door" in data else None,
        places={name: Pose(*map(float, pose)) for name, pose in data["places"].items()},
        cups={name: int(count) for name, count in data.get("cups", {}).items()},
        robot=RobotBuild(**{key: float(value) for key, value in data.get("robot", {}).items()}),
        skills=_skills(file),
        battery=Battery(**data["battery"]) if "battery" in data else None,
        mailboxes=tuple(data.get("mailboxes", [])),
    )
    _check(flat, file)
    return flat


def _point(pair: list[float]) -> Point:
    return float(pair[0]), float(pair[1])


def _wall(file: YamlFile, index: int) -> Box:
    start, end = map(_point, file.data["walls"][index])
    if start == end:
        raise file.error(["walls", index], "the wall's two ends are the same point")
    return Box.along(start, end, WALL_THICKNESS, WALL_HEIGHT)


def _boxes(entries: dict[str, Any]) -> dict[str, Box]:
    return {
        name: Box(
            _point(box["centre"]), _point(box["size"]), float(box.get("height", _DEFAULT_HEIGHT))
        )
        for name, box in entries.items()
    }


def _door(file: YamlFile) -> Door:
    """The leaf runs from the hinge along its wall, to the north or to the east."""
    door, (east, north) = file.data["door"], file.data["size"]
    (x, y), width, colour = _point(door["hinge"]), float(door["width"]), door.get("colour", "blue")
    quarter = math.pi / 2
    if x in (0, east) and 0 <= y <= north - width:
        return Door(Pose(x, y, quarter), width, colour, quarter if x == 0 else -quarter)
    if y in (0, north) and 0 <= x <= east - width:
        return Door(Pose(x, y, 0.0), width, colour, -quarter if y == 0 else quarter)
    raise file.error(["door", "hinge"], "the whole door must lie in one of the outer walls")


def _skills(file: YamlFile) -> dict[str, Skill]:
    skills = {name: Skill(float(time)) for name, time in file.data.get("durations", {}).items()}
    for name, skill in file.data.get("skills", {}).items():
        if name in _TAKEN_SKILL_NAMES:
            raise file.error(["skills", name], "this is the name of a built-in skill")
        place, places = skill.get("at"), file.data["places"]
        if place is not None and place not in places:
            raise file.error(["skills", name, "at"], f"unknown place; {choices(place, places)}")
        skills[name] = Skill(float(skill.get("duration", math.inf)), place)
    return skills


def _check(flat: Flat, file: YamlFile) -> None:
    if not flat.places:
        raise file.error(["places"], "give at least one place, for the robot to start at")
    for name, pose in flat.places.items():
        if obstacle := flat.obstacle_at(pose.point, mapped_only=pose is not flat.start):
            raise file.error(["places", name], f"a robot that stands here is in {obstacle}")
    if HAND in flat.furniture:
        raise file.error(["furniture", HAND], "this is the name of the robot's hand")
    for index, name in enumerate(flat.mailboxes):
        if name not in flat.places:
            raise file.error(["mailboxes", index], f"unknown place; {choices(name, flat.places)}")
        if name == ON_BOARD:
            raise file.error(["mailboxes", index], "this name stands for the robot's own load")
    if flat.battery and CHARGE in flat.skills and not 0 < flat.skills[CHARGE].duration < math.inf:
        raise file.error(["skills", CHARGE], "give the duration of a full charge, above 0")
    for name in flat.cups:
        if name not in flat.furniture:
            raise file.error(["cups", name], f"unknown furniture; {choices(name, flat.furniture)}")
