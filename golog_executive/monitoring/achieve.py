"""`achieve φ`: plans, follows the plan, and plans again when the world departs from it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.monitoring.monitored import MAX_FAILURES_OF_ONE_ACTION
from golog_executive.monitoring.reasons import Trail
from golog_executive.planning.problem import Found, NoPlan, Outcome, Planner, Problem
from golog_executive.programs.acting import abandon, perform
from golog_executive.programs.failures import Failing
from golog_executive.programs.planning import Thought, forget_old_thoughts, think
from golog_executive.programs.running import ActionOver, Enclosure, News
from golog_executive.programs.steps import (
    SILENT,
    THINK,
    Context,
    Label,
    Node,
    Note,
    Program,
    Step,
    is_final,
)
from golog_executive.situation.state import RUNNING, ActionCall, Env, Pattern, State, with_slot

if TYPE_CHECKING:
    from golog_executive.planning.goals import Goal
    from golog_executive.planning.means import Means

# A plan that still works is kept until readings make it so much slower.
_TOLERATED_DELAY = 1.25
_MOST_CALLS_TOLD = 100
# So often it starts again from the same state, as when two threads undo each other's work.
_MOST_SETBACKS, _SETBACKS_KEPT = 10, 100


class MayPlan(Node):
    """Tells the lookahead of an action that a plan may have."""

    def __init__(self, where: Location, name: str) -> None:
        self.where, self.performs = where, Pattern(name)


@dataclass(eq=False)
class Achieve(Node):
    where: Location
    goal: Goal
    means: Means
    # The actions whose running can make a difference.
    watched: frozenset[str]
    planner: Planner
    trail: Trail

    def __post_init__(self) -> None:
        self.children = tuple(MayPlan(self.where, name) for name in self.means.schemas)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if self.goal.holds(env, state):
            return ()
        return Achieving(self, None, ()).steps(env, state, rest, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return bool(self.goal.holds(env, state))

    def seen(self, state: State) -> State:
        """What its plans depend on."""
        running = tuple(call for call in state[RUNNING] if call.name in self.watched)
        return with_slot(self.means.relevant(state), RUNNING, running)

    @cached_property
    def readings(self) -> frozenset[int]:
        """The fluents that are never quite as expected, such as reals and poses."""
        fluents, discrete = self.means.catalogue.fluents, {"int", "string", "symbol", "none"}
        return frozenset(
            slot
            for slot in self.means.slots
            if slot not in fluents or fluents[slot].type.whole - discrete
        )

    def only_readings_differ(self, one: State, other: State) -> bool:
        return self.without_readings(one) == self.without_readings(other)

    def without_readings(self, seen: State) -> State:
        return tuple([None if slot in self.readings else each for slot, each in enumerate(seen)])

    def seconds_of(self, call: ActionCall, state: State) -> float:
        step = self.means.after(call, state)
        return self.means.seconds(step[1]) if step else 0.0

    def seconds_for(self, calls: Iterable[ActionCall], env: Env, state: State) -> float | None:
        """None if they do not lead to the goal."""
        seconds = 0.0
        for call in calls:
            if (step := self.means.after(call, state)) is None:
                return None
            state, seconds = step[0], seconds + self.means.seconds(step[1])
        return seconds if self.goal.holds(env, state) else None

    def answers(self, problem: Problem) -> Iterator[Answer | None]:
        slices = self.planner.plan(problem)
        while True:
            self.means.catalogue.compiler.slices_planned += 1
            try:
                with self.trail.recording(None):
                    next(slices)
            except StopIteration as end:
                yield Answer(end.value, self.seen(problem.state))
                return
            yield None

    def refitted(self, answer: Answer, env: Env, state: State) -> Answer | None:
        outcome, seen = answer
        if isinstance(outcome, NoPlan):
            return answer if self.only_readings_differ(seen, self.seen(state)) else None
        seconds = self.seconds_for(outcome.calls, env, state)
        return None if seconds is None else Answer(Found(outcome.calls, seconds), seen)


class Answer(NamedTuple):
    outcome: Outcome
    # For which state.
    seen: State


@dataclass(unsafe_hash=True)
class Achieving(Enclosure):
    """Its body is the wait for the action in hand."""

    origin: Achieve
    plan: tuple[ActionCall, ...] = ()
    taken: int = 0
    # What it should see once the action in hand is over, and how long the rest should take then.
    expected: State | None = None
    seconds: float = 0.0
    # Calls that have failed since they last succeeded, and why the last one did.
    failed: tuple[ActionCall, ...] = ()
    cause: str = ""
    # Whether the action in hand is cancelled if the goal comes true by itself.
    dispensable: bool = False
    # The last states in which the world had spoilt a plan.
    setbacks: tuple[State, ...] = ()

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env]]:
        return ((self.origin, env),)

    def around(
        self, body: Program, started: tuple[ActionCall, ...], env: Env, rest: Program
    ) -> Program:
        return replace(self, body=body, started=started), env, rest

    def final(self, env: Env, state: State, context: Context) -> bool:
        return False

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        node = self.origin
        if node.trail.reads is not None:
            node.trail.reads.extend((slot, None) for slot in node.means.slots)
        if not is_final(self.body, state, context):
            if self.dispensable and not context.offline and node.goal.holds(env, state):
                note = Note("goal_reached", f"{node.goal.text(env, state)} has come true by itself")
                ending = replace(self, body=abandon(node, self.started, None), dispensable=False)
                return ((Label(SILENT, node, None, note), (ending, env, rest), state),)
            return super().steps(env, state, rest, context)
        if node.goal.holds(env, state):
            return ((Label(SILENT, node), rest, state),)
        seen = node.seen(state)
        if self._is_on_course(seen, env, state):
            return self._next_action(env, state, rest, context)
        return self._plan_anew(seen, env, state, rest, context)

    def _is_on_course(self, seen: State, env: Env, state: State) -> bool:
        node, expected = self.origin, self.expected
        if expected is None or self.taken == len(self.plan):
            return False
        if seen == expected:
            return True
        # A new plan is begun if it works at all, or a restless fluent would keep it from starting.
        if self.taken and not node.only_readings_differ(expected, seen):
            return False
        seconds = node.seconds_for(self.plan[self.taken :], env, state)
        if seconds is None:
            return False
        return not self.taken or seconds <= self.seconds * _TOLERATED_DELAY + 1e-6

    def _next_action(
        self, env: Env, state: State, rest: Program, context: Context
    ) -> Iterator[Step]:
        node, call, taken = self.origin, self.plan[self.taken], self.taken + 1
        for label, body, after in perform(node, call, True, state, None, context):
            over = node.means.after(call, state)
            moved = replace(
                self,
                taken=taken,
                expected=node.seen(over[0]) if over else None,
                seconds=self.seconds - (node.means.seconds(over[1]) if over else 0),
                # The last action may well bring the goal about before it reports its success.
                dispensable=taken < len(self.plan) and not node.goal.holds(env, after),
            )
            yield moved.stepped(label, body, after, env, rest)

    def _plan_anew(
        self, seen: State, env: Env, state: State, rest: Program, context: Context
    ) -> Iterator[Step]:
        node = self.origin
        while not (thought := self._think(seen, env, state, context)).done:
            yield Label(THINK, node, None, thought.overdue), rest, state
            if not context.offline:
                return
        restless = NoPlan(False, "the state changes too quickly")
        outcome = thought.result.outcome if thought.result else restless
        goal = node.goal.text(env, state)
        if isinstance(outcome, Found):
            yield from self._adopt(outcome, goal, env, state, rest, context)
        elif not seen[RUNNING]:
            yield from Failing(node, self._excuse(outcome, goal)).steps(env, state, rest, context)
        elif context.obstacles is not None:
            context.obstacles.append(f"{seen[RUNNING][0]} to end (to plan for {goal})")

    def _adopt(
        self, found: Found, goal: str, env: Env, state: State, rest: Program, context: Context
    ) -> Iterable[Step]:
        node, seen, setbacks = self.origin, self.origin.seen(state), self.setbacks
        is_new = found.calls != self.plan[self.taken :]
        if is_new and self.expected is not None:
            setbacks = (*setbacks, node.without_readings(seen))[-_SETBACKS_KEPT:]
            if setbacks.count(setbacks[-1]) >= _MOST_SETBACKS:
                cause = f"gave up on {goal}: its work was undone {_MOST_SETBACKS} times"
                return Failing(node, cause).steps(env, state, rest, context)
        adopted = replace(
            self, plan=found.calls, taken=0, expected=seen, seconds=found.seconds, setbacks=setbacks
        )
        note = Note("planned", _told(found, goal)) if is_new else None
        return ((Label(SILENT, node, None, note), (adopted, env, rest), state),)

    @property
    def _avoided(self) -> tuple[ActionCall, ...]:
        failed = self.failed
        return tuple(
            c for c in dict.fromkeys(failed) if failed.count(c) >= MAX_FAILURES_OF_ONE_ACTION
        )

    def _think(self, seen: State, env: Env, state: State, context: Context) -> Thought[Answer]:
        node, avoided, earlier = self.origin, self._avoided, self.plan[self.taken :]
        problem = Problem(
            node.means,
            state,
            node.goal,
            env,
            usable=lambda call: call not in avoided,
            earlier=earlier or None,
            discarded=context.discarded,
        )
        if context.offline:
            forget_old_thoughts(context)
        # Offline, an answer is never for another state, whoever else is looking ahead.
        question = node, env, avoided, earlier, seen if context.offline else None
        return think(
            question,
            seen,
            lambda: node.answers(problem),
            lambda answer: node.refitted(answer, env, state),
            context,
        )

    def _excuse(self, outcome: NoPlan, goal: str) -> str:
        if avoided := self._avoided:
            calls, times = ", ".join(map(str, avoided)), MAX_FAILURES_OF_ONE_ACTION
            return f"gave up on {goal} after {times} tries of {calls}: {self.cause}"
        verdict = f"{goal} is impossible" if outcome.impossible else f"found no plan for {goal}"
        return f"{verdict}: {outcome.reason}"

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if not isinstance(news, ActionOver) or news.call not in self.started:
            return super().hear(news, env, state, rest, context)
        call, cause = news.call, news.failure
        # Whether the call is made again is for the next plan to say.
        news.restart = news.failure = None
        over = replace(self, body=None, started=())
        if news.succeeded and (missing := self._missing_effect(call, state)):
            cause = f"{call} did not change `{missing}` as it should"
        elif news.succeeded:
            return replace(over, failed=tuple(c for c in self.failed if c != call)), env, rest
        if cause is not None:
            over = replace(over, failed=(*self.failed, call), cause=cause)
        # After a failure the plan goes on if it still works. After an interruption the robot may
        # be where another is quicker.
        expected = self.expected if cause is not None and call not in over._avoided else None
        seconds = self.seconds + self.origin.seconds_of(call, state)
        again = replace(over, plan=self.plan[self.taken - 1 :], taken=0, seconds=seconds)
        return replace(again, expected=expected), env, rest

    def _missing_effect(self, call: ActionCall, state: State) -> str:
        """A fluent that the action both sets and senses, and that it has found to be otherwise."""
        node, expected = self.origin, self.expected
        schema = node.means.schemas[call.name]
        checked = {write.slot for write in schema.writes} & node.means.slots - node.readings
        for fluent, _ in schema.action.senses if expected else ():
            if expected and fluent.slot in checked and state[fluent.slot] != expected[fluent.slot]:
                return fluent.name
        return ""


def _told(found: Found, goal: str) -> str:
    calls = [*map(str, found.calls[:_MOST_CALLS_TOLD])]
    calls += ["…"] * (len(found.calls) > _MOST_CALLS_TOLD)
    count = "1 action" if len(found.calls) == 1 else f"{len(found.calls)} actions"
    return f"{count} in {found.seconds:g} s for {goal}: {'; '.join(calls)}"
