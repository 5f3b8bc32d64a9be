"""The predicates that are written in Python. None of them reaches outside the program."""

from collections.abc import Callable, Iterable
from itertools import count, groupby
from random import Random
from typing import Any

from golog_executive.indigolog.prolog.arithmetic import COMPARISONS, evaluate
from golog_executive.indigolog.prolog.terms import (
    MAX_DEPTH,
    NIL,
    Key,
    PrologError,
    Term,
    Trail,
    Var,
    arguments_of,
    compound,
    freeze,
    is_ground,
    key_of,
    list_of,
    replaced,
    split_list,
    thaw,
    value_of,
)
from golog_executive.indigolog.prolog.texts import TEXTS, function, items_of, text_of, wrong
from golog_executive.indigolog.prolog.writer import show_term
from golog_executive.language.values import Text


def _integer(term: Term) -> int:
    if type(number := value_of(term)) is not int:
        raise wrong(term, "an integer")
    return number


def standard_order(term: Term) -> tuple[Any, ...]:
    """A sort key. Variables are told apart, in no particular order."""
    key: list[Any] = []
    pending = [term]
    while pending:
        kind = type(term := value_of(pending.pop()))
        if kind is tuple:
            key += 5, len(term), term[0]
            pending += term[:0:-1]
        elif kind is int or kind is float:
            key += 1, term, kind is int
        else:
            key += (0, id(term)) if kind is Var else (3 if kind is Text else 4, text_of(term))
        if len(key) > 100 * MAX_DEPTH:
            raise PrologError("a term is too large to compare")
    return tuple(key)


def _sorted(position: Term, order: Term, items: Term) -> Term:
    def key(item: Term) -> tuple[Any, ...]:
        parts = value_of(item), *arguments_of(value_of(item))
        if not 0 <= _integer(position) < len(parts):
            raise wrong(item, f"a term with an argument {position}")
        return standard_order(parts[position])

    if order not in ("@<", "@=<", "@>", "@>="):
        raise wrong(order, "`@<`, `@=<`, `@>` or `@>=`")
    ordered = sorted(items_of(items), key=key, reverse=">" in order)
    return list_of(ordered if "=" in order else (next(run) for _, run in groupby(ordered, key)))


def _variables(term: Term) -> Term:
    found: dict[Var, Var] = {}
    replaced(term, lambda variable: found.setdefault(variable, variable))
    return list_of(found)


def _refuse(_: Trail, term: Term, expected: Term) -> bool:
    raise wrong(term, expected)


def _draw(low: Term, high: Term) -> Term:
    first, above = evaluate(low), evaluate(high)
    # Of Random's methods, only this one gives the same in every version of Python.
    share = Random(f"{first} {above}").random()
    if type(first) is int and type(above) is int:
        return first + (above - first) * int(share * 2**53) // 2**53
    return evaluate(("+", first, ("*", share, ("-", above, first))))


def shuffled(items: Iterable[Any], seed: Term) -> list[Any]:
    """In an order that depends on the seed alone."""
    draw = Random(show_term(seed)).random
    return sorted(items, key=lambda _: draw())


def _differs(trail: Trail, left: Term, right: Term) -> bool:
    mark = len(trail)
    unifies = trail.unify(left, right)
    trail.undo(mark)
    return not unifies


def _univ(trail: Trail, term: Term, parts: Term) -> bool:
    if type(term) is not Var:
        return trail.unify(parts, list_of(term if type(term) is tuple else [term]))
    name, *arguments = items_of(parts) or [Var()]
    return trail.unify(term, compound(text_of(name), arguments) if arguments else name)


def _functor(trail: Trail, term: Term, name: Term, arity: Term) -> bool:
    if type(term) is Var:
        return _univ(trail, term, list_of([name], _unknowns(_integer(arity))))
    found = (term[0], len(term) - 1) if type(term) is tuple else (term, 0)
    return trail.unify((name, arity), found)


def _unknowns(length: int, tail: Term = NIL) -> Term:
    if length > MAX_DEPTH:
        raise PrologError(f"a list is longer than the limit of {MAX_DEPTH:,}")
    return list_of([Var() for _ in range(length)], tail)


def _type_test(*kinds: type) -> Callable[[Trail, Term], bool]:
    return lambda _, term: type(term) in kinds


def _comparison(compare: Callable[..., bool], key: Callable[[Term], Any]) -> Callable[..., bool]:
    return lambda _, left, right: compare(key(left), key(right))


_ORDERINGS = {"==": "=:=", "\\==": "=\\=", "@<": "<", "@>": ">", "@=<": "=<", "@>=": ">="}

# These succeed at most once. They take the trail and the arguments.
TESTS: dict[Key, Callable[..., bool]] = {
    ("true", 0): lambda _: True,
    ("false", 0): lambda _: False,
    ("fail", 0): lambda _: False,
    ("=", 2): Trail.unify,
    ("\\=", 2): _differs,
    ("is", 2): lambda trail, result, term: trail.unify(result, evaluate(term)),
    **{(name, 2): _comparison(compare, evaluate) for name, compare in COMPARISONS.items()},
    **{
        (name, 2): _comparison(COMPARISONS[as_], standard_order) for name, as_ in _ORDERINGS.items()
    },
    ("var", 1): _type_test(Var),
    ("nonvar", 1): _type_test(str, bool, int, float, Text, tuple),
    ("atom", 1): lambda _, term: type(term) in (str, bool) and term != NIL,
    ("number", 1): _type_test(int, float),
    ("integer", 1): _type_test(int),
    ("float", 1): _type_test(float),
    ("string", 1): _type_test(Text),
    ("atomic", 1): _type_test(str, bool, int, float, Text),
    ("compound", 1): _type_test(tuple),
    ("callable", 1): lambda _, term: key_of(term) is not None,
    ("is_list", 1): lambda _, term: split_list(term)[1] == NIL,
    ("ground", 1): lambda _, term: is_ground(freeze(term)),
    ("=..", 2): _univ,
    ("functor", 3): _functor,
    ("copy_term", 2): function(lambda term: thaw(freeze(term))),
    ("msort", 2): function(lambda items: list_of(sorted(items_of(items), key=standard_order))),
    ("sort", 2): function(lambda items: _sorted(0, "@<", items)),
    ("sort", 4): function(_sorted),
    ("term_variables", 2): function(_variables),
    ("$expected", 2): _refuse,
    ("$draw", 3): function(_draw),
    ("$shuffled", 2): function(lambda items: list_of(shuffled(items_of(items), freeze(items)))),
    **TEXTS,
}


def _between(low: Term, high: Term, number: Term) -> Iterable[tuple[Term, ...]]:
    first, endless = _integer(low), high in ("inf", "infinite")
    if type(number) is Var:
        numbers = count(first) if endless else range(first, _integer(high) + 1)
        return ((low, high, each) for each in numbers)
    inside = first <= _integer(number) and (endless or number <= _integer(high))
    return [(low, high, number)] if inside else []


def _length(items: Term, length: Term) -> Iterable[tuple[Term, ...]]:
    known, tail = split_list(items)
    if tail == NIL:
        return [(items, len(known))]
    if type(tail) is not Var:
        raise wrong(items, "a list")
    lengths = count(len(known)) if type(length) is Var else [_integer(length)]
    return ((_unknowns(each), each) for each in lengths if each >= len(known))


# These give the arguments of each solution.
RELATIONS: dict[Key, Callable[..., Iterable[tuple[Term, ...]]]] = {
    ("between", 3): _between,
    ("length", 2): _length,
    ("arg", 3): lambda _, term, __: (
        (index, term, each) for index, each in enumerate(arguments_of(term), 1)
    ),
}
