"""Best-first searches that follow the relaxed plan."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from golog_executive.planning.problem import Sliced
from golog_executive.planning.relaxation import Estimate, Relaxation
from golog_executive.planning.spaces import Node, Parents, Path, Space, arrived, path_to

# After each step towards the goal, helpful calls have so many turns in a row.
_BOOST = 10


class Guide(NamedTuple):
    relaxation: Relaxation
    facts_of: Callable[[Node], int]
    options: Callable[[Node], Iterable[int]]


def greedy(space: Space, guide: Guide, parents: Parents) -> Sliced[Path | None]:
    """None if there is no plan.

    A node is estimated only when its turn has come. Three queues take turns: helpful calls, all
    calls, and calls from nodes with a fact that no other of the same estimate has had.
    """
    queues: list[list[tuple[int, int, Node, list[int]]]] = [[], [], []]
    turns, ticket, best = [0, 0, 0], count(), None
    space.meter.tables += queues
    seen_at = defaultdict[int, int](int)
    node, parents[space.start] = space.start, None
    while True:
        if (yield from arrived(space, node)):
            return path_to(node, parents)
        facts = guide.facts_of(node)
        if estimate := (yield from guide.relaxation.estimate(facts)):
            length, _, helpful = estimate
            if best is None or length < best:
                best, turns[0] = length, turns[0] - _BOOST
            calls = [*dict.fromkeys([*helpful, *guide.options(node)])][::-1]
            novel = calls if facts & ~seen_at[length] else []
            seen_at[length] |= facts
            for queue, waiting in zip(queues, (helpful[::-1], calls, novel), strict=True):
                if waiting:
                    heappush(queue, (length, next(ticket), node, waiting))
        while True:
            if not any(queues):
                return None
            _, chosen = min([(turns[n], n) for n, queue in enumerate(queues) if queue])
            _, _, parent, waiting = queues[chosen][0]
            call = waiting.pop() if waiting else None
            if not waiting:
                heappop(queues[chosen])
            if space.meter.due(3):
                yield
            step = None if call is None else space.follow(parent, call)
            if step and call is not None and step[0] not in parents:
                turns[chosen] += 1
                node, parents[step[0]] = step[0], (parent, call)
                break
        space.meter.spent += 12


def weighted(
    space: Space,
    guide: Guide,
    weight: float,
    bound: int,
    until: int,
    estimates: dict[Node, Estimate | None],
) -> Sliced[Path | None]:
    """Weighted A*: a plan that costs less than the bound, if one turns up before `until`.

    Until its turn, a node is taken to be nearer to the goal than its parent if its call is
    helpful, and else farther.
    """
    meter, ticket = space.meter, count()
    parents: Parents = {space.start: None}
    costs = {space.start: 0}
    queue = [(0.0, 0, 0, 0, space.start)]
    meter.tables += parents, costs, queue, estimates
    while queue and meter.spent < until:
        guessed, _, _, cost, node = heappop(queue)
        if cost > costs[node]:
            continue
        if (yield from arrived(space, node)):
            return path_to(node, parents)
        if node not in estimates:
            estimates[node] = yield from guide.relaxation.estimate(guide.facts_of(node))
        if (estimate := estimates[node]) is None:
            continue
        if (rank := cost + weight * estimate.cost) > guessed and queue and rank > queue[0][0]:
            heappush(queue, (rank, estimate.cost, next(ticket), cost, node))
            continue
        for call in guide.options(node):
            if step := space.follow(node, call):
                after, total = step[0], cost + step[1]
                if total < costs.get(after, bound):
                    costs[after], parents[after] = total, (node, call)
                    left = estimate.cost + (-step[1] if call in estimate.helpful else step[1])
                    heappush(queue, (total + weight * left, left, next(ticket), total, after))
            if meter.due(2):
                yield
    return None
