"""Gives the program compiler what planning needs. Little of that is loaded until a domain plans."""

from __future__ import annotations

import os
from functools import cached_property
from typing import TYPE_CHECKING

from golog_executive.errors import GologError
from golog_executive.language import syntax as s
from golog_executive.language.binding import Binding
from golog_executive.programs.compiler import ProgramCompiler
from golog_executive.situation.formulas import Scope, Values

if TYPE_CHECKING:
    from golog_executive.planning.goals import Goal
    from golog_executive.planning.means import Catalogue
    from golog_executive.planning.problem import Planner


class PlanningCompiler(ProgramCompiler):
    # By every `achieve` so far. Searches that look through one count that against their budgets.
    slices_planned = 0

    @cached_property
    def catalogue(self) -> Catalogue:
        from golog_executive.planning.means import Catalogue

        return Catalogue(self)

    @cached_property
    def planner(self) -> Planner:
        name = os.environ.get("GOLOG_PLANNER") or "built-in"
        if name == "fast-downward":
            from golog_executive.planning.fast_downward import FastDownward

            return FastDownward()
        if name != "built-in":
            raise GologError(f"GOLOG_PLANNER is `built-in` or `fast-downward`, not `{name}`")
        from golog_executive.planning.builtin import BuiltInPlanner

        return BuiltInPlanner()

    def goal(self, tree: s.Expression, scope: Scope = ()) -> Goal:
        from golog_executive.planning.goals import Goal

        return Goal(self.catalogue, tree, scope)

    def candidates(self, binding: Binding, scope: Scope) -> Values:
        return self._candidates(binding, scope)
