"""How expressions over a message are written, and what to say of other languages' habits."""

import re
from functools import cache
from typing import Any

from lark import Lark, UnexpectedInput

from golog_executive.errors import GologError
from golog_executive.language.values import show_value

_MAX_CHARACTERS = 500
_GRAMMAR = r"""
?either: both | either "or" both
?both: negation | both "and" negation
?negation: comparison | "not" negation -> negated
?comparison: sum | sum COMPARE sum
?sum: product | sum SIGN product -> arithmetic
?product: signed | product TIMES signed -> arithmetic
?signed: path | SIGN signed
?path: atom | path "." NAME -> field | path "[" SIGN? INDEX "]" -> element
?atom: NUMBER -> number | STRING -> text | NAME -> name | ARGUMENT -> argument
     | NAME "(" either ("," either)* ")" -> call | "(" either ")"
COMPARE: "==" | "!=" | "<=" | ">=" | "=" | "<" | ">"
SIGN: "+" | "-"
TIMES: "*" | "/"
INDEX: /[0-9]+/
NUMBER: /[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?/
STRING: /"[^"]*"|'[^']*'/
NAME: /[A-Za-z_]\w*/
ARGUMENT: /\$\w+/
%ignore /\s+/
"""
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
_HABITS = {
    r"&&?": "write `and`",
    r"\|\|?": "write `or`",
    r"===|!==|<>": "write `=` or `!=`",
    r"=<|=>": "write `<=` or `>=`",
    r"!(?!=)": "write `not`",
    r"->": "write `.` before a field",
    r"::": "write a constant by its name alone, such as `STATUS_FULL`",
    r"\*\*|\^": "there are no powers; write `x * x` or `hypot(x, y)`",
    r"%": "there is no remainder or percentage here; compute it in the domain",
    r"\$\{|\{": "write a field by its name alone, and an argument of the action as `$name`",
    r"[“”‘’„]": "write straight quotes",  # noqa: RUF001
    r"\.(size|length|empty)\(\)": "write `len(list)`",
    r"\[?.*\bfor\b|\[\*?\]": "for each element, write `{from: LIST, value: EXPRESSION}`",
    r"\bis\b": "write `=` or `!=`, or `known(x)` for whether there is a value",
    r"\bif\b|\?": "there is no conditional; use `only_if`, or decide it in the domain",
    r"\bin\b": "write `x = a or x = b`",
    r"\b(AND|OR|NOT)\b": "write `and`, `or` and `not` in small letters",
    r"[<>]=?[^<>()]*?[<>]": "join two comparisons by `and`",
    r"\[[^]]*[^]\d\s+-][^]]*\]": "an index is a whole number, such as `[0]` or `[-1]`",
    r"(?<![\w.])\.\d|\d\.(?!\d)": "write a digit on each side of the point",
    r"^\.$|^\*$": "write `msg` for the whole message",
}
_NAMES = {
    ("True", "TRUE"): "write `true`",
    ("False", "FALSE"): "write `false`",
    ("None", "none", "null", "nullptr", "nan", "NaN"): "write `known(x)` or `not known(x)`",
    ("self", "this", "message", "result", "response", "request", "feedback"): (
        "write a field by its name alone, and `msg` for the whole message"
    ),
    ("item",): "`item` needs a `from` above it",
}
_FUNCTIONS = {
    ("isnan", "isNaN"): "write `not known(x)`",
    ("size", "length"): "write `len(list)`",
    ("fabs",): "write `abs(x)`",
    ("sqrt", "norm", "distance"): "write `hypot(x, y)`, or compute it in the domain",
    ("int", "float", "str", "bool", "list"): "leave it out: a value takes the domain's type",
    ("transform", "lookup_transform"): "write `read_in: FRAME` beside `type`",
}


def name_advice(name: str, parameters: tuple[str, ...]) -> str:
    if name in parameters:
        return f"for the action's argument, write ${name}"
    return next((advice for names, advice in _NAMES.items() if name in names), "")


def function_advice(name: str) -> str:
    return next((advice for names, advice in _FUNCTIONS.items() if name in names), "")


@cache
def _parser() -> Lark:
    return Lark(
        _GRAMMAR, start="either", parser="lalr", maybe_placeholders=False, propagate_positions=True
    )


def parse(written: object) -> Any:
    text = show_value(written)
    if len(text) > _MAX_CHARACTERS:
        raise GologError(f"an expression is limited to {_MAX_CHARACTERS} characters")
    try:
        return _parser().parse(text)
    except UnexpectedInput as error:
        raise GologError(
            f"cannot read '{text}' at character {error.column}{_advice(text, error.column - 1)}"
        ) from None


def _advice(text: str, index: int) -> str:
    """For a habit that is at the place of the error."""
    code = _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), text)
    for habit, advice in _HABITS.items():
        if any(found.start() - 1 <= index <= found.end() for found in re.finditer(habit, code)):
            return f"; {advice}"
    return ""
