"""What the searches move in: nodes, and numbered calls that lead from one to another."""

from collections.abc import Generator, Hashable, Iterable
from typing import Any, Protocol, TypeAlias

from golog_executive.planning.means import FAULTS
from golog_executive.planning.problem import SLICE, Meter, Problem, Sliced
from golog_executive.situation.state import ActionCall, State

Node: TypeAlias = Any
# Numbers of calls.
Path: TypeAlias = list[int]
# For each node that a search has come to: from which node, and by which call.
Parents: TypeAlias = dict[Hashable, tuple[Node, int] | None]

# What an unknown test is taken to cost, at first and for each slice of its own.
_TEST_WORK = 60


class Space(Protocol):
    """Its methods add their work to the meter, and the caller yields."""

    meter: Meter
    start: Node

    def options(self, node: Node) -> Iterable[int]:
        """The calls that may be possible."""

    def follow(self, node: Node, call: int) -> tuple[Node, int] | None:
        """Where the call leads, and its cost. None if it is not possible."""

    def is_goal(self, node: Node) -> bool | Sliced[bool]: ...


def arrived(space: Space, node: Node) -> Sliced[bool]:
    answer = space.is_goal(node)
    return (yield from answer) if isinstance(answer, Generator) else bool(answer)


def path_to(node: Node, parents: Parents) -> Path:
    path = []
    while link := parents[node]:
        node, call = link
        path.append(call)
    return path[::-1]


def walk(space: Space, path: Path) -> Sliced[tuple[list[Node], int] | None]:
    """The nodes along a path and its cost, if it leads to the goal."""
    nodes, cost = [space.start], 0
    for call in path:
        if (step := space.follow(nodes[-1], call)) is None:
            return None
        nodes.append(step[0])
        cost += step[1]
        if space.meter.due():
            yield
    return (nodes, cost) if (yield from arrived(space, nodes[-1])) else None


class StateSpace:
    """The executive's own states and successor function. It works for every domain.

    Fluents that do not matter keep their first values, so that they do not tell states apart.
    """

    def __init__(self, problem: Problem, calls: list[ActionCall], meter: Meter) -> None:
        self.problem, self.calls, self.meter = problem, calls, meter
        self.start, self._means = problem.state, problem.means
        self._ignored = self._means.catalogue.changeable - self._means.slots
        self._tables = [
            slot
            for slot, fluent in self._means.catalogue.fluents.items()
            if fluent.parameters and slot in self._means.slots
        ]

    def options(self, node: State) -> Iterable[int]:
        return range(len(self.calls))

    def follow(self, node: State, call: int) -> tuple[State, int] | None:
        step = self._means.after(self.calls[call], node)
        self.meter.spent += 3 + self._means.last_effort()
        if step is None:
            return None
        after, cost = step
        self.meter.spent += 15 + sum([len(after[slot]) for slot in self._tables]) // 8
        if self._ignored:
            slots = list(after)
            for slot in self._ignored:
                slots[slot] = node[slot]
            after = tuple(slots)
        allowed = self.problem.allowed
        return (after, cost) if not allowed or allowed(self.calls[call], node, after) else None

    def is_goal(self, node: State) -> bool | Sliced[bool]:
        problem = self.problem
        if problem.test:
            return self._tested(node)
        assert problem.goal is not None
        self._means.theory.effort.renew()
        try:
            return bool(problem.goal.holds(problem.env, node))
        except FAULTS:
            return False
        finally:
            self.meter.spent += 3 + self._means.last_effort()

    def _tested(self, node: State) -> Sliced[bool]:
        assert self.problem.test is not None
        compiler = self._means.catalogue.compiler
        self._means.theory.effort.renew()
        try:
            self.meter.spent += _TEST_WORK
            answer = self.problem.test(node)
            while isinstance(answer, Generator):
                planned = compiler.slices_planned
                try:
                    next(answer)
                finally:
                    self.meter.spent += SLICE * (compiler.slices_planned - planned)
                self.meter.due(_TEST_WORK)
                yield
        except StopIteration as end:
            return bool(end.value)
        except FAULTS:
            return False
        return bool(answer)
