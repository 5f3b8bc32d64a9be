"""Fluents: which terms are fluents, where their values are kept, and the initial state."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from golog_executive.errors import GologError
from golog_executive.indigolog.bindings import BINDINGS
from golog_executive.indigolog.prolog.reader import Places
from golog_executive.indigolog.prolog.terms import (
    NIL,
    SPARE,
    Key,
    Ref,
    Term,
    arguments_of,
    atom,
    compound,
    is_ground,
    key_of,
    list_of,
    most_general,
    split_list,
    subterms,
    unified,
)
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.indigolog.vocabulary import FLUENT, Vocabulary, engine_names, error
from golog_executive.language.types import ANY
from golog_executive.language.values import Arguments, Text, Value
from golog_executive.situation.state import BUILT_IN_SLOTS, State
from golog_executive.situation.tables import table_of
from golog_executive.situation.theory import Fluent

# The reference's own fluent `interrupts`, which is `running` inside an interrupt block.
INTERRUPTS = BINDINGS + 1
PARAMETERS: Key = ("has_param", 3)


@dataclass(frozen=True, eq=False)
class DeclaredFluent(Fluent):
    family: Any = field(default=None, repr=False)

    def admit(self, arguments: Arguments, value: Value) -> Value:
        term = self.family.from_outside(value)
        super().admit(arguments, term)
        if not self.family.declares(arguments):
            raise GologError(f"{quote(self.family.term(arguments))} is not a declared fluent")
        return term


class Family:
    """The fluents of one name. A value of None means that a fluent has none."""

    def __init__(self, fluents: Fluents, key: Key, name: str, slot: int, places: Places) -> None:
        self._machine, self.from_outside = fluents.vocabulary.machine, fluents.from_outside
        self.key, self.slot, self.places = key, slot, places
        self.fluent: Fluent = DeclaredFluent(name, slot, (ANY,) * key[1], ANY, None, family=self)
        # The arguments of each, in the declared order; None if they cannot be listed.
        self.listed: dict[Arguments, None] | None = None if key[1] else {(): None}
        # Where they cannot, this entry lists the effects on all that match a pattern, last first.
        self.blanket: Arguments = arguments_of(most_general(key))
        # Whether an argument is itself the name of a fluent, as in `broken(door)`.
        self.names_fluents = False

    def term(self, arguments: Arguments) -> Term:
        return compound(self.key[0], arguments)

    def declares(self, arguments: Arguments) -> bool:
        if self.listed is not None and arguments in self.listed:
            return True
        return self._machine.holds((FLUENT, self.term(arguments)), self.places)

    def value(self, state: State, arguments: Arguments) -> Term | None:
        if not arguments:
            return state[self.slot]
        value = state[self.slot].get(arguments)
        if value is not None or (self.listed is not None and arguments in self.listed):
            return value
        for _, term, value in self._matching(self.term(arguments), state):
            if is_ground(value) and is_ground(term):
                return value
        return None

    def _matching(self, term: Term, state: State) -> Iterator[Term]:
        """The blanket effects and the `initially` clauses that apply, as `(_, term, value)`."""
        query = "initially", term, SPARE
        for effect in split_list(state[self.slot].get(self.blanket, NIL))[0]:
            if found := unified(query, ("initially", *effect[1:])):
                yield found
        yield from self._machine.answers(query, self.places)

    def entries(self, pattern: Term, state: State) -> Iterator[tuple[Term, Term]]:
        """Each fluent that matches and has a value, with that value."""
        for _, term in self._machine.answers((FLUENT, pattern), self.places):
            if not is_ground(term):
                yield from self._unlisted(term, state)
            elif (value := self.value(state, arguments_of(term))) is not None:
                yield term, value

    def _unlisted(self, pattern: Term, state: State) -> Iterator[tuple[Term, Term]]:
        for arguments in self.stored(pattern, state):
            yield self.term(arguments), state[self.slot][arguments]
        for _, term, value in self._matching(pattern, state):
            if not is_ground(term):
                yield term, value
                return

    def stored(self, pattern: Term, state: State) -> list[Arguments]:
        keys = (key for key in state[self.slot] if key != self.blanket)
        return [key for key in keys if unified(pattern, self.term(key))]


class Parameters(Family):
    """IntrGolog's `has_param`. Each task has its own list of `fluent = value`."""

    def __init__(self, fluents: Fluents, slot: int) -> None:
        super().__init__(fluents, PARAMETERS, PARAMETERS[0], slot, fluents.vocabulary.start)
        self.fluent = Fluent(PARAMETERS[0], slot, (), ANY, NIL, remembered=True)

    def declares(self, arguments: Arguments) -> bool:
        return True

    def value(self, state: State, arguments: Arguments) -> Term:
        return next((value for _, value in self.entries(self.term(arguments), state)), False)

    def entries(self, pattern: Term, state: State) -> Iterator[tuple[Term, Term]]:
        pairs = split_list(state[self.slot])[0]
        return ((term, value) for _, term, value in pairs if unified(pattern, term))

    def assigned(self, state: State, arguments: Arguments, value: Term) -> Term:
        term = self.term(arguments)
        others = [pair for pair in split_list(state[self.slot])[0] if pair[1] != term]
        return list_of(others if value is False else [*others, ("=", term, value)])


class Fluents:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._strings = {str(term) for term in vocabulary.terms() if type(term) is Text}
        interrupts = Family(self, ("interrupts", 0), "interrupts", INTERRUPTS, vocabulary.start)
        self.families: dict[Key | None, Family] = {interrupts.key: interrupts}
        self.declared: list[Family] = []
        for key, name in engine_names(vocabulary.fluents).items():
            if key != interrupts.key:
                self._add(Family(self, key, name, self._next_slot, vocabulary.fluents[key]))
        if PARAMETERS not in self.families and vocabulary.clauses("promise", 2):
            self._add(Parameters(self, self._next_slot))
        self._atoms = {family.key[0] for family in self.families.values() if not family.key[1]}
        initial = [*BUILT_IN_SLOTS, None]
        for family in self.families.values():
            initial.append(None)
            with vocabulary.reporting():
                initial[-1] = self._initial(family)
        self.initial: State = tuple(initial)

    @property
    def _next_slot(self) -> int:
        return INTERRUPTS + len(self.families)

    def _add(self, family: Family) -> None:
        self.families[family.key] = family
        self.declared.append(family)

    def mentioned_in(self, term: Term) -> bool:
        return any(key_of(each) in self.families for each in subterms(term))

    def is_plain(self, term: Term) -> bool:
        """Whether a term is just a value, with no variable and no fluent in it."""
        kind = type(term)
        if kind is str:
            return term not in self._atoms
        if kind is tuple:
            return is_ground(term) and not self.mentioned_in(term)
        return kind is not Ref

    def from_outside(self, value: Value) -> Term:
        """A string from a sensor is an atom, unless the file has that very string."""
        if isinstance(value, list):
            return list_of(map(self.from_outside, value))
        if type(value) is Text and value not in self._strings:
            return atom(str(value))
        return value

    def _initial(self, family: Family) -> Value:
        if isinstance(family, Parameters):
            return NIL
        if not family.key[1]:
            return self._initial_value(family, ())
        pattern, found = most_general(family.key), []
        # A clause such as `prim_fluent(f(N)) :- N > 0` can only be asked about a given fluent.
        with suppress(GologError):
            declared = self.vocabulary.all_answers((FLUENT, pattern), family.places)
            family.names_fluents = any(self.mentioned_in(("", *term[1:])) for _, term in declared)
            if declared and is_ground(tuple(declared)):
                family.listed = dict.fromkeys(term[1:] for _, term in declared)
        if family.listed is None:
            self.vocabulary.effort.renew()
            with suppress(GologError):
                query = "initially", pattern, SPARE
                found = [each[1] for each in self.vocabulary.all_answers(query, family.places)]
        keys = family.listed or [term[1:] for term in found if is_ground(term)]
        values = {key: self._initial_value(family, key) for key in keys}
        return table_of({key: value for key, value in values.items() if value is not None})

    def _initial_value(self, family: Family, arguments: Arguments) -> Term | None:
        self.vocabulary.effort.renew()
        query = "initially", family.term(arguments), Ref(0)
        for _, term, value in self.vocabulary.machine.instances(query, family.places):
            if not is_ground(value):
                message = f"the initial value of {quote(term)} has an unbound variable"
                raise error(family.places.start, message)
            return value
        return None
