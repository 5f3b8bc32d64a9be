"""Checks programs and effects."""

from collections.abc import Iterable

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.check_expressions import ExpressionChecker, Scope
from golog_executive.language.names import NotConstant
from golog_executive.language.printer import print_expression
from golog_executive.language.types import ANY, BOOL, REAL, STRING, Type

RUNNABLE = ("an action", "a durative action", "a procedure")
PRIORITY = Type("a 32-bit whole number", listed=range(-(2**31), 2**31))


class StatementChecker(ExpressionChecker):
    def block(self, trees: Iterable[s.Statement], scope: Scope) -> None:
        for tree in trees:
            self._statement(tree, scope)

    def _statement(self, tree: s.Statement, scope: Scope) -> None:
        match tree:
            case s.Invoke(_, None, call):
                self.call(call, scope, *RUNNABLE)
            case s.Invoke(_, verb, call):
                self.call(call, scope, "a durative action", pattern=verb != "start")
            case s.Assign(_, target, value):
                self.expect(value, self.target(target, scope), scope)
            case s.Test(_, condition) | s.SleepUntil(_, condition) | s.Achieve(_, condition):
                self.expect(condition, BOOL, scope)
            case s.If(_, condition, then, otherwise):
                self.expect(condition, BOOL, scope)
                self.block((*then, *(otherwise or ())), scope)
            case s.While(_, condition, body) | s.Monitored(_, _, condition, body):
                self.expect(condition, BOOL, scope)
                self.block(body, scope)
            case s.For(_, selection, body) | s.Whenever(_, selection, body):
                self.block(body, self.select(selection, scope))
            case s.Pick(_, selection, cost, body):
                self._costed(cost, body, self.select(selection, scope))
            case s.Search(_, cost, body):
                self._costed(cost, body, scope)
            case s.Branches(_, _, branches):
                for branch in branches:
                    self.block(branch, scope)
            case s.Enclosed(_, _, body):
                self.block(body, scope)
            case s.Try(_, body, cause, handler):
                self.block(body, scope)
                self.block(handler, {**scope, cause.name: STRING} if cause else scope)
            case s.Fail(_, reason):
                self.expect(reason, STRING, scope)
            case s.Wait(_, s.Duration() as duration) | s.Sleep(_, duration):
                self.duration(duration, scope)
            case s.Add(_, task):
                self.new_task(task, scope)
            case s.Within(_, limit, body):
                self.duration(limit, scope)
                self.block(body, scope)

    def _costed(self, cost: s.Expression | None, body: s.Block, scope: Scope) -> None:
        if cost is not None:
            self.expect(cost, REAL, scope)
        self.block(body, scope)

    def new_task(self, tree: s.NewTask, scope: Scope) -> None:
        self.call(tree.call, scope, *RUNNABLE)
        if tree.priority is not None:
            self.expect(tree.priority, PRIORITY, scope)
        if tree.deadline is not None:
            self.duration(tree.deadline.duration, scope)
            if tree.deadline.fallback is not None:
                self.call(tree.deadline.fallback, scope, *RUNNABLE)

    def duration(self, tree: s.Duration, scope: Scope) -> None:
        self.expect(tree.amount, REAL, scope)

    def target(self, tree: s.Reference, scope: Scope) -> Type:
        """The type of a fluent that is assigned or sensed."""
        type_ = self.type_of(tree, scope)
        declaration = self.names.values.get(tree.name)
        if tree.name in scope:
            what = "a variable"
        elif isinstance(declaration, d.Fluent) and declaration.keyword != "given":
            return type_
        elif declaration is not None:
            what = "a `given`" if isinstance(declaration, d.Fluent) else "a `define`"
        elif type_ is not ANY:
            what = "not a fluent"
        else:
            return ANY
        self.report(tree, f"`{tree.name}` is {what}; only a fluent can change")
        return ANY

    def simultaneous(self, effects: Iterable[s.Statement], earlier: list[s.Assign]) -> None:
        """Reports effects that are sure to give one fluent two values."""
        certain = list(earlier)
        for effect in effects:
            if isinstance(effect, s.Assign):
                self._agrees(effect, certain)
                certain.append(effect)
        for effect in effects:
            if isinstance(effect, s.If):
                self.simultaneous(effect.then, certain)
                self.simultaneous(effect.otherwise or (), certain)

    def _agrees(self, effect: s.Assign, others: list[s.Assign]) -> None:
        for other in others:
            if other.target == effect.target and not self._same(other.value, effect.value):
                self.report(
                    effect,
                    f"conflicting effects: line {other.where.line} also sets "
                    f"`{print_expression(effect.target)}`, and all effects happen at once",
                )
                return

    def _same(self, first: s.Expression, second: s.Expression) -> bool:
        try:
            return first == second or self.names.constant(first) == self.names.constant(second)
        except NotConstant:
            return False
