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
from golog_executive.language.values import Arguments, Text, show_value
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.fields import BOOL, NUMBER, TEXT, FieldType
from golog_executive.ros.bindings.notation import parse
from golog_executive.ros.bindings.parameters import Parameters
from golog_executive.ros.bindings.unknowns import Missing, NotMeasured, Read, Unknown, known, plain
from golog_executive.simulation.geometry import heading_of
from golog_executive.yaml_files import choices

_MAX_SHOWN = 80
_OPERATORS = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_LITERALS = {"true": True, "false": False, "inf": math.inf}
_ARGUMENT = FieldType("an argument", "any")
_KIND_NAMES = {"bool": "true or false", "number": "a number", "text": "text", "list": "a list"}


def _extreme(name: str) -> Callable[[Any], Any]:
    def extreme(values: Any) -> Any:
        # It comes with ROS, without which this module has to load too.
        import numpy as np

        if not len(values):
            raise Missing("the list is empty")
        if isinstance(values, list):
            values = [*map(plain, values)]
        # These skip NaN, with which range sensors mark missing readings.
        return getattr(np, name).reduce(np.asarray(values))

    return extreme


def _element(index: int, values: Any) -> Any:
    if not -len(values) <= index < len(values):
        raise Missing(f"a list of {len(values)} has no element [{index}]")
    return values[index]


def _yaw(q: Any) -> float:
    # A driver that has no orientation leaves all four at zero.
    return heading_of(q.x, q.y, q.z, q.w) if q.x or q.y or q.z or q.w else math.nan


# By name: what the arguments are, and how to compute the number.
_FUNCTIONS: dict[str, tuple[tuple[str, ...], Callable[..., Any]]] = {
    "abs": (("number",), abs),
    "round": (("number",), lambda x: x if math.isinf(x) else round(x)),
    "hypot": (("number", "number"), math.hypot),
    "count": (("list",), len),
    "len": (("list",), len),
    "min": (("list",), _extreme("fmin")),
    "max": (("list",), _extreme("fmax")),
    "yaw": (("geometry_msgs/Quaternion",), _yaw),
}


class Expression(NamedTuple):
    read: Read
    type: FieldType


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

    def value(self, entry: Entry) -> Expression:
        """Its `read` raises an Unknown that names the entry."""
        with entry.blamed():
            inner, result = _Compiler(self).compile(parse(entry.value))
            if result.kind == "message":
                valid = ", ".join(result.message.get_fields_and_field_types())
                raise GologError(f"this is a whole {result.name}; choose a field: {valid}")
            if result.kind == "list":
                raise GologError("this is a whole list; use [0], count(), min() or max()")

        def read(message: Any, arguments: Arguments) -> Any:
            try:
                return known(inner, message, arguments)
            except Unknown as unknown:
                cause = f"cannot compute it from this message: {unknown}"
                raise type(unknown)(str(entry.error(cause))) from None

        if self.listener:
            place = f"{entry.file.path.name}:{entry.file.line_of(entry.keys)}"
            self.listener(f"`{show_value(entry.value)}` ({place})", read)
        return Expression(read, result)

    def condition(self, entry: Entry) -> Read | None:
        if entry.value is None:
            return None
        expression = self.value(entry)
        with entry.blamed():
            return _expect(expression, "bool")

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
        tree.data == "call" and first in ("count", "len", "min", "max", "yaw")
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


def _is_known(read: Read) -> Expression:
    def is_known(message: Any, arguments: Arguments) -> bool:
        try:
            known(read, message, arguments)
        except Unknown:
            return False
        return True

    return Expression(is_known, BOOL)


def _connective(decisive: bool, left: Expression, right: Expression) -> Expression:
    """`or` is decided by one side that is true, and `and` by one that is false."""
    sides = _expect(left, "bool"), _expect(right, "bool")

    def read(message: Any, arguments: Arguments) -> bool:
        doubt: Callable[[], Unknown] | None = None
        for side in sides:
            try:
                if bool(known(side, message, arguments)) is decisive:
                    return decisive
            except Unknown as unknown:
                # Not the exception itself, whose traceback would keep the message alive.
                doubt = doubt or partial(type(unknown), str(unknown))
        if doubt:
            raise doubt()
        return not decisive

    return Expression(read, BOOL)


def _expect(expression: Expression, wanted: str) -> Read:
    if expression.type.kind not in (wanted, "any") and expression.type.name != wanted:
        found = _KIND_NAMES.get(expression.type.kind, expression.type.name)
        raise GologError(f"expected {_KIND_NAMES.get(wanted, wanted)}, not {found}")
    return expression.read


def _constant(value: object) -> Expression:
    kind = BOOL if isinstance(value, bool) else TEXT if isinstance(value, str) else NUMBER
    return Expression(lambda *_: value, kind)


def _apply(function: Callable[..., Any], reads: Sequence[Read], result: FieldType) -> Expression:
    return Expression(lambda m, a: function(*[known(read, m, a) for read in reads]), result)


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
                return self.negated(_is_known(parts[0].read))
            if parts[1] in ("=", "=="):
                return _is_known(parts[0].read)
        return expression

    def either(self, left: Expression, right: Expression) -> Expression:
        return _connective(True, left, right)

    def both(self, left: Expression, right: Expression) -> Expression:
        return _connective(False, left, right)

    def negated(self, inner: Expression) -> Expression:
        return _apply(operator.not_, [_expect(inner, "bool")], BOOL)

    def comparison(self, left: Expression, sign: Token, right: Expression) -> Expression:
        kinds = [each.type.kind for each in (left, right) if each.type.kind in ("bool", "text")]
        kind = kinds[0] if kinds and sign in ("=", "==", "!=") else "number"
        return _apply(_OPERATORS[sign], [_expect(left, kind), _expect(right, kind)], BOOL)

    def arithmetic(self, left: Expression, sign: Token, right: Expression) -> Expression:
        return _apply(_OPERATORS[sign], [_expect(left, "number"), _expect(right, "number")], NUMBER)

    def signed(self, sign: Token, inner: Expression) -> Expression:
        return self.arithmetic(_constant(0), sign, inner)

    def field(self, owner: Expression, token: Token) -> Expression:
        name, read = str(token), owner.read
        if name.isupper() and hasattr(owner.type.message, name):
            return _constant(plain(getattr(owner.type.message, name)))
        return Expression(lambda m, a: getattr(read(m, a), name), owner.type.field(name))

    def element(self, owner: Expression, *digits: Token) -> Expression:
        if owner.type.element is None:
            raise GologError(f"{owner.type.name} is not a list")
        getter = partial(_element, int("".join(digits)))
        return _apply(getter, [owner.read], owner.type.element)

    def number(self, token: Token) -> Expression:
        return _constant(int(token) if token.isdigit() else float(token))

    def text(self, token: Token) -> Expression:
        return _constant(token[1:-1])

    def name(self, token: Token) -> Expression:
        if token in _LITERALS and not hasattr(self._scope.message.message, token):
            return _constant(_LITERALS[token])
        return self.field(Expression(lambda message, _: message, self._scope.message), token)

    def argument(self, token: Token) -> Expression:
        position = self._scope.parameters.position(token[1:])
        return Expression(lambda _, arguments: arguments[position], _ARGUMENT)

    def call(self, name: Token, *arguments: Expression) -> Expression:
        if name == "known":
            if len(arguments) != 1:
                raise GologError(f"known takes 1, not {len(arguments)} arguments")
            return _is_known(arguments[0].read)
        if name not in _FUNCTIONS:
            raise GologError(f"unknown function '{name}'; {choices(name, [*_FUNCTIONS, 'known'])}")
        kinds, function = _FUNCTIONS[name]
        if len(arguments) != len(kinds):
            raise GologError(f"{name} takes {len(kinds)}, not {len(arguments)} arguments")
        if name in ("min", "max") and (element := arguments[0].type.element):
            _expect(arguments[0]._replace(type=element), "number")
        return _apply(function, [*map(_expect, arguments, kinds)], NUMBER)
