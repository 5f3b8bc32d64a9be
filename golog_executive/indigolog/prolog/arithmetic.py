"""What `is` and the comparisons compute."""

import math
import operator
from collections.abc import Callable
from typing import Any

from golog_executive.indigolog.prolog.terms import (
    Key,
    PrologError,
    Term,
    Var,
    check_depth,
    key_of,
    value_of,
)
from golog_executive.indigolog.prolog.writer import quote

# Repeated squaring would otherwise fill the memory within seconds.
_MAX_BITS = 4096
_LARGEST = 2**_MAX_BITS
ERRORS = (ArithmeticError, TypeError, ValueError)


def _bounded(number: Any) -> Any:
    if not -_LARGEST < number < _LARGEST:
        raise OverflowError
    return number


def _on_integers(compute: Callable[[int, int], int]) -> Callable[[Any, Any], int]:
    def checked(left: Any, right: Any) -> int:
        if type(left) is not int or type(right) is not int:
            raise TypeError
        return compute(left, right)

    return checked


def _divide(left: Any, right: Any) -> Any:
    exact = type(left) is int and type(right) is int and left % right == 0
    return left // right if exact else left / right


def _quotient(left: int, right: int) -> int:
    return left // right if (left < 0) == (right < 0) else -(-left // right)


def _power(base: Any, exponent: Any) -> Any:
    if type(base) is not int or type(exponent) is not int or exponent < 0:
        return math.pow(base, exponent)
    if abs(base) > 1 and exponent > _MAX_BITS:
        raise OverflowError
    return _bounded(base**exponent)


def _round(number: Any) -> int:
    whole: int = math.floor(abs(number) + 0.5) if type(number) is float else abs(number)
    return whole if number >= 0 else -whole


_FROM_MATH = "sqrt sin cos tan asin acos atan exp log log2 floor"

FUNCTIONS: dict[Key, Callable[..., Any]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): lambda left, right: _bounded(left * right),
    ("/", 2): _divide,
    ("//", 2): _on_integers(_quotient),
    ("mod", 2): _on_integers(operator.mod),
    ("rem", 2): _on_integers(lambda left, right: left - right * _quotient(left, right)),
    ("div", 2): _on_integers(operator.floordiv),
    ("gcd", 2): math.gcd,
    ("/\\", 2): operator.and_,
    ("\\/", 2): operator.or_,
    ("xor", 2): operator.xor,
    (">>", 2): operator.rshift,
    ("<<", 2): _on_integers(lambda left, right: _bounded(left << min(right, _MAX_BITS))),
    ("**", 2): _power,
    ("^", 2): _power,
    ("min", 2): min,
    ("max", 2): max,
    ("atan2", 2): math.atan2,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("abs", 1): abs,
    ("sign", 1): lambda number: type(number)((number > 0) - (number < 0)),
    ("float", 1): float,
    ("integer", 1): _round,
    ("round", 1): _round,
    ("truncate", 1): math.trunc,
    ("ceiling", 1): math.ceil,
    ("pi", 0): lambda: math.pi,
    ("e", 0): lambda: math.e,
    ("inf", 0): lambda: math.inf,
    **{(name, 1): getattr(math, name) for name in _FROM_MATH.split()},
}
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=:=": operator.eq,
    "=\\=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=<": operator.le,
    ">=": operator.ge,
}


def evaluate(term: Term) -> int | float:
    # A procedure that calls itself with `N - 1` nests on the left, so that side is a loop.
    outer = []
    while type(term := value_of(term)) is tuple and key_of(term) in FUNCTIONS:
        outer.append(term)
        term = term[1]
        check_depth(len(outer))
    if type(term) is Var:
        raise PrologError("arithmetic needs a number, but a variable has no value yet")
    if type(term) is int or type(term) is float:
        result = term
    elif compute := FUNCTIONS.get(key_of(term) or ("", 0)):
        result = compute()
    else:
        raise PrologError(f"{quote(term)} is not a number or a supported arithmetic function")
    for name, _, *others in reversed(outer):
        result = _computed(name, result, *map(evaluate, others))
    return result


def _computed(name: str, *operands: int | float) -> int | float:
    try:
        result: int | float = FUNCTIONS[name, len(operands)](*operands)
    except ERRORS as error:
        causes = {
            ZeroDivisionError: "it divides by zero",
            OverflowError: "the result is too large",
            TypeError: "it takes integers",
        }
        cause = causes.get(type(error), "it is not defined for this value")
        raise PrologError(f"cannot compute {quote((name, *operands))}: {cause}") from None
    return result
