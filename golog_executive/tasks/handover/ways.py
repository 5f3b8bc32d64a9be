"""What a decision has to think with, and how it finds a task's way back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

from golog_executive.monitoring.strategy import prefixed
from golog_executive.planning.problem import Problem, Sliced
from golog_executive.programs.lookahead import may_perform
from golog_executive.programs.steps import Context, Program
from golog_executive.situation.reads import Read
from golog_executive.situation.state import ActionCall, State
from golog_executive.tasks.handover.bookmark import Bookmark, Change, Entry
from golog_executive.tasks.handover.declaration import Automatic
from golog_executive.tasks.handover.detour import PlannedStep
from golog_executive.tasks.handover.prediction import End, Outlook, Predictor
from golog_executive.tasks.handover.rooms import Need, Rooms
from golog_executive.tasks.handover.routes import (
    BUDGET,
    Blame,
    Moves,
    Route,
    Search,
    Test,
)

_MAX_ENTRIES_MENDED = 8
# For a way back of which it only matters that there is one, since an urgent task is waiting.
GLANCE = BUDGET // 8


class Party(NamedTuple):
    """A task that is away, with the program that it will resume."""

    id: int
    program: Program
    bookmark: Bookmark
    # Written keeps come first.
    has_keeps: bool = False


class Ways:
    """For one question. `usable` says which calls a plan may have."""

    def __init__(
        self, automatic: Automatic, context: Context, usable: Callable[[ActionCall], bool]
    ) -> None:
        self.automatic, self.tally = automatic, automatic.tally
        self.predictor = Predictor(automatic, context)
        self.outlook, self.meter = self.predictor.outlook, self.predictor.meter
        self.moves = Moves(automatic, self.meter, usable, (), set(), {})
        # What has kept programs from running.
        self.blamed: set[Read] = set()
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
            self.moves = self.moves._replace(open_ended=tuple(calls))

    @property
    def readings(self) -> frozenset[int]:
        """The measured fluents that have stood in the way of anything."""
        return self.tally.measured & {slot for slot, _ in self.moves.obstacles | self.blamed}

    def rooms(self, need: Need, state: State) -> Rooms:
        return Rooms(self, need, state)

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
        search = Search(self.moves, start, is_there, lambda state: len(amiss(state)))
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

        search = Search(self.moves, state, comes_to_an_end)
        route = yield from search.next_route(budget=budget if hint else 2 * budget)
        if route or hint is None or not search.gave_up:
            return route
        search = Search(
            self.moves, state, comes_to_an_end, lambda at: len(tally.differences(at, hint))
        )
        search.consider(entry for entry, _, _ in tally.differences(state, hint))
        route = yield from search.next_route()
        return route and (yield from self._shortened(route, comes_to_an_end))

    def best_way(self, party: Party, state: State) -> Sliced[tuple[Route, str]]:
        """Where there is no way back: to where its program can run, and then as near as can be.

        With it comes, in words, what will still be amiss.
        """
        tally, program, need = (
            self.tally,
            party.program,
            Need(party.program, party.bookmark.touched),
        )
        destination = yield from self.destination(party, state)
        model = (yield from self.outlook(program, destination, past_sensing=False)).state
        route = (yield from self.rooms(need, state).next_route()) or Route((), (state,))
        outlook = yield from self.outlook(program, route.state, past_sensing=False)

        def amiss(outlook: Outlook) -> set[Entry]:
            return {entry for entry, _, _ in tally.differences(outlook.state, model)}

        def mends(entry: Entry, before: Outlook, start: State) -> Sliced[Blame | None]:
            after = yield from self.outlook(program, start, past_sensing=False)
            is_better = amiss(after) <= amiss(before) - {entry} and len(after.path) >= len(
                before.path
            )
            return None if is_better else after.reads | amiss(after)

        moved = [entry for entry, _, _ in tally.differences(state, destination)]
        for entry in moved[:_MAX_ENTRIES_MENDED]:
            search = Search(self.moves, route.state, partial(mends, entry, outlook))
            if entry in amiss(outlook) and (more := (yield from search.next_route(budget=GLANCE))):
                route = Route(route.calls + more.calls, route.states + more.states[1:])
                outlook = yield from self.outlook(program, route.state, past_sensing=False)
        names = ", ".join(tally.name(entry) for entry in moved if entry in amiss(outlook))
        lack = "" if need.is_met(outlook) else outlook.obstacle
        return route, lack or (names and f"it cannot put right {names}")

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
