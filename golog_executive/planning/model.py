"""The ground problem in bits.

A *fact* says that a variable has one of some values, and has a bit if a condition asks for it.
A state is the number with the bits of its facts. So no condition is negative, and values that
nothing tells apart do not tell states apart.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import compress
from operator import getitem, or_
from typing import NamedTuple

from golog_executive.planning.cubes import DERIVED, Cube, Variable
from golog_executive.planning.grounding import Grounded, Operator
from golog_executive.planning.problem import Meter, Sliced
from golog_executive.situation.state import State


def positions(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class _OfByte(dict[int, int]):
    __slots__ = ("masks",)
    masks: list[int]

    def __missing__(self, byte: int) -> int:
        union = self[byte] = reduce(or_, map(self.masks.__getitem__, positions(byte)))
        return union


class Unions:
    """The union of those masks that some bits choose. It takes eight at a time, in a loop in C."""

    def __init__(self, masks: list[int]) -> None:
        self._tables = [_OfByte() for _ in range(0, len(masks), 8)]
        for index, table in enumerate(self._tables):
            table.masks = masks[8 * index : 8 * index + 8]

    def of(self, bits: int) -> int:
        chosen = bits.to_bytes(len(self._tables), "little")
        return reduce(or_, map(getitem, compress(self._tables, chosen), filter(None, chosen)), 0)


class Step(NamedTuple):
    """An operator. An effect keeps some bits, and adds others."""

    call: int
    requires: int
    keeps: int
    adds: int
    # Each with the facts that it needs.
    conditional: tuple[tuple[int, int, int], ...]
    cost: int


class Model:
    def __init__(self, grounded: Grounded) -> None:
        self._grounded, self._universe = grounded, grounded.universe
        self.facts: list[tuple[Variable, int]] = []
        # By variable and values.
        self._bits: dict[Variable, dict[int, int]] = {}
        self._with_value: dict[tuple[Variable, int], int] = {}
        self.steps: list[Step] = []
        # What a derived fact needs, and that fact. Each comes after those that it needs.
        self.rules: list[tuple[int, int]] = []
        # For each part of the goal, and for all of it.
        self.parts: list[int] = []
        self.goal = self.start = self.derived = 0
        self.truncated = grounded.truncated
        # Whether its plans are the real ones.
        self.exact = False

    def build(self, meter: Meter, only_for_goal: bool) -> Sliced[None]:
        never = Variable(DERIVED, (), [True])
        for cube in self._grounded.goal:
            self.parts.append(self._mask({never: 1} if cube is None else cube))
        self.goal = reduce(or_, self.parts, 0)
        useful = yield from self._useful(meter)
        (maybe,) = self._universe.maybe[0]
        self.exact = only_for_goal and not (maybe in self._bits or self._grounded.underpriced)
        if not self.exact:
            # What seems of no use may change an opaque fluent, or serve a test.
            useful = self._grounded.operators
            for operator in useful:
                for cube in (operator.requires, *(when for when, _, _ in operator.effects)):
                    self._mask(cube)
                if meter.due(2 + len(operator.effects)):
                    yield
            for variable, condition in reversed(self._universe.rules.items()):
                for cube in condition if variable in self._bits else ():
                    self._mask(cube)
                if meter.due(len(condition)):
                    yield
        for operator in useful:
            self.steps.append(self._step(operator))
            if meter.due(4 + len(operator.requires) + 2 * len(operator.effects)):
                yield
        self.steps.sort(key=lambda step: step.cost)
        for variable, condition in self._universe.rules.items():
            if variable in self._bits:
                self.derived |= self._bits[variable][1]
                self.rules += [(self._mask(cube), self._bits[variable][1]) for cube in condition]
            if meter.due(2 * len(condition)):
                yield
        self.start = self.facts_of(self._universe.state)

    def _useful(self, meter: Meter) -> Sliced[list[Operator]]:
        """Goes back from the goal, and gives bits to the conditions that it comes to."""
        operators, writers = self._grounded.operators, dict[Variable, list[int]]()
        for number, operator in enumerate(operators):
            for _, variable, _ in operator.effects:
                writers.setdefault(variable, []).append(number)
            if meter.due(1 + len(operator.effects) // 4):
                yield
        useful, seen = set[int](), set[Variable]()
        # The list of facts grows meanwhile.
        for variable, _ in self.facts:
            if variable in seen:
                continue
            seen.add(variable)
            cubes = list(self._universe.rules.get(variable, ()))
            for number in dict.fromkeys(writers.get(variable, ())):
                operator = operators[number]
                cubes += [] if number in useful else [operator.requires]
                cubes += [when for when, each, _ in operator.effects if when and each is variable]
                useful.add(number)
                if meter.due(1 + len(operator.effects) // 8):
                    yield
            for cube in cubes:
                self._mask(cube)
                if meter.due(1 + len(cube) // 2):
                    yield
        return [operators[number] for number in sorted(useful)]

    def _mask(self, cube: Cube) -> int:
        mask = 0
        for variable, values in cube.items():
            bit = self._bits.get(variable, {}).get(values)
            if bit is None:
                if values == variable.any_value and variable.slot != DERIVED:
                    continue
                bit = self._bits.setdefault(variable, {})[values] = 1 << len(self.facts)
                self.facts.append((variable, values))
            mask |= bit
        return mask

    def _facts_with(self, variable: Variable, values: int) -> int:
        """Those that hold for any of the values."""
        facts = self._with_value.get((variable, values))
        if facts is None:
            facts = sum([bit for each, bit in self._bits[variable].items() if each & values])
            self._with_value[variable, values] = facts
        return facts

    def _step(self, operator: Operator) -> Step:
        keeps, adds, conditional = -1, 0, list[tuple[int, int, int]]()
        for when, variable, value in operator.effects:
            if variable not in self._bits:
                continue
            others, new = ~self._facts_with(variable, -1), self._facts_with(variable, value)
            if when:
                conditional.append((self._mask(when), others, new))
            else:
                keeps, adds = keeps & others, adds & others | new
                conditional = [each for each in conditional if each[1] != others]
        requires = self._mask(operator.requires)
        return Step(operator.call, requires, keeps, adds, tuple(conditional), operator.cost)

    def facts_of(self, state: State) -> int:
        """A counter that has left its window has every fact."""
        fluents, facts = self._universe.fluents, 0
        for variable in self._bits:
            if variable.slot != DERIVED:
                value = fluents[variable.slot].read(state, variable.key)
                facts |= self._facts_with(variable, variable.bits.get(value, -1))
        return self.closed(facts)

    def closed(self, facts: int) -> int:
        facts &= ~self.derived
        for needs, bit in self.rules:
            if facts & needs == needs:
                facts |= bit
        return facts


class BitSpace:
    """The space of an exact model, in which a step is a few operations on whole numbers."""

    def __init__(self, model: Model, meter: Meter) -> None:
        self.meter, self.start, self._model = meter, model.start, model
        self._goal, self._all_facts = model.goal, (1 << len(model.facts)) - 1
        self._all_steps, self._calls = (1 << len(model.steps)) - 1, list[int]()
        self._steps: dict[int, list[Step]] = {}
        self._work = 1 + len(model.rules) // 12 + len(model.facts) // 1000

    def build(self) -> Sliced[None]:
        needing = [0] * len(self._model.facts)
        for number, step in enumerate(self._model.steps):
            self._steps.setdefault(step.call, []).append(step)
            self._calls.append(step.call)
            for fact in positions(step.requires):
                needing[fact] |= 1 << number
            if self.meter.due(3 + number // 2000):
                yield
        self._needing = Unions(needing)

    def options(self, node: int) -> Iterable[int]:
        possible = self._all_steps ^ self._needing.of(self._all_facts ^ node)
        calls = self._calls
        self.meter.spent += 3 + len(self._model.facts) * (2000 + len(calls)) // 100_000
        return dict.fromkeys([calls[number] for number in positions(possible)])

    def follow(self, node: int, call: int) -> tuple[int, int] | None:
        steps = self._steps.get(call, ())
        self.meter.spent += self._work + len(steps) // 20
        for _, requires, keeps, adds, conditional, cost in steps:
            if node & requires == requires:
                after = node & keeps | adds
                if conditional:
                    self.meter.spent += len(conditional) // 10
                    for needs, others, new in conditional:
                        if node & needs == needs:
                            after = after & others | new
                return self._model.closed(after) if self._model.rules else after, cost
        return None

    def is_goal(self, node: int) -> bool:
        return node & self._goal == self._goal
