"""Adds `monitored` and `achieve` to the program compiler."""

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.checker import Checker
from golog_executive.language.printer import print_expression
from golog_executive.monitoring.monitored import Monitored
from golog_executive.monitoring.reasons import ExplainingCompiler
from golog_executive.monitoring.repertoire import Repertoire
from golog_executive.monitoring.strategy import Monitor
from golog_executive.programs.steps import Node
from golog_executive.situation.formulas import Scope


class MonitoringCompiler(ExplainingCompiler):
    def __init__(self, checker: Checker) -> None:
        self.monitor = Monitor()
        # Formulas that explain themselves are slower, so only a domain that plans gets them.
        plans = any(
            isinstance(tree, s.Monitored | d.Handover) or getattr(tree, "keyword", "") == "restore"
            for tree in s.walk(checker.names.declarations)
        )
        super().__init__(checker, explains=plans)

    def statement(self, tree: s.Statement, scope: Scope) -> Node:
        if isinstance(tree, s.Achieve):
            return self._achieve(tree, scope)
        if not isinstance(tree, s.Monitored):
            return super().statement(tree, scope)
        actions = d.only(d.Action, tuple(self.names.invocables.values()))
        usable = [each for each in actions if each.keyword != "event" and not each.maintenance]
        return Monitored(
            where=tree.where,
            body=self.block(tree.where, (*tree.body, s.Test(tree.goal.where, tree.goal)), scope),
            goal=self.goal(tree.goal, scope),
            goal_text=f"`{print_expression(tree.goal)}`",
            cautious=tree.mode != "brave",
            repertoire=Repertoire(self, usable, tree),
            monitor=lambda: self.monitor,
        )

    def _achieve(self, tree: s.Achieve, scope: Scope) -> Node:
        from golog_executive.monitoring.achieve import Achieve

        goal = self.goal(tree.goal, scope)
        means = self.catalogue.means(goal.slots)
        named = self.names.reachable(tree.goal, *(each.tree for each in means.schemas.values()))
        return Achieve(
            where=tree.where,
            goal=goal,
            means=means,
            watched=frozenset({*means.schemas, *named} & self.theory.actions.keys()),
            planner=self.planner,
            trail=self.trail,
        )
