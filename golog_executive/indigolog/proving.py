"""Proves any condition, by unification. This is what a condition means; `closures` is faster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol

from golog_executive.indigolog import forms
from golog_executive.indigolog.fluents import Family, Fluents
from golog_executive.indigolog.prolog.machine import GoalError
from golog_executive.indigolog.prolog.reader import Places
from golog_executive.indigolog.prolog.terms import (
    PrologError,
    Ref,
    Term,
    Thawing,
    Trail,
    Var,
    arguments_of,
    filled,
    freeze,
    is_ground,
    key_of,
    most_general,
    replaced,
    subterms,
    thaw,
    value_of,
)
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.indigolog.rules import Body, Rules
from golog_executive.indigolog.vocabulary import FLUENT
from golog_executive.situation.state import Env, State

# Stands for the variable of `all` while a fluent that has it as an argument is looked for.
_WANTED = "$wanted"
_MAX_DEFINITIONS = 8


class Normalised(Protocol):
    body: Body
    form: Term
    # With the variables of its quantifiers.
    size: int


class Proof:
    """One evaluation. Its generators yield while a solution is bound, and undo it afterwards."""

    def __init__(
        self, fluents: Fluents, rules: Rules, condition: Callable[[Body], Normalised], state: State
    ) -> None:
        self._fluents, self._rules, self._condition, self._state = fluents, rules, condition, state
        self._machine, self._spend = fluents.vocabulary.machine, fluents.vocabulary.effort.spend
        self._trail = Trail()

    def answers(self, condition: Normalised, env: Env) -> Iterator[Env]:
        live = thaw(env)
        try:
            for _ in self._body(condition.body, condition.form, live):
                yield freeze(live)
        except PrologError as error:
            raise GoalError(condition.body.places.start, str(error)) from None

    def values(self, term: Term) -> Iterator[Term]:
        """A frozen term with its fluents replaced by their values."""
        return map(freeze, self._evaluated(thaw(term)))

    def _body(self, body: Body, form: Term, env: Env) -> Iterator[None]:
        return self._prove(form, Thawing(zip(map(Ref, range(len(env))), env, strict=True)), body)

    def _prove(self, form: Term, live: Thawing, body: Body) -> Iterator[None]:
        kind = form[0]
        if kind == forms.AND:
            for _ in self._prove(form[1], live, body):
                yield from self._prove(form[2], live, body)
        elif kind == forms.OR:
            yield from self._prove(form[1], live, body)
            yield from self._prove(form[2], live, body)
        elif kind == forms.NOT:
            mark = len(self._trail)
            proven = any(True for _ in self._prove(form[1], live, body))
            self._trail.undo(mark)
            if not proven:
                yield None
        elif kind == forms.SOME:
            yield from self._prove(form[2], live, body)
        elif kind == forms.GOAL:
            for goal in self._evaluated(live(form[1])):
                yield from self._machine.solve(goal, self._trail, body.places)
        elif kind == forms.PROCEDURE:
            for inner, env in self._expansions(live(form[1]), body.places):
                yield from self._body(inner, self._condition(inner).form, env)
        elif kind == forms.RANGE:
            yield from self._range(live(form[1]), live(form[2]), body.places)
        else:
            yield from self._later(live(form[1]), body)

    def _later(self, term: Term, body: Body) -> Iterator[None]:
        if type(value_of(term)) is Var:
            raise GoalError(body.places.start, "a variable without a value is used as a condition")
        self._spend(1, body.places.start)
        inner, variables = self._rules.built(term, body)
        return self._body(inner, self._condition(inner).form, variables)

    def _unifying(self, left: Term, right: Term) -> Iterator[None]:
        mark = len(self._trail)
        if self._trail.unify(left, right):
            yield None
        self._trail.undo(mark)

    def _expansions(self, call: Term, places: Places) -> Iterator[tuple[Body, Env]]:
        self._spend(1, places.of(call))
        for instance, body, env in self._rules.procedures(freeze(call)):
            live = Thawing()
            for _ in self._unifying(call, live(instance)):
                yield body, live(env)

    def _evaluated(self, term: Term) -> Iterator[Term]:
        """Reads the fluents in a term. An unbound argument takes each declared value."""
        term = value_of(term)
        family = self._fluents.families.get(key_of(term))
        if type(term) is not tuple:
            yield from self._read(family, term) if family else (term,)
        elif family and self._reads_as_written(family, term):
            yield from self._read(family, term)
        elif not self._mentions_fluents(term):
            yield term
        else:
            for arguments in self._evaluated_each(term[1:]):
                whole = term[0], *arguments
                yield from self._read(family, whole) if family else (whole,)

    def _evaluated_each(self, terms: tuple[Term, ...]) -> Iterator[tuple[Term, ...]]:
        for first in self._evaluated(terms[0]):
            for others in self._evaluated_each(terms[1:]) if terms[1:] else [()]:
                yield first, *others

    def _mentions_fluents(self, term: Term) -> bool:
        pending, families = [term], self._fluents.families
        for each in map(value_of, pending):
            if type(each) is tuple:
                pending += each[1:]
            if key_of(each) in families:
                return True
        self._spend(len(pending) // 100, self._fluents.vocabulary.start.start)
        return False

    def _reads_as_written(self, family: Family, term: Term) -> bool:
        return family.names_fluents and self._machine.holds((FLUENT, freeze(term)), family.places)

    def _read(self, family: Family, term: Term) -> Iterator[Term]:
        frozen = freeze(term)
        self._spend(1, family.places.start)
        if not is_ground(frozen):
            for entry in family.entries(frozen, self._state):
                instance, value = thaw(entry)
                self._spend(1, family.places.start)
                for _ in self._unifying(term, instance):
                    yield value
        elif not family.declares(arguments_of(frozen)):
            yield term
        elif (value := family.value(self._state, arguments_of(frozen))) is not None:
            yield value

    def _range(self, variable: Term, term: Term, places: Places) -> Iterator[None]:
        if type(variable := value_of(variable)) is not Var:
            yield None
            return
        marked = freeze(replaced(term, lambda each: _WANTED if each is variable else each))
        for family, position in self._fluents_in(marked, depth=0):
            pattern = most_general(family.key)
            if family.listed is None:
                found = [each for each, _ in family.entries(pattern, self._state)]
            else:
                found = [each for _, each in self._machine.answers((FLUENT, pattern), places)]
            for value in dict.fromkeys(each[position] for each in found if is_ground(each)):
                yield from self._unifying(variable, value)
            return
        problem = f"nothing gives the variable of `all` its values in {quote(term)}"
        raise GoalError(places.of("all"), f"{problem}; write all(x, impl(sort(x), ...))")

    def _fluents_in(self, term: Term, depth: int) -> Iterator[tuple[Family, int]]:
        """Those with the wanted variable as an argument, also inside defined conditions."""
        for each in subterms(term):
            if _WANTED not in arguments_of(each):
                continue
            if family := self._fluents.families.get(key_of(each)):
                yield family, each.index(_WANTED)
            elif key_of(each) in self._fluents.vocabulary.procedures and depth < _MAX_DEFINITIONS:
                for _, body, env in self._rules.procedures(each):
                    yield from self._fluents_in(filled(body.term, env), depth + 1)
