"""Conditions on ground fluents, in disjunctive normal form."""

from collections.abc import Iterable
from typing import TypeAlias

from golog_executive.language.values import Arguments, Value


class Variable:
    """A fluent with its arguments, and the values that it may come to have."""

    __slots__ = ("bits", "key", "slot", "values")

    def __init__(self, slot: int, key: Arguments, values: Iterable[Value]) -> None:
        self.slot, self.key = slot, key
        self.values: list[Value] = []
        self.bits: dict[Value, int] = {}
        for value in values:
            self.add(value)

    def add(self, value: Value) -> None:
        if value not in self.bits:
            self.bits[value] = 1 << len(self.values)
            self.values.append(value)

    @property
    def any_value(self) -> int:
        return (1 << len(self.values)) - 1


# For each variable that matters, the bits of the values that it may have. Never modified.
Cube: TypeAlias = dict[Variable, int]
# One of the cubes has to hold.
Condition: TypeAlias = list[Cube]

ALWAYS: Condition = [{}]
NEVER: Condition = []
# The slot of a variable that stands for a whole condition.
DERIVED = -1


def both(one: Cube, other: Cube) -> Cube | None:
    if len(one) < len(other):
        one, other = other, one
    if not other:
        return one
    cube = one.copy()
    for variable, bits in other.items():
        common = cube[variable] = bits & cube.get(variable, bits)
        if not common:
            return None
    return cube


def any_of(cubes: Condition) -> Condition:
    """The same condition, with cubes joined that differ only in their last variable."""
    if len(cubes) < 2:
        return cubes
    joined: dict[tuple[object, ...], Cube] = {}
    for cube in cubes:
        if not cube:
            return ALWAYS
        *others, (last, bits) = cube.items()
        earlier = joined.setdefault(key := (*others, last), cube)
        if earlier is not cube:
            joined[key] = {**earlier, last: earlier[last] | bits}
    return list(joined.values())
