"""Raising and catching failures."""

from __future__ import annotations

from collections.abc import Iterable

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.language.values import Text
from golog_executive.programs.acting import Catcher, abandon
from golog_executive.programs.running import ActionOver, Enclosure, Reacting, Running, urgent_steps
from golog_executive.programs.steps import (
    CATCH,
    FAIL,
    START,
    Context,
    Label,
    Node,
    Program,
    Step,
    joined,
)
from golog_executive.situation.state import ActionCall, Env, Formula, State


class Fail(Node):
    def __init__(self, where: Location, cause: Formula) -> None:
        self.where, self._cause = where, cause

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return Failing(self, str(self._cause(env, state))).steps(env, state, rest, context)


@dataclass(unsafe_hash=True)
class Failing(Running):
    cause: str

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return ((Label(FAIL, self.origin, None, self.cause), (self, env, rest), state),)

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        return self.steps(env, state, rest, context)


class Try(Node):
    """The handler's environment has the cause as its last variable."""

    def __init__(self, where: Location, body: Node, handler: Node) -> None:
        self.where, self.children = where, (body, handler)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return Trying(self, (self.children[0], env, None), ()).steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.children[0].final(env, state, context)


def handler_of(catcher: Catcher, cause: str) -> Program:
    node, env = catcher
    return node.children[1], (*env, Text(cause)), None


class Trying(Enclosure):
    def ahead(self, env: Env) -> Iterable[tuple[Node, Env]]:
        return ((self.origin.children[1], env),)

    def stepped(self, label: Label, body: Program, after: State, env: Env, rest: Program) -> Step:
        if label.kind == FAIL:
            return self._caught(label, handler_of((self.origin, env), label.detail), after, rest)
        if label.kind == START and label.detail is None:
            # The action may outlast this block, and fail then.
            label = label._replace(detail=(self.origin, env))
        return super().stepped(label, body, after, env, rest)

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        for label, body, after in urgent_steps(self.body, state, context, reacts):
            if label.kind == FAIL and reacts:
                handler = Reacting(self.origin, handler_of((self.origin, env), label.detail), ())
                yield self._caught(label, (handler, (), None), after, rest)
            else:
                yield self.stepped(label, body, after, env, rest)

    def _caught(self, failure: Label, handler: Program, state: State, rest: Program) -> Step:
        program = abandon(self.origin, self.started, joined(handler, rest))
        return Label(CATCH, failure.node), program, state

    def action_failed(
        self,
        news: ActionOver,
        body: Program,
        started: tuple[ActionCall, ...],
        env: Env,
        rest: Program,
    ) -> Program:
        handler, news.failure = handler_of((self.origin, env), news.failure or ""), None
        return abandon(self.origin, started, joined(handler, rest))
