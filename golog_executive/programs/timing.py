"""Waits, sleeps and time limits. The program only names its timers; the driver runs them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.programs.acting import abandon
from golog_executive.programs.control import Test
from golog_executive.programs.failures import Failing
from golog_executive.programs.running import (
    Enclosure,
    News,
    Running,
    SomethingHappened,
    TimerName,
    TimerRang,
    all_frames,
)
from golog_executive.programs.steps import (
    ASSUME,
    SET_TIMER,
    SILENT,
    Context,
    Delay,
    Label,
    Node,
    Program,
    Rest,
    Step,
    first_step,
)
from golog_executive.situation.state import TIMERS, ActionCall, Env, Formula, State, with_slot

# Thirty years: as good as for ever, and within the range of ROS timers.
MAX_SECONDS = 1e9


def _set_timer(node: Node, seconds: float, state: State) -> tuple[Label, TimerName, State]:
    # The lowest free number, so that equal situations are equal values.
    name = node, next(each for each in count() if (node, each) not in state[TIMERS])
    after = with_slot(state, TIMERS, (*state[TIMERS], name))
    return Label(SET_TIMER, node, None, (name, min(seconds, MAX_SECONDS))), name, after


def _without_timer(name: TimerName | None, state: State) -> State:
    return with_slot(state, TIMERS, tuple(each for each in state[TIMERS] if each != name))


class Wait(Node):
    """For some seconds or, without them, for the next event."""

    def __init__(self, where: Location, seconds: Formula | None) -> None:
        self.where, self._seconds = where, seconds

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if self._seconds is None:
            return ((Label(SILENT, self), (Sleeping(self, None, 0), (), rest), state),)
        seconds = self._seconds(env, state)
        label, name, after = _set_timer(self, seconds, state)
        return ((label, (Sleeping(self, name, seconds), (), rest), after),)


class Sleep(Wait):
    """A wait during which other tasks may have the robot."""


class SleepUntil(Test):
    """A test during which other tasks may have the robot."""

    obstacle = Rest

    @property
    def begins_by_waiting(self) -> bool:
        return False


@dataclass(unsafe_hash=True)
class Sleeping(Running):
    """A wait or a sleep under way."""

    name: TimerName | None
    seconds: float

    @property
    def timer(self) -> TimerName | None:
        return self.name

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if context.offline:
            label = Label(ASSUME, self.origin, None, self.seconds)
            return ((label, rest, _without_timer(self.name, state)),)
        if context.obstacles is not None:
            kind = Rest if isinstance(self.origin, Sleep) else Delay
            timed = kind(f"{self.seconds:g} s to pass")
            context.obstacles.append(timed if self.name is not None else "the next event")
        return ()

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if self.name is None:
            return rest if isinstance(news, SomethingHappened) else (self, env, rest)
        return rest if news == TimerRang(self.name) else (self, env, rest)


def is_asleep(program: Program, state: State, context: Context) -> bool:
    """Whether the program has begun a timed sleep, and has no step until that is over."""
    origins = (node.origin for node, _ in all_frames(program) if isinstance(node, Sleeping))
    sleeps = bool(state[TIMERS]) and any(isinstance(origin, Sleep) for origin in origins)
    return sleeps and first_step(program, state, context) is None


class Within(Node):
    def __init__(self, where: Location, seconds: Formula, body: Node) -> None:
        self.where, self._seconds, self.children = where, seconds, (body,)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        seconds = self._seconds(env, state)
        label, name, after = _set_timer(self, seconds, state)
        limited = Limited(self, (self.children[0], env, None), (), name, seconds)
        return ((label, (limited, env, rest), after),)


@dataclass(unsafe_hash=True)
class Limited(Enclosure):
    name: TimerName
    seconds: float

    @property
    def timer(self) -> TimerName | None:
        return self.name

    def around(
        self, body: Program, started: tuple[ActionCall, ...], env: Env, rest: Program
    ) -> Program:
        limited = Limited(self.origin, body, started, self.name, self.seconds)
        return (limited, env, rest) if body else rest

    def stepped(self, label: Label, body: Program, after: State, env: Env, rest: Program) -> Step:
        after = after if body else _without_timer(self.name, after)
        return super().stepped(label, body, after, env, rest)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        if news != TimerRang(self.name):
            return super().hear(news, env, state, rest, context)
        if self.final(env, state, context):
            return rest
        failing = Failing(self.origin, f"not done within {self.seconds:g} s")
        return abandon(self.origin, self.started, (failing, (), rest))
