"""Python's values, from a message's field or from a plug-in, as the domain's types have them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language.parts import adopted
from golog_executive.language.poses import Undefined
from golog_executive.language.types import ANY, Type
from golog_executive.language.values import Text, Value
from golog_executive.ros.bindings.fields import message_type
from golog_executive.ros.bindings.poses import has_header, is_pose, pose_of
from golog_executive.text_files import normalise

_SYMBOL = re.compile(r"[^\W\d]\w*")
_WORDS = {"true": True, "false": False, "none": None, "": None}


def domain_value(value: Any, wanted: Type) -> Value:
    """A field's value as the type has it. The executive refuses what still does not fit."""
    if hasattr(value, "dtype") and not value.shape:
        # A plug-in took it from one of a message's NumPy arrays.
        value = value.item()
    if isinstance(value, str):
        return next((each for each in _meanings(value) if each in wanted), Text(value))
    if isinstance(value, float) and value.is_integer() and (wanted is ANY or value not in wanted):
        value = int(value)
    if value not in wanted and value in (0, 1):
        return int(value) if isinstance(value, bool) else bool(value)
    return value


def _meanings(text: str) -> Iterator[Value]:
    # Only a well-formed name may become a symbol, which is written without quotes.
    name = normalise(text)
    if name in _WORDS:
        yield from (Text(text), _WORDS[name])
    elif _SYMBOL.fullmatch(name):
        yield name
    yield Text(text)
    for number in (int, float):
        with suppress(ValueError):
            yield number(text)


def python_value(value: Any, wanted: Type) -> Value:
    """Lists, dicts and messages become lists, records and poses."""
    if not (wanted.element or wanted.records or "pose" in wanted.whole):
        return domain_value(value, wanted)
    try:
        return adopted(wanted, _unpacked(value, wanted))
    except Undefined as error:
        raise GologError(str(error)) from None


def _unpacked(value: Any, wanted: Type) -> Any:
    if hasattr(value, "get_fields_and_field_types"):
        field = message_type(type(value))
        if is_pose(field) and "pose" in wanted.whole:
            return pose_of(value, field, [value.header] if has_header(field) else [])
        names = next(iter(wanted.records.values()), ())
        value = {name: getattr(value, name) for name in names if field.has(name)} or value
    if isinstance(value, dict) and len(wanted.records) == 1:
        (types,) = wanted.records.values()
        return {name: _unpacked(each, types.get(name, ANY)) for name, each in value.items()}
    if wanted.element and (type(value) in (list, tuple) or hasattr(value, "tolist")):
        return [_unpacked(each, wanted.element) for each in value]
    return domain_value(value, wanted)
