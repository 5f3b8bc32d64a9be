"""Turns a message, or a part of it, into a value of the type that the domain wants."""

import math
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language.types import ANY, Type
from golog_executive.language.values import (
    MAX_ITEMS,
    Arguments,
    Items,
    Record,
    Value,
    show_briefly,
)
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.expressions import Scope
from golog_executive.ros.bindings.fields import TIMES
from golog_executive.ros.bindings.operations import Expression, seconds_of
from golog_executive.ros.bindings.plain_values import domain_value
from golog_executive.ros.bindings.poses import is_pose, pose_of, stands_for_poses
from golog_executive.ros.bindings.unknowns import Missing, NotMeasured, Read, Unknown, known
from golog_executive.yaml_files import choices

# The kinds of value that a field of each kind can stand for.
_FITS = {
    "bool": {"bool", "int"},
    "number": {"int", "real", "bool"},
    "text": {"bool", "int", "real", "string", "symbol"},
}
_DEEPEST = 20


def typed_value(scope: Scope, entry: Entry, wanted: Type) -> Read:
    """The entry is an expression, or has some of `from`, `only_if`, `value` and `fields`."""
    if not isinstance(entry.value, dict):
        return _Converter(scope, entry).read(scope.expression(entry), wanted)
    start, value, fields = entry.at("from"), entry.at("value"), entry.at("fields")
    if value.value is not None and fields.value is not None:
        raise entry.error("give either `value` or `fields`")
    if (start.value, value.value, fields.value) == (None, None, None):
        raise entry.error("the key 'value' is missing; or give `from` or `fields`")

    def convert(inner: Scope, found: Expression, type_: Type) -> Read:
        if value.value is not None:
            return typed_value(inner, value, type_)
        return _Converter(inner, entry).record_or_whole(found, type_, fields)

    found = scope.nearest if start.value is None else scope.expression(start)
    if start.value is None or found.type.kind != "list":
        if entry.at("only_if").value is not None:
            raise entry.at("only_if").error(
                "this chooses among the items of a list; name it by `from`"
            )
        return convert(scope if start.value is None else scope.inside(found), found, wanted)
    items = _Converter(scope, start)
    inner, element = scope.at_item(found), items.element_of(found, wanted)
    read = _or_none(convert(inner, inner.nearest, element), element)
    return items.list(found, read, inner.condition(entry.at("only_if")))


def fluent_value(scope: Scope, entry: Entry, wanted: Type, *, of_result: bool) -> Read:
    """A fluent that can be `none` becomes that if its value is missing, or NaN in a result."""
    return _or_none(typed_value(scope, entry, wanted), wanted, also_nan=of_result)


def _or_none(read: Read, wanted: Type, also_nan: bool = True) -> Read:
    if wanted is ANY or None not in wanted:
        return read
    absent = (Missing, NotMeasured) if also_nan else (Missing,)

    def read_or_none(message: Any, arguments: Arguments) -> Value:
        try:
            return read(message, arguments)
        except absent:
            return None

    return read_or_none


class _Converter:
    """Goes by types and field names. What goes wrong is put down to the entry."""

    def __init__(self, scope: Scope, entry: Entry, field: str = "", depth: int = 0) -> None:
        self._scope, self._entry, self._field, self._depth = scope, entry, field, depth

    def read(self, found: Expression, wanted: Type) -> Read:
        kind, is_typed = found.type.kind, wanted is not ANY
        if is_typed and "pose" in wanted.whole and is_pose(found.type):
            return self._pose(found)
        if wanted.element and stands_for_poses(found.type):
            return self.read(found.field("poses"), wanted)
        if kind == "list":
            scope, element = self._scope.at_item(found), self.element_of(found, wanted)
            read = self._inner(scope, self._field).read(scope.nearest, element)
            return self.list(found, _or_none(read, element), None)
        if wanted.records and kind == "message":
            return self._record(found, wanted, self._entry._replace(value=None))
        if found.type.name in TIMES and "real" in wanted.whole and self._depth:
            return self._single(lambda m, a: seconds_of(found.read(m, a)), wanted)
        if kind == "message":
            valid = ", ".join(found.type.fields) + "; or write seconds(…)" * (
                found.type.name in TIMES
            )
            wish = f", and the domain wants {wanted}" if is_typed else ""
            raise self._error(f"this is a whole {found.type.name}{wish}; choose a field: {valid}")
        if kind in _FITS and not _FITS[kind] & wanted.kinds:
            raise self._error(f"this is a {found.type.name}, and the domain wants {wanted}")
        return self._single(found.read, wanted)

    def record_or_whole(self, found: Expression, wanted: Type, fields: Entry) -> Read:
        if fields.value is None:
            return self.read(found, wanted)
        if not wanted.records:
            advice = "; name a list of messages by `from`" if wanted.element else ""
            raise fields.error(f"this makes a record, and the domain wants {wanted}{advice}")
        return self._record(found, wanted, fields)

    def element_of(self, found: Expression, wanted: Type) -> Type:
        if wanted.element is None:
            wish = "" if wanted is ANY else f", and the domain wants {wanted}"
            raise self._error(f"this is a whole list{wish}; use [0], count(), min() or max()")
        return wanted.element

    def list(self, found: Expression, read_item: Read, only_if: Read | None) -> Read:
        read_all = self._reported(found.read)

        def read(message: Any, arguments: Arguments) -> Items:
            items, values = read_all(message, arguments), []
            for index, item in enumerate(items):
                inner = (*arguments, item)
                try:
                    if only_if is None or _holds(only_if, message, inner):
                        values.append(read_item(message, inner))
                except Unknown as unknown:
                    # Never in silence: the other items are lost with it.
                    raise Unknown(f"{unknown}, in item [{index}]") from None
                if len(values) > MAX_ITEMS:
                    cause = f"a list is limited to {MAX_ITEMS:,} items, and this has {len(items):,}"
                    raise Unknown(str(self._error(cause)))
            return Items(values)

        self._scope.announce(self._entry, read)
        return read

    def _record(self, found: Expression, wanted: Type, given: Entry) -> Read:
        if len(wanted.records) > 1 or self._depth > _DEEPEST:
            raise self._error(f"it is not clear which record of {wanted} this is")
        ((name, types),), reads = wanted.records.items(), []
        for field, entry in given.items():
            if field not in types:
                raise entry.error(f"a `{name}` has no such field; {choices(field, types)}")
        for field, type_ in types.items():
            if given.at(field).value is not None:
                read = typed_value(self._scope, given.at(field), type_)
            elif found.type.has(field):
                read = self._inner(self._scope, field).read(found.field(field), type_)
            else:
                raise self._error(
                    f"a `{name}` has the field '{field}', and {found.type.name} has not; say what "
                    f"goes there, as in {{from: PATH, fields: {{{field}: EXPRESSION}}}}. "
                    f"It has {', '.join(found.type.fields) or 'no fields'}"
                )
            reads.append(_or_none(self._fitting(read, type_, field), type_))
        names = tuple(types)
        return lambda m, a: Record(name, names, tuple([read(m, a) for read in reads]))

    def _fitting(self, read: Read, wanted: Type, field: str) -> Read:
        """The executive looks at a list's items, but takes a record's fields on trust."""

        def checked(message: Any, arguments: Arguments) -> Value:
            if (value := read(message, arguments)) not in wanted:
                cause = f"'{field}' holds {wanted}, and cannot be {show_briefly(value)}"
                raise Unknown(str(self._entry.error(cause)))
            return value

        return checked

    def _pose(self, found: Expression) -> Read:
        into_frame = self._scope.into_frame

        def read(message: Any, arguments: Arguments) -> Value:
            headers = [header(message, arguments) for header in found.headers]
            pose = pose_of(found.read(message, arguments), found.type, headers)
            if not math.isfinite(sum(pose[:7])):
                raise NotMeasured("the pose has NaN or infinity")
            return into_frame(pose) if into_frame else pose

        return self._reported(read)

    def _single(self, read: Read, wanted: Type) -> Read:
        def read_typed(message: Any, arguments: Arguments) -> Value:
            value = domain_value(known(read, message, arguments), wanted)
            if value != value:
                raise NotMeasured("the text stands for NaN")
            return value

        return self._reported(read_typed)

    def _reported(self, read: Read) -> Read:
        return self._scope.reported(self._entry, read, f"'{self._field}'" if self._field else "it")

    def _inner(self, scope: Scope, field: str) -> "_Converter":
        return _Converter(scope, self._entry, field, self._depth + 1)

    def _error(self, cause: str) -> GologError:
        return self._entry.error(f"in the field '{self._field}', {cause}" if self._field else cause)


def _holds(condition: Read, message: Any, arguments: Arguments) -> bool:
    try:
        return bool(condition(message, arguments))
    except (Missing, NotMeasured):
        return False
