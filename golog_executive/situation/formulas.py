"""Compiles checked expressions into closures over an environment and a state."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from operator import contains
from typing import TypeAlias

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.checker import Checker
from golog_executive.language.names import IDLE, NOW, NotConstant
from golog_executive.language.operators import ARITHMETIC, COMPARISONS, SECONDS_PER_UNIT
from golog_executive.language.types import Type
from golog_executive.language.values import Arguments, Value, show_briefly, show_call
from golog_executive.situation import fusing, variables
from golog_executive.situation.clock import with_alarm
from golog_executive.situation.data import data_formula
from golog_executive.situation.effort import EvaluationError, cannot_compute
from golog_executive.situation.state import (
    MAINTAINING,
    RUNNING,
    Env,
    Formula,
    Pattern,
    Solver,
    State,
)
from golog_executive.situation.theory import Theory

# The names of the variables in an environment. A later one hides an earlier one.
Scope: TypeAlias = tuple[str, ...]
Values: TypeAlias = Callable[[Env, State], Sequence[Value]]


def scope_of(tree: d.Parameterised) -> Scope:
    return tuple(parameter.name for parameter in tree.parameters)


def position_in(scope: Scope, name: str) -> int:
    return len(scope) - 1 - scope[::-1].index(name)


class FormulaCompiler(ABC):
    """What goes through values, such as a quantifier, is left to `selections.py`."""

    # False where a subclass has to see every part of a formula.
    plain = True

    def __init__(self, checker: Checker, theory: Theory) -> None:
        self.checker, self.names, self.theory = checker, checker.names, theory
        # Filled in after all are compiled, since definitions may use each other.
        self._definitions: dict[str, Formula] = {}
        for name, tree in self.names.values.items():
            if isinstance(tree, d.Define):
                self._definitions[name] = self.formula(tree.body, scope_of(tree))

    def formula(self, tree: s.Expression, scope: Scope) -> Formula:
        try:
            constant = self.names.constant(tree, scope)
        except NotConstant:
            return self._varying(tree, scope)
        return fusing.constant(constant)

    def _varying(self, tree: s.Expression, scope: Scope) -> Formula:
        match tree:
            case s.Reference() if not self.names.is_built_in(tree, scope):
                return self._reference(tree, scope)
            case s.Unary(_, "not", operand):
                inner = self.formula(operand, scope)
                return lambda env, state: not inner(env, state)
            case s.Unary(_, _, operand):
                return self.computed(tree, lambda value: -value, (operand,), scope)
            case s.Binary():
                return self._binary(tree, scope)
            case s.Member(_, member, type_):
                value, members = self.formula(member, scope), self._members(type_, scope)
                return lambda env, state: value(env, state) in members(env, state)
            case s.Conditional(_, condition, then, otherwise):
                test, yes, no = (self.formula(each, scope) for each in (condition, then, otherwise))
                return lambda env, state: yes(env, state) if test(env, state) else no(env, state)
            case s.Quantified():
                return self._quantified(tree, scope)
        return data_formula(self, tree, scope)

    def arguments(self, trees: tuple[s.Expression, ...], scope: Scope) -> Formula:
        """A formula whose value is the tuple of the trees' values."""
        try:
            constants = tuple(self.names.constant(tree, scope) for tree in trees)
        except NotConstant:
            return fusing.together([self.formula(tree, scope) for tree in trees])
        return fusing.constant(constants)

    def typed_arguments(self, call: s.Reference, types: tuple[Type, ...], scope: Scope) -> Formula:
        """Like `arguments`, and an error if one is outside its parameter's type."""
        evaluate = self.arguments(call.arguments, scope)
        if fusing.is_constant(evaluate) and all(map(contains, types, evaluate((), ()))):
            return evaluate

        numbered = tuple(enumerate(types))

        def checked(env: Env, state: State) -> Arguments:
            arguments: Arguments = evaluate(env, state)
            for index, type_ in numbered:
                if arguments[index] not in type_:
                    message = f"`{call.name}` takes {type_}, not {show_briefly(arguments[index])}"
                    raise EvaluationError(call.arguments[index].where, message)
            return arguments

        return checked

    def pattern(self, call: s.Reference, scope: Scope) -> Callable[[Env, State], Pattern]:
        fixed = [
            (index, self.formula(argument, scope))
            for index, argument in enumerate(call.arguments)
            if not s.is_wildcard(argument)
        ]
        return lambda env, state: Pattern(call.name, tuple((i, f(env, state)) for i, f in fixed))

    def constant_pattern(self, call: s.Reference, scope: Scope = ()) -> Pattern:
        """Matches whatever the call's arguments can turn out to be."""
        fixed = []
        for index, argument in enumerate(call.arguments):
            try:
                fixed.append((index, self.names.constant(argument, scope)))
            except NotConstant:
                continue
        return Pattern(call.name, tuple(fixed))

    def number(self, tree: s.Expression, scope: Scope) -> Formula:
        """Like `formula`, and an error where the value is `none`."""
        return self.computed(tree, lambda value: +value, (tree,), scope)

    def seconds(self, tree: s.Duration, scope: Scope) -> Formula:
        factor = SECONDS_PER_UNIT[tree.unit]
        return self.computed(tree.amount, lambda n: max(0, n * factor), (tree.amount,), scope)

    def named_values(self, scope: Scope, env: Env, state: State) -> dict[str, Value]:
        values = variables.values_of(env, state, self.theory.variables_slot)
        return dict(zip(scope, values, strict=False))

    def slots(self, *trees: object) -> frozenset[int]:
        """The fluents that the trees may read or change."""
        fluents, names = self.theory.fluents, self.names.reachable(*trees)
        built_in = [self.theory.idle_slot] if IDLE in names else []
        if self.reads_now(names):
            built_in.append(self.theory.now_slot)
        if not names.isdisjoint(self.checker.variable_names):
            built_in.append(self.theory.variables_slot)
        return frozenset([*(fluents[name].slot for name in names if name in fluents), *built_in])

    def reads_now(self, names: set[str]) -> bool:
        return NOW in names and NOW not in self.names.values and NOW not in self.names.symbols

    def _reference(self, tree: s.Reference, scope: Scope) -> Formula:
        name, declaration = tree.name, self.names.values.get(tree.name)
        if name in scope:
            index = position_in(scope, name)
            if isinstance(scope[index], variables.VariableName):
                return variables.reader(index, self.theory.variables_slot, tree.where)
            return fusing.variable(index)
        if declaration is None:
            return self._built_in(tree, scope)
        arguments = self.arguments(tree.arguments, scope)
        if isinstance(declaration, d.Define):
            definitions, effort, where = self._definitions, self.theory.effort, tree.where

            def defined(env: Env, state: State) -> Value:
                effort.left -= 1
                if effort.left < 0:
                    effort.spend(0, where)
                return definitions[name](arguments(env, state), state)

            return defined
        if declaration.keyword == "given":
            return self._given(tree, arguments)
        slot, default = self.theory.fluents[name].slot, self.theory.fluents[name].default
        if not tree.arguments:
            return fusing.whole_slot(slot)
        return fusing.table_entry(slot, arguments, default)

    def _built_in(self, tree: s.Reference, scope: Scope) -> Formula:
        if tree.name == NOW:
            self.theory.reads_now = True
            return fusing.whole_slot(self.theory.now_slot)
        if tree.name == IDLE:
            self.theory.reads_idle = True
            return fusing.whole_slot(self.theory.idle_slot)
        assert isinstance(tree.arguments[0], s.Reference)
        pattern = self.pattern(tree.arguments[0], scope)
        maintenance = getattr(self.names.invocables[tree.arguments[0].name], "maintenance", False)
        slot = MAINTAINING if maintenance else RUNNING
        # A search hides the maintenance slot behind None.
        return lambda env, state: any(map(pattern(env, state).matches, state[slot] or ()))

    def _given(self, tree: s.Reference, arguments: Formula) -> Formula:
        given = self.names.stored(tree.name)
        entries, default = given.entries, given.default
        if given.has_default:
            return lambda env, state: entries.get(arguments(env, state), default)

        def look_up(env: Env, state: State) -> Value:
            key = arguments(env, state)
            if key not in entries:
                raise EvaluationError(tree.where, f"`{show_call(tree.name, key)}` has no value")
            return entries[key]

        return look_up

    def _binary(self, tree: s.Binary, scope: Scope) -> Formula:
        left, right = self.formula(tree.left, scope), self.formula(tree.right, scope)
        match tree.operator:
            case "and":
                return lambda env, state: left(env, state) and right(env, state)
            case "or":
                return lambda env, state: left(env, state) or right(env, state)
            case "implies":
                return lambda env, state: not left(env, state) or right(env, state)
            case "=":
                return fusing.equality(left, right)
            case "!=":
                return lambda env, state: left(env, state) != right(env, state)
        compute = ARITHMETIC.get(tree.operator) or COMPARISONS[tree.operator]
        result = fusing.binary(compute, left, right, partial(cannot_compute, tree))
        if tree.operator in COMPARISONS and self._is_timed(tree):
            return with_alarm(result, compute, (left, right), self.theory)
        return result

    def _is_timed(self, tree: s.Expression) -> bool:
        direct = s.names_in(tree)
        defined = any(isinstance(self.names.values.get(name), d.Define) for name in direct)
        return self.reads_now(self.names.reachable(tree) if defined and self._has_now else direct)

    @cached_property
    def _has_now(self) -> bool:
        return NOW in s.names_in(tuple(d.only(d.Define, self.names.declarations)))

    def computed(
        self,
        tree: s.Expression,
        compute: Callable[..., Value],
        operands: tuple[s.Expression, ...],
        scope: Scope,
    ) -> Formula:
        parts = [self.formula(each, scope) for each in operands]
        explain = partial(cannot_compute, tree)
        if len(parts) == 1:
            return fusing.unary(compute, parts[0], explain)
        if len(parts) == 2:
            return fusing.binary(compute, parts[0], parts[1], explain)
        together = fusing.together(parts) if parts else fusing.constant(())
        return fusing.unary(lambda values: compute(*values), together, explain)

    @abstractmethod
    def solver(self, tree: s.Selection, scope: Scope) -> tuple[Solver, Scope]:
        """Yields each way to bind the selection's variables; also returns the scope inside."""

    @abstractmethod
    def _quantified(self, tree: s.Quantified, scope: Scope) -> Formula: ...

    @abstractmethod
    def _members(self, tree: s.TypeSyntax, scope: Scope) -> Formula:
        """A formula whose value answers `in`."""
