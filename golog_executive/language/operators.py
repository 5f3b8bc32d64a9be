"""What the operators and built-in functions compute."""

import math
import operator
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from golog_executive.language.poses import Pose, Undefined
from golog_executive.language.types import ANY, BOOL, INT, LIST, POSE, REAL, STRING, Type
from golog_executive.language.values import Text, Value, show_briefly, show_value

MAX_INTEGER = 2**63 - 1


def _multiply(left: Value, right: Value) -> Value:
    # Repeated squaring would otherwise fill the memory within seconds.
    product = left * right
    if not abs(product) <= (MAX_INTEGER if type(product) is int else 1e308):
        raise OverflowError
    return product


Operator = Callable[[Value, Value], Value]

ARITHMETIC: dict[str, Operator] = {
    "+": operator.add,
    "-": operator.sub,
    "*": _multiply,
    "/": operator.truediv,
    "div": operator.floordiv,
    "mod": operator.mod,
}
COMPARISONS: dict[str, Operator] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
SECONDS_PER_UNIT = {"ms": 0.001, "s": 1, "min": 60, "h": 3600}


class Function(NamedTuple):
    compute: Callable[..., Value]
    # The types of its arguments, for each number of them that it takes.
    forms: Sequence[tuple[Type, ...]]
    # None for that of the arguments.
    result: Type | None


def _pose(*parts: Value) -> Pose:
    if None in parts:
        raise TypeError
    if len(parts) < 7:
        x, y, heading = map(float, parts[:3])
        return Pose.planar(x, y, heading, *map(str, parts[3:])).checked()
    return Pose._make((*map(float, parts[:7]), str(*parts[7:8]), *(parts[8:] or [0]))).checked()


def _of_kinds(
    compute: Callable[..., Value], noun: str, *kinds: Container[Value]
) -> Callable[..., Value]:
    """Checks its first arguments, which may be `none` although their type fits."""

    def checked(*values: Value) -> Value:
        for value, kind in zip(values, kinds, strict=False):
            if value not in kind:
                raise Undefined(f"{show_briefly(value)} is not {noun}")
        return compute(*values)

    return checked


def _text(value: Value) -> Text:
    return value if type(value) is Text else Text(show_value(value))


_ONE, _TWO, _PLANAR, _FULL = (REAL,), (REAL, REAL), (REAL,) * 3, (REAL,) * 7
_SIZED = LIST.union(STRING, "a list or a string")

FUNCTIONS = {
    "abs": Function(abs, [_ONE], None),
    "min": Function(min, [_TWO], None),
    "max": Function(max, [_TWO], None),
    "floor": Function(math.floor, [_ONE], INT),
    "ceil": Function(math.ceil, [_ONE], INT),
    "round": Function(round, [_ONE], INT),
    "sqrt": Function(math.sqrt, [_ONE], REAL),
    "hypot": Function(math.hypot, [_TWO], REAL),
    "sin": Function(math.sin, [_ONE], REAL),
    "cos": Function(math.cos, [_ONE], REAL),
    "atan2": Function(math.atan2, [_TWO], REAL),
    "len": Function(_of_kinds(len, str(_SIZED), _SIZED), [(_SIZED,)], INT),
    "text": Function(_text, [(ANY,)], STRING),
    "starts_with": Function(
        _of_kinds(str.startswith, "a string", STRING, STRING), [(STRING, STRING)], BOOL
    ),
    "pose": Function(
        _pose, [_PLANAR, (*_PLANAR, STRING), _FULL, (*_FULL, STRING), (*_FULL, STRING, INT)], POSE
    ),
    "distance": Function(_of_kinds(Pose.distance, "a pose", POSE, POSE), [(POSE, POSE)], REAL),
    "offset": Function(
        _of_kinds(Pose.offset, "a pose", POSE), [(POSE, *_TWO), (POSE, *_PLANAR)], POSE
    ),
}
CONSTANTS = {"pi": math.pi, "inf": math.inf}
# What these raise for `none`, a division by zero, the root of a negative number or an overflow.
ARITHMETIC_ERRORS = (TypeError, ValueError, ArithmeticError)
