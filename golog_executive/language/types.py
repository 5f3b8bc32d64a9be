"""Types are sets of values."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from golog_executive.language.poses import Pose
from golog_executive.language.values import Items, Record, Text, Value, show_value

_KINDS = {
    bool: "bool",
    int: "int",
    float: "real",
    Text: "string",
    str: "symbol",
    type(None): "none",
    tuple: "term",
    Items: "list",
    Record: "record",
    Pose: "pose",
}


class Type:
    """All values of some kinds, and any number of listed ones.

    `element` narrows the kind "list", and `records` the kind "record": it has the fields of each
    record type, by the type's name.
    """

    def __init__(
        self,
        name: str,
        whole: Iterable[str] = (),
        listed: Sequence[Value] = (),
        element: "Type | None" = None,
        records: Mapping[str, Mapping[str, "Type"]] | None = None,
    ) -> None:
        self.name = name
        self.whole = frozenset(whole)
        self.listed = listed
        self.element, self.records = element, records or {}
        entire = self.whole - {"list" if element else "", "record" if records else ""}
        # The Python classes of which every value belongs.
        self.classes = frozenset(each for each, kind in _KINDS.items() if kind in entire)

    def named(self, name: str) -> "Type":
        return Type(name, self.whole, self.listed, self.element, self.records)

    def __str__(self) -> str:
        return self.name

    def __contains__(self, value: Value) -> bool:
        kind = type(value)
        if kind in self.classes:
            return True
        if kind is Items and (element := self.element):
            return element.classes.issuperset(map(type, value)) or all(v in element for v in value)
        if kind is Record and value.type_name in self.records:
            return True
        if isinstance(self.listed, range):
            return kind is int and value in self.listed
        return kind in _KINDS and (kind, value) in self._positions

    @cached_property
    def _positions(self) -> dict[tuple[type, Value], int]:
        # The class is part of the key because Python holds `True`, `1` and `1.0` to be equal.
        return {(type(value), value): index for index, value in enumerate(self.listed)}

    @cached_property
    def kinds(self) -> frozenset[str]:
        listed = self.listed[:1] if isinstance(self.listed, range) else self.listed
        return self.whole | {_KINDS[type(value)] for value in listed}

    @property
    def finite(self) -> bool:
        return not self.whole

    def position(self, value: Value) -> int:
        """Where a member of a finite type was declared."""
        if isinstance(self.listed, range):
            return self.listed.index(value)
        return self._positions[type(value), value]

    def overlaps(self, other: "Type") -> bool:
        """Whether they share a value. A shared `none` counts only if one side holds no other."""
        if not (self.kinds and other.kinds):
            # A variable of an empty type never has a value that could be wrong.
            return True
        only_none = {"none"} in (self.kinds, other.kinds)
        ignored = set() if only_none else {"none"}
        mine, theirs = self.element, other.element
        if mine and theirs and NOTHING not in (mine, theirs) and not mine.overlaps(theirs):
            ignored.add("list")
        if self.records and other.records and self.records.keys().isdisjoint(other.records):
            ignored.add("record")
        if (self.whole & other.kinds | other.whole & self.kinds) - ignored:
            return True
        few, many = sorted((self, other), key=lambda each: len(each.listed))
        if isinstance(few.listed, range) and isinstance(many.listed, range):
            return max(few.listed.start, many.listed.start) < min(few.listed.stop, many.listed.stop)
        return any(value in many for value in few.listed if only_none or value is not None)

    def accepts(self, other: "Type") -> bool:
        """Whether a value of the other type may fit. Whether it does is checked at run time."""
        loses_fraction = other is REAL and "real" not in self.kinds
        if self.element and other.element is REAL:
            return self.element.accepts(REAL)
        return self.overlaps(other) and not loses_fraction

    def union(self, other: "Type", name: str = "") -> "Type":
        if self is other or other is NOTHING:
            return self
        if self is NOTHING or other is ANY:
            return other
        if self is ANY:
            return self
        whole = set(self.whole | other.whole)
        listed: list[Value] = []
        for side in (self.listed, other.listed):
            if isinstance(side, range) and len(side) > _LONGEST_LISTED_RANGE:
                whole.add("int")
            else:
                listed.extend(side)
        elements = [each.element or ANY for each in (self, other) if "list" in each.whole]
        any_record = Record in self.classes | other.classes
        return Type(
            name or f"{self} or {other}",
            whole,
            enumeration(listed).listed,
            elements[0].union(elements[-1]) if self.element or other.element else None,
            None if any_record else {**self.records, **other.records},
        )


_LONGEST_LISTED_RANGE = 100_000


def enumeration(values: Iterable[Value], name: str = "") -> Type:
    listed = tuple({(type(value), value): value for value in values}.values())
    return Type(name or "{" + ", ".join(map(show_value, listed)) + "}", listed=listed)


def list_of(element: Type) -> Type:
    name = "an empty list" if element is NOTHING else f"list of {element}"
    return Type(name, ["list"], element=element)


def record(name: str, fields: Mapping[str, Type]) -> Type:
    return Type(name, ["record"], records={name: fields})


def just(value: Value) -> Type:
    return Type(show_value(value), listed=(value,))


BOOL = Type("bool", listed=(False, True))
INT = Type("int", ["int"])
REAL = Type("real", ["int", "real"])
STRING = Type("string", ["string"])
SYMBOL = Type("symbol", ["symbol"])
POSE = Type("pose", ["pose"])
# The items of `[]`.
NOTHING = Type("nothing")
NONE = just(None)
# Also the type of an expression with an error, so that one mistake gives one message.
ANY = Type("any value", _KINDS.values())

BUILT_IN_TYPES = {each.name: each for each in (BOOL, INT, REAL, STRING, SYMBOL)}
LIST = Type("a list", ["list"])
