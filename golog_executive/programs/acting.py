"""Doing, starting, awaiting and cancelling actions."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.programs.running import ActionOver, Cancelled, News, Running, urgent_steps
from golog_executive.programs.steps import (
    ASSUME,
    CANCEL,
    DO,
    OWN,
    START,
    Context,
    Label,
    Node,
    Program,
    Step,
    first_step,
    make,
)
from golog_executive.situation import theory
from golog_executive.situation.fusing import is_constant
from golog_executive.situation.state import (
    RUNNING,
    ActionCall,
    Env,
    Foresight,
    Formula,
    Pattern,
    State,
)

# The innermost `try` around the start of an action, with its environment: a START label's detail.
Catcher: TypeAlias = tuple[Node, Env]


class Unmet(str):
    """An obstacle that is the precondition of an action."""

    sentence: str

    def __new__(cls, call: ActionCall, condition: str) -> Unmet:
        obstacle = super().__new__(cls, f"{condition} (to {call})")
        obstacle.sentence = f"{call} requires {condition}"
        return obstacle


class Perform(Node):
    """An action call. With `waits` false, the program goes on while the action runs."""

    def __init__(
        self,
        where: Location,
        performs: Pattern,
        arguments: Formula,
        foresee: Foresight,
        waits: bool = True,
    ) -> None:
        self.where, self.performs, self._arguments, self._waits = where, performs, arguments, waits
        self._name, self._foresee = performs.name, foresee
        self._call = ActionCall(self._name, arguments((), ())) if is_constant(arguments) else None

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        call = self._call or make(ActionCall, (self._name, self._arguments(env, state)))
        return perform(self, call, self._waits, state, rest, context)

    def ahead(self, env: Env) -> Iterable[Pattern]:
        return (Pattern.foreseen(self._name, self._foresee(env)),)


def perform(
    node: Node, call: ActionCall, waits: bool, state: State, rest: Program, context: Context
) -> tuple[Step, ...]:
    """The one step that performs the call, or none."""
    name, arguments = call
    action = context.theory.actions[name]
    if not action.possible(arguments, state):
        if context.obstacles is not None:
            context.obstacles.append(Unmet(call, action.unmet(arguments, state)))
        return ()
    if action.kind != "durative" and name not in context.awaited:
        label = make(Label, (DO, node, call, None, OWN))
        return ((label, rest, action.apply(theory.SUCCESS, arguments, state)),)
    if call in state[RUNNING]:
        return ()
    if waits:
        rest = Awaiting(node, call, False), (), rest
    return ((Label(START, node, call), rest, action.begun(call, state)),)


@dataclass(unsafe_hash=True)
class Pending(Running):
    """A call whose arguments are settled, such as a step of a recovery."""

    call: ActionCall
    waits: bool

    def ahead(self, env: Env) -> Iterable[Pattern]:
        return (Pattern.of(self.call),)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return perform(self.origin, self.call, self.waits, state, rest, context)


@dataclass(unsafe_hash=True)
class Restarting(Pending):
    """A call that a switch or a pause cut short."""

    catcher: Catcher | None = None

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if not self.waits and self.call in context.restarts[1:]:
            # It stands in front of the program, which may hold a call that was started earlier.
            earlier = context.restarts[: context.restarts.index(self.call)]
            step, gate = first_step(rest, state, context), context.gate
            if step and (step[0].call in earlier or (gate and not gate.turn(step[0], step[2]))):
                yield step[0], (self, env, step[1]), step[2]
        for label, program, after in super().steps(env, state, rest, context):
            yield label._replace(detail=self.catcher), program, after

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        for label, program, after in (
            () if self.waits else urgent_steps(rest, state, context, reacts)
        ):
            yield label, (self, env, program), after

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        unwanted = isinstance(news, Cancelled) and self.call in news.calls
        return rest if unwanted else (self, env, rest)


def restart_before(planned: Label, body: Program, state: State, context: Context) -> Step | None:
    """The restart that has to come first, if a plan would take another step before it."""
    if not context.restarts or planned.call == context.restarts[0]:
        return None
    step = first_step(body, state, context)
    return step if step and step[0].call == context.restarts[0] else None


@dataclass(unsafe_hash=True)
class Awaiting(Running):
    call: ActionCall
    cancelled: bool

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if context.offline and self.call in state[RUNNING]:
            return (_assume_end(self.origin, self.call, self.cancelled, state, rest, context),)
        return ()

    def final(self, env: Env, state: State, context: Context) -> bool:
        # Who has given an action up does not wait for the maintenance that follows it.
        closing = self.call in context.unfinished and not self.cancelled
        return self.call not in state[RUNNING] and not closing

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        over = self.cancelled and self.final(env, state, context)
        return urgent_steps(rest, state, context, reacts) if over else ()

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if not isinstance(news, ActionOver) or news.call != self.call:
            return self, env, rest
        if news.restart and not self.cancelled:
            news.restart = None
            return Restarting(self.origin, self.call, True), (), rest
        return rest


def _assume_end(
    node: Node, call: ActionCall, cancelled: bool, state: State, rest: Program, context: Context
) -> Step:
    action = context.theory.actions[call.name]
    phase = theory.CANCEL if cancelled and action.interruptible else theory.SUCCESS
    return Label(ASSUME, node, call, phase), rest, action.ended(phase, call, state)


class Await(Node):
    """Waits until no action of its task matches that is running, or is going to start again."""

    def __init__(self, where: Location, pattern: Callable[[Env, State], Pattern]) -> None:
        self.where, self._pattern = where, pattern

    def matching(self, env: Env, state: State, context: Context) -> tuple[ActionCall, ...]:
        own = (call for call in state[RUNNING] if call not in context.foreign)
        return tuple(filter(self._pattern(env, state).matches, (*own, *context.unfinished)))

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        calls = self.matching(env, state, context)
        if not (calls and context.offline):
            return ()
        return (_assume_end(self, calls[0], False, state, (self, env, rest), context),)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return not self.matching(env, state, context)


class Cancel(Await):
    """Cancels the running actions that match, and waits for their results."""

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        calls = self.matching(env, state, context)
        if restarts := tuple(call for call in calls if call in context.restarts):
            return ((Label(CANCEL, self, None, restarts), (self, env, rest), state),)
        return Abandoning(self, calls).steps(env, state, rest, context)


@dataclass(unsafe_hash=True)
class Abandoning(Running):
    """Actions that nobody wants any more."""

    calls: tuple[ActionCall, ...]

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        calls = tuple(call for call in self.calls if call in state[RUNNING])
        for call in calls:
            rest = Awaiting(self.origin, call, True), (), rest
        return ((Label(CANCEL, self.origin, None, calls), rest, state),) if calls else ()

    def final(self, env: Env, state: State, context: Context) -> bool:
        return not any(call in state[RUNNING] for call in self.calls)

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        if self.final(env, state, context):
            return urgent_steps(rest, state, context, reacts)
        return self.steps(env, state, rest, context)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if isinstance(news, ActionOver) and news.call in self.calls:
            news.restart = news.failure = None
            return abandon(self.origin, tuple(c for c in self.calls if c != news.call), rest)
        return self, env, rest


def abandon(origin: Node, calls: tuple[ActionCall, ...], rest: Program) -> Program:
    return (Abandoning(origin, calls), (), rest) if calls else rest
