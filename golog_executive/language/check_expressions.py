"""Works out the types of expressions, and reports what does not fit."""

from collections.abc import Mapping, MutableMapping
from functools import reduce

from golog_executive.language import declarations as d
from golog_executive.language import habits, types
from golog_executive.language import syntax as s
from golog_executive.language.binding import (
    Binding,
    BindingPlan,
    SourceFinder,
    StoredKeys,
    ValueSource,
    place_conditions,
)
from golog_executive.language.check_data import DataChecker, number_type
from golog_executive.language.constants import NotConstant, wrong_count
from golog_executive.language.names import IDLE, NOW, Invocable, Names
from golog_executive.language.operators import ARITHMETIC, CONSTANTS, FUNCTIONS
from golog_executive.language.printer import print_expression
from golog_executive.language.source import Problem, did_you_mean
from golog_executive.language.types import ANY, BOOL, INT, REAL, STRING, Type

Scope = Mapping[str, Type]
MAINTENANCE = "a maintenance action"
_NOUNS = {"action": "an action", "durative": "a durative action", "event": "an event"}


class Assignable(Type):
    """In a scope, the type of a `var`."""

    def __init__(self, declared: Type) -> None:
        vars(self).update(vars(declared))
        self.declared = declared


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


def _conversion(text: str, actual: Type, expected: Type) -> str:
    if expected is BOOL and actual.whole & {"list", "string"}:
        return f"; write `len({text}) > 0`"
    if expected is BOOL and None in actual and actual is not types.NONE:
        return f"; write `{text} != none`"
    if expected is STRING and not actual.overlaps(STRING):
        return f"; write `text({text})`"
    if expected is types.POSE and "list" in actual.whole:
        return "; write `pose(x, y, heading)`"
    if expected is types.LIST and actual.records:
        return "; a field follows a dot, as in `t.name`"
    if expected is REAL and "pose" in actual.whole:
        return "; poses have `distance`, `offset` and fields such as `.x`"
    if expected is types.LIST and "string" in actual.kinds:
        return "; a string has `starts_with`, and slices such as `s[0:1]`"
    return ""


class ExpressionChecker:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.report = names.report
        # By the id of each selection, for the compiler.
        self.plans: MutableMapping[int, BindingPlan] = {}
        # The same for each `let`, `var`, `return` and `with`.
        self.types_of: MutableMapping[int, Type] = {}
        # Of every `var` so far.
        self.variable_names: set[str] = set()
        # Of each `let` and `var` so far in the procedure that is being checked.
        self.local_names: set[str] = set()
        self._definition_types: dict[str, Type] = {}
        self._data = DataChecker(self)

    def expect(self, tree: s.Expression, expected: Type, scope: Scope) -> Type:
        if isinstance(tree, s.ListLiteral) and expected.element:
            for item in tree.items:
                self.expect(item, expected.element, scope)
            return types.list_of(expected.element)
        return self.fit(tree, self.type_of(tree, scope), expected)

    def fit(self, tree: s.Expression, actual: Type, expected: Type) -> Type:
        problems = self.names.problems
        if not expected.accepts(actual):
            text = print_expression(tree)
            found = f"is `{text}`" if text == actual.name else f"has the type {actual}"
            hint = _conversion(text, actual, expected) if len(text) < 40 else ""
            self.report(tree, f"expected {_spelled_out(expected)}, but this {found}{hint}")
            return ANY
        unknown = Problem(tree.where, f"unknown name `{getattr(tree, 'name', '')}`")
        if problems[-1:] == [unknown] and expected is STRING:
            problems[-1] = Problem(tree.where, f"{unknown.message}; a string goes in quotes")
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
            case _:
                return self._data.type_of(tree, scope)
        return BOOL

    def _number(self, operands: list[s.Expression], scope: Scope) -> Type:
        return number_type([self.expect(operand, REAL, scope) for operand in operands])

    def _binary(self, tree: s.Binary, scope: Scope) -> Type:
        operands = [tree.left, tree.right]
        if tree.operator in ("and", "or", "implies"):
            for operand in operands:
                self.expect(operand, BOOL, scope)
        elif tree.operator in ("=", "!="):
            left = self.type_of(tree.left, scope)
            right = self.type_of(tree.right, scope)
            if left is STRING and right is ANY:
                self.fit(tree.right, right, STRING)
            self._comparable(tree, left, right)
        elif tree.operator == "+":
            left, right = (self.type_of(operand, scope) for operand in operands)
            return self._data.joined(tree, left, right) or number_type(
                [self.fit(tree.left, left, REAL), self.fit(tree.right, right, REAL)]
            )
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
        if self.names.is_built_in(tree, scope):
            return self._data.call(tree, scope)
        if name in scope or name in self.names.symbols:
            self.arguments(tree, (), scope)
            found = scope.get(name) or types.just(name)
            return found.declared if isinstance(found, Assignable) else found
        if isinstance(declaration, d.Fluent):
            self.arguments(tree, self.names.stored(name).parameters, scope)
            return self.names.stored(name).type
        if declaration is not None:
            self.arguments(tree, self.names.parameter_types(declaration), scope)
            return self.definition(declaration)
        if name == "running":
            return self._running(tree, scope)
        if name in (IDLE, NOW, *CONSTANTS):
            self.arguments(tree, (), scope)
            return BOOL if name == IDLE else REAL
        self._unknown_value(tree, scope)
        return ANY

    def _unknown_value(self, tree: s.Reference, scope: Scope) -> None:
        records = filter(self.names.record, self.names.type_names)
        known = [*scope, *self.names.symbols, *self.names.values, *FUNCTIONS, *records]
        hint = did_you_mean(tree.name, [*known, "true", "false", "none"])
        hint = habits.value_hint(tree, hint)
        if getattr(self.names.invocables.get(tree.name), "type", None):
            call = print_expression(tree)
            self.report(tree, f"a procedure runs as a statement; first write `let x = {call}`")
        elif tree.name in self.local_names:
            self.report(tree, f"unknown name `{tree.name}`; a variable ends with its block")
        elif tree.name == s.WILDCARD:
            self.report(tree, "`_` stands for any value only where an action is matched")
        elif other := self.names.invocables.get(tree.name):
            if isinstance(other, d.Procedure):
                hint = hint or f"; give it a result, as in `proc {tree.name}(…): int`"
            elif getattr(other, "keyword", "") in ("action", "durative"):
                hint = hint or "; its results go into the fluents that it `senses`"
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
            hint = did_you_mean(tree.name, known) or habits.advice(habits.STATEMENTS, tree.name)
            self.report(tree, f"unknown {what} `{tree.name}`{hint}")
        return None

    def _value_set(self, tree: s.TypeSyntax, scope: Scope) -> tuple[Type, bool]:
        """The type of the members, and whether they can be gone through."""
        if isinstance(tree, s.ItemsOf):
            return self._items(tree.list, scope), True
        if isinstance(tree, s.TypeName) and self._is_list(tree.name, scope):
            self.report(tree, f"`{tree.name}` is both a type and a list; rename one of them")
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

    def _items(self, tree: s.Expression, scope: Scope) -> Type:
        names = self.names
        match tree:
            case s.Reference(_, name, ()) if not (name in scope or name in names.values):
                lists = [each for each in (*scope, *names.values) if self._is_list(each, scope)]
                hint = habits.type_name_hint(name, [*names.type_names, *lists])
                self.report(tree, f"unknown type{' or list' * bool(lists)} `{name}`{hint}")
                return ANY
        return self._data.element(tree, scope)

    def _is_list(self, name: str, scope: Scope) -> bool:
        is_fluent = isinstance(self.names.values.get(name), d.Fluent)
        found = scope.get(name) or (self.names.stored(name).type if is_fluent else ANY)
        return found.element is not None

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
        is_long = type_.finite and len(type_.listed) > _FEW_VALUES
        if listable and not (is_long and self._is_fixed(variable.type, scope)):
            sources = ()
        return Binding(variable, type_, sources, []) if listable or sources else None

    def _is_fixed(self, tree: s.TypeSyntax, scope: Scope) -> bool:
        try:
            return bool(self.names.fixed_type(tree, scope))
        except NotConstant:
            return False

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
