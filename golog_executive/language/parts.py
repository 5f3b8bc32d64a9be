"""Reads and replaces the parts of lists, records and poses, and builds them from outside data."""

from collections.abc import Mapping

from golog_executive.language.poses import NANOSECONDS, Pose, Undefined
from golog_executive.language.types import REAL, STRING, Type
from golog_executive.language.values import Items, Record, Text, Value, show_briefly

POSE_FIELDS: Mapping[str, Type] = {
    **dict.fromkeys(("x", "y", "z", "heading", "qx", "qy", "qz", "qw", "stamp"), REAL),
    "frame": STRING,
}


def field_of(value: Value, field: str) -> Value:
    if type(value) is Record and field in value.fields:
        return value.values[value.fields.index(field)]
    if type(value) is not Pose or field not in POSE_FIELDS:
        raise Undefined(f"{show_briefly(value)} has no field `{field}`")
    if field == "stamp":
        return value.stamp / NANOSECONDS
    return Text(value.frame) if field == "frame" else getattr(value, field)


def with_field(value: Value, field: str, new: Value, of_records: Type) -> Value:
    field_of(value, field)
    if type(value) is Record:
        _check_field(value.type_name, field, of_records.records[value.type_name][field], new)
        values = zip(value.fields, value.values, strict=True)
        return value._replace(values=tuple([new if f == field else v for f, v in values]))
    _check_field("pose", field, POSE_FIELDS[field], new)
    if field == "heading":
        return value.turned_to(new).checked()
    if field == "stamp":
        return value._replace(stamp=round(new * NANOSECONDS))
    return value._replace(**{field: str(new) if field == "frame" else float(new)}).checked()


def made_record(type_: Type, *values: Value) -> Record:
    ((name, fields),) = type_.records.items()
    for (field, expected), value in zip(fields.items(), values, strict=True):
        _check_field(name, field, expected, value)
    return Record(name, tuple(fields), values)


def _check_field(owner: str, field: str, expected: Type, value: Value) -> None:
    if value not in expected or value != value:
        raise Undefined(f"`{owner}.{field}` holds {expected}, and cannot be {show_briefly(value)}")


def item_of(items: Value, index: Value) -> Value:
    return items[_checked_index(items, index)]


def with_item(items: Value, index: Value, new: Value) -> Items:
    index = _checked_index(items, index)
    return Items((*items[:index], new, *items[index + 1 :]))


def slice_of(whole: Value, first: Value, end: Value) -> Value:
    """Of a list or a string. It may reach past the end."""
    if type(whole) not in (Items, Text):
        raise Undefined(f"{show_briefly(whole)} is not a list")
    if min(first, end) < 0:
        raise Undefined(f"{min(first, end)} is negative; count from `len(…)` instead")
    return type(whole)(whole[first:end])


def as_list(value: Value) -> Items:
    if type(value) is not Items:
        raise Undefined(f"{show_briefly(value)} is not a list")
    return value


def _checked_index(items: Value, index: Value) -> int:
    if type(index) is int and 0 <= index < len(as_list(items)):
        return index
    size = f"whose indexes are 0..{len(items) - 1}" if as_list(items) else "which is empty"
    raise Undefined(f"there is no index {show_briefly(index)} in {show_briefly(items)}, {size}")


def adopted(type_: Type, value: Value, is_plain: bool = False) -> Value:
    """A value from outside, in the type's own classes as far as it fits. May raise Undefined.

    Python's lists and dicts become lists and records, and the strings inside them strings.
    """
    kind = type(value)
    if kind in (list, tuple, Items) and type_.element:
        is_plain = is_plain or kind is not Items
        return Items([adopted(type_.element, each, is_plain) for each in value])
    if kind is Record and value.type_name in type_.records:
        given = dict(zip(value.fields, value.values, strict=True))
        return _adopted_record(type_, value.type_name, given, is_plain)
    if kind is dict and len(type_.records) == 1:
        return _adopted_record(type_, next(iter(type_.records)), value, True)
    if kind is Pose:
        return value.checked()
    if value != value:
        raise Undefined("nan is not a number")
    if value in type_:
        return value
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(value)
    return Text(value) if kind is str and is_plain else value


def _adopted_record(type_: Type, name: str, given: dict[str, Value], is_plain: bool) -> Record:
    fields = type_.records[name]
    if given.keys() != fields.keys():
        raise Undefined(f"a `{name}` has the fields {', '.join(fields)}, not {', '.join(given)}")
    values = [adopted(expected, given[field], is_plain) for field, expected in fields.items()]
    return made_record(Type(name, records={name: fields}), *values)
