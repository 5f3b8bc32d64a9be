"""The monitor's two decisions, which users may replace: does it matter, and what now?"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from golog_executive.language.source import Location
from golog_executive.language.values import Value
from golog_executive.monitoring.fallback import Aim, longer_recovery
from golog_executive.monitoring.planner import Planner
from golog_executive.planning.problem import Found, OutOfBudget, Sliced
from golog_executive.programs.acting import Pending
from golog_executive.programs.concurrency import Concurrent
from golog_executive.programs.control import Test
from golog_executive.programs.planning import Plan, plans
from golog_executive.programs.running import Running, all_frames
from golog_executive.programs.search import Search
from golog_executive.programs.steps import Context, Node, Program, descendants, is_final
from golog_executive.situation.state import ActionCall, State

if TYPE_CHECKING:
    from golog_executive.monitoring.repertoire import Repertoire


class Disturbance:
    """A monitored block's remaining program, goal included, and the state that it finds.

    Its methods that think are generators; call them with `yield from`.
    """

    def __init__(
        self,
        block: Node,
        repertoire: Repertoire,
        program: Program,
        state: State,
        context: Context,
        aim: Aim | None = None,
    ) -> None:
        self._block, self._repertoire, self._context = block, repertoire, context.imagined
        self._program, self._state, self._aim = program, state, aim
        # What `planned_recovery` adds to the words of the failure.
        self.why_not = ""

    @property
    def where(self) -> Location:
        return self._block.where

    @property
    def actions(self) -> list[ActionCall]:
        """What a recovery can be made of."""
        return self._repertoire.calls

    def value(self, fluent: str, *arguments: Value) -> Value:
        """Of a fluent that the block or one of `actions` uses."""
        found = self._repertoire.theory.fluent(fluent)
        return found.read(self._state, arguments) if found.slot in self._repertoire.slots else None

    def possible_after(self, prefix: Sequence[ActionCall] = ()) -> list[ActionCall]:
        """Those of `actions` whose preconditions hold once the given ones have succeeded."""
        actions, state = self._repertoire.theory.actions, self._state
        self._repertoire.theory.effort.renew()
        for name, arguments in prefix:
            state = actions[name].after_success(arguments, state)
        return [call for call in self.actions if actions[call.name].possible(call.arguments, state)]

    def executable(self, prefix: Sequence[ActionCall] = ()) -> Sliced[bool]:
        """Whether the program gets to its goal offline, after the given actions."""
        return self._passes(prefixed(self._block, prefix, self._program), self._state)

    def shortest_recovery(self, max_length: int) -> Sliced[Sequence[ActionCall] | None]:
        planner = Planner(
            self._repertoire,
            lambda state: self._passes(self._program, state),
            guards_only_block=not _has_preferences(self._program),
        )
        return planner.shortest(self._state, max_length)

    def planned_recovery(self) -> Sliced[Sequence[ActionCall] | None]:
        """One of any length, from the planner of `achieve`."""
        program = self._program
        only_goal_left = program and isinstance(program[0], Test) and not program[2]
        test = None if only_goal_left and self._aim else partial(self._passes, program)
        outcome = yield from longer_recovery(
            self._repertoire, self._state, self._aim, test, self._context
        )
        if isinstance(outcome, Found):
            return outcome.calls
        longer = "nor a longer one" if outcome.impossible else "and no longer one was found"
        self.why_not = f", {longer}: {outcome.reason}"
        return None

    def _passes(self, program: Program, state: State) -> Sliced[bool]:
        return (yield from first_plan(self.where, program, state, self._context)) is not None


def first_plan(
    where: Location, program: Program, state: State, context: Context
) -> Sliced[Plan | None]:
    if is_final(program, state, context):
        return Plan()
    for plan in plans(where, program, state, context):
        if plan is not None:
            return plan
        yield
    return None


def prefixed(block: Node, calls: Sequence[ActionCall], program: Program) -> Program:
    for call in reversed(calls):
        program = Pending(block, call, True), (), program
    return program


def _has_preferences(program: Program) -> bool:
    """Whether a step may be allowed only because another one is not."""
    roots = {node.origin if isinstance(node, Running) else node for node, _ in all_frames(program)}
    nodes = (node for root in roots for node in descendants(root))
    return any(isinstance(node, Concurrent | Search) for node in nodes)


class Monitor:
    """The default monitor. Subclass it, and set `domain.monitor`.

    Either method may return its answer at once, or be a generator that yields between slices of
    its work, so that events are handled meanwhile.
    """

    max_recovery_length = 6

    @property
    def plans_further(self) -> bool:
        """Whether the planner of `achieve` is asked if no recovery is that short.

        Who lowers the bound wants no long recoveries.
        """
        return self.max_recovery_length >= Monitor.max_recovery_length

    def relevant(self, disturbance: Disturbance) -> bool | Sliced[bool]:
        return not (yield from disturbance.executable())

    def recover(
        self, disturbance: Disturbance
    ) -> Sequence[ActionCall] | Sliced[Sequence[ActionCall] | None] | None:
        """The actions to do first, or None to fail."""
        if not self.plans_further:
            return disturbance.shortest_recovery(self.max_recovery_length)
        return self._shortest_or_planned(disturbance)

    def _shortest_or_planned(self, disturbance: Disturbance) -> Sliced[Sequence[ActionCall] | None]:
        with suppress(OutOfBudget):
            shortest = yield from disturbance.shortest_recovery(self.max_recovery_length)
            if shortest is not None:
                return shortest
        return (yield from disturbance.planned_recovery())
