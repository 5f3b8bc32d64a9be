"""The actions that plans are made of, and which of them bear on a goal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.binding import conjuncts
from golog_executive.language.names import NotConstant
from golog_executive.language.types import BOOL
from golog_executive.language.values import Arguments, Items, Record, Value, natural_order
from golog_executive.planning.compiler import PlanningCompiler
from golog_executive.planning.problem import Meter, Problem, Sliced
from golog_executive.situation.actions import effects_by_phase
from golog_executive.situation.effort import MAX_EFFORT, EvaluationError
from golog_executive.situation.formulas import scope_of
from golog_executive.situation.state import ActionCall, Formula, State
from golog_executive.situation.theory import START, SUCCESS
from golog_executive.situation.variables import values_of

MAX_CALLS = 100_000
# What an action costs that does not say, as in a rehearsal.
UNTIMED_SECONDS = 1.0
_PER_MILLISECOND = 1_000
FAULTS = EvaluationError, RecursionError


class Write(NamedTuple):
    tree: s.Assign
    slot: int
    # What the value, the arguments and the conditions around the assignment read.
    reads: frozenset[int]


class Schema:
    """An action, as far as a planner cares: it starts and succeeds."""

    def __init__(self, catalogue: Catalogue, tree: d.Action) -> None:
        self._catalogue, self._compiler = catalogue, catalogue.compiler
        self.tree, self.scope = tree, scope_of(tree)
        self.action = self._compiler.theory.actions[tree.name]
        clauses = d.only(d.Clause, tree.clauses)
        self.requires = [part for each in clauses for part in conjuncts(each.value)]
        effects = effects_by_phase(tree)
        self.start, self.success = effects.get(START, ()), effects.get(SUCCESS, ())
        phases = [list(self._writes(each, frozenset())) for each in (self.start, self.success)]
        self.writes = [write for phase in phases for write in phase]
        counts = [Counter(write.slot for write in phase) for phase in phases]
        self.written_twice = {slot for each in counts for slot in each if each[slot] > 1}
        timings = [each for each in d.only(d.Timing, tree.clauses) if each.keyword == "takes"]
        self.timed_by = self._compiler.slots(*timings)
        self.reads = self._compiler.slots(*self.requires) | self.timed_by

    def _writes(self, trees: Iterable[s.Statement], around: frozenset[int]) -> Iterator[Write]:
        slots = self._compiler.slots
        for tree in trees:
            if isinstance(tree, s.Assign):
                slot = self._compiler.theory.fluents[tree.target.name].slot
                yield Write(tree, slot, around | slots(tree.target.arguments, tree.value))
            elif isinstance(tree, s.If):
                inside = (*tree.then, *(tree.otherwise or ()))
                yield from self._writes(inside, around | slots(tree.condition))
            else:
                assert isinstance(tree, s.For)
                yield from self._writes(tree.body, around | slots(tree.selection))

    @cached_property
    def fixed_conditions(self) -> list[list[Formula]]:
        """The parts of the precondition that no plan changes, by how many arguments they need."""
        levels: list[list[Formula]] = [[] for _ in range(len(self.scope) + 1)]
        for part in self.requires:
            if self._catalogue.is_fixed(part):
                used = s.names_in(part)
                count = max((n for n, name in enumerate(self.scope, 1) if name in used), default=0)
                levels[count].append(self._compiler.formula(part, self.scope[:count]))
        return levels

    def never(self, arguments: Arguments, state: State) -> s.Expression | None:
        """A part of the precondition that is false, and that no plan changes."""
        return next(
            (part for part, holds in self._fixed_parts if not holds(arguments, state)), None
        )

    @cached_property
    def _fixed_parts(self) -> list[tuple[s.Expression, Formula]]:
        fixed = filter(self._catalogue.is_fixed, self.requires)
        return [(part, self._compiler.formula(part, self.scope)) for part in fixed]

    def cost(self, arguments: Arguments, state: State) -> int:
        """Its time and a little more, so that among equally quick plans the shortest wins."""
        seconds = UNTIMED_SECONDS if self.action.kind == "durative" else 0.0
        if self.action.expected_seconds:
            seconds = self.action.expected_seconds(arguments, state)
        return round(min(seconds, 1e9) * 1000) * _PER_MILLISECOND + 1


class Catalogue:
    """A domain's task actions. There is one for each compiler."""

    def __init__(self, compiler: PlanningCompiler) -> None:
        self.compiler, self.theory = compiler, compiler.theory
        actions = d.only(d.Action, tuple(compiler.names.invocables.values()))
        self.schemas = [
            Schema(self, tree)
            for tree in actions
            if tree.keyword != "event" and not tree.maintenance
        ]
        self.changeable = frozenset(each.slot for schema in self.schemas for each in schema.writes)
        self.fluents = {fluent.slot: fluent for fluent in self.theory.fluents.values()}

    def is_fixed(self, *trees: object) -> bool:
        """Whether no plan can change what they read."""
        return self.changeable.isdisjoint(self.compiler.slots(*trees))

    def means(
        self, slots: Iterable[int] | None = None, among: Container[str] | None = None
    ) -> Means:
        """The actions that can help to change these fluents, or any fluent."""
        schemas = [each for each in self.schemas if among is None or each.action.name in among]
        wanted = set(self.changeable if slots is None else slots)
        while True:
            known = len(wanted)
            useful = [each for each in schemas if any(w.slot in wanted for w in each.writes)]
            for schema in useful:
                wanted |= schema.reads
                for write in schema.writes:
                    if write.slot in wanted or self._may_fail(write, schema):
                        wanted |= write.reads
            if len(wanted) == known:
                return Means(self, useful, frozenset(wanted))

    def _may_fail(self, write: Write, schema: Schema) -> bool:
        """Whether it can contradict another or leave its type, and make the action impossible."""
        if write.slot in schema.written_twice:
            return True
        type_ = self.fluents[write.slot].type
        if copied := self.theory.fluents.get(getattr(write.tree.value, "name", "")):
            listed = copied.type.listed
            ends = (listed[0], listed[-1]) if isinstance(listed, range) and listed else listed
            return not (copied.type.whole <= type_.whole and all(each in type_ for each in ends))
        return type_.finite and type_ is not BOOL and isinstance(write.tree.value, s.Binary)


class Means:
    """Some actions, and the fluents that matter to them. Plans take no account of the others."""

    def __init__(self, catalogue: Catalogue, schemas: list[Schema], slots: frozenset[int]) -> None:
        self.catalogue, self.theory, self.slots = catalogue, catalogue.theory, slots
        self.schemas = {schema.action.name: schema for schema in schemas}
        # Kept here by grounding.py.
        self.grounder: Any = None
        # Those with a parameter of an infinite type, for which not every value can be tried.
        self.open_ended = [
            each.action.name
            for each in schemas
            if not all(type_.finite for type_ in each.action.parameters)
        ]

    def relevant(self, state: State) -> State:
        slots = self.slots
        return tuple([value if slot in slots else None for slot, value in enumerate(state)])

    def after(self, call: ActionCall, state: State) -> tuple[State, int] | None:
        """The state once the call has succeeded, and its cost. None if it cannot."""
        schema, arguments = self.schemas[call.name], call.arguments
        self.theory.effort.renew()
        try:
            if schema.action.possible(arguments, state):
                return schema.action.after_success(arguments, state), schema.cost(arguments, state)
        except FAULTS:
            pass
        return None

    @staticmethod
    def seconds(cost: int) -> float:
        return cost // _PER_MILLISECOND / 1000

    def last_effort(self) -> int:
        return MAX_EFFORT - self.theory.effort.left

    def calls(self, problem: Problem, meter: Meter) -> Sliced[list[ActionCall]]:
        """In declared order, without those that nothing can make possible."""
        calls: list[ActionCall] = []
        known = (yield from self._known_values(problem, meter)) if self.open_ended else []
        for schema in self.schemas.values():
            listings = [
                type_.listed if type_.finite else [value for value in known if value in type_]
                for type_ in schema.action.parameters
            ]
            yield from self._extend(schema, (), listings, problem, meter, calls)
        return calls

    def _extend(
        self,
        schema: Schema,
        given: Arguments,
        listings: list[Sequence[Value]],
        problem: Problem,
        meter: Meter,
        calls: list[ActionCall],
    ) -> Sliced[None]:
        choices = ((*given, value) for value in listings[len(given)]) if listings else [()]
        levels = schema.fixed_conditions
        conditions = levels[len(given) + 1] if listings else []
        conditions = conditions if given else [*levels[0], *conditions]
        for arguments in choices:
            possible = self._all_hold(conditions, arguments, problem.state)
            if meter.due(2 + self.last_effort()):
                yield
            if possible and len(arguments) < len(listings):
                yield from self._extend(schema, arguments, listings, problem, meter, calls)
            elif possible:
                call = ActionCall(schema.action.name, arguments)
                if problem.usable is None or problem.usable(call):
                    calls.append(call)
                if len(calls) > MAX_CALLS:
                    message = f"more than {MAX_CALLS:,} actions to plan with"
                    raise EvaluationError(schema.tree.where, message)

    def _all_hold(self, conditions: list[Formula], arguments: Arguments, state: State) -> bool:
        self.theory.effort.renew()
        try:
            return all(holds(arguments, state) for holds in conditions)
        except FAULTS:
            return False

    def _known_values(self, problem: Problem, meter: Meter) -> Sliced[list[Value]]:
        """Those of the goal, the actions, their givens and the beliefs, and all their parts."""
        names, state, goal = self.catalogue.compiler.names, problem.state, problem.goal
        trees = [schema.tree for schema in self.schemas.values()] + ([goal.tree] if goal else [])
        pending = [*values_of(problem.env, state, self.theory.variables_slot)]
        pending += goal.values(problem.env, state) if goal else ()
        used = names.reachable(*trees)
        for tree in s.walk(*trees, *map(names.values.get, used)):
            with suppress(NotConstant):
                pending += [names.constant(tree)] if isinstance(tree, s.Expression) else []
            if meter.due(4):
                yield
        for name in used:
            if getattr(names.values.get(name), "keyword", "") == "given":
                pending += [names.stored(name).default, *names.stored(name).entries.items()]
        for slot in self.slots & self.catalogue.fluents.keys():
            has_entries = self.catalogue.fluents[slot].parameters
            pending += state[slot].items() if has_entries else [state[slot]]
        found: dict[tuple[type, Value], tuple[object, ...]] = {}
        while pending:
            value = pending.pop()
            if meter.due(5):
                yield
            if (type(value), value) not in found:
                pending += value if type(value) in (tuple, Items) else ()
                pending += value.values if type(value) is Record else ()
                if type(value) is not tuple:
                    found[type(value), value] = (*natural_order(value), type(value).__name__)
        return [value for _, value in sorted(found, key=found.__getitem__)]
