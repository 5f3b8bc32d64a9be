"""`guarded by φ { δ }`: cancels the block's actions and fails as soon as φ does not hold."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from golog_executive.language.source import Location
from golog_executive.programs.acting import abandon
from golog_executive.programs.control import Describe
from golog_executive.programs.failures import Failing
from golog_executive.programs.running import Enclosure, News, SomethingHappened
from golog_executive.programs.steps import Context, Node, Program, Step, transitions
from golog_executive.situation.state import Env, Formula, State


class Guard(Node):
    def __init__(self, where: Location, holds: Formula, unmet: Describe, body: Node) -> None:
        self.where, self.holds, self.unmet, self.children = where, holds, unmet, (body,)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return Guarding(self, (self.children[0], env, None), ()).steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.children[0].final(env, state, context)


class Guarding(Enclosure):
    """While none of its actions runs, it lets a keep go first, which may make φ true again."""

    origin: Guard

    def _if_broken(self, env: Env, state: State, rest: Program) -> Program:
        if self.origin.holds(env, state):
            return None
        cause = f"the guard does not hold: {self.origin.unmet(env, state)}"
        return abandon(self.origin, self.started, (Failing(self.origin, cause), (), rest))

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if not (broken := self._if_broken(env, state, rest)):
            return super().steps(env, state, rest, context)
        is_over = self.final(env, state, context)
        return () if is_over else islice(transitions(broken, state, context), 1)

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        if self.started and not self.origin.holds(env, state):
            return self.steps(env, state, rest, context)
        return super().urgent_steps(env, state, rest, context, reacts)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        # The next event may make φ true again before the task is asked for a step.
        if isinstance(news, SomethingHappened) and self.started:
            broken = self._if_broken(env, state, rest)
            if broken and not self.final(env, state, context):
                return broken
        return super().hear(news, env, state, rest, context)
