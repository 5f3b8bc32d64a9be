"""Works out expressions that no state affects."""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import TYPE_CHECKING

from golog_executive.language import syntax as s
from golog_executive.language.operators import ARITHMETIC, ARITHMETIC_ERRORS, CONSTANTS, FUNCTIONS
from golog_executive.language.parts import field_of, item_of, made_record
from golog_executive.language.poses import Undefined
from golog_executive.language.source import did_you_mean
from golog_executive.language.types import REAL, Type
from golog_executive.language.values import Items, Text, Value, show_briefly

if TYPE_CHECKING:
    from golog_executive.language.names import Names


class NotConstant(Exception):
    """With a `cause`, the tree would be a constant if it were right."""

    def __init__(self, tree: s.Syntax, cause: str = "") -> None:
        self.tree, self.cause = tree, cause


def constant(names: Names, tree: s.Expression, variables: Container[str]) -> Value:
    if type(tree) is s.Literal:
        return tree.value
    if type(tree) is s.Reference and not tree.arguments and tree.name not in variables:
        if tree.name in names.symbols:
            return tree.name
        for value in names.given_value(tree.name):
            return value
        if tree.name in CONSTANTS and tree.name not in names.values:
            return CONSTANTS[tree.name]
    try:
        return _computed(names, tree, variables)
    except ARITHMETIC_ERRORS as error:
        raise NotConstant(tree, str(error) if isinstance(error, Undefined) else "") from None


def _computed(names: Names, tree: s.Expression, variables: Container[str]) -> Value:
    def value(part: s.Expression) -> Value:
        return constant(names, part, variables)

    match tree:
        case s.Unary(_, "-", operand) if (number := value(operand)) in REAL:
            return 0 - number
        case s.Binary(_, left, operator, right) if operator in ARITHMETIC:
            first, second = value(left), value(right)
            joins = operator == "+" and type(first) is type(second) in (Text, Items)
            if joins or (first in REAL and second in REAL):
                return ARITHMETIC[operator](first, second)
        case s.ListLiteral(_, items):
            return Items(map(value, items))
        case s.Field(_, owner, field):
            return field_of(value(owner), field)
        case s.Index(_, owner, index):
            return item_of(value(owner), value(index))
        case s.Reference(_, name) if names.is_built_in(tree, variables):
            if record := names.record(name):
                return made_record(record, *map(value, field_values(tree, record.records[name])))
            arguments = function_arguments(tree)
            values = [value(argument) for argument, _ in arguments]
            for (argument, expected), found in zip(arguments, values, strict=True):
                if found not in expected:
                    cause = f"expected {expected}, but this is `{show_briefly(found)}`"
                    raise NotConstant(argument, cause)
            return FUNCTIONS[name].compute(*values)
    raise NotConstant(tree)


def function_arguments(call: s.Reference) -> list[tuple[s.Expression, Type]]:
    """Each with the type that it should have. Raises NotConstant for a wrong number of them."""
    forms, arguments = FUNCTIONS[call.name].forms, call.arguments
    is_named = any(isinstance(each, s.Named) for each in arguments)
    for form in () if is_named else forms:
        if len(form) == len(arguments):
            return list(zip(arguments, form, strict=True))
    raise NotConstant(
        call, _USAGES.get(call.name) or wrong_count(call.name, len(forms[0]), len(arguments))
    )


_USAGES = {
    "pose": 'write `pose(x, y, heading)` or `pose(x, y, z, qx, qy, qz, qw)`, with any "frame" last',
    "offset": "write `offset(p, forward, left)` or `offset(p, forward, left, up)`",
}


def field_values(call: s.Reference, fields: Mapping[str, Type]) -> list[s.Expression]:
    """In the order of the fields. Raises NotConstant unless each is given once."""
    given: dict[str, s.Expression] = {}
    listing = f"`{call.name}` has the fields {', '.join(fields)}"
    for position, argument in enumerate(call.arguments):
        if isinstance(argument, s.Named):
            field, value = argument.field, argument.value
        elif isinstance(argument, s.Binary) and _names_field(argument, fields, position):
            raise NotConstant(argument, "a field is named with a colon, as in `name: value`")
        elif position < len(fields):
            field, value = list(fields)[position], argument
        else:
            raise NotConstant(argument, f"this is one value too many: {listing}")
        if field not in fields:
            hint = did_you_mean(field, fields) or f"; {listing}"
            raise NotConstant(argument, f"unknown field `{field}`{hint}")
        if given.setdefault(field, value) is not value:
            raise NotConstant(argument, f"the field `{field}` is given twice")
    if missing := [field for field in fields if field not in given]:
        raise NotConstant(call, f"the field `{missing[0]}` has no value: {listing}")
    return [given[field] for field in fields]


def _names_field(tree: s.Binary, fields: Mapping[str, Type], position: int) -> bool:
    """As in Python, where a comparison cannot be meant."""
    takes_bool = any(True in each for each in list(fields.values())[position : position + 1])
    return tree.operator == "=" and getattr(tree.left, "name", "") in fields and not takes_bool


def wrong_count(name: str, expected: int, given: int) -> str:
    count = {0: "no arguments", 1: "1 argument"}.get(expected, f"{expected} arguments")
    return f"`{name}` takes {count}, but has {given or 'none'} here"
