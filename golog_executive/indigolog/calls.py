"""Calls of actions and procedures, whose arguments are terms and may be unbound."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import TypeAlias

from golog_executive.indigolog.actions import Actions
from golog_executive.indigolog.bindings import (
    BINDINGS,
    Binding,
    bind,
    current,
    ends,
    with_variables,
)
from golog_executive.indigolog.prolog.terms import (
    Key,
    Ref,
    Term,
    arguments_of,
    compound,
    filled,
    freeze,
    is_ground,
)
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.indigolog.rules import Body, Rules
from golog_executive.language.source import Location
from golog_executive.language.values import Arguments
from golog_executive.programs.acting import perform
from golog_executive.programs.steps import Context, Node, Program, Step
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import ActionCall, Env, Pattern, State

_MAX_FOLLOWED = 100

# Gives the ways to read the fluents in an action's arguments; one, or none if one has no value.
Reading: TypeAlias = Callable[[Arguments, State], Iterable[Arguments]]


def builder(template: Term) -> Callable[[Env], Term]:
    """Fills a term, or a tuple of terms, from an environment."""
    if is_ground(template):
        return lambda env: template
    if type(template) is tuple and all(type(part) is not tuple for part in template):
        return lambda env: tuple([env[p.number] if type(p) is Ref else p for p in template])
    return lambda env: filled(template, env)


class Act(Node):
    def __init__(
        self,
        where: Location,
        actions: Actions,
        key: Key,
        performs: Pattern,
        arguments: Arguments,
        reading: Reading | None,
        waits: bool,
    ) -> None:
        self.where, self.performs, self._name = where, performs, performs.name
        self._actions, self._key, self._reading, self._waits = actions, key, reading, waits
        self._arguments = builder(arguments)
        # An action that is also an event may happen at any time, but not be performed.
        self._possible = (
            actions.possible[key] if actions.by_name[self._name].kind == "event" else None
        )
        self._simple = reading is None and self._possible is None
        self._call = ActionCall(self._name, arguments) if is_ground(arguments) else None

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if self._simple and (self._call or state[BINDINGS] is None):
            call = self._call or ActionCall(self._name, self._arguments(env))
            return perform(self, call, self._waits, state, rest, context)
        return self._choose(current(self._arguments(env), state), state, rest, context)

    def _choose(
        self, written: Arguments, state: State, rest: Program, context: Context
    ) -> Iterator[Step]:
        for arguments in self._reading(written, state) if self._reading else (written,):
            if is_ground(arguments):
                yield from self._perform(arguments, state, rest, context)
                continue
            for values in self._actions.instances(self._key, arguments, state):
                context.theory.effort.spend(1, self.where)
                if not is_ground(values):
                    action = quote(compound(self._key[0], map(freeze, values)))
                    raise EvaluationError(self.where, f"{action} has an unbound argument")
                for label, remainder, after in self._perform(values, state, rest, context):
                    yield label, remainder, bind(arguments, values, (), after)[1]

    def _perform(
        self, arguments: Arguments, state: State, rest: Program, context: Context
    ) -> tuple[Step, ...]:
        if self._possible and not self._possible(arguments, state):
            return ()
        return perform(self, ActionCall(self._name, arguments), self._waits, state, rest, context)


class Indirect(Binding):
    """A node that finds out at run time which programs it stands for."""

    def targets(
        self, env: Env, state: State, context: Context
    ) -> Iterable[tuple[Node, Env, State]]:
        raise NotImplementedError

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        for node, inner, bound in self.targets(env, state, context):
            yield from with_variables(self, node, inner, state, bound, rest, context)

    def ends(self, env: Env, state: State, context: Context) -> Iterable[State]:
        for node, inner, bound in self.targets(env, state, context):
            yield from ends(node, inner, bound, context)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return any(self.ends(env, state, context))


class Call(Indirect):
    """Each `proc` clause that applies is a choice."""

    def __init__(
        self, where: Location, call: Term, within: Body, rules: Rules, node: Callable[[Body], Node]
    ) -> None:
        self.where, self._template, self._call = where, call, builder(call)
        self._rules, self._node = rules, node
        # Only a call that the user wrote is followed further: computed ones may never end.
        self._follow = is_ground(call) and not within.is_computed
        self._arguments = builder(arguments_of(call))
        # A definition without variables of its own takes the arguments as its environment.
        self._definition = rules.definition(call)
        if self._definition and self._definition.size > len(arguments_of(call)):
            self._definition = None

    @cached_property
    def children(self) -> tuple[Node, ...]:  # type: ignore[override]
        rules = self._rules.about("proc", self._template)
        rules = [rule for rule in rules if not self._rules.mistakes[rule.body.rule]]
        if not self._follow or not any(rule.body.has_unknown_parts for rule in rules):
            return tuple(self._node(rule.body) for rule in rules)
        expansions = islice(self._rules.procedures(self._template), _MAX_FOLLOWED)
        return tuple(self._node(each.body) for each in expansions)

    def targets(
        self, env: Env, state: State, context: Context
    ) -> Iterable[tuple[Node, Env, State]]:
        context.theory.effort.spend(1, self.where)
        call = current(self._call(env), state)
        expansions = self._rules.procedures(call if state[BINDINGS] is None else freeze(call))
        for instance, body, inner in expansions:
            if instance == call and is_ground(inner) and is_ground(call):
                yield self._node(body), inner, state
            else:
                yield self._node(body), *bind(call, instance, inner, state)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        if body := self._definition:
            inner = self._arguments(env)
            if not (inner and body.bound_names and body.captures(current(inner, state))):
                context.theory.effort.spend(1, self.where)
                return self._node(body).steps(inner, state, rest, context)
        return super().steps(env, state, rest, context)


class Computed(Indirect):
    """A program that a variable stands for, in whole or in part."""

    def __init__(
        self, where: Location, term: Term, within: Body, rules: Rules, node: Callable[[Body], Node]
    ) -> None:
        self.where, self._term, self._within, self._rules = where, term, within, rules
        self._node = node

    def targets(
        self, env: Env, state: State, context: Context
    ) -> Iterable[tuple[Node, Env, State]]:
        context.theory.effort.spend(1, self.where)
        body, inner = self._rules.built(current(filled(self._term, env), state), self._within)
        if isinstance(node := self._node(body), Computed):
            raise EvaluationError(self.where, "a variable without a value is used as a program")
        return ((node, inner, state),)
