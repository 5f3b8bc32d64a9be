"""Finds a shortest sequence of actions after which a test passes.

Iterative deepening, steered by why things fail. If no plan of up to n actions starts in a state,
some fluents are to blame, and then (1) a plan of n + 1 must begin by changing one of them, and
(2) no state that agrees on them needs to be tried. Neither rule loses a plan, so the result is
the one that generating and testing every sequence in declared order would find.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, TypeAlias

from golog_executive.language.values import Value
from golog_executive.planning.problem import OutOfBudget as OutOfBudget
from golog_executive.planning.problem import Sliced as Sliced
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.reads import Read
from golog_executive.situation.state import ActionCall, State

if TYPE_CHECKING:
    from golog_executive.monitoring.repertoire import Repertoire

Blame: TypeAlias = frozenset[Read]
# The calls of a plan, or what is to blame for there being none.
Answer: TypeAlias = tuple[ActionCall, ...] | Blame

MAX_TESTS = 100_000
# A piece is one call or a few steps, and takes less time than a turn of the scheduler.
_PIECES_PER_SLICE = 24
# A test that meets an `achieve` has to plan.
_TESTS_PER_SLICE_OF_ACHIEVE = 10


class Planner:
    def __init__(
        self,
        repertoire: Repertoire,
        test: Callable[[State], Sliced[bool]],
        guards_only_block: bool = True,
    ) -> None:
        self._repertoire, self._test, self._guards_only_block = repertoire, test, guards_only_block
        self._everything: Blame = frozenset((slot, None) for slot in repertoire.slots)
        self._defaults = {each.slot: each.default for each in repertoire.theory.fluents.values()}
        # For each length: by what is to blame, those values of it that allow no such plan.
        self._hopeless: list[dict[Blame, set[tuple[Value, ...]]]] = []
        self.tests = 0

    def shortest(self, state: State, max_length: int) -> Sliced[tuple[ActionCall, ...] | None]:
        """Raises OutOfBudget after MAX_TESTS states."""
        self._hopeless = [{} for _ in range(max_length + 1)]
        work, compiler = self._solve(state, max_length), self._repertoire.compiler
        try:
            while True:
                planned = compiler.slices_planned
                for _ in range(_PIECES_PER_SLICE):
                    next(work)
                    if compiler.slices_planned > planned:
                        self.tests += _TESTS_PER_SLICE_OF_ACHIEVE
                        break
                yield
        except StopIteration as end:
            return end.value if isinstance(end.value, tuple) else None

    def _solve(self, state: State, length: int) -> Sliced[Answer]:
        for blame, hopeless in self._hopeless[length].items():
            if self._values(blame, state) in hopeless:
                return blame
        answer = yield from (self._extend(state, length) if length else self._try(state))
        if not isinstance(answer, tuple):
            # The key's own order is the one that look-ups will use.
            known = self._hopeless[length]
            blame = next((each for each in known if each == answer), answer)
            known.setdefault(blame, set()).add(self._values(blame, state))
        return answer

    def _values(self, blame: Blame, state: State) -> tuple[Value, ...]:
        defaults = self._defaults
        return tuple([state[n].get(key, defaults[n]) if key else state[n] for n, key in blame])

    def _try(self, state: State) -> Sliced[Answer]:
        self.tests += 1
        if self.tests > MAX_TESTS:
            raise OutOfBudget
        reads: list[Read] = []
        slices = self._test(state)
        while True:
            try:
                with self._recording(reads, self._guards_only_block):
                    next(slices)
            except StopIteration as end:
                return () if end.value else self._blame(reads)
            except EvaluationError:
                return self._everything
            yield

    def _extend(self, state: State, length: int) -> Sliced[Answer]:
        shorter = yield from self._solve(state, length - 1)
        if isinstance(shorter, tuple):
            return shorter
        blame = set(shorter)
        for call in self._repertoire.changing(shorter):
            yield
            obstacle = self._obstacle(call, state)
            if obstacle is not None and obstacle <= blame:
                continue
            after, inputs = self._perform(call, state)
            answer = frozenset() if after is None else (yield from self._solve(after, length - 1))
            if isinstance(answer, tuple) and obstacle is None:
                return (call, *answer)
            # An impossible action that would not help either can be ruled out on either ground.
            grounds = [] if isinstance(answer, tuple) else [answer | inputs]
            grounds += [] if obstacle is None else [obstacle]
            blame |= min(grounds, key=lambda ground: len(ground - blame))
        return frozenset(blame)

    def _obstacle(self, call: ActionCall, state: State) -> Blame | None:
        theory, reads = self._repertoire.theory, list[Read]()
        theory.effort.renew()
        try:
            with self._recording(reads):
                possible = theory.actions[call.name].possible(call.arguments, state)
        except EvaluationError:
            return self._everything
        return None if possible else self._blame(reads)

    def _perform(self, call: ActionCall, state: State) -> tuple[State | None, Blame]:
        """The state after a success, if the effects can be computed, and what they read."""
        action, reads = self._repertoire.theory.actions[call.name], list[Read]()
        try:
            with self._recording(reads):
                return action.after_success(call.arguments, state), self._blame(reads)
        except EvaluationError:
            return None, self._everything

    def _recording(self, reads: list[Read], guards: bool = True) -> AbstractContextManager[None]:
        trail = self._repertoire.trail
        return trail.recording(reads, guards) if trail else nullcontext()

    def _blame(self, reads: list[Read]) -> Blame:
        return frozenset(reads) if self._repertoire.trail else self._everything
