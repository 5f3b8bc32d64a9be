"""The constructs that bind a name, as `pi(x, ...)` does, and those that contain programs."""

from collections.abc import Iterator

from golog_executive.indigolog.prolog.terms import (
    CONS,
    NIL,
    Key,
    Ref,
    Term,
    key_of,
    split_list,
    subterms,
)

_BINDERS = {("interrupt", 3), ("for", 3)}
_BINDERS |= {(name, n) for name in ("pi", "rpi", "some", "all") for n in (2, 3)}

# The arguments of each construct that are programs or conditions.
PARTS: dict[Key, tuple[int, ...]] = {
    **{(name, 2): (1, 2) for name in (CONS, "ndet", "conc", "pconc", "while", "interrupt")},
    **{(name, 2): (1, 2) for name in ("gexec", "and", "or", "impl")},
    **{(name, 1): (1,) for name in ("?", "star", "iconc", "search", "prioritized_interrupts")},
    **{(name, 1): (1,) for name in ("reexec", "exec_dur", "wait_for", "neg")},
    **{(name, n): (n,) for name in ("pi", "some", "all") for n in (2, 3)},
    ("search", 2): (1,),
    ("if", 3): (1, 2, 3),
    ("interrupt", 3): (2, 3),
}


def asks_for_chance(binder: Term) -> bool:
    """`pi(r(x), Sort, A)` is another way to write `rpi(x, Sort, A)`."""
    return key_of(binder) == ("pi", 3) and key_of(binder[1]) == ("r", 1)


def variables_of(binder: Term) -> list[tuple[Term, Term | None]]:
    """Each name that it binds, with its sort if it has one."""
    if len(binder) == 4 and binder[0] != "interrupt":
        return [(binder[1][1] if asks_for_chance(binder) else binder[1], binder[2])]
    items, tail = split_list(binder[1])
    return [
        (item[1], item[2]) if key_of(item) == (",", 2) else (item, None)
        for item in (items if tail == NIL else [binder[1]])
    ]


def bound_names(term: Term) -> frozenset[Term]:
    binders = (each for each in subterms(term) if key_of(each) in _BINDERS)
    return frozenset(name for binder in binders for name, _ in variables_of(binder))


def _parts(term: Term) -> Iterator[Term]:
    pending = [term]
    for each in pending:
        yield each
        pending += [each[position] for position in PARTS.get(key_of(each) or ("", 0), ())]


def has_unknown_parts(term: Term) -> bool:
    """Whether a variable stands for a program, a condition or a bound name."""
    return any(type(each) is Ref for each in (*_parts(term), *bound_names(term)))


def renamed(term: Term, name: Term, ref: Ref) -> Term:
    """With the name replaced, except where a construct inside binds it again."""
    outer = []
    while type(term) is tuple and not _hides(term, name):
        outer.append((term[0], *(renamed(part, name, ref) for part in term[1:-1])))
        term = term[-1]
    if type(term) is type(name) and term == name:
        term = ref
    while outer:
        term = (*outer.pop(), term)
    return term


def _hides(term: Term, name: Term) -> bool:
    return key_of(term) in _BINDERS and any(each == name for each, _ in variables_of(term))
