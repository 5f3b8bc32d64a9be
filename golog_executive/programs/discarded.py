"""Holds the tables of ended searches, so that a driver can free them a piece at a time.

Freeing a large one at once takes hundreds of milliseconds, in which no event is heard.
"""

from typing import Any, TypeAlias

Table: TypeAlias = set[Any] | dict[Any, Any] | list[Any]

# About a millisecond's worth.
PIECE = 1_000


class DiscardedTables:
    def __init__(self) -> None:
        # Only a driver that calls `free_piece` turns this on.
        self.in_use = False
        self._tables: list[Table] = []

    def __len__(self) -> int:
        return sum(map(len, self._tables))

    def add(self, *tables: Table) -> None:
        if self.in_use:
            self._tables += [table for table in tables if len(table) > PIECE]

    def free_piece(self) -> None:
        if not self._tables:
            return
        table = self._tables.pop()
        drop_entry = table.popitem if isinstance(table, dict) else table.pop
        for _ in range(min(PIECE, len(table))):
            drop_entry()
        if table:
            self._tables.append(table)
