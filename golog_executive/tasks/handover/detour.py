"""A detour: the interlude that makes room for a task, or takes it back to where it was."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.monitoring.monitored import MAX_FAILURES_OF_ONE_ACTION
from golog_executive.monitoring.strategy import prefixed
from golog_executive.programs.acting import Pending, Restarting, abandon
from golog_executive.programs.interludes import Interlude
from golog_executive.programs.running import ActionOver, Interrupted, News, inform
from golog_executive.programs.steps import (
    THINK,
    Context,
    Label,
    Node,
    Origin,
    Program,
    Step,
    frames,
)
from golog_executive.situation.state import ActionCall, Env, State
from golog_executive.tasks.handover.bookmark import PLANNED

POSTPONE, KEEP = "postpone", "keep"


class Declaration(Node):
    """`handover automatic`: the place in the source of every step that a hand-over plans."""

    def __init__(self, where: Location) -> None:
        self.where = where

    def final(self, env: Env, state: State, context: Context) -> bool:
        """It stands for the program of a task that has only its epilogue left."""
        return True


class PlannedStep(NamedTuple):
    call: ActionCall
    # In words, what would be amiss without it.
    cause: str


@dataclass(unsafe_hash=True)
class Detour(Interlude):
    """It never ends by itself. When it is out of steps it thinks, and the arranger has a look."""

    kind: str = KEEP
    causes: tuple[str, ...] = ()
    # How many plans it has had, and the calls that have failed.
    plans: int = 0
    failed_calls: tuple[ActionCall, ...] = ()

    def following(self, steps: Sequence[PlannedStep]) -> Detour:
        body = prefixed(self.origin, [step.call for step in steps], None)
        causes = tuple([step.cause for step in steps])
        return replace(self, body=body, cut=False, causes=causes, plans=self.plans + 1)

    @property
    def calls_left(self) -> list[ActionCall]:
        return [node.call for node, _ in frames(self.body) if isinstance(node, Pending)]

    @property
    def hopeless_calls(self) -> tuple[ActionCall, ...]:
        failed = self.failed_calls
        often = (call for call in failed if failed.count(call) >= MAX_FAILURES_OF_ONE_ACTION)
        return tuple(dict.fromkeys(often))

    def purpose(self) -> Origin:
        left = len(self.calls_left)
        return Origin(self.kind, PLANNED + (self.causes[-left] if self.causes else ""))

    def is_due_for_a_look(self, state: State, context: Context) -> bool:
        """Whether its plan is over, or its next step has become impossible."""
        if self.started or self._is_reacting():
            return False
        return not any(
            context.theory.actions[name].possible(arguments, state)
            for name, arguments in self.calls_left[:1]
        )

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        yield from super().steps(env, state, rest, context)
        if not context.offline and self.is_due_for_a_look(state, context):
            yield Label(THINK, self.origin), (self, env, rest), state

    def finished(self, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return super().finished(state, rest, context) if context.offline else ()

    def final(self, env: Env, state: State, context: Context) -> bool:
        return context.offline and super().final(env, state, context)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if not isinstance(news, Interrupted):
            return super().hear(news, env, state, rest, context)
        # The robot may be anywhere, so the plan is void.
        body, held = (
            abandon(self.origin, self.started, None),
            inform(self.held, news, state, context),
        )
        return replace(self, body=body, held=held), env, rest

    def action_failed(
        self,
        news: ActionOver,
        body: Program,
        started: tuple[ActionCall, ...],
        env: Env,
        rest: Program,
    ) -> Program:
        cause, news.failure = news.failure or "", None
        over = replace(self, started=started, failed_calls=(*self.failed_calls, news.call))
        if self.kind == KEEP and over.hopeless_calls:
            return over.failed(self.origin, f"could not get back to its work: {cause}", rest)
        return over.around(None, started, env, rest)


def detour_of(program: Program) -> Detour | None:
    """A detour is always around the whole of a task's program."""
    return program[0] if program and isinstance(program[0], Detour) else None


def without_detour(program: Program) -> Program:
    """For a task that has stopped. Only actions that will start again can stand in front."""
    if detour := detour_of(program):
        return detour.held
    if program and isinstance(program[0], Restarting):
        return program[0], program[1], without_detour(program[2])
    return program
