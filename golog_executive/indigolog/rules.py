"""Looks up what `proc`, `poss` and the causal laws say about a call.

A clause's program or condition is compiled once, with the clause's variables as its
environment. The look-up runs only the clause's head and body, to find that environment.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import NamedTuple

from golog_executive.indigolog.binders import bound_names, has_unknown_parts
from golog_executive.indigolog.prolog.database import Clause
from golog_executive.indigolog.prolog.memo import Memo
from golog_executive.indigolog.prolog.reader import Places
from golog_executive.indigolog.prolog.terms import (
    NIL,
    Freezing,
    Key,
    Ref,
    Term,
    filled,
    is_ground,
    key_of,
    matches,
    most_general,
    refs_in,
    subterms,
    unified,
)
from golog_executive.indigolog.vocabulary import ACHIEVE, Vocabulary, places_of
from golog_executive.language.source import Problem
from golog_executive.situation.state import Env

BODIES_KEPT = 10_000
EFFECT, COMPUTED = "effect", "computed"
_CAUSES = (("causes_val", 4, None), ("causes_true", 3, True), ("causes_false", 3, False))


@dataclass(eq=False)
class Body:
    """A program or a condition, whose Refs are the first `size` entries of an environment."""

    term: Term
    size: int
    places: Places
    # Finds it again in another process: a rule's number, or a tuple that says what it is.
    name: Term

    @property
    def is_computed(self) -> bool:
        return type(self.name) is tuple and self.name[0] == COMPUTED

    @property
    def rule(self) -> int:
        """The number of the rule that it comes from, or -1."""
        number = self.name[2] if self.is_computed else self.name
        return number if type(number) is int else -1

    @cached_property
    def variables(self) -> frozenset[int]:
        return frozenset(ref.number for ref in refs_in(self.term))

    @cached_property
    def bound_names(self) -> frozenset[Term]:
        return bound_names(self.term)

    @cached_property
    def has_unknown_parts(self) -> bool:
        return has_unknown_parts(self.term)

    def captures(self, values: Iterable[Term]) -> bool:
        """Whether a value is a piece of program or formula that uses a name bound in here."""
        names = self.bound_names
        return bool(names) and any(
            type(part) is str and part in names
            for value in values
            if type(value) is tuple
            for part in subterms(value)
        )


class Rule(NamedTuple):
    # The procedure call, the action, or `effect(Action, Fluent, Value)`.
    subject: Term
    body: Body
    clause: Clause


class Expansion(NamedTuple):
    """A rule that applies. The call's instance and the environment share their variables."""

    instance: Term
    body: Body
    env: Env


class Rules:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self.all: list[Rule] = []
        for kind in ("proc", "poss", EFFECT):
            vocabulary.database.declare((f"${kind}", 4))
        self._by_kind: dict[str, dict[Key | None, list[Rule]]] = {}
        for kind in ("proc", "poss"):
            for clause in vocabulary.clauses(kind, 2):
                self._add(kind, clause.head[1], clause)
        for name, arity, value in _CAUSES:
            for clause in vocabulary.clauses(name, arity):
                effect = EFFECT, *clause.head[1:3], clause.head[3] if value is None else value
                self._add(EFFECT, effect, clause)
        self.computed = lru_cache(BODIES_KEPT)(self._computed)
        self._procedures, self.preconditions, self.effects = map(
            self._memo, ("proc", "poss", EFFECT)
        )
        # The full interpreter takes only the first clause of a procedure that applies.
        self.commits = vocabulary.full_dialect
        # What is wrong with each rule. No task is accepted that can reach such a one.
        self.mistakes: list[list[Problem]] = [[] for _ in self.all]

    def procedures(self, call: Term) -> Iterable[Expansion]:
        expansions = self._procedures(call)
        is_goal = self._vocabulary.has_goals and key_of(call) == ACHIEVE
        return islice(expansions, 1) if self.commits and not is_goal else expansions

    def _memo(self, kind: str) -> Callable[[Term], Iterable[Expansion]]:
        return Memo(partial(self._expand, kind)).get

    def _add(self, kind: str, subject: Term, clause: Clause) -> None:
        number, size = len(self.all), len(clause.variables)
        rule = Rule(subject, Body(clause.head[-1], size, places_of(clause), number), clause)
        self.all.append(rule)
        self._by_kind.setdefault(kind, {}).setdefault(key_of(clause.head[1]), []).append(rule)
        # One predicate per kind, so that the order of clauses and their cuts count as written.
        head = f"${kind}", clause.head[1], subject, number, ("", *map(Ref, range(size)))
        self._vocabulary.database.add(clause._replace(head=head))

    def _candidates(self, kind: str, call: Term) -> list[Rule]:
        by_key = self._by_kind.get(kind, {})
        named, others = by_key.get(key_of(call), []), by_key.get(None)
        return sorted([*named, *others], key=lambda rule: rule.body.rule) if others else named

    def about(self, kind: str, call: Term) -> list[Rule]:
        """The rules whose first argument could match."""
        rules = self._candidates(kind, call)
        if is_ground(call):
            return [rule for rule in rules if matches(rule.clause.head[1], call, {})]
        return [rule for rule in rules if unified(rule.clause.head[1], call) is not None]

    def definition(self, call: Term) -> Body | None:
        """The body of a `proc` that is one fact with a different variable for each argument."""
        rules = self._candidates("proc", call)
        if len(rules) != 1 or rules[0].clause.body is not True or rules[0].body.has_unknown_parts:
            return None
        return rules[0].body if rules[0].subject == most_general(key_of(call) or ("", 0)) else None

    def _computed(self, term: Term, rule: int) -> Body:
        """A body that was put together at run time. Its variables are numbered from 0."""
        places = self.all[rule].body.places if rule >= 0 else self._vocabulary.start
        return Body(term, len(refs_in(term)), places, (COMPUTED, term, rule))

    def built(self, term: Term, within: Body) -> tuple[Body, Env]:
        numbering = Freezing()
        body = self.computed(numbering(term), within.rule)
        return body, tuple(numbering)

    def _expand(self, kind: str, call: Term) -> Iterator[Expansion]:
        # Of an effect, the action and the fluent are given and the value is asked for.
        first, given = (call[1], call[:3]) if kind == EFFECT else (call, call)
        rules = self._candidates(kind, first)
        only_facts = all(each.clause.body is True for each in rules)
        if only_facts and is_ground(given):
            found = _matching_facts(rules, given)
        else:
            found = self._proven(kind, first, call)
        for instance, body, values in found:
            env = tuple([value if i in body.variables else NIL for i, value in enumerate(values)])
            if body.has_unknown_parts or body.captures(env):
                yield Expansion(instance, *self.built(filled(body.term, env), body))
            else:
                yield Expansion(instance, body, env)

    def _proven(self, kind: str, first: Term, call: Term) -> Iterator[Expansion]:
        spare = max((ref.number for ref in refs_in(call)), default=-1) + 1
        goal = f"${kind}", first, call, Ref(spare), Ref(spare + 1)
        vocabulary = self._vocabulary
        for *_, instance, number, values in vocabulary.machine.instances(goal, vocabulary.start):
            yield Expansion(instance, self.all[number].body, values[1:])


def _matching_facts(rules: list[Rule], given: Term) -> Iterator[Expansion]:
    """What the machine would find, at a fraction of the cost."""
    for subject, body, clause in rules:
        values: dict[Ref, Term] = {}
        is_effect = clause.head[0] not in ("proc", "poss")
        if matches(subject[:3] if is_effect else subject, given, values):
            env = tuple([values.get(ref, ref) for ref in map(Ref, range(body.size))])
            yield Expansion((*given, filled(subject[3], env)) if is_effect else given, body, env)
