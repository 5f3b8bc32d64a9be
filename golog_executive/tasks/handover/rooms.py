"""Finds the ways to make room for a program."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from golog_executive.planning.problem import Sliced
from golog_executive.programs.steps import Program
from golog_executive.situation.reads import Read
from golog_executive.situation.state import ActionCall, State
from golog_executive.tasks.handover.bookmark import overlap
from golog_executive.tasks.handover.prediction import End, Outlook
from golog_executive.tasks.handover.routes import BUDGET, Blame, NarrowSearch, Route, Search

if TYPE_CHECKING:
    from golog_executive.tasks.handover.ways import Ways

_MAX_CALLS_RULED_OUT = 8


class Need(NamedTuple):
    """A program that should be able to run."""

    program: Program
    # What other tasks have changed. A test of anything else is a wait that the program asks for.
    disturbed: frozenset[Read]
    # It would take the robot from another task, so it has to have something to do.
    takes_over: bool = False
    # Likewise with a precondition: only what others have put in its way is to be removed.
    in_part: bool = False

    def is_met(self, outlook: Outlook) -> bool:
        is_guess = any(slot in outlook.sensed for slot, _ in outlook.blocked_by)
        if outlook.end in (End.DONE, End.OPEN) or is_guess:
            return True
        is_unmet = outlook.end is End.UNMET and not self.in_part
        if is_unmet or overlap(outlook.blocked_by, self.disturbed):
            return False
        return not (self.takes_over and outlook.end is End.WAITS and len(outlook.path) == 1)


class Rooms:
    """The ways to make room for a program, the quickest first. Each step of them can be undone."""

    def __init__(self, ways: Ways, need: Need, state: State) -> None:
        self._ways, self._need, self._state = ways, need, state
        self._ruled_out: list[ActionCall] = []
        self._moves = ways.moves._replace(
            is_usable=lambda call: call not in self._ruled_out and ways.moves.is_usable(call)
        )
        self.search = Search(self._moves, state, self._test)
        self._has_given_up = False
        # All on which the program's outlooks have rested, where they would not do.
        self.reads: set[Read] = set()
        # The program's outlook without any room made, and after the last route.
        self.first: Outlook | None = None
        self.outlook: Outlook | None = None

    def _test(self, state: State) -> Sliced[Blame | None]:
        need = self._need
        self.outlook = outlook = yield from self._ways.outlook(need.program, state)
        self.first = self.first or outlook
        if outlook.end not in (End.DONE, End.OPEN):
            # It will not do to send the program into a wait or a failure.
            moved = {entry for entry, _, _ in self._ways.tally.differences(self._state, state)}
            need = need._replace(disturbed=need.disturbed | moved)
        if need.is_met(outlook):
            return None
        self._ways.blamed.update(outlook.blocked_by)
        self.reads.update(outlook.reads)
        return outlook.reads

    def next_route(self, most_seconds: float = float("inf")) -> Sliced[Route | None]:
        while route := (yield from self._candidate(most_seconds)):
            if (call := (yield from self._irreversible(route))) is None:
                return route
            if len(self._ruled_out) == _MAX_CALLS_RULED_OUT:
                break
            self._ruled_out.append(call)
            self._moves.lasting[str(call)] = None
            self.search = type(self.search)(self._moves, self._state, self._test)
        return None

    def _candidate(self, most_seconds: float) -> Sliced[Route | None]:
        if not self._has_given_up:
            route = yield from self.search.next_route(most_seconds, BUDGET // 3)
            if route or not self.search.gave_up:
                return route
            self._has_given_up = True
            self.search = NarrowSearch(self._moves, self._state, self._test)
        return (yield from self.search.next_route(most_seconds))

    def excuse(self) -> str:
        """Why there is no route."""
        assert self.first is not None
        how = "no way was found" if self._has_given_up else "there is no way"
        return f"{how} to make room: {self.first.obstacle}"

    def _irreversible(self, route: Route) -> Sliced[ActionCall | None]:
        for call, before, after in zip(route.calls, route.states, route.states[1:], strict=False):
            if not (yield from self._ways.can_be_undone(call, before, after)):
                return call
        return None
