"""Estimates the way to the goal by a plan in which facts, once true, stay true.

This is the heuristic of FF (Hoffmann and Nebel). Each layer of its graph is worked out for all
operators at once, as bits.
"""

from typing import NamedTuple

from golog_executive.planning.model import Model, Unions, positions
from golog_executive.planning.problem import Meter, Sliced

# Of the operators that add a fact in the same layer, so many of the cheapest are compared.
_SUPPORTERS_COMPARED = 4
NO_CALL = -1


class Estimate(NamedTuple):
    length: int
    cost: int
    # The calls of the relaxed plan that can be done now.
    helpful: list[int]


class Relaxed(NamedTuple):
    """An operator, one of its conditional effects, or the rule of a derived fact."""

    requires: int
    adds: int
    call: int
    cost: int


class Relaxation:
    def __init__(self, model: Model, meter: Meter) -> None:
        self.model, self._meter = model, meter
        self.operators = [Relaxed(needs, bit, NO_CALL, 0) for needs, bit in model.rules]
        # By fact: the operators that add it.
        self.adding = [0] * len(model.facts)

    def build(self) -> Sliced[None]:
        operators, facts = self.operators, len(self.model.facts)
        for call, requires, _, adds, conditional, cost in self.model.steps:
            operators.append(Relaxed(requires, adds, call, cost))
            operators += [Relaxed(requires | when, new, call, cost) for when, _, new in conditional]
            if self._meter.due(1 + len(conditional)):
                yield
        needing = [0] * facts
        for number, (requires, adds, _, _) in enumerate(operators):
            bit = 1 << number
            for fact in positions(requires):
                needing[fact] |= bit
            for fact in positions(adds):
                self.adding[fact] |= bit
            if self._meter.due(1 + (requires | adds).bit_count() * (4000 + number) // 10_000):
                yield
        self._needing, self._added = Unions(needing), Unions([each.adds for each in operators])
        self._all_facts, self._all = (1 << facts) - 1, (1 << len(operators)) - 1
        self._layer_work = 3 + len(operators) // 150 + facts * (3000 + len(operators)) // 200_000

    def reachable(self, facts: int) -> Sliced[int]:
        while new := self._added.of(self._possible(facts)) & ~facts:
            facts |= new
            if self._meter.due(self._layer_work):
                yield
        return facts

    def _possible(self, facts: int) -> int:
        return self._all ^ self._needing.of(self._all_facts ^ facts)

    def possible_calls(self, facts: int) -> list[int]:
        operators, possible = self.operators, self._possible(facts)
        self._meter.spent += self._layer_work + possible.bit_count() // 2
        calls = {operators[number].call for number in positions(possible)}
        return sorted(calls - {NO_CALL})

    def estimate(self, facts: int) -> Sliced[Estimate | None]:
        """None if even so the goal cannot be reached."""
        goal, meter, layers, reached, used = self.model.goal, self._meter, [], facts, 0
        while goal & ~reached:
            possible = self._possible(reached)
            new = self._added.of(possible ^ used) & ~reached
            if not new:
                return None
            layers.append((new, possible ^ used))
            reached, used = reached | new, possible
            if meter.due(self._layer_work):
                yield
        needed, length, cost, calls = goal | facts, 0, 0, dict[int, int]()
        for new, operators in reversed(layers):
            wanted, calls = needed & new, {}
            while wanted:
                supporters = self.adding[(wanted & -wanted).bit_length() - 1] & operators
                requires, adds, call, price = self._easiest(supporters, needed)
                wanted &= ~adds
                needed |= requires
                calls[call] = price
            calls.pop(NO_CALL, None)
            length, cost = length + len(calls), cost + sum(calls.values())
            if meter.due(2 + 2 * len(calls)):
                yield
        return Estimate(length, cost, list(calls))

    def _easiest(self, supporters: int, needed: int) -> Relaxed:
        """The one that asks for the fewest facts beyond those that are needed anyway."""
        lowest = supporters & -supporters
        best = self.operators[lowest.bit_length() - 1]
        if supporters == lowest:
            return best
        fewest = (best.requires & ~needed).bit_count()
        for _ in range(_SUPPORTERS_COMPARED - 1):
            if not (fewest and (supporters := supporters ^ lowest)):
                break
            lowest = supporters & -supporters
            other = self.operators[lowest.bit_length() - 1]
            if (extra := (other.requires & ~needed).bit_count()) < fewest:
                best, fewest = other, extra
        return best
