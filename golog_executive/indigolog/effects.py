"""Progresses the state by the causal laws. For each fluent, the first law that applies wins."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from golog_executive.indigolog.conditions import Conditions, instance_of
from golog_executive.indigolog.fluents import Family
from golog_executive.indigolog.prolog.terms import (
    NIL,
    SPARE,
    Ref,
    Term,
    arguments_of,
    compound,
    freeze,
    is_ground,
    key_of,
    list_of,
    matches,
    most_general,
    replaced,
    split_list,
    unified,
)
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.indigolog.rules import EFFECT, Rule
from golog_executive.indigolog.vocabulary import FLUENT
from golog_executive.language.source import Location
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import Changes, Env, Place, State, changed
from golog_executive.situation.theory import Effect, Shortcut

CALLS_KEPT = 5_000
# A law for more fluents than this lets its condition find them, where that gives the same.
_MAX_TRIED = 4


class Law(NamedTuple):
    """For one action and one fluent."""

    place: Place
    value: Callable[[State], Term | None]
    where: Location


class Laws(NamedTuple):
    particular: tuple[Law, ...]
    # For fluents that are only found when the action happens.
    general: tuple[tuple[Family, Term], ...]

    def have_own_slots(self) -> bool:
        slots = {slot for (slot, arguments, _), *_ in self.particular if not arguments}
        return not self.general and len(slots) == len(self.particular)


class Effects:
    def __init__(self, conditions: Conditions) -> None:
        self._conditions, self._rules = conditions, conditions.rules
        self._families, self._vocabulary = (
            conditions.fluents.families,
            conditions.fluents.vocabulary,
        )
        self._laws_for = lru_cache(CALLS_KEPT, typed=True)(self._particular)

    def of(self, name: str, with_arguments: bool = True) -> tuple[Effect, Shortcut]:
        @lru_cache(CALLS_KEPT, typed=True)
        def laws_of(*arguments: Term) -> tuple[Term, Laws, bool]:
            action = compound(name, arguments if with_arguments else ())
            laws = self._laws(action)
            return action, laws, laws.have_own_slots()

        def effect(arguments: Env, state: State, changes: Changes) -> None:
            action, (particular, general), _ = laws_of(*arguments)
            _apply(particular, state, changes)
            for family, pattern in general:
                self._apply_general(action, family, pattern, state, changes)

        def shortcut(arguments: Env, state: State) -> State:
            _, laws, have_own_slots = laws_of(*arguments)
            if not have_own_slots:
                changes: Changes = {}
                effect(arguments, state, changes)
                return changed(state, changes)
            slots = list(state)
            for place, compute, where in laws.particular:
                if type(value := compute(state)) is int:
                    slots[place[0]] = value
                elif value is not None:
                    slots[place[0]] = _ground(value, where)
            return tuple(slots)

        return effect, shortcut

    def _laws(self, action: Term) -> Laws:
        particular: dict[Term, Family] = {}
        general: dict[Term, Family] = {}
        for rule in self._rules.about(EFFECT, action):
            for pattern in self._targets(rule, action):
                family = self._families.get(key_of(pattern))
                if family is None:
                    continue
                if is_ground(pattern):
                    particular[pattern] = family
                elif family.listed is None or self._finds_its_fluents(action, pattern, family):
                    general[pattern] = family
                else:
                    declared = self._vocabulary.machine.answers((FLUENT, pattern), family.places)
                    particular |= {term: family for _, term in declared}
        laws = (self._particular(action, family, term) for term, family in particular.items())
        return Laws(
            tuple(law for each in laws for law in each),
            tuple((family, pattern) for pattern, family in general.items()),
        )

    def _targets(self, rule: Rule, action: Term) -> Iterator[Term]:
        values: dict[Ref, Term] = {}
        matches(rule.subject[1], action, values)
        fluent = replaced(rule.subject[2], lambda ref: values.get(ref, ref))
        if type(fluent) is not Ref:
            yield fluent
        else:
            yield from (most_general(family.key) for family in self._conditions.fluents.declared)

    def _finds_its_fluents(self, action: Term, pattern: Term, family: Family) -> bool:
        if len(family.listed or ()) <= _MAX_TRIED:
            return False
        query = EFFECT, action, pattern, SPARE
        rules = self._rules.about(EFFECT, action)
        if any(r.clause.body is not True and unified(r.subject, query) for r in rules):
            return False
        for (_, _, fluent, _), body, env in self._rules.effects(query):
            compiled = self._conditions.of(body).compiled_for(env)
            if not compiled or not compiled.pure:
                return False
            found = {env[index] for index in compiled.binds}
            if not all(is_ground(each) or each in found for each in arguments_of(fluent)):
                return False
        return True

    def _particular(self, action: Term, family: Family, term: Term) -> tuple[Law, ...]:
        if not family.declares(arguments_of(term)):
            return ()
        place = family.fluent.place(arguments_of(term))
        return tuple(
            Law(place, self._conditions.of(body).result(env, instance[3]), body.places.start)
            for instance, body, env in self._rules.effects((EFFECT, action, term, Ref(0)))
        )

    def _apply_general(
        self, action: Term, family: Family, pattern: Term, state: State, changes: Changes
    ) -> None:
        stored = family.stored(pattern, state) if family.listed is None else ()
        candidates, blankets = dict.fromkeys(map(family.term, stored)), []
        for instance, body, env in self._rules.effects((EFFECT, action, pattern, SPARE)):
            for solved in self._conditions.of(body).answers(env, state):
                _, _, fluent, value = instance_of(instance, env, solved)
                if is_ground(fluent):
                    candidates[fluent] = None
                else:
                    blankets.append(freeze(("=", fluent, value)))
        for term in candidates:
            _apply(self._laws_for(action, family, term), state, changes)
        if blankets:
            place = family.fluent.place(family.blanket)
            earlier = changes.get(place) or state[family.slot].get(family.blanket, NIL)
            latest: dict[Term, Term] = {}
            for each in (*blankets, *split_list(earlier)[0]):
                latest.setdefault(each[1], each)
            changes[place] = list_of(latest.values())


def _apply(laws: tuple[Law, ...], state: State, changes: Changes) -> None:
    for place, compute, where in laws:
        if place not in changes and (value := compute(state)) is not None:
            changes[place] = value if type(value) is int else _ground(value, where)


def _ground(value: Term, where: Location) -> Term:
    if type(value) is not str and not is_ground(value):
        raise EvaluationError(where, f"the new value {quote(value)} has an unbound variable")
    return value
