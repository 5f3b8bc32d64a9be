"""Tests, choices and loops whose conditions can bind variables.

Where no variable is unbound, each does just what the node it extends does.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from golog_executive.indigolog.bindings import (
    BINDINGS,
    Binding,
    WithoutBindings,
    bind,
    current,
    ends,
    preferred_first,
    with_variables,
)
from golog_executive.indigolog.conditions import Condition
from golog_executive.indigolog.prolog.terms import NIL, Ref, is_ground
from golog_executive.language.source import Location
from golog_executive.programs import control, search
from golog_executive.programs.running import Enclosure
from golog_executive.programs.steps import Context, Node, Program, Step
from golog_executive.programs.views import View
from golog_executive.situation.state import ActionCall, Env, State, with_slot


def solutions(condition: Condition, env: Env, state: State) -> Iterator[State]:
    """The state with the bindings of each solution."""
    env = current(env, state)
    for solved in condition.answers(env, state):
        yield state if solved is env else bind(env, solved, (), state)[1]


class Then(control.Then, Binding):
    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if state[BINDINGS] is None and not context.theory.stops_first:
            return super().steps(env, state, rest, context)
        return self._binding_steps(env, state, rest, context)

    def _reached(self, env: Env, state: State, context: Context) -> Iterator[tuple[Node, State]]:
        """Each remainder that is reached when all before it may stop."""
        pending: list[tuple[Node, State]] = [(self, state)]
        while pending:
            node, state = pending.pop()
            yield node, state
            if isinstance(node, Then):
                ways = dict.fromkeys(ends(node.children[0], env, state, context))
                pending += [(node.children[1], each) for each in reversed(ways)]

    def _binding_steps(
        self, env: Env, state: State, rest: Program, context: Context
    ) -> Iterable[Step]:
        for node, bound in preferred_first(self._reached(env, state, context), context):
            if isinstance(node, Then):
                yield from node.children[0].steps(
                    env, bound, (node.children[1], env, rest), context
                )
            else:
                yield from node.steps(env, bound, rest, context)

    def ends(self, env: Env, state: State, context: Context) -> Iterable[State]:
        for node, bound in self._reached(env, state, context):
            if not isinstance(node, Then):
                yield from ends(node, env, bound, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        if state[BINDINGS] is None:
            return super().final(env, state, context)
        return any(self.ends(env, state, context))


class Either(control.Either, Binding):
    def ends(self, env: Env, state: State, context: Context) -> Iterable[State]:
        return (end for branch in self.children for end in ends(branch, env, state, context))


class Test(control.Test):
    def __init__(self, where: Location, condition: Condition) -> None:
        super().__init__(where, condition.holds, lambda env, _: condition.describe(env))
        self._condition = condition

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if state[BINDINGS] is None:
            return super().steps(env, state, rest, context)
        if context.obstacles is not None:
            context.obstacles.append(self._unmet(current(env, state), state))
        return ((self._label, rest, each) for each in solutions(self._condition, env, state))


class Blocked(Node):
    def __init__(self, where: Location, obstacle: str) -> None:
        self.where, self._obstacle = where, obstacle

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if context.obstacles is not None:
            context.obstacles.append(self._obstacle)
        return ()


class If(control.If, Binding):
    """Only the condition's first solution counts."""

    def __init__(self, where: Location, condition: Condition, then: Node, otherwise: Node) -> None:
        super().__init__(where, condition.holds, then, otherwise)
        self._condition = condition

    def _branch(self, env: Env, state: State) -> tuple[Node, State]:
        bound = next(solutions(self._condition, env, state), None)
        return (self.children[0], bound) if bound else (self.children[1], state)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if state[BINDINGS] is None:
            return self.children[not self._holds(env, state)].steps(env, state, rest, context)
        branch, bound = self._branch(env, state)
        return branch.steps(env, bound, rest, context)

    def ends(self, env: Env, state: State, context: Context) -> Iterable[State]:
        branch, bound = self._branch(env, state)
        return ends(branch, env, bound, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        if state[BINDINGS] is None:
            return super().final(env, state, context)
        return any(self.ends(env, state, context))


class While(control.While, Binding):
    def __init__(self, where: Location, condition: Condition, body: Node) -> None:
        super().__init__(where, condition.holds, body)
        self._condition = condition

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if state[BINDINGS] is None:
            if not self._holds(env, state):
                return ()
            return self._body.steps(env, state, (self, env, rest), context)
        return (
            step
            for bound in solutions(self._condition, env, state)
            for step in self._body.steps(env, bound, (self, env, rest), context)
        )

    def final(self, env: Env, state: State, context: Context) -> bool:
        return not self._holds(current(env, state), state) or self._body.final(env, state, context)

    def ends(self, env: Env, state: State, context: Context) -> Iterable[State]:
        if not self._holds(current(env, state), state):
            yield state
        yield from ends(self._body, env, state, context)


class Pi(Binding):
    """Adds unbound variables to the environment. A later test or action binds them."""

    def __init__(self, where: Location, count: int, body: Node) -> None:
        self.where, self._count, self.children = where, count, (body,)

    def inside(self, env: Env, state: State) -> tuple[Env, State]:
        values = state[BINDINGS] or ()
        fresh = map(Ref, range(len(values), len(values) + self._count))
        return (*env, *fresh), with_slot(state, BINDINGS, values + (None,) * self._count)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        env, inner = self.inside(env, state)
        return with_variables(self, self.children[0], env, state, inner, rest, context)

    def ends(self, env: Env, state: State, context: Context) -> Iterable[State]:
        return ends(self.children[0], *self.inside(env, state), context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.children[0].final(*self.inside(env, state), context)


class Given(Binding):
    """Runs its body for each solution of a condition, without a step for the condition."""

    def __init__(self, where: Location, condition: Condition, body: Node) -> None:
        self.where, self.condition, self.children = where, condition, (body,)

    def _solutions(self, env: Env, state: State) -> Iterable[State]:
        if state[BINDINGS] is None:
            return (state,) if self.condition.holds(env, state) else ()
        return solutions(self.condition, env, state)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        bound = None
        for bound in self._solutions(env, state):
            yield from self.children[0].steps(env, bound, rest, context)
        if bound is None and context.obstacles is not None:
            context.obstacles.append(self.condition.describe(current(env, state)))

    def ends(self, env: Env, state: State, context: Context) -> Iterable[State]:
        for bound in self._solutions(env, state):
            yield from ends(self.children[0], env, bound, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return any(self.ends(env, state, context))


class Block(Node):
    """A construct that keeps watch over its body. Under way, each is a `Guarded`."""

    # Whether it can still take steps of its own when its body is over.
    outlasts_body = False

    def entered(self, env: Env) -> Guarded:
        return Guarded(self, (self.children[0], env, None), ())

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return self.go_on(self.entered(env), env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.may_stop(self.entered(env), env, state, context)

    def go_on(
        self, block: Guarded, env: Env, state: State, rest: Program, context: Context
    ) -> Iterable[Step]:
        return Enclosure.steps(block, env, state, rest, context)

    def may_stop(self, block: Guarded, env: Env, state: State, context: Context) -> bool:
        return Enclosure.final(block, env, state, context)


class Guarded(Enclosure):
    origin: Block

    def around(
        self, body: Program, started: tuple[ActionCall, ...], env: Env, rest: Program
    ) -> Program:
        is_over = not body and not self.origin.outlasts_body
        return rest if is_over else (Guarded(self.origin, body, started), env, rest)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return self.origin.go_on(self, env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.origin.may_stop(self, env, state, context)


class Guard(Block):
    """`gexec`: its body runs while the condition holds, and it may stop when that does not."""

    def __init__(self, where: Location, condition: Condition, body: Node) -> None:
        self.where, self.condition, self.children = where, condition, (body,)

    def go_on(
        self, block: Guarded, env: Env, state: State, rest: Program, context: Context
    ) -> Iterable[Step]:
        for bound in solutions(self.condition, env, state):
            yield from super().go_on(block, env, bound, rest, context)

    def may_stop(self, block: Guarded, env: Env, state: State, context: Context) -> bool:
        holds = self.condition.holds(current(env, state), state)
        return not holds or super().may_stop(block, env, state, context)


class Search(search.Search, Binding):
    def __init__(
        self, where: Location, body: Node, variables: frozenset[int], is_titled: bool
    ) -> None:
        super().__init__(where, body, WithoutBindings())
        self._variables, self._is_titled = variables, is_titled
        # Takes over where the plan may bind variables of the program around it.
        self.children = body, search.Search(where, body, View())

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if state[BINDINGS] is not None:
            values: Any = enumerate(current(env, state))
            env = tuple(value if index in self._variables else NIL for index, value in values)
            if not is_ground(env):
                return self.children[1].steps(env, state, rest, context)
        return super().steps(env, state, rest, context)

    def ends(self, env: Env, state: State, context: Context) -> Iterable[State]:
        return () if self._must_step(context) else ends(self.children[0], env, state, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return not self._must_step(context) and super().final(env, state, context)

    def _must_step(self, context: Context) -> bool:
        """On the full interpreter, a search with a message is never final."""
        return self._is_titled and context.theory.stops_first
