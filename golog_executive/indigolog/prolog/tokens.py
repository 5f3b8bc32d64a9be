"""Splits Prolog text into tokens."""

import math
import re
import sys
from collections.abc import Iterator
from typing import NamedTuple

from golog_executive.indigolog.prolog.terms import Term
from golog_executive.language.source import Location, Problem, ProgramError, Source
from golog_executive.language.values import Text

_TOKEN = re.compile(
    r"""(?P<space>\s+|%[^\n]*|/\*.*?\*/)
    |(?P<number>0'(?:\\.|''|[^\\'])|0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+
        |[0-9]+(?:_[0-9]+)*(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?)
    |(?P<word>[^\W\d]\w*)
    |(?P<quoted>'(?:[^'\\\n]|\\x[0-9a-fA-F]+\\|\\.|'')*')
    |(?P<string>"(?:[^"\\\n]|\\x[0-9a-fA-F]+\\|\\.|"")*")
    |(?P<end>\.(?=\s|%|\Z))
    |(?P<name>(?!/\*)[-+*/\\^<>=~:.?@\#&$]+|[!;])
    |(?P<punctuation>[()\[\]{},|])
    |(?P<stray>/\*|.)""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPES = dict(zip("abefnrstv0\\'\"`", "\a\b\x1b\f\n\r \t\v\0\\'\"`", strict=True)) | {"\n": ""}
_UNCLOSED = {"/*": "comment", "'": "quoted atom", '"': "string"}
_MAX_DIGITS = 300


class Token(NamedTuple):
    # name, quoted, variable, constant, punctuation, end, or eof.
    kind: str
    value: Term
    where: Location
    # Whether it follows the token before without a space.
    attached: bool


def tokens(source: Source) -> Iterator[Token]:
    line, line_start, attached = 1, 0, False
    after_last = Location(source, 1, 1)
    for match in _TOKEN.finditer(source.text):
        kind, text = match.lastgroup or "", match.group()
        if kind != "space":
            where = Location(source, line, match.start() - line_start + 1)
            after_last = Location(source, line, where.column + len(text))
            try:
                yield Token(*_meaning(kind, text), where, attached)
            except ValueError as error:
                raise ProgramError(Problem(where, str(error))) from None
        attached = kind != "space"
        if "\n" in text:
            line += text.count("\n")
            line_start = match.start() + text.rindex("\n") + 1
    yield Token("eof", "", after_last, False)


def _meaning(kind: str, text: str) -> tuple[str, Term]:
    if kind == "word":
        return "variable" if text[0] == "_" or text[0].isupper() else "name", sys.intern(text)
    if kind == "number":
        return "constant", _number(text)
    if kind == "string":
        return "constant", Text(_unquoted(text))
    if kind == "quoted":
        return kind, sys.intern(_unquoted(text))
    if kind != "stray":
        return kind, sys.intern(text)
    if text in _UNCLOSED:
        raise ValueError(f"this {_UNCLOSED[text]} is never closed")
    raise ValueError(f"unexpected character `{text}` (U+{ord(text):04X})")


def _number(text: str) -> int | float:
    if text.startswith("0'"):
        return ord(_unquoted(f"'{text[2:]}'") or "\n")
    if len(text) <= _MAX_DIGITS:
        if text[:2] in ("0x", "0o", "0b"):
            return int(text, 0)
        number = int(text) if text.replace("_", "").isdigit() else float(text)
        if type(number) is int or math.isfinite(number):
            return number
    raise ValueError("this number is too large")


def _unquoted(text: str) -> str:
    def character(match: re.Match[str]) -> str:
        if digits := match[1] or match[2]:
            if int(digits, 16) <= sys.maxunicode and not 0xD800 <= int(digits, 16) < 0xE000:
                return chr(int(digits, 16))
        elif match[3] is None:
            return text[0]
        elif match[3] in _ESCAPES:
            return _ESCAPES[match[3]]
        raise ValueError(f"unknown escape `{match[0]}`")

    escape = r"(?s)\\x([0-9a-fA-F]+)\\?|\\u([0-9a-fA-F]{4})|\\(.)|" + text[0] * 2
    return re.sub(escape, character, text[1:-1])
