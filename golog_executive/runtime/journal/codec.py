"""Turns values into JSON and back. The encoding is described in docs/journal.md.

The JSON is a flat list of rows that refer to earlier ones, also to those of earlier lists from the
same writer. So what a step leaves as it was costs nothing to store.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain, compress, count
from operator import attrgetter, is_not
from typing import Any

from golog_executive.indigolog.prolog.terms import Ref
from golog_executive.language.source import Location, Source
from golog_executive.language.values import Items, Text
from golog_executive.programs.planning import Plan
from golog_executive.programs.rosters import Roster
from golog_executive.programs.steps import Node
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.tags import ENUMS, RECORDS
from golog_executive.situation.tables import TABLES, amendment, table_of

SEQUENCES: dict[str, type] = {"tuple": tuple, "plan": Plan, "set": frozenset, "list": Items}
MAPPINGS: dict[str, Callable[..., Any]] = {
    "table": lambda items: table_of(dict(items)),
    "map": dict,
}
WRAPPERS: dict[str, type] = {"text": Text, "real": float, "variable": Ref}

_PLAIN = frozenset({type(None), bool, int, float, str})
_EMPTY = ()
_MAX_DEPTH = 50
# No later row refers to these, so the writer need not keep them for the length of a segment.
_PASSING = frozenset({"moment", "line", "trace", "closed", "gone", "accepted"})
_to_json = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode

Parts = Callable[[Any], Sequence[Any]]


def _parts_of(fields: tuple[str, ...]) -> Parts:
    if len(fields) > 1:
        return attrgetter(*fields)
    return lambda record: [getattr(record, field) for field in fields]


def _keys_and_values(mapping: Mapping[Any, Any]) -> list[Any]:
    return [*chain.from_iterable(mapping.items())]


# For each class: its tag, and how to take a value apart.
_LAYOUTS: dict[type, tuple[str, Parts]] = {
    **{kind: (tag, tuple) for tag, kind in SEQUENCES.items()},
    **dict.fromkeys(TABLES, ("table", _keys_and_values)),
    dict: ("map", _keys_and_values),
    Roster: ("tuple", tuple),
    **{kind: (tag, lambda member: [member.value]) for tag, kind in ENUMS.items()},
    **{kind: (tag, _parts_of(fields)) for tag, (kind, fields) in RECORDS.items()},
}


class _TooDeep(Exception):
    """Its argument has to be written first."""


class Writer:
    """Its methods raise ValueError for what has no encoding. It is of no use after that."""

    def __init__(self, names: NodeNames | None = None) -> None:
        self._names = names
        self._rows: list[list[Any]] = []
        self._references: dict[int, list[int]] = {}
        # Holds on to the values, so that no two of them have the same id.
        self._kept: list[object] = []
        self._count = 0

    def write(self, value: object, tag: str = "", parts: Sequence[Any] = ()) -> None:
        """With a `tag`, the row has these parts and not the value's own."""
        deepest: list[object] = []
        while True:
            try:
                while deepest:
                    self._add(deepest[-1], 0)
                    deepest.pop()
                self._add(value, 0, tag, parts)
            except _TooDeep as deep:
                deepest += deep.args
            else:
                return

    def amend(self, value: Any, earlier: Any) -> None:
        """Writes a tuple, record or table as its differences from one that was written."""
        if id(value) in self._references or id(earlier) not in self._references:
            return
        changes = [earlier]
        if type(value) in TABLES:
            dropped, entries = amendment(earlier, value)
            changes += tuple(dropped), *_keys_and_values(entries)
        else:
            take_apart = _LAYOUTS[type(value)][1]
            parts = take_apart(value)
            for index in compress(count(), map(is_not, parts, take_apart(earlier))):
                changes += index, parts[index]
        self.write(value, "amended", changes)

    def take(self) -> bytes:
        """The rows since the last call."""
        rows, self._rows = self._rows, []
        return _to_json(rows).encode("ascii")

    def _add(self, value: Any, depth: int, tag: str = "", parts: Sequence[Any] = ()) -> list[int]:
        if depth > _MAX_DEPTH:
            raise _TooDeep(value)
        if not tag:
            layout = _LAYOUTS.get(type(value))
            tag, parts = (layout[0], layout[1](value)) if layout else self._take_apart(value)
        references = self._references
        row: list[Any] = [tag]
        for part in parts:
            if type(part) in _PLAIN or part is _EMPTY:
                row.append(part)
            else:
                row.append(references.get(id(part)) or self._add(part, depth + 1))
        reference = [self._count]
        self._count += 1
        if tag not in _PASSING:
            references[id(value)] = reference
            self._kept.append(value)
        self._rows.append(row)
        return reference

    def _take_apart(self, value: Any) -> tuple[str, Sequence[Any]]:
        names = self._names
        if isinstance(value, Node) and names:
            with suppress(KeyError):
                return "node", names.name(value)
        if isinstance(value, Location):
            return "place", value
        if isinstance(value, Source):
            own = names and value in names.sources
            return ("file", [names.sources.index(value)]) if names and own else ("source", value)
        if isinstance(value, Text):
            return "text", (str(value),)
        if isinstance(value, float):
            # NumPy's doubles, as ROS arrays give them.
            return "real", (float(value),)
        if isinstance(value, Ref):
            return "variable", (value.number,)
        raise ValueError(f"a {type(value).__name__} cannot be stored")


class Reader:
    """Reads, in order, what one writer has written. `makers` are for further tags."""

    def __init__(self, names: NodeNames | None = None, **makers: Callable[..., Any]) -> None:
        self._values: list[Any] = []
        self._makers: dict[str, Callable[..., Any]] = {
            **{tag: _from_items(kind) for tag, kind in SEQUENCES.items()},
            **{tag: _from_pairs(kind) for tag, kind in MAPPINGS.items()},
            **{tag: _from_fields(*layout) for tag, layout in RECORDS.items()},
            **WRAPPERS,
            **ENUMS,
            **makers,
            "source": Source,
            "amended": self._amended,
        }
        if names:
            self._makers.update(node=names.finder(), place=names.place, file=names.file)

    def read(self, data: bytes) -> list[Any]:
        """Each row's value. Raises ValueError for what is no encoding that this release knows."""
        values, makers, first = self._values, self._makers, len(self._values)
        try:
            for tag, *cells in json.loads(data):
                parts = [(values[c[0]] if c else ()) if type(c) is list else c for c in cells]
                values.append(makers[tag](*parts))
        except KeyError as error:
            raise ValueError(f"unknown {error}") from None
        except (TypeError, IndexError, AttributeError) as error:
            raise ValueError(str(error)) from None
        if len(values) == first:
            raise ValueError("there are no rows")
        return values[first:]

    def _amended(self, earlier: Any, *changes: Any) -> Any:
        if type(earlier) in TABLES:
            return earlier.updated(changes[0], dict(pairs(changes[1:])))
        tag, take_apart = _LAYOUTS[type(earlier)]
        parts = list(take_apart(earlier))
        for index, part in pairs(changes):
            parts[index] = part
        return self._makers[tag](*parts)


def _from_items(kind: type) -> Callable[..., Any]:
    return lambda *items: kind(items)


def _from_pairs(kind: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *items: kind(pairs(items))


def _from_fields(kind: type, fields: tuple[str, ...]) -> Callable[..., Any]:
    def make(*parts: Any) -> Any:
        # Fewer are those of an earlier release, and more those of a later one.
        return kind(**dict(zip(fields[: len(parts)], parts, strict=True)))

    return make


def pairs(items: Sequence[Any]) -> Iterable[tuple[Any, Any]]:
    return zip(items[::2], items[1::2], strict=True)


def encode(value: object, names: NodeNames | None = None) -> bytes:
    writer = Writer(names)
    writer.write(value)
    return writer.take()


def decode(data: bytes, names: NodeNames | None = None) -> Any:
    return Reader(names).read(data)[-1]
