"""Compiles a condition into closures, given which of its variables have values at the start.

It follows which variables each part binds, so nothing is unified or undone at run time: a part
writes into the frame and calls what comes next. Whatever does not fit raises NeedsProof.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from golog_executive.indigolog import forms
from golog_executive.indigolog.fluents import Fluents, Parameters
from golog_executive.indigolog.operands import Closure, NeedsProof, Operands
from golog_executive.indigolog.prolog.arithmetic import COMPARISONS
from golog_executive.indigolog.prolog.terms import (
    Ref,
    Term,
    arguments_of,
    filled,
    key_of,
    refs_in,
    subterms,
)
from golog_executive.indigolog.rules import Body, Rules
from golog_executive.indigolog.vocabulary import FLUENT
from golog_executive.situation.state import State

Bound: TypeAlias = frozenset[Ref]
# Given what comes next, if anything, the closure that tries it for each solution.
Link: TypeAlias = Callable[[Closure | None], Closure]

_MAX_INLINED = 200
_PURE = {("member", 2), ("nth0", 3), ("nth1", 3), ("domain", 2), ("=", 2), (FLUENT, 1)}


def _always(frame: Any, state: State) -> bool:
    return True


def _then(test: Closure) -> Link:
    return lambda after: (
        test if after is None else lambda frame, state: test(frame, state) and after(frame, state)
    )


def cannot_raise(test: Closure) -> bool:
    return hasattr(test, "cannot_raise")


def _chained(first: Link, second: Link) -> Link:
    return lambda after: first(second(after))


class ClosureCompiler:
    def __init__(
        self,
        fluents: Fluents,
        rules: Rules,
        condition: Callable[[Body], Any],
        body: Body,
        size: int,
    ) -> None:
        self._fluents, self._rules, self._condition = fluents, rules, condition
        self._vocabulary, self._operands = fluents.vocabulary, Operands(fluents)
        self._places, self._outer = body.places, body.size
        self._inlining, self._inlined = [body], 0
        # The length of the frame.
        self.size = size
        # Whether binding the outer variables first could not give any other solutions.
        self.pure = True

    def link(self, form: Term, bound: Bound) -> tuple[Link, Bound]:
        link, after = self._link(form, bound)
        # One solution is as good as many where it binds nothing.
        return (_then(link(None)) if after == bound else link), after

    def _link(self, form: Term, bound: Bound) -> tuple[Link, Bound]:
        kind = form[0]
        if kind == forms.AND:
            first, between = self.link(form[1], bound)
            second, after = self.link(form[2], between)
            return _chained(first, second), after
        if kind == forms.OR:
            return self._either(form, bound)
        if kind == forms.NOT:
            self._note_test(form, bound)
            holds = self.link(form[1], bound)[0](None)
            return _then(lambda frame, state: not holds(frame, state)), bound
        if kind == forms.SOME:
            link, after = self.link(form[2], bound)
            return link, after - {form[1]}
        if kind == forms.PROCEDURE:
            return self._procedure(form[1], bound)
        if kind == forms.GOAL:
            return self._goal(form[1], bound)
        if kind == forms.RANGE and form[1] in bound:
            return _then(_always), bound
        raise NeedsProof

    def _note_test(self, term: Term, bound: Bound) -> None:
        if any(ref.number < self._outer and ref not in bound for ref in refs_in(term)):
            self.pure = False

    def _either(self, form: Term, bound: Bound) -> tuple[Link, Bound]:
        (left, after), (right, other) = (self.link(each, bound) for each in form[1:])
        if after != other:
            raise NeedsProof

        def link(last: Closure | None) -> Closure:
            first, second = left(last), right(last)
            return lambda frame, state: first(frame, state) or second(frame, state)

        return link, after

    def _procedure(self, call: Term, bound: Bound) -> tuple[Link, Bound]:
        if inlined := self._inline(call, bound):
            return inlined
        if not bound.issuperset(refs_in(call)):
            raise NeedsProof
        build, expand, compiled = (
            self._operands.written(call),
            self._rules.procedures,
            self._condition,
        )
        spend, where = self._vocabulary.effort.spend, self._places.of(call)

        def holds(frame: Any, state: State) -> bool:
            spend(1, where)
            for _, body, env in expand(build(frame, state)):
                if compiled(body).holds(env, state):
                    return True
            return False

        return _then(holds), bound

    def _inline(self, call: Term, bound: Bound) -> tuple[Link, Bound] | None:
        body, arguments = self._rules.definition(call), arguments_of(call)
        if body is None or body in self._inlining or body.captures(arguments):
            return None
        if self._inlined >= _MAX_INLINED:
            return None
        condition = self._condition(body)
        own = [Ref(self.size + number) for number in range(condition.size)]
        values = (*arguments, *own[len(arguments) :])
        self.size, self._inlined = self.size + len(own), self._inlined + 1
        self._inlining.append(body)
        link, after = self.link(filled(condition.form, values), bound)
        self._inlining.pop()
        return link, after.difference(own)

    def _goal(self, goal: Term, bound: Bound) -> tuple[Link, Bound]:
        """First gives the unbound arguments of each fluent their declared values."""
        for term in subterms(goal):
            family = self._fluents.families.get(key_of(term))
            if family and not bound.issuperset(refs_in(term)):
                nested = self._fluents.mentioned_in(("", *term[1:]))
                if nested or family.listed is None or isinstance(family, Parameters):
                    raise NeedsProof
                instances, between = self._query((FLUENT, term), bound, read_fluents=False)
                rest, after = self.link((forms.GOAL, goal), between)
                return _chained(instances, rest), after
        if key_of(goal) in self._fluents.families:
            return _then(self._relation(goal)), bound
        if type(goal) is bool:
            return (lambda last: last or _always) if goal else _then(lambda *_: False), bound
        built_in = key_of(goal) not in self._vocabulary.database.predicates
        return (self._built_in(goal, bound) if built_in else None) or self._query(goal, bound)

    def _relation(self, term: Term) -> Closure:
        read = self._operands.fluent(self._fluents.families[key_of(term)], term, otherwise=False)

        def holds(frame: Any, state: State) -> bool:
            if type(value := read(frame, state)) is not bool:
                raise NeedsProof
            return value

        return holds

    def _built_in(self, goal: Term, bound: Bound) -> tuple[Link, Bound] | None:
        key, operands = key_of(goal), self._operands
        known = [bound.issuperset(refs_in(each)) for each in arguments_of(goal)]
        if key == ("between", 3) and known == [True, True, False] and type(goal[3]) is Ref:
            return self._between(*goal[1:]), bound | {goal[3]}
        if key is None or key[1] != 2:
            return None
        name, left, right = goal
        if all(known) and name in COMPARISONS:
            return _then(operands.binary(COMPARISONS[name], left, right)), bound
        if all(known) and name in ("\\=", "\\=="):
            equal = self._equal(left, right)
            return _then(lambda frame, state: not equal(frame, state)), bound
        if all(known) and name in ("=", "=="):
            return _then(self._has_value(left, right) or self._equal(left, right)), bound
        if name == "=" and known == [True, False]:
            left, right, known = right, left, [False, True]
        if name in ("=", "is") and known == [False, True] and type(left) is Ref:
            compute = operands.value(right) if name == "=" else operands.number(right)
            return self._assignment(left.number, compute), bound | {left}
        if name == "is" and all(known):
            return _then(_same(operands.value(left), operands.number(right))), bound
        return None

    def _has_value(self, fluent: Term, value: Term) -> Closure | None:
        """The commonest test. A fluent without a value needs no case of its own here."""
        family, kind = self._fluents.families.get(key_of(fluent)), type(value)
        if family is None or family.key[1] or kind is tuple or not self._fluents.is_plain(value):
            return None
        slot = family.slot

        def has_value(frame: Any, state: State) -> bool:
            return state[slot] == value and type(state[slot]) is kind

        vars(has_value)["cannot_raise"] = True
        return has_value

    def _equal(self, left: Term, right: Term) -> Closure:
        if self._fluents.is_plain(left):
            left, right = right, left
        first, kind = self._operands.value(left), type(right)
        if kind is not tuple and self._fluents.is_plain(right):
            return lambda frame, state: (one := first(frame, state)) == right and type(one) is kind
        if type(left) is Ref and kind is Ref:
            i, j = left.number, right.number
            return lambda frame, state: frame[i] == frame[j] and _alike(frame[i], frame[j])
        return _same(first, self._operands.value(right))

    def _assignment(self, index: int, compute: Closure) -> Link:
        is_plain = self._fluents.is_plain

        def link(last: Closure | None) -> Closure:
            def assign(frame: Any, state: State) -> Any:
                frame[index] = value = compute(frame, state)
                if type(value) is not int and not is_plain(value):
                    raise NeedsProof
                return last is None or last(frame, state)

            return assign

        return link

    def _between(self, low: Term, high: Term, counter: Ref) -> Link:
        first, final, index = self._operands.value(low), self._operands.value(high), counter.number
        spend, where = self._vocabulary.effort.spend, self._places.of("between")

        def link(last: Closure | None) -> Closure:
            after = last or _always

            def between(frame: Any, state: State) -> bool:
                start, end = first(frame, state), final(frame, state)
                if type(start) is not int or type(end) is not int or end - start > 10_000:
                    raise NeedsProof
                if start <= end:
                    spend(end - start, where)
                for number in range(start, end + 1):
                    frame[index] = number
                    if after(frame, state):
                        return True
                return False

            return between

        return link

    def _query(self, goal: Term, bound: Bound, read_fluents: bool = True) -> tuple[Link, Bound]:
        """Asks the Prolog, which keeps its answers."""
        wanted = [ref for ref in refs_in(goal) if ref not in bound]
        key = key_of(goal) or ("", 0)
        clauses = self._vocabulary.clauses(*key)
        if key not in _PURE and not (clauses and all(each.body is True for each in clauses)):
            self._note_test(goal, bound)
        build = self._pattern(goal, bound, read_fluents)
        paths = [(ref.number, _path_to(ref, goal)) for ref in wanted]
        answers, places = self._vocabulary.machine.answers, self._places
        is_plain, spend, where = self._fluents.is_plain, self._vocabulary.effort.spend, places.start

        def link(last: Closure | None) -> Closure:
            def query(frame: Any, state: State) -> bool:
                for answer in answers(build(frame, state), places):
                    spend(1, where)
                    for index, path in paths:
                        value = answer
                        for position in path:
                            value = value[position]
                        if type(value) is not int and not is_plain(value):
                            raise NeedsProof
                        frame[index] = value
                    if last is None or last(frame, state):
                        return True
                return False

            return query

        return link, bound.union(wanted)

    def _pattern(self, term: Term, bound: Bound, read_fluents: bool) -> Closure:
        """Like the term's value, but unbound variables stay."""
        refs = refs_in(term)
        if bound.issuperset(refs):
            return self._operands.value(term) if read_fluents else self._operands.written(term)
        if bound.isdisjoint(refs) and not (read_fluents and self._fluents.mentioned_in(term)):
            return lambda frame, state: term
        return self._operands.compound(term, lambda part: self._pattern(part, bound, read_fluents))


def _alike(one: Term, other: Term) -> bool:
    return type(one) is type(other)


def _same(first: Closure, second: Closure) -> Closure:
    def same(frame: Any, state: State) -> bool:
        one, other = first(frame, state), second(frame, state)
        return bool(one == other) and type(one) is type(other)

    return same


def _path_to(ref: Ref, term: Term) -> tuple[int, ...]:
    path = []
    while term is not ref:
        position = next(i for i, part in enumerate(term) if ref in refs_in(part))
        path.append(position)
        term = term[position]
    return tuple(path)
