"""Compiles checked expressions into closures over an environment and a state."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from operator import contains
from typing import TypeAlias

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.binding import Binding, StoredKeys, ValueSource, conjuncts
from golog_executive.language.checker import Checker
from golog_executive.language.names import IDLE, NOW, NotConstant
from golog_executive.language.operators import (
    ARITHMETIC,
    COMPARISONS,
    SECONDS_PER_UNIT,
)
from golog_executive.language.parts import as_list
from golog_executive.language.printer import print_expression
from golog_executive.language.types import Type
from golog_executive.language.values import Arguments, Value, natural_order, show_briefly, show_call
from golog_executive.situation import fusing, variables
from golog_executive.situation.clock import with_alarm
from golog_executive.situation.data import data_formula
from golog_executive.situation.effort import MAX_EFFORT, EvaluationError, cannot_compute
from golog_executive.situation.state import (
    MAINTAINING,
    RUNNING,
    UNKNOWN,
    Env,
    Foresight,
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


class FormulaCompiler:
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

    def unmet(self, tree: s.Expression, scope: Scope) -> Callable[[Env, State], str]:
        """Prints the first conjunct that is false, with the values of its variables."""
        parts = [
            (self.formula(each, scope), self._culprit(each, scope)) for each in conjuncts(tree)
        ]

        def describe(env: Env, state: State) -> str:
            false = next((say for holds, say in parts if not holds(env, state)), None)
            return (false or self._culprit(tree, scope))(env, state)

        return describe

    def _culprit(self, tree: s.Expression, scope: Scope) -> Callable[[Env, State], str]:
        """For a `forall` over a list, the case that fails."""
        match tree:
            case s.Quantified(_, "forall", selection, s.Expression() as body) if any(
                isinstance(each.type, s.ItemsOf) for each in selection.variables
            ):
                solve, inner = self.solver(selection, scope)
                holds, say = self.formula(body, inner), self._culprit(body, inner)
                return lambda env, state: next(
                    (say(each, state) for each in solve(env, state) if not holds(each, state)), ""
                )
        return lambda env, state: print_expression(tree, self.named_values(scope, env, state))

    def named_values(self, scope: Scope, env: Env, state: State) -> dict[str, Value]:
        values = variables.values_of(env, state, self.theory.variables_slot)
        return dict(zip(scope, values, strict=False))

    def slots(self, *trees: object) -> frozenset[int]:
        """The fluents that the trees may read or change."""
        fluents, names = self.theory.fluents, self.names.reachable(*trees)
        built_in = [self.theory.idle_slot] if IDLE in names else []
        if self._reads_now(names):
            built_in.append(self.theory.now_slot)
        if not names.isdisjoint(self.checker.variable_names):
            built_in.append(self.theory.variables_slot)
        return frozenset([*(fluents[name].slot for name in names if name in fluents), *built_in])

    def _reads_now(self, names: set[str]) -> bool:
        return NOW in names and NOW not in self.names.values and NOW not in self.names.symbols

    def foresight(self, tree: s.Expression, scope: Scope) -> Foresight:
        """For the lookahead: the value, if it rests on known variables and not on the state."""
        if s.is_wildcard(tree) or any(map(self._varies, s.names_in(tree) - {*scope})):
            return lambda env: UNKNOWN
        used = [position_in(scope, name) for name in s.names_in(tree) & {*scope}]
        if any(isinstance(scope[index], variables.VariableName) for index in used):
            return lambda env: UNKNOWN
        compute, initial = self.formula(tree, scope), self.theory.initial

        def foresee(env: Env) -> Value:
            if any(index >= len(env) or env[index] is UNKNOWN for index in used):
                return UNKNOWN
            try:
                return compute((*env, *[UNKNOWN] * (len(scope) - len(env)))[: len(scope)], initial)
            except (EvaluationError, RecursionError):
                # The step will report it, if it is ever taken.
                return UNKNOWN

        return foresee

    def foreseen_arguments(self, call: s.Reference, scope: Scope) -> Foresight:
        parts = [self.foresight(argument, scope) for argument in call.arguments]
        return lambda env: tuple([part(env) for part in parts])

    def _varies(self, name: str) -> bool:
        declaration = self.names.values.get(name)
        used = self.names.reachable(declaration) if isinstance(declaration, d.Define) else {name}
        varying = (each in self.theory.fluents or each in ("running", IDLE) for each in used)
        return any(varying) or self._reads_now(used)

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
        return self._reads_now(self.names.reachable(tree) if defined and self._has_now else direct)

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

    def _quantified(self, tree: s.Quantified, scope: Scope) -> Formula:
        plan = self.checker.plans[id(tree.selection)]
        if self.plain and tree.operator == "exists" and len(plan.bindings) == 1:
            return self._exists_one(plan.bindings[0], plan.conditions, scope)
        solve, inner = self.solver(tree.selection, scope)
        if tree.operator == "exists":
            return lambda env, state: next(iter(solve(env, state)), None) is not None
        if tree.body is None:
            return lambda env, state: sum(1 for _ in solve(env, state))
        body = (self.formula if tree.operator == "forall" else self.number)(tree.body, inner)
        gather: Callable[[Iterable[Value]], Value] = {
            "forall": all,
            "sum": sum,
            "min": lambda values: min(values, default=None),
            "max": lambda values: max(values, default=None),
        }[tree.operator]  # type: ignore[assignment]
        return lambda env, state: gather(body(each, state) for each in solve(env, state))

    def _exists_one(self, binding: Binding, guards: list[s.Expression], scope: Scope) -> Formula:
        """The commonest quantifier, as a loop without a generator."""
        guard, values = self._all(guards, scope), self._candidates(binding, scope)
        holds = self._all(binding.conditions, (*scope, binding.variable.name))
        effort, where = self.theory.effort, binding.variable.where

        def exists(env: Env, state: State) -> bool:
            for value in values(env, state) if guard is None or guard(env, state) else ():
                effort.left -= 1
                if effort.left < 0:
                    effort.spend(0, where)
                if holds is None or holds((*env, value), state):
                    return True
            return False

        return exists

    def solver(self, tree: s.Selection, scope: Scope) -> tuple[Solver, Scope]:
        """Yields each way to bind the selection's variables; also returns the scope inside."""
        plan = self.checker.plans[id(tree)]
        guard = self._all(plan.conditions, scope)
        solve: Solver | None = None
        for binding in plan.bindings:
            values = self._candidates(binding, scope)
            scope = (*scope, binding.variable.name)
            level = self._level(binding.variable, values, self._all(binding.conditions, scope))
            solve = _chained(solve, level) if solve else level
        if guard is None:
            return solve or (lambda env, state: (env,)), scope
        if solve is None:
            return (lambda env, state: (env,) if guard(env, state) else ()), scope
        return (lambda env, state: solve(env, state) if guard(env, state) else ()), scope

    def _all(self, conditions: list[s.Expression], scope: Scope) -> Formula | None:
        if not conditions:
            return None
        first, rest = self.formula(conditions[0], scope), self._all(conditions[1:], scope)
        return first if rest is None else lambda env, state: first(env, state) and rest(env, state)

    def _level(self, variable: s.Variable, values: Values, holds: Formula | None) -> Solver:
        spend, where = self.theory.effort.spend, variable.where

        def level(env: Env, state: State) -> Iterator[Env]:
            for value in values(env, state):
                spend(1, where)
                extended = (*env, value)
                if holds is None or holds(extended, state):
                    yield extended

        return level

    def _members(self, tree: s.TypeSyntax, scope: Scope) -> Formula:
        """A formula whose value answers `in`."""
        try:
            type_ = self.names.fixed_type(tree, scope)
        except NotConstant:
            return self._listing(tree, scope)
        if isinstance(type_.listed, range) or not type_.finite:
            return lambda env, state: type_
        members = frozenset(type_.listed)
        return lambda env, state: members

    def _listing(self, tree: s.TypeSyntax, scope: Scope) -> Values:
        try:
            listed = self.names.fixed_type(tree, scope).listed
        except NotConstant:
            pass
        else:
            return lambda env, state: listed
        if isinstance(tree, s.ItemsOf):
            return self.computed(tree.list, as_list, (tree.list,), scope)
        if isinstance(tree, s.Range):
            ends = tree.low, tree.high
            return self.computed(tree.high, lambda low, high: range(low, high + 1), ends, scope)
        assert isinstance(tree, s.Enumeration)
        members = self.arguments(tree.members, scope)
        return lambda env, state: tuple(dict.fromkeys(members(env, state)))

    def _candidates(self, binding: Binding, scope: Scope) -> Values:
        type_, written = binding.type, binding.variable.type
        if not binding.sources:
            assert written is not None
            return self._listing(written, scope)
        sources = [self._source(source, scope) for source in binding.sources]
        order = type_.position if type_.finite else natural_order
        spend, where = self.theory.effort.spend, binding.variable.where

        def candidates(env: Env, state: State) -> list[Value]:
            found = [value for source in sources for value in source(env, state)[: MAX_EFFORT + 1]]
            spend(len(found), where)
            return sorted({value for value in found if value in type_}, key=order)

        return candidates

    def _source(self, source: ValueSource, scope: Scope) -> Values:
        if isinstance(source, s.TypeSyntax):
            return self._listing(source, scope)
        if not isinstance(source, StoredKeys):
            return self.arguments((source,), scope)
        position = source.position
        if fluent := self.theory.fluents.get(source.name):
            return lambda env, state: [key[position] for key in state[fluent.slot]]
        keys = [key[position] for key in self.names.stored(source.name).entries]
        return lambda env, state: keys


def _chained(outer: Solver, inner: Solver) -> Solver:
    return lambda env, state: (
        each for partly in outer(env, state) for each in inner(partly, state)
    )
