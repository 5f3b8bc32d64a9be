"""A formula to bring about, in parts that can be counted and named."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple, TypeAlias

from golog_executive.language import syntax as s
from golog_executive.language.binding import conjuncts
from golog_executive.language.operators import COMPARISONS
from golog_executive.language.printer import print_expression
from golog_executive.language.values import Value
from golog_executive.planning.conditions import Conditions, Lifted
from golog_executive.planning.means import FAULTS, Catalogue
from golog_executive.situation.formulas import Scope, scope_of
from golog_executive.situation.state import Env, Formula, State

_MOST_PARTS = 2_000


class Part(NamedTuple):
    tree: s.Expression
    holds: Formula
    condition: Lifted
    # The two sides of a comparison.
    sides: Formula | None
    env: Env = ()
    # The values of its variables, by name.
    named: dict[str, Value] | None = None

    def __str__(self) -> str:
        return f"`{print_expression(self.tree, self.named or {})}`"

    def shortfall(self, state: State) -> float | None:
        """None if it holds. Otherwise how far apart the numbers are that it compares, if any."""
        with suppress(*FAULTS):
            if self.holds(self.env, state):
                return None
            one, other = self.sides(self.env, state) if self.sides else (0, 0)
            if type(one) in (int, float) and type(other) in (int, float):
                return min(1e18, abs(one - other))
        return 0


Parts: TypeAlias = Callable[[Env, State], Iterable[Part]]


class Goal:
    def __init__(self, catalogue: Catalogue, tree: s.Expression, scope: Scope = ()) -> None:
        self._catalogue, self._compiler = catalogue, catalogue.compiler
        self.tree, self._scope, self._conditions = tree, scope, Conditions(catalogue)
        self.holds = self._compiler.formula(tree, scope)
        self.slots = self._compiler.slots(tree)
        self._parts = self._split(tree, scope, frozenset())
        self._terms = [self._compiler.formula(each, scope) for each in _terms(tree)]

    def text(self, env: Env, state: State) -> str:
        named = self._compiler.named_values(self._scope, env, state)
        return f"`{print_expression(self.tree, named)}`"

    def parts(self, env: Env, state: State) -> list[Part]:
        """Its conjuncts, also those inside definitions and `forall`. May raise a fault."""
        self._compiler.theory.effort.renew()
        return list(self._parts(env, state))

    def values(self, env: Env, state: State) -> Iterator[Value]:
        """What it computes on the way, such as a pose that it compares with."""
        for term in self._terms:
            with suppress(*FAULTS):
                yield term(env, state)
        for part in self.parts(env, state):
            with suppress(*FAULTS):
                yield from part.sides(part.env, state) if part.sides else ()

    def _split(self, tree: s.Expression, scope: Scope, inside: frozenset[str]) -> Parts:
        compiler, is_fixed = self._compiler, self._catalogue.is_fixed
        if len(trees := conjuncts(tree)) > 1:
            splits = [self._split(each, scope, inside) for each in trees]
            return lambda env, state: (part for split in splits for part in split(env, state))
        definition, given = self._conditions.definition(tree, scope), getattr(tree, "arguments", ())
        if definition and definition.name not in inside and is_fixed(given):
            arguments, names = compiler.arguments(given, scope), inside | {definition.name}
            body = cache(lambda: self._split(definition.body, scope_of(definition), names))
            return lambda env, state: body()(arguments(env, state), state)
        sides = None
        if isinstance(tree, s.Binary) and tree.operator in COMPARISONS:
            sides = compiler.arguments((tree.left, tree.right), scope)
        part = Part(tree, compiler.formula(tree, scope), self._conditions.of(tree, scope), sides)

        def whole(env: Env, state: State) -> list[Part]:
            return [part._replace(env=env, named=compiler.named_values(scope, env, state))]

        match tree:
            case s.Quantified(_, "forall", selection, s.Expression() as each) if is_fixed(
                selection
            ):
                solve, inner = compiler.solver(selection, scope)
                split = self._split(each, inner, inside)

                def for_each(env: Env, state: State) -> list[Part]:
                    parts: list[Part] = []
                    for extended in solve(env, state):
                        parts += split(extended, state)
                        if len(parts) > _MOST_PARTS:
                            return whole(env, state)
                    return parts

                return for_each
        return whole


def _terms(tree: s.Expression) -> Iterator[s.Expression]:
    """The sides of its comparisons and the arguments of its names, outside quantifiers."""
    match tree:
        case s.Unary(_, "not", operand):
            yield from _terms(operand)
        case s.Binary(_, left, operator, right):
            for side in (left, right):
                yield from [side] if operator in COMPARISONS else []
                yield from _terms(side)
        case s.Reference(_, name, arguments) if name != "running":
            yield from arguments
