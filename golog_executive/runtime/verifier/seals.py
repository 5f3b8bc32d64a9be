"""Finds out whether the executive looks inside a task that is waiting for its turn.

Mostly it does not, and then what it does holds for every other content of that task too.
"""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from golog_executive.tasks import life
from golog_executive.tasks.task import Task

# The fields that are sealed. The name and the text go with them, and only appear in traces.
SEALED = ("program", "remembered", "restarts", "keeps")
CONTENTS = (*SEALED, "name", "text")
_SEALED = attrgetter(*SEALED)


def can_be_sealed(task: Task) -> bool:
    return task.phase not in life.ACTIVE and task.program is not None


class Seal:
    """Stands for a tuple, and notes any use. It is no tuple itself, so no fast path gets by it."""

    __slots__ = ("_broken", "_task", "_value")

    def __init__(self, value: tuple[Any, ...], task: int, broken: set[int]) -> None:
        self._value, self._task, self._broken = value, task, broken

    def _opened(self) -> tuple[Any, ...]:
        self._broken.add(self._task)
        return self._value

    def __getattr__(self, name: str) -> Any:
        return getattr(self._opened(), name)

    def __eq__(self, other: object) -> bool:
        return self._opened() == other

    def __hash__(self) -> int:
        return hash(self._opened())

    def __radd__(self, other: tuple[Any, ...]) -> tuple[Any, ...]:
        return other + self._opened()

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """For `isinstance` and `match`."""
        return type(self._opened())


def _passed_on(name: str) -> Callable[..., Any]:
    return lambda seal, *arguments: getattr(seal._opened(), name)(*arguments)


for _name in ("__len__", "__iter__", "__getitem__", "__contains__", "__add__", "__repr__"):
    setattr(Seal, _name, _passed_on(_name))


def sealed(task: Task, broken: set[int]) -> Task:
    """A copy whose id is put into `broken` as soon as anything looks at its contents."""
    copy = task.copy()
    for name in SEALED:
        setattr(copy, name, Seal(getattr(task, name), task.id, broken))
    return copy


def break_seals_in(task: Task) -> None:
    for value in _SEALED(task):
        if type(value) is Seal:
            value._opened()
