"""The clauses of a file."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from golog_executive.indigolog.prolog.builtins import RELATIONS, TESTS
from golog_executive.indigolog.prolog.operators import SHAPES, STANDARD, Operators
from golog_executive.indigolog.prolog.reader import Places, Reader, Sentence
from golog_executive.indigolog.prolog.terms import (
    NIL,
    Key,
    Ref,
    Term,
    Var,
    arguments_of,
    is_ground,
    key_of,
    split_list,
    subterms,
    value_of,
)
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.language.source import Problem, ProgramError, Source

# For the predicates that the machine itself runs: the arguments that are goals.
CONTROL: dict[Key, tuple[int, ...]] = {
    ("!", 0): (),
    (",", 2): (1, 2),
    (";", 2): (1, 2),
    ("->", 2): (1, 2),
    ("*->", 2): (1, 2),
    ("\\+", 1): (1,),
    ("findall", 3): (2,),
    ("call", 1): (1,),
    **{("call", arity): () for arity in range(2, 9)},
}
_GOAL_ARGUMENTS = CONTROL | {
    **dict.fromkeys((("not", 1), ("once", 1), ("ignore", 1)), (1,)),
    ("forall", 2): (1, 2),
    ("catch", 3): (1,),
    **dict.fromkeys((("findall", 4), ("bagof", 3), ("setof", 3), ("aggregate_all", 3)), (2,)),
    ("^", 2): (2,),
}
RANDOM = {
    *(("random", 1), ("random", 3), ("random_between", 3), ("random_member", 2)),
    *(("random_permutation", 2), ("shuffle", 2), ("rdomain", 2)),
}
_DECLARING = {("dynamic", 1), ("discontiguous", 1), ("multifile", 1)}
# Only a few of the built-ins are closed to a file's own clauses, as in SWI-Prolog.
_RESERVED = {*CONTROL, *(key for key in TESTS if key[0] in STANDARD.infix), ("true", 0)}

# Carries out a directive, and tells whether it is supported.
Obey = Callable[[Term, Sentence], bool]


class Clause(NamedTuple):
    head: Term
    body: Term
    places: Places | None
    variables: tuple[str, ...]


class Predicate:
    """Its clauses in order, indexed by their first argument."""

    def __init__(self) -> None:
        self.clauses: list[Clause] = []
        self._general: list[Clause] = []
        self._by_first: dict[Term, list[Clause]] = {}

    def add(self, clause: Clause) -> None:
        self.clauses.append(clause)
        first = _first_argument(clause.head)
        if first is None:
            for clauses in (self._general, *self._by_first.values()):
                clauses.append(clause)
        elif first in self._by_first:
            self._by_first[first].append(clause)
        else:
            self._by_first[first] = [*self._general, clause]

    def candidates(self, goal: Term) -> Sequence[Clause]:
        first = _first_argument(goal)
        return self.clauses if first is None else self._by_first.get(first, self._general)


def _first_argument(term: Term) -> Term:
    first = value_of(term[1]) if type(term) is tuple else Var()
    if type(first) is tuple:
        return first[0], len(first)
    return None if type(first) in (Var, Ref) else first


class Database:
    def __init__(self) -> None:
        self.predicates: dict[Key, Predicate] = {}
        self.operators = Operators()

    def consult(self, source: Source, obey: Obey | None = None) -> None:
        problems: list[Problem] = []
        try:
            for sentence in Reader(source, self.operators).clauses(problems):
                message = self.take_in(sentence, obey or (lambda term, _: self.obey(term)))
                if message:
                    problems.append(Problem(sentence.places.start, message))
        except ProgramError as error:
            problems += error.problems
        if problems:
            raise ProgramError(*problems)

    def take_in(self, sentence: Sentence, obey: Obey) -> str:
        """Returns what is wrong with it, if anything."""
        term = sentence.term
        if key_of(term) in ((":-", 1), ("?-", 1)):
            is_obeyed = obey(term[1], sentence)
            return "" if is_obeyed else f"the directive {quote(term[1])} is not supported"
        head, body = term[1:] if key_of(term) == (":-", 2) else (term, True)
        if key_of(head) == (":", 2) and head[1] == "user":
            head = head[2]
        key = key_of(head)
        if key in (("-->", 2), ("=>", 2), (":", 2)):
            return f"clauses with `{head[0]}` are not supported"
        if key is None or key in _RESERVED:
            return f"a clause cannot define {quote(head)}"
        self.add(Clause(head, body, sentence.places, sentence.variables))
        return ""

    def obey(self, directive: Term) -> bool:
        """Of the directives that concern the clauses alone."""
        key = key_of(directive)
        if key in _DECLARING:
            for term in subterms(directive):
                if key_of(term) == ("/", 2) and tuple(map(type, term[1:])) == (str, int):
                    self.declare(term[1:])
            return True
        if key == ("op", 3) and type(directive[1]) is int and directive[2] in SHAPES:
            names, tail = split_list(directive[3])
            for name in names if tail == NIL else [tail]:
                self.operators.define(directive[1], directive[2], name)
            return is_ground(directive)
        return key == ("style_check", 1)

    def declare(self, key: Key) -> Predicate:
        if key not in self.predicates:
            self.predicates[key] = Predicate()
        return self.predicates[key]

    def add(self, clause: Clause) -> None:
        self.declare(key_of(clause.head) or ("", 0)).add(clause)

    def clauses(self, name: str, arity: int) -> list[Clause]:
        predicate = self.predicates.get((name, arity))
        return predicate.clauses if predicate else []

    def predicate(self, key: Key) -> Predicate | None:
        """The file's own, or else the library's."""
        if (own := self.predicates.get(key)) or key[0] not in _library():
            return own
        return _from_library(key[0]).get(key)

    def defines(self, key: Key) -> bool:
        return key in CONTROL or key in TESTS or key in RELATIONS or bool(self.predicate(key))


def goals_in(body: Term) -> Iterator[Term]:
    """The goals that a clause's body calls, as far as they are written out."""
    pending = [body]
    while pending:
        goal = pending.pop()
        if type(goal) is not Ref:
            yield goal
            positions = _GOAL_ARGUMENTS.get(key_of(goal) or ("", 0), ())
            pending += [arguments_of(goal)[position - 1] for position in reversed(positions)]


@cache
def _library() -> dict[str, str]:
    """The text of each name's clauses. Reading them all would take a fifth of a short run."""
    text, clauses = Path(__file__).with_name("library.pl").read_text("utf-8"), dict[str, str]()
    for found in re.finditer(r"^'?([^%\s'(]+).*\n( .*\n)*", text, re.MULTILINE):
        clauses[found[1]] = clauses.get(found[1], "") + found[0]
    return clauses


@cache
def _from_library(name: str) -> dict[Key, Predicate]:
    database = Database()
    database.consult(Source("", _library()[name]))
    predicates = {key: Predicate() for key in database.predicates}
    for key, predicate in database.predicates.items():
        for clause in predicate.clauses:
            # An error in the library is reported where the file called it.
            predicates[key].add(clause._replace(places=None))
    return predicates
