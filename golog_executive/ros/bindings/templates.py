"""Fills a goal, a request or a message from an action's arguments."""

import math
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.values import Arguments, Value, show_value
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.fields import INTEGER_RANGES, FieldType
from golog_executive.ros.bindings.frames import give_frames
from golog_executive.ros.bindings.parameters import Parameters
from golog_executive.simulation.geometry import quaternion_of
from golog_executive.yaml_files import choices

# From the action's arguments and the node's time in seconds. Raises a GologError.
Fill = Callable[[Arguments, float], Any]

_REFERENCE = re.compile(r"\$(?:(\w+)|\{(\w+)\}|\$)")
_ALL_ARGUMENTS = "$*"
_MOST_VALUES_TRIED = 1000
_LARGEST_FLOAT32 = 3.402823466e38
# As YAML and Python write them.
_NOT_FINITE = re.compile(r"[-+]?\.?(inf|nan)", re.IGNORECASE)
_TAKE_A_PLACE = (
    *("Pose", "PoseStamped", "PoseWithCovariance", "PoseWithCovarianceStamped", "Pose2D"),
    *("Point", "PointStamped", "Point32"),
)
_TIMES = ("builtin_interfaces/Time", "builtin_interfaces/Duration")


class Places(NamedTuple):
    frame: str
    # x, y and perhaps the heading.
    poses: Mapping[str, Sequence[float]]


class Templates:
    def __init__(self, parameters: Parameters, places: Places) -> None:
        self._parameters, self._places = parameters, places

    def compile(self, entry: Entry, target: FieldType) -> Fill:
        """What can be known now is checked now: constants, and each value of a finite type."""
        written = entry.value
        with entry.blamed():
            if isinstance(written, dict) and [key[:1] for key in written] == ["$"]:
                return self._lookup(entry, target)
            if target.element:
                return self._list(entry, target, target.element)
            if target.message and (written is None or isinstance(written, dict)):
                return self._message(entry, target)
            if written is None or isinstance(written, dict | list):
                raise GologError(f"this takes a single value, a {target.name}")
            if written == "now" and target.name in _TIMES:
                return lambda _, now: self._convert(now, target)
            if isinstance(written, str) and "$" in written:
                return self._from_arguments(written, target)
            self._convert(written, target)
            return lambda *_: self._convert(written, target)

    def _message(self, entry: Entry, target: FieldType) -> Fill:
        fills = []
        for key, inner in entry.items():
            path, field = key.split("."), target
            with inner.blamed():
                for name in path:
                    field = field.field(name)
            fills.append((path, self.compile(inner, field)))
        # `pose.header` refines `pose`, in whichever order they are written.
        fills.sort(key=lambda each: len(each[0]))

        def fill(arguments: Arguments, now: float) -> Any:
            message = target.message()
            for path, value in fills:
                owner, content = reduce(getattr, path[:-1], message), value(arguments, now)
                try:
                    setattr(owner, path[-1], content)
                except (AssertionError, TypeError, ValueError) as error:
                    # Where ROS checks fields, it may be stricter than we are.
                    raise entry.error(f"ROS refuses this value: {error}") from None
            for path in [path for path, _ in fills] or [[]]:
                give_frames(message, path, self._places.frame)
            return message

        return fill

    def _list(self, entry: Entry, target: FieldType, element: FieldType) -> Fill:
        if entry.value == _ALL_ARGUMENTS:
            count = len(self._parameters.types)
            fills = [self._from_arguments(f"${number + 1}", element) for number in range(count)]
        elif isinstance(entry.value, list):
            fills = [self.compile(each, element) for each in entry.elements()]
        else:
            raise GologError(f"this takes a list, or {_ALL_ARGUMENTS} for all arguments")
        if (
            target.bound
            and len(fills) != target.bound
            and (target.exact or len(fills) > target.bound)
        ):
            raise GologError(f"{len(fills)} items do not fit {target.name}")
        return lambda arguments, now: [fill(arguments, now) for fill in fills]

    def _lookup(self, entry: Entry, target: FieldType) -> Fill:
        ((reference, table),) = entry.items()
        position = self._parameters.position(reference[1:])
        if not isinstance(table.value, dict):
            raise table.error("this takes a mapping from the argument's values to the field's")
        fills = {key: self.compile(each, target) for key, each in table.items()}

        def chosen(value: Value) -> Fill:
            if (key := _as_text(value)) not in fills:
                raise table.error(f"nothing is given for '{key}'")
            return fills[key]

        self._try_each(position, chosen)
        return lambda arguments, now: chosen(arguments[position])(arguments, now)

    def _from_arguments(self, written: str, target: FieldType) -> Fill:
        positions = {
            match[0]: self._parameters.position(match[1] or match[2])
            for match in _REFERENCE.finditer(written)
            if match[0] != "$$"
        }
        if written in positions:
            position = positions[written]
            self._try_each(position, lambda value: self._convert(value, target))
            return lambda arguments, _: self._convert(arguments[position], target)
        if target.kind != "text":
            raise GologError(f"'{written}' is text, and does not fit {target.name}")

        def fill(arguments: Arguments, _: float) -> Any:
            texts = {reference: _as_text(arguments[i]) for reference, i in positions.items()}
            return self._convert(_REFERENCE.sub(lambda m: texts.get(m[0], "$"), written), target)

        return fill

    def _try_each(self, position: int, use: Callable[[Value], object]) -> None:
        type_ = self._parameters.types[position]
        samples = {"int": 0, "real": 0.5} if type_.whole <= {"int", "real"} else {}
        listed = [each for each in type_.listed[:_MOST_VALUES_TRIED] if each is not None]
        for value in (*listed, *(samples[kind] for kind in samples if kind in type_.whole)):
            use(value)

    def _convert(self, value: Value, target: FieldType) -> Any:
        """rclpy does not check fields, and aborts the process on a value of the wrong type."""
        if target.kind == "text":
            text = _as_text(value)
            size = len(text.encode(errors="replace"))
            if size <= (target.bound or size) and not re.search("[\0\ud800-\udfff]", text):
                return text
        elif target.kind == "bool":
            flag = {"yes": True, "on": True, "no": False, "off": False}.get(value, value)
            if isinstance(flag, bool):
                return flag
        elif type(value) in (int, float):
            if (number := _as_number(value, target)) is not None:
                return number
        elif target.kind == "number" and isinstance(value, str) and _NOT_FINITE.fullmatch(value):
            if (number := _as_number(float(value.replace(".", "")), target)) is not None:
                return number
        elif target.message and isinstance(value, str):
            return self._place(value, target)
        raise GologError(f"{show_value(value)[:60]} does not fit {target.name}")

    def _place(self, name: str, target: FieldType) -> Any:
        short_name = target.name.removeprefix("geometry_msgs/")
        if short_name not in _TAKE_A_PLACE:
            raise GologError(f"{name} does not fit {target.name}; give its fields")
        if name not in self._places.poses:
            raise GologError(f"'{name}' is not in `places`; {choices(name, self._places.poses)}")
        x, y, heading = map(float, (*self._places.poses[name], 0)[:3])
        inner = message = target.message()
        if hasattr(message, "header"):
            message.header.frame_id = self._places.frame
        while hasattr(inner, "pose"):
            inner = inner.pose
        inner = getattr(inner, "point", inner)
        point = getattr(inner, "position", inner)
        point.x, point.y = x, y
        if hasattr(inner, "orientation"):
            _, _, inner.orientation.z, inner.orientation.w = quaternion_of(heading)
        elif hasattr(inner, "theta"):
            inner.theta = heading
        return message


def _as_text(value: Value) -> str:
    return str(value) if isinstance(value, str) else show_value(value)


def _as_number(value: float, target: FieldType) -> Any:
    """None if it does not fit."""
    if isinstance(value, float) and not math.isfinite(value):
        return value if target.kind == "number" and target.name not in INTEGER_RANGES else None
    if abs(value) > (_LARGEST_FLOAT32 if target.name == "float" else sys.float_info.max):
        return None
    if target.name in _TIMES and abs(value) < 2**31:
        sec, nanosec = divmod(round(value * 1e9), 10**9)
        return target.message(sec=sec, nanosec=nanosec)
    if target.name not in INTEGER_RANGES:
        return float(value) if target.kind == "number" else None
    whole = math.floor(value)
    if whole != value or whole not in INTEGER_RANGES[target.name]:
        return None
    return bytes([whole]) if target.name == "octet" else whole
