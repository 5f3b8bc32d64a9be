"""Builds closures that read their simplest operands themselves, since a call costs the most."""

from collections.abc import Callable, Sequence
from operator import add, itemgetter, sub
from typing import Any

from golog_executive.language.operators import ARITHMETIC_ERRORS, Operator
from golog_executive.language.values import Value
from golog_executive.situation.state import Env, Formula, State

_CONSTANT, _VARIABLE, _SLOT, _OFFSET = "constant", "variable", "slot", "offset"
_ONE_VARIABLE, _ENTRY = "one variable", "entry"


def _shaped(formula: Formula, kind: str, detail: Any) -> Formula:
    vars(formula)["shape"] = kind, detail
    return formula


def _shape(formula: Formula) -> tuple[str, Any]:
    return getattr(formula, "shape", ("", None))


def constant(value: Value) -> Formula:
    return _shaped(lambda env, state: value, _CONSTANT, value)


def is_constant(formula: Formula) -> bool:
    return _shape(formula)[0] == _CONSTANT


def offset_from(slot: int, formula: Formula) -> int | None:
    """The `n` of a formula that is `fluent + n` for the fluent in this slot."""
    kind, detail = _shape(formula)
    return detail[1] if kind == _OFFSET and detail[0] == slot else None


def variable(index: int) -> Formula:
    return _shaped(lambda env, state: env[index], _VARIABLE, index)


def whole_slot(slot: int) -> Formula:
    return _shaped(lambda env, state: state[slot], _SLOT, slot)


def together(parts: Sequence[Formula]) -> Formula:
    """The tuple of the parts' values."""
    first, last = parts[0], parts[-1]
    if all(_shape(part)[0] == _VARIABLE for part in parts):
        index, pick = _shape(first)[1], itemgetter(*(_shape(part)[1] for part in parts))
        if len(parts) > 1:
            return lambda env, state: pick(env)
        return _shaped(lambda env, state: (env[index],), _ONE_VARIABLE, index)
    if len(parts) == 1:
        return lambda env, state: (first(env, state),)
    if len(parts) == 2:
        return lambda env, state: (first(env, state), last(env, state))
    return lambda env, state: tuple([part(env, state) for part in parts])


def table_entry(slot: int, key: Formula, default: Value) -> Formula:
    kind, detail = _shape(key)
    if kind == _CONSTANT:
        entry = slot, detail, default
        return _shaped(lambda env, state: state[slot].get(detail, default), _ENTRY, entry)
    if kind == _ONE_VARIABLE:
        return lambda env, state: state[slot].get((env[detail],), default)
    return lambda env, state: state[slot].get(key(env, state), default)


def equality(left: Formula, right: Formula) -> Formula:
    (left_kind, slot), (right_kind, detail) = _shape(left), _shape(right)
    if (left_kind, right_kind) == (_SLOT, _CONSTANT):
        return lambda env, state: state[slot] == detail
    if (left_kind, right_kind) == (_ENTRY, _CONSTANT):
        table, key, default = slot
        return lambda env, state: state[table].get(key, default) == detail
    if right_kind == _CONSTANT:
        return lambda env, state: left(env, state) == detail
    if right_kind == _VARIABLE:
        return lambda env, state: left(env, state) == env[detail]
    return lambda env, state: left(env, state) == right(env, state)


def binary(
    compute: Operator, left: Formula, right: Formula, explain: Callable[[Exception], Exception]
) -> Formula:
    """`explain` words the error for operands that do not fit."""
    (left_kind, slot), (right_kind, detail) = _shape(left), _shape(right)
    reads_slot = left_kind == _SLOT

    def with_constant(env: Env, state: State) -> Value:
        try:
            return compute(state[slot] if reads_slot else left(env, state), detail)
        except ARITHMETIC_ERRORS as error:
            raise explain(error) from None

    def with_variable(env: Env, state: State) -> Value:
        try:
            return compute(state[slot] if reads_slot else left(env, state), env[detail])
        except ARITHMETIC_ERRORS as error:
            raise explain(error) from None

    def with_any(env: Env, state: State) -> Value:
        try:
            return compute(left(env, state), right(env, state))
        except ARITHMETIC_ERRORS as error:
            raise explain(error) from None

    if reads_slot and right_kind == _CONSTANT and type(detail) is int and compute in (add, sub):
        return _shaped(with_constant, _OFFSET, (slot, compute(0, detail)))
    return {_CONSTANT: with_constant, _VARIABLE: with_variable}.get(right_kind, with_any)


def unary(
    compute: Callable[[Value], Value], operand: Formula, explain: Callable[[Exception], Exception]
) -> Formula:
    def computed(env: Env, state: State) -> Value:
        try:
            return compute(operand(env, state))
        except ARITHMETIC_ERRORS as error:
            raise explain(error) from None

    return computed
