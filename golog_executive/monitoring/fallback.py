"""Recoveries that are too long for planner.py, from the planner of `achieve`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

from golog_executive.language import syntax as s
from golog_executive.language.values import natural_order
from golog_executive.planning.problem import BUDGET, Found, Outcome, Problem, Sliced
from golog_executive.programs.steps import Context
from golog_executive.situation.state import Env, State

if TYPE_CHECKING:
    from golog_executive.monitoring.repertoire import Repertoire
    from golog_executive.planning.goals import Goal

_MOST_DIFFERENCES = 100


class Aim(NamedTuple):
    goal: Goal
    env: Env
    # Where the block's own steps had led, if that is known.
    expected: State | None


def longer_recovery(
    repertoire: Repertoire,
    state: State,
    aim: Aim | None,
    test: Callable[[State], Sliced[bool]] | None,
    context: Context,
) -> Sliced[Outcome]:
    """To a state that passes the test, or without one to the goal.

    A test gives no hint of where to look. So the search heads first for the state before the
    disturbance, and then for the block's goal.
    """
    compiler = repertoire.compiler
    slots = aim.goal.slots if aim and not test else repertoire.slots
    means = compiler.catalogue.means(slots, among=repertoire.names)
    problem = Problem(means, state, test=test, discarded=context.discarded)
    if test:
        problem = problem._replace(budget=BUDGET // 4)
    if aim and test and (undone := _as_before(repertoire, state, aim)):
        outcome = yield from compiler.planner.plan(problem._replace(goal=undone))
        if isinstance(outcome, Found) or outcome.impossible:
            return outcome
    if aim:
        problem = problem._replace(goal=aim.goal, env=aim.env)
    return (yield from compiler.planner.plan(problem))


def _as_before(repertoire: Repertoire, state: State, aim: Aim) -> Goal | None:
    where = aim.goal.tree.where
    equations = list(_differences(repertoire, state, aim))[:_MOST_DIFFERENCES]
    if not equations:
        return None
    return repertoire.compiler.goal(reduce(lambda a, b: s.Binary(where, a, "and", b), equations))


def _differences(repertoire: Repertoire, state: State, aim: Aim) -> Iterator[s.Expression]:
    where, before, catalogue = aim.goal.tree.where, aim.expected, repertoire.compiler.catalogue
    for slot in sorted(repertoire.slots & catalogue.changeable):
        fluent = catalogue.fluents[slot]
        if before is None or "real" in fluent.type.kinds:
            continue
        keys = {*state[slot], *before[slot]} if fluent.parameters else {()}
        for key in sorted(keys, key=lambda key: [*map(natural_order, key)]):
            if (value := fluent.read(before, key)) != fluent.read(state, key):
                entry = s.Reference(where, fluent.name, tuple(s.Literal(where, v) for v in key))
                yield s.Binary(where, entry, "=", s.Literal(where, value))
