"""Plans that need a refill, such as a charge of the battery.

The relaxed plan cannot see such a supply, and leads a search into dead ends. So a plan is first
made as if supplies never ran out, and then gets a detour wherever one does.
"""

from collections import deque
from operator import ge

from golog_executive.language import syntax as s
from golog_executive.planning.problem import Problem, Sliced
from golog_executive.planning.spaces import Path, StateSpace, arrived
from golog_executive.situation.state import State

_MOST_WORK_FOR_A_DETOUR = 20_000
_SIGNS = {">": 1, ">=": 1, "<": -1, "<=": -1}


def supplies_of(problem: Problem) -> dict[int, int]:
    """By slot, for each number that conditions only want high (1), or only low (-1)."""
    catalogue, signs = problem.means.catalogue, dict[int, set[int]]()
    trees = [part for schema in problem.means.schemas.values() for part in schema.requires]
    trees += [problem.goal.tree] if problem.goal else []
    names = catalogue.compiler.names
    for tree in s.walk(*trees, *map(names.values.get, sorted(names.reachable(*trees)))):
        if isinstance(tree, s.Binary) and tree.operator in (*_SIGNS, "=", "!="):
            sign = _SIGNS.get(tree.operator, 0)
            for side, wanted in ((tree.left, sign), (tree.right, -sign)):
                for slot in catalogue.compiler.slots(side) & catalogue.changeable:
                    signs.setdefault(slot, set()).add(wanted)
    return {
        slot: min(wanted)
        for slot, wanted in sorted(signs.items())
        if wanted in ({1}, {-1})
        and not catalogue.fluents[slot].parameters
        and catalogue.fluents[slot].type.kinds <= {"int", "real"}
    }


class Refilling:
    def __init__(self, space: StateSpace, supplies: dict[int, int]) -> None:
        self._space, self._supplies, self._meter = space, supplies, space.meter
        schemas = space.problem.means.schemas
        # A detour is made of calls that use or refill a supply, and of no others.
        self._calls = [
            number
            for number, call in enumerate(space.calls)
            if any(write.slot in supplies for write in schemas[call.name].writes)
        ]

    def mended(self, path: Path) -> Sliced[Path | None]:
        """Each detour comes as late as it can, and lets more of the path be done."""
        done: Path = []
        start = self._space.start
        while len(nodes := (yield from self._along(start, path))) <= len(path) + 1:
            for index in reversed(range(len(nodes))):
                found = yield from self._detour(nodes[index], path[index:], len(nodes) - index)
                if found:
                    detour, start = found
                    done, path = [*done, *path[:index], *detour], path[index:]
                    break
            else:
                return None
        return [*done, *path]

    def _along(self, node: State, path: Path) -> Sliced[list[State]]:
        """The states as far as it gets. The last is there twice if it is the end and the goal."""
        nodes = [node]
        for call in path:
            if (step := self._space.follow(nodes[-1], call)) is None:
                return nodes
            nodes.append(step[0])
            if self._meter.due():
                yield
        return [*nodes, nodes[-1]] if (yield from arrived(self._space, nodes[-1])) else nodes

    def _detour(self, start: State, path: Path, so_far: int) -> Sliced[tuple[Path, State] | None]:
        """The fewest calls that lead back to the same state but for supplies, and help."""
        until, home = self._meter.spent + _MOST_WORK_FOR_A_DETOUR, self._split(start)[0]
        waiting, best = deque([(start, list[int]())]), {home: [self._split(start)[1]]}
        while waiting and self._meter.spent < until:
            node, calls = waiting.popleft()
            for call in self._calls:
                if self._meter.due(3):
                    yield
                if (step := self._space.follow(node, call)) is None:
                    continue
                rest, amounts = self._split(step[0])
                if any(all(map(ge, each, amounts)) for each in best.setdefault(rest, [])):
                    continue
                best[rest].append(amounts)
                if rest == home and len((yield from self._along(step[0], path))) > so_far:
                    return [*calls, call], step[0]
                waiting.append((step[0], [*calls, call]))
        return None

    def _split(self, state: State) -> tuple[State, list[float]]:
        supplies = self._supplies
        rest = tuple([value for slot, value in enumerate(state) if slot not in supplies])
        return rest, [sign * state[slot] for slot, sign in supplies.items()]
