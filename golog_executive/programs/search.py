"""The search operator: plans its own block offline, then follows the plan."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.programs.acting import restart_before
from golog_executive.programs.planning import Plan, cheapest_plan, plans, refitted, think
from golog_executive.programs.running import News, Running, inform, urgent_steps
from golog_executive.programs.steps import (
    ASSUME,
    THINK,
    Context,
    Label,
    Node,
    Program,
    Step,
    first_step,
    is_final,
)
from golog_executive.programs.timing import is_asleep
from golog_executive.programs.views import View
from golog_executive.situation.state import RUNNING, Env, Formula, State


class Cost(NamedTuple):
    amount: Formula
    only_rises: bool


class Search(Node):
    def __init__(self, where: Location, body: Node, view: View, cost: Cost | None = None) -> None:
        self.where, self.children, self.view, self.cost = where, (body,), view, cost

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return self.plan_for((self.children[0], env, None), env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.children[0].final(env, state, context)

    def plan_for(
        self, body: Program, env: Env, state: State, rest: Program, context: Context
    ) -> Iterator[Step]:
        seen = self.view.of(state)
        found: Iterable[Plan | None]
        overdue = False
        if context.offline:
            # An enclosing search may backtrack into this one for its other plans.
            found = self._plans(body, env, seen, context)
        else:
            thought = think(
                (self, body, env),
                self.view.gist(seen),
                lambda: self._plans(body, env, seen, context),
                lambda plan: refitted(plan, body, seen, context.imagined),
                context,
            )
            overdue = thought.overdue
            found = [thought.result] if thought.result or not thought.done else []
            if not found and context.obstacles is not None:
                context.obstacles.append(f"a way through the search at {self.where}")
        for plan in found:
            if plan is None:
                yield Label(THINK, self, None, overdue), rest, state
            elif plan:
                yield from Following(self, body, plan, 0).follow(0, env, state, rest, context)

    def _plans(
        self, body: Program, env: Env, seen: State, context: Context
    ) -> Iterator[Plan | None]:
        if self.cost is None:
            return plans(self.where, body, seen, context.imagined)
        amount, only_rises = self.cost
        return cheapest_plan(
            self.where, (body, seen), context.imagined, lambda end: amount(env, end), only_rises
        )


def place_in(plan: Plan, taken: int, body: Program, seen: State, view: View) -> int | None:
    """How many steps of the plan lie behind, or None if something else has happened.

    Online, the ends of actions and waits come as events, so those steps are skipped.
    """
    while 0 < taken <= len(plan):
        if plan[taken - 1][1] == body and view.alike(plan[taken - 1][2], seen):
            return taken
        if taken == len(plan) or plan[taken][0].kind != ASSUME:
            break
        taken += 1
    return None


@dataclass(unsafe_hash=True)
class Following(Running):
    origin: Search
    body: Program
    plan: Plan
    taken: int

    @property
    def parts(self) -> tuple[Program, ...]:
        return (self.body,)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        view = self.origin.view
        taken = place_in(self.plan, self.taken, self.body, view.of(state), view)
        if taken is not None and taken < len(self.plan):
            return self.follow(taken, env, state, rest, context)
        if taken is not None and self.origin.cost:
            return ()
        if not context.offline:
            for step in self.urgent_steps(env, state, rest, context, False):
                return (step,)
            if self._awaits_action(state, context) or is_asleep(self.body, state, context):
                return ()
        return self.origin.plan_for(self.body, env, state, rest, context)

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        for step in urgent_steps(self.body, state, context, reacts):
            yield self._unplanned(step, env, rest)

    def _unplanned(self, step: Step, env: Env, rest: Program) -> Step:
        label, body, after = step
        return label, (Following(self.origin, body, Plan(), 0), env, rest) if body else rest, after

    def _awaits_action(self, state: State, context: Context) -> bool:
        """Feedback keeps changing the state during an action; plan again when it is over."""
        if self.taken >= len(self.plan) or self.plan[self.taken - 1][1] != self.body:
            return False
        label = self.plan[self.taken][0]
        return label.kind == ASSUME and label.call in (*state[RUNNING], *context.unfinished)

    def follow(
        self, taken: int, env: Env, state: State, rest: Program, context: Context
    ) -> Iterable[Step]:
        label, body, after = self.plan[taken]
        if label.kind == ASSUME and not context.offline:
            if context.obstacles is not None:
                first_step(self.body, state, context)
            return ()
        if restart := restart_before(label, self.body, state, context):
            return (self._unplanned(restart, env, rest),)
        if body:
            rest = Following(self.origin, body, self.plan, taken + 1), env, rest
        return ((label, rest, self.origin.view.after(label, after, state, context.theory)),)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return is_final(self.body, state, context)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        body = inform(self.body, news, state, context)
        return (Following(self.origin, body, self.plan, self.taken), env, rest) if body else rest
