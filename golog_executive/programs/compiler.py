"""Compiles checked statements into program nodes."""

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.checker import Checker
from golog_executive.language.growth import only_rises
from golog_executive.language.printer import print_selection
from golog_executive.language.source import Location
from golog_executive.programs import acting, concurrency, control, failures, interruptions, timing
from golog_executive.programs.search import Cost, Search
from golog_executive.programs.steps import Node
from golog_executive.programs.views import view_of
from golog_executive.situation.actions import TheoryCompiler
from golog_executive.situation.formulas import Scope, scope_of
from golog_executive.situation.state import Env, Solver, State


class ProgramCompiler(TheoryCompiler):
    def __init__(self, checker: Checker) -> None:
        super().__init__(checker)
        self.procedures: dict[str, Node] = {}
        for name, tree in self.names.invocables.items():
            if isinstance(tree, d.Procedure):
                self.procedures[name] = self.block(tree.where, tree.body, scope_of(tree))

    def block(self, where: Location, trees: s.Block, scope: Scope) -> Node:
        return control.sequence(where, [self.statement(tree, scope) for tree in trees])

    def statement(self, tree: s.Statement, scope: Scope) -> Node:
        where = tree.where

        def block(trees: s.Block | None) -> Node:
            return self.block(where, trees or (), scope)

        match tree:
            case s.Invoke():
                return self._invoke(tree, scope)
            case s.Assign():
                return control.Assign(where, self.effect([tree], scope))
            case s.Test(_, holds):
                return control.Test(where, self.guard(holds, scope), self.unmet(holds, scope))
            case s.If(_, holds, then, otherwise):
                ways = block(then), block(otherwise)
                known = self.foresight(holds, scope)
                return control.If(where, self.formula(holds, scope), *ways, known)
            case s.While(_, holds, body):
                return control.While(where, self.formula(holds, scope), block(body))
            case s.For() | s.Pick() | s.Whenever():
                return self._selecting(tree, scope)
            case s.Branches(_, "either", branches):
                return control.Either(where, [*map(block, branches)])
            case s.Branches(_, keyword, branches):
                prioritized = keyword == "prioritized"
                return concurrency.Concurrent(where, [*map(block, branches)], prioritized)
            case s.Enclosed(_, keyword, body):
                return _enclosed(where, keyword, block(body))
            case s.Search(_, cost, body):
                price = None
                if cost is not None:
                    price = Cost(self.number(cost, scope), only_rises(self.names, cost, body))
                return Search(where, block(body), view_of(self, tree), price)
            case s.Try(_, body, cause, handler):
                inner = (*scope, cause.name if cause else "")
                return failures.Try(where, block(body), self.block(where, handler, inner))
            case s.Fail(_, reason):
                return failures.Fail(where, self.formula(reason, scope))
            case s.Wait(_, duration):
                self.theory.waits_for_events |= duration is None
                return timing.Wait(where, self.seconds(duration, scope) if duration else None)
            case s.Sleep(_, duration):
                return timing.Sleep(where, self.seconds(duration, scope))
            case s.SleepUntil(_, holds):
                return timing.SleepUntil(where, self.guard(holds, scope), self.unmet(holds, scope))
            case s.Add(_, task):
                return control.Add(where, self.new_task(task, scope))
            case s.Within(_, limit, body):
                return timing.Within(where, self.seconds(limit, scope), block(body))
        raise TypeError(tree)

    def choices(self, tree: s.Selection, scope: Scope) -> tuple[Solver, Scope]:
        """A solver whose condition is a `guard`."""
        return self.solver(tree, scope)

    def _invoke(self, tree: s.Invoke, scope: Scope) -> Node:
        call, target = tree.call, self.names.invocables[tree.call.name]
        if tree.verb in ("await", "cancel"):
            kind = acting.Await if tree.verb == "await" else acting.Cancel
            return kind(tree.where, self.pattern(call, scope))
        arguments = self.typed_arguments(call, self.names.parameter_types(target), scope)
        known = self.foreseen_arguments(call, scope)
        if isinstance(target, d.Procedure):
            return control.Call(tree.where, self.procedures, call.name, arguments, known)
        pattern = self.constant_pattern(call, scope)
        return acting.Perform(tree.where, pattern, arguments, known, waits=tree.verb is None)

    def _selecting(self, tree: s.For | s.Pick | s.Whenever, scope: Scope) -> Node:
        chooses_freely = isinstance(tree, s.Pick) and tree.cost is None
        solve, inner = (self.choices if chooses_freely else self.solver)(tree.selection, scope)
        body = self.block(tree.where, tree.body, inner)

        def describe(env: Env, state: State) -> str:
            text = print_selection(tree.selection, dict(zip(scope, env, strict=False)))
            return f"some {text}" if tree.selection.variables else text

        if isinstance(tree, s.For):
            return control.For(tree.where, solve, body)
        if isinstance(tree, s.Whenever):
            return control.Whenever(tree.where, solve, describe, body)
        if tree.cost is not None:
            solve = control.cheapest(solve, self.number(tree.cost, inner))
        return control.Pick(tree.where, solve, describe, body)


def _enclosed(where: Location, keyword: str, body: Node) -> Node:
    if keyword == "repeat concurrently":
        return concurrency.RepeatConcurrently(where, body)
    if keyword in ("repeat", "forever"):
        return control.Repeat(where, body, may_stop=keyword == "repeat")
    kind = interruptions.Reexecuting if keyword == "reexec" else interruptions.Uninterrupted
    return interruptions.Block(where, kind, body)
