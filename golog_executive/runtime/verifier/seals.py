"""Finds out whether the executive looks inside a table, or inside a task that is waiting.

Mostly it does not, and then what it does holds for every other content too.
"""

from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from golog_executive.tasks import life
from golog_executive.tasks.task import Task

# The fields of a task that are sealed. Its name and text go with them, and only appear in traces.
_SEALED = ("program", "remembered", "restarts", "keeps")
CONTENTS = (*_SEALED, "name", "text")
_SEALED_VALUES = attrgetter(*_SEALED)


class Sealed(NamedTuple):
    """What is sealed in a proof. A planner reads all, and would keep the seals in its plans."""

    tasks: bool
    tables: bool


def can_be_sealed(task: Task) -> bool:
    return task.phase not in life.ACTIVE and task.program is not None


class Seals:
    """Those of one situation. Each is named by a mask, and those in `left_open` are not put on."""

    def __init__(self, left_open: int) -> None:
        self._left_open = left_open
        self.broken = 0
        # The masks of the sealed tasks, by identity.
        self._tasks: dict[int, int] = {}

    def around(self, value: object, mask: int) -> object:
        return value if mask & self._left_open else Seal(value, mask, self)

    def filled(self, shell: Task, contents: Sequence[object], mask: int) -> Task:
        task = shell.copy()
        for name, value in zip(CONTENTS, contents, strict=True):
            setattr(task, name, self.around(value, mask) if name in _SEALED else value)
        if not mask & self._left_open:
            self._tasks[id(task)] = mask
        return task

    def inspect(self, tasks: Iterable[Task]) -> None:
        """After a move: a sealed task that was changed, or gave of its contents, was looked at."""
        missing = self._tasks.copy()
        for task in tasks if missing else ():
            if missing.pop(id(task), None) is None:
                for value in _SEALED_VALUES(task):
                    if type(value) is Seal:
                        value.opened()
        self.broken |= sum(missing.values())


class Seal:
    """Stands for a tuple or a table, and notes any use. It is neither, so no fast path gets by."""

    __slots__ = ("_mask", "_seals", "_value")

    def __init__(self, value: Any, mask: int, seals: Seals) -> None:
        self._value, self._mask, self._seals = value, mask, seals

    def opened(self) -> Any:
        self._seals.broken |= self._mask
        return self._value

    def __getattr__(self, name: str) -> Any:
        return getattr(self.opened(), name)

    def __eq__(self, other: object) -> bool:
        return bool(self.opened() == (other.opened() if type(other) is Seal else other))

    def __hash__(self) -> int:
        return hash(self.opened())

    def __radd__(self, other: Any) -> Any:
        return other + self.opened()

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """For `isinstance` and `match`."""
        return type(self.opened())


def _passed_on(name: str) -> Callable[..., Any]:
    return lambda seal, *arguments: getattr(seal.opened(), name)(*arguments)


for _name in ("__len__", "__iter__", "__getitem__", "__contains__", "__add__", "__repr__"):
    setattr(Seal, _name, _passed_on(_name))
