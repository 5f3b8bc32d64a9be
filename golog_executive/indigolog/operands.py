"""Compiles the terms in a condition into closures, where all their variables have values."""

from collections.abc import Callable
from typing import Any, TypeAlias

from golog_executive.indigolog.fluents import Family, Fluents, Parameters
from golog_executive.indigolog.prolog.arithmetic import FUNCTIONS, evaluate
from golog_executive.indigolog.prolog.terms import Ref, Term, is_ground, key_of
from golog_executive.situation.state import State

# It takes the values of the variables by number.
Closure: TypeAlias = Callable[[Any, State], Any]


class NeedsProof(Exception):
    """The closures do not cover this case, such as a fluent without a value."""


class Operands:
    def __init__(self, fluents: Fluents) -> None:
        self._fluents = fluents

    def value(self, term: Term) -> Closure:
        """The term with its fluents replaced by their values."""
        if type(term) is Ref:
            index = term.number
            return lambda frame, state: frame[index]
        if family := self._fluents.families.get(key_of(term)):
            return self.fluent(family, term)
        if self._fluents.is_plain(term):
            return lambda frame, state: term
        return self.compound(term, self.value)

    def written(self, term: Term) -> Closure:
        """The term with its fluents left as they are."""
        if is_ground(term):
            return lambda frame, state: term
        return self.value(term) if type(term) is Ref else self.compound(term, self.written)

    def compound(self, term: Term, operand: Callable[[Term], Closure]) -> Closure:
        name, parts = term[0], [operand(each) for each in term[1:]]
        first, last = parts[0], parts[-1]
        if len(parts) == 1:
            return lambda frame, state: (name, first(frame, state))
        if len(parts) == 2:
            return lambda frame, state: (name, first(frame, state), last(frame, state))
        return lambda frame, state: (name, *[part(frame, state) for part in parts])

    def fluent(self, family: Family, term: Term, otherwise: Term = None) -> Closure:
        """`otherwise` is the result for a fluent without a value, if that is not a case apart."""
        slot = family.slot

        def missing(arguments: tuple[Term, ...], state: State) -> Term:
            if not family.declares(arguments):
                raise NeedsProof
            value = family.value(state, arguments)
            if value is None and otherwise is None:
                raise NeedsProof
            return otherwise if value is None else value

        if type(term) is not tuple:

            def whole(frame: Any, state: State) -> Term:
                value = state[slot]
                return missing((), state) if value is None else value

            return whole
        if family.names_fluents and self._fluents.mentioned_in(("", *term[1:])):
            raise NeedsProof
        key = self._arguments(term[1:])
        if isinstance(family, Parameters):
            return lambda frame, state: family.value(state, key(frame, state))
        if len(term) == 2 and type(term[1]) is Ref:
            index = term[1].number

            def indexed(frame: Any, state: State) -> Term:
                value = state[slot].get((frame[index],))
                return missing((frame[index],), state) if value is None else value

            return indexed

        def entry(frame: Any, state: State) -> Term:
            value = state[slot].get(arguments := key(frame, state))
            return missing(arguments, state) if value is None else value

        return entry

    def _arguments(self, terms: tuple[Term, ...]) -> Closure:
        if all(map(self._fluents.is_plain, terms)):
            return lambda frame, state: terms
        parts = [self.value(each) for each in terms]
        first, last = parts[0], parts[-1]
        if len(parts) == 2:
            return lambda frame, state: (first(frame, state), last(frame, state))
        return lambda frame, state: tuple([part(frame, state) for part in parts])

    def number(self, term: Term) -> Closure:
        key = key_of(term)
        if type(term) is Ref:
            index = term.number
            return lambda frame, state: n if type(n := frame[index]) is int else evaluate(n)
        if key is None or key in self._fluents.families:
            return self._stored_number(term)
        if key not in FUNCTIONS:
            raise NeedsProof
        compute = FUNCTIONS[key]
        if key[1] == 2:
            return self.binary(compute, term[1], term[2])
        if key[1] == 1:
            operand = self.number(term[1])
            return lambda frame, state: compute(operand(frame, state))
        return lambda frame, state: compute()

    def _stored_number(self, term: Term) -> Closure:
        if type(term) is str:
            slot = self._fluents.families[term, 0].slot
            return lambda frame, state: n if type(n := state[slot]) is int else _number(n)
        value = self.value(term)
        return lambda frame, state: n if type(n := value(frame, state)) is int else _number(n)

    def binary(self, compute: Callable[[Any, Any], Any], left: Term, right: Term) -> Closure:
        """Arithmetic or a comparison. The commonest operands are read without a further call."""
        if type(right) is int and type(left) is str and (left, 0) in self._fluents.families:
            slot = self._fluents.families[left, 0].slot
            return lambda frame, state: compute(
                n if type(n := state[slot]) is int else _number(n), right
            )
        first = self.number(left)
        if type(right) is int:
            return lambda frame, state: compute(first(frame, state), right)
        if type(right) is Ref:
            index = right.number
            return lambda frame, state: compute(
                first(frame, state), n if type(n := frame[index]) is int else evaluate(n)
            )
        second = self.number(right)
        return lambda frame, state: compute(first(frame, state), second(frame, state))


def _number(value: Term) -> int | float:
    if value is None:
        raise NeedsProof
    return evaluate(value)
