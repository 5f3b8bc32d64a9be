"""The predicates that take text apart and put it together, and those that would print it."""

import re
from collections.abc import Callable
from contextlib import suppress

from golog_executive.indigolog.prolog.terms import (
    NIL,
    Key,
    PrologError,
    Term,
    Trail,
    Var,
    atom,
    key_of,
    list_of,
    split_list,
    value_of,
)
from golog_executive.indigolog.prolog.writer import quote, show_term
from golog_executive.language.values import Text

_MAX_TEXT = 100_000
_TERMINAL = ("user_output", "user_error")
_NUMBER = re.compile(r"[+-]?[0-9]{1,300}(\.[0-9]+)?")


def wrong(term: Term, expected: str) -> PrologError:
    found = "a variable without a value" if type(value_of(term)) is Var else quote(term)
    return PrologError(f"expected {expected}, but found {found}")


def items_of(term: Term) -> list[Term]:
    items, tail = split_list(term)
    if tail != NIL:
        raise wrong(term, "a list")
    return items


def text_of(term: Term) -> str:
    if type(term := value_of(term)) in (Var, tuple):
        raise wrong(term, "an atom, a number or a string")
    return str(term) if isinstance(term, str) else show_term(term)


def _bounded(text: str) -> str:
    if len(text) > _MAX_TEXT:
        raise PrologError(f"a text is longer than the limit of {_MAX_TEXT:,} characters")
    return text


def _joined(parts: Term, separator: Term = "") -> str:
    return _bounded(text_of(separator).join(map(text_of, items_of(parts))))


def _split(text: Term, separator: Term) -> Term:
    if not text_of(separator):
        raise wrong(separator, "a separator")
    return list_of(map(atom, text_of(text).split(text_of(separator))))


def _split_string(text: Term, separators: Term, padding: Term) -> Term:
    """A separator that is also padding takes those that follow it along."""
    whole, cuts, pad = text_of(text), re.escape(text_of(separators)), text_of(padding)
    padded = f"[{re.escape(pad)}]*" if pad else ""
    parts = re.split(f"[{cuts}]{padded}", whole.strip(pad)) if cuts else [whole]
    return list_of(Text(part.strip(pad)) for part in parts)


def _list_concat(trail: Trail, parts: Term, separator: Term, whole: Term) -> bool:
    items, tail = split_list(parts)
    if tail == NIL and all(type(value_of(each)) is not Var for each in items):
        return trail.unify(whole, atom(_joined(parts, separator)))
    return trail.unify(parts, _split(whole, separator))


def _number(text: Term) -> Term:
    if not (match := _NUMBER.fullmatch(text_of(text))):
        return None
    return float(match[0]) if match[1] else int(match[0])


def _from_codes(codes: Term) -> str:
    with suppress(TypeError, ValueError, OverflowError):
        text = "".join(chr(value_of(each)) for each in items_of(codes))
        return text.encode().decode()
    raise wrong(codes, "a list of character codes")


def _both_ways(there: Callable[[Term], Term], back: Callable[[Term], Term]) -> Callable[..., bool]:
    """A conversion that gives None fails."""

    def convert(trail: Trail, left: Term, right: Term) -> bool:
        wanted, found = (left, back(right)) if type(left) is Var else (right, there(left))
        return found is not None and trail.unify(wanted, found)

    return convert


def _formatted(template: Term, arguments: Term) -> str:
    items, tail = split_list(arguments)
    left = (items if tail == NIL else [arguments])[::-1]

    def filled(match: re.Match[str]) -> str:
        if match[1] in "n~":
            return "\n" if match[1] == "n" else "~"
        if match[1] not in "wad" or not left:
            raise PrologError(f"`format` cannot fill in `{match[0]}`")
        term = value_of(left.pop())
        return str(term) if isinstance(term, str) else show_term(term, 1200)

    return _bounded(re.sub(r"~(.)", filled, text_of(template)))


def _to_terminal(_: Trail, stream: Term, *__: Term) -> bool:
    if stream not in _TERMINAL:
        raise wrong(stream, "`user_output` or `user_error`")
    return True


def _format(trail: Trail, sink: Term, template: Term, arguments: Term) -> bool:
    if key_of(sink) not in (("atom", 1), ("string", 1)):
        return _to_terminal(trail, sink)
    text = _formatted(template, arguments)
    return trail.unify(sink[1], atom(text) if sink[0] == "atom" else Text(text))


def function(compute: Callable[..., Term]) -> Callable[..., bool]:
    """The last argument is the result."""
    return lambda trail, *arguments: trail.unify(arguments[-1], compute(*arguments[:-1]))


def _as_atom(term: Term) -> Term:
    return atom(text_of(term))


def _as_string(term: Term) -> Term:
    return Text(text_of(term))


_WRITING = ("write", "writeln", "writeq", "print", "tab")
_PRINTING = (
    *((name, 1) for name in (*_WRITING, "format")),
    *(("nl", 0), ("flush_output", 0), ("format", 2), ("printHistory", 0)),
    *(("logging", 2), ("logging", 3), ("report_message", 2)),
)
_PRINTING_TO = (*((name, 2) for name in _WRITING), ("nl", 1), ("flush_output", 1))
_PRINTS_TO: Callable[..., bool] = _to_terminal

TEXTS: dict[Key, Callable[..., bool]] = {
    # A condition is tested any number of times, also in plans, so printing would only mislead.
    **dict.fromkeys(_PRINTING, lambda *_: True),
    **dict.fromkeys(_PRINTING_TO, _PRINTS_TO),
    ("format", 3): _format,
    ("atom_length", 2): function(lambda text: len(text_of(text))),
    ("string_length", 2): function(lambda text: len(text_of(text))),
    ("split_string", 4): function(_split_string),
    ("atomic_list_concat", 2): function(lambda parts: atom(_joined(parts))),
    ("atomic_list_concat", 3): _list_concat,
    ("upcase_atom", 2): function(lambda text: atom(text_of(text).upper())),
    ("downcase_atom", 2): function(lambda text: atom(text_of(text).lower())),
    ("atom_string", 2): _both_ways(_as_string, _as_atom),
    ("atom_number", 2): _both_ways(_number, _as_atom),
    ("number_string", 2): _both_ways(_as_string, _number),
    ("atom_chars", 2): _both_ways(
        lambda text: list_of(text_of(text)), lambda chars: atom(_joined(chars))
    ),
    ("atom_codes", 2): _both_ways(
        lambda text: list_of(map(ord, text_of(text))), lambda codes: atom(_from_codes(codes))
    ),
}
