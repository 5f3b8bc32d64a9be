"""Which clauses a program can come to. A mistake in any other is only a warning."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count

from golog_executive.errors import GologError
from golog_executive.indigolog.actions import PHASES
from golog_executive.indigolog.binders import bound_names
from golog_executive.indigolog.prolog.changing import CHANGING
from golog_executive.indigolog.prolog.database import RANDOM, Clause
from golog_executive.indigolog.prolog.terms import (
    Key,
    Ref,
    Term,
    arguments_of,
    compound,
    key_of,
    most_general,
    subterms,
)
from golog_executive.indigolog.rules import EFFECT, Rule, Rules
from golog_executive.indigolog.vocabulary import Vocabulary, in_order, show_key
from golog_executive.language.source import Problem, ProgramError


class Reach:
    """It goes by the names that a term mentions, so it may find more than a run would."""

    def __init__(self, vocabulary: Vocabulary, rules: Rules) -> None:
        self._vocabulary, self._rules = vocabulary, rules
        self._mistakes = rules.mistakes
        self._numbers = {id(rule.clause): rule.body.rule for rule in rules.all}
        self._next: dict[int, list[Clause]] = {}

    def mistakes_in(self, rule: Rule) -> list[Problem]:
        return self._mistakes[rule.body.rule]

    def check(self, terms: Iterable[Term]) -> None:
        """Raises the mistakes in all that these can come to."""
        if any(self._mistakes):
            named = [clause for term in terms for clause in self._named_in(term)]
            if problems := self._mistakes_from(named):
                raise ProgramError(*in_order(problems))

    def is_sound(self, rule: Rule) -> bool:
        return not any(self._mistakes) or not self._mistakes_from([rule.clause])

    def warnings(self) -> Iterator[Problem]:
        for where, message in (each for mistakes in self._mistakes for each in mistakes):
            yield Problem(where, f"{message} (a task that can reach this is refused)")
        vocabulary = self._vocabulary
        never_run = (
            c.body for c in vocabulary.written if key_of(c.head) not in vocabulary.run_at_load
        )
        changed = {
            key_of(t[1]) for body in never_run for t in subterms(body) if key_of(t) in CHANGING
        }
        for clause in self._reached([rule.clause for rule in self._rules.all]):
            for term in subterms(
                ("", clause.head[-1] if self._is_rule(clause) else 0, clause.body)
            ):
                key = key_of(term)
                if not key or not clause.places or vocabulary.owns(key):
                    continue
                if key in RANDOM and key not in vocabulary.database.predicates:
                    message = "gives the same result whenever its arguments are the same"
                    yield Problem(clause.places.of(term), f"{show_key(key)} {message}")
                elif key in changed:
                    message = (
                        "keeps the clauses that it has now: `assert` and `retract` only run at load"
                    )
                    yield Problem(clause.places.of(term), f"{show_key(key)} {message}")

    def _is_rule(self, clause: Clause) -> bool:
        return id(clause) in self._numbers

    def _mistakes_from(self, clauses: list[Clause]) -> list[Problem]:
        rules = filter(self._is_rule, self._reached(clauses))
        return [each for clause in rules for each in self._mistakes[self._numbers[id(clause)]]]

    def _reached(self, clauses: list[Clause]) -> Iterator[Clause]:
        pending, seen = clauses[::-1], set()
        while pending:
            if id(clause := pending.pop()) in seen:
                continue
            seen.add(id(clause))
            yield clause
            if id(clause) not in self._next:
                self._next[id(clause)] = [*self._named_in(("", *self._parts(clause), clause.body))]
            pending += self._next[id(clause)]

    def _parts(self, clause: Clause) -> Iterable[Term]:
        if not self._is_rule(clause):
            return arguments_of(clause.head)
        if clause.body is not True and clause.head[1] == "main":
            # As in `proc(main, control(N)) :- controller(N)`, which does not reach every `control`.
            with suppress(GologError):
                return [head[-1] for head in self._vocabulary.instances(clause)]
        return [clause.head[-1]]

    def _named_in(self, whole: Term) -> Iterator[Clause]:
        vocabulary, bound = self._vocabulary, bound_names(whole)
        keys: dict[Key, None] = {}
        for term in subterms(whole):
            if key := key_of(term):
                keys[key] = None
            if key in vocabulary.procedures:
                call = _opened(term, bound, count())
                yield from (rule.clause for rule in self._rules.about("proc", call))
        for name, arity in keys:
            # A launcher's predicate `main` has nothing to do with the procedure.
            if (name, arity) not in vocabulary.procedures:
                yield from (c for c in vocabulary.clauses(name, arity) if not self._is_rule(c))
            for key in ((prefix + name, arity) for prefix in ("", *PHASES)):
                if key in vocabulary.actions or key in vocabulary.events:
                    for kind in ("poss", EFFECT):
                        yield from (r.clause for r in self._rules.about(kind, most_general(key)))


def _opened(call: Term, bound: frozenset[Term], numbers: Iterator[int]) -> Term:
    """With a variable of its own for each argument that is only known at run time."""
    arguments = (
        Ref(next(numbers))
        if any(type(part) is Ref or part in bound for part in subterms(each))
        else each
        for each in arguments_of(call)
    )
    return compound(call[0], arguments) if type(call) is tuple else call
