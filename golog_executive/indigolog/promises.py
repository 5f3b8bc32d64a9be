"""Builds IntrGolog's promises from their declarations."""

from collections.abc import Iterator

from golog_executive.indigolog.programs import Programs
from golog_executive.indigolog.prolog.reader import Places
from golog_executive.indigolog.prolog.terms import (
    Term,
    arguments_of,
    is_ground,
    key_of,
    replaced,
    unified,
)
from golog_executive.indigolog.prolog.writer import quote, show_term
from golog_executive.indigolog.rules import Body
from golog_executive.indigolog.vocabulary import error, places_of, unknown
from golog_executive.language.source import did_you_mean
from golog_executive.programs.steps import Node
from golog_executive.situation.state import Pattern
from golog_executive.situation.theory import SUCCESS
from golog_executive.tasks.keeping import Keep
from golog_executive.tasks.promises import Promise, Trigger

# What the `Id` of a postpone or keep procedure stands for. Each task has its own parameters.
OWNER = "owner"
_ABOUT = {"asserts": 2, "retracts": 2, "postpone": 1, "keep": 1}


class PromiseReader:
    def __init__(self, programs: Programs) -> None:
        self._programs, self._actions = programs, programs.actions
        self._vocabulary = vocabulary = programs.conditions.fluents.vocabulary
        self.bodies: dict[Term, Body] = {}
        self.promises: list[Promise] = []
        self._facts: dict[str, list[tuple[Term, Places]]] = {}
        for name in ("promise", *(f"{verb}_promise" for verb in _ABOUT)):
            facts = self._facts[name.removesuffix("_promise")] = []
            for clause in vocabulary.clauses(name, 2):
                with vocabulary.reporting():
                    facts += [(head, places_of(clause)) for head in vocabulary.instances(clause)]
        self._check_names()
        for (_, promise, order), places in self._facts["promise"]:
            with vocabulary.reporting():
                self.promises.append(self._promise(promise, order, places))

    def _check_names(self) -> None:
        declared = [fact[1] for fact, _ in self._facts["promise"]]
        for verb, position in _ABOUT.items():
            for fact, places in self._facts[verb]:
                with self._vocabulary.reporting():
                    if all(unified(fact[position], each) is None for each in declared):
                        hint = did_you_mean(show_term(fact[position]), map(show_term, declared))
                        message = f"unknown promise {quote(fact[position])}{hint}"
                        raise error(places.of(fact[position]), message)

    def _promise(self, promise: Term, order: Term, places: Places) -> Promise:
        if not is_ground(promise) or type(order) is not int:
            raise error(places.start, "a promise has a name without variables and an integer order")
        name = show_term(promise)
        keep = Keep(name, self._procedure("keep", promise, places))
        self._programs.names[keep] = "promise", name
        asserted, retracted = (tuple(self._triggers(v, promise)) for v in ("asserts", "retracts"))
        postpone = self._procedure("postpone", promise, places)
        return Promise(name, order, asserted, retracted, postpone, keep)

    def _about(self, verb: str, promise: Term) -> Iterator[tuple[Term, Places]]:
        """The other argument of each fact about the promise."""
        position = _ABOUT[verb]
        for fact, places in self._facts[verb]:
            query = (*fact[:position], promise, *fact[position + 1 :])
            if found := unified(fact, query):
                yield found[3 - position], places

    def _procedure(self, verb: str, promise: Term, declared: Places) -> Node:
        program, places = next(self._about(verb, promise), (None, declared))
        if program is None:
            raise error(declared.start, f"{quote(promise)} has no `{verb}_promise` clause")
        name = verb, promise
        self.bodies[name] = Body(replaced(program, lambda _: OWNER), 0, places, name)
        return self._programs.node(self.bodies[name])

    def _triggers(self, verb: str, promise: Term) -> Iterator[Trigger]:
        actions = self._actions
        for action, places in self._about(verb, promise):
            written = key_of(action) or (quote(action), 0)
            key, phase = actions.phases.get(written, (written, SUCCESS))
            if key not in actions.names:
                known = (*actions.names, *self._vocabulary.actions, *self._vocabulary.events)
                raise error(places.of(action), unknown("action", written, known))
            fixed = ((i, each) for i, each in enumerate(arguments_of(action)) if is_ground(each))
            yield Trigger(Pattern(actions.names[key], tuple(fixed)), phase)
