"""Finds sequences of actions after which a test passes, the quickest first.

A test that fails says which entries are to blame. Only actions that can change one of those are
tried, or one that such an action turns out to need. So a house full of switches costs nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from golog_executive.language.values import Value
from golog_executive.planning.problem import Meter, Sliced
from golog_executive.situation.reads import Read
from golog_executive.situation.state import ActionCall, State
from golog_executive.tasks.handover.declaration import Automatic

Blame: TypeAlias = frozenset[Read]
# None if the state will do.
Test: TypeAlias = Callable[[State], Sliced[Blame | None]]

# For one search, in the planner's units of about a microsecond.
BUDGET = 400_000


class Route(NamedTuple):
    calls: tuple[ActionCall, ...]
    # Before each call, and after the last.
    states: tuple[State, ...]
    # In the planner's units; see `Means.seconds`.
    cost: int = 0

    @property
    def state(self) -> State:
        return self.states[-1]

    def then(self, call: ActionCall, state: State, cost: int) -> Route:
        return Route((*self.calls, call), (*self.states, state), self.cost + cost)


class Moves(NamedTuple):
    """What searches may use."""

    automatic: Automatic
    meter: Meter
    is_usable: Callable[[ActionCall], bool]
    # Calls of the actions whose arguments cannot be listed.
    open_ended: tuple[ActionCall, ...]
    # These gather what has stood in the way of a step; and in words, what could not be undone.
    obstacles: set[Read]
    lasting: dict[str, None]

    def changing(self, reads: set[Read]) -> list[ActionCall]:
        automatic, slots = self.automatic, {slot for slot, _ in reads}
        found = automatic.repertoire.changing(reads)
        found += [call for call in self.open_ended if slots & automatic.writes(call.name)]
        self.meter.spent += 10 + len(found)
        return list(filter(self.is_usable, found))


class Search:
    """With a `distance` it heads for where that is least, and its routes may not be the quickest.

    It takes no step whose effects show that it cannot be undone.
    """

    def __init__(
        self, moves: Moves, start: State, test: Test, distance: Callable[[State], int] | None = None
    ) -> None:
        self._moves, self._test, self._distance = moves, test, distance
        self._tally, self._meter = moves.automatic.tally, moves.meter
        self._relevant: set[Read] = set()
        self._calls: dict[ActionCall, None] = {}
        # Fluents that do not count tell states apart only once they have been to blame.
        self._slots = sorted(self._tally.slots)
        self._hopeless: dict[Blame, set[tuple[Value, ...]]] = {}
        self._blames: dict[State, Blame] = {}
        self._ticket, self._costs = count(), dict[tuple[Value, ...], int]()
        # Each route comes with the number of calls that were tried after it; None if untested.
        self._queue: list[tuple[int, int, Route, int | None]] = []
        self._expanded: list[tuple[Route, int]] = []
        self._work = 0
        self.gave_up = False
        self._push(Route((), (start,)), None)

    def next_route(
        self, most_seconds: float = float("inf"), budget: int = BUDGET
    ) -> Sliced[Route | None]:
        meter, seconds = self._meter, self._moves.automatic.means.seconds
        until = meter.spent + budget - self._work
        while self._queue and seconds(self._queue[0][2].cost) <= most_seconds:
            if meter.spent > until:
                self.gave_up = True
                break
            _, _, route, tried = heappop(self._queue)
            if tried is not None:
                yield from self._expand(route, tried)
            elif route.cost <= self._costs.get(self._key(route.state), route.cost):
                passes = yield from self._passes(route.state)
                self._push(route, 0)
                if passes:
                    self._work = meter.spent + budget - until
                    return route
        return None

    def consider(self, reads: Iterable[Read]) -> None:
        """From now on it also tries the actions that can change these."""
        if not (new := set(reads) - self._relevant):
            return
        known = len(self._calls)
        self._relevant |= new
        self._calls.update(dict.fromkeys(self._moves.changing(new)))
        if len(self._calls) > known:
            expanded, self._expanded = self._expanded, []
            for route, tried in expanded:
                self._push(route, tried)

    def _push(self, route: Route, tried: int | None) -> None:
        rank = 3 * self._distance(route.state) + len(route.calls) if self._distance else route.cost
        heappush(self._queue, (rank, next(self._ticket), route, tried))

    def _key(self, state: State) -> tuple[Value, ...]:
        return tuple([state[slot] for slot in self._slots])

    def _blame(self, reads: Iterable[Read]) -> None:
        changeable = self._moves.automatic.means.catalogue.changeable
        self._slots += sorted({slot for slot, _ in reads if slot in changeable} - {*self._slots})
        self.consider(reads)

    def _passes(self, state: State) -> Sliced[bool]:
        """No state is tested that agrees with a failed one on all that was to blame."""
        for blame, hopeless in self._hopeless.items():
            if self._meter.due(2 + len(blame) // 3):
                yield
            if self._values(blame, state) in hopeless:
                self._blames[state] = blame
                return False
        if (found := (yield from self._test(state))) is None:
            return True
        # The key's own order is the one that look-ups will use.
        self._blames[state] = blame = next((b for b in self._hopeless if b == found), found)
        self._hopeless.setdefault(blame, set()).add(self._values(blame, state))
        self._blame(blame)
        return False

    def _values(self, blame: Blame, state: State) -> tuple[Value, ...]:
        return tuple([state[slot].get(key, self) if key else state[slot] for slot, key in blame])

    def _expand(self, route: Route, tried: int) -> Sliced[None]:
        calls = list(self._calls)
        inputs, obstacles = yield from self._try(route, calls[tried:])
        self._expanded.append((route, len(calls)))
        self._blame(obstacles)
        self.consider(inputs)

    def _try(self, route: Route, calls: list[ActionCall]) -> Sliced[tuple[set[Read], set[Read]]]:
        """Returns what the possible calls have read, and what was in the way of the others."""
        automatic, state = self._moves.automatic, route.state
        inputs, obstacles, here = set[Read](), set[Read](), self._key(state)
        for call in calls:
            reads: list[Read] = []
            with automatic.trail.recording(reads):
                step = automatic.means.after(call, state)
            (inputs if step else obstacles).update(reads)
            if self._meter.due((30 if step else 5) + automatic.means.last_effort()):
                yield
            if step is None:
                continue
            cost, key = route.cost + step[1], self._key(step[0])
            is_new = key != here and cost < self._costs.get(key, cost + 1)
            if is_new and (entry := self._tally.lasting_change(state, step[0])):
                self._moves.lasting[f"a change to {self._tally.name(entry)}"] = None
            elif is_new:
                self._costs[key] = cost
                self._push(route.then(call, *step), None)
        self._moves.obstacles.update(obstacles)
        return inputs, obstacles


class NarrowSearch(Search):
    """In each state it only tries what is wanted there. It gets much further, and misses some."""

    def _expand(self, route: Route, tried: int) -> Sliced[None]:
        wanted, seen, done = {*self._blames.get(route.state, ())}, set[Read](), set[ActionCall]()
        while wanted:
            calls = [call for call in self._moves.changing(wanted) if call not in done]
            seen |= wanted
            done.update(calls)
            wanted = (yield from self._try(route, calls))[1] - seen
            self._blame(wanted)
