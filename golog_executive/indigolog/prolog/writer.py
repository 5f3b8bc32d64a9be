"""Writes terms as Prolog's `write` does, except that strings keep their quotes."""

import json
import re

from golog_executive.indigolog.prolog.operators import STANDARD
from golog_executive.indigolog.prolog.terms import CONS, NIL, Term, split_list, value_of

_SYMBOLS = frozenset("+-*/\\^<>=~:.?@#&$")


def show_term(term: Term, limit: int = 999) -> str:
    term = value_of(term)
    if type(term) is bool:
        return "true" if term else "false"
    if type(term) is not tuple:
        is_string = isinstance(term, str) and type(term) is not str
        return json.dumps(term, ensure_ascii=False) if is_string else str(term)
    name, *arguments = term
    if name == CONS and len(arguments) == 2:
        items, tail = split_list(term)
        return f"[{','.join(map(show_term, items))}{'' if tail == NIL else '|' + show_term(tail)}]"
    if name == "{}" and len(arguments) == 1:
        return f"{{{show_term(arguments[0], 1200)}}}"
    if len(arguments) == 2 and (operator := STANDARD.infix.get(name)):
        left, right = map(show_term, arguments, operator[1:])
        text = f"{left} {name} {right}" if name.isalpha() else _joined(_joined(left, name), right)
    elif len(arguments) == 1 and name in ("-", "+", "\\+"):
        operator = STANDARD.prefix[name]
        text = _joined(name, show_term(arguments[0], operator.right))
    else:
        return f"{name}({','.join(map(show_term, arguments))})"
    return f"({text})" if operator.priority > limit else text


def _joined(left: str, right: str) -> str:
    return f"{left} {right}" if left[-1:] in _SYMBOLS and right[:1] in _SYMBOLS else left + right


def quote(term: Term) -> str:
    """For a message."""
    text = show_term(term, 1200)
    return f"`{text if len(text) <= 120 else text[:117] + '...'}`"


def show_source(term: Term) -> str:
    """Text that reads back as the same frozen term."""
    if type(term) is str and term != NIL and not re.fullmatch(r"[a-z][a-zA-Z0-9_]*", term):
        escaped = term.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n")
        return f"'{escaped}'"
    if type(term) is not tuple:
        return show_term(term)
    items, tail = split_list(term)
    if items:
        end = "" if tail == NIL else f"|{show_source(tail)}"
        return f"[{','.join(map(show_source, items))}{end}]"
    return f"{show_source(term[0])}({','.join(map(show_source, term[1:]))})"
