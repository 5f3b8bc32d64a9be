"""Works out the type and the first values of a fluent or a given."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import product
from math import prod
from typing import TYPE_CHECKING, NamedTuple

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language import types
from golog_executive.language.constants import NotConstant, wrong_count
from golog_executive.language.plain_entries import entries_in, expression_of, words_of
from golog_executive.language.source import ProgramError
from golog_executive.language.types import Type
from golog_executive.language.values import Arguments, Value, show_call

if TYPE_CHECKING:
    from golog_executive.language.names import Names

_WORDS_REMEMBERED = 4096


class Stored(NamedTuple):
    """A fluent or a given. One without parameters has only a default."""

    declaration: d.Fluent
    parameters: tuple[Type, ...]
    type: Type
    default: Value
    has_default: bool
    entries: dict[Arguments, Value]


def work_out(names: Names, tree: d.Fluent) -> Stored:
    parameters, type_ = names.parameter_types(tree), names.declared_type(tree.type)
    if tree.initial is None:
        optional = type_ if None in type_ else type_.union(types.NONE)
        return Stored(tree, parameters, optional, None, True, {})
    problems_before = len(names.problems)
    table = tree.initial if isinstance(tree.initial, d.Entries) else None
    entries = _entries(names, table, tree, parameters, type_) if table else {}
    written = tree.initial.default if isinstance(tree.initial, d.Entries) else tree.initial
    default = names.declared_constant(written, type_) if written else None
    if tree.type is None and len(names.problems) == problems_before:
        values = [*entries.values(), *([default] if written else [])]
        type_ = names.widened(names.type_of_values(values)) if values else types.BOOL
        if type_.element is types.NOTHING:
            names.report(tree, f"say what `{tree.name}` can hold, as in `: list of int`")
        if None in values:
            names.report(tree, f"say what else `{tree.name}` can hold, as in `: place or none`")
    if written is None and (type_ is types.BOOL or None in type_):
        return Stored(tree, parameters, type_, None if None in type_ else False, True, entries)
    if written is None and len(names.problems) == problems_before:
        _check_complete(names, tree, parameters, entries)
    return Stored(tree, parameters, type_, default, written is not None, entries)


def _entries(
    names: Names, table: d.Entries, tree: d.Fluent, parameters: tuple[Type, ...], type_: Type
) -> dict[Arguments, Value]:
    entries: dict[Arguments, Value] = {}
    if not parameters:
        names.report(table, f"`{tree.name}` has no parameters, so it takes a single value")
        return entries
    readers = [
        lru_cache(_WORDS_REMEMBERED)(partial(_read, names, table, each))
        for each in (*parameters, type_)
    ]
    for stretch in table.entries:
        plain = _plain_entries(stretch, readers) if isinstance(stretch, d.PlainEntries) else None
        if plain and entries.keys().isdisjoint(plain):
            entries.update(plain)
            continue
        for entry in entries_in(stretch):
            if len(entry.key) != len(parameters):
                names.report(entry, wrong_count(tree.name, len(parameters), len(entry.key)))
                continue
            key = tuple(map(names.declared_constant, entry.key, parameters))
            if key in entries and None not in key:
                names.report(entry, f"`{show_call(tree.name, key)}` is listed twice")
            entries[key] = names.declared_constant(
                entry.value or s.Literal(entry.where, True), type_
            )
    return entries


def _plain_entries(
    stretch: d.PlainEntries, readers: Sequence[Callable[[str], Value]]
) -> dict[Arguments, Value] | None:
    """Without a syntax tree, and so several times as fast. None if there is a mistake to report."""
    rows = words_of(stretch, len(readers) - 1) or []
    try:
        columns = [
            list(map(read, words))
            for read, words in zip(readers, zip(*rows, strict=True), strict=True)
        ]
    except (NotConstant, ProgramError, ValueError):
        return None
    entries = dict(zip(zip(*columns[:-1], strict=True), columns[-1], strict=True))
    return entries if len(entries) == len(rows) else None


def _read(names: Names, table: d.Entries, type_: Type, word: str) -> Value:
    tree = expression_of(table.where, word)
    if (value := names.constant(tree)) not in type_:
        raise NotConstant(tree)
    return value


def _check_complete(
    names: Names, tree: d.Fluent, parameters: tuple[Type, ...], entries: dict[Arguments, Value]
) -> None:
    advice = "add `else VALUE` after the `}`"
    if not all(each.finite and len(each.listed) <= 1_000_000 for each in parameters):
        names.report(tree, f"`{tree.name}` needs a value for what is not listed: {advice}")
    elif prod(len(each.listed) for each in parameters) > len(entries):
        keys = product(*(each.listed for each in parameters))
        missing = show_call(tree.name, next(key for key in keys if key not in entries))
        names.report(tree, f"`{missing}` has no value: list it, or {advice}")
