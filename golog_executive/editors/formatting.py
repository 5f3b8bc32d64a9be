"""Lays a `.golog` file out. It sets indentation and spaces, and leaves lines and comments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from golog_executive.language import syntax as s
from golog_executive.language.allen import ZONES
from golog_executive.language.parser import parse_file, tokens_of
from golog_executive.language.shift_reduce import Token
from golog_executive.language.source import Source

_INDENT = "  "
_OPENERS, _CLOSERS = ("(", "[", "{"), (")", "]", "}")
_JOINERS = ("else", "catch", "or", "and", "then")
# The grammar takes these for names, but a bracket after one is no call's.
_NO_CALLS = (*ZONES, "achieve", "return")
_VALUES = ("NAME", "NUMBER", "STRING", "TRUE", "FALSE", "NONE", "RPAR", "RSQB")
# Where lines that follow each other have one of these in the same column, they keep it so.
_ALIGNED = ("=", "{", "#")
_MOST_ROUNDS = 10


@dataclass
class _Bracket:
    # Of the lines inside it.
    level: int
    text: str
    # Whether it is that of `{a, b}`, or of `xs[1:2]`.
    is_tight: bool


@dataclass
class _Line:
    level: int = 0
    # Each with the spaces in front of it.
    pieces: list[str] = field(default_factory=list)
    # For the first of each of _ALIGNED: its piece, and its column as written.
    marks: dict[str, tuple[int, int]] = field(default_factory=dict)

    def add(self, space: str, text: str, column: int) -> None:
        mark = "#" if text.startswith("#") else text
        if mark in _ALIGNED and self.pieces:
            self.marks.setdefault(mark, (len(self.pieces), column))
        self.pieces.append(space + text if self.pieces else text)

    def width_before(self, mark: str) -> int:
        index = self.marks[mark][0]
        piece = self.pieces[index]
        return sum(map(len, self.pieces[:index])) + len(piece) - len(piece.lstrip())

    def __str__(self) -> str:
        return _INDENT * self.level + "".join(self.pieces) if self.pieces else ""


def formatted(source: Source) -> str:
    """Raises a ProgramError if the text has a syntax error."""
    # Columns can come to agree by chance, and are then aligned like the others.
    text = source.text
    for _ in range(_MOST_ROUNDS):
        before, text = text, _laid_out(source._replace(text=text))
        if text == before:
            break
    return text


def _laid_out(source: Source) -> str:
    sets = {
        tree.where[1:] for tree in s.walk(parse_file(source)) if isinstance(tree, s.Enumeration)
    }
    lines = _Layout(source.text, sets).lines(_single_tokens(source))
    for mark in _ALIGNED:
        _align(lines, mark)
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(map(str, lines))).strip("\n")
    return f"{text}\n" if text else ""


def _single_tokens(source: Source) -> Iterator[Token]:
    for token in tokens_of(source):
        if token.kind != "PLAIN_ENTRIES":
            yield token
            continue
        for found in re.finditer(
            r'#.*|"[^"]*"|[0-9][0-9.]*(?:[eE][+-]?[0-9]+)?|\w+|\S|\n', token.text
        ):
            kind = {"\n": "_NEWLINE", "(": "KEY", ")": "RPAR"}.get(found[0], "WORD")
            if found[0][0] != "#":
                yield Token(kind, found[0], token.start + found.start())


class _Layout:
    def __init__(self, text: str, sets: set[tuple[int, int]]) -> None:
        self._text, self._sets = text, sets
        self._lines = [_Line()]
        self._brackets = [_Bracket(0, "", False)]
        # The level of the statement that the current line belongs to.
        self._level = 0

    def lines(self, tokens: Iterator[Token]) -> list[_Line]:
        last, is_sign, is_separated = Token("", "", 0), False, True
        for token in (*tokens, Token("", "", len(self._text))):
            if token.kind == "_NEWLINE":
                is_separated = True
                continue
            gap = self._text[last.start + len(last.text) : token.start]
            level = self._level_of(token, last, is_separated)
            self._take_gap(last.start + len(last.text), gap, max(level, self._brackets[-1].level))
            if not self._lines[-1].pieces:
                self._lines[-1].level = level
                self._level = min(level, self._brackets[-1].level)
            if token.text:
                space = "" if is_sign or self._is_joined(last, token, gap) else " "
                self._take_token(space, token, last)
            is_sign = token.text == "-" and (
                last.kind not in _VALUES or (last.text in ZONES and bool(gap))
            )
            last, is_separated = token, False
        return self._lines

    def _level_of(self, token: Token, last: Token, is_separated: bool) -> int:
        """If it begins a line."""
        inside = self._brackets[-1]
        if token.text in _CLOSERS:
            return inside.level - 1
        is_fresh = is_separated or not token.text or last.text in (*_OPENERS, ",", ";", "")
        joins_blocks = token.text == "{" or (last.text == "}" and token.text in _JOINERS)
        return inside.level + (not (is_fresh or joins_blocks or inside.text in ("(", "[")))

    def _take_gap(self, start: int, gap: str, level: int) -> None:
        for found in re.finditer(r"#.*|\n", gap):
            if found[0] == "\n":
                self._lines.append(_Line())
                continue
            line = self._lines[-1]
            line.level = line.level if line.pieces else level
            line.add("  ", found[0].rstrip(), self._column(start + found.start()))

    def _take_token(self, space: str, token: Token, last: Token) -> None:
        line, column = self._lines[-1], self._column(token.start)
        line.add(space, token.text, column)
        if token.text == "{":
            is_set = (len(self._lines), column) in self._sets
            self._brackets.append(_Bracket(self._level + 1, "{", is_set))
        elif token.text in _OPENERS:
            is_index = token.text == "[" and last.kind in _VALUES
            self._brackets.append(_Bracket(line.level + 1, token.text, is_index))
        elif token.text in _CLOSERS:
            self._level = min(self._level, self._brackets.pop().level - 1)

    def _is_joined(self, last: Token, token: Token, gap: str) -> bool:
        inside, before, text = self._brackets[-1], last.text, token.text
        if text in (",", ";", ":", ".", ")", "]") or before in ("(", "[", "."):
            return True
        if before == "{" or text == "}":
            return inside.is_tight or before + text == "{}"
        if before == ":":
            return inside.is_tight and inside.text == "["
        if text == ".." or before == "..":
            is_time = re.search(r"\b(ms|s|min|h) \.\.$", "".join(self._lines[-1].pieces[-2:]))
            return last.kind in _VALUES if text == ".." else not is_time
        if text in ("(", "[") and token.kind != "KEY":
            is_call = last.kind == "NAME" and not (gap and before in _NO_CALLS)
            return is_call or (text == "[" and last.kind in ("RPAR", "RSQB", "STRING"))
        return False

    def _column(self, position: int) -> int:
        return position - self._text.rfind("\n", 0, position)


def _align(lines: list[_Line], mark: str) -> None:
    def place(line: _Line) -> tuple[int, int] | None:
        return (line.level, line.marks[mark][1]) if mark in line.marks else None

    for where, run in groupby(lines, place):
        group = list(run) if where else []
        widest = max((line.width_before(mark) for line in group), default=0)
        for line in group:
            index = line.marks[mark][0]
            line.pieces[index] = " " * (widest - line.width_before(mark)) + line.pieces[index]
