"""Splits an action's effects into pieces that can be probed one at a time."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

from golog_executive.language import syntax as s
from golog_executive.language.binding import Binding
from golog_executive.planning.conditions import Conditions
from golog_executive.planning.cubes import ALWAYS, Condition
from golog_executive.planning.means import Catalogue, Schema
from golog_executive.planning.probing import FAULT, Opaque, Universe
from golog_executive.situation.formulas import Scope
from golog_executive.situation.state import Changes, Env
from golog_executive.situation.theory import Effect


class Piece(NamedTuple):
    effect: Effect
    # The slots that it writes.
    slots: frozenset[int]
    # Whether it reads only what no plan changes, and so needs no probing.
    is_fixed: bool
    # The effects of the start that it reads, which take the action's own arguments.
    prelude: Effect | None
    at_start: bool

    def changes(self, arguments: Env, env: Env, state: Any) -> Changes:
        if self.prelude:
            started: Changes = {}
            self.prelude(arguments, state, started)
            state.started = started
        changes: Changes = {}
        self.effect(env, state, changes)
        return changes


# Each piece with its environment and the condition under which it is done. The environment is
# None where even that could not be worked out.
Pieces: TypeAlias = Callable[
    [Universe, Env, Condition], Iterable[tuple[Piece, Env | None, Condition]]
]


class Effects:
    """Those of one action, on the fluents that matter."""

    def __init__(
        self, catalogue: Catalogue, conditions: Conditions, schema: Schema, slots: frozenset[int]
    ) -> None:
        self._catalogue, self._compiler = catalogue, catalogue.compiler
        self._conditions, self._schema, self._slots = conditions, schema, slots
        self._parts = [
            self._block(schema.start, schema.scope, at_start=True),
            self._block(schema.success, schema.scope, at_start=False),
        ]

    def pieces(
        self, universe: Universe, arguments: Env
    ) -> list[tuple[Piece, Env | None, Condition]]:
        return [each for part in self._parts for each in part(universe, arguments, ALWAYS)]

    def _written(self, *trees: s.Statement) -> frozenset[int]:
        assigned = (each for each in s.walk(*trees) if isinstance(each, s.Assign))
        return frozenset(self._compiler.theory.fluents[each.target.name].slot for each in assigned)

    def _block(self, trees: s.Block, scope: Scope, at_start: bool) -> Pieces:
        parts = [
            self._statement(tree, scope, at_start)
            for tree in trees
            if self._written(tree) & self._slots
        ]
        return lambda universe, env, when: [
            each for part in (parts if when else ()) for each in part(universe, env, when)
        ]

    def _started_before(self, *trees: object) -> list[s.Statement]:
        reads = self._compiler.slots(*trees)
        return [each for each in self._schema.start if self._written(each) & reads]

    def _statement(self, tree: s.Statement, scope: Scope, at_start: bool) -> Pieces:
        conditions = self._conditions
        if isinstance(tree, s.If) and (at_start or not self._started_before(tree.condition)):
            ways = [
                (conditions.of(tree.condition, scope, answer), self._block(way, scope, at_start))
                for answer, way in ((True, tree.then), (False, tree.otherwise))
                if way
            ]
            return lambda universe, env, when: [
                each
                for holds, way in ways
                for each in way(universe, env, universe.all_of(when, holds(universe, env)))
            ]
        reads = (tree.target.arguments, tree.value) if isinstance(tree, s.Assign) else tree
        before = [] if at_start else self._started_before(reads)
        piece = Piece(
            self._compiler.effect([tree], scope),
            self._written(tree) & self._slots,
            self._catalogue.is_fixed(reads),
            self._compiler.effect(before, self._schema.scope) if before else None,
            at_start,
        )
        if isinstance(tree, s.For) and (at_start or not self._started_before(tree.selection)):
            plan = self._compiler.checker.plans[id(tree.selection)]
            return self._loop(tree, piece, plan.conditions, plan.bindings, scope)
        return lambda universe, env, when: ((piece, env, when),)

    def _loop(
        self,
        tree: s.For,
        whole: Piece,
        tests: list[s.Expression],
        bindings: list[Binding],
        scope: Scope,
    ) -> Pieces:
        holds = self._conditions.all_of(tests, scope)
        if not bindings:
            body = self._block(tree.body, scope, whole.at_start)
            return lambda universe, env, when: body(
                universe, env, universe.all_of(when, holds(universe, env))
            )
        first, *others = bindings
        candidates = self._conditions.candidates(first, scope)
        inner = self._loop(tree, whole, first.conditions, others, (*scope, first.variable.name))

        def loop(
            universe: Universe, env: Env, when: Condition
        ) -> Iterator[tuple[Piece, Env | None, Condition]]:
            when = universe.all_of(when, holds(universe, env))
            try:
                for cube, values in candidates(universe, env) if when else ():
                    here = universe.all_of(when, [cube])
                    for value in values if here and values is not FAULT else ():
                        if universe.is_overworked:
                            raise Opaque
                        yield from inner(universe, (*env, value), here)
            except Opaque:
                yield whole, None, when

        return loop
