"""Turns calls into operators on ground fluents.

A fluent whose values cannot be listed, such as a battery that every drive drains, is *opaque*:
conditions on it count as possibly true. The operators then allow more than the actions do, which
is still good for estimates, and for proving that there is no plan.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from golog_executive.language import syntax as s
from golog_executive.planning.conditions import Conditions, Lifted
from golog_executive.planning.cubes import ALWAYS, Condition, Cube, Variable, any_of, both
from golog_executive.planning.effects import Effects, Piece
from golog_executive.planning.goals import Part
from golog_executive.planning.means import FAULTS, Means, Schema, Write
from golog_executive.planning.probing import FAULT, MOST_VALUES, Cases, Opaque, Universe
from golog_executive.planning.problem import Meter, Problem, Sliced
from golog_executive.situation.state import ActionCall, Changes, Env

MOST_EFFECTS = 60_000
# A fluent that still gets new values after so many rounds is opaque.
_MOST_ROUNDS = 6
_LARGEST_COUNTER_STEP = 3
# More ways for a precondition to hold, times pieces of effects, do not get an operator each.
_MOST_COPIES = 200


class Operator(NamedTuple):
    call: int
    requires: Cube
    # In the order in which they are done: under which condition a variable gets which value.
    effects: list[tuple[Cube, Variable, int]]
    cost: int


class Grounded(NamedTuple):
    universe: Universe
    operators: list[Operator]
    # For each part of the goal. None for one that never holds.
    goal: list[Cube | None]
    # Whether operators were left out that take a counter too far from its first value.
    truncated: bool
    # Whether an action may take longer than its operator says.
    underpriced: bool


class Grounder:
    """Compiled once for some means, and used for each problem."""

    @staticmethod
    def of(means: Means) -> Grounder:
        grounder: Grounder = means.grounder or Grounder(means)
        means.grounder = grounder
        return grounder

    def __init__(self, means: Means) -> None:
        self._means, self._catalogue = means, means.catalogue
        self._conditions = Conditions(means.catalogue)
        self._compiled: dict[str, tuple[Lifted, Effects]] = {}
        self.counters: set[int] = set()
        self.drifting: set[int] = set()
        writes = [write for schema in means.schemas.values() for write in schema.writes]
        for slot in means.slots & self._catalogue.changeable:
            type_ = self._catalogue.fluents[slot].type
            updates = [each for each in writes if each.slot == slot and self._is_update(each)]
            if not updates or (type_.finite and len(type_.listed) <= MOST_VALUES):
                continue
            if "real" in type_.kinds:
                self.drifting.add(slot)
            elif all(map(_is_counting, updates)):
                self.counters.add(slot)

    def _is_update(self, write: Write) -> bool:
        return write.slot in self._catalogue.compiler.slots(write.tree.value)

    def compiled(self, schema: Schema) -> tuple[Lifted, Effects]:
        if schema.action.name not in self._compiled:
            changing = [each for each in schema.requires if not self._catalogue.is_fixed(each)]
            self._compiled[schema.action.name] = (
                self._conditions.all_of(changing, schema.scope),
                Effects(self._catalogue, self._conditions, schema, self._means.slots),
            )
        return self._compiled[schema.action.name]

    def ground(
        self,
        problem: Problem,
        calls: list[ActionCall],
        goal: list[Part],
        meter: Meter,
        counts: bool,
    ) -> Sliced[Grounded | None]:
        """None if there would be too many operators. Without `counts`, counters are opaque."""
        opaque = self.drifting | (set() if counts else self.counters)
        universe = Universe(self._means, problem.state, meter, opaque, self.counters)
        rounds = 0
        while True:
            rounds += 1
            universe.forget()
            this = _Round(universe)
            meter.tables += this.operators, universe.memo, universe.rules, universe.variables
            for number, call in enumerate(calls):
                schema = self._means.schemas[call.name]
                yield from this.add(number, call.arguments, schema, *self.compiled(schema))
                if this.effects > MOST_EFFECTS:
                    return None
            cubes = []
            for part in goal:
                universe.begin_piece()
                condition = universe.as_one_cube(part.condition(universe, part.env))
                cubes.append(condition[0] if condition else None)
                if meter.due(5):
                    yield
            if not this.grown:
                return Grounded(universe, this.operators, cubes, this.truncated, this.underpriced)
            if rounds >= _MOST_ROUNDS:
                opaque |= this.grown


class _Round:
    """One pass over the calls. It has to be repeated if it finds new values or entries."""

    def __init__(self, universe: Universe) -> None:
        self._universe = universe
        self.operators: list[Operator] = []
        self.effects = 0
        self.grown: set[int] = set()
        self.truncated = self.underpriced = False

    def add(
        self, call: int, arguments: Env, schema: Schema, requires: Lifted, effects: Effects
    ) -> Sliced[None]:
        universe = self._universe
        universe.begin_piece()
        possible = requires(universe, arguments)
        universe.begin_piece()
        pieces = effects.pieces(universe, arguments) if possible else []
        if len(possible) * len(pieces) > _MOST_COPIES:
            possible = universe.as_one_cube(possible)
        for cube in possible:
            for priced, cost in self._prices(schema, arguments, cube):
                yield from self._operator(call, arguments, priced, pieces, cost)
        if universe.meter.due(8):
            yield

    def _prices(self, schema: Schema, arguments: Env, cube: Cube) -> Iterator[tuple[Cube, int]]:
        universe = self._universe
        universe.begin_piece()
        try:
            if schema.timed_by.isdisjoint(universe.changeable):
                yield cube, schema.cost(arguments, universe.state)
                return
            cases = universe.cases(partial(schema.cost, arguments), cube)
        except FAULTS:
            return
        except Opaque:
            self.underpriced = True
            yield cube, 1
            return
        by_cost: dict[int, Condition] = {}
        for case, cost in cases:
            if cost is not FAULT:
                by_cost.setdefault(cost, []).append(case)
        for cost, where in by_cost.items():
            yield from (({**cube, **each}, cost) for each in any_of(where))

    def _operator(
        self,
        call: int,
        arguments: Env,
        requires: Cube,
        pieces: list[tuple[Piece, Env | None, Condition]],
        cost: int,
    ) -> Sliced[None]:
        universe, sound = self._universe, ALWAYS
        effects: list[tuple[Cube, Variable, int]] = []
        certain: dict[tuple[Variable, bool], int] = {}
        for piece, env, condition in pieces:
            for when in condition if piece.slots - universe.opaque else ():
                if (given := both(requires, when)) is None:
                    continue
                cases = self._cases(piece, arguments, env, given)
                good = [(c, new) for c, it in cases if (new := self._assignments(it)) is not None]
                if len(good) < len(cases):
                    ways = universe.maybe if when else any_of([case for case, _ in good])
                    sound = universe.all_of(sound, universe.as_one_cube(ways))
                for case, assignments in good:
                    cube = when if len(good) == 1 and not when else {**when, **case}
                    for variable, bit in assignments:
                        if not cube and certain.setdefault((variable, piece.at_start), bit) != bit:
                            return
                        effects.append((cube, variable, bit))
                if universe.meter.due(4 + 2 * len(good)):
                    yield
        if sound and (cube_ := both(requires, sound[0])) is not None:
            self.effects += 1 + sum(1 for when, _, _ in effects if when)
            self.operators.append(Operator(call, cube_, effects, cost))

    def _cases(self, piece: Piece, arguments: Env, env: Env | None, given: Cube) -> Cases:
        universe = self._universe
        universe.begin_piece()
        try:
            if env is None:
                raise Opaque
            if piece.is_fixed:
                return [({}, piece.changes(arguments, env, universe.state))]
            return universe.cases(partial(piece.changes, arguments, env), given)
        except FAULTS:
            return [({}, FAULT)]
        except Opaque:
            self._give_up_on(piece.slots)
            return [({}, {})]

    def _give_up_on(self, slots: frozenset[int]) -> None:
        self.grown |= slots - self._universe.opaque
        self._universe.opaque |= slots

    def _assignments(self, changes: Changes) -> list[tuple[Variable, int]] | None:
        """None if the action cannot be done like this."""
        if changes is FAULT:
            return None
        universe, assignments = self._universe, []
        for (slot, key, _), value in changes.items():
            if slot in universe.opaque or slot not in universe.changeable:
                continue
            variable = universe.variable(slot, key)
            if key not in universe.written[slot]:
                universe.written[slot][key] = None
                self.grown |= universe.scanned & {slot}
            if value not in variable.bits:
                if slot in universe.counters:
                    self.truncated = True
                    return None
                self.grown.add(slot)
                variable.add(value)
                if len(variable.values) > MOST_VALUES:
                    self._give_up_on(frozenset({slot}))
            assignments.append((variable, variable.bits[value]))
        return assignments


def _is_counting(write: Write) -> bool:
    match write.tree.value:
        case s.Binary(_, left, "+" | "-", s.Literal(_, int(step))):
            return left == write.tree.target and step <= _LARGEST_COUNTER_STEP
    return False
