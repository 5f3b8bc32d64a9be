"""Reads a long table one entry at a time, since its whole syntax tree would take 4 kB for each."""

import re
from collections.abc import Iterator

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.parser import word_as_expression
from golog_executive.language.source import Location

_PIECE = r'#.*|"[^"]*"|[0-9][0-9.]*(?:[eE][+-]?[0-9]+)?|\w+|[-():\n]'


def entries_of(table: d.Entries) -> Iterator[d.Entry]:
    for each in table.entries:
        yield from (each,) if isinstance(each, d.Entry) else _read(each)


def _read(stretch: d.PlainEntries) -> Iterator[d.Entry]:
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
