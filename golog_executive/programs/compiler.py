"""Compiles checked statements into program nodes."""

from functools import lru_cache, partial

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.check_statements import TRIES
from golog_executive.language.checker import Checker
from golog_executive.language.growth import only_rises
from golog_executive.language.printer import print_selection
from golog_executive.language.source import Location
from golog_executive.programs import acting, concurrency, control, failures, interruptions, timing
from golog_executive.programs.guarding import Guard
from golog_executive.programs.locals_compiler import LocalsCompiler, assigned_variables
from golog_executive.programs.retrying import Retry
from golog_executive.programs.search import Cost, Search
from golog_executive.programs.steps import Node
from golog_executive.programs.views import view_of
from golog_executive.situation.actions import TheoryCompiler
from golog_executive.situation.foresight import foresight
from golog_executive.situation.formulas import Scope
from golog_executive.situation.state import Env, Solver, State
from golog_executive.situation.unmet import unmet
from golog_executive.situation.variables import values_of


class ProgramCompiler(TheoryCompiler):
    def __init__(self, checker: Checker) -> None:
        super().__init__(checker)
        self.procedures: dict[str, Node] = {}
        self._locals = LocalsCompiler(self)
        for name, tree in self.names.invocables.items():
            if isinstance(tree, d.Procedure):
                self.procedures[name] = self._locals.procedure(tree)

    def task(self, where: Location, trees: s.Block) -> Node:
        return self._locals.task(where, trees)

    def block(self, where: Location, trees: s.Block, scope: Scope) -> Node:
        nodes = []
        for index, tree in enumerate(trees):
            if isinstance(tree, s.Declare):
                nodes.append(self._locals.declaration(tree, trees[index + 1 :], scope))
                break
            nodes.append(self.statement(tree, scope))
        return control.sequence(where, nodes)

    def statement(self, tree: s.Statement, scope: Scope) -> Node:
        where = tree.where

        def block(trees: s.Block | None) -> Node:
            return self.block(where, trees or (), scope)

        match tree:
            case s.Invoke():
                return self._locals.dropping_result(tree, self.invoke(tree, scope))
            case s.Assign():
                return self._locals.assignment(tree, scope)
            case s.Exit():
                return self._locals.exit(tree, scope)
            case s.Retry(_, tries, pause, body):
                inner = (*scope, "")
                wait = timing.Wait(where, self.seconds(pause, inner)) if pause else None
                count = self._locals.typed(tries, TRIES, "the number of tries", scope)
                return Retry(where, count, self.block(where, body, inner), wait, len(scope))
            case s.Guarded(_, holds, body):
                # It hears of each event, as a plain `wait` does.
                self.theory.waits_for_events = True
                return Guard(
                    where, self.formula(holds, scope), unmet(self, holds, scope), block(body)
                )
            case s.Test(_, holds):
                return control.Test(where, self.guard(holds, scope), unmet(self, holds, scope))
            case s.If(_, holds, then, otherwise):
                ways = block(then), block(otherwise)
                known = foresight(self, holds, scope)
                return control.If(where, self.formula(holds, scope), *ways, known)
            case s.While(_, holds, body):
                loop = partial(control.While, where, self.formula(holds, scope))
                return self._locals.loop(where, loop, body, scope)
            case s.For() | s.Pick() | s.Whenever():
                return self._selecting(tree, scope)
            case s.Branches(_, "either", branches):
                return control.Either(where, [*map(block, branches)])
            case s.Branches(_, keyword, branches):
                prioritized = keyword == "prioritized"
                return concurrency.Concurrent(where, [*map(block, branches)], prioritized)
            case s.Enclosed(_, "reexec", body):
                assigns = assigned_variables(body, scope)
                return interruptions.Block(where, interruptions.Reexecuting, block(body), assigns)
            case s.Enclosed(_, "uninterrupted", body):
                return interruptions.Block(where, interruptions.Uninterrupted, block(body))
            case s.Enclosed(_, keyword, body):
                return self._locals.loop(where, partial(_repeating, where, keyword), body, scope)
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
                return timing.SleepUntil(where, self.guard(holds, scope), unmet(self, holds, scope))
            case s.Add(_, task):
                return control.Add(where, self.new_task(task, scope))
            case s.Within(_, limit, body):
                return timing.Within(where, self.seconds(limit, scope), block(body))
        raise TypeError(tree)

    def choices(self, tree: s.Selection, scope: Scope) -> tuple[Solver, Scope]:
        """A solver whose condition is a `guard`."""
        return self.solver(tree, scope)

    def invoke(self, tree: s.Invoke, scope: Scope) -> Node:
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

        def describe(env: Env, state: State) -> str:
            return printed(values_of(env, state, self.theory.variables_slot))

        # A task with many guards says what each waits for after every event.
        @lru_cache(maxsize=1)
        def printed(values: Env) -> str:
            text = print_selection(tree.selection, dict(zip(scope, values, strict=False)))
            return f"some {text}" if tree.selection.variables else text

        if isinstance(tree, s.For):
            loop = partial(control.For, tree.where, solve)
            return self._locals.loop(tree.where, loop, tree.body, inner)
        if isinstance(tree, s.Whenever):
            interrupt = partial(control.Whenever, tree.where, solve, describe, inner != scope)
            return self._locals.loop(tree.where, interrupt, tree.body, inner)
        if tree.cost is not None:
            solve = control.cheapest(solve, self.number(tree.cost, inner))
        return control.Pick(tree.where, solve, describe, self.block(tree.where, tree.body, inner))


def _repeating(where: Location, keyword: str, body: Node) -> Node:
    if keyword == "repeat concurrently":
        return concurrency.RepeatConcurrently(where, body)
    return control.Repeat(where, body, may_stop=keyword == "repeat")
