"""`break`, `continue` and `return`, and the blocks that they end."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from golog_executive.language.source import Location
from golog_executive.language.values import Value, show_value
from golog_executive.programs.acting import Abandoning, Awaiting, abandon
from golog_executive.programs.running import Enclosure, all_frames
from golog_executive.programs.steps import (
    CATCH,
    EXIT,
    SILENT,
    Context,
    Label,
    Node,
    Note,
    Program,
    Step,
)
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import ActionCall, Env, Formula, State


class Target(NamedTuple):
    keyword: str
    # The place of a loop, or the name of a procedure.
    block: Location | str


class Exit(Node):
    """The detail of its step is the target and the result."""

    def __init__(self, where: Location, target: Target, result: Formula | None) -> None:
        self.where, self._target, self._result = where, target, result

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        result = self._result(env, state) if self._result else None
        return ((Label(EXIT, self, None, (self._target, result)), None, state),)


class Exitable(Node):
    """With `then`, an exit goes on there, and its result is the last of the environment."""

    def __init__(
        self, where: Location, target: Target, body: Node, then: Node | None = None
    ) -> None:
        self.where, self.target, self.then = where, target, then
        self.children = (body, then) if then else (body,)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        # Without an environment of its own, it keeps no variable of the caller alive.
        entered = Exiting(self, (self.children[0], env, None), ())
        return entered.steps(env if self.then else (), state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.children[0].final(env, state, context)

    @property
    def begins_by_waiting(self) -> bool:
        return self.children[0].begins_by_waiting


class Exiting(Enclosure):
    origin: Exitable

    @property
    def begins_by_waiting(self) -> bool:
        return self.body is not None and self.body[0].begins_by_waiting

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env]]:
        return [(then, env) for then in self.origin.children[1:]]

    def around(
        self, body: Program, started: tuple[ActionCall, ...], env: Env, rest: Program
    ) -> Program:
        # A procedure that calls itself last needs only the inner of the two blocks.
        if body and not (started or body[2] or self.origin.then):
            inner = body[0]
            if (
                isinstance(inner, Exiting)
                and not inner.origin.then
                and inner.origin.target == self.origin.target
            ):
                return inner, body[1], rest
        return super().around(body, started, env, rest)

    def stepped(self, label: Label, body: Program, after: State, env: Env, rest: Program) -> Step:
        if label.kind != EXIT or label.detail[0] != self.origin.target:
            return super().stepped(label, body, after, env, rest)
        if self.origin.then:
            rest = self.origin.then, (*env, label.detail[1]), rest
        calls = self._awaited()
        kind = CATCH if calls else SILENT
        return (
            Label(kind, label.node, origin=label.origin),
            abandon(self.origin, calls, rest),
            after,
        )

    def _awaited(self) -> tuple[ActionCall, ...]:
        """What other threads wait for ends with them. What was only started runs on."""
        calls: list[ActionCall] = []
        for node, _ in all_frames(self.body):
            if isinstance(node, Awaiting | Abandoning):
                calls += node.calls if isinstance(node, Abandoning) else [node.call]
        return tuple(dict.fromkeys(calls))


class NoResult(Node):
    """Stands at the end of a procedure that has to `return`."""

    def __init__(self, where: Location, name: str) -> None:
        self.where, self._name = where, name

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        raise EvaluationError(self.where, f"`{self._name}` has come to its end without a result")


class Report(Node):
    """Tells the user a task's result."""

    def __init__(self, where: Location) -> None:
        self.where = where

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        result: Value = env[-1]
        return ((Label(SILENT, self, None, Note("task_result", show_value(result))), rest, state),)
