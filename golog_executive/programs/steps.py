"""What a program is, and what a step is.

A remaining program is a chain of frames `(node, environment, rest)` that ends in None. A node
is handed the rest of the chain and puts what remains of itself in front, so loops and tail
calls keep the chain short.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from golog_executive.language.source import Location
from golog_executive.programs.scrapheap import Scrapheap
from golog_executive.situation.state import ActionCall, Env, Pattern, State
from golog_executive.situation.theory import Theory

Program: TypeAlias = "tuple[Node, Env, Program] | None"

# A test, an assignment or bookkeeping.
SILENT = "silent"
# An action that is over at once, and one that the driver has to carry out.
DO, START = "do", "start"
# The detail holds the calls to cancel, the timer's number and seconds, or the cause.
CANCEL, SET_TIMER, FAIL = "cancel", "set timer", "fail"
# Only offline: takes for granted that an action or a wait ends as intended.
ASSUME = "assume"
# Not a step: a search has used up its slice of time and wants to be asked again.
THINK = "think"

_LONGEST_EXPLANATION = 100


class Origin(NamedTuple):
    """Why a step is taken: for the task itself, or for a promise, recovery or constraint."""

    kind: str = "task"
    cause: str = ""


OWN = Origin()


class Note(NamedTuple):
    """The detail of a silent step that the user should hear of."""

    kind: str
    text: str


class Label(NamedTuple):
    kind: str
    # Always a node of the compiled program, never a Running one.
    node: Node
    call: ActionCall | None = None
    detail: Any = None
    origin: Origin = OWN

    def on_behalf_of(self, origin: Origin) -> Label:
        """The innermost origin wins."""
        return self._replace(origin=origin) if self.origin == OWN else self


# Makes a named tuple from all its fields, in a third of the time of its own constructor.
make = tuple.__new__

Step: TypeAlias = "tuple[Label, Program, State]"


class Context:
    """What steps depend on besides the state, and caches that change no result."""

    def __init__(self, theory: Theory, external: frozenset[str], offline: bool = False) -> None:
        self.theory = theory
        # Instantaneous actions that the driver carries out, and that can therefore fail.
        self.external = external
        self.offline = offline
        self.imagined: Context = self if offline else Context(theory, external, offline=True)
        # While this is a list, whatever cannot step adds what it waits for.
        self.obstacles: list[str] | None = None
        self.thoughts: dict[object, Any] = {}
        self.scrapheap: Scrapheap = Scrapheap() if offline else self.imagined.scrapheap


class Node:
    """A construct of the compiled program. Each exists once, so nodes compare by identity."""

    where: Location
    children: tuple[Node, ...] = ()
    # The action that this very node performs.
    performs: Pattern | None = None

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        """Trans: each step that can be taken, most preferred first."""
        return ()

    def final(self, env: Env, state: State, context: Context) -> bool:
        """Final: whether the node may stop here."""
        return False

    @cached_property
    def may_perform(self) -> frozenset[Pattern]:
        return frozenset(node.performs for node in descendants(self) if node.performs)


def descendants(root: Node) -> Iterator[Node]:
    """The node and all that it contains or calls, once each and always in the same order."""
    seen, pending = {root}, [root]
    while pending:
        yield (node := pending.pop())
        for child in node.children:
            if child not in seen:
                seen.add(child)
                pending.append(child)


def transitions(program: Program, state: State, context: Context) -> Iterator[Step]:
    while program:
        node, env, program = program
        yield from node.steps(env, state, program, context)
        if not program or not node.final(env, state, context):
            return


def first_step(program: Program, state: State, context: Context) -> Step | None:
    """The step that online execution takes. This spares it the generator of `transitions`."""
    while program:
        node, env, program = program
        for step in node.steps(env, state, program, context):
            return step
        if not program or not node.final(env, state, context):
            break
    return None


def is_final(program: Program, state: State, context: Context) -> bool:
    while program:
        node, env, program = program
        if not node.final(env, state, context):
            return False
    return True


def frames(program: Program) -> Iterator[tuple[Node, Env]]:
    while program:
        node, env, program = program
        yield node, env


def joined(first: Program, rest: Program) -> Program:
    if rest is None:
        return first
    for node, env in reversed(list(frames(first))):
        rest = node, env, rest
    return rest


def waiting_for(program: Program, state: State, context: Context) -> list[str]:
    """In words, what keeps a program that has no step from taking one."""
    obstacles: list[str] = []
    context.obstacles = obstacles
    try:
        first_step(program, state, context)
    finally:
        context.obstacles = None
    distinct = list(dict.fromkeys(obstacles))
    if len(distinct) > 1 and sum(map(len, distinct)) > _LONGEST_EXPLANATION:
        return [f"one of {len(distinct)} conditions, such as {min(distinct, key=len)}"]
    return distinct
