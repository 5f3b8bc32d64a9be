"""Finds out which parts of the state something has read, and whom a change concerns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count
from operator import is_not
from typing import Any, TypeAlias

from golog_executive.language.values import Arguments, Value
from golog_executive.situation.state import State
from golog_executive.situation.tables import TABLES, AnyTable, edited_keys

# A slot and one entry of its table, or None for the whole slot.
Read: TypeAlias = tuple[int, Arguments | None]
# With more that are read, it is quicker to compare the whole states.
_FEW_SLOTS = 8


class ObservedState(tuple[Value, ...]):
    reads: set[Read]

    def __getitem__(self, slot: Any) -> Any:
        value = tuple.__getitem__(self, slot)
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
    __slots__ = ("_reads", "_slot", "_table")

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
        # By slot, and then by the entry.
        self._readers: dict[int, dict[Arguments | None, set[int]]] = {}

    def add(self, reader: int, reads: set[Read]) -> None:
        """They were made in the state that `move_to` was last given."""
        self.reads[reader] = reads
        for slot, key in reads:
            self._readers.setdefault(slot, {}).setdefault(key, set()).add(reader)

    def remove(self, reader: int) -> None:
        for slot, key in self.reads.pop(reader, ()):
            readers = self._readers[slot][key]
            readers.discard(reader)
            if not readers:
                del self._readers[slot][key]

    def move_to(self, state: State) -> Sequence[int]:
        """Removes and returns the readers of what has changed, in order."""
        before, state = self._state, tuple(state)
        self._state = state
        if before is state or not self.reads:
            return ()
        concerned: list[int] = []
        slots: Iterable[int] = self._readers
        if len(self._readers) > _FEW_SLOTS:
            slots = compress(count(), map(is_not, before, state))
        for slot in slots:
            old, new = before[slot], state[slot]
            if old is new or not (by_key := self._readers.get(slot)):
                continue
            if None in by_key:
                concerned += by_key[None]
            if type(old) in TABLES and type(new) in TABLES:
                for key in edited_keys(old, new):
                    concerned += by_key.get(key, ())
        if len(concerned) > 1:
            concerned = sorted(set(concerned))
        for reader in concerned:
            self.remove(reader)
        return concerned
