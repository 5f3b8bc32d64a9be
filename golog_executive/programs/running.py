"""Constructs that are under way, and how they hear of what happens between steps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from golog_executive.deferred import dataclass
from golog_executive.programs.steps import (
    ASSUME,
    START,
    Context,
    Label,
    Node,
    Program,
    Step,
    frames,
    is_final,
    joined,
    steps_of,
)
from golog_executive.situation.state import RUNNING, ActionCall, Env, Pattern, State

# The node that set the timer, and a number that tells apart threads at the same node.
TimerName: TypeAlias = tuple[Node, int]


@dataclass
class ActionOver:
    """Passes through the program from the inside out. Whoever deals with a field clears it."""

    call: ActionCall
    succeeded: bool
    failure: str | None = None
    # Set when a switch or a pause cut the action short: the node that starts it again.
    restart: Node | None = None
    # For a failure whose `try` is over already: the handler, to be run in front of the program.
    handler: Program = None


class TimerRang(NamedTuple):
    name: TimerName


class Cancelled(NamedTuple):
    """These calls were going to start again, and are no longer wanted."""

    calls: tuple[ActionCall, ...]


class Released:
    """The interlude in front of the program is over."""


class SomethingHappened:
    """Ends a plain `wait`."""


class Interrupted(NamedTuple):
    """The robot may be anywhere when the task goes on. It resumes from what its program becomes."""

    # The promises that the task holds.
    owned: tuple[ActionCall, ...] = ()
    # Actions that cannot be done twice. A `reexec` around one of them is not reset.
    done: tuple[Pattern, ...] = ()


News = ActionOver | TimerRang | Cancelled | Released | SomethingHappened | Interrupted


@dataclass(unsafe_hash=True)
class Running(Node):
    """The remainder of a construct. These are immutable values that compare by content."""

    origin: Node

    @property
    def parts(self) -> tuple[Program, ...]:
        return ()

    def parts_under_way(self, context: Context) -> Sequence[Program]:
        """At least those that hold a `Running` construct."""
        return self.parts

    @property
    def timer(self) -> TimerName | None:
        return None

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env] | Pattern]:
        """What it may yet come to, apart from its parts."""
        return ()

    def inside(self, state: State) -> State:
        """The state as its parts see it."""
        return state

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        """See `urgent_steps` below."""
        return ()

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        """What it becomes, in front of `rest`."""
        return self, env, rest


def inform(program: Program, news: News, state: State, context: Context) -> Program:
    # What lies behind the last construct that is under way stays as it is.
    pending, rest, under_way = [], program, 0
    while program:
        node, env, program = program
        pending.append((node, env))
        if isinstance(node, Running):
            rest, under_way = program, len(pending)
    for node, env in reversed(pending[:under_way]):
        if isinstance(node, Running):
            rest = node.hear(news, env, state, rest, context)
        else:
            rest = node, env, rest
    return rest


def all_frames(program: Program) -> Iterator[tuple[Node, Env]]:
    """The program's frames and those of every part inside them."""
    pending = [program]
    while pending:
        for node, env in frames(pending.pop()):
            yield node, env
            if isinstance(node, Running):
                pending.extend(reversed(node.parts))


def running_in(program: Program, context: Context) -> Iterator[Running]:
    """The constructs among `all_frames` that are under way. It passes over idle threads."""
    pending = [program]
    while pending:
        for node, _ in frames(pending.pop()):
            if isinstance(node, Running):
                yield node
                pending.extend(reversed(node.parts_under_way(context)))


def urgent_steps(
    program: Program, state: State, context: Context, reacts: bool = False
) -> Iterable[Step]:
    """The steps that no plan and no thinking may hold up: those of a time limit that is over.

    With `reacts` they include its handler, and the guards in higher `prioritized` branches.
    """
    if program is None or not isinstance(program[0], Running):
        return ()
    node, env, rest = program
    assert isinstance(node, Running)
    return node.urgent_steps(env, state, rest, context, reacts)


@dataclass(unsafe_hash=True)
class Enclosure(Running):
    """A block under way. It answers for the running actions that were started inside it."""

    body: Program
    started: tuple[ActionCall, ...]

    @property
    def parts(self) -> tuple[Program, ...]:
        return (self.body,)

    def around(
        self, body: Program, started: tuple[ActionCall, ...], env: Env, rest: Program
    ) -> Program:
        """This block with another body, or just `rest` when nothing is left of it."""
        return (type(self)(self.origin, body, started), env, rest) if body else rest

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        for label, body, after in steps_of(self.body, state, context):
            yield self.stepped(label, body, after, env, rest)

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        for label, body, after in urgent_steps(self.body, state, context, reacts):
            yield self.stepped(label, body, after, env, rest)

    def stepped(self, label: Label, body: Program, after: State, env: Env, rest: Program) -> Step:
        return label, self.around(body, self.started_by(label, after), env, rest), after

    def started_by(self, label: Label, after: State) -> tuple[ActionCall, ...]:
        """Online, an action's end comes as news. Offline it is a step."""
        if label.kind == START and label.call:
            return (*(call for call in self.started if call != label.call), label.call)
        if label.kind == ASSUME:
            return tuple(call for call in self.started if call in after[RUNNING])
        return self.started

    def final(self, env: Env, state: State, context: Context) -> bool:
        return is_final(self.body, state, context)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        body, started = inform(self.body, news, state, context), self.started
        if isinstance(news, ActionOver) and news.call in started:
            started = tuple(call for call in started if call != news.call)
            if news.restart:
                body, news.restart = (news.restart, (), body), None
            if news.failure is not None and news.handler:
                body, news.failure = joined(news.handler, body), None
            if news.failure is not None:
                return self.action_failed(news, body, started, env, rest)
        return self.around(body, started, env, rest)

    def action_failed(
        self,
        news: ActionOver,
        body: Program,
        started: tuple[ActionCall, ...],
        env: Env,
        rest: Program,
    ) -> Program:
        return self.around(body, started, env, rest)


class Reacting(Enclosure):
    """A guard or a handler that goes on although an interlude holds up the rest of the program."""

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        return self.steps(env, state, rest, context)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if isinstance(news, Released | Interrupted):
            return joined(inform(self.body, news, state, context), rest)
        return super().hear(news, env, state, rest, context)
