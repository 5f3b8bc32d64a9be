"""Where a `var` keeps its value.

Frames copy their environment, so that holds only a `Cell`. The value belongs to the block that
declares the variable, which puts it into a slot of the state whenever its inside is asked.
"""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from golog_executive.language.source import Location
from golog_executive.language.types import Type
from golog_executive.language.values import Value
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import Env, Formula, State, with_slot


class VariableName(str):
    """In a scope, the name of a `var`."""

    type: Type


class Cell(NamedTuple):
    name: str
    # Tells apart the variables of nested calls.
    number: int


def _held(state: State, slot: int) -> tuple[tuple[Cell, Value], ...]:
    # A search that reads no variable hides the slot behind None.
    return state[slot] or ()


def new_cell(name: str, state: State, slot: int) -> Cell:
    taken = dict(_held(state, slot))
    return next(cell for number in count() if (cell := Cell(name, number)) not in taken)


def entered(state: State, slot: int, cell: Cell, value: Value) -> State:
    return with_slot(state, slot, (*_held(state, slot), (cell, value)))


def left(state: State, slot: int) -> tuple[State, Value]:
    """Undoes `entered`, and gives the variable's value."""
    held = _held(state, slot)
    return with_slot(state, slot, held[:-1]), held[-1][1]


def assigned(state: State, slot: int, values: Mapping[Cell, Value]) -> State:
    held = _held(state, slot)
    return with_slot(state, slot, tuple([(cell, values.get(cell, old)) for cell, old in held]))


def values_of(cells: Env, state: State, slot: int) -> Env:
    """Whatever is no cell stays as it is."""
    if Cell not in map(type, cells):
        return cells
    held = dict(_held(state, slot))
    return tuple([held.get(each) if type(each) is Cell else each for each in cells])


def reader(index: int, slot: int, where: Location) -> Formula:
    def read(env: Env, state: State) -> Value:
        wanted = env[index]
        for cell, value in reversed(_held(state, slot)):
            if cell == wanted:
                return value
        raise EvaluationError(where, f"`{wanted.name}` is gone: its block is over")

    return read
