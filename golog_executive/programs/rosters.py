"""Many threads, of which a step changes one without copying the others.

With 2,000 guards, the copy would cost more than the rest of the step: see benchmarks/guards.py.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from golog_executive.programs.steps import Program

FEW_THREADS = 16


class Roster(Sequence[Program]):
    """Equal to the tuple that it stands for: `base`, with `changes` by index. Never modified."""

    __slots__ = ("base", "changes")

    def __init__(self, base: tuple[Program, ...], changes: dict[int, Program]) -> None:
        self.base, self.changes = base, changes

    def whole(self) -> tuple[Program, ...]:
        threads = list(self.base)
        for index, thread in self.changes.items():
            threads[index] = thread
        return tuple(threads)

    def __getitem__(self, index: Any) -> Any:
        if type(index) is int and index >= 0:
            return self.changes.get(index) or self.base[index]
        return self.whole()[index]

    def __len__(self) -> int:
        return len(self.base)

    def __iter__(self) -> Iterator[Program]:
        return iter(self.whole())

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Roster) and other.base is self.base:
            return self.changes == other.changes
        return self.whole() == (other.whole() if isinstance(other, Roster) else other)

    def __hash__(self) -> int:
        return hash(self.whole())


def with_thread(threads: Sequence[Program], index: int, thread: Program) -> Sequence[Program]:
    if type(threads) is Roster:
        base, changes = threads.base, threads.changes.copy()
    elif len(threads) <= FEW_THREADS:
        return (*threads[:index], thread, *threads[index + 1 :])
    else:
        base, changes = tuple(threads), {}
    # An interrupt comes back to where it began.
    if thread == base[index]:
        changes.pop(index, None)
    else:
        changes[index] = thread
    if len(changes) > FEW_THREADS:
        return Roster(base, changes).whole()
    return Roster(base, changes) if changes else base
