"""Compiles what goes through values: selections, quantifiers and membership."""

from collections.abc import Callable, Iterable, Iterator

from golog_executive.language import syntax as s
from golog_executive.language.binding import Binding, StoredKeys, ValueSource
from golog_executive.language.names import NotConstant
from golog_executive.language.parts import as_list
from golog_executive.language.values import Value, natural_order
from golog_executive.situation.effort import MAX_EFFORT
from golog_executive.situation.formulas import FormulaCompiler, Scope, Values
from golog_executive.situation.state import Env, Formula, Solver, State


class SelectionCompiler(FormulaCompiler):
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
