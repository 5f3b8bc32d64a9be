"""Turns a PDDL action into a `.golog` one."""

from collections.abc import Iterator, Sequence
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.binding import conjuncts
from golog_executive.pddl.expressions import NOWHERE, Expressions, binary, literal


class ActionTranslator:
    def __init__(self, problem: Any, expressions: Expressions) -> None:
        self._build, self._expressions = problem.environment.expression_manager, expressions
        self._of, self._environment = expressions.of, problem.environment

    def action(self, name: str, action: Any, cost: Any) -> d.Action:
        """A cost becomes its time, which is what `achieve` keeps low."""
        is_durative = hasattr(action, "duration")
        try:
            clauses = self._durative(action) if is_durative else self._instantaneous(action, cost)
        except GologError as error:
            raise GologError(f"the action `{action.name}`: {error}") from None
        parameters = tuple(map(self._expressions.variable, action.parameters))
        keyword = "durative" if is_durative else "action"
        return d.Action(NOWHERE, False, keyword, name, parameters, (), tuple(clauses))

    def _instantaneous(self, action: Any, cost: Any) -> list[s.Syntax]:
        takes = [] if cost is None else [d.Timing(NOWHERE, "takes", self._seconds(cost))]
        return [*self._requires(action.preconditions), *takes, *self._effects(action.effects)]

    def _durative(self, action: Any) -> list[s.Syntax]:
        start, end = (
            [
                e
                for when, each in action.effects.items()
                if when.is_from_start() is first
                for e in each
            ]
            for first in (True, False)
        )
        conditions = [
            part if interval.upper.is_from_start() else self._before(start, part)
            for interval, parts in action.conditions.items()
            for part in parts
        ]
        least, most = action.duration.lower, action.duration.upper
        longest = None if least == most else self._seconds(most)
        phases = {"start": start, "success": end}
        return [
            *self._requires(conditions),
            d.Timing(NOWHERE, "takes", self._seconds(least), longest),
            *(d.Section(NOWHERE, k, tuple(self._effects(v))) for k, v in phases.items() if v),
        ]

    def _seconds(self, amount: Any) -> s.Duration:
        return s.Duration(NOWHERE, self._of(amount), "s")

    def _requires(self, conditions: Sequence[Any]) -> list[d.Clause]:
        parts = dict.fromkeys(part for each in conditions for part in conjuncts(self._of(each)))
        return [d.Clause(NOWHERE, "requires", part) for part in parts if part != literal(True)]

    def _before(self, effects: Sequence[Any], condition: Any) -> Any:
        """What has to hold before the effects, for the condition to hold after them."""
        build, earlier = self._build, {}
        for atom in self._environment.free_vars_extractor.get(condition):
            own = [each for each in effects if each.fluent.fluent() == atom.fluent()]
            if own and atom.type.is_bool_type():
                deleted = self._concerns([each for each in own if each.value.is_false()], atom)
                added = self._concerns([each for each in own if each.value.is_true()], atom)
                earlier[atom] = build.Or(added, build.And(atom, build.Not(deleted)))
            elif own:
                earlier[atom] = self._number_after(own, atom)
        return self._substituted(condition, earlier).simplify() if earlier else condition

    def _substituted(self, node: Any, atoms: dict[Any, Any]) -> Any:
        """Also under quantifiers, which the parser's own substitution leaves out."""
        if node in atoms or not node.args:
            return atoms.get(node, node)
        parts = tuple(self._substituted(each, atoms) for each in node.args)
        if node.is_exists() or node.is_forall():
            quantify = self._build.Exists if node.is_exists() else self._build.Forall
            return quantify(parts[0], *node.variables())
        return node if node.is_fluent_exp() else self._build.create_node(node.node_type, parts)

    def _number_after(self, effects: Sequence[Any], term: Any) -> Any:
        (effect, *others), build = effects, self._build
        if others or effect.fluent != term or effect.is_conditional():
            raise GologError(
                f"cannot translate a later condition on {term}, which its start may change"
            )
        if effect.is_assignment():
            return effect.value
        return (build.Plus if effect.is_increase() else build.Minus)(term, effect.value)

    def _concerns(self, effects: Sequence[Any], atom: Any) -> Any:
        """When one of the effects is on this very atom."""
        build, ways = self._build, []
        for effect in effects:
            own = {each: self._renamed(each) for each in effect.forall}
            target, condition = (part.substitute(own) for part in (effect.fluent, effect.condition))
            pairs = [(a, b) for a, b in zip(target.args, atom.args, strict=True) if a != b]
            if all(a.type.is_compatible(b.type) or b.type.is_compatible(a.type) for a, b in pairs):
                way = build.And(condition, *(build.Equals(a, b) for a, b in pairs))
                ways.append(build.Exists(way, *own.values()) if own else way)
        return build.Or(ways).simplify()

    def _renamed(self, variable: Any) -> Any:
        return type(variable)(f"other_{variable.name}", variable.type, self._environment)

    def _effects(self, effects: Sequence[Any]) -> Iterator[s.Statement]:
        changes: dict[Any, list[Any]] = {}
        for effect in effects:
            if not effect.is_assignment() and self._is_summed(effect):
                changes.setdefault(effect.fluent, []).append(effect)
            else:
                yield from self._effect(effect, effects)
        for term, parts in changes.items():
            value = self._of(term)
            for part in parts:
                value = binary("+" if part.is_increase() else "-", (value, self._amount(part)))
            yield self._assignment(term, value)

    def _is_summed(self, effect: Any) -> bool:
        """PDDL adds up changes of one number, where `.golog` would see a conflict."""
        return not any(each.is_variable_exp() for each in effect.fluent.args)

    def _amount(self, effect: Any) -> s.Expression:
        amount, condition = self._of(effect.value), effect.condition
        if effect.forall:
            where = condition if effect.is_conditional() else None
            return s.Quantified(
                NOWHERE, "sum", self._expressions.selection(effect.forall, where), amount
            )
        if effect.is_conditional():
            return s.Conditional(NOWHERE, self._of(condition), amount, literal(0))
        return amount

    def _effect(self, effect: Any, all_effects: Sequence[Any]) -> Iterator[s.Statement]:
        term, value, condition = effect.fluent, self._of(effect.value), effect.condition
        if not effect.is_assignment():
            value = binary("+" if effect.is_increase() else "-", (self._of(term), value))
        elif effect.value.is_false():
            # In PDDL, an atom that is both added and deleted is true.
            same = (each for each in all_effects if each.fluent.fluent() == term.fluent())
            added = self._concerns([each for each in same if each.value.is_true()], term)
            condition = self._build.And(condition, self._build.Not(added)).simplify()
        body = (self._assignment(term, value),)
        if effect.forall and not condition.is_false():
            where = None if condition.is_true() else condition
            yield s.For(NOWHERE, self._expressions.selection(effect.forall, where), body)
        elif condition.is_true():
            yield from body
        elif not condition.is_false():
            yield s.If(NOWHERE, self._of(condition), body, None)

    def _assignment(self, term: Any, value: s.Expression) -> s.Assign:
        target = self._of(term)
        assert isinstance(target, s.Reference)
        return s.Assign(NOWHERE, target, value)
