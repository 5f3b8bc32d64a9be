"""Builds the theory's actions and events from their declarations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from golog_executive.errors import GologError
from golog_executive.indigolog.conditions import Conditions, instance_of
from golog_executive.indigolog.effects import CALLS_KEPT, Effects
from golog_executive.indigolog.fluents import Family
from golog_executive.indigolog.prolog.reader import Places
from golog_executive.indigolog.prolog.terms import (
    Key,
    Ref,
    Term,
    arguments_of,
    compound,
    freeze,
    is_ground,
    key_of,
    most_general,
    unified,
)
from golog_executive.indigolog.prolog.writer import quote, show_source, show_term
from golog_executive.indigolog.rules import EFFECT
from golog_executive.indigolog.vocabulary import FLUENT, engine_names, error, places_of
from golog_executive.language.types import ANY, Type, enumeration
from golog_executive.language.values import Arguments, Value
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import Changes, Env, Formula, Place, State
from golog_executive.situation.theory import (
    CANCEL,
    FAILURE,
    START,
    SUCCESS,
    Action,
    Effect,
    Fluent,
    NewTask,
    Shortcut,
)

# The causal laws and the promises of a durative action `d` are stated for `start_d` and so on.
PHASES = {"start_": START, "end_": SUCCESS, "cancel_": CANCEL, "fail_": FAILURE}
ASSIGNMENTS = {("set", 1): True, ("unset", 1): False}
_KINDS = "prim_action", "exog_action"
_VALUES_SHOWN = 10


@dataclass(frozen=True, eq=False)
class AnyFluent(Fluent):
    """What `senses(check(F), F)` senses. Its one argument is the fluent."""

    families: dict[Key | None, Family] = field(default_factory=dict)

    def place(self, arguments: Arguments = ()) -> Place:
        return self.families[key_of(arguments[0])].fluent.place(arguments_of(arguments[0]))

    def admit(self, arguments: Arguments, value: Value) -> Value:
        return self.families[key_of(arguments[0])].fluent.admit(arguments_of(arguments[0]), value)


class Actions:
    def __init__(self, conditions: Conditions) -> None:
        self._conditions, self._rules = conditions, conditions.rules
        self._families = conditions.fluents.families
        self._vocabulary = vocabulary = conditions.fluents.vocabulary
        self._effects, self._machine = Effects(conditions), vocabulary.machine
        self.durative = self._durative()
        # For `start_d` and the like: the durative action and its phase.
        self.phases: dict[Key | None, tuple[Key, str]] = {
            (prefix + key[0], arity): (key, phase)
            for key in self.durative
            for prefix, phase in PHASES.items()
            for arity in ((key[1],) if phase == START else (0, key[1]))
        }
        declared = {**vocabulary.events, **vocabulary.actions, **self.durative}
        self.places = {key: at for key, at in declared.items() if key not in self.phases}
        mentioned = {key_of(term) for term in vocabulary.terms()}
        self.assignments = {
            key
            for key in ASSIGNMENTS
            if key in mentioned and not vocabulary.owns(key) and key not in vocabulary.events
        }
        self.places |= dict.fromkeys(sorted(self.assignments), vocabulary.start)
        self.names = engine_names(self.places)
        # What a program may perform, with the test of its precondition.
        self.possible = {
            key: self._possible(key)
            for key in self.places
            if key in vocabulary.actions or key not in vocabulary.events
        }
        self.by_name = {name: self._action(key) for key, name in self.names.items()}

    def _durative(self) -> dict[Key, Places]:
        vocabulary, actions = self._vocabulary, self._vocabulary.actions
        timed = [
            t[1] for t in vocabulary.terms() if key_of(t) in (("exec_dur", 1), ("wait_for", 1))
        ]
        if vocabulary.owns(("exec_dur", 1)) or not (timed or vocabulary.clauses("promise", 2)):
            return {}
        named = set(map(key_of, timed))
        durative = {key: places for key, places in actions.items() if key in named}
        for (name, arity), places in actions.items():
            key = name.removeprefix("start_"), arity
            ends = {(f"end_{key[0]}", count) for count in (0, arity)} & {*vocabulary.events}
            if key[0] != name and (ends or key in named):
                durative[key] = places
        return durative

    def declared_as(self, key: Key) -> str:
        """The name under which `prim_action` and `poss` speak of it."""
        starts = key in self.durative and (f"start_{key[0]}", key[1]) in self._vocabulary.actions
        return f"start_{key[0]}" if starts else key[0]

    def _action(self, key: Key) -> Action:
        is_event = key in self._vocabulary.events and key not in self.durative
        effects, shortcuts = self._effects_by_phase(key)
        return Action(
            name=self.names[key],
            kind="durative" if key in self.durative else "event" if is_event else "action",
            where=self.places[key].start,
            parameter_names=tuple(f"arg{number}" for number in range(1, key[1] + 1)),
            parameters=self._parameter_types(key),
            possible=self._may_occur(key) if is_event else self.possible[key],
            unmet=lambda arguments, state: self.unmet(key, arguments),
            effects=effects,
            shortcuts=shortcuts,
            senses=self._senses(key),
            adds=self._adds(key),
        )

    def _parameter_types(self, key: Key) -> tuple[Type, ...]:
        """The declared values of each argument, where they are few enough to list."""
        declared = self.declared_as(key), key[1]
        performed, occurring = (self._vocabulary.listed(kind, declared) for kind in _KINDS)
        if performed is None or occurring is None or not (performed or occurring):
            return (ANY,) * key[1]
        return tuple(map(_type_of, zip(*performed, *occurring, strict=True)))

    def _possible(self, key: Key) -> Formula:
        if key in self.assignments:
            return lambda arguments, state: True
        name, places = self.declared_as(key), self.places[key]
        listed = set(self._vocabulary.listed("prim_action", (name, key[1])) or ())

        @lru_cache(CALLS_KEPT, typed=True)
        def tests(*arguments: Term) -> list[Callable[[State], Term | None]]:
            action = compound(name, arguments)
            if arguments not in listed and not self._machine.holds(("prim_action", action), places):
                return []
            expansions = self._rules.preconditions(action)
            return [self._conditions.of(body).result(env, True) for _, body, env in expansions]

        def possible(arguments: Env, state: State) -> bool:
            for test in tests(*arguments):  # noqa: SIM110 (a generator takes twice as long)
                if test(state):
                    return True
            return False

        return possible

    def _may_occur(self, key: Key) -> Formula:
        performed = self.possible.get(key, lambda arguments, state: False)
        return lambda arguments, state: (
            self._machine.holds(("exog_action", compound(key[0], arguments)), self.places[key])
            or performed(arguments, state)
        )

    def unmet(self, key: Key, arguments: Arguments) -> str:
        action = compound(self.declared_as(key), arguments)
        kind = "prim_action" if key in self.possible else "exog_action"
        if not self._machine.holds((kind, action), self.places[key]):
            return f"a declaration {quote((kind, action))}"
        expansions = self._rules.preconditions(action)
        conditions = [self._conditions.of(body).describe(env) for _, body, env in expansions]
        return " or ".join(conditions) or f"a `poss` clause for {quote(action)}"

    def instances(self, key: Key, arguments: Arguments, state: State) -> Iterator[Arguments]:
        """For unbound arguments: the declared values, or else those the precondition finds."""
        query = "prim_action", freeze(compound(self.declared_as(key), arguments))
        if key in self.assignments:
            yield arguments
        for _, action in self._machine.answers(query, self.places[key]):
            if is_ground(action):
                yield action[1:]
                continue
            for instance, body, env in self._rules.preconditions(action):
                for solved in self._conditions.of(body).answers(env, state):
                    yield instance_of(instance, env, solved)[1:]

    def _effects_by_phase(self, key: Key) -> tuple[dict[str, Effect], dict[str, Shortcut]]:
        if key in self.assignments:
            return {SUCCESS: self._assignment(key)}, {}
        subjects = [(key, SUCCESS)]
        subjects += [(each, to[1]) for each, to in self.phases.items() if each and to[0] == key]
        effects: dict[str, Effect] = {}
        shortcuts: dict[str, Shortcut] = {}
        for subject, phase in subjects:
            if self._rules.about(EFFECT, most_general(subject)):
                effect, shortcuts[phase] = self._effects.of(subject[0], subject[1] > 0)
                if phase in effects:
                    effect = _both(effects[phase], effect)
                    del shortcuts[phase]
                effects[phase] = effect
        if self._vocabulary.full_dialect and (clauses := self._clauses_about("forget", 2, key)):
            forgetting = self._forgetting(key, places_of(clauses[0]))
            effects[SUCCESS] = _both(effects.get(SUCCESS, lambda *_: None), forgetting)
            shortcuts.pop(SUCCESS, None)
        return effects, shortcuts

    def _forgetting(self, key: Key, places: Places) -> Effect:
        """A fluent loses its value, unless a causal law gives it a new one."""
        for clause in self._clauses_about("forget", 2, key):
            family = self._families.get(key_of(clause.head[2]))
            if family and family.key[1] and family.listed is None:
                message = "`forget` needs a fluent whose instances can be listed"
                raise error(places_of(clause).start, message)

        def forget(arguments: Env, state: State, changes: Changes) -> None:
            query = ",", ("forget", compound(key[0], arguments), Ref(0)), (FLUENT, Ref(0))
            for _, _, (_, term) in self._machine.answers(query, places):
                fluent = self._family_of(term, key).fluent
                changes.setdefault(fluent.place(arguments_of(term)), None)

        return forget

    def _family_of(self, term: Term, key: Key) -> Family:
        family = self._families.get(key_of(term))
        if family is None or not is_ground(term) or not family.declares(arguments_of(term)):
            message = f"`{key[0]}` needs a declared fluent, not {quote(term)}"
            raise EvaluationError(self.places[key].start, message)
        return family

    def _assignment(self, key: Key) -> Effect:
        def assign(arguments: Env, state: State, changes: Changes) -> None:
            fluent = self._family_of(arguments[0], key).fluent
            changes[fluent.place(arguments_of(arguments[0]))] = ASSIGNMENTS[key]

        return assign

    def _clauses_about(self, name: str, arity: int, subject: Key) -> list[Any]:
        pattern = most_general(subject)
        return [
            clause
            for clause in self._vocabulary.clauses(name, arity)
            if unified(clause.head[1], pattern) is not None
            and subject in self._vocabulary.subjects(clause)
        ]

    def _senses(
        self, key: Key
    ) -> tuple[tuple[Fluent, Callable[[Arguments, State], Arguments]], ...]:
        names = (key[0], f"end_{key[0]}") if key in self.durative else (key[0],)
        for name in names:
            if clauses := self._clauses_about("senses", 2, (name, key[1])):
                break
        else:
            return ()

        def sensed(arguments: Arguments) -> Term:
            action = compound(name, arguments)
            for *_, term in self._machine.answers(
                ("senses", action, Ref(0)), places_of(clauses[0])
            ):
                self._family_of(term, key)
                return term
            raise EvaluationError(self.places[key].start, f"{quote(action)} senses nothing")

        families = {self._families.get(key_of(clause.head[2])) for clause in clauses}
        if len(families) == 1 and (family := families.pop()):
            return ((family.fluent, lambda arguments, state: arguments_of(sensed(arguments))),)
        fluent = AnyFluent("fluent", 0, (ANY,), ANY, None, families=self._families)
        return ((fluent, lambda arguments, state: (sensed(arguments),)),)

    def _adds(self, key: Key) -> tuple[Callable[[Arguments, State], NewTask], ...]:
        clauses = self._clauses_about("adds_task", 3, key)

        def new_task(arguments: Arguments, state: State) -> NewTask:
            event, places = compound(key[0], arguments), places_of(clauses[0])
            query = "adds_task", event, Ref(0), Ref(1)
            for *_, program, priority in self._machine.answers(query, places):
                if type(priority) is not int:
                    raise GologError(f"{places.start}: a priority is an integer: {quote(priority)}")
                return NewTask(show_source(program), priority)
            raise GologError(f"{places.start}: no `adds_task` clause applies to {quote(event)}")

        return (new_task,) if clauses else ()


def _type_of(values: Sequence[Term]) -> Type:
    if not is_ground(tuple(values)):
        return ANY
    listed = enumeration(values).listed
    more = ", ..." * (len(listed) > _VALUES_SHOWN)
    return enumeration(listed, f"{{{', '.join(map(show_term, listed[:_VALUES_SHOWN]))}{more}}}")


def _both(first: Effect, second: Effect) -> Effect:
    def both(arguments: Env, state: State, changes: Changes) -> None:
        first(arguments, state, changes)
        second(arguments, state, changes)

    return both
