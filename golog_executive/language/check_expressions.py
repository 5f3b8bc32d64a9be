"""Works out the types of expressions, and reports what does not fit."""

from collections.abc import Mapping, MutableMapping
from functools import reduce

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language import types
from golog_executive.language.binding import (
    Binding,
    BindingPlan,
    SourceFinder,
    StoredKeys,
    ValueSource,
    place_conditions,
)
from golog_executive.language.names import IDLE, Invocable, Names, NotConstant, wrong_count
from golog_executive.language.operators import ARITHMETIC, FUNCTIONS
from golog_executive.language.printer import print_expression
from golog_executive.language.source import Problem, did_you_mean
from golog_executive.language.types import ANY, BOOL, INT, REAL, Type

Scope = Mapping[str, Type]
MAINTENANCE = "a maintenance action"
_NOUNS = {"action": "an action", "durative": "a durative action", "event": "an event"}


def noun_for(tree: Invocable) -> str:
    if isinstance(tree, d.Action):
        return MAINTENANCE if tree.maintenance else _NOUNS[tree.keyword]
    return "a procedure" if isinstance(tree, d.Procedure) else "a kind of action"


def _spelled_out(type_: Type) -> str:
    if type_ is REAL:
        return "a number"
    listable = type_.finite and type_ is not BOOL and len(type_.listed) <= _FEW_VALUES
    if listable and type_.name.isidentifier():
        return f"{type_} = {types.enumeration(type_.listed)}"
    return str(type_)


class ExpressionChecker:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.report = names.report
        # By the id of each selection, for the compiler.
        self.plans: MutableMapping[int, BindingPlan] = {}
        self._definition_types: dict[str, Type] = {}

    def expect(self, tree: s.Expression, expected: Type, scope: Scope) -> Type:
        actual, problems = self.type_of(tree, scope), self.names.problems
        if not expected.accepts(actual):
            text = print_expression(tree)
            found = f"is `{text}`" if text == actual.name else f"has the type {actual}"
            self.report(tree, f"expected {_spelled_out(expected)}, but this {found}")
            return ANY
        unknown = Problem(tree.where, f"unknown name `{getattr(tree, 'name', '')}`")
        if problems[-1:] == [unknown] and "symbol" in expected.kinds and expected.finite:
            problems[-1] = Problem(
                tree.where, f"{unknown.message}; expected {_spelled_out(expected)}"
            )
        return actual

    def type_of(self, tree: s.Expression, scope: Scope) -> Type:
        match tree:
            case s.Literal(_, value):
                return types.just(value)
            case s.Reference():
                return self._reference(tree, scope)
            case s.Unary(_, "not", operand):
                self.expect(operand, BOOL, scope)
            case s.Unary(_, _, operand):
                return self._number([operand], scope)
            case s.Binary():
                return self._binary(tree, scope)
            case s.Member(_, value, type_):
                self._comparable(tree, self.type_of(value, scope), self._value_set(type_, scope)[0])
            case s.Conditional(_, condition, then, otherwise):
                self.expect(condition, BOOL, scope)
                return self.type_of(then, scope).union(self.type_of(otherwise, scope))
            case s.Quantified(_, operator, selection, body):
                inner = self.select(selection, scope)
                if body is None:
                    return INT if operator == "count" else BOOL
                if operator != "forall":
                    number = self._number([body], inner)
                    return number if operator == "sum" else number.union(types.NONE)
                self.expect(body, BOOL, inner)
        return BOOL

    def _number(self, operands: list[s.Expression], scope: Scope) -> Type:
        found = [self.expect(operand, REAL, scope) for operand in operands]
        if ANY in found:
            return ANY
        return REAL if any("real" in each.kinds for each in found) else INT

    def _binary(self, tree: s.Binary, scope: Scope) -> Type:
        operands = [tree.left, tree.right]
        if tree.operator in ("and", "or", "implies"):
            for operand in operands:
                self.expect(operand, BOOL, scope)
        elif tree.operator in ("=", "!="):
            self._comparable(tree, *(self.type_of(operand, scope) for operand in operands))
        else:
            number = self._number(operands, scope)
            if tree.operator in ARITHMETIC:
                return REAL if tree.operator == "/" else number
        return BOOL

    def _comparable(self, tree: s.Expression, left: Type, right: Type) -> None:
        if not left.overlaps(right) and not (left.overlaps(REAL) and right.overlaps(REAL)):
            self.report(tree, f"this compares {left} with {right}, which share no value")

    def _reference(self, tree: s.Reference, scope: Scope) -> Type:
        name, declaration = tree.name, self.names.values.get(tree.name)
        if name in scope or name in self.names.symbols:
            self.arguments(tree, (), scope)
            return scope.get(name) or types.just(name)
        if isinstance(declaration, d.Fluent):
            self.arguments(tree, self.names.stored(name).parameters, scope)
            return self.names.stored(name).type
        if declaration is not None:
            self.arguments(tree, self.names.parameter_types(declaration), scope)
            return self.definition(declaration)
        if name in FUNCTIONS:
            if len(tree.arguments) != FUNCTIONS[name].arity:
                self.report(tree, wrong_count(name, FUNCTIONS[name].arity, len(tree.arguments)))
            number = self._number(list(tree.arguments), scope)
            return types.BUILT_IN_TYPES.get(FUNCTIONS[name].result, number)
        if name == "running":
            return self._running(tree, scope)
        if name == IDLE:
            self.arguments(tree, (), scope)
            return BOOL
        self._unknown_value(tree, scope)
        return ANY

    def _unknown_value(self, tree: s.Reference, scope: Scope) -> None:
        known = [*scope, *self.names.symbols, *self.names.values, *FUNCTIONS]
        hint = did_you_mean(tree.name, [*known, "true", "false", "none"])
        if tree.name == s.WILDCARD:
            self.report(tree, "`_` stands for any value only where an action is matched")
        elif other := self.names.invocables.get(tree.name):
            self.report(tree, f"`{tree.name}` is {noun_for(other)}, not a value{hint}")
        else:
            self.report(tree, f"unknown name `{tree.name}`{hint}")

    def _running(self, tree: s.Reference, scope: Scope) -> Type:
        match tree.arguments:
            case (s.Reference() as call,):
                self.call(call, scope, "a durative action", MAINTENANCE, pattern=True)
            case _:
                self.report(tree, "`running` takes one durative action, as in `running(go(_))`")
        return BOOL

    def definition(self, tree: d.Define) -> Type:
        if tree.name not in self._definition_types:
            declared = self._definition_types[tree.name] = self.names.declared_type(tree.type)
            actual = self.expect(tree.body, declared, self.parameters(tree))
            if tree.type is None:
                self._definition_types[tree.name] = actual
        return self._definition_types[tree.name]

    def parameters(self, tree: d.Parameterised) -> Scope:
        self._distinct(tree.parameters)
        found = self.names.parameter_types(tree)
        return {each.name: type_ for each, type_ in zip(tree.parameters, found, strict=True)}

    def _distinct(self, variables: tuple[s.Variable, ...]) -> None:
        seen = set()
        for variable in variables:
            if variable.name in seen:
                self.report(variable, f"there are two variables called `{variable.name}`")
            seen.add(variable.name)

    def arguments(
        self, tree: s.Reference, expected: tuple[Type, ...], scope: Scope, pattern: bool = False
    ) -> None:
        """In a pattern, `_` matches any value, and a bare name any arguments."""
        if len(tree.arguments) != len(expected) and (tree.arguments or not pattern):
            self.report(tree, wrong_count(tree.name, len(expected), len(tree.arguments)))
            expected = (ANY,) * len(tree.arguments)
        for argument, type_ in zip(tree.arguments, expected, strict=False):
            if not (pattern and s.is_wildcard(argument)):
                self.expect(argument, type_, scope)

    def call(
        self, tree: s.Reference, scope: Scope, *allowed: str, pattern: bool = False
    ) -> Invocable | None:
        """Checks a use of an action, event or procedure; `allowed` holds what `noun_for` says."""
        target = self.names.invocables.get(tree.name)
        implied = {"a durative action"} if "an action" in allowed else set()
        wanted = " or ".join(noun for noun in allowed if noun not in implied)
        if target is not None and noun_for(target) in allowed:
            self.arguments(tree, self.names.parameter_types(target), scope, pattern)
            return target
        if target is not None:
            self.report(tree, f"`{tree.name}` is {noun_for(target)}; expected {wanted}")
        elif tree.name in self.names.values:
            self.report(tree, f"`{tree.name}` is a value; expected {wanted}")
        else:
            known = [name for name, it in self.names.invocables.items() if noun_for(it) in allowed]
            what = wanted.replace("an ", "").replace("a ", "")
            self.report(tree, f"unknown {what} `{tree.name}`{did_you_mean(tree.name, known)}")
        return None

    def _value_set(self, tree: s.TypeSyntax, scope: Scope) -> tuple[Type, bool]:
        """The type of the members, and whether they can be gone through."""
        try:
            fixed = self.names.fixed_type(tree, scope)
        except NotConstant:
            pass
        else:
            return fixed, fixed.finite or fixed is ANY
        if isinstance(tree, s.Range):
            self.expect(tree.low, INT, scope)
            self.expect(tree.high, INT, scope)
            return INT, True
        assert isinstance(tree, s.Enumeration)
        return reduce(Type.union, (self.type_of(each, scope) for each in tree.members)), True

    def select(self, tree: s.Selection, scope: Scope) -> Scope:
        """Plans how the variables are bound, and returns the scope inside."""
        self._distinct(tree.variables)
        inner, bindings, waiting = dict(scope), [], list(tree.variables)
        while waiting:
            unbound = {each.name for each in waiting}
            attempts = (self._bind(each, tree.condition, inner, unbound) for each in waiting)
            binding = next(filter(None, attempts), None) or self._unbindable(waiting[0])
            waiting.remove(binding.variable)
            inner[binding.variable.name] = binding.type
            bindings.append(binding)
        if tree.condition is not None:
            self.expect(tree.condition, BOOL, inner)
        self.plans[id(tree)] = place_conditions(tree.condition, bindings)
        return inner

    def _bind(
        self, variable: s.Variable, condition: s.Expression | None, scope: Scope, unbound: set[str]
    ) -> Binding | None:
        finder = SourceFinder(self.names, variable.name, scope, unbound)
        sources = finder.find(condition) if condition else ()
        if variable.type is None:
            found = [self._source_type(source, scope) for source in sources]
            return Binding(variable, reduce(Type.union, found), sources, []) if found else None
        type_, listable = self._value_set(variable.type, scope)
        if listable and not (type_.finite and len(type_.listed) > _FEW_VALUES):
            sources = ()
        return Binding(variable, type_, sources, []) if listable or sources else None

    def _source_type(self, source: ValueSource, scope: Scope) -> Type:
        if isinstance(source, StoredKeys):
            return self.names.stored(source.name).parameters[source.position]
        if isinstance(source, s.TypeSyntax):
            return self._value_set(source, scope)[0]
        return self.type_of(source, scope)

    def _unbindable(self, variable: s.Variable) -> Binding:
        name = variable.name
        self.report(
            variable,
            f"nothing can bind `{name}`: give it a finite type, or a condition such as "
            f"`{name} = …` or one on a fluent of `{name}` that its default value does not meet",
        )
        return Binding(variable, ANY, (), [])


# Going through this many values of a type is quicker than collecting them from a condition.
_FEW_VALUES = 32
