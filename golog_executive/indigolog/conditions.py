"""Conditions, compiled for each way in which their variables are bound when they are asked."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import islice
from typing import Any, NamedTuple

from golog_executive.indigolog import forms
from golog_executive.indigolog.closures import ClosureCompiler, cannot_raise
from golog_executive.indigolog.fluents import Fluents
from golog_executive.indigolog.operands import Closure, NeedsProof, Operands
from golog_executive.indigolog.prolog import arithmetic
from golog_executive.indigolog.prolog.terms import (
    PrologError,
    Ref,
    Term,
    filled,
    is_ground,
    key_of,
    refs_in,
    replaced,
)
from golog_executive.indigolog.prolog.writer import show_term
from golog_executive.indigolog.proving import Proof
from golog_executive.indigolog.rules import BODIES_KEPT, Body, Rules
from golog_executive.situation.state import Env, State

# After any of these the proof decides, and it words the error if there is one.
_UNUSUAL = (NeedsProof, PrologError, *arithmetic.ERRORS)
_GROWTH = 16


class Compiled(NamedTuple):
    # Leaves the first solution in the frame.
    first: Closure
    # Calls the frame's last entry for each solution, until that returns true.
    each: Closure
    # What the frame has after the environment.
    padding: tuple[None, ...]
    # The unbound variables that every solution binds.
    binds: tuple[int, ...]
    pure: bool


class Conditions:
    def __init__(self, fluents: Fluents, rules: Rules) -> None:
        self.fluents, self.rules = fluents, rules
        self.of: Callable[[Body], Condition] = lru_cache(BODIES_KEPT)(partial(Condition, self))

    def proof(self, state: State) -> Proof:
        return Proof(self.fluents, self.rules, self.of, state)


class Condition:
    def __init__(self, conditions: Conditions, body: Body) -> None:
        self._conditions, self.body = conditions, body
        self._is_plain = conditions.fluents.is_plain
        normaliser = forms.Normaliser(conditions.fluents, body.places, body.size)
        self.form, self.size = normaliser.form(body.term), normaliser.size
        self._used = sorted(ref.number for ref in refs_in(self.form) if ref.number < body.size)
        self._compiled: dict[tuple[int, ...], Compiled | None] = {}
        self.holds: Callable[[Env, State], bool] = self._holds_first_time

    def compiled_for(self, env: Env) -> Compiled | None:
        unbound = []
        for index in self._used:
            if type(value := env[index]) is Ref:
                unbound.append(index)
            elif not self._is_plain(value):
                return None
        if len(unbound) > 1 and len({env[index] for index in unbound}) < len(unbound):
            return None
        return self._compile(tuple(unbound))

    def _compile(self, unbound: tuple[int, ...]) -> Compiled | None:
        if unbound not in self._compiled:
            conditions = self._conditions
            compiler = ClosureCompiler(
                conditions.fluents, conditions.rules, conditions.of, self.body, self.size
            )
            bound = frozenset(Ref(index) for index in self._used if index not in unbound)
            try:
                link, after = compiler.link(self.form, bound)
            except (NeedsProof, RecursionError):
                self._compiled[unbound] = None
            else:
                self._compiled[unbound] = Compiled(
                    link(None),
                    link(lambda frame, state: frame[-1](frame)),
                    (None,) * (compiler.size - self.body.size),
                    tuple(index for index in unbound if Ref(index) in after),
                    compiler.pure,
                )
        return self._compiled[unbound]

    def _holds_first_time(self, env: Env, state: State) -> bool:
        self.prepare()
        return self.holds(env, state)

    def prepare(self) -> None:
        """Compiles the usual case, in which every variable has a value."""
        compiled, used, is_plain = self._compile(()), self._used, self._is_plain
        if compiled is None:
            self.holds = self._has_answer
            return
        first, padding = compiled.first, compiled.padding
        if cannot_raise(first) and not used:
            self.holds = first
            return

        def holds(env: Env, state: State) -> Any:
            for index in used:
                if type(env[index]) is not int and not is_plain(env[index]):
                    return self._has_answer(env, state)
            try:
                return first([*env, *padding] if padding else env, state)
            except _UNUSUAL:
                return self._proven(env, state) is not None

        self.holds = holds

    def _has_answer(self, env: Env, state: State) -> bool:
        return next(self.answers(env, state), None) is not None

    def _proven(self, env: Env, state: State) -> Env | None:
        return next(self._conditions.proof(state).answers(self, env), None)

    def answers(self, env: Env, state: State) -> Iterator[Env]:
        """The environment as each solution binds it."""
        compiled, given = self.compiled_for(env), 0
        if compiled:
            # Closures cannot be suspended, so they run again whenever more answers are wanted.
            limit = 1
            while True:
                found, complete = self._collect(compiled, env, state, limit)
                yield from found[given:]
                given = len(found)
                if not complete:
                    break
                if given < limit or not compiled.binds:
                    return
                limit *= _GROWTH
            # The proof may find a solution twice where the closures find it once.
            yield from (each for each in self._all_proven(env, state) if each not in found)
        else:
            yield from self._all_proven(env, state)

    def _all_proven(self, env: Env, state: State) -> Iterator[Env]:
        answers = self._conditions.proof(state).answers(self, env)
        return islice(answers, 1) if is_ground(tuple(env[i] for i in self._used)) else answers

    def _collect(
        self, compiled: Compiled, env: Env, state: State, limit: int
    ) -> tuple[list[Env], bool]:
        found: list[Env] = []

        def collect(frame: list[Any]) -> bool:
            values = {env[index]: frame[index] for index in compiled.binds}
            found.append(replaced(env, lambda ref: values.get(ref, ref)) if values else env)
            return len(found) >= limit

        try:
            compiled.each([*env, *compiled.padding, collect], state)
        except _UNUSUAL:
            return found, False
        return found, True

    def result(self, env: Env, template: Term) -> Callable[[State], Term | None]:
        """For a fixed environment: the template as the first solution binds it, or None."""
        if self.body.term is True:
            return lambda state: template
        compiled = self.compiled_for(env)

        def proven(state: State) -> Term | None:
            for solved in self.answers(env, state):
                return instance_of(template, env, solved)
            return None

        if compiled is None:
            return proven
        first, start = compiled.first, (*env, *compiled.padding)
        if template is True and len(start) == len(env) and not compiled.binds:

            def tested(state: State) -> Term | None:
                try:
                    return first(env, state) or None
                except _UNUSUAL:
                    return proven(state)

            return tested
        if is_ground(template):
            start, index = (*start, template), len(start)
        elif (index := next((i for i in compiled.binds if env[i] is template), -1)) < 0:
            return proven

        kind, goal = self.form[:2]
        is_arithmetic = kind == forms.GOAL and key_of(goal) == ("is", 2) and goal[1] is Ref(index)
        if is_arithmetic and compiled.binds == (index,):
            return self._arithmetic(goal[2], env, proven)

        def computed(state: State) -> Term | None:
            frame = [*start]
            try:
                return frame[index] if first(frame, state) else None
            except _UNUSUAL:
                return proven(state)

        return computed

    def _arithmetic(
        self, term: Term, env: Env, proven: Callable[[State], Term | None]
    ) -> Callable[[State], Term | None]:
        """The commonest effect, `V is ...`, needs no frame."""
        fluents = self._conditions.fluents
        if key_of(term) in (("+", 2), ("-", 2)) and type(term[1]) is str and type(term[2]) is int:
            slot = fluents.families[term[1], 0].slot if fluents.mentioned_in(term[1]) else None
            change = term[2] if term[0] == "+" else -term[2]
            if slot is not None:
                return lambda state: n + change if type(n := state[slot]) is int else proven(state)
        compute = Operands(fluents).number(term)

        def computed(state: State) -> Term | None:
            try:
                return compute(env, state)
            except _UNUSUAL:
                return proven(state)

        return computed

    def describe(self, env: Env) -> str:
        return show_term(replaced(filled(self.body.term, env), lambda _: "_"), 1200)


def instance_of(term: Term, env: Env, solved: Env) -> Term:
    """A term that shares variables with `env`, once that has become `solved`."""
    values: dict[Ref, Term] = {}
    pairs: list[tuple[Term, Term]] = [(env, solved)]
    for asked, given in pairs:
        if type(asked) is tuple:
            pairs += zip(asked, given, strict=True)
        elif type(asked) is Ref:
            values[asked] = given
    # The two number their variables independently.
    spare = max((ref.number + 1 for ref in refs_in(("", *solved))), default=0)
    return replaced(term, lambda ref: values[ref] if ref in values else Ref(spare + ref.number))
