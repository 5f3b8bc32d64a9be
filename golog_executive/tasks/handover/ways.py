"""The two things that are planned: room for a program, and a task's way back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

from golog_executive.monitoring.strategy import prefixed
from golog_executive.planning.problem import Problem, Sliced
from golog_executive.programs.lookahead import may_perform
from golog_executive.programs.steps import Context, Program
from golog_executive.situation.reads import Read
from golog_executive.situation.state import ActionCall, State
from golog_executive.tasks.handover.bookmark import Bookmark, Change, Entry, overlap
from golog_executive.tasks.handover.declaration import Automatic
from golog_executive.tasks.handover.detour import PlannedStep
from golog_executive.tasks.handover.prediction import End, Outlook, Predictor
from golog_executive.tasks.handover.routes import (
    BUDGET,
    Blame,
    Moves,
    NarrowSearch,
    Route,
    Search,
    Test,
)

_MAX_CALLS_RULED_OUT = 8
# For a way back of which it only matters that there is one, since an urgent task is waiting.
GLANCE = BUDGET // 8


class Party(NamedTuple):
    """A task that is away, with the program that it will resume."""

    id: int
    program: Program
    bookmark: Bookmark
    # Written keeps come first.
    has_keeps: bool = False


class Need(NamedTuple):
    """A program that should be able to run."""

    program: Program
    # What other tasks have changed. A test of anything else is a wait that the program asks for.
    disturbed: frozenset[Read]
    # It would take the robot from another task, so it has to have something to do.
    takes_over: bool = False

    def is_met(self, outlook: Outlook) -> bool:
        is_guess = any(slot in outlook.sensed for slot, _ in outlook.blocked_by)
        if outlook.end in (End.DONE, End.OPEN) or is_guess:
            return True
        if outlook.end is End.UNMET or overlap(outlook.blocked_by, self.disturbed):
            return False
        return not (self.takes_over and outlook.end is End.WAITS and len(outlook.path) == 1)


class Ways:
    """For one question. `usable` says which calls a plan may have."""

    def __init__(
        self, automatic: Automatic, context: Context, usable: Callable[[ActionCall], bool]
    ) -> None:
        self.automatic, self.tally = automatic, automatic.tally
        self.predictor = Predictor(automatic, context)
        self.outlook, self.meter = self.predictor.outlook, self.predictor.meter
        self._moves = Moves(automatic, self.meter, usable, (), set())
        self._undoable: dict[tuple[ActionCall, State], bool] = {}

    def prepare(self, state: State, programs: Iterable[Program]) -> Sliced[None]:
        """Where arguments cannot be listed, those of the beliefs and the programs are tried."""
        means = self.automatic.open_ended
        if means.schemas:
            calls = yield from means.calls(Problem(means, state), self.meter)
            written = {
                ActionCall(pattern.name, pattern.known_arguments())
                for program in programs
                for pattern in may_perform(program)
                if pattern.name in means.schemas
                and len(pattern.fixed) == len(means.schemas[pattern.name].scope)
            }
            calls += sorted(written - {*calls}, key=str)
            self._moves = self._moves._replace(open_ended=tuple(calls))

    @property
    def readings(self) -> frozenset[int]:
        """The measured fluents that have stood in the way of anything."""
        return self.tally.measured & {slot for slot, _ in self._moves.obstacles}

    def rooms(self, need: Need, state: State) -> Rooms:
        return Rooms(self, self._moves, need, state)

    def can_be_undone(self, call: ActionCall, before: State, after: State) -> Sliced[bool]:
        if (key := (call, self.tally.essence(before))) not in self._undoable:
            self._undoable[key] = yield from self.leads_to(after, before)
        return self._undoable[key]

    def leads_to(self, start: State, target: State) -> Sliced[bool]:
        """Whether any actions do."""
        tally = self.tally

        def amiss(state: State) -> list[Entry]:
            differences = tally.differences(target, state)
            return [entry for entry, v, _ in differences if not tally.is_in_transit(entry[0], v)]

        def is_there(state: State) -> Sliced[Blame | None]:
            yield from ()
            return frozenset(amiss(state)[:1]) or None

        if tally.lasting_change(target, start):
            return False
        search = Search(self._moves, start, is_there, lambda state: len(amiss(state)))
        return (yield from search.next_route(budget=BUDGET // 2)) is not None

    def destination(self, party: Party, state: State) -> Sliced[State]:
        """Where the task should find itself: as it left, and with what its program needs."""
        tally, bookmark = self.tally, party.bookmark
        baseline = tally.completed(bookmark.baseline or (), state)
        footprint = tuple(self._restorable(each, state) for each in bookmark.footprint or ())
        as_left = tally.applied(footprint, baseline)
        if bookmark.overruled:
            outlook = yield from self.outlook(party.program, as_left)
            if bookmark.slept or not outlook.is_certain:
                # No order of the tasks says who has the last word, so it is whoever spoke last.
                # Only what the program depends on is taken back.
                read = {slot for slot, _ in outlook.reads}
                read.update(*(self.automatic.reads[p.name] for p in may_perform(party.program)))
                kept = (e for e in footprint if e[0] in read or e[:2] not in bookmark.overruled)
                as_left = tally.applied(tuple(kept), baseline)
        repair = yield from self.rooms(Need(party.program, bookmark.touched), as_left).next_route()
        return repair.state if repair else as_left

    def _restorable(self, change: Change, state: State) -> Change:
        """What no action can set again, such as the result of an assignment, stays as it is."""
        (slot, key, value), tally = change, self.tally
        now = tally.read(state, (slot, key))
        is_possible = slot in tally.counters or tally.may_be_set(slot, value, now)
        return change if is_possible or tally.is_in_transit(slot, value) else (slot, key, now)

    def way_back(self, party: Party, state: State, budget: int = GLANCE) -> Sliced[Route | None]:
        """To where its program will come to the same as from its destination.

        The two are compared as far as they can be predicted: up to its first sensing, at most.
        """
        destination = yield from self.destination(party, state)
        if destination == state:
            return Route((), (state,))
        model = yield from self.outlook(party.program, destination, past_sensing=False)
        ends = {self.tally.essence(model.state): model.end}
        return (yield from self.way_to(party.program, state, ends, destination, budget))

    def way_to(
        self,
        program: Program,
        state: State,
        ends: Mapping[State, End],
        hint: State | None,
        budget: int = GLANCE,
    ) -> Sliced[Route | None]:
        """To where the program will come to one of the ends, as it does from the hint.

        It is the quickest if that is found within the budget. Otherwise it heads for the hint.
        """
        tally = self.tally
        everything: Blame = frozenset((slot, None) for slot in self.automatic.means.slots)

        def comes_to_an_end(start: State) -> Sliced[Blame | None]:
            outlook = yield from self.outlook(program, start, past_sensing=False)
            reached = tally.essence(outlook.state)
            if ends.get(reached) is outlook.end:
                return None
            if outlook.end not in ends.values():
                is_blocked = outlook.end not in (End.DONE, End.OPEN)
                return outlook.reads if is_blocked else everything
            firsts = (tally.differences(reached, end)[:1] for end in ends)
            return outlook.reads | {entry for first in firsts for entry, _, _ in first}

        search = Search(self._moves, state, comes_to_an_end)
        route = yield from search.next_route(budget=budget if hint else 2 * budget)
        if route or hint is None or not search.gave_up:
            return route
        search = Search(
            self._moves, state, comes_to_an_end, lambda at: len(tally.differences(at, hint))
        )
        search.consider(entry for entry, _, _ in tally.differences(state, hint))
        route = yield from search.next_route()
        return route and (yield from self._shortened(route, comes_to_an_end))

    def _shortened(self, route: Route, test: Test) -> Sliced[Route]:
        """Leaves out one step, or two, for as long as the test still passes."""
        calls, means = route.calls, self.automatic.means
        for dropped in combinations_with_replacement(range(len(calls)), 2):
            shorter = Route((), route.states[:1])
            for call in (call for index, call in enumerate(calls) if index not in dropped):
                if self.meter.due(20):
                    yield
                if (step := means.after(call, shorter.state)) is None:
                    break
                shorter = shorter.then(call, *step)
            else:
                if shorter.cost < route.cost and (yield from test(shorter.state)) is None:
                    return (yield from self._shortened(shorter, test))
        return route

    def explained(self, route: Route, program: Program) -> Sliced[tuple[PlannedStep, ...]]:
        """Each step with what would be amiss without it."""
        steps = []
        for index, call in enumerate(route.calls):
            before, after = route.states[index : index + 2]
            cause = yield from self._obstacle(route.calls[index + 1 :], program, before)
            if not cause:
                entries = (entry for entry, _, _ in self.tally.differences(before, after))
                names = ", ".join(map(self.tally.name, entries)) or "the world"
                cause = f"the detour must leave no trace in {names}"
            steps.append(PlannedStep(call, cause))
        return tuple(steps)

    def _obstacle(self, calls: Sequence[ActionCall], program: Program, state: State) -> Sliced[str]:
        program = prefixed(self.automatic.node, calls, program)
        return (yield from self.outlook(program, state)).obstacle


class Rooms:
    """The ways to make room for a program, the quickest first. Each step of them can be undone."""

    def __init__(self, ways: Ways, moves: Moves, need: Need, state: State) -> None:
        self._ways, self._need, self._state = ways, need, state
        self._ruled_out: list[ActionCall] = []
        self._moves = moves._replace(
            is_usable=lambda call: call not in self._ruled_out and moves.is_usable(call)
        )
        self.search = Search(self._moves, state, self._test)
        self._has_given_up = False
        # The program's outlook without any room made, and after the last route.
        self.first: Outlook | None = None
        self.outlook: Outlook | None = None

    def _test(self, state: State) -> Sliced[Blame | None]:
        need = self._need
        self.outlook = outlook = yield from self._ways.outlook(need.program, state)
        self.first = self.first or outlook
        self._moves.obstacles.update(outlook.blocked_by)
        if outlook.end in (End.WAITS, End.FAILS):
            # It will not do to send the program into a wait or a failure.
            moved = {entry for entry, _, _ in self._ways.tally.differences(self._state, state)}
            need = need._replace(disturbed=need.disturbed | moved)
        return None if need.is_met(outlook) else outlook.reads

    def next_route(self, most_seconds: float = float("inf")) -> Sliced[Route | None]:
        while route := (yield from self._candidate(most_seconds)):
            if (call := (yield from self._irreversible(route))) is None:
                return route
            if len(self._ruled_out) == _MAX_CALLS_RULED_OUT:
                break
            self._ruled_out.append(call)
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
        lasting = [*map(str, self._ruled_out)]
        lasting += [f"a change to {name}" for name in self.search.lasting]
        why = f", and nothing undoes {' or '.join(lasting[:3])}" if lasting else ""
        return f"{how} to make room: {self.first.obstacle}{why}"

    def _irreversible(self, route: Route) -> Sliced[ActionCall | None]:
        for call, before, after in zip(route.calls, route.states, route.states[1:], strict=False):
            if not (yield from self._ways.can_be_undone(call, before, after)):
                return call
        return None
