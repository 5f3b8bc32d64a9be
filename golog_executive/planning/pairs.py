"""Finds facts that can never hold together, such as two things in one hand (the h² of Haslum).

It takes more work than most plans do, so it is asked only when a search drags on.
"""

from functools import reduce
from operator import or_

from golog_executive.planning.model import Model, positions
from golog_executive.planning.problem import Meter, Sliced


def clashing_parts(model: Model, meter: Meter) -> Sliced[tuple[int, ...]]:
    """One or two parts of the goal that no state can satisfy, or none if it cannot show that."""
    pairs = _Pairs(model, meter)
    while (yield from pairs.grow()):
        pass
    for first, facts in enumerate(model.parts):
        if (beside := pairs.beside(facts)) is None:
            return (first,)
        for second, others in enumerate(model.parts[:first]):
            if others & ~model.derived & ~beside:
                return second, first
        if meter.due(1 + first // 8):
            yield
    return ()


class _Pairs:
    def __init__(self, model: Model, meter: Meter) -> None:
        self._model, self._meter = model, meter
        self._reached = start = model.start & ~model.derived
        # By fact: those that may hold together with it.
        self._partners = [start if start >> fact & 1 else 0 for fact in range(len(model.facts))]

    def beside(self, facts: int) -> int | None:
        """What may hold together with all of these. None if they do not themselves."""
        facts, beside = facts & ~self._model.derived, self._reached
        for fact in positions(facts):
            beside &= self._partners[fact]
        self._meter.spent += 1 + facts.bit_count() // 2
        return None if facts & ~beside else beside

    def grow(self) -> Sliced[bool]:
        before = list(self._partners)
        for _, requires, keeps, adds, conditional, _ in self._model.steps:
            if self._meter.due():
                yield
            if (beside := self.beside(requires)) is None:
                continue
            yield from self._add(adds, beside & keeps | adds)
            any_other = reduce(or_, (new for _, _, new in conditional), adds)
            for when, others, new in conditional:
                if (beside := self.beside(requires | when)) is not None:
                    yield from self._add(new, (beside & keeps | any_other) & others | new)
        return before != self._partners

    def _add(self, new: int, together: int) -> Sliced[None]:
        self._reached |= new
        for fact in positions(new):
            fresh = together & ~self._partners[fact]
            self._partners[fact] |= fresh
            for other in positions(fresh):
                self._partners[other] |= 1 << fact
            if self._meter.due(1 + fresh.bit_count() // 3):
                yield
