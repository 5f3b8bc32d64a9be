"""Finds out what compiled formulas and effects do in every state, by running them.

They are given a stand-in for the state, which chooses a value for each fluent when it is first
read, and are run again until each choice has been made. So grounding needs to know nothing of
arithmetic, lists or any other kind of value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

from golog_executive.language.values import Arguments, Value
from golog_executive.planning.cubes import (
    ALWAYS,
    DERIVED,
    Condition,
    Cube,
    Variable,
    both,
)
from golog_executive.planning.means import FAULTS, Means
from golog_executive.planning.problem import Meter
from golog_executive.situation.state import Place, State

_MOST_CASES = 600
_MOST_CUBES = 64
MOST_VALUES = 200
# How far a counter is followed from its value, in either direction.
_WINDOW = 24
# What one call or one part of a goal may cost, since that is not sliced.
_MOST_WORK_AT_ONCE = 12_000

# The result of a case in which the formula or the effect has a fault.
FAULT = object()
# In which states, and with what result.
Cases: TypeAlias = list[tuple[Cube, Any]]


class Opaque(Exception):
    """It reads a fluent whose values cannot be listed, or has too many cases."""


class Universe:
    """The ground fluents of one problem. It grows as effects are found to write new values."""

    def __init__(
        self, means: Means, state: State, meter: Meter, opaque: set[int], counters: set[int]
    ) -> None:
        self.state, self.meter, self.opaque, self.counters = state, meter, opaque, counters
        self.effort, self.fluents = means.theory.effort, means.catalogue.fluents
        self.changeable = means.catalogue.changeable & means.slots
        self.variables: dict[tuple[int, Arguments], Variable] = {}
        # By slot: the arguments with which an effect writes it.
        self.written: dict[int, dict[Arguments, None]] = {slot: {} for slot in self.changeable}
        # The slots whose entries something has gone through.
        self.scanned: set[int] = set()
        self.open_definitions = self._deadline = 0
        self.forget()

    def forget(self) -> None:
        """Drops the conditions, which rest on the values that were known."""
        # Each derived variable is true if its condition holds.
        self.rules: dict[Variable, Condition] = {}
        # What stands for a condition that could not be grounded: it may hold, or not.
        self.maybe = self.derived(ALWAYS)
        self.memo: dict[object, Any] = {}

    def begin_piece(self) -> None:
        self._deadline = self.meter.spent + _MOST_WORK_AT_ONCE
        self.effort.renew()

    @property
    def is_overworked(self) -> bool:
        return self.meter.spent > self._deadline

    def variable(self, slot: int, key: Arguments) -> Variable:
        variable = self.variables.get((slot, key))
        if variable is None:
            fluent = self.fluents[slot]
            values = [fluent.read(self.state, key)]
            if slot in self.counters and type(values[0]) is int:
                window = range(values[0] - _WINDOW, values[0] + _WINDOW + 1)
                values += [value for value in window if value in fluent.type]
            elif fluent.type.finite and len(fluent.type.listed) <= MOST_VALUES:
                values += fluent.type.listed
            self.meter.spent += 3 + len(values) // 3
            variable = self.variables[slot, key] = Variable(slot, key, values)
        return variable

    def derived(self, condition: Condition) -> Condition:
        variable = Variable(DERIVED, (), [True])
        self.rules[variable] = condition
        return [{variable: 1}]

    def as_one_cube(self, condition: Condition) -> Condition:
        return self.derived(condition) if len(condition) > 1 else condition

    def all_of(self, one: Condition, other: Condition) -> Condition:
        if len(one) * len(other) > _MOST_CUBES:
            few, many = sorted((one, other), key=len)
            one, other = few, self.derived(many) if len(few) > 1 else many
        self.meter.spent += 1 + len(one) * len(other)
        return [cube for a in one for b in other if (cube := both(a, b)) is not None]

    def cases(self, run: Callable[[Any], Any], given: Cube | None = None) -> Cases:
        """What `run` returns for each way that the state can be. Raises Opaque."""
        probe, cases = Probe(self, given or {}), list[tuple[Cube, Any]]()
        while True:
            if len(cases) >= _MOST_CASES or self.is_overworked:
                raise Opaque
            effort = self.effort.left
            try:
                result = run(probe)
            except FAULTS:
                result = FAULT
            self.meter.spent += 5 + 2 * len(probe.chosen) + effort - self.effort.left
            cases.append(({each: bits & -bits for each, bits in probe.chosen.items()}, result))
            if not probe.next_case():
                return cases


class Probe:
    """The stand-in for a state."""

    __slots__ = ("_given", "_universe", "chosen", "started")

    def __init__(self, universe: Universe, given: Cube) -> None:
        self._universe, self._given = universe, given
        # The values that each variable has yet to take, of which the lowest is its present one.
        self.chosen: Cube = {}
        # What the start of the action has changed.
        self.started: Mapping[Place, Value] = {}

    def __getitem__(self, slot: int) -> Value:
        universe = self._universe
        if slot not in universe.changeable:
            return universe.state[slot]
        if slot in universe.opaque:
            raise Opaque
        return _Entries(self, slot) if universe.fluents[slot].parameters else self.read(slot, ())

    def read(self, slot: int, key: Arguments) -> Value:
        if self.started and (place := self._universe.fluents[slot].place(key)) in self.started:
            return self.started[place]
        variable = self._universe.variable(slot, key)
        bits = self.chosen.get(variable)
        if bits is None:
            bits = self.chosen[variable] = self._given.get(variable) or variable.any_value
        return variable.values[(bits & -bits).bit_length() - 1]

    def keys_of(self, slot: int) -> Iterator[Arguments]:
        """More than any one state has stored. Whoever goes through them tests each."""
        universe = self._universe
        universe.scanned.add(slot)
        started = [key for written, key, _ in self.started if written == slot]
        return iter(dict.fromkeys([*universe.state[slot], *universe.written[slot], *started]))

    def next_case(self) -> bool:
        self.started = {}
        while self.chosen:
            variable, bits = self.chosen.popitem()
            if others := bits & (bits - 1):
                self.chosen[variable] = others
                return True
        return False


class _Entries:
    __slots__ = ("_probe", "_slot")

    def __init__(self, probe: Probe, slot: int) -> None:
        self._probe, self._slot = probe, slot

    def get(self, key: Arguments, default: Value = None) -> Value:
        return self._probe.read(self._slot, key)

    __getitem__ = get

    def __iter__(self) -> Iterator[Arguments]:
        return self._probe.keys_of(self._slot)
