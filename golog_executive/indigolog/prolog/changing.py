"""`assert` and `retract`. Only a directive can use them, since no clause changes after loading."""

from collections.abc import Iterator
from typing import Any

from golog_executive.indigolog.prolog.database import Clause, Database, Predicate
from golog_executive.indigolog.prolog.machine import FAILED, Choices, Goals, Machine
from golog_executive.indigolog.prolog.reader import Places, Sentence
from golog_executive.indigolog.prolog.terms import (
    Key,
    PrologError,
    Term,
    Trail,
    freeze,
    key_of,
    refs_in,
    thaw,
    unified,
    value_of,
)
from golog_executive.indigolog.prolog.texts import wrong
from golog_executive.language.source import Location

CHANGING = {(name, 1) for name in ("assert", "asserta", "assertz", "retract", "retractall")}
_MAX_EFFORT = 5_000_000


class ChangingMachine(Machine):
    """A call goes on with the clauses that there were when it began."""

    def __init__(self, database: Database) -> None:
        super().__init__(database, self._count)
        self._left = _MAX_EFFORT
        # The predicates whose present clauses a call may be going through.
        self._in_use: set[Key | None] = set()

    def _count(self, amount: int, _: Location) -> None:
        self._left -= amount
        if self._left < 0:
            raise PrologError("the directives take too long")

    def _call(self, goal: Term, goals: Any, choices: Choices, trail: Trail) -> Any:
        key, (_, _, places, rest) = key_of(goal), goals
        if key not in CHANGING:
            self._in_use.add(key)
            return super()._call(goal, goals, choices, trail)
        term = value_of(goal[1])
        head, body = term[1:] if key_of(term) == (":-", 2) else (term, True)
        if (changed := key_of(value_of(head))) is None:
            raise wrong(head, "the head of a clause")
        if goal[0] == "retract":
            choices.append((len(trail), self._retract(changed, (head, body), places, rest, trail)))
            return FAILED
        if goal[0] == "retractall":
            pattern, clauses = freeze(head), self.database.clauses(*changed)
            self._replace(changed, [c for c in clauses if unified(c.head, pattern) is None], places)
        else:
            self._assert(changed, freeze(term), places, at_front=goal[0] == "asserta")
        return rest

    def _assert(self, key: Key, term: Term, places: Places, at_front: bool) -> None:
        if key in self._in_use:
            self._replace(key, self.database.clauses(*key), places)
        sentence = Sentence(term, places, tuple(map(repr, refs_in(term))))
        if message := self.database.take_in(sentence, lambda *_: False):
            raise PrologError(message)
        if at_front:
            clauses = self.database.clauses(*key)
            self._replace(key, clauses[-1:] + clauses[:-1], places)

    def _retract(
        self, key: Key, pattern: Term, places: Places, rest: Goals, trail: Trail
    ) -> Iterator[Goals]:
        mark = len(trail)
        for clause in list(self.database.clauses(*key)):
            if trail.unify(thaw((clause.head, clause.body)), pattern):
                others = [each for each in self.database.clauses(*key) if each is not clause]
                self._replace(key, others, places)
                yield rest
            trail.undo(mark)

    def _replace(self, key: Key, clauses: list[Clause], places: Places) -> None:
        self._count(len(clauses), places.start)
        self._in_use.discard(key)
        self.database.predicates[key] = predicate = Predicate()
        for clause in clauses:
            predicate.add(clause)
