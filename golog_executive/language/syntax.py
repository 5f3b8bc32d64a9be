"""The syntax tree. Two trees are equal when they differ only in layout."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import is_
from typing import Any

from golog_executive.language.source import Location
from golog_executive.language.values import Value

WILDCARD = "_"


@dataclass(eq=False, repr=False)
class Syntax:
    """Never modified. Generating these methods for each subclass would slow every start."""

    where: Location

    def __init_subclass__(cls) -> None:
        # `dataclass` spends a third of its time on writing a missing docstring.
        cls.__doc__ = cls.__doc__ or cls.__name__

    def _parts(self) -> tuple[object, ...]:
        return tuple(value for name, value in vars(self).items() if name != "where")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._parts() == other._parts()

    def __hash__(self) -> int:
        return hash(self._parts())

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self._parts()}"


def walk(*trees: object) -> Iterator[Syntax]:
    """Every node in the given trees, parents first."""
    pending = list(reversed(trees))
    while pending:
        tree = pending.pop()
        if isinstance(tree, Syntax):
            yield tree
            pending.extend(reversed(vars(tree).values()))
        elif type(tree) is tuple:
            pending.extend(reversed(tree))


def rewritten(tree: Any, rewrite: Callable[[Syntax], Syntax]) -> Any:
    """With `rewrite` applied to every node, children first. What stays the same is not copied."""
    if type(tree) is tuple:
        return _same_or(tree, tuple([rewritten(each, rewrite) for each in tree]))
    if not isinstance(tree, Syntax):
        return tree
    before = tuple(vars(tree).values())
    parts = rewritten(before, rewrite)
    return rewrite(tree if parts is before else type(tree)(*parts))


def _same_or(old: tuple[Any, ...], new: tuple[Any, ...]) -> tuple[Any, ...]:
    return old if all(map(is_, old, new)) else new


def names_in(*trees: object) -> set[str]:
    return {node.name for node in walk(*trees) if isinstance(node, Reference)}


def is_wildcard(tree: Expression) -> bool:
    return isinstance(tree, Reference) and tree.name == WILDCARD and not tree.arguments


class Expression(Syntax):
    pass


@dataclass(eq=False, repr=False)
class Literal(Expression):
    value: Value


@dataclass(eq=False, repr=False)
class Reference(Expression):
    """A name with any arguments: a variable, symbol, fluent, action or procedure."""

    name: str
    arguments: tuple[Expression, ...]


@dataclass(eq=False, repr=False)
class Unary(Expression):
    operator: str
    operand: Expression


@dataclass(eq=False, repr=False)
class Binary(Expression):
    left: Expression
    operator: str
    right: Expression


@dataclass(eq=False, repr=False)
class Member(Expression):
    value: Expression
    type: TypeSyntax


@dataclass(eq=False, repr=False)
class Conditional(Expression):
    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(eq=False, repr=False)
class Quantified(Expression):
    """`exists`, `forall`, `count`, `sum`, `min` or `max`."""

    operator: str
    selection: Selection
    body: Expression | None


class TypeSyntax(Syntax):
    pass


@dataclass(eq=False, repr=False)
class TypeName(TypeSyntax):
    name: str


@dataclass(eq=False, repr=False)
class Enumeration(TypeSyntax):
    members: tuple[Expression, ...]


@dataclass(eq=False, repr=False)
class Range(TypeSyntax):
    low: Expression
    high: Expression


@dataclass(eq=False, repr=False)
class OrNone(TypeSyntax):
    type: TypeSyntax


@dataclass(eq=False, repr=False)
class Variable(Syntax):
    name: str
    type: TypeSyntax | None


@dataclass(eq=False, repr=False)
class Selection(Syntax):
    """`x: T, y where condition`."""

    variables: tuple[Variable, ...]
    condition: Expression | None


@dataclass(eq=False, repr=False)
class Duration(Syntax):
    amount: Expression
    unit: str


class Statement(Syntax):
    """Effects are statements too, limited to assignments, `if` and `for`."""


Block = tuple[Statement, ...]


@dataclass(eq=False, repr=False)
class Invoke(Statement):
    """An action or procedure call, bare or after `start`, `await` or `cancel`."""

    verb: str | None
    call: Reference


@dataclass(eq=False, repr=False)
class Assign(Statement):
    target: Reference
    value: Expression


@dataclass(eq=False, repr=False)
class Test(Statement):
    condition: Expression


@dataclass(eq=False, repr=False)
class If(Statement):
    condition: Expression
    then: Block
    otherwise: Block | None


@dataclass(eq=False, repr=False)
class While(Statement):
    condition: Expression
    body: Block


@dataclass(eq=False, repr=False)
class For(Statement):
    selection: Selection
    body: Block


@dataclass(eq=False, repr=False)
class Pick(Statement):
    selection: Selection
    cost: Expression | None
    body: Block


@dataclass(eq=False, repr=False)
class Whenever(Statement):
    selection: Selection
    body: Block


@dataclass(eq=False, repr=False)
class Branches(Statement):
    """`either`, `concurrent` or `prioritized`."""

    keyword: str
    branches: tuple[Block, ...]


@dataclass(eq=False, repr=False)
class Enclosed(Statement):
    """`repeat`, `repeat concurrently`, `forever`, `reexec` or `uninterrupted`."""

    keyword: str
    body: Block


@dataclass(eq=False, repr=False)
class Search(Statement):
    cost: Expression | None
    body: Block


@dataclass(eq=False, repr=False)
class Try(Statement):
    body: Block
    cause: Variable | None
    handler: Block


@dataclass(eq=False, repr=False)
class Fail(Statement):
    cause: Expression


@dataclass(eq=False, repr=False)
class Wait(Statement):
    duration: Duration | None


@dataclass(eq=False, repr=False)
class Sleep(Statement):
    duration: Duration


@dataclass(eq=False, repr=False)
class SleepUntil(Statement):
    condition: Expression


@dataclass(eq=False, repr=False)
class Deadline(Syntax):
    duration: Duration
    fallback: Reference | None


@dataclass(eq=False, repr=False)
class NewTask(Syntax):
    """What follows `add` or `adds`."""

    call: Reference
    priority: Expression | None
    deadline: Deadline | None


@dataclass(eq=False, repr=False)
class Add(Statement):
    task: NewTask


@dataclass(eq=False, repr=False)
class Within(Statement):
    duration: Duration
    body: Block


@dataclass(eq=False, repr=False)
class Monitored(Statement):
    mode: str | None
    goal: Expression
    body: Block


@dataclass(eq=False, repr=False)
class Achieve(Statement):
    goal: Expression
