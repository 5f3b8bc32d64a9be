"""`retry 3 { δ }`: a `try` whose handler is the same `try`, with one try less to go."""

from __future__ import annotations

from collections.abc import Iterable

from golog_executive.language.source import Location
from golog_executive.programs.failures import Try
from golog_executive.programs.steps import SILENT, Context, Label, Node, Note, Program, Step
from golog_executive.situation.state import Env, Formula, State


class Retry(Node):
    """The environment of its body and its pause has the number of tries left as its last."""

    def __init__(
        self, where: Location, tries: Formula, body: Node, pause: Node | None, depth: int
    ) -> None:
        self.where, self._tries, self.pause, self.depth = where, tries, pause, depth
        self._body, self._tried = body, Try(where, body, Again(self))
        self.children = (self._tried, pause) if pause else (self._tried,)

    def attempt(self, tries: int) -> Node:
        """Nothing catches the failure of the last."""
        return self._tried if tries > 1 else self._body

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        tries = self._tries(env, state)
        return self.attempt(tries).steps((*env, tries), state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self._body.final((*env, 1), state, context)


class Again(Node):
    def __init__(self, retry: Retry) -> None:
        self.where, self._retry = retry.where, retry

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env]]:
        return ((self._retry, env[: self._retry.depth]),)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        *outer, tries, cause = env
        inner = (*outer, tries - 1)
        rest = self._retry.attempt(tries - 1), inner, rest
        if self._retry.pause:
            rest = self._retry.pause, inner, rest
        note = Note("retrying", f"{cause}; tries left: {tries - 1}")
        return ((Label(SILENT, self, None, note), rest, state),)
