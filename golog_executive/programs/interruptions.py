"""The blocks that say how a task may be interrupted: `reexec` and `uninterrupted`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.language.values import Value
from golog_executive.programs.acting import abandon
from golog_executive.programs.running import (
    Enclosure,
    Interrupted,
    News,
    Running,
    TimerRang,
    all_frames,
)
from golog_executive.programs.steps import SET_TIMER, Context, Label, Node, Program, Step, frames
from golog_executive.programs.timing import Sleep
from golog_executive.programs.variables import Restoring
from golog_executive.situation.state import ActionCall, Env, Pattern, State
from golog_executive.situation.variables import Cell, values_of


class Block(Node):
    """Runs its body inside the given kind of enclosure."""

    def __init__(
        self, where: Location, enclosure: type[Enclosure], body: Node, assigns: tuple[int, ...] = ()
    ) -> None:
        self.where, self.enclosure, self.children = where, enclosure, (body,)
        # For a `reexec`: where the environment has the variables that the body assigns.
        self._assigns = assigns

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        entered = self.enclosure(self, (self.children[0], env, None), ())
        if self._assigns:
            cells = tuple([env[index] for index in self._assigns])
            values = values_of(cells, state, context.theory.variables_slot)
            saved = tuple(zip(cells, values, strict=True))
            entered = Reexecuting(self, entered.body, (), saved=saved)
        return entered.steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.children[0].final(env, state, context)


@dataclass(unsafe_hash=True)
class Reexecuting(Enclosure):
    # The sleeps inside it that are over. Waking resets the block, and must not bring them back.
    slept: frozenset[Node] = frozenset()
    # Those that it has not come past since it was reset.
    skips: frozenset[Node] = frozenset()
    # The variables that it assigns, with the values that they had when it began.
    saved: tuple[tuple[Cell, Value], ...] = ()

    def around(
        self, body: Program, started: tuple[ActionCall, ...], env: Env, rest: Program
    ) -> Program:
        block = Reexecuting(self.origin, body, started, self.slept, self.skips, self.saved)
        return (block, env, rest) if body else rest

    def stepped(self, label: Label, body: Program, after: State, env: Env, rest: Program) -> Step:
        if label.node not in self.skips or label.kind != SET_TIMER:
            return super().stepped(label, body, after, env, rest)
        passed = replace(self, skips=self.skips - {label.node})
        return passed.stepped(label._replace(detail=(label.detail[0], 0)), body, after, env, rest)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if isinstance(news, TimerRang) and isinstance(news.name[0], Sleep):
            woken = replace(self, slept=self.slept | {news.name[0]})
            return Enclosure.hear(woken, news, env, state, rest, context)
        if not isinstance(news, Interrupted) or self._contains(news.done):
            return super().hear(news, env, state, rest, context)
        # A finished body is dropped: a trailing `if` must not come alive somewhere else.
        if self.final(env, state, context):
            return rest
        start = self.origin
        if self.slept:
            body = self.origin.children[0], env, None
            start = Reexecuting(self.origin, body, (), self.slept, self.slept, self.saved)
        rest = start, env, rest
        if self.saved:
            rest = Restoring(self.origin, self.saved), env, rest
        return abandon(self.origin, self.started, rest)

    def _contains(self, patterns: tuple[Pattern, ...]) -> bool:
        return any(one.overlaps(other) for one in patterns for other in self.origin.may_perform)


class Uninterrupted(Enclosure):
    pass


def is_in_reexec(program: Program) -> bool:
    """Also if it stands at the start of one."""
    kinds = (getattr(node, "enclosure", type(node)) for node, _ in all_frames(program))
    return Reexecuting in kinds


def switching_disabled(program: Program, state: State, context: Context) -> bool:
    for node, env in frames(program):
        if isinstance(node, Uninterrupted) and not node.final(env, state, context):
            return True
        if isinstance(node, Running) and any(
            switching_disabled(part, node.inside(state), context) for part in node.parts
        ):
            return True
    return False
