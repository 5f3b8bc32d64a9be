"""The top level of the syntax tree: what a domain file declares."""

from __future__ import annotations

from typing import TypeVar

from golog_executive.deferred import dataclass
from golog_executive.language.syntax import (
    Block,
    Duration,
    Expression,
    Literal,
    NewTask,
    Reference,
    Selection,
    Syntax,
    TypeSyntax,
    Variable,
)

Part = TypeVar("Part", bound=Syntax)


def only(kind: type[Part], parts: tuple[Syntax, ...]) -> list[Part]:
    return [part for part in parts if isinstance(part, kind)]


@dataclass(eq=False, repr=False)
class Include(Syntax):
    path: str


@dataclass(eq=False, repr=False)
class TypeDeclaration(Syntax):
    name: str
    type: TypeSyntax


@dataclass(eq=False, repr=False)
class Entry(Syntax):
    key: tuple[Expression, ...]
    value: Expression | None


@dataclass(eq=False, repr=False)
class PlainEntries(Syntax):
    """A stretch of a long table, left as text."""

    text: str


@dataclass(eq=False, repr=False)
class Entries(Syntax):
    entries: tuple[Entry | PlainEntries, ...]
    default: Expression | None


@dataclass(eq=False, repr=False)
class Fluent(Syntax):
    """`fluent`, `given`, or `remembers` inside a promise."""

    maintenance: bool
    keyword: str
    name: str
    parameters: tuple[Variable, ...]
    type: TypeSyntax | None
    initial: Expression | Entries | None


@dataclass(eq=False, repr=False)
class Define(Syntax):
    name: str
    parameters: tuple[Variable, ...]
    type: TypeSyntax | None
    body: Expression


@dataclass(eq=False, repr=False)
class Procedure(Syntax):
    name: str
    parameters: tuple[Variable, ...]
    body: Block
    # Of its result.
    type: TypeSyntax | None = None


@dataclass(eq=False, repr=False)
class Action(Syntax):
    """`action`, `durative` or `event`. The effects of the first and last are among the clauses."""

    maintenance: bool
    keyword: str
    name: str
    parameters: tuple[Variable, ...]
    parents: tuple[Reference, ...]
    clauses: tuple[Syntax, ...]


@dataclass(eq=False, repr=False)
class Clause(Syntax):
    """A keyword and its expression, such as `requires holding` or `order 1`."""

    keyword: str
    value: Expression | None


@dataclass(eq=False, repr=False)
class Section(Syntax):
    """A keyword and its block: `postpone`, `keep`, or the phase after `on`."""

    keyword: str
    body: Block


@dataclass(eq=False, repr=False)
class Senses(Syntax):
    targets: tuple[Reference, ...]


@dataclass(eq=False, repr=False)
class Timing(Syntax):
    """`takes 5 s`, a maintenance action's `deadline 30 s`, or the domain's `patience 5 min`."""

    keyword: str
    duration: Duration
    # Of `takes 5 s .. 8 s`.
    longest: Duration | None = None


@dataclass(eq=False, repr=False)
class Adds(Syntax):
    task: NewTask


@dataclass(eq=False, repr=False)
class Resource(Syntax):
    name: str
    parameters: tuple[Variable, ...]


@dataclass(eq=False, repr=False)
class Resources(Syntax):
    resources: tuple[Resource, ...]


@dataclass(eq=False, repr=False)
class Uses(Syntax):
    resources: tuple[Reference, ...]


@dataclass(eq=False, repr=False)
class Changes(Syntax):
    """The task fluents that a maintenance action may change."""

    fluents: tuple[Reference, ...]


@dataclass(eq=False, repr=False)
class Every(Syntax):
    period: Duration
    clauses: tuple[Syntax, ...]


@dataclass(eq=False, repr=False)
class Daily(Syntax):
    time: Literal
    clauses: tuple[Syntax, ...]


@dataclass(eq=False, repr=False)
class Watch(Syntax):
    """`whenever` at the top level."""

    selection: Selection
    clauses: tuple[Syntax, ...]


@dataclass(eq=False, repr=False)
class Promise(Syntax):
    name: str
    parameters: tuple[Variable, ...]
    clauses: tuple[Syntax, ...]


@dataclass(eq=False, repr=False)
class Trigger(Syntax):
    call: Reference
    phase: str | None


@dataclass(eq=False, repr=False)
class Triggers(Syntax):
    """`asserted by` or `retracted by`."""

    keyword: str
    triggers: tuple[Trigger, ...]


@dataclass(eq=False, repr=False)
class ActionKind(Syntax):
    """A name for a family of actions, which inherit its constraints."""

    name: str
    parents: tuple[Reference, ...]


@dataclass(eq=False, repr=False)
class Constraint(Syntax):
    subject: Expression
    relation: str
    other: Expression
    # In task actions.
    limit: Expression | None
    guard: Expression | None
    request: str | None


@dataclass(eq=False, repr=False)
class Verify(Syntax):
    clauses: tuple[Syntax, ...]


@dataclass(eq=False, repr=False)
class Disturbances(Syntax):
    """`events 2 of doorbell, knock`."""

    bound: Expression
    events: tuple[Reference, ...]


@dataclass(eq=False, repr=False)
class Reading(Syntax):
    """A fluent that may surprise, and the values with which it may."""

    fluent: Reference
    values: TypeSyntax | None


@dataclass(eq=False, repr=False)
class Surprises(Syntax):
    """`surprises 2 of found, battery in {0.1, 0.9}`."""

    bound: Expression
    readings: tuple[Reading, ...]


@dataclass(eq=False, repr=False)
class Response(Syntax):
    """`after doorbell expect door_open within 40 s`."""

    event: Reference
    condition: Expression
    limit: Duration


@dataclass(eq=False, repr=False)
class Handover(Syntax):
    """`handover automatic`, with the fluents that a hand-over need not put back."""

    exceptions: tuple[Reference, ...]


Named = TypeVar(
    "Named", TypeDeclaration, Promise, Resource, Fluent | Define, Action | Procedure | ActionKind
)
Parameterised = Fluent | Define | Action | Procedure | Promise | Resource
