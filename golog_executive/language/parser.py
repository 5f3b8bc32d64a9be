"""Turns text into a syntax tree, or into an error with its place.

Lark is only imported to make the tables. Loading it would take almost half of a short `golog run`.
"""

import json
import math
import re
import sys
from bisect import bisect
from collections.abc import Callable
from functools import cache
from typing import Any

from golog_executive.language import declarations, syntax
from golog_executive.language.grammar_files import cached_tables
from golog_executive.language.operators import MAX_INTEGER
from golog_executive.language.shift_reduce import Branch, Refusal, ShiftReduceParser, Token
from golog_executive.language.source import Location, Problem, ProgramError, Source
from golog_executive.language.tables import Tables
from golog_executive.language.values import Text, Value

MAX_NESTING = 150

_WORDS = {"true": True, "false": False, "none": None}


def parse_file(source: Source) -> tuple[syntax.Syntax, ...]:
    tree: tuple[syntax.Syntax, ...] = _parse(source, "file")
    return tree


def parse_program(source: Source) -> syntax.Block:
    tree: syntax.Block = _parse(source, "program")
    return tree


def parse_formula(source: Source) -> syntax.Expression:
    tree: syntax.Expression = _parse(source, "formula")[0]
    return tree


def tokens_of(source: Source) -> list[Token]:
    """Those of a file, up to any syntax error."""
    tokens: list[Token] = []
    _parser().parse(source.text, "file", tokens)
    return tokens


def _parse(source: Source, start: str) -> Any:
    root = _parser().parse(source.text, start)
    if isinstance(root, Refusal):
        from golog_executive.language.syntax_errors import explain

        raise ProgramError(explain(source, root))
    locate = _locator(source)
    branches = [root]
    for branch in branches:
        branches += [child for child in reversed(branch.children) if isinstance(child, Branch)]
    # Children come before their parents, so that no input can exhaust Python's stack.
    built: dict[int, tuple[Any, int]] = {}
    for branch in reversed(branches):
        where = locate(branch.start or 0)
        parts = [
            built[id(child)] if isinstance(child, Branch) else (_token(child, locate), 0)
            for child in branch.children
        ]
        result = _builder(branch.rule)(where, *(part for part, _ in parts))
        depth = max((depth for _, depth in parts), default=0) + isinstance(result, syntax.Syntax)
        if depth > MAX_NESTING:
            message = f"nested deeper than the limit of {MAX_NESTING}; use `proc` or `define`"
            raise ProgramError(Problem(where, message))
        built[id(branch)] = result, depth
    return built[id(root)][0]


def _locator(source: Source) -> Callable[[int], Location]:
    line_starts = [0, *(each.end() for each in re.finditer("\n", source.text))]

    def locate(position: int) -> Location:
        line = bisect(line_starts, position)
        return Location(source, line, position - line_starts[line - 1] + 1)

    return locate


def _token(token: Token | None, locate: Callable[[int], Location]) -> Value:
    if token is None:
        return None
    kind, written, start = token
    if kind == "STRING":
        try:
            text = Text(json.loads(written, strict=False))
            text.encode()
        except ValueError:
            message = r"bad escape in this string; use \", \\, \n, \t or \u00e9"
            raise ProgramError(Problem(locate(start), message)) from None
        return text
    if kind == "NUMBER":
        number = int(written) if written.isdigit() and len(written) < 100 else float(written)
        if not math.isfinite(number) or (written.isdigit() and number > MAX_INTEGER):
            raise ProgramError(Problem(locate(start), "this number is too large"))
        return number
    return written if kind == "PLAIN_ENTRIES" else sys.intern(written)


def word_as_expression(where: Location, word: str) -> syntax.Expression:
    """For a name, a number or a string."""
    if word[0] in '"0123456789':
        token = Token("STRING" if word[0] == '"' else "NUMBER", word, 0)
        return syntax.Literal(where, _token(token, lambda _: where))
    if word in _WORDS:
        return syntax.Literal(where, _WORDS[word])
    return syntax.Reference(where, sys.intern(word), ())


def _type_name(where: Location, tree: syntax.Expression) -> syntax.TypeSyntax:
    if isinstance(tree, syntax.Reference) and not tree.arguments:
        return syntax.TypeName(where, tree.name)
    return syntax.ItemsOf(where, tree)


def _watched(
    where: Location, head: syntax.Expression, condition: syntax.Expression | None
) -> syntax.Selection:
    match head:
        case _ if condition is None:
            return syntax.Selection(where, (), head)
        case syntax.Reference(_, name, ()):
            return syntax.Selection(where, (syntax.Variable(where, name, None),), condition)
        case syntax.Member(_, syntax.Reference(_, name, ()), values):
            return syntax.Selection(where, (syntax.Variable(where, name, values, True),), condition)
    raise ProgramError(Problem(where, "expected a variable in front of `where`"))


def _assign(where: Location, target: syntax.Expression, value: syntax.Expression) -> syntax.Assign:
    """`t.name := e` stands for `t := t.with(name: e)`, and `xs[i] := e` for `xs.with(i, e)`."""
    while isinstance(target, syntax.Field | syntax.Index):
        if isinstance(target, syntax.Field):
            change: tuple[syntax.Expression, ...] = (syntax.Named(where, target.field, value),)
        else:
            change = target.index, value
        value, target = syntax.Method(where, target.owner, "with", change), target.owner
    assert isinstance(target, syntax.Reference)
    return syntax.Assign(where, target, value)


def _worded(where: Location, word: str, value: syntax.Expression) -> syntax.Statement:
    return syntax.Achieve(where, value) if word == "achieve" else syntax.Exit(where, word, value)


def _remembers(where: Location, name: str, type_: syntax.TypeSyntax) -> declarations.Fluent:
    return declarations.Fluent(where, False, "remembers", name, (), type_, None)


def _timing_range(
    where: Location, word: str, shortest: Any, _: str, longest: syntax.Duration
) -> declarations.Timing:
    first = shortest if isinstance(shortest, syntax.Duration) else None
    return declarations.Timing(
        where, word, first or syntax.Duration(shortest.where, shortest, longest.unit), longest
    )


_BUILDERS: dict[str, Callable[..., object]] = {
    **dict.fromkeys(("items", "file", "program", "formula"), lambda _, *items: items),
    "word": lambda _, *words: " ".join(words),
    "maintenance": lambda _, *words: bool(words),
    "literal": lambda where, value: syntax.Literal(
        where, _WORDS[value] if type(value) is str else value
    ),
    "branches": lambda where, *parts: syntax.Branches(where, parts[0], parts[1::2]),
    "watched": _watched,
    "assign": _assign,
    "procedure": lambda where, name, parameters, type_, body: declarations.Procedure(
        where, name, parameters, body, type_
    ),
    "variable_in": lambda where, name, values: syntax.Variable(where, name, values, True),
    "not_member": lambda where, *parts: syntax.Unary(where, "not", syntax.Member(where, *parts)),
    "clause": lambda where, keyword, value=None: declarations.Clause(where, keyword, value),
    "variable": lambda where, name, type_=None: syntax.Variable(where, name, type_),
    "quantified": lambda where, word, selection, body=None: syntax.Quantified(
        where, word, selection, body
    ),
    "worded": _worded,
    "timing_range": _timing_range,
    "type_name": _type_name,
    "remembers": _remembers,
}


@cache
def _builder(rule: str) -> Callable[..., object]:
    name = rule.title().replace("_", "")
    return _BUILDERS.get(rule) or getattr(syntax, name, None) or getattr(declarations, name)


@cache
def _parser() -> ShiftReduceParser:
    return ShiftReduceParser(cached_tables(_make_tables))


def _make_tables() -> Tables:
    from golog_executive.language.grammar import make_tables

    return make_tables()
