"""The built-in planner: grounds what it can, searches, and shortens what it finds."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from golog_executive.planning import explaining
from golog_executive.planning.goals import Part
from golog_executive.planning.grounding import Grounder
from golog_executive.planning.guided import Guide, greedy
from golog_executive.planning.means import FAULTS, Means
from golog_executive.planning.model import BitSpace, Model
from golog_executive.planning.pairs import clashing_parts
from golog_executive.planning.problem import (
    Found,
    Meter,
    NoPlan,
    Outcome,
    OutOfBudget,
    Problem,
    Result,
    Sliced,
)
from golog_executive.planning.relaxation import Relaxation
from golog_executive.planning.shortening import Shortening
from golog_executive.planning.spaces import Node, Parents, Path, Space, StateSpace, walk
from golog_executive.planning.supplies import Refilling, supplies_of
from golog_executive.planning.unguided import Unfinished, by_width

# After so much work it pays to ask whether the goal contradicts itself.
_LONG_SEARCH = 300_000


class BuiltInPlanner:
    def plan(self, problem: Problem) -> Sliced[Outcome]:
        return Attempt(problem).outcome()


class Attempt:
    """The work on one problem. Another planner may do the search of an exact model."""

    def __init__(
        self, problem: Problem, search: Callable[[Model], Sliced[Path | NoPlan]] | None = None
    ) -> None:
        self.problem, self.meter, self._other_search = problem, Meter(problem.budget), search
        self.goal: list[Part] = []
        # The nodes that each search has come to.
        self._tables: list[Parents] = []

    def outcome(self) -> Sliced[Outcome]:
        try:
            yield from self.prepare()
            return (yield from self._solve())
        except OutOfBudget:
            return self._gave_up()
        finally:
            self.problem.discarded.add(*self._tables, *self.meter.tables)

    def prepare(self) -> Sliced[None]:
        problem = self.problem
        self.calls = yield from problem.means.calls(problem, self.meter)
        self.meter.tables.append(self.calls)
        self.states = StateSpace(problem, self.calls, self.meter)
        self.goal = problem.goal.parts(problem.env, problem.state) if problem.goal else []

    def model(self, counts: bool = True) -> Sliced[Model | None]:
        if self.problem.goal is None:
            return None
        grounder = Grounder.of(self.problem.means)
        grounded = yield from grounder.ground(
            self.problem, self.calls, self.goal, self.meter, counts
        )
        if grounded is None:
            return None
        model = Model(grounded)
        yield from model.build(self.meter, not (self.problem.test or self.problem.allowed))
        return model

    def _solve(self) -> Sliced[Outcome]:
        """First with counters in a window around their values, which may leave plans out."""
        problem, guide = self.problem, None
        for counts in (True, False):
            if (model := (yield from self.model(counts))) is None:
                continue
            relaxation = Relaxation(model, self.meter)
            yield from relaxation.build()
            reached = yield from relaxation.reachable(model.start)
            is_proof = not (model.truncated or problem.test)
            if model.goal & ~reached and is_proof:
                why = explaining.out_of_reach(problem, self.goal, relaxation, reached, self.meter)
                return self._impossible((yield from why))
            if not model.goal & ~reached:
                guide = self._guide_for_states(relaxation)
                if model.exact:
                    if outcome := (yield from self._in_bits(relaxation)):
                        return outcome
                    guide = None if model.truncated else guide
            if guide or not model.truncated:
                break
        refilled = guide and (yield from self._with_refills(guide))
        return refilled or (yield from self._in_states(guide))

    def _with_refills(self, guide: Guide) -> Sliced[Found | None]:
        if self.problem.test or not (supplies := supplies_of(self.problem)):
            return None
        space = BitSpace(guide.relaxation.model, self.meter)
        yield from space.build()
        in_bits = Guide(guide.relaxation, int, space.options)
        best, share = Shortening(space, in_bits), self.problem.budget // 8
        with suppress(Unfinished):
            search = greedy(space, in_bits, self._new_table())
            yield from best.offer((yield from self._until(self.meter.spent + share, search)))
            if best.path is not None:
                yield from best.run()
                mending = Refilling(self.states, supplies).mended(best.path)
                if (
                    path := (yield from self._until(self.meter.spent + share, mending))
                ) is not None:
                    return (yield from self._shortened(self.states, guide, path))
        return None

    def _in_bits(self, relaxation: Relaxation) -> Sliced[Outcome | None]:
        """None if the real states have to be searched after all."""
        model = relaxation.model
        space = BitSpace(model, self.meter)
        yield from space.build()
        guide = Guide(relaxation, int, space.options)
        answer: Path | NoPlan | None
        if self._other_search and model.goal & ~model.start:
            answer = yield from self._other_search(model)
        else:
            answer = yield from self._search_bits(space, guide)
        if isinstance(answer, list):
            # Grounding does not see every fault, so this is checked against the real actions.
            return (yield from self._shortened(space, guide, answer))
        if answer is None or model.truncated:
            return None
        return self._impossible(answer.reason) if answer.impossible else answer

    def _search_bits(self, space: BitSpace, guide: Guide) -> Sliced[Path | NoPlan | None]:
        model, parents, meter = guide.relaxation.model, self._new_table(), self.meter
        search = greedy(space, guide, parents)
        try:
            try:
                path = yield from self._until(meter.spent + _LONG_SEARCH, search)
            except Unfinished:
                if clash := (yield from self._clash(model)):
                    return clash
                share = meter.budget // 2 if model.truncated else math.inf
                path = yield from self._until(share, search)
        except Unfinished:
            return None
        if path is not None or model.truncated:
            return path
        return (yield from self._exhausted(parents, lambda n, node: not model.parts[n] & ~node))

    def _clash(self, model: Model) -> Sliced[NoPlan | None]:
        with suppress(Unfinished):
            share = self.meter.spent + self.problem.budget // 10
            if parts := (yield from self._until(share, clashing_parts(model, self.meter))):
                return NoPlan(True, explaining.clash([self.goal[number] for number in parts]))
        return None

    def _until(self, spent: float, work: Sliced[Result]) -> Sliced[Result]:
        """Raises Unfinished, after which the work can be taken up again."""
        while self.meter.spent < spent:
            try:
                next(work)
            except StopIteration as end:
                result: Result = end.value
                return result
            yield
        raise Unfinished

    def _guide_for_states(self, relaxation: Relaxation) -> Guide:
        model = relaxation.model
        last: list[tuple[Node, int]] = [(None, 0)]

        def facts_of(state: Node) -> int:
            if last[0][0] is not state:
                self.meter.spent += 2 + len(model.facts) // 4 + len(model.rules) // 12
                last[0] = state, model.facts_of(state)
            return last[0][1]

        return Guide(relaxation, facts_of, lambda state: relaxation.possible_calls(facts_of(state)))

    def _in_states(self, guide: Guide | None) -> Sliced[Outcome]:
        """The two searches take turns. Only that by width can show that there is no plan."""
        guided = greedy(self.states, guide, self._new_table()) if guide else None
        parents = self._new_table()
        searches = [*([guided] if guided else []), by_width(self.states, self.goal, parents)]
        model = guide.relaxation.model if guide and not self.problem.test else None
        drags_on = self.meter.spent + _LONG_SEARCH
        for search in _in_turns(searches):
            if model and not model.truncated and self.meter.spent > drags_on:
                if clash := (yield from self._clash(model)):
                    return self._impossible(clash.reason)
                model = None
            try:
                next(search)
            except StopIteration as end:
                if end.value is not None:
                    found = yield from self._shortened(self.states, guide, end.value)
                    return found or self._gave_up()
                if search is not guided:
                    break
                searches.remove(search)
            yield
        return (yield from self._exhausted(parents, self._holds_in_state))

    def _shortened(self, space: Space, guide: Guide | None, path: Path) -> Sliced[Found | None]:
        self.meter.budget = self.meter.spent + self.problem.budget
        best = Shortening(space, guide)
        yield from best.offer(self.path_of(self.problem.earlier))
        yield from best.offer(path)
        yield from best.run()
        return (yield from self.found(best.path))

    def path_of(self, calls: tuple[object, ...] | None) -> Path | None:
        numbers: dict[object, int] = {c: n for n, c in enumerate(self.calls)} if calls else {}
        if calls is None or not all(call in numbers for call in calls):
            return None
        return [numbers[call] for call in calls]

    def found(self, path: Path | None) -> Sliced[Found | None]:
        """If the real actions agree."""
        self.meter.budget = self.meter.spent + self.problem.budget
        walked = None if path is None else (yield from walk(self.states, path))
        if path is None or walked is None:
            return None
        return Found(tuple([self.calls[call] for call in path]), Means.seconds(walked[1]))

    def _new_table(self) -> Parents:
        self._tables.append({})
        return self._tables[-1]

    def _holds_in_state(self, part: int, state: Node) -> bool:
        self.problem.means.theory.effort.renew()
        self.meter.spent += 2
        return self.goal[part].shortfall(state) is None

    def _exhausted(self, nodes: Parents, holds: Callable[[int, Node], bool]) -> Sliced[NoPlan]:
        if self.problem.test:
            return self._impossible("every state that can be reached was tried")
        self.meter.budget = self.meter.spent + self.problem.budget
        unmet = yield from explaining.never_met(self.goal, nodes, holds, self.meter)
        return self._impossible(explaining.never(unmet) if unmet else explaining.clash(self.goal))

    def _impossible(self, reason: str) -> NoPlan:
        if names := self.problem.means.open_ended:
            tried = ", ".join(f"`{name}`" for name in names)
            return NoPlan(False, f"{reason}, with the arguments that were tried for {tried}")
        return NoPlan(True, reason)

    def _gave_up(self) -> NoPlan:
        states = sum(map(len, self._tables))
        reason = f"the planner's budget was spent after {states:,} states"
        state, lacking = self.problem.state, []
        with suppress(*FAULTS):
            lacking = [part for part in self.goal if part.shortfall(state) is not None]
        if lacking and not self.problem.test:
            reason += f", on the way to {explaining.listed(lacking)}"
        return NoPlan(False, reason)


def _in_turns(searches: list[Sliced[Path | None]]) -> Iterator[Sliced[Path | None]]:
    while searches:
        yield from list(searches)
