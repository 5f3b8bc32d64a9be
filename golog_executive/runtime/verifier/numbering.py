"""Gives each distinct value a number, so that it is stored once."""

from collections.abc import Hashable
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
