"""Brings conditions into a normal form, and checks the names in them.

A form is a tuple: (AND, a, b), (OR, a, b), (NOT, a), (SOME, ref, a), (PROCEDURE, call),
(GOAL, term), (LATER, term) for one that is only known at run time, or (RANGE, ref, term),
which gives a variable the values for which a fluent in the term is declared.
"""

from golog_executive.indigolog.binders import renamed, variables_of
from golog_executive.indigolog.fluents import Fluents
from golog_executive.indigolog.prolog.arithmetic import COMPARISONS, FUNCTIONS
from golog_executive.indigolog.prolog.database import goals_in
from golog_executive.indigolog.prolog.reader import Places
from golog_executive.indigolog.prolog.terms import Key, Ref, Term, key_of, refs_in, subterms
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.indigolog.vocabulary import error, unknown
from golog_executive.language.source import did_you_mean

AND, OR, NOT, SOME = "and", "or", "neg", "some"
PROCEDURE, GOAL, LATER, RANGE = "procedure", "goal", "later", "range"

_CORE = {("and", 2), ("or", 2), ("neg", 1), ("some", 2)}
CONNECTIVES: set[Key] = _CORE | {("some", 3), ("all", 2), ("all", 3), ("impl", 2)}
_UNSUPPORTED = {("kwhether", 1)}


def check_bound_name(name: Term, binder: Term, places: Places) -> None:
    if type(name) not in (str, Ref):
        raise error(places.of(binder), f"`{binder[0]}` binds a name such as `x`, not {quote(name)}")


class Normaliser:
    """Numbers the variables of quantifiers on from `size`."""

    def __init__(self, fluents: Fluents, places: Places, size: int) -> None:
        self._fluents, self._vocabulary = fluents, fluents.vocabulary
        self._places, self.size = places, size

    def form(self, term: Term) -> Term:
        key = key_of(term)
        if type(term) is Ref:
            return LATER, term
        if not self._is_connective(key):
            return self._atomic(term, key)
        if term[0] in (AND, OR, NOT):
            return term[0], *map(self.form, term[1:])
        if term[0] == "impl":
            return OR, (NOT, self.form(term[1])), self.form(term[2])
        if term[0] == SOME:
            return self._quantified(term, ())
        return NOT, self._quantified(term, ())

    def _is_connective(self, key: Key | None) -> bool:
        return key in _CORE or (key in CONNECTIVES and not self._vocabulary.owns(key))

    def _quantified(self, term: Term, universal: tuple[Ref, ...]) -> Term:
        """For `all`, the form that finds a counterexample."""
        body, sorts = term[-1], []
        for name, sort in variables_of(term):
            check_bound_name(name, term, self._places)
            ref, self.size = Ref(self.size), self.size + 1
            body = renamed(body, name, ref)
            sorts.append((ref, sort))
        refs = (*universal, *(ref for ref, _ in sorts))
        form = self.form(body) if term[0] == SOME else self._refutation(body, refs, body)
        for ref, sort in reversed(sorts):
            form = SOME, ref, form if sort is None else (AND, (GOAL, ("domain", ref, sort)), form)
        return form

    def _refutation(self, term: Term, universal: tuple[Ref, ...], whole: Term) -> Term:
        """Like `neg`, but it lets the condition bind the variables of `all`."""
        name = term[0] if self._is_connective(key_of(term)) else ""
        if name == NOT:
            return self.form(term[1])
        if name == "impl":
            return AND, self.form(term[1]), self._refutation(term[2], universal, whole)
        if name in (AND, OR):
            dual = OR if name == AND else AND
            return dual, *(self._refutation(each, universal, whole) for each in term[1:])
        if name == "all":
            return self._quantified(term, universal)
        form: Term = NOT, self.form(term)
        for ref in reversed([each for each in refs_in(term) if each in universal]):
            form = AND, (RANGE, ref, whole), form
        return form

    def _atomic(self, term: Term, key: Key | None) -> Term:
        vocabulary, where = self._vocabulary, self._places.of(term)
        if key in vocabulary.procedures:
            return PROCEDURE, term
        if key is None:
            raise error(where, f"{quote(term)} is not a condition")
        if key in self._fluents.families:
            return GOAL, term
        if key == ("know", 1) and not vocabulary.database.defines(key):
            return self.form((SOME, "$value", ("=", term[1], "$value")))
        if not vocabulary.database.defines(key):
            known = [*vocabulary.fluents, *vocabulary.procedures, *CONNECTIVES]
            message = unknown("condition", key, [*known, *vocabulary.database.predicates])
            if key in _UNSUPPORTED:
                message = f"the condition `{key[0]}/{key[1]}` is not supported"
            elif key in vocabulary.actions:
                message = f"{quote(term)} is an action, not a condition"
            elif not did_you_mean(key[0], (name for name, _ in known)):
                message = vocabulary.unknown_predicate(key)
            raise error(where, message)
        goals = list(goals_in(term))
        for goal in goals:
            if key_of(goal) not in self._fluents.families:
                self._check_operands(goal)
                if len(goals) == 1 or not self._fluents.mentioned_in(goal):
                    vocabulary.check_goals(goal, self._places)
        return GOAL, term

    def _check_operands(self, goal: Term) -> None:
        """Finds what can only be a misspelt fluent."""
        key, families = key_of(goal), self._fluents.families
        if key == ("is", 2):
            self._check_number(goal[2])
        elif key and key[0] in COMPARISONS and key[1] == 2:
            self._check_number(goal[1])
            self._check_number(goal[2])
        elif key in (("=", 2), ("\\=", 2)) and not any(type(t) is Ref for t in goal[1:]):
            keys = [key_of(side) for side in goal[1:]]
            if keys[0] != keys[1] and not any(each in families for each in keys):
                for side in filter(None, keys):
                    if did_you_mean(side[0], (name for name, _ in self._vocabulary.fluents)):
                        self._check_declared(side)

    def _check_declared(self, key: Key) -> None:
        """A name that the file also uses elsewhere is a value, whatever it resembles."""
        uses = (
            term
            for clause in self._vocabulary.written
            if clause.places is not self._places
            for term in subterms((":-", clause.head, clause.body))
        )
        if not any(key_of(term) == key for term in uses):
            raise error(self._places.of(key[0]), unknown("fluent", key, self._vocabulary.fluents))

    def _check_number(self, term: Term) -> None:
        key = key_of(term)
        if key is None or key in self._fluents.families:
            return
        if key not in FUNCTIONS:
            known = [*self._vocabulary.fluents, *(each for each in FUNCTIONS if each[1])]
            raise error(self._places.of(term), unknown("fluent or function", key, known))
        for operand in term[1:] if type(term) is tuple else ():
            self._check_number(operand)
