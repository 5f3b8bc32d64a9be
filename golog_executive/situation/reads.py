"""Finds out which parts of the state something has read, and whom a change concerns."""

from collections.abc import Iterator
from itertools import compress, count
from operator import is_not
from typing import Any, TypeAlias

from golog_executive.language.values import Arguments, Value
from golog_executive.situation.state import State
from golog_executive.situation.tables import TABLES, AnyTable, differences

# A slot and one entry of its table, or None for the whole slot.
Read: TypeAlias = tuple[int, Arguments | None]


class ObservedState(tuple[Value, ...]):
    reads: set[Read]

    def __getitem__(self, slot: Any) -> Any:
        value = super().__getitem__(slot)
        if type(value) in TABLES:
            return _ObservedTable(value, slot, self.reads)
        if type(slot) is int:
            self.reads.add((slot, None))
        return value


def observed(state: State) -> ObservedState:
    watched = ObservedState(state)
    watched.reads = set()
    return watched


class _ObservedTable:
    def __init__(self, table: AnyTable, slot: int, reads: set[Read]) -> None:
        self._table, self._slot, self._reads = table, slot, reads

    def get(self, key: Arguments, default: Value = None) -> Value:
        self._reads.add((self._slot, key))
        return self._table.get(key, default)

    def __getitem__(self, key: Arguments) -> Value:
        return self.get(key)

    def __iter__(self) -> Iterator[Arguments]:
        self._reads.add((self._slot, None))
        return iter(self._table)


class Readers:
    """Numbered readers, each of which stays here until something that it has read changes."""

    def __init__(self) -> None:
        self._state: State = ()
        self.reads: dict[int, set[Read]] = {}
        self._readers: dict[Read, set[int]] = {}

    def add(self, reader: int, reads: set[Read]) -> None:
        """They were made in the state that `move_to` was last given."""
        self.reads[reader] = reads
        for read in reads:
            self._readers.setdefault(read, set()).add(reader)

    def remove(self, reader: int) -> None:
        for read in self.reads.pop(reader, ()):
            readers = self._readers[read]
            readers.discard(reader)
            if not readers:
                del self._readers[read]

    def move_to(self, state: State) -> list[int]:
        """Removes and returns the readers of what has changed."""
        before, state = self._state, tuple(state)
        self._state = state
        if before is state or not self._readers:
            return []
        changed: list[Read] = []
        for slot in compress(count(), map(is_not, before, state)):
            changed.append((slot, None))
            if type(old := before[slot]) in TABLES and type(new := state[slot]) in TABLES:
                changed += [(slot, key) for key in differences(old, new)]
        if self._readers.keys().isdisjoint(changed):
            return []
        concerned = sorted({reader for read in changed for reader in self._readers.get(read, ())})
        for reader in concerned:
            self.remove(reader)
        return concerned
