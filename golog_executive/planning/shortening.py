"""Makes a plan quicker, within a budget."""

from collections import defaultdict, deque
from contextlib import suppress

from golog_executive.planning.guided import Guide, weighted
from golog_executive.planning.means import Means
from golog_executive.planning.problem import OutOfBudget, Sliced
from golog_executive.planning.relaxation import Estimate
from golog_executive.planning.spaces import Node, Path, Space, arrived, walk
from golog_executive.planning.unguided import Unfinished, cheapest

# The longer the robot will be busy, the more thought it is worth.
_LEAST_WORK, _WORK_PER_SECOND, _MOST_WORK = 12_000, 1_500, 1_500_000
_WEIGHTS = (2.0, 1.4, 1.0)


class Shortening:
    """It holds the best plan so far."""

    def __init__(self, space: Space, guide: Guide | None) -> None:
        self._space, self._guide, self._meter = space, guide, space.meter
        self._options = guide.options if guide else space.options
        self.path: Path | None = None
        self.cost = 0
        self._nodes: list[Node] = []

    def offer(self, path: Path | None) -> Sliced[bool]:
        """Takes the path if it works and is quicker."""
        walked = None if path is None else (yield from walk(self._space, path))
        if walked is None or (self.path is not None and walked[1] >= self.cost):
            return False
        self.path, (self._nodes, self.cost) = path, walked
        return True

    def run(self) -> Sliced[None]:
        meter = self._meter
        with suppress(OutOfBudget):
            yield from self._drop_needless(meter.spent + _MOST_WORK)
            work = min(_MOST_WORK, _LEAST_WORK + round(_WORK_PER_SECOND * Means.seconds(self.cost)))
            until = meter.spent + work
            with suppress(Unfinished):
                share = meter.spent + work // 5
                best = yield from cheapest(self._space, {}, share, self.cost, self._options)
                yield from self.offer(best)
                return
            yield from self._search_again(until - work // 4)
            yield from self._look_around(max(until, meter.spent + work // 4))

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

    def _search_again(self, until: int) -> Sliced[None]:
        estimates: dict[Node, Estimate | None] = {}
        for weight in _WEIGHTS if self._guide else ():
            assert self._guide is not None
            path = yield from weighted(
                self._space, self._guide, weight, self.cost, until, estimates
            )
            if (yield from self.offer(path)):
                yield from self._drop_needless(until)

    def _look_around(self, until: int) -> Sliced[None]:
        """Takes the best way through the nodes near the plan (Nakhost and Müller)."""
        space, meter = self._space, self._meter
        while (left := until - meter.spent) > 0:
            near: dict[Node, list[int]] = {}
            waiting, widened_until = deque(self._nodes), meter.spent + left // 3
            meter.tables += near, waiting
            while waiting and meter.spent < widened_until:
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
            options = defaultdict(list, near).__getitem__
            path = yield from cheapest(space, {}, float("inf"), self.cost, options)
            if not (yield from self.offer(path)):
                return
            yield from self._drop_needless(until)
