"""Compiles the expressions that make and take apart lists, records and poses."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from golog_executive.language import parts
from golog_executive.language import syntax as s
from golog_executive.language.constants import field_values
from golog_executive.language.operators import FUNCTIONS
from golog_executive.language.values import MAX_JOINED_CHARACTERS, Items, Value, natural_order
from golog_executive.situation import fusing
from golog_executive.situation.effort import cannot_compute
from golog_executive.situation.state import Env, Formula, State

if TYPE_CHECKING:
    from golog_executive.situation.formulas import FormulaCompiler, Scope

# Further than any list or string reaches.
_END = 1000 * MAX_JOINED_CHARACTERS


def data_formula(compiler: FormulaCompiler, tree: s.Expression, scope: Scope) -> Formula:
    computed = partial(compiler.computed, tree, scope=scope)
    match tree:
        case s.ListLiteral(_, items):
            return computed(lambda *values: Items(values), items)
        case s.Comprehension():
            return _comprehension(compiler, tree, scope)
        case s.Field(_, owner, field):
            return computed(lambda value: parts.field_of(value, field), (owner,))
        case s.Index(_, owner, index):
            return computed(parts.item_of, (owner, index))
        case s.Slice(where, owner, first, end):
            ends = first or s.Literal(where, 0), end or s.Literal(where, _END)
            return computed(parts.slice_of, (owner, *ends))
        case s.Method(_, owner, _, (s.Named(), *_) as changes):
            named = [each for each in changes if isinstance(each, s.Named)]
            type_ = compiler.checker.types_of[id(tree)]

            def with_fields(whole: Value, *values: Value) -> Value:
                for change, value in zip(named, values, strict=True):
                    whole = parts.with_field(whole, change.field, value, type_)
                return whole

            return computed(with_fields, (owner, *(each.value for each in named)))
        case s.Method(_, owner, _, arguments):
            return computed(parts.with_item, (owner, *arguments))
    assert isinstance(tree, s.Reference)
    if record := compiler.names.record(tree.name):
        values = field_values(tree, record.records[tree.name])
        return computed(partial(parts.made_record, record), tuple(values))
    return computed(FUNCTIONS[tree.name].compute, tree.arguments)


def _comprehension(compiler: FormulaCompiler, tree: s.Comprehension, scope: Scope) -> Formula:
    solve, inner = compiler.solver(tree.selection, scope)
    item = compiler.formula(tree.item, inner)
    key = compiler.formula(tree.key, inner) if tree.key else None

    def values(env: Env, state: State) -> list[Value]:
        bindings = solve(env, state)
        if key:
            bindings = sorted(bindings, key=lambda bound: _rank(key(bound, state)))
        return [item(bound, state) for bound in bindings]

    return fusing.unary(Items, values, partial(cannot_compute, tree))


def _rank(key: Value) -> list[tuple[int, Value]]:
    """Numbers, then strings and symbols, then `none`."""
    return [
        (1, each) if isinstance(each, str) else (2, 0) if each is None else natural_order(each)
        for each in (key if type(key) is Items else [key])
    ]
