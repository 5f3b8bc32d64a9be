"""Turns PDDL's names and expressions into those of `.golog`."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language import syntax as s
from golog_executive.language.source import Location, Source
from golog_executive.language.values import Value

NOWHERE = Location(Source("", ""), 1, 1)
_BINARY = {
    "AND": "and",
    "OR": "or",
    "IMPLIES": "implies",
    "IFF": "=",
    "EQUALS": "=",
    "LE": "<=",
    "LT": "<",
    "PLUS": "+",
    "MINUS": "-",
    "TIMES": "*",
    "DIV": "/",
}


class NameSpace:
    """Gives each thing a name of its own, as close to its PDDL name as can be."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self.taken = set(reserved)
        self._given: dict[tuple[str, str], str] = {}

    def name(self, written: str, kind: str = "") -> str:
        if (kind, written) not in self._given:
            name = written.replace("-", "_")
            while name in self.taken:
                name += "_"
            self.taken.add(name)
            self._given[kind, written] = name
        return self._given[kind, written]


def literal(value: Value) -> s.Expression:
    if isinstance(value, Fraction):
        value = int(value) if value.denominator == 1 else float(value)
    is_negative = not isinstance(value, bool | None) and value < 0
    return s.Unary(NOWHERE, "-", literal(-value)) if is_negative else s.Literal(NOWHERE, value)


def reference(name: str, *arguments: s.Expression) -> s.Reference:
    return s.Reference(NOWHERE, name, arguments)


def binary(operator: str, parts: Iterable[s.Expression]) -> s.Expression:
    return reduce(lambda left, right: s.Binary(NOWHERE, left, operator, right), parts)


class Expressions:
    def __init__(self, values: NameSpace, types: NameSpace) -> None:
        self._values, self._types = values, types

    def variable(self, parameter: Any) -> s.Variable:
        type_ = s.TypeName(NOWHERE, self._types.name(parameter.type.name))
        return s.Variable(NOWHERE, self._values.name(parameter.name, "variable"), type_)

    def selection(self, variables: Iterable[Any], condition: Any = None) -> s.Selection:
        holds = None if condition is None else self.of(condition)
        return s.Selection(NOWHERE, tuple(map(self.variable, variables)), holds)

    def of(self, node: Any) -> s.Expression:
        kind = node.node_type.name
        if node.is_object_exp():
            return reference(self._values.name(node.object().name, "object"))
        if node.is_constant():
            return literal(node.constant_value())
        if kind in ("PARAM_EXP", "VARIABLE_EXP"):
            held = node.parameter() if kind == "PARAM_EXP" else node.variable()
            return reference(self.variable(held).name)
        if kind == "EXISTS":
            return s.Quantified(
                NOWHERE, "exists", self.selection(node.variables(), node.arg(0)), None
            )
        parts = [self.of(each) for each in node.args]
        if kind == "FLUENT_EXP":
            return reference(self._values.name(node.fluent().name, "fluent"), *parts)
        if kind == "FORALL":
            return s.Quantified(NOWHERE, "forall", self.selection(node.variables()), parts[0])
        if kind == "NOT" and node.arg(0).is_equals():
            return binary("!=", map(self.of, node.arg(0).args))
        if kind == "NOT":
            return s.Unary(NOWHERE, "not", parts[0])
        if kind not in _BINARY:
            raise GologError(f"cannot translate {node}")
        if kind in ("LE", "LT") and not node.arg(0).is_fluent_exp() and node.arg(1).is_fluent_exp():
            # The parser has turned `>` round.
            return binary(_BINARY[kind].replace("<", ">"), parts[::-1])
        return binary(_BINARY[kind], parts)
