"""Finds out which entries of tables the executive looks at, and inside which waiting tasks.

Mostly it does not, and then what it does holds for every other content too.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from golog_executive.language.values import Arguments, Value
from golog_executive.runtime.verifier.fields import Part, SplitTable, WholeTable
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
    """Those of one situation. Each is named by a flag, and those in `left_open` are not put on."""

    def __init__(self, left_open: int) -> None:
        self.left_open, self.broken = left_open, 0
        # The flags of the sealed tasks, by identity.
        self._tasks: dict[int, int] = {}

    def see(self, part: Part) -> None:
        if not part.flags & self.left_open:
            self.broken |= part.flag

    def around_table(self, table: object, fields: SplitTable | WholeTable) -> object:
        return table if fields.flags & self.left_open else TableSeal(table, fields, self)

    def table_in(self, value: Any, fields: Part) -> Any:
        """After a move. A table that was not made from the sealed one has replaced all of that."""
        if type(value) is TableSeal and value._seals is self and value._part is fields:
            return value._value
        self.see(fields)
        return value.opened() if type(value) is TableSeal else value

    def filled(self, shell: Task, contents: Sequence[object], field: Part) -> Task:
        task, is_open = shell.copy(), field.flags & self.left_open
        for name, value in zip(CONTENTS, contents, strict=True):
            is_sealed = name in _SEALED and not is_open
            setattr(task, name, Seal(value, field, self) if is_sealed else value)
        if not is_open:
            self._tasks[id(task)] = field.flag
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

    __slots__ = ("_part", "_seals", "_value")

    def __init__(self, value: Any, part: Any, seals: Seals) -> None:
        self._value, self._part, self._seals = value, part, seals

    def opened(self) -> Any:
        self._seals.see(self._part)
        return self._value

    def __getattr__(self, name: str) -> Any:
        return getattr(self.opened(), name)

    def __eq__(self, other: Any) -> bool:
        return bool(self.opened() == (other.opened() if type(other) in _SEALS else other))

    def __hash__(self) -> int:
        return hash(self.opened())

    def __radd__(self, other: Any) -> Any:
        return other + self.opened()

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """For `isinstance` and `match`."""
        return type(self.opened())


class TableSeal(Seal):
    """Reading or changing an entry uses that entry alone."""

    __slots__ = ()

    def get(self, arguments: Arguments, default: Value = None) -> Value:
        self._seals.see(self._part.entry(arguments))
        return self._value.get(arguments, default)

    def with_entry(self, arguments: Arguments, value: Value, default: Value) -> "TableSeal":
        self._seals.see(self._part.entry(arguments))
        table = self._value.with_entry(arguments, value, default)
        return self if table is self._value else TableSeal(table, self._part, self._seals)

    def updated(
        self, dropped: Sequence[Arguments], entries: Mapping[Arguments, Value]
    ) -> "TableSeal":
        for arguments in (*dropped, *entries):
            self._seals.see(self._part.entry(arguments))
        return TableSeal(self._value.updated(dropped, entries), self._part, self._seals)


_SEALS = Seal, TableSeal


def _passed_on(name: str) -> Callable[..., Any]:
    return lambda seal, *arguments: getattr(seal.opened(), name)(*arguments)


for _name in ("__len__", "__iter__", "__getitem__", "__contains__", "__add__", "__repr__"):
    setattr(Seal, _name, _passed_on(_name))
