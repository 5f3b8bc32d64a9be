"""Compiles a formula into a function that gives its ground condition.

Connectives, quantifiers and definitions are taken apart here, since probing them whole would
multiply their cases. All else is probed.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeAlias

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.binding import Binding
from golog_executive.language.values import Value
from golog_executive.planning.cubes import ALWAYS, NEVER, Condition, any_of, both
from golog_executive.planning.means import FAULTS, Catalogue
from golog_executive.planning.probing import FAULT, MOST_VALUES, Cases, Opaque, Universe
from golog_executive.situation.formulas import Scope, scope_of
from golog_executive.situation.state import Env, Formula

Lifted: TypeAlias = Callable[[Universe, Env], Condition]
LiftedCases: TypeAlias = Callable[[Universe, Env], Cases]

_DEEPEST_DEFINITION = 12


class Conditions:
    """With `wanted` false, a method's result is the condition under which the formula is false.

    Where it has a fault, it is neither.
    """

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue, self._compiler = catalogue, catalogue.compiler
        self._definitions: dict[tuple[str, bool], Lifted] = {}

    def of(self, tree: s.Expression, scope: Scope, wanted: bool = True) -> Lifted:
        if self._catalogue.is_fixed(tree):
            return _fixed(self._compiler.formula(tree, scope), wanted)
        match tree:
            case s.Unary(_, "not", operand):
                return self.of(operand, scope, not wanted)
            case s.Binary(_, left, "and" | "or" | "implies" as operator, right):
                first = self.of(left, scope, wanted != (operator == "implies"))
                parts = [first, self.of(right, scope, wanted)]
                return _joined(parts, needs_all=(operator == "and") == wanted)
            case s.Conditional(_, test, then, otherwise):
                ways = [
                    _joined([self.of(test, scope, answer), self.of(way, scope, wanted)], True)
                    for answer, way in ((True, then), (False, otherwise))
                ]
                return _joined(ways, needs_all=False)
            case s.Quantified(_, "exists" | "forall"):
                return self._quantified(tree, scope, wanted)
            case s.Binary(_, left, "=" | "!=" as operator, right):
                return self._equation(left, right, scope, (operator == "=") == wanted)
            case s.Reference(_, name) if self.definition(tree, scope):
                return self._defined(name, self.cases(tree.arguments, scope), wanted)
        return self._has_value(tree, s.Literal(tree.where, wanted), scope, True) or _unless_opaque(
            partial(_where, self.cases((tree,), scope), wanted)
        )

    def all_of(self, trees: Sequence[s.Expression], scope: Scope, wanted: bool = True) -> Lifted:
        return _joined([self.of(each, scope, wanted) for each in trees], needs_all=wanted)

    def definition(self, tree: s.Expression, scope: Scope) -> d.Define | None:
        found = self._declared(tree, scope)
        return found if isinstance(found, d.Define) else None

    def _declared(self, tree: s.Expression, scope: Scope) -> d.Fluent | d.Define | None:
        names = self._compiler.names
        if (
            not isinstance(tree, s.Reference)
            or tree.name in scope
            or names.is_built_in(tree, scope)
        ):
            return None
        return names.values.get(tree.name)

    def cases(self, trees: tuple[s.Expression, ...], scope: Scope) -> LiftedCases:
        """Of the tuple of the trees' values."""
        return self._cases(self._compiler.arguments(trees, scope), trees, scope)

    def _cases(self, compute: Formula, trees: object, scope: Scope) -> LiftedCases:
        if self._catalogue.is_fixed(trees):
            return partial(_only_case, compute)
        names = s.names_in(trees)
        used = [index for index, name in enumerate(scope) if name in names]

        def probed(universe: Universe, env: Env) -> Cases:
            key = (probed, *[env[index] for index in used])
            if key not in universe.memo:
                universe.memo[key] = None
                universe.memo[key] = universe.cases(partial(compute, env))
            cases: Cases | None = universe.memo[key]
            if cases is None:
                raise Opaque
            return cases

        return probed

    def candidates(self, binding: Binding, scope: Scope) -> LiftedCases:
        """Of the values that a variable goes through."""
        written, type_ = binding.variable.type, binding.type
        small = written and type_.finite and len(type_.listed) <= MOST_VALUES
        if small and not self._catalogue.is_fixed(*_read_by(binding)):
            binding = binding._replace(sources=())
        return self._cases(self._compiler.candidates(binding, scope), _read_by(binding), scope)

    def _has_value(
        self, tree: s.Expression, value: s.Expression, scope: Scope, equal: bool
    ) -> Lifted | None:
        """The commonest condition needs no probing: one known entry has one known value."""
        if not (isinstance(tree, s.Reference) and self._declared(tree, scope)):
            return None
        fluent = self._compiler.theory.fluents.get(tree.name)
        if fluent is None or not self._catalogue.is_fixed(tree.arguments, value):
            return None
        slot, arguments = fluent.slot, self._compiler.arguments(tree.arguments, scope)
        compute = self._compiler.formula(value, scope)

        def has_value(universe: Universe, env: Env) -> Condition:
            universe.meter.spent += 2
            if slot in universe.opaque:
                return universe.maybe
            try:
                variable = universe.variable(slot, arguments(env, universe.state))
                bits = variable.bits.get(compute(env, universe.state), 0)
            except FAULTS:
                return NEVER
            bits = bits if equal else variable.any_value ^ bits
            return [{variable: bits}] if bits else NEVER

        return has_value

    def _equation(
        self, left: s.Expression, right: s.Expression, scope: Scope, equal: bool
    ) -> Lifted:
        for one, other in ((left, right), (right, left)):
            if simple := self._has_value(one, other, scope, equal):
                return simple
        sides = self.cases((left,), scope), self.cases((right,), scope)

        def equation(universe: Universe, env: Env) -> Condition:
            lefts, rights = (_by_value(side(universe, env)) for side in sides)
            cubes: Condition = []
            for value, where in lefts.items():
                others = [c for v, each in rights.items() if (v == value) == equal for c in each]
                universe.meter.spent += 2 + len(rights) // 8
                cubes += universe.all_of(where, any_of(others))
            return any_of(cubes)

        return _unless_opaque(equation)

    def _defined(self, name: str, arguments: LiftedCases, wanted: bool) -> Lifted:
        def body(universe: Universe, env: Env) -> Condition:
            if (name, wanted) not in self._definitions:
                tree = self._compiler.names.values[name]
                assert isinstance(tree, d.Define)
                self._definitions[name, wanted] = self.of(tree.body, scope_of(tree), wanted)
            key, memo = (name, wanted, env), universe.memo
            if key not in memo:
                if universe.open_definitions >= _DEEPEST_DEFINITION:
                    return universe.maybe
                # This is what a definition gets that comes back to itself.
                memo[key] = universe.maybe
                universe.open_definitions += 1
                memo[key] = self._definitions[name, wanted](universe, env)
                universe.open_definitions -= 1
            condition: Condition = memo[key]
            return condition

        def defined(universe: Universe, env: Env) -> Condition:
            cubes: Condition = []
            for cube, values in arguments(universe, env):
                if values is not FAULT:
                    cubes += universe.all_of([cube], body(universe, values))
            return any_of(cubes)

        return _unless_opaque(defined)

    def _quantified(self, tree: s.Quantified, scope: Scope, wanted: bool) -> Lifted:
        """`forall` is `not exists` of its opposite."""
        plan = self._compiler.checker.plans[id(tree.selection)]
        exists = wanted == (tree.operator == "exists")

        def inside(tests: list[s.Expression], bindings: list[Binding], scope: Scope) -> Lifted:
            parts = [self.of(each, scope, exists) for each in tests]
            if bindings:
                first, *others = bindings
                inner = inside(first.conditions, others, (*scope, first.variable.name))
                parts.append(_for_values(self.candidates(first, scope), inner, not exists))
            elif tree.body is not None:
                parts.append(self.of(tree.body, scope, not exists))
            return _joined(parts, needs_all=exists)

        return inside(plan.conditions, plan.bindings, scope)


def _read_by(binding: Binding) -> tuple[object, ...]:
    where = binding.variable.where
    sources = [
        each if isinstance(each, s.Syntax) else s.Reference(where, each.name, ())
        for each in binding.sources
    ]
    return (*sources, binding.variable.type)


def _only_case(compute: Formula, universe: Universe, env: Env) -> Cases:
    effort = universe.effort.left
    try:
        return [({}, compute(env, universe.state))]
    except FAULTS:
        return [({}, FAULT)]
    finally:
        universe.meter.spent += 1 + effort - universe.effort.left


def _fixed(holds: Formula, wanted: bool) -> Lifted:
    def fixed(universe: Universe, env: Env) -> Condition:
        ((_, value),) = _only_case(holds, universe, env)
        return ALWAYS if value is not FAULT and bool(value) == wanted else NEVER

    return fixed


def _where(cases: LiftedCases, wanted: bool, universe: Universe, env: Env) -> Condition:
    found = cases(universe, env)
    universe.meter.spent += len(found)
    return any_of([cube for cube, it in found if it is not FAULT and bool(it[0]) == wanted])


def _by_value(cases: Cases) -> dict[Value, Condition]:
    grouped: dict[Value, Condition] = {}
    for cube, result in cases:
        if result is not FAULT:
            grouped.setdefault(result[0], []).append(cube)
    return {value: any_of(cubes) for value, cubes in grouped.items()}


def _unless_opaque(lifted: Lifted) -> Lifted:
    def guarded(universe: Universe, env: Env) -> Condition:
        try:
            return universe.maybe if universe.is_overworked else lifted(universe, env)
        except Opaque:
            return universe.maybe

    return guarded


def _combined(universe: Universe, parts: Iterator[Condition], needs_all: bool) -> Condition:
    """It asks for no more parts once one has decided."""
    if needs_all:
        condition = ALWAYS
        for part in parts:
            condition = part if condition is ALWAYS else universe.all_of(condition, part)
            if not condition:
                break
        return condition
    cubes: Condition = []
    for part in parts:
        if part == ALWAYS:
            return ALWAYS
        cubes += part
    universe.meter.spent += 1 + len(cubes)
    return any_of(cubes)


def _joined(parts: list[Lifted], needs_all: bool) -> Lifted:
    if len(parts) == 1:
        return parts[0]
    return lambda universe, env: _combined(universe, (p(universe, env) for p in parts), needs_all)


def _for_values(candidates: LiftedCases, inner: Lifted, needs_all: bool) -> Lifted:
    def each_value(universe: Universe, env: Env, values: Sequence[Value]) -> Iterator[Condition]:
        for value in values:
            if universe.is_overworked:
                raise Opaque
            universe.meter.spent += 1
            yield inner(universe, (*env, value))

    def for_values(universe: Universe, env: Env) -> Condition:
        cubes: Condition = []
        for cube, values in candidates(universe, env):
            if values is not FAULT:
                found = _combined(universe, each_value(universe, env, values), needs_all)
                cubes += [joint for each in found if (joint := both(cube, each)) is not None]
        return any_of(cubes)

    return _unless_opaque(for_values)
