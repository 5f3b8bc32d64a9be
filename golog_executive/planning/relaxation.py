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
    # What it would make false, if it were not relaxed.
    undoes: int = 0


class Relaxation:
    def __init__(self, model: Model, meter: Meter) -> None:
        self.model, self._meter = model, meter
        self.operators = [Relaxed(needs, bit, NO_CALL, 0) for needs, bit in model.rules]
        # By fact: the operators that add it.
        self.adding = [0] * len(model.facts)
        # By operator: those that need what it undoes.
        self._hinders: dict[int, int] = {}

    def build(self) -> Sliced[None]:
        operators, facts = self.operators, len(self.model.facts)
        for call, requires, keeps, adds, conditional, cost in self.model.steps:
            undoes = ~keeps & ~adds
            operators.append(Relaxed(requires, adds, call, cost, undoes))
            operators += [
                Relaxed(requires | when, new, call, cost, undoes) for when, _, new in conditional
            ]
            if self._meter.due(1 + len(conditional)):
                yield
        needing = [0] * facts
        self._meter.tables += operators, self.model.steps
        for number, (requires, adds, *_) in enumerate(operators):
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
        needed, length, cost, chosen = goal | facts, 0, 0, list[int]()
        for new, possible in reversed(layers):
            wanted, chosen, prices = needed & new, [], {}
            while wanted:
                supporters = self.adding[(wanted & -wanted).bit_length() - 1] & possible
                chosen.append(self._easiest(supporters, needed))
                requires, adds, call, price, _ = self.operators[chosen[-1]]
                wanted &= ~adds
                needed |= requires
                prices[call] = price
            prices.pop(NO_CALL, None)
            length, cost = length + len(prices), cost + sum(prices.values())
            if meter.due(2 + 2 * len(chosen)):
                yield
        return Estimate(length, cost, self._least_harmful_first(chosen))

    def _easiest(self, supporters: int, needed: int) -> int:
        """The one that asks for the fewest facts beyond those that are needed anyway."""
        lowest = supporters & -supporters
        best = lowest.bit_length() - 1
        if supporters == lowest:
            return best
        fewest = (self.operators[best].requires & ~needed).bit_count()
        for _ in range(_SUPPORTERS_COMPARED - 1):
            if not (fewest and (supporters := supporters ^ lowest)):
                break
            lowest = supporters & -supporters
            other = lowest.bit_length() - 1
            if (extra := (self.operators[other].requires & ~needed).bit_count()) < fewest:
                best, fewest = other, extra
        return best

    def _least_harmful_first(self, numbers: list[int]) -> list[int]:
        """Their calls. One that drives off, say, comes after those that need the robot here."""
        operators, hinders = self.operators, self._hinders
        together = sum([1 << number for number in numbers])
        for number in numbers:
            if number not in hinders:
                hinders[number] = self._needing.of(operators[number].undoes) & ~(1 << number)
        numbers.sort(key=lambda number: (hinders[number] & together).bit_count())
        self._meter.spent += len(numbers)
        return [operators[number].call for number in numbers]
