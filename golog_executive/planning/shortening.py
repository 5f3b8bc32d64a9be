"""Makes a plan quicker, within a budget."""

import math
from collections import deque
from contextlib import suppress
from itertools import chain, repeat

from golog_executive.planning.guided import Guide, weighted
from golog_executive.planning.means import Means
from golog_executive.planning.problem import OutOfBudget, Sliced
from golog_executive.planning.relaxation import Estimate
from golog_executive.planning.spaces import Node, Path, Space, StateSpace, arrived, walk
from golog_executive.planning.unguided import Unfinished, cheapest

# It works in rounds, which are longer the more seconds the plan takes beyond its estimate, and
# the more work the first plan took.
_LEAST_ROUND, _WORK_PER_SECOND, _SHARE_OF_SPENT = 4_000, 1_000, 0.3
_MOST_WORK = 600_000
# After each gain the search is less greedy.
_WEIGHTS = (2.0, 1.5, 1.2)
# A round without a gain gets a second, longer try if the plan is so far from its estimate.
_FAR, _SECOND_TRY = 1.25, 3
# For trying every plan in the order of its time, which settles small problems. Real states take
# five times as much.
_EXHAUSTIVE_WORK = 6_000


class Shortening:
    """It holds the best plan so far."""

    def __init__(self, space: Space, guide: Guide | None) -> None:
        self._space, self._guide, self._meter = space, guide, space.meter
        self._options = guide.options if guide else space.options
        self.path: Path | None = None
        self.cost, self._spent_before = 0, space.meter.spent
        self._nodes: list[Node] = []

    def offer(self, path: Path | None) -> Sliced[bool]:
        """Takes the path if it works and is quicker."""
        walked = None if path is None else (yield from walk(self._space, path))
        if walked is None or (self.path is not None and walked[1] >= self.cost):
            return False
        self.path, (self._nodes, self.cost) = path, walked
        return True

    def run(self) -> Sliced[None]:
        space, meter = self._space, self._meter
        with suppress(OutOfBudget):
            end = meter.spent + _MOST_WORK
            yield from self._drop_needless(end)
            with suppress(Unfinished):
                until = meter.spent + _EXHAUSTIVE_WORK * (5 if isinstance(space, StateSpace) else 1)
                yield from self.offer((yield from cheapest(space, until, self.cost, self._options)))
                return
            yield from self._rounds(end)

    def _rounds(self, end: int) -> Sliced[None]:
        space, meter, guide, patience = self._space, self._meter, self._guide, 1
        first = guide and (yield from guide.relaxation.estimate(guide.facts_of(space.start)))
        estimates: dict[Node, Estimate | None] = {}
        weights = chain(_WEIGHTS, repeat(_WEIGHTS[-1]))
        weight = next(weights)
        while True:
            before = self.cost
            # A relaxed plan that is slower than the real one says nothing.
            hoped = first.cost if first and first.cost <= before else 0
            work = _LEAST_ROUND + _WORK_PER_SECOND * Means.seconds(before - hoped)
            work += _SHARE_OF_SPENT * self._spent_before
            share = min(round(work * patience), (end - meter.spent) * 2 // 3)
            if guide:
                until = meter.spent + share
                path = yield from weighted(space, guide, weight, before, until, estimates)
                yield from self._take(path, end)
            yield from self._take((yield from self._look_around(share // 4)), end)
            if self.cost < before:
                weight = next(weights)
            elif patience == 1 and before > _FAR * hoped and weight > _WEIGHTS[-1]:
                patience = _SECOND_TRY
            else:
                return

    def _take(self, path: Path | None, until: int) -> Sliced[None]:
        if (yield from self.offer(path)):
            yield from self._drop_needless(until)

    def _drop_needless(self, until: int) -> Sliced[None]:
        """Leaves out a call, with all that then become impossible, if the goal is still reached."""
        space, index = self._space, 0
        while self.path and index < len(self.path) and self._meter.spent < until:
            node, rest = self._nodes[index], []
            for call in self.path[index + 1 :]:
                if step := space.follow(node, call):
                    node = step[0]
                    rest.append(call)
                if self._meter.due():
                    yield
            works = yield from arrived(space, node)
            if not (works and (yield from self.offer(self.path[:index] + rest))):
                index += 1

    def _look_around(self, work: int) -> Sliced[Path | None]:
        """The best way through the nodes near the plan (Nakhost and Müller), if it is better."""
        space, meter, near = self._space, self._meter, dict[Node, list[int]]()
        waiting, until = deque(self._nodes), meter.spent + work
        meter.tables += near, waiting
        while waiting and meter.spent < until:
            if (node := waiting.popleft()) not in near:
                near[node] = []
                for call in self._options(node):
                    if step := space.follow(node, call):
                        near[node].append(call)
                        waiting.append(step[0])
                    if meter.due():
                        yield
        for node, call in zip(self._nodes, self.path or (), strict=False):
            near.setdefault(node, [call])
        return (yield from cheapest(space, math.inf, self.cost, lambda at: near.get(at, ())))
