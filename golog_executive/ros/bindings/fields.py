"""ROS interface types and their fields."""

import importlib
import re
from collections.abc import Collection
from functools import cache
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.yaml_files import choices

INTEGER_RANGES = {
    "octet": range(256),
    **{f"uint{bits}": range(2**bits) for bits in (8, 16, 32, 64)},
    **{f"int{bits}": range(-(2 ** (bits - 1)), 2 ** (bits - 1)) for bits in (8, 16, 32, 64)},
}
TIMES = ("builtin_interfaces/Time", "builtin_interfaces/Duration")
_REALS = ("float", "double", "long double")
_SEQUENCE = re.compile(r"sequence<(.+?)(?:, (\d+))?>")
_ARRAY = re.compile(r"(.+)\[(\d+)\]")
_BOUNDED_STRING = re.compile(r"w?string<(\d+)>")


class FieldType(NamedTuple):
    """`name` is as rosidl writes it: `double`, `sequence<string>`, `geometry_msgs/Pose`."""

    name: str
    # bool, number, text, list or message
    kind: str
    message: Any = None
    element: "FieldType | None" = None
    # The most elements or bytes; an array has exactly so many.
    bound: int | None = None
    exact: bool = False

    @property
    def fields(self) -> Collection[str]:
        return self.message.get_fields_and_field_types() if self.message else ()

    def has(self, name: str) -> bool:
        return name in self.fields

    def check_length(self, count: int) -> None:
        if self.bound and count != self.bound and (self.exact or count > self.bound):
            raise GologError(f"{count} items do not fit {self.name}")

    def field(self, name: str) -> "FieldType":
        if self.message is None:
            raise GologError(f"'{name}' is not there: {self.name} has no fields")
        fields = self.message.get_fields_and_field_types()
        if name not in fields:
            raise GologError(f"{self.name} has no field '{name}'; {choices(name, fields)}")
        return _field_type(fields[name])


BOOL = FieldType("boolean", "bool")
NUMBER = FieldType("double", "number")
TEXT = FieldType("string", "text")


def message_type(message: Any) -> FieldType:
    package = message.__module__.partition(".")[0]
    return FieldType(f"{package}/{message.__name__}", "message", message)


def has_field(message: Any, name: str, field_type: FieldType) -> bool:
    return bool(message.get_fields_and_field_types().get(name) == field_type.name)


def find_interface(name: str, kind: str) -> Any:
    """The class of `package/kind/Name` or `package/Name`. The kind is msg, srv or action."""
    package, *middle, short_name = name.split("/")
    if middle not in ([], [kind]):
        raise GologError(f"this takes a type such as {package}/{kind}/..., not {name}")
    try:
        module = importlib.import_module(f"{package}.{kind}")
    except ImportError as error:
        raise GologError(
            f"cannot load {name}: {error}; install {package} and source its workspace"
        ) from None
    names = [each for each in vars(module) if "_" not in each and each[0].isupper()]
    if short_name not in names:
        raise GologError(f"{package} has no {kind} '{short_name}'; {choices(short_name, names)}")
    return getattr(module, short_name)


@cache
def _field_type(name: str) -> FieldType:
    if match := _SEQUENCE.fullmatch(name) or _ARRAY.fullmatch(name):
        bound = int(match[2]) if match[2] else None
        return FieldType(name, "list", None, _field_type(match[1]), bound, match.re is _ARRAY)
    if "/" in name:
        return message_type(find_interface(name, "msg"))
    if name in INTEGER_RANGES or name in _REALS:
        return FieldType(name, "number")
    if match := _BOUNDED_STRING.fullmatch(name):
        return FieldType(name, "text", bound=int(match[1]))
    return BOOL if name == BOOL.name else FieldType(name, "text")
