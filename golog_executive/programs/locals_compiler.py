"""Compiles what is local to a call: its variables, its result, and the exits from its loops."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.source import Location
from golog_executive.language.types import Type
from golog_executive.language.values import Value, show_briefly
from golog_executive.programs import control
from golog_executive.programs.exits import Exit, Exitable, NoResult, Report, Target
from golog_executive.programs.steps import Node
from golog_executive.programs.variables import Let, SetVariable, Var
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.foresight import foresight
from golog_executive.situation.formulas import Scope, position_in, scope_of
from golog_executive.situation.state import Env, Formula, State
from golog_executive.situation.variables import VariableName

if TYPE_CHECKING:
    from golog_executive.programs.compiler import ProgramCompiler

# No name that a program can write.
_RESULT = "the result"


class LocalsCompiler:
    def __init__(self, compiler: ProgramCompiler) -> None:
        self._compiler, self._names = compiler, compiler.names
        # What an exit would leave. A task has no name.
        self._procedure = ""
        self._loops: list[Location] = []
        procedures = d.only(d.Procedure, self._names.declarations)
        self._returning = {each.name for each in procedures if s.exits_in(each.body, "return")}

    def procedure(self, tree: d.Procedure) -> Node:
        self._procedure = tree.name
        body = self._compiler.block(tree.where, tree.body, scope_of(tree))
        self._procedure = ""
        return control.Then(body, NoResult(tree.where, tree.name)) if tree.type else body

    def task(self, where: Location, trees: s.Block) -> Node:
        """Its result is what it returns, or what the procedure does that it calls last."""
        if trees and isinstance(last := trees[-1], s.Invoke):
            variables = {each.variable.name for each in trees if isinstance(each, s.Declare)}
            # After `return`, a name that is also a value's would mean that value.
            if self._names.procedure_with_result(last.call, variables):
                trees = (*trees[:-1], s.Exit(last.where, "return", last.call))
        body, exits = self._compiler.block(where, trees, ()), s.exits_in(trees, "return")
        report = Report(where) if any(each.value for each in exits) else None
        return Exitable(where, Target("return", ""), body, report) if exits else body

    def declaration(self, tree: s.Declare, later: s.Block, scope: Scope) -> Node:
        compiler, where, name = self._compiler, tree.where, tree.variable.name
        type_ = compiler.checker.types_of[id(tree)]

        def declare(value: s.Expression, scope: Scope) -> Node:
            is_checked = tree.keyword == "var" or tree.variable.type
            first = self.typed(value, type_ if is_checked else None, f"`{name}`", scope)
            if tree.keyword == "let":
                body = compiler.block(where, later, (*scope, name))
                return Let(where, first, body, foresight(compiler, value, scope), len(scope))
            variable = VariableName(name)
            variable.type = type_
            body = compiler.block(where, later, (*scope, variable))
            return Var(where, name, first, body, compiler.theory.variables_slot)

        return self._with_value(tree.value, scope, declare)

    def assignment(self, tree: s.Assign, scope: Scope) -> Node:
        where, name = tree.where, tree.target.name

        def assign(value: s.Expression, scope: Scope) -> Node:
            if name in scope and isinstance(held := scope[position_in(scope, name)], VariableName):
                new = self.typed(value, held.type, f"`{name}`", scope)
                return SetVariable(where, position_in(scope, name), new)
            effect = self._compiler.effect([s.Assign(where, tree.target, value)], scope)
            return control.Assign(where, effect)

        return self._with_value(tree.value, scope, assign)

    def exit(self, tree: s.Exit, scope: Scope) -> Node:
        block = self._procedure if tree.keyword == "return" else self._loops[-1]
        target, type_ = Target(tree.keyword, block), self._compiler.checker.types_of.get(id(tree))
        if tree.value is None:
            return Exit(tree.where, target, None)
        return self._with_value(
            tree.value,
            scope,
            lambda value, inner: Exit(tree.where, target, self.typed(value, type_, _RESULT, inner)),
        )

    def loop(
        self, where: Location, around: Callable[[Node], Node], trees: s.Block, scope: Scope
    ) -> Node:
        def exitable(keyword: str, node: Node) -> Node:
            is_left = s.exits_in(trees, keyword)
            return Exitable(where, Target(keyword, where), node) if is_left else node

        self._loops.append(where)
        body = self._compiler.block(where, trees, scope)
        self._loops.pop()
        return exitable("break", around(exitable("continue", body)))

    def dropping_result(self, tree: s.Invoke, call: Node) -> Node:
        name = tree.call.name
        return (
            Exitable(tree.where, Target("return", name), call) if name in self._returning else call
        )

    def _with_value(
        self, tree: s.Expression, scope: Scope, use: Callable[[s.Expression, Scope], Node]
    ) -> Node:
        """If the tree calls a procedure, that runs first."""
        if self._names.procedure_with_result(tree, scope) is None:
            return use(tree, scope)
        assert isinstance(tree, s.Reference)
        call = self._compiler.invoke(s.Invoke(tree.where, None, tree), scope)
        then = use(s.Reference(tree.where, _RESULT, ()), (*scope, _RESULT))
        return Exitable(tree.where, Target("return", tree.name), call, then)

    def typed(self, tree: s.Expression, type_: Type | None, holder: str, scope: Scope) -> Formula:
        compute = self._compiler.formula(tree, scope)
        if type_ is None:
            return compute

        def checked(env: Env, state: State) -> Value:
            if (value := compute(env, state)) not in type_:
                message = f"{holder} has to be {type_}, and cannot be {show_briefly(value)}"
                raise EvaluationError(tree.where, message)
            return value

        return checked


def assigned_variables(trees: s.Block, scope: Scope) -> tuple[int, ...]:
    """Where the scope has those that the trees assign."""
    if not any(isinstance(name, VariableName) for name in scope):
        return ()
    names = {each.target.name for each in s.walk(trees) if isinstance(each, s.Assign)}
    return tuple(
        i for i, name in enumerate(scope) if isinstance(name, VariableName) and name in names
    )
