"""Searches that need only a successor function."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from itertools import count

from golog_executive.planning.goals import Part
from golog_executive.planning.model import positions
from golog_executive.planning.problem import Sliced
from golog_executive.planning.spaces import (
    Node,
    Parents,
    Path,
    Space,
    StateSpace,
    arrived,
    path_to,
)
from golog_executive.situation.state import State

# One node in so many is the oldest that waits, since a counter can be novel for ever.
_OLDEST_EVERY = 8
# Pairs of features take memory by the square.
_MOST_FEATURES = 4_000


class Unfinished(Exception):
    """The search has had its share of the budget."""


def cheapest(
    space: Space,
    until: float,
    bound: float,
    options: Callable[[Node], Iterable[int]],
) -> Sliced[Path | None]:
    """Uniform cost: the best plan that costs less than the bound, or None. Raises Unfinished."""
    meter, ticket = space.meter, count(1)
    parents: Parents = {space.start: None}
    costs, queue = {space.start: 0}, [(0, 0, space.start)]
    meter.tables += parents, costs, queue
    while queue:
        cost, _, node = heappop(queue)
        if meter.due(2):
            yield
        if cost > costs[node]:
            continue
        if meter.spent > until:
            raise Unfinished
        if (yield from arrived(space, node)):
            return path_to(node, parents)
        for call in options(node):
            step = space.follow(node, call)
            if step and cost + step[1] < costs.get(step[0], bound):
                costs[step[0]], parents[step[0]] = cost + step[1], (node, call)
                heappush(queue, (cost + step[1], next(ticket), step[0]))
            if meter.due(1):
                yield
    return None


class Novelty:
    """Whether a state has a value (1) or a pair of values (2) that is new in its group; else 3."""

    def __init__(self, space: StateSpace) -> None:
        means = space.problem.means
        fluents = means.catalogue.fluents
        self._fluents = [fluents[n] for n in sorted(means.slots & means.catalogue.changeable)]
        self._meter, self._start = space.meter, space.start
        self._bits: dict[object, int] = {}
        self._seen = defaultdict[int, int](int)
        # By group and feature: those that have come with it.
        self._pairs = defaultdict[tuple[int, int], int](int)

    def features(self, state: State) -> int:
        """Reals are left out: nearly every state would be novel."""
        bits, found = self._bits, 0
        for fluent in self._fluents:
            slot = fluent.slot
            entries = [((), state[slot])]
            if fluent.parameters:
                gone = [
                    key for key in self._start[slot] if fluent.read(state, key) == fluent.default
                ]
                entries = [*state[slot].items(), *((key, fluent.default) for key in gone)]
            self._meter.spent += 1 + len(entries) // 2
            for entry in entries:
                if type(entry[1]) is not float:
                    found |= 1 << bits.setdefault((slot, entry), len(bits))
        return found

    def of(self, features: int, of_parent: int, group: int) -> int:
        novelty = 1 if features & ~self._seen[group] else 3
        self._seen[group] |= features
        if len(self._bits) < _MOST_FEATURES:
            for feature in positions(features & ~of_parent):
                if features & ~self._pairs[group, feature]:
                    self._pairs[group, feature] |= features
                    novelty = min(novelty, 2)
        return novelty


def by_width(space: StateSpace, goal: list[Part], parents: Parents) -> Sliced[Path | None]:
    """Best-first width search (Lipovetzky and Geffner). None if there is no plan.

    Novel states go first, and among those the ones that lack the fewest parts of the goal.
    """
    meter, novelty, ticket = space.meter, Novelty(space), count(1)
    means, nearest = space.problem.means, dict[int, float]()
    parents[space.start] = None
    if (yield from arrived(space, space.start)):
        return []
    queue = [(1, len(goal), 0.0, 0, [(space.start, 0)])]
    # An entry is in both, and is emptied by whichever comes to it first.
    by_age = deque([queue[0][-1]])
    meter.tables += queue, by_age
    for turn in count(1):
        if not queue or not by_age:
            break
        entry = heappop(queue)[-1] if turn % _OLDEST_EVERY else by_age.popleft()
        if meter.due(2):
            yield
        if not entry:
            continue
        node, own = entry.pop()
        for call in space.options(node):
            step = space.follow(node, call)
            if meter.due():
                yield
            if step is None or step[0] in parents:
                continue
            after = step[0]
            parents[after] = node, call
            means.theory.effort.renew()
            unmet = [gap for part in goal if (gap := part.shortfall(after)) is not None]
            meter.spent += 10 + 2 * len(goal) + means.last_effort()
            if (not unmet or space.problem.test) and (yield from arrived(space, after)):
                return path_to(after, parents)
            features, group, gap = novelty.features(after), len(unmet), sum(unmet)
            width = novelty.of(features, own, group)
            if gap < nearest.get(group, float("inf")):
                width, nearest[group] = 1, gap
            by_age.append([(after, features)])
            heappush(queue, (width, group, gap, next(ticket), by_age[-1]))
    return None
