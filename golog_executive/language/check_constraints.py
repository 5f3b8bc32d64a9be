"""Checks maintenance constraints, and that maintenance keeps to its own fluents."""

from itertools import combinations
from typing import NamedTuple

from golog_executive.language import allen
from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.allen import Shape, Zone
from golog_executive.language.check_expressions import MAINTENANCE, Scope
from golog_executive.language.check_statements import StatementChecker
from golog_executive.language.names import IDLE, Names, NotConstant
from golog_executive.language.printer import print_expression
from golog_executive.language.source import did_you_mean
from golog_executive.language.types import ANY, BOOL, Type

_SUBJECTS = ("an action", "a durative action", "a kind of action")


class CheckedConstraint(NamedTuple):
    tree: d.Constraint
    # The task actions that it applies to, also by inheritance; none for a formula.
    actions: tuple[d.Action, ...]
    # The variables that the left side binds, and their positions among its arguments.
    variables: dict[str, int]
    other: Shape

    @property
    def zones(self) -> tuple[Zone, Zone]:
        return allen.zones(self.tree.relation, self.other)


def _shape(action: d.Action) -> Shape:
    return Shape.DURATIVE if action.keyword == "durative" else Shape.INSTANT


class ConstraintChecker(StatementChecker):
    def __init__(self, names: Names) -> None:
        super().__init__(names)
        self.constraints: list[CheckedConstraint] = []
        self.epsilon = 3

    def maintenance(self) -> None:
        declarations = self.names.declarations
        for action in d.only(d.Action, declarations):
            self._keeps_to_itself(action)
            self._parents(action)
        for kind in d.only(d.ActionKind, declarations):
            self._parents(kind)
        for index, clause in enumerate(d.only(d.Clause, declarations)):
            assert clause.value is not None
            self.epsilon = self.names.declared_constant(
                clause.value, Type("2..100", (), range(2, 101))
            )
            if index:
                self.report(clause, "`epsilon` is given twice")
        for constraint in d.only(d.Constraint, declarations):
            self._constraint(constraint)
        for first, second in combinations(self.constraints, 2):
            self._together(first, second)

    def _keeps_to_itself(self, action: d.Action) -> None:
        if not action.maintenance:
            return
        if action.keyword == "event":
            self.report(action, "an event is not `maintenance`; it may change any fluent")
        changed = [each.target for each in s.walk(action) if isinstance(each, s.Assign)]
        changed += [target for each in d.only(d.Senses, action.clauses) for target in each.targets]
        declared = s.names_in(tuple(d.only(d.Changes, action.clauses)))
        for target in changed:
            fluent = self.names.values.get(target.name)
            if isinstance(fluent, d.Fluent) and not (fluent.maintenance or fluent.name in declared):
                self.report(
                    target,
                    f"the maintenance action `{action.name}` may not change the task fluent "
                    f"`{target.name}`, on which plans rely; is that a `maintenance fluent`? "
                    f"If not, say `changes {target.name}`",
                )

    def _parents(self, tree: d.Action | d.ActionKind) -> None:
        for parent in tree.parents:
            self.call(parent, {}, "a kind of action")
        if (
            isinstance(tree, d.Action)
            and tree.parents
            and (tree.maintenance or tree.keyword == "event")
        ):
            self.report(tree, "only task actions have kinds")
        elif tree.name in self._ancestors(tree):
            self.report(tree, f"`{tree.name}` is a kind of itself")

    def _ancestors(self, tree: object) -> set[str]:
        found: set[str] = set()
        pending = [tree]
        while pending:
            for parent in getattr(pending.pop(), "parents", ()):
                if parent.name not in found:
                    found.add(parent.name)
                    pending.append(self.names.invocables.get(parent.name))
        return found

    def _names_action(self, tree: s.Expression) -> bool:
        """A misspelt name is taken for an action, the likelier of the two."""
        return isinstance(tree, s.Reference) and (
            tree.name in self.names.invocables
            or tree.name not in {*self.names.values, "running", IDLE}
        )

    def _constraint(self, tree: d.Constraint) -> None:
        problems_before = len(self.names.problems)
        if tree.relation not in allen.ZONES:
            hint = did_you_mean(tree.relation, allen.ZONES) or f"; use {', '.join(allen.ZONES)}"
            self.report(tree, f"unknown relation `{tree.relation}`{hint}")
        actions, variables, scope = self._subject(tree.subject)
        other = Shape.FORMULA
        if not self._names_action(tree.other):
            self.expect(tree.other, BOOL, scope)
        elif isinstance(tree.other, s.Reference):
            action = self.call(tree.other, scope, MAINTENANCE)
            other = _shape(action) if isinstance(action, d.Action) else other
        if tree.guard is not None:
            self.expect(tree.guard, BOOL, scope)
        if tree.limit is not None:
            self.names.declared_constant(tree.limit, Type("a count", (), range(2**31)))
            if tree.relation != "before":
                self.report(tree.limit, "only `before` leaves a choice that `within` can limit")
        if len(self.names.problems) > problems_before:
            return
        for shape in dict.fromkeys(map(_shape, actions)) or [Shape.FORMULA]:
            if reason := allen.why_meaningless(shape, tree.relation, other):
                self.report(
                    tree, f"{shape.value} `{tree.relation}` {other.value} means nothing: {reason}"
                )
                return
        self.constraints.append(CheckedConstraint(tree, actions, variables, other))

    def _subject(self, tree: s.Expression) -> tuple[tuple[d.Action, ...], dict[str, int], Scope]:
        if not isinstance(tree, s.Reference) or not self._names_action(tree):
            self.expect(tree, BOOL, {})
            return (), {}, {}
        target = self.names.invocables.get(tree.name)
        parameters = self.names.parameter_types(target) if target else ()
        variables, scope = {}, {}
        for position, argument in enumerate(tree.arguments):
            known = {*self.names.symbols, *self.names.values, s.WILDCARD}
            if isinstance(argument, s.Reference) and argument.name not in known:
                if argument.name in variables:
                    self.report(argument, f"there are two variables called `{argument.name}`")
                variables[argument.name] = position
                scope[argument.name] = parameters[position] if position < len(parameters) else ANY
            elif not s.is_wildcard(argument):
                self.names.declared_constant(argument, ANY)
        if self.call(tree, scope, *_SUBJECTS, pattern=True) is None:
            return (), variables, scope
        actions = d.only(d.Action, tuple(self.names.invocables.values()))
        members = tuple(a for a in actions if a is target or tree.name in self._ancestors(a))
        if not members:
            self.report(tree, f"no action is declared with `is {tree.name}`")
        return members, variables, scope

    def _together(self, first: CheckedConstraint, second: CheckedConstraint) -> None:
        if first.tree.guard or second.tree.guard or not self._share_subject(first, second):
            return
        one, two = first.tree.other, second.tree.other
        (start, end), (other_start, other_end) = first.zones, second.zones
        apart = end <= other_start or other_end <= start
        if s.Unary(one.where, "not", one) == two or s.Unary(two.where, "not", two) == one:
            if apart and (start, end) != (other_start, other_end):
                return
            reason = f"`{print_expression(one)}` would be true and false at once"
        elif one == two and not apart and (start, end) != (other_start, other_end):
            reason = f"`{print_expression(one)}` would have to take place twice at once"
        else:
            return
        self.report(second.tree, f"this cannot hold together with {first.tree.where}: {reason}")

    def _share_subject(self, first: CheckedConstraint, second: CheckedConstraint) -> bool:
        one, two = first.tree.subject, second.tree.subject
        if not first.actions or not second.actions:
            return one == two
        assert isinstance(one, s.Reference)
        assert isinstance(two, s.Reference)
        for left, right in zip(one.arguments, two.arguments, strict=False):
            try:
                if self.names.constant(left) != self.names.constant(right):
                    return False
            except NotConstant:
                continue
        return bool({each.name for each in first.actions} & {each.name for each in second.actions})
