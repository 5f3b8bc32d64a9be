"""What a program is, and what a step is.

A remaining program is a chain of frames `(node, environment, rest)` that ends in None. A node
is handed the rest of the chain and puts what remains of itself in front, so loops and tail
calls keep the chain short.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from functools import cached_property, lru_cache
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from golog_executive.language.source import Location
from golog_executive.programs.discarded import DiscardedTables
from golog_executive.situation.state import ActionCall, Env, Pattern, State
from golog_executive.situation.theory import Theory

if TYPE_CHECKING:
    from golog_executive.programs.watching import Watch

Program: TypeAlias = "tuple[Node, Env, Program] | None"

# A test, an assignment or bookkeeping.
SILENT = "silent"
# An action that is over at once, and one that the driver has to carry out.
DO, START = "do", "start"
# The detail holds the calls to cancel, the timer's name and seconds, the cause, or the new task.
CANCEL, SET_TIMER, FAIL, ADD = "cancel", "set timer", "fail", "add"
# A failure reaches its `try`.
CATCH = "catch"
# `break`, `continue` or `return`, on its way out to the block that it ends.
EXIT = "exit"
# Only offline: takes for granted that an action or a wait ends as intended.
ASSUME = "assume"
# Not a step: a search has used up its slice of time and wants to be asked again. The detail
# is true once it has taken so long that other threads should not wait for it.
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


class Turn(IntEnum):
    """When a step may be taken, as against those of other threads."""

    NOW = 0
    # After the steps of its equals. A higher `prioritized` branch need not wait.
    AFTER_EQUALS = 1
    LAST = 2
    NOT_YET = 3


class Gate(Protocol):
    """Lets the executive hold up one thread while the others go on."""

    def turn(self, label: Label, after: State) -> Turn: ...

    def insist(self, label: Label) -> None:
        """The step is one of a higher `prioritized` branch."""


class Context:
    """What steps depend on besides the state, and caches that change no result."""

    def __init__(
        self,
        theory: Theory,
        external: frozenset[str],
        constrained: frozenset[str] = frozenset(),
        offline: bool = False,
    ) -> None:
        self.theory = theory
        # Instantaneous actions that the driver carries out, and that can therefore fail.
        self.external = external
        # These start and end as durative ones do, since maintenance may fail or follow them.
        self.awaited = external | constrained
        self.offline = offline
        self.imagined: Context = self if offline else Context(theory, external, constrained, True)
        # The next four describe the task that is asked for a step, and only online.
        self.gate: Gate | None = None
        # Calls that were cut short and will start again, in the order of their first starts.
        self.restarts: tuple[ActionCall, ...] = ()
        # Those, and the calls that have ended but whose maintenance has not.
        self.unfinished: tuple[ActionCall, ...] = ()
        # The running calls of other tasks.
        self.foreign: tuple[ActionCall, ...] = ()
        # While this is a list, whatever cannot step adds what it waits for.
        self.obstacles: list[str] | None = None
        # Knows which threads need not be asked. A search rarely comes back to the same thread,
        # so it has none.
        self.watch: Watch | None = None
        # Finished and unfinished searches.
        self.thoughts: dict[object, Any] = {}
        self.thinking: dict[object, Any] = {}
        self.discarded: DiscardedTables = DiscardedTables() if offline else self.imagined.discarded


class Node:
    """A construct of the compiled program. Each exists once, so nodes compare by identity."""

    where: Location
    children: tuple[Node, ...] = ()
    # The action that this very node performs.
    performs: Pattern | None = None
    # Whether its class has a `final` of its own. If not, what follows it need not be asked.
    may_be_final = False

    def __init_subclass__(cls) -> None:
        cls.may_be_final = cls.final is not Node.final

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        """Trans: each step that can be taken, most preferred first."""
        return ()

    def final(self, env: Env, state: State, context: Context) -> bool:
        """Final: whether the node may stop here."""
        return False

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env] | Pattern]:
        """For the lookahead: its own action, and the nodes that it may go on with."""
        return (self.performs,) if self.performs else [(child, env) for child in self.children]

    @property
    def begins_by_waiting(self) -> bool:
        """Whether its first step waits for a condition, as that of a guard does."""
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
    if context.theory.stops_first:
        yield from _last_frame_first(program, state, context)
        return
    while program:
        node, env, program = program
        yield from node.steps(env, state, program, context)
        if not program or not node.final(env, state, context):
            return


def steps_of(program: Program, state: State, context: Context) -> Iterable[Step]:
    """The `transitions`, for a caller that goes through them at once. It may spare a generator."""
    if program and not (program[2] and program[0].may_be_final):
        return program[0].steps(program[1], state, program[2], context)
    return transitions(program, state, context)


def _last_frame_first(program: Program, state: State, context: Context) -> Iterator[Step]:
    reached = []
    while program:
        reached.append(program)
        node, env, program = program
        if not program or not node.final(env, state, context):
            break
    for node, env, rest in reversed(reached):
        yield from node.steps(env, state, rest, context)


def first_step(program: Program, state: State, context: Context) -> Step | None:
    """The step that online execution takes. This spares it the generator of `transitions`."""
    if context.theory.stops_first:
        is_over = is_final(program, state, context)
        return None if is_over else next(_last_frame_first(program, state, context), None)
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


class Delay(str):
    """An obstacle that time will remove."""


class Rest(str):
    """An obstacle for which the task gives up its claim: a `sleep`."""


class Untriggered(str):
    """The condition of an interrupt, which need never come true."""


class ManyUntriggered(Untriggered):
    """Stands for the conditions of several interrupts. It equals only itself."""

    conditions: Sequence[str]

    def __new__(cls, conditions: Sequence[str]) -> ManyUntriggered:
        obstacle = super().__new__(cls, conditions[0])
        obstacle.conditions = conditions
        return obstacle

    def __eq__(self, other: object) -> bool:
        return self is other

    __hash__ = object.__hash__


def obstacles_of(program: Program, state: State, context: Context) -> list[str]:
    """What keeps a program that has no step from taking one."""
    obstacles: list[str] = []
    context.obstacles = obstacles
    try:
        first_step(program, state, context)
    finally:
        context.obstacles = None
    return obstacles


def in_words(obstacles: list[str]) -> str:
    return _in_words(*obstacles)


# A task that waits is asked after every event, and mostly says the same.
@lru_cache(maxsize=8)
def _in_words(*obstacles: str) -> str:
    texts = (
        each.conditions if isinstance(each, ManyUntriggered) else (each,) for each in obstacles
    )
    distinct = list(dict.fromkeys(chain.from_iterable(texts)))
    if len(distinct) > 1 and sum(map(len, distinct)) > _LONGEST_EXPLANATION:
        return f"one of {len(distinct)} conditions, such as {min(distinct, key=len)}"
    return ", or ".join(distinct[:5]) or "an event"
