"""Gives each distinct value a number, so that it is stored once."""

from array import array
from collections.abc import Hashable, Sequence
from typing import Any, Generic, TypeVar

from golog_executive.programs.running import Running
from golog_executive.tasks.task import Task

Part = TypeVar("Part", bound=Hashable)
_TASK_FIELDS = [name for name, field in Task.__dataclass_fields__.items() if field.compare]


class Numbering(Generic[Part]):
    def __init__(self) -> None:
        self.values: list[Part] = []
        self._numbers: dict[Hashable, int] = {}

    def number(self, value: Part) -> int:
        try:
            number = self._numbers.setdefault(value, len(self.values))
        except RecursionError:
            number = self._numbers.setdefault(_flat(value), len(self.values))
        if number == len(self.values):
            self.values.append(value)
        return number


def _flat(value: object) -> tuple[object, ...]:
    """Python compares nested values by recursion, and a program may be 10,000 calls deep."""
    flat: list[object] = []
    pending: list[Any] = [value]
    while pending:
        part = pending.pop()
        if isinstance(part, tuple):
            flat.append(len(part))
            pending += part
        elif isinstance(part, Running | Task):
            flat.append(type(part))
            names = _TASK_FIELDS if isinstance(part, Task) else part.__dataclass_fields__
            pending += [getattr(part, name) for name in names]
        else:
            flat.append((part,))
    return _flat, *flat


class Rows:
    """The same for short rows of numbers, in a third of the memory that a dict would take."""

    def __init__(self) -> None:
        self._cells, self._starts = array("I"), array("I", [0])
        # A hash table with each row's number plus one.
        self._table = array("I", [0]) * 1024

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, number: int) -> "array[int]":
        return self._cells[self._starts[number] : self._starts[number + 1]]

    def number(self, cells: Sequence[int]) -> int:
        place = self._place(row := array("I", cells))
        if not (found := self._table[place]):
            self._cells += row
            self._starts.append(len(self._cells))
            found = self._table[place] = len(self)
            if 2 * found > len(self._table):
                self._table = array("I", [0]) * (2 * len(self._table))
                for number in range(found):
                    self._table[self._place(self[number])] = number + 1
        return found - 1

    def _place(self, row: "array[int]") -> int:
        table = self._table
        place = hash(row.tobytes()) % len(table)
        while (found := table[place]) and self[found - 1] != row:
            place = (place + 1) % len(table)
        return place
