"""Interrupts, and the block of them that ends when all of it is blocked."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from golog_executive.indigolog.conditions import Condition
from golog_executive.indigolog.fluents import INTERRUPTS
from golog_executive.indigolog.prolog.terms import Ref, is_ground
from golog_executive.language.source import Location
from golog_executive.programs.acting import Awaiting
from golog_executive.programs.concurrency import Threads
from golog_executive.programs.running import News, Running, all_frames, inform
from golog_executive.programs.steps import (
    SILENT,
    THINK,
    Context,
    Label,
    Node,
    Program,
    Step,
    is_final,
    transitions,
)
from golog_executive.programs.timing import Sleeping
from golog_executive.programs.watching import Triggered
from golog_executive.situation.state import Env, State, with_slot

RUNNING, STOPPED = "running", "stopped"


class Interrupt(Triggered):
    """Its child tests the trigger and runs the body. Outside a running block it does nothing."""

    def __init__(self, where: Location, trigger: Condition, round_: Node) -> None:
        self.where, self._trigger, self.children = where, trigger, (round_,)

    def is_triggered(self, env: Env, state: State) -> bool:
        if state[INTERRUPTS] != RUNNING:
            return False
        if env and not is_ground(env):
            # What its variables stand for is not part of the frame that would be put to sleep.
            return True
        own = map(Ref, range(self._trigger.body.size - len(env)))
        return self._trigger.holds((*env, *own), state)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if state[INTERRUPTS] != RUNNING:
            return ()
        return self.children[0].steps(env, state, (self, env, rest), context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return state[INTERRUPTS] != RUNNING or self.children[0].final(env, state, context)


class InterruptBlock(Node):
    """Starting it and stopping it are steps, as in the reference, but they are not actions."""

    def __init__(self, where: Location, threads: Node) -> None:
        self.where, self.children = where, (threads,)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        block = Interrupting(self, (self.children[0], env, None), RUNNING, False)
        return ((Label(SILENT, self), (block, (), rest), state),)


@dataclass(unsafe_hash=True)
class Interrupting(Running):
    body: Program
    # The value of the fluent `interrupts` in here. Each block has its own.
    mode: str
    # Once it is over, only the bodies that it left half done remain.
    over: bool

    @property
    def parts(self) -> tuple[Program, ...]:
        return (self.body,)

    def _inside(self, state: State) -> State:
        return with_slot(state, INTERRUPTS, self.mode)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        stepped = self.over
        for label, body, after in transitions(self.body, self._inside(state), context):
            stepped = stepped or label.kind != THINK
            block = Interrupting(self.origin, body, after[INTERRUPTS], self.over)
            yield label, (block, (), rest), with_slot(after, INTERRUPTS, state[INTERRUPTS])
        if stepped:
            return
        nodes = [node for node, _ in all_frames(self.body)]
        if any(isinstance(node, Awaiting | Sleeping) for node in nodes):
            return
        if not all(isinstance(node, Interrupt | Threads) for node in nodes):
            rest = Interrupting(self.origin, self.body, STOPPED, True), (), rest
        outside = state[INTERRUPTS] or STOPPED
        yield Label(SILENT, self.origin), rest, with_slot(state, INTERRUPTS, outside)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return self.over and is_final(self.body, self._inside(state), context)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        body = inform(self.body, news, self._inside(state), context)
        return Interrupting(self.origin, body, self.mode, self.over), (), rest
