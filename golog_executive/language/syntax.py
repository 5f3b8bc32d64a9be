"""The syntax tree. Two trees are equal when they differ only in layout."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import is_
from typing import Any

from golog_executive.deferred import dataclass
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
    is_node = isinstance(tree, Syntax)
    before = tuple(vars(tree).values()) if is_node else tree
    parts = [
        rewritten(part, rewrite)
        if isinstance(part, Syntax) or (type(part) is tuple and part)
        else part
        for part in before
    ]
    if not all(map(is_, before, parts)):
        tree = type(tree)(*parts) if is_node else tuple(parts)
    return rewrite(tree) if is_node else tree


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


@dataclass(eq=False, repr=False)
class ListLiteral(Expression):
    items: tuple[Expression, ...]


@dataclass(eq=False, repr=False)
class Comprehension(Expression):
    """`[t.name for t in seen where φ sorted by e]`."""

    item: Expression
    selection: Selection
    key: Expression | None


@dataclass(eq=False, repr=False)
class Field(Expression):
    owner: Expression
    field: str


@dataclass(eq=False, repr=False)
class Index(Expression):
    owner: Expression
    index: Expression


@dataclass(eq=False, repr=False)
class Slice(Expression):
    owner: Expression
    first: Expression | None
    end: Expression | None


@dataclass(eq=False, repr=False)
class Named(Expression):
    """An argument that is given by its field's name."""

    field: str
    value: Expression


@dataclass(eq=False, repr=False)
class Method(Expression):
    """`t.with(colour: "red")` or `xs.with(0, t)`. The checker refuses any other name."""

    owner: Expression
    method: str
    arguments: tuple[Expression, ...]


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
class ListOf(TypeSyntax):
    element: TypeSyntax


@dataclass(eq=False, repr=False)
class RecordType(TypeSyntax):
    fields: tuple[Variable, ...]


@dataclass(eq=False, repr=False)
class ItemsOf(TypeSyntax):
    """A list, as the values of a variable or after `in`."""

    list: Expression


@dataclass(eq=False, repr=False)
class Variable(Syntax):
    name: str
    type: TypeSyntax | None
    # Whether it is written `x in xs`.
    says_in: bool = False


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


@dataclass(eq=False, repr=False)
class Declare(Statement):
    """`let` or `var`. The name holds for the rest of its block."""

    keyword: str
    variable: Variable
    value: Expression


@dataclass(eq=False, repr=False)
class Exit(Statement):
    """`break`, `continue` or `return`."""

    keyword: str
    value: Expression | None


@dataclass(eq=False, repr=False)
class Retry(Statement):
    tries: Expression
    pause: Duration | None
    body: Block


@dataclass(eq=False, repr=False)
class Guarded(Statement):
    condition: Expression
    body: Block


def is_loop(tree: Syntax) -> bool:
    repeats = isinstance(tree, Enclosed) and tree.keyword.startswith(("repeat", "forever"))
    return repeats or isinstance(tree, While | For | Whenever)


def exits_in(block: object, keyword: str) -> list[Exit]:
    """Those that leave the block, and not just a loop inside it."""
    if isinstance(block, Exit):
        return [block] if block.keyword == keyword else []
    if isinstance(block, Statement) and (keyword == "return" or not is_loop(block)):
        block = tuple(vars(block).values())
    parts = block if type(block) is tuple else ()
    return [each for part in parts for each in exits_in(part, keyword)]
