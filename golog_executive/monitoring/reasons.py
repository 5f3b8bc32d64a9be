"""Compiles formulas that can tell which fluents their value depends on.

If a program has no way through, the fluents that were read on the way explain why: it has none
in any state that agrees on them. The fewer they are, the more the recovery planner can skip.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from golog_executive.language import syntax as s
from golog_executive.language.binding import StoredKeys
from golog_executive.language.checker import Checker
from golog_executive.language.values import Value
from golog_executive.planning.compiler import PlanningCompiler
from golog_executive.situation.formulas import Scope
from golog_executive.situation.reads import Read
from golog_executive.situation.state import Env, Formula, Solver, State


class Trail:
    def __init__(self) -> None:
        self.reads: list[Read] | None = None
        # Without priorities and costs, a guard that stops holding can only remove ways through.
        self.guards_only_block = True

    @contextmanager
    def recording(self, reads: list[Read] | None, guards_only_block: bool = True) -> Iterator[None]:
        before = self.reads, self.guards_only_block
        self.reads, self.guards_only_block = reads, guards_only_block
        try:
            yield
        finally:
            self.reads, self.guards_only_block = before


class ExplainingCompiler(PlanningCompiler):
    """With `explains` false its formulas are the plain, faster ones, and there is no trail."""

    def __init__(self, checker: Checker, explains: bool) -> None:
        self.plain = not explains
        self.trail = Trail()
        self._as_guard: Callable[[Formula], Formula] | None = None
        super().__init__(checker)

    def formula(self, tree: s.Expression, scope: Scope) -> Formula:
        if self.plain:
            return super().formula(tree, scope)
        match tree:
            case s.Reference() if self.names.is_built_in(tree, scope):
                pass
            case s.Reference(_, name) if name in self.theory.fluents and name not in scope:
                return self._recorded(tree, scope)
            case s.Binary(_, left, "and" | "or" as operator, right):
                first, second = self.formula(left, scope), self.formula(right, scope)
                return self._connective(first, second, decisive=operator == "or")
            case s.Quantified(_, "exists", s.Selection(_, variables, s.Expression())) if all(
                isinstance(each.type, s.TypeName | None) for each in variables
            ):
                return self._exists(tree.selection, scope)
        return super().formula(tree, scope)

    def guard(self, tree: s.Expression, scope: Scope) -> Formula:
        holds = self.formula(tree, scope)
        return holds if self.plain else self._unless_true(holds, always=False)

    def choices(self, tree: s.Selection, scope: Scope) -> tuple[Solver, Scope]:
        return self._solver(tree, scope, lambda holds: self._unless_true(holds, always=False))

    def solver(self, tree: s.Selection, scope: Scope) -> tuple[Solver, Scope]:
        return self._solver(tree, scope, None)

    def _solver(
        self, tree: s.Selection, scope: Scope, as_guard: Callable[[Formula], Formula] | None
    ) -> tuple[Solver, Scope]:
        if self.plain:
            return super().solver(tree, scope)
        outer, self._as_guard = self._as_guard, as_guard
        solve, inner = super().solver(tree, scope)
        self._as_guard = outer
        bindings, fluents, trail = (
            self.checker.plans[id(tree)].bindings,
            self.theory.fluents,
            self.trail,
        )
        sources = [each for binding in bindings for each in binding.sources]
        scanned = [
            (fluents[each.name].slot, None)
            for each in sources
            if isinstance(each, StoredKeys) and each.name in fluents
        ]

        def scanning(env: Env, state: State) -> Iterator[Env]:
            if trail.reads is not None:
                trail.reads.extend(scanned)
            return iter(solve(env, state))

        return scanning if scanned else solve, inner

    def _all(self, conditions: list[s.Expression], scope: Scope) -> Formula | None:
        if self.plain or not conditions:
            return super()._all(conditions, scope)
        *others, holds = (self.formula(each, scope) for each in conditions)
        for earlier in reversed(others):
            holds = self._connective(earlier, holds, decisive=False)
        return self._as_guard(holds) if self._as_guard else holds

    def _recorded(self, tree: s.Reference, scope: Scope) -> Formula:
        fluent, trail = self.theory.fluents[tree.name], self.trail
        arguments, slot, default = (
            self.arguments(tree.arguments, scope),
            fluent.slot,
            fluent.default,
        )

        def read(env: Env, state: State) -> Value:
            key = arguments(env, state)
            if trail.reads is not None:
                trail.reads.append((slot, key))
            return state[slot].get(key, default) if key else state[slot]

        return read

    def _connective(self, first: Formula, second: Formula, decisive: bool) -> Formula:
        """If the second operand decides alone, what the first has read does not matter."""
        trail = self.trail

        def connective(env: Env, state: State) -> bool:
            reads = trail.reads
            start = len(reads) if reads else 0
            if bool(first(env, state)) is decisive:
                return decisive
            middle = len(reads) if reads else 0
            if bool(second(env, state)) is not decisive:
                return not decisive
            if reads:
                del reads[start:middle]
            return decisive

        return connective

    def _unless_true(self, holds: Formula, always: bool) -> Formula:
        trail = self.trail

        def guard(env: Env, state: State) -> Value:
            reads = trail.reads
            start = len(reads) if reads else 0
            result = holds(env, state)
            if result and reads and (always or trail.guards_only_block):
                del reads[start:]
            return result

        return guard

    def _exists(self, tree: s.Selection, scope: Scope) -> Formula:
        """One witness explains a true `exists`; a false one needs a reason for each candidate."""
        assert tree.condition is not None
        solve, inner = self._solver(tree, scope, lambda each: self._unless_true(each, always=True))
        holds, trail = self.formula(tree.condition, inner), self.trail

        def exists(env: Env, state: State) -> bool:
            reads = trail.reads
            start = len(reads) if reads else 0
            witness = next(iter(solve(env, state)), None)
            if witness is not None and reads is not None:
                del reads[start:]
                holds(witness, state)
            return witness is not None

        return exists
