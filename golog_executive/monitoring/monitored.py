"""`monitored goal φ { δ }`: runs δ; φ? and checks after each disturbance that it still can."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.monitoring.fallback import Aim
from golog_executive.monitoring.planner import MAX_TESTS
from golog_executive.monitoring.strategy import Disturbance, Monitor, first_plan, prefixed
from golog_executive.planning.problem import OutOfBudget, Sliced
from golog_executive.programs.acting import abandon, restart_before
from golog_executive.programs.failures import Failing
from golog_executive.programs.interludes import Interlude
from golog_executive.programs.planning import Plan, refitted, think
from golog_executive.programs.running import ActionOver, Enclosure, News, urgent_steps
from golog_executive.programs.search import place_in
from golog_executive.programs.steps import (
    ASSUME,
    SILENT,
    THINK,
    Context,
    Label,
    Node,
    Note,
    Origin,
    Program,
    Step,
    first_step,
    transitions,
)
from golog_executive.programs.timing import is_asleep
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import RUNNING, ActionCall, Env, State
from golog_executive.situation.theory import SUCCESS

if TYPE_CHECKING:
    from golog_executive.monitoring.repertoire import Repertoire
    from golog_executive.planning.goals import Goal

MAX_FAILURES_OF_ONE_ACTION = 3


@dataclass(eq=False)
class Monitored(Node):
    where: Location
    # The block's body, followed by the test of its goal.
    body: Node
    goal: Goal
    goal_text: str
    cautious: bool
    repertoire: Repertoire
    monitor: Callable[[], Monitor]

    def __post_init__(self) -> None:
        self.children, self.view = (self.body,), self.repertoire.view

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        expected = None if context.offline else self.view.of(state)
        return Watching(self, (self.body, env, None), (), expected).steps(env, state, rest, context)


class Recovering(Interlude):
    """The actions that the monitor has put in front."""

    origin: Monitored

    def purpose(self) -> Origin:
        return Origin("recovery", f"goal {self.origin.goal_text}")


class Verdict(NamedTuple):
    body: Program
    plan: Plan
    recovery: tuple[ActionCall, ...] = ()
    failure: str = ""


@dataclass(unsafe_hash=True)
class Watching(Enclosure):
    origin: Monitored
    # The state that the block's own steps have led to; None where that is not known.
    expected: State | None
    # What a cautious block has proved will work, and how far it has come.
    plan: Plan = Plan()
    taken: int = 0
    # Actions that have failed since they last succeeded.
    failed: tuple[ActionCall, ...] = ()

    def around(
        self, body: Program, started: tuple[ActionCall, ...], env: Env, rest: Program
    ) -> Program:
        watching = Watching(
            self.origin, body, started, self.expected, self.plan, self.taken, self.failed
        )
        return (watching, env, rest) if body else rest

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if context.offline:
            return super().steps(env, state, rest, context)
        block, seen = self.origin, self.origin.view.of(state)
        if not block.cautious and block.view.alike(self.expected, seen):
            return self._brave(env, state, rest, context)
        for step in urgent_steps(self.body, state, context):
            return (self._unplanned(step, seen, env, rest),)
        taken = place_in(self.plan, self.taken, self.body, seen, block.view)
        if taken is not None and taken < len(self.plan):
            return self._follow(taken, env, state, rest, context)
        closing = any(call in context.unfinished for call in self.started)
        if closing and first_step(self.body, state, context) is None:
            return ()
        holds = block.goal.holds
        if self.expected and holds(env, state) and not holds(env, self.expected):
            note = Note("goal_reached", f"{block.goal_text} has come true by itself")
            return ((Label(SILENT, block, None, note), abandon(block, self.started, rest), state),)
        if self.started and first_step(self.body, state, context) is None:
            # The monitor runs between actions, not during one.
            return ()
        if is_asleep(self.body, state, context):
            return ()
        return self._examine(seen, env, state, rest, context)

    def _unplanned(self, step: Step, seen: State, env: Env, rest: Program) -> Step:
        label, body, after = step
        view = self.origin.view
        expected = view.of(after) if view.alike(self.expected, seen) else self.expected
        moved = replace(self, expected=expected, plan=Plan(), taken=0)
        return moved.stepped(label, body, after, env, rest)

    def _brave(self, env: Env, state: State, rest: Program, context: Context) -> Iterator[Step]:
        for label, body, after in transitions(self.body, state, context):
            moved = replace(self, expected=self.origin.view.of(after))
            yield moved.stepped(label, body, after, env, rest)

    def _follow(
        self, taken: int, env: Env, state: State, rest: Program, context: Context
    ) -> Iterable[Step]:
        label, body, after = self.plan[taken]
        if label.kind == ASSUME:
            if context.obstacles is not None:
                first_step(self.body, state, context)
            return ()
        view = self.origin.view
        if restart := restart_before(label, self.body, state, context):
            return (self._unplanned(restart, view.of(state), env, rest),)
        moved = replace(self, expected=after, taken=taken + 1)
        after = view.after(label, after, state, context.theory)
        return (moved.stepped(label, body, after, env, rest),)

    def _examine(
        self, seen: State, env: Env, state: State, rest: Program, context: Context
    ) -> Iterable[Step]:
        block = self.origin
        drifted = block.view.has_drifted(self.expected, seen)
        aim = Aim(block.goal, env, None if drifted else self.expected)
        thought = think(
            (block, self.body, aim.expected),
            block.view.gist(seen),
            lambda: self._verdicts(seen, aim, context),
            lambda verdict: self._refitted(verdict, seen, context),
            context,
        )
        if not thought.done:
            return ((Label(THINK, block, None, thought.overdue), rest, state),)
        verdict = thought.result or Verdict(None, Plan(), (), "the state changes too quickly")
        if verdict.failure:
            failing = Failing(block, f"cannot reach the goal {block.goal_text}: {verdict.failure}")
            return failing.steps(env, state, rest, context)
        note = None
        if verdict.recovery:
            note = Note("recovery_planned", "; ".join(map(str, verdict.recovery)))
        elif not drifted:
            note = Note("recovery_not_needed", f"the goal {block.goal_text} is still in reach")
        # A plan begins with the step that adopts it, so that `place_in` knows its first state.
        label = Label(SILENT, block, None, note)
        plan = Plan(((label, verdict.body, seen), *verdict.plan) if block.cautious else ())
        adopted = replace(self, body=verdict.body, expected=seen, plan=plan, taken=len(plan[:1]))
        return ((label, (adopted, env, rest), state),)

    def _refitted(self, verdict: Verdict, seen: State, context: Context) -> Verdict | None:
        if verdict.failure or not self.origin.cautious:
            return verdict
        plan = refitted(verdict.plan, verdict.body, seen, context.imagined)
        return None if plan is None else verdict._replace(plan=plan)

    def _verdicts(self, seen: State, aim: Aim, context: Context) -> Iterator[Verdict | None]:
        try:
            verdict = yield from self._judge(seen, aim, context)
        except OutOfBudget:
            verdict = Verdict(None, Plan(), (), f"no recovery was found in {MAX_TESTS:,} tries")
        yield verdict

    def _judge(self, seen: State, aim: Aim, context: Context) -> Sliced[Verdict]:
        block, monitor, body = self.origin, self.origin.monitor(), self.body
        recovery: tuple[ActionCall, ...] = ()

        def disturbance() -> Disturbance:
            return Disturbance(block, block.repertoire, body, seen, context, aim)

        if (yield from _answer(block, monitor.relevant, disturbance())):
            if body and isinstance(body[0], Recovering):
                body = body[0].released(seen, body[2], context)
            found = yield from _answer(block, monitor.recover, asked := disturbance())
            if found is None:
                bounded = f"no recovery of up to {monitor.max_recovery_length} actions helps"
                return Verdict(None, Plan(), (), bounded + asked.why_not)
            if recovery := tuple(found):
                body = Recovering(block, prefixed(block, recovery, None), (), body), (), None
        if not block.cautious:
            return Verdict(body, Plan(), recovery)
        plan = yield from first_plan(block.where, body, seen, context.imagined)
        failure = "" if plan else "the rest of the program is not executable"
        return Verdict(body, plan or Plan(), recovery, failure)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        watching = self
        if isinstance(news, ActionOver) and news.call in self.started and news.succeeded:
            failed = tuple(call for call in self.failed if call != news.call)
            watching = replace(
                self, expected=self._after_success(news.call, context), failed=failed
            )
        return Enclosure.hear(watching, news, env, state, rest, context)

    def _after_success(self, call: ActionCall, context: Context) -> State | None:
        if self.expected is None or call not in self.expected[RUNNING]:
            return self.expected
        try:
            return context.theory.actions[call.name].ended(SUCCESS, call, self.expected)
        except EvaluationError:
            return None

    def action_failed(
        self,
        news: ActionOver,
        body: Program,
        started: tuple[ActionCall, ...],
        env: Env,
        rest: Program,
    ) -> Program:
        failed = (*self.failed, news.call)
        if failed.count(news.call) < MAX_FAILURES_OF_ONE_ACTION:
            news.failure = None
        watching = replace(self, expected=None, plan=Plan(), taken=0, failed=failed)
        return watching.around(body, started, env, rest)


def _answer(
    block: Node, decide: Callable[[Disturbance], Any], question: Disturbance
) -> Sliced[Any]:
    """A fault in a user's monitor ends the task, not the node."""
    try:
        answer = decide(question)
        return (yield from answer) if isinstance(answer, Generator) else answer
    except (EvaluationError, OutOfBudget, RecursionError):
        raise
    except Exception as error:
        raise EvaluationError(block.where, f"the monitor raised {error!r}") from error
