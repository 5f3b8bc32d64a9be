"""Work that the executive puts in front of a program: a keep, or a recovery.

The program waits for it, but its time limits, their handlers and its guards stay live.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from golog_executive.deferred import dataclass
from golog_executive.programs.acting import Abandoning, Awaiting, abandon
from golog_executive.programs.concurrency import Threads
from golog_executive.programs.failures import Failing
from golog_executive.programs.lookahead import may_perform
from golog_executive.programs.running import (
    ActionOver,
    Enclosure,
    News,
    Reacting,
    Released,
    all_frames,
    inform,
    urgent_steps,
)
from golog_executive.programs.steps import (
    CANCEL,
    CATCH,
    FAIL,
    OWN,
    SILENT,
    THINK,
    Context,
    Label,
    Node,
    Origin,
    Program,
    Step,
    is_final,
    joined,
    transitions,
)
from golog_executive.programs.timing import Sleeping
from golog_executive.situation.state import ActionCall, Env, Pattern, State


@dataclass(unsafe_hash=True)
class Interlude(Enclosure):
    """Its body is the work, and `held` the program that waits."""

    held: Program = None
    # A time limit of the program has cut the work short.
    cut: bool = False

    @property
    def parts(self) -> tuple[Program, ...]:
        return self.body, self.held

    def purpose(self) -> Origin:
        return OWN

    def work_from_start(self) -> Program:
        """What to do after a handler has cut the work short."""
        return None

    def is_needed_for(self, patterns: Iterable[Pattern]) -> bool:
        """Whether a guard or a handler with these actions should let the work go first."""
        return False

    def finished(self, state: State, rest: Program, context: Context) -> Iterable[Step]:
        """The steps once the work is done; `rest` is what the program goes on with."""
        return transitions(rest, state, context)

    def around(
        self, body: Program, started: tuple[ActionCall, ...], env: Env, rest: Program
    ) -> Program:
        return replace(self, body=body, started=started), env, rest

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if context.offline or self._is_stopping():
            yield from self._work(env, state, rest, context)
            return
        for step in self.urgent_steps(env, state, rest, context, True):
            yield step
            return
        if self._is_reacting():
            return
        if self.cut and is_final(self.held, state, context):
            program = abandon(self.origin, self.started, self.released(state, rest, context))
            yield Label(SILENT, self.origin), program, state
            return
        yield from self._work(env, state, rest, context)
        if not self.started and not _is_busy(self.body):
            # The work is blocked, so even a reaction that needs it had better try.
            yield from self._reactions(env, state, rest, context)

    def _work(self, env: Env, state: State, rest: Program, context: Context) -> Iterator[Step]:
        purpose, stepped = self.purpose(), False
        for label, body, after in transitions(self.body, state, context):
            stepped = stepped or label.kind != THINK
            if label.kind == FAIL:
                yield Label(SILENT, label.node), self.failed(label.node, label.detail, rest), after
            else:
                yield self.stepped(label._replace(origin=purpose), body, after, env, rest)
        if not stepped and is_final(self.body, state, context):
            yield from self.finished(state, self.released(state, rest, context), context)

    def released(self, state: State, rest: Program, context: Context) -> Program:
        return joined(inform(self.held, Released(), state, context), rest)

    def _is_stopping(self) -> bool:
        return self.cut and bool(self.started) and _is_cancelling(self.body)

    def _is_reacting(self) -> bool:
        return any(map(_is_busy, _reactions_in(self.held)))

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        for label, program, after in self._reactions(env, state, rest, context):
            own = [Pattern.of(label.call)] if label.call else []
            ahead = (each for part in _reactions_in(program) for each in may_perform(part))
            if label.kind in (CANCEL, FAIL) or not self.is_needed_for((*own, *ahead)):
                yield label, program, after

    def _reactions(self, env: Env, state: State, rest: Program, context: Context) -> Iterator[Step]:
        for label, held, after in urgent_steps(self.held, state, context, reacts=True):
            moved = replace(self, held=held)
            if label.kind == CATCH:
                body = abandon(self.origin, self.started, self.work_from_start())
                moved = replace(moved, body=body, cut=True)
            yield label, (moved, env, rest), after

    def final(self, env: Env, state: State, context: Context) -> bool:
        return is_final(self.body, state, context) and is_final(self.held, state, context)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if isinstance(news, Released):
            return self, env, rest
        own = isinstance(news, ActionOver) and news.call in self.started
        held = self.held if own else inform(self.held, news, state, context)
        return Enclosure.hear(replace(self, held=held), news, env, state, rest, context)

    def failed(self, node: Node, cause: str, rest: Program) -> Program:
        """The work has failed, and so has the program at the point where it stands."""
        return abandon(self.origin, self.started, joined(_failing(self.held, node, cause), rest))


def _reactions_in(program: Program) -> Iterator[Program]:
    return (node.body for node, _ in all_frames(program) if isinstance(node, Reacting))


def _is_busy(program: Program) -> bool:
    return any(isinstance(node, Awaiting | Sleeping) for node, _ in all_frames(program))


def _is_cancelling(program: Program) -> bool:
    first = program and program[0]
    return isinstance(first, Abandoning) or (isinstance(first, Awaiting) and first.cancelled)


def _failing(program: Program, node: Node, cause: str) -> Program:
    """Puts the failure inside every block that the program is in, so that a `try` gets it."""
    first, env, rest = program or (None, (), None)
    if isinstance(first, Interlude):
        return first.failed(node, cause, rest)
    if isinstance(first, Enclosure):
        return first.around(_failing(first.body, node, cause), first.started, env, rest)
    if isinstance(first, Threads) and first.prioritized:
        # Guards stay live. Any other branch would go on as if the work had been done.
        *higher, _ = threads = list(first.threads)
        plain = (i for i, each in enumerate(higher) if each and not each[0].begins_by_waiting)
        index = next(plain, len(higher))
        threads[index] = _failing(threads[index], node, cause)
        return first.of(threads, rest)
    return Failing(node, cause), (), program
