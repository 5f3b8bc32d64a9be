"""Checks programs and effects."""

from collections.abc import Iterable

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.check_expressions import Assignable, ExpressionChecker, Scope
from golog_executive.language.constants import NotConstant
from golog_executive.language.names import VALUE_WORDS
from golog_executive.language.printer import print_expression
from golog_executive.language.source import Problem
from golog_executive.language.types import ANY, BOOL, INT, NONE, NOTHING, REAL, STRING, Type

RUNNABLE = ("an action", "a durative action", "a procedure")
PRIORITY = Type("a 32-bit whole number", listed=range(-(2**31), 2**31))
TRIES = Type("a whole number from 1 up", listed=range(1, 2**31))


class StatementChecker(ExpressionChecker):
    # What the block that is being checked may leave: the type of its procedure's result (NONE
    # without one, None outside a procedure), and whether it is in a loop.
    _result: Type | None = None
    _in_loop = _in_effects = False

    def effects(self, trees: Iterable[s.Statement], scope: Scope) -> None:
        self._in_effects = True
        try:
            self.block(trees, scope)
        finally:
            self._in_effects = False

    def body(self, trees: s.Block, scope: Scope, result: Type) -> None:
        """Of a procedure or a task."""
        self._result = result
        try:
            self.block(trees, scope)
        finally:
            self._result, self._in_loop = None, False
            self.local_names.clear()

    def block(self, trees: Iterable[s.Statement], scope: Scope) -> None:
        for tree in trees:
            if isinstance(tree, s.Declare):
                scope = {**scope, tree.variable.name: self._declared(tree, scope)}
            else:
                self._statement(tree, scope)

    def _loop(self, trees: s.Block, scope: Scope) -> None:
        outer, self._in_loop = self._in_loop, True
        self.block(trees, scope)
        self._in_loop = outer

    def _declared(self, tree: s.Declare, scope: Scope) -> Type:
        name, written = tree.variable.name, tree.variable.type
        if name in scope:
            hint = f"write `{name} := …`" if isinstance(scope[name], Assignable) else "rename one"
            self.report(tree.variable, f"`{name}` is a variable already; {hint}")
        elif name in VALUE_WORDS:
            self.report(tree.variable, f"`{name}` is a keyword here; choose another name")
        type_ = self.names.declared_type(written)
        actual = self._value(tree.value, type_, scope)
        if written is None and tree.keyword == "let":
            type_ = actual
        elif written is None:
            type_ = self.names.of_variable(actual)
            if type_ is NONE or type_.element is NOTHING:
                example = "place or none" if type_ is NONE else "list of int"
                self.report(tree, f"say what `{name}` can hold, as in `var {name}: {example} = …`")
                type_ = ANY
        self.types_of[id(tree)] = type_
        self.local_names.add(name)
        if tree.keyword == "let":
            return type_
        self.variable_names.add(name)
        return Assignable(type_)

    def _value(self, tree: s.Expression, expected: Type, scope: Scope) -> Type:
        """Where it may also be the result of a procedure."""
        procedure = self.names.procedure_with_result(tree, scope)
        if procedure is None or self._in_effects:
            return self.expect(tree, expected, scope)
        assert isinstance(tree, s.Reference)
        self.call(tree, scope, "a procedure")
        return self.fit(tree, self.names.declared_type(procedure.type), expected)

    def _exit(self, tree: s.Exit, scope: Scope) -> None:
        result = self._result
        if tree.keyword != "return":
            if not self._in_loop:
                self.report(
                    tree, f"`{tree.keyword}` is only for loops; `return` leaves a procedure"
                )
        elif result is None:
            self.report(tree, "`return` is only for procedures and tasks")
        elif tree.value is None:
            if result not in (NONE, ANY):
                self.report(tree, f"this procedure has a result; `return` a value of {result}")
        elif result is NONE:
            self.type_of(tree.value, scope)
            self.report(tree, "give the procedure a result's type, as in `proc f(…): int { … }`")
        else:
            self._value(tree.value, result, scope)
            self.types_of[id(tree)] = result

    def _assign(self, tree: s.Assign, scope: Scope) -> None:
        name, expected = tree.target.name, self.target(tree.target, scope)
        problems, before = self.names.problems, len(self.names.problems)
        self._value(tree.value, expected, scope)
        if name in scope and expected is INT and problems[before:]:
            where, message = problems[-1]
            hint = f"; declare it as `var {name}: real`" if message.endswith("type real") else ""
            problems[-1] = Problem(where, message + hint)

    def _statement(self, tree: s.Statement, scope: Scope) -> None:
        match tree:
            case s.Invoke(_, None, call):
                self.call(call, scope, *RUNNABLE)
            case s.Invoke(_, verb, call):
                self.call(call, scope, "a durative action", pattern=verb != "start")
            case s.Assign():
                self._assign(tree, scope)
            case s.Exit():
                self._exit(tree, scope)
            case s.Retry(_, tries, pause, body):
                self.expect(tries, TRIES, scope)
                if pause is not None:
                    self.duration(pause, scope)
                self.block(body, scope)
            case s.Test(_, condition) | s.SleepUntil(_, condition) | s.Achieve(_, condition):
                self.expect(condition, BOOL, scope)
            case s.If(_, condition, then, otherwise):
                self.expect(condition, BOOL, scope)
                self.block(then, scope)
                self.block(otherwise or (), scope)
            case s.While(_, condition, body):
                self.expect(condition, BOOL, scope)
                self._loop(body, scope)
            case s.Guarded(_, condition, body) | s.Monitored(_, _, condition, body):
                self.expect(condition, BOOL, scope)
                self.block(body, scope)
            case s.For(_, selection, body) | s.Whenever(_, selection, body):
                self._loop(body, self.select(selection, scope))
            case s.Pick(_, selection, cost, body):
                self._costed(cost, body, self.select(selection, scope))
            case s.Search(_, cost, body):
                self._costed(cost, body, scope)
            case s.Branches(_, _, branches):
                for branch in branches:
                    self.block(branch, scope)
            case s.Enclosed(_, _, body):
                (self._loop if s.is_loop(tree) else self.block)(body, scope)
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
        problems, before = self.names.problems, len(self.names.problems)
        type_ = self.type_of(tree, scope)
        declaration = self.names.values.get(tree.name)
        if isinstance(scope.get(tree.name), Assignable):
            return type_
        if (
            problems[before:] == [(tree.where, f"unknown name `{tree.name}`")]
            and not self._in_effects
        ):
            hint = f"declare it with `var {tree.name} = …`, or as a fluent"
            problems[-1] = Problem(tree.where, f"{problems[-1].message}; {hint}")
        if tree.name in scope:
            what = "a variable that keeps its value"
        elif isinstance(declaration, d.Fluent) and declaration.keyword != "given":
            return type_
        elif declaration is not None:
            what = "a `given`" if isinstance(declaration, d.Fluent) else "a `define`"
        elif type_ is not ANY:
            what = "not a fluent"
        else:
            return ANY
        can = "a fluent or a `var`" if tree.name in scope and not self._in_effects else "a fluent"
        self.report(tree, f"`{tree.name}` is {what}; only {can} can change")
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


def may_reach_end(block: s.Block) -> bool:
    """False where it is plain that every way through the block leaves it before its end."""
    return all(map(_may_go_on, block))


def _may_go_on(tree: s.Statement) -> bool:
    match tree:
        case s.Exit() | s.Fail():
            return False
        case s.While(_, s.Literal(_, True), body) | s.Enclosed(_, "forever", body):
            return bool(s.exits_in(body, "break"))
        case s.If(_, _, first, second) | s.Try(_, first, _, second):
            return may_reach_end(first) or may_reach_end(second or ())
        case s.Branches(_, keyword, branches):
            return (any if keyword == "either" else all)(map(may_reach_end, branches))
    return s.is_loop(tree) or may_reach_end(getattr(tree, "body", ()))
