"""The constructs that only the reference's full interpreter has."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from golog_executive.indigolog.bindings import current
from golog_executive.indigolog.conditions import Condition
from golog_executive.indigolog.control import Block, Either, Given, Guarded, solutions
from golog_executive.indigolog.fluents import INTERRUPTS
from golog_executive.indigolog.prolog.builtins import shuffled
from golog_executive.indigolog.prolog.terms import Term, filled
from golog_executive.indigolog.prolog.writer import quote, show_term
from golog_executive.language.source import Location
from golog_executive.programs.control import Repeat
from golog_executive.programs.running import Enclosure
from golog_executive.programs.steps import Context, Node, Program, Step, frames, is_final
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import Env, State
from golog_executive.situation.tables import TABLES


class Star(Repeat):
    """The full interpreter first tries each step as that of the last round."""

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if context.theory.stops_first:
            yield from self.children[0].steps(env, state, rest, context)
        yield from super().steps(env, state, rest, context)


class AtMost(Node):
    """`star/2`. After the first round, the number that is left stands behind the environment."""

    def __init__(self, where: Location, body: Node, rounds: Term, size: int) -> None:
        self.where, self.children, self._rounds, self._size = where, (body,), rounds, size

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        env, counted = env[: self._size], env[self._size :]
        left = counted[0] if counted else current(filled(self._rounds, env), state)
        if type(left) is not int:
            raise EvaluationError(self.where, f"`star` needs an integer, not {quote(left)}")
        if left > 1:
            rest = self, (*env, left - 1), rest
        return self.children[0].steps(env, state, rest, context) if left > 0 else ()

    def final(self, env: Env, state: State, context: Context) -> bool:
        return True

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env]]:
        return [(self.children[0], env[: self._size])]


class Otherwise(Node):
    """`wndet`: the first step of the first program, or else any of the second."""

    def __init__(self, where: Location, first: Node, second: Node) -> None:
        self.where, self.children = where, (first, second)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        first, second = self.children
        return [*islice(first.steps(env, state, rest, context), 1)] or second.steps(
            env, state, rest, context
        )

    def final(self, env: Env, state: State, context: Context) -> bool:
        return all(each.final(env, state, context) for each in self.children)


def _seed(state: State) -> str:
    """The fluents as text. Chance depends on nothing else, so that a run can be replayed."""
    return str(
        [
            sorted(show_term(("f", *key, value)) for key, value in slot.items())
            if isinstance(slot, TABLES)
            else show_term(slot)
            for slot in state[INTERRUPTS + 1 :]
        ]
    )


class EitherByChance(Either):
    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        for branch in shuffled(self.children, _seed(state)):
            yield from branch.steps(env, state, rest, context)


class GivenByChance(Given):
    def _solutions(self, env: Env, state: State) -> Iterable[State]:
        return shuffled(super()._solutions(env, state), _seed(state))


class Goal(Block):
    """Runs its body until it has succeeded. If it fails first, the recovery takes its place."""

    outlasts_body = True

    def __init__(
        self, where: Location, success: Condition, body: Node, failure: Condition, recovery: Node
    ) -> None:
        self.where, self.children = where, (body, recovery)
        self._success, self._failure = success, failure

    def go_on(
        self, block: Guarded, env: Env, state: State, rest: Program, context: Context
    ) -> Iterable[Step]:
        if any(solutions(self._success, env, state)):
            return
        bound = None
        for bound in solutions(self._failure, env, state):
            yield from self.children[1].steps(env, bound, rest, context)
        if bound is None:
            yield from Enclosure.steps(block, env, state, rest, context)

    def may_stop(self, block: Guarded, env: Env, state: State, context: Context) -> bool:
        return any(solutions(self._success, env, state)) or is_final(block.body, state, context)


class Turn(Block):
    """One thread of a round robin."""

    def __init__(self, body: Node) -> None:
        self.where, self.children = body.where, (body,)


class RoundRobin(Block):
    """Its body has one frame for each thread. The thread that takes a step goes to the back."""

    def __init__(self, where: Location, threads: Iterable[Node]) -> None:
        self.where, self.children = where, tuple(map(Turn, threads))

    def entered(self, env: Env) -> Guarded:
        return Guarded(self, _chain([(each, env) for each in self.children], None), ())

    def go_on(
        self, block: Guarded, env: Env, state: State, rest: Program, context: Context
    ) -> Iterator[Step]:
        threads = list(frames(block.body))
        for index, (thread, own) in enumerate(threads):
            others = [*threads[:index], *threads[index + 1 :]]
            for label, left, after in thread.steps(own, state, None, context):
                yield block.stepped(label, _chain(others, left), after, env, rest)


def _chain(threads: list[tuple[Node, Env]], rest: Program) -> Program:
    for node, env in reversed(threads):
        rest = node, env, rest
    return rest
