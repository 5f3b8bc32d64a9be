"""Turns the domain's values into the fields of a message."""

import math
import re
import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.poses import Pose
from golog_executive.language.types import ANY, Type
from golog_executive.language.values import Arguments, Items, Record, Value, show_value
from golog_executive.ros.bindings.fields import INTEGER_RANGES, TEXT, TIMES, FieldType
from golog_executive.ros.bindings.frames import Content, assemble
from golog_executive.ros.bindings.places import Places
from golog_executive.ros.bindings.poses import has_header, is_pose, pose_message, stands_for_poses
from golog_executive.ros.tf.transforms import Transforms

_MOST_VALUES_TRIED = 1000
_DEEPEST_TRIED = 5
_LARGEST_FLOAT32 = 3.402823466e38
# As YAML and Python write them.
_NOT_FINITE = re.compile(r"[-+]?\.?(inf|nan)", re.IGNORECASE)


class Sending(NamedTuple):
    """One filling of a message."""

    arguments: Arguments
    now: float
    # The poses that have gone into fields without a header, until a header above takes them.
    loose: list[Pose]
    # That of `send_in`, or empty.
    frame: str = ""
    # The values are samples, and nothing is sent.
    is_trial: bool = False

    def content(self, path: list[str], value: Any, mark: int) -> Content:
        """`mark` is how many poses were loose before the value was made."""
        poses, self.loose[mark:] = self.loose[mark:], []
        return Content(path, value, poses)


class Writer:
    def __init__(self, places: Places, transforms: Transforms) -> None:
        self.places, self._transforms = places, transforms

    def try_out(self, value: Value, target: FieldType) -> None:
        self.convert(value, target, Sending((), 0.0, [], is_trial=True))

    def convert(self, value: Value, target: FieldType, sending: Sending) -> Any:
        """rclpy does not check fields, and aborts the process on a value of the wrong type."""
        if target.kind in ("text", "bool", "number") or target.name in TIMES:
            if (single := _single(value, target)) is not None:
                return single
        elif type(value) is Items and target.element:
            if not sending.is_trial:
                target.check_length(len(value))
            return [self.convert(each, target.element, sending) for each in value]
        elif type(value) is Items and stands_for_poses(target):
            return self._by_name({"poses": value}, target, sending)
        elif type(value) is Record and target.message:
            if missing := [each for each in value.fields if not target.has(each)]:
                raise GologError(
                    f"{target.name} has no field '{missing[0]}', which a `{value.type_name}` has; "
                    f"fill its fields one by one: {', '.join(target.fields)}"
                )
            fields = dict(zip(value.fields, value.values, strict=True))
            return self._by_name(fields, target, sending)
        elif is_pose(target) and (isinstance(value, str) or type(value) is Pose):
            return self._pose(value, target, sending)
        advice = "; give its fields" if target.message and target.name not in TIMES else ""
        raise GologError(f"{_described(value, sending)} does not fit {target.name}{advice}")

    def _by_name(self, fields: dict[str, Value], target: FieldType, sending: Sending) -> Any:
        mark = len(sending.loose)
        contents = [
            sending.content([name], self.convert(value, target.field(name), sending), mark)
            for name, value in fields.items()
            if value is not None
        ]
        return assemble(target, contents, sending.loose, self.places.frame)

    def _pose(self, value: Pose | str, target: FieldType, sending: Sending) -> Any:
        places = self.places
        if not isinstance(value, str):
            pose = value
        elif sending.is_trial and places.fluent:
            # It may be added later.
            return target.message()
        else:
            pose = places.find(value)
        if sending.frame:
            pose = self._transforms.as_of_now(pose, sending.frame)
        is_too_far = target.name.endswith("32") and max(map(abs, pose[:3])) > _LARGEST_FLOAT32
        if is_too_far or _single(pose.frame, TEXT) is None:
            raise GologError(f"{pose} does not fit {target.name}")
        if has_header(target):
            return pose_message(pose._replace(frame=pose.frame or places.frame), target)
        # A place of the file is in whatever frame the header above it is given.
        if pose.frame and (pose is value or places.fluent or sending.frame):
            sending.loose.append(pose)
        return pose_message(pose, target)


def as_text(value: Value) -> str:
    return str(value) if isinstance(value, str) else show_value(value)


def samples(type_: Type, depth: int = 0) -> Iterator[Value]:
    """Values to try when the file is loaded: each of a finite type, and one of other kinds."""
    if type_ is ANY or depth > _DEEPEST_TRIED:
        return
    yield from (each for each in type_.listed[:_MOST_VALUES_TRIED] if each is not None)
    if type_.whole <= {"int", "real"}:
        yield from (each for kind, each in (("int", 0), ("real", 0.5)) if kind in type_.whole)
    if "pose" in type_.whole:
        yield Pose(0.0, 0.0)
    if type_.element:
        yield Items(samples(type_.element, depth + 1))
    for name, fields in type_.records.items():
        values = (_last(samples(each, depth + 1)) for each in fields.values())
        yield Record(name, tuple(fields), tuple(values))


def _last(values: Iterator[Value]) -> Value:
    found: Sequence[Value] = [None, *values]
    return found[-1]


def _described(value: Value, sending: Sending) -> str:
    kinds = {Items: "a list", Pose: "a pose"}
    if sending.is_trial and type(value) is Record:
        return f"a `{value.type_name}`"
    return (sending.is_trial and kinds.get(type(value))) or show_value(value)[:60]


def _single(value: Value, target: FieldType) -> Any:
    """None if it does not fit."""
    if target.kind == "text":
        text = as_text(value)
        size = len(text.encode(errors="replace"))
        fits = size <= (target.bound or size) and not re.search("[\0\ud800-\udfff]", text)
        return text if fits else None
    if target.kind == "bool":
        flag = {"yes": True, "on": True, "no": False, "off": False}.get(value, value)
        return flag if isinstance(flag, bool) else None
    if target.kind == "number" and isinstance(value, str) and _NOT_FINITE.fullmatch(value):
        value = float(value.replace(".", ""))
    return _as_number(value, target) if type(value) in (int, float) else None


def _as_number(value: float, target: FieldType) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return value if target.kind == "number" and target.name not in INTEGER_RANGES else None
    if abs(value) > (_LARGEST_FLOAT32 if target.name == "float" else sys.float_info.max):
        return None
    if target.name in TIMES and abs(value) < 2**31:
        sec, nanosec = divmod(round(value * 1e9), 10**9)
        return target.message(sec=sec, nanosec=nanosec)
    if target.name not in INTEGER_RANGES:
        return float(value) if target.kind == "number" else None
    whole = math.floor(value)
    if whole != value or whole not in INTEGER_RANGES[target.name]:
        return None
    return bytes([whole]) if target.name == "octet" else whole
