"""A compiled expression over a message, and the operations that make one from others."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.floor.geometry import heading_of
from golog_executive.language.values import Arguments
from golog_executive.ros.bindings.fields import BOOL, NUMBER, TEXT, TIMES, FieldType
from golog_executive.ros.bindings.poses import has_header
from golog_executive.ros.bindings.unknowns import Missing, Read, Unknown, known, plain

OPERATORS = {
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


def element_at(index: int, values: Any) -> Any:
    if not -len(values) <= index < len(values):
        raise Missing(f"a list of {len(values)} has no element [{index}]")
    return values[index]


def seconds_of(time: Any) -> float:
    return float(time.sec + time.nanosec / 1e9)


def _yaw(q: Any) -> float:
    # A driver that has no orientation leaves all four at zero.
    return heading_of(q.x, q.y, q.z, q.w) if q.x or q.y or q.z or q.w else math.nan


# By name: what the arguments are, and how to compute the number.
FUNCTIONS: dict[str, tuple[tuple[str, ...], Callable[..., Any]]] = {
    "abs": (("number",), abs),
    "round": (("number",), lambda x: x if math.isinf(x) else round(x)),
    "hypot": (("number", "number"), math.hypot),
    "count": (("list",), len),
    "len": (("list",), len),
    "min": (("list",), _extreme("fmin")),
    "max": (("list",), _extreme("fmax")),
    "seconds": (("time",), seconds_of),
    "yaw": (("geometry_msgs/Quaternion",), _yaw),
}


class Expression(NamedTuple):
    read: Read
    type: FieldType
    # The headers of the messages that it is or lies in, the nearest first.
    headers: tuple[Read, ...] = ()

    def field(self, name: str) -> "Expression":
        read = self.read
        inner = Expression(lambda m, a: getattr(read(m, a), name), self.type.field(name))
        return with_header(inner._replace(headers=self.headers))

    def element(self, read: Read) -> "Expression":
        if self.type.element is None:
            raise GologError(f"{self.type.name} is not a list")
        return with_header(Expression(read, self.type.element, self.headers))


def with_header(found: Expression) -> Expression:
    if not has_header(found.type):
        return found
    read = found.read
    return found._replace(headers=(lambda m, a: read(m, a).header, *found.headers))


def is_known(read: Read) -> Expression:
    def read_known(message: Any, arguments: Arguments) -> bool:
        try:
            known(read, message, arguments)
        except Unknown:
            return False
        return True

    return Expression(read_known, BOOL)


def connective(decisive: bool, left: Expression, right: Expression) -> Expression:
    """`or` is decided by one side that is true, and `and` by one that is false."""
    sides = expect(left, "bool"), expect(right, "bool")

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


def expect(expression: Expression, wanted: str) -> Read:
    names = TIMES if wanted == "time" else (wanted,)
    if expression.type.kind not in (wanted, "any") and expression.type.name not in names:
        found = _KIND_NAMES.get(expression.type.kind, expression.type.name)
        raise GologError(f"expected {_KIND_NAMES.get(wanted, wanted)}, not {found}")
    return expression.read


def constant(value: object) -> Expression:
    kind = BOOL if isinstance(value, bool) else TEXT if isinstance(value, str) else NUMBER
    return Expression(lambda *_: value, kind)


def applied(function: Callable[..., Any], reads: Sequence[Read], result: FieldType) -> Expression:
    return Expression(lambda m, a: function(*[known(read, m, a) for read in reads]), result)
