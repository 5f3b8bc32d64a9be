"""Sequences, tests, choices, loops and procedure calls."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.programs.running import Running
from golog_executive.programs.steps import (
    ADD,
    SILENT,
    Context,
    Label,
    Node,
    Program,
    Step,
    Untriggered,
)
from golog_executive.situation.state import (
    UNKNOWN,
    Changes,
    Env,
    Foresight,
    Formula,
    Solver,
    State,
    changed,
)
from golog_executive.situation.theory import Effect, NewTask

Describe = Callable[[Env, State], str]
_ROUNDS_FORESEEN = 16


class Nothing(Node):
    def __init__(self, where: Location) -> None:
        self.where = where

    def final(self, env: Env, state: State, context: Context) -> bool:
        return True


class Then(Node):
    def __init__(self, first: Node, second: Node) -> None:
        self.where, self.children = first.where, (first, second)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        first, second = self.children
        if first.may_be_final:
            return self._steps_of_each(env, state, rest, context)
        return first.steps(env, state, (second, env, rest), context)

    def _steps_of_each(
        self, env: Env, state: State, rest: Program, context: Context
    ) -> Iterable[Step]:
        node: Node = self
        while isinstance(node, Then):
            first, node = node.children
            yield from first.steps(env, state, (node, env, rest), context)
            if not first.final(env, state, context):
                return
        yield from node.steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        node: Node = self
        while isinstance(node, Then):
            first, node = node.children
            if not first.final(env, state, context):
                return False
        return node.final(env, state, context)

    @property
    def begins_by_waiting(self) -> bool:
        return self.children[0].begins_by_waiting


def sequence(where: Location, nodes: Sequence[Node]) -> Node:
    whole = nodes[-1] if nodes else Nothing(where)
    for node in reversed(nodes[:-1]):
        whole = Then(node, whole)
    return whole


class Test(Node):
    obstacle: type[str] = str

    def __init__(self, where: Location, holds: Formula, unmet: Describe) -> None:
        self.where, self._holds, self._unmet = where, holds, unmet
        self._label = Label(SILENT, self)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if self._holds(env, state):
            return ((self._label, rest, state),)
        if context.obstacles is not None:
            context.obstacles.append(self.obstacle(self._unmet(env, state)))
        return ()

    @property
    def begins_by_waiting(self) -> bool:
        return True


class Assign(Node):
    def __init__(self, where: Location, effect: Effect) -> None:
        self.where, self._effect = where, effect
        self._label = Label(SILENT, self)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        changes: Changes = {}
        self._effect(env, state, changes)
        return ((self._label, rest, changed(state, changes)),)


class Add(Node):
    """Asks for another task, and goes on."""

    def __init__(self, where: Location, task: Callable[[Env, State], NewTask]) -> None:
        self.where, self._task = where, task

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return ((Label(ADD, self, None, self._task(env, state)), rest, state),)


class If(Node):
    def __init__(
        self,
        where: Location,
        holds: Formula,
        then: Node,
        otherwise: Node,
        foresee: Foresight = lambda env: UNKNOWN,
    ) -> None:
        self.where, self._holds, self.children = where, holds, (then, otherwise)
        self._foresee = foresee

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env]]:
        holds = self._foresee(env)
        branches = self.children if holds is UNKNOWN else (self.children[not holds],)
        return [(branch, env) for branch in branches]

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return self.children[not self._holds(env, state)].steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.children[not self._holds(env, state)].final(env, state, context)


class While(Node):
    def __init__(self, where: Location, holds: Formula, body: Node) -> None:
        self.where, self._holds, self._body, self.children = where, holds, body, (body,)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if self._holds(env, state):
            return self._body.steps(env, state, (self, env, rest), context)
        return ()

    def final(self, env: Env, state: State, context: Context) -> bool:
        return not self._holds(env, state) or self._body.final(env, state, context)


class Repeat(Node):
    """Any number of rounds; or, if it may not stop, a loop that sleeps while it has no step."""

    def __init__(self, where: Location, body: Node, may_stop: bool = True) -> None:
        self.where, self.children, self._may_stop = where, (body,), may_stop

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return self.children[0].steps(env, state, (self, env, rest), context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self._may_stop

    @property
    def begins_by_waiting(self) -> bool:
        return self.children[0].begins_by_waiting


class Either(Node):
    def __init__(self, where: Location, branches: Sequence[Node]) -> None:
        self.where, self.children = where, tuple(branches)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        for branch in self.children:
            yield from branch.steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return any(branch.final(env, state, context) for branch in self.children)


class Pick(Node):
    obstacle: type[str] = str

    def __init__(self, where: Location, solve: Solver, describe: Describe, body: Node) -> None:
        self.where, self.solve, self.describe = where, solve, describe
        self.body, self.children = body, (body,)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        bound = None
        for bound in self.solve(env, state):
            yield from self.body.steps(bound, state, rest, context)
        if bound is None and context.obstacles is not None:
            context.obstacles.append(self.obstacle(self.describe(env, state)))

    def final(self, env: Env, state: State, context: Context) -> bool:
        return any(self.body.final(bound, state, context) for bound in self.solve(env, state))


def cheapest(solve: Solver, cost: Formula) -> Solver:
    def solve_cheapest(env: Env, state: State) -> list[Env]:
        costed = [(cost(bound, state), bound) for bound in solve(env, state)]
        least = min((price for price, _ in costed), default=None)
        return [bound for price, bound in costed if price == least]

    return solve_cheapest


class Whenever(Pick):
    """An interrupt: picks again after each round, and may stop while nothing triggers it."""

    obstacle = Untriggered

    def __init__(
        self, where: Location, solve: Solver, describe: Describe, has_variables: bool, body: Node
    ) -> None:
        super().__init__(where, solve, describe, body)
        # Without any, `solve` gives a tuple, and a step needs no generator.
        self._has_variables = has_variables

    @property
    def begins_by_waiting(self) -> bool:
        return True

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if self._has_variables or context.obstacles is not None:
            return super().steps(env, state, (self, env, rest), context)
        if self.solve(env, state):
            return self.body.steps(env, state, (self, env, rest), context)
        return ()

    def final(self, env: Env, state: State, context: Context) -> bool:
        untriggered = next(iter(self.solve(env, state)), None) is None
        return untriggered or super().final(env, state, context)


class For(Node):
    """Goes through the values that satisfy the condition when the loop takes its first step."""

    def __init__(self, where: Location, solve: Solver, body: Node) -> None:
        self.where, self._solve, self.children = where, solve, (body,)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return Rounds(self, tuple(self._solve(env, state)), 0).steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return Rounds(self, tuple(self._solve(env, state)), 0).final(env, state, context)


@dataclass(unsafe_hash=True)
class Rounds(Running):
    bindings: tuple[Env, ...]
    done: int

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env]]:
        left = self.bindings[self.done : self.done + _ROUNDS_FORESEEN + 1]
        (body,) = self.origin.children
        return [(body, bound) for bound in left] if len(left) <= _ROUNDS_FORESEEN else [(body, env)]

    def _left(self) -> Iterator[tuple[int, Env]]:
        return ((index, self.bindings[index]) for index in range(self.done, len(self.bindings)))

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        (body,) = self.origin.children
        for index, bound in self._left():
            is_last = index + 1 == len(self.bindings)
            after = rest if is_last else (Rounds(self.origin, self.bindings, index + 1), env, rest)
            yield from body.steps(bound, state, after, context)
            if not body.final(bound, state, context):
                return

    def final(self, env: Env, state: State, context: Context) -> bool:
        (body,) = self.origin.children
        return all(body.final(bound, state, context) for _, bound in self._left())


class Call(Node):
    """Looks its procedure up when it runs, so that procedures can be recursive."""

    def __init__(
        self,
        where: Location,
        procedures: Mapping[str, Node],
        name: str,
        arguments: Formula,
        foresee: Foresight,
    ) -> None:
        self.where, self._procedures, self._name = where, procedures, name
        self._arguments, self._foresee = arguments, foresee

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env]]:
        return ((self._procedures[self._name], self._foresee(env)),)

    @property
    def begins_by_waiting(self) -> bool:
        return self._procedures[self._name].begins_by_waiting

    @property
    def children(self) -> tuple[Node, ...]:  # type: ignore[override]
        return (self._procedures[self._name],)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        context.theory.effort.spend(1, self.where)
        return self._procedures[self._name].steps(self._arguments(env, state), state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        context.theory.effort.spend(1, self.where)
        return self._procedures[self._name].final(self._arguments(env, state), state, context)
