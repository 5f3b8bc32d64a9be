"""A domain written in an IndiGolog `.pl` file."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.indigolog import checks
from golog_executive.indigolog.actions import Actions
from golog_executive.indigolog.conditions import Condition, Conditions
from golog_executive.indigolog.fluents import Fluents
from golog_executive.indigolog.forms import CONNECTIVES
from golog_executive.indigolog.programs import Programs
from golog_executive.indigolog.prolog.arithmetic import FUNCTIONS
from golog_executive.indigolog.prolog.consulting import Read, read_inside
from golog_executive.indigolog.prolog.reader import Reader, Sentence
from golog_executive.indigolog.prolog.terms import (
    Ref,
    arguments_of,
    is_ground,
    key_of,
    most_general,
)
from golog_executive.indigolog.prolog.writer import quote, show_source
from golog_executive.indigolog.promises import PromiseReader
from golog_executive.indigolog.reach import Reach
from golog_executive.indigolog.rules import COMPUTED, Body, Rules
from golog_executive.indigolog.vocabulary import (
    Vocabulary,
    engine_names,
    error,
    in_order,
    places_of,
)
from golog_executive.language.files import read_source
from golog_executive.language.source import Source
from golog_executive.language.values import Value
from golog_executive.programs.control import Either
from golog_executive.programs.steps import Node
from golog_executive.situation.state import ActionCall, State
from golog_executive.situation.theory import Theory
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.promises import Promises

_TEXT = "text"
_TEXTS_KEPT = 1_000


class PrologDomain(Domain):
    def __init__(self, source: Source, read: Read | None = None) -> None:
        with _within_limits(source):
            self._load(source, read or read_inside(Path(source.path).parent, read_source))
        self._text = lru_cache(_TEXTS_KEPT)(self._read_program)

    def _load(self, source: Source, read: Read) -> None:
        self._vocabulary = vocabulary = Vocabulary(source, read)
        self.sources = vocabulary.sources
        self._rules, self._fluents = Rules(vocabulary), Fluents(vocabulary)
        self._conditions = Conditions(self._fluents, self._rules)
        with vocabulary.reporting():
            actions = Actions(self._conditions)
        vocabulary.raise_problems()
        self._programs = Programs(self._conditions, actions)
        self._names = engine_names(vocabulary.fluents) | actions.names
        fluents = {family.fluent.name: family.fluent for family in self._fluents.declared}
        self.theory = Theory(fluents, actions.by_name, self._fluents.initial, vocabulary.effort)
        self.theory.waits_for_events = True
        self.theory.stops_first = vocabulary.full_dialect
        checks.check_declarations(self._programs)
        self._reach = Reach(vocabulary, self._rules)
        clauses = checks.compile_rules(self._programs, self._reach)
        self.procedures = {name: Either(nodes[0].where, nodes) for name, nodes in clauses.items()}
        promises = PromiseReader(self._programs)
        self.promises, self._promise_bodies = Promises(promises.promises), promises.bodies
        with vocabulary.reporting():
            self._reach.check(self._entries())
        vocabulary.raise_problems()
        self._follow_calls()

    def _entries(self) -> Iterator[Value]:
        """What may run although no task's text names it."""
        if ("main", 0) in self._vocabulary.procedures:
            yield "main"
        yield from map(most_general, self._vocabulary.events)
        yield from (body.term for body in self._promise_bodies.values())
        yield from (clause.head[2] for clause in self._vocabulary.clauses("adds_task", 3))

    @property
    def warnings(self) -> list[str]:
        found = in_order([*self._vocabulary.warnings, *self._reach.warnings()])
        return [f"{where}: warning: {message}" for where, message in found]

    def _follow_calls(self) -> None:
        vocabulary = self._vocabulary
        for root in self.roots():
            with vocabulary.reporting():
                checks.follow_calls(root)
        for rule in self._rules.all:
            # A program that a rule computes, such as `proc(main, P) :- ...`.
            if rule.body.has_unknown_parts and key_of(rule.subject) == ("main", 0):
                with vocabulary.reporting():
                    for expansion in self._rules.procedures(rule.subject):
                        checks.follow_calls(self._programs.node(expansion.body))
                        break
        for clause in vocabulary.clauses("adds_task", 3):
            with vocabulary.reporting():
                body = Body(clause.head[2], len(clause.variables), places_of(clause), -1)
                checks.follow_calls(self._programs.node(body))
        vocabulary.raise_problems()

    @property
    def outline(self) -> str:
        clauses = sorted(
            self._vocabulary.written, key=lambda clause: key_of(clause.head) or ("", 0)
        )
        lines = [show_source((":-", clause.head, clause.body)) for clause in clauses]
        return "\n".join([*lines, *["% for the full interpreter"] * self._vocabulary.full_dialect])

    def _read(self, text: str) -> Sentence:
        return Reader(Source("", text), self._vocabulary.database.operators).single_term()

    def _read_program(self, text: str) -> Body:
        term, places, variables = self._read(text)
        return Body(term, len(variables), places, (_TEXT, text))

    def compile_program(self, text: str) -> Node:
        with _within_limits(Source("", text)):
            self._reach.check([self._text(text).term])
            node = self._programs.node(self._text(text))
            checks.follow_calls(node)
        return node

    def evaluate(self, text: str, state: State) -> Value:
        """The value of a fluent or of arithmetic, or whether a condition holds."""
        term, places, variables = self._read(text)
        key, families = key_of(term), self._fluents.families
        vocabulary = self._vocabulary
        defined = key in CONNECTIVES or key in vocabulary.procedures
        if key in families and not defined and not variables:
            family = families[key]
            if not self._fluents.mentioned_in(("", *arguments_of(term))):
                if not family.declares(arguments_of(term)):
                    raise error(places.start, f"{quote(term)} is not a declared fluent")
                return family.value(state, arguments_of(term))
            return next(self._conditions.proof(state).values(term), None)
        env = tuple(map(Ref, range(len(variables) + 1)))
        result: Value = True
        if not defined and (key is None or key in FUNCTIONS) and type(term) is not Ref:
            term, result = ("is", env[-1], term), env[-1]
        condition = Condition(self._conditions, Body(term, len(env), places, (_TEXT, text)))
        value = condition.result(env, result)(state)
        return False if value is None and result is True else value

    def parse_call(self, text: str) -> ActionCall:
        term, places, _ = self._read(text)
        key = key_of(term)
        if key is None or not is_ground(term):
            raise error(places.start, "expected a name with arguments that have no variables")
        return ActionCall(self._names.get(key, key[0]), arguments_of(term))

    def name_of(self, node: Node) -> Value:
        """A name that `node_named` understands in any process that has loaded the same clauses."""
        return self._programs.names[node]

    def procedure_clauses(self) -> dict[str, dict[int, str]]:
        """By `name/arity`, the text of each `proc` clause under its number in nodes' names."""
        found: dict[str, dict[int, str]] = {}
        for number, (subject, _, clause) in enumerate(self._rules.all):
            if clause.head[0] == "proc":
                name = "/".join(map(str, key_of(subject) or "_"))
                found.setdefault(name, {})[number] = show_source((":-", clause.head, clause.body))
        return found

    def promise_programs(self) -> dict[Value, Value]:
        """By `keep` or `postpone`, and the promise."""
        return {name: body.term for name, body in self._promise_bodies.items()}

    def node_named(self, name: Value) -> Node:
        if name[0] == "promise":
            return self.promises.by_name[name[1]].keep
        _, source, number = name
        if type(source) is int:
            body = self._rules.all[source].body
        elif source[0] == COMPUTED:
            body = self._rules.computed(*source[1:])
        else:
            body = self._text(source[1]) if source[0] == _TEXT else self._promise_bodies[source]
        node: Node = self._programs.nodes(body)[number]
        return node


@contextmanager
def _within_limits(source: Source) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        place = f"{source.path}: " if source.path else ""
        raise GologError(f"{place}a term or a definition is nested too deeply") from None
