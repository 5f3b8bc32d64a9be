"""Expressions over the fields of a message: `percentage * 100`, `stalled or reached_goal`.

A value can be unknown: NaN, or an element that a list does not have. What is computed from it is
unknown too, unless the other side of an `and` or an `or` decides.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from lark import Token, Tree

from golog_executive.errors import GologError
from golog_executive.language.parts import field_of
from golog_executive.language.poses import Pose
from golog_executive.language.values import Arguments, Text, show_value
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.fields import BOOL, NUMBER, FieldType
from golog_executive.ros.bindings.notation import function_advice, name_advice, parse
from golog_executive.ros.bindings.operations import (
    FUNCTIONS,
    OPERATORS,
    Expression,
    applied,
    connective,
    constant,
    element_at,
    expect,
    is_known,
    with_header,
)
from golog_executive.ros.bindings.parameters import Parameters
from golog_executive.ros.bindings.unknowns import NotMeasured, Read, Unknown, known, plain
from golog_executive.ros.tf.buffers import NoTransform
from golog_executive.yaml_files import choices

_MAX_SHOWN = 80
_LITERALS = {"true": True, "false": False, "inf": math.inf}
_ARGUMENT = FieldType("an argument", "any")
_PLANAR = FieldType("geometry_msgs/Pose2D", "message")


class _Planar(NamedTuple):
    x: float
    y: float
    theta: float


class Requirement(NamedTuple):
    """A condition that can say why it does not hold."""

    text: str
    read: Read
    # What it looks at, by how that is written.
    parts: dict[str, Read]

    def objection(self, message: Any, arguments: Arguments) -> str:
        """Empty if it holds."""
        try:
            if self.read(message, arguments):
                return ""
            verdict = "does not hold"
        except Unknown:
            verdict = "cannot be decided"
        seen = [
            f"{text} is {_shown(read, message, arguments)}" for text, read in self.parts.items()
        ]
        return ": ".join(filter(None, (f"`{self.text}` {verdict}", ", ".join(seen))))


class Scope(NamedTuple):
    """What the names in an expression mean."""

    message: FieldType
    parameters: Parameters
    # Told of each expression that is compiled: its text with its place, and how to read it.
    listener: Callable[[str, Read], None] | None = None
    # For `read_in`, with how long a message may wait for a transform.
    into_frame: Callable[[Pose], Pose] | None = None
    patience: float = 0.0
    # The parts that `from` has named, the innermost first. Their fields hide the message's.
    parts: tuple[Expression, ...] = ()
    # How many items of lists follow the action's arguments while an expression is read.
    items: int = 0

    @property
    def whole(self) -> Expression:
        return with_header(Expression(lambda message, _: message, self.message))

    @property
    def nearest(self) -> Expression:
        return self.parts[0] if self.parts else self.whole

    def inside(self, part: Expression) -> "Scope":
        return self._replace(parts=(part, *self.parts))

    def at_item(self, items: Expression) -> "Scope":
        index = len(self.parameters.types) + self.items
        item = items.element(lambda _, arguments: arguments[index])
        # An item's expressions cannot be timed without it.
        return self.inside(item)._replace(items=self.items + 1, listener=None)

    def expression(self, entry: Entry) -> Expression:
        with entry.blamed():
            return _Compiler(self).compile(parse(entry.value))

    def reported(self, entry: Entry, inner: Read, what: str = "it") -> Read:
        """The same, but what it raises names the entry."""

        def read(message: Any, arguments: Arguments) -> Any:
            try:
                return known(inner, message, arguments)
            except (Unknown, NoTransform) as error:
                cause = f"cannot compute {what} from this message: {error}"
                raise type(error)(str(entry.error(cause))) from None

        self.announce(entry, read)
        return read

    def announce(self, entry: Entry, read: Read) -> None:
        if self.listener:
            place = f"{entry.file.path.name}:{entry.file.line_of(entry.keys)}"
            text = entry.keys[-1] if isinstance(entry.value, dict) else show_value(entry.value)
            self.listener(f"`{text}` ({place})", read)

    def value(self, entry: Entry) -> Expression:
        """A single one."""
        inner, result, _ = self.expression(entry)
        if result.kind == "message":
            valid = ", ".join(result.fields)
            raise entry.error(f"this is a whole {result.name}; choose a field: {valid}")
        if result.kind == "list":
            raise entry.error("this is a whole list; use [0], count(), min() or max()")
        return Expression(self.reported(entry, inner), result)

    def condition(self, entry: Entry) -> Read | None:
        if entry.value is None:
            return None
        expression = self.value(entry)
        with entry.blamed():
            return expect(expression, "bool")

    def requirement(self, entry: Entry) -> Requirement | None:
        if (read := self.condition(entry)) is None:
            return None
        text, compiler = show_value(entry.value), _Compiler(self)
        parts = {
            text[each.meta.start_pos : each.meta.end_pos]: compiler.compile(each).read
            for each in _readings(parse(text))
        }
        return Requirement(text, read, parts)


def _readings(tree: Any) -> Iterator[Any]:
    """The parts of an expression that take one value out of the message or the arguments."""
    first = tree.children[0]
    if tree.data == "name":
        if first not in _LITERALS:
            yield tree
    elif tree.data in ("field", "element", "argument") or (
        tree.data == "call" and first in ("count", "len", "min", "max", "yaw", "seconds")
    ):
        yield tree
    else:
        for child in tree.children:
            if isinstance(child, Tree):
                yield from _readings(child)


def _shown(read: Read, message: Any, arguments: Arguments) -> str:
    try:
        value = known(read, message, arguments)
    except NotMeasured:
        return "NaN"
    except Unknown as unknown:
        return f"unknown ({unknown})"
    return show_value(Text(value[:_MAX_SHOWN]) if isinstance(value, str) else value)


class _Compiler:
    """A method for each rule of the grammar."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    def compile(self, tree: Any) -> Expression:
        parts = [self.compile(each) if isinstance(each, Tree) else each for each in tree.children]
        expression: Expression = getattr(self, tree.data)(*parts)
        if tree.data == "comparison" and tree.children[0] == tree.children[2]:
            # `x != x` is the usual test for NaN.
            if parts[1] == "!=":
                return self.negated(is_known(parts[0].read))
            if parts[1] in ("=", "=="):
                return is_known(parts[0].read)
        return expression

    def either(self, left: Expression, right: Expression) -> Expression:
        return connective(True, left, right)

    def both(self, left: Expression, right: Expression) -> Expression:
        return connective(False, left, right)

    def negated(self, inner: Expression) -> Expression:
        return applied(operator.not_, [expect(inner, "bool")], BOOL)

    def comparison(self, left: Expression, sign: Token, right: Expression) -> Expression:
        kinds = [each.type.kind for each in (left, right) if each.type.kind in ("bool", "text")]
        kind = kinds[0] if kinds and sign in ("=", "==", "!=") else "number"
        return applied(OPERATORS[sign], [expect(left, kind), expect(right, kind)], BOOL)

    def arithmetic(self, left: Expression, sign: Token, right: Expression) -> Expression:
        return applied(OPERATORS[sign], [expect(left, "number"), expect(right, "number")], NUMBER)

    def signed(self, sign: Token, inner: Expression) -> Expression:
        return self.arithmetic(constant(0), sign, inner)

    def field(self, owner: Expression, token: Token) -> Expression:
        name = str(token)
        if name.isupper() and hasattr(owner.type.message, name):
            return constant(plain(getattr(owner.type.message, name)))
        if owner.type is _ARGUMENT:
            return applied(lambda value: field_of(value, name), [owner.read], _ARGUMENT)
        return owner.field(name)

    def element(self, owner: Expression, *digits: Token) -> Expression:
        found = applied(partial(element_at, int("".join(digits))), [owner.read], _ARGUMENT)
        return found if owner.type is _ARGUMENT else owner.element(found.read)

    def number(self, token: Token) -> Expression:
        return constant(int(token) if token.isdigit() else float(token))

    def text(self, token: Token) -> Expression:
        return constant(token[1:-1])

    def name(self, token: Token) -> Expression:
        scope = self._scope
        for owner in (*scope.parts, scope.whole):
            if owner.type.has(token) or (token.isupper() and hasattr(owner.type.message, token)):
                return self.field(owner, token)
        if token in _LITERALS:
            return constant(_LITERALS[token])
        if token == "msg" or (token == "item" and scope.parts):
            return scope.whole if token == "msg" else scope.nearest
        if advice := name_advice(token, scope.parameters.names):
            raise GologError(f"{scope.nearest.type.name} has no field '{token}'; {advice}")
        return self.field(scope.nearest, token)

    def argument(self, token: Token) -> Expression:
        position = self._scope.parameters.position(token[1:])
        return Expression(lambda _, arguments: arguments[position], _ARGUMENT)

    def call(self, name: Token, *arguments: Expression) -> Expression:
        if name == "known":
            if len(arguments) != 1:
                raise GologError(f"known takes 1, not {len(arguments)} arguments")
            return is_known(arguments[0].read)
        if name == "pose":
            return self._planar_pose(arguments)
        if name not in FUNCTIONS:
            advice = function_advice(name) or choices(name, [*FUNCTIONS, "known", "pose"])
            raise GologError(f"unknown function '{name}'; {advice}")
        kinds, function = FUNCTIONS[name]
        if len(arguments) != len(kinds):
            raise GologError(f"{name} takes {len(kinds)}, not {len(arguments)} arguments")
        if name in ("min", "max") and (element := arguments[0].type.element):
            expect(arguments[0]._replace(type=element), "number")
        return applied(function, [*map(expect, arguments, kinds)], NUMBER)

    def _planar_pose(self, arguments: Sequence[Expression]) -> Expression:
        if len(arguments) != len(_Planar._fields):
            raise GologError(f"pose takes x, y and a heading, not {len(arguments)} arguments")
        planar = applied(_Planar, [expect(each, "number") for each in arguments], _PLANAR)
        return planar._replace(headers=arguments[0].headers or self._scope.nearest.headers)
