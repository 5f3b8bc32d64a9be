"""Prolog terms.

An atom is a str (`true` and `false` are bools), a string is a Text, and a compound is a tuple
with its functor first. A *frozen* term has a Ref for each variable, and is a value like any
other. Only while a query runs are there Vars, which get bound in place.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, TypeAlias

from golog_executive.errors import GologError

Term: TypeAlias = Any
# A name and a number of arguments.
Key: TypeAlias = tuple[str, int]

CONS, NIL = "[|]", "[]"
# Python hashes nested tuples on the C stack.
MAX_DEPTH = 10_000


class PrologError(GologError):
    """A goal cannot be run. Whoever knows the goal's place adds it."""


class Ref:
    """A variable by number. There is one object per number, so they compare by identity."""

    __slots__ = ("number",)
    number: int
    _all: ClassVar[dict[int, Ref]] = {}

    def __new__(cls, number: int) -> Ref:
        if number not in cls._all:
            cls._all[number] = super().__new__(cls)
            cls._all[number].number = number
        return cls._all[number]

    def __reduce__(self) -> tuple[type[Ref], tuple[int]]:
        return Ref, (self.number,)

    def __repr__(self) -> str:
        return f"_{self.number}"


# A variable that no clause and no frozen term has.
SPARE = Ref(-1)


class Var:
    __slots__ = ("value",)

    def __init__(self) -> None:
        self.value: Term = None

    def __repr__(self) -> str:
        return "_"


def atom(name: str) -> Term:
    return name == "true" if name in ("true", "false") else name


def key_of(term: Term) -> Key | None:
    """None for a variable, a number or a string."""
    kind = type(term)
    if kind is tuple:
        return term[0], len(term) - 1
    if kind is bool:
        return "true" if term else "false", 0
    return (term, 0) if kind is str else None


def arguments_of(term: Term) -> tuple[Term, ...]:
    return term[1:] if type(term) is tuple else ()


def compound(name: str, arguments: Iterable[Term]) -> Term:
    term = (name, *arguments)
    return term if len(term) > 1 else atom(name)


def most_general(key: Key) -> Term:
    return compound(key[0], map(Ref, range(key[1])))


def list_of(items: Iterable[Term], tail: Term = NIL) -> Term:
    for item in reversed(list(items)):
        tail = CONS, item, tail
    return tail


def split_list(term: Term) -> tuple[list[Term], Term]:
    """The items, and what ends the list: NIL if it is a proper one."""
    items = []
    while type(term := value_of(term)) is tuple and term[0] == CONS and len(term) == 3:
        items.append(term[1])
        term = term[2]
        check_depth(len(items))
    return items, term


def value_of(term: Term) -> Term:
    while type(term) is Var and term.value is not None:
        term = term.value
    return term


def subterms(term: Term) -> Iterator[Term]:
    """From the outside in and from left to right."""
    pending = [term]
    while pending:
        yield (term := pending.pop())
        if type(term) is tuple:
            pending += term[:0:-1]


def is_ground(term: Term) -> bool:
    """Of a frozen term, or a tuple of them."""
    pending = [term]
    for each in pending:
        if type(each) is tuple:
            pending += each
        elif type(each) is Ref:
            return False
    return True


def refs_in(term: Term) -> list[Ref]:
    return list(dict.fromkeys(each for each in subterms(term) if type(each) is Ref))


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise PrologError(f"a list or a term is longer than the limit of {MAX_DEPTH:,}")


def replaced(term: Term, replace: Callable[[Any], Term]) -> Term:
    """With each free variable replaced. It also takes a tuple of terms."""
    # A list nests in its last argument, so that one is walked without recursion.
    outer = []
    while True:
        kind = type(term)
        if kind is Var and term.value is not None:
            term = term.value
        elif kind is tuple and term:
            outer.append(
                [replaced(part, replace) if type(part) in _OPEN else part for part in term[:-1]]
            )
            term = term[-1]
            if len(outer) > MAX_DEPTH:
                check_depth(len(outer))
        else:
            break
    if kind is Ref or kind is Var:
        term = replace(term)
    while outer:
        term = (*outer.pop(), term)
    return term


_OPEN = frozenset({tuple, Var, Ref})


class Thawing(dict[Ref, Term]):
    """What each Ref stands for: a new Var, unless it was given."""

    def __missing__(self, ref: Ref) -> Var:
        self[ref] = variable = Var()
        return variable

    def __call__(self, term: Term) -> Term:
        return replaced(term, self.__getitem__)


class Freezing(dict[Ref | Var, Ref]):
    """Numbers variables from 0 as they turn up, so terms of the same shape become equal."""

    def __missing__(self, variable: Ref | Var) -> Ref:
        self[variable] = ref = Ref(len(self))
        return ref

    def __call__(self, term: Term) -> Term:
        return replaced(term, self.__getitem__)


def thaw(term: Term) -> Term:
    return Thawing()(term)


def freeze(term: Term) -> Term:
    return Freezing()(term)


def filled(template: Term, values: tuple[Term, ...]) -> Term:
    """With each Ref replaced by the value of that number."""
    return replaced(template, lambda ref: values[ref.number])


class Trail(list[Var]):
    """The variables that a query has bound, so that it can backtrack."""

    def undo(self, mark: int) -> None:
        while len(self) > mark:
            self.pop().value = None

    def unify(self, left: Term, right: Term) -> bool:
        """What a failure leaves bound is the caller's to undo."""
        for _ in _SPINE:
            while type(left) is Var and left.value is not None:
                left = left.value
            while type(right) is Var and right.value is not None:
                right = right.value
            if left is right:
                return True
            if type(right) is Var:
                left, right = right, left
            if type(left) is Var:
                left.value = right
                self.append(left)
                return True
            if type(left) is not type(right):
                return False
            if type(left) is not tuple:
                return bool(left == right)
            if len(left) != len(right):
                return False
            for index in range(len(left) - 1):
                if left[index] is not right[index] and not self.unify(left[index], right[index]):
                    return False
            left, right = left[-1], right[-1]
        raise PrologError(f"a list or a term is longer than the limit of {MAX_DEPTH:,}")


_SPINE = range(MAX_DEPTH + 1)


def matches(pattern: Term, ground: Term, values: dict[Ref, Term]) -> bool:
    """Unification where one side has no variables. It adds the pattern's to `values`."""
    pairs = [(pattern, ground)]
    for wanted, given in pairs:
        if type(wanted) is Ref:
            wanted = values.setdefault(wanted, given)  # noqa: PLW2901
        if wanted is given:
            continue
        if type(wanted) is not type(given):
            return False
        if type(wanted) is tuple and len(wanted) == len(given):
            pairs += zip(wanted, given, strict=True)
        elif type(wanted) is tuple or wanted != given:
            return False
    return True


def unified(left: Term, right: Term) -> Term | None:
    """The common instance of two frozen terms that share no variable."""
    left = thaw(left)
    return freeze(left) if Trail().unify(left, thaw(right)) else None
