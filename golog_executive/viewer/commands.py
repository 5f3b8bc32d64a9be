"""What the page may ask of the node."""

import json
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.viewer.board import Json

# By the names of the node's services and of their requests' fields.
_FIELDS: dict[str, dict[str, type]] = {
    "add_task": {"program": str, "priority": int, "name": str},
    "remove_task": {"id": int, "kill": bool},
    "event": {"event": str},
    "pause": {},
    "resume": {},
    "believe": {"assignments": str},
    "set_priority": {"id": int, "priority": int},
    "suspend_task": {"id": int, "reason": str},
    "continue_task": {"id": int},
    "restart_task": {"id": int},
    "settle": {"id": int, "outcome": str, "action": str, "sensed": str},
    "set_place": {
        "name": str,
        "x": float,
        "y": float,
        "heading": float,
        "frame": str,
        "remove": bool,
    },
}
_RANGES = {"priority": range(-(2**31), 2**31), "id": range(2**32)}
_FARTHEST = 1e9
_TYPE_NAMES = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}


class Command(NamedTuple):
    service: str
    fields: Json
    # The run that the page was showing.
    run: str


def read_command(service: str, body: bytes) -> Command:
    if service not in _FIELDS:
        raise GologError(f"there is no such command; there are {', '.join(_FIELDS)}")
    try:
        fields = json.loads(body)
    except (ValueError, RecursionError):
        raise GologError("the command is not JSON") from None
    expected = {"run": str, **_FIELDS[service]}
    if not isinstance(fields, dict) or fields.keys() != expected.keys():
        raise GologError(f"`{service}` takes the fields {', '.join(expected)}")
    for name, value in fields.items():
        # JSON writes 2.0 as 2.
        is_number = type(value) in (int, float) and abs(value) < _FARTHEST
        if not is_number if expected[name] is float else type(value) is not expected[name]:
            raise GologError(f"the {name} must be {_TYPE_NAMES[expected[name]]}")
        if (allowed := _RANGES.get(name)) and value not in allowed:
            raise GologError(f"the {name} must be from {allowed[0]} to {allowed[-1]}")
        # ROS would cut the text off there.
        if isinstance(value, str) and "\0" in value:
            raise GologError(f"the {name} contains a NUL character")
    run = fields.pop("run")
    return Command(service, fields, run)
