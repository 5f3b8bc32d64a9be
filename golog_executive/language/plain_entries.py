"""Reads a long table one entry at a time, since its whole syntax tree would take 4 kB for each."""

import re
from collections.abc import Iterator

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.parser import word_as_expression
from golog_executive.language.source import Location

_WORD = r'"[^"]*"|[0-9][0-9.]*(?:[eE][+-]?[0-9]+)?|\w+'
_PIECE = rf"#.*|{_WORD}|[-():\n]"


def words_of(stretch: d.PlainEntries, arity: int) -> list[tuple[str, ...]] | None:
    """For each entry, its key's words and its value's. None unless all keys are that long."""
    word = rf"[ \t]*(-?(?:{_WORD}))[ \t]*"
    key = word if arity == 1 else rf"\({','.join([word] * arity)}\)[ \t]*"
    rows = re.findall(rf"(?:[\s,]|#.*\n)*(?:{key}(?::{word})?|(.))", stretch.text)
    return None if any(row[-1] for row in rows) else [row[:-1] for row in rows]


def expression_of(where: Location, word: str) -> s.Expression:
    """For one of those words; a value that is left out is `true`."""
    tree = word_as_expression(where, word.removeprefix("-") or "true")
    return s.Unary(where, "-", tree) if word.startswith("-") else tree


def entries_of(table: d.Entries) -> Iterator[d.Entry]:
    for each in table.entries:
        yield from entries_in(each)


def entries_in(stretch: d.Entry | d.PlainEntries) -> Iterator[d.Entry]:
    if isinstance(stretch, d.Entry):
        yield stretch
        return
    source, line, column = stretch.where
    line_start, in_brackets, before = 1 - column, False, ""
    entry: list[s.Expression] = []
    value, start = None, stretch.where
    for found in re.finditer(_PIECE, stretch.text):
        piece = found[0]
        if piece == "\n":
            line, line_start = line + 1, found.end()
        elif piece in ("-", ":"):
            before += piece
        elif piece == ")":
            in_brackets = False
        elif piece[0] != "#":
            where = Location(source, line, found.start() - line_start + 1)
            if not (in_brackets or ":" in before):
                if entry:
                    yield d.Entry(start, tuple(entry), value)
                entry, value, start = [], None, where
            if piece == "(":
                in_brackets = True
                continue
            tree = word_as_expression(where, piece)
            tree = s.Unary(where, "-", tree) if "-" in before else tree
            if ":" in before:
                value = tree
            else:
                entry.append(tree)
            before = ""
    yield d.Entry(start, tuple(entry), value)
