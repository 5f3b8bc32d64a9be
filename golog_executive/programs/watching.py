"""Lets an interrupt sleep until something changes that its trigger has read.

`Threads` asks the watch which of its threads a question concerns. Without one it asks them all,
with the same result: see benchmarks/guards.py for what that would cost.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from golog_executive.programs.rosters import FEW_THREADS, Roster
from golog_executive.programs.steps import Context, Node, Program
from golog_executive.programs.thread_index import ThreadIndex, whenever_of
from golog_executive.situation.reads import Readers, observed
from golog_executive.situation.state import Env, State

_MAX_SLEEPERS, _MAX_INDEXES = 50_000, 8
_UNCHANGED: dict[int, Program] = {}


class Triggered(Node):
    """A node that has no step while its trigger is false."""

    def is_triggered(self, env: Env, state: State) -> bool:
        raise NotImplementedError


class Watch:
    """The threads that stand at an interrupt whose trigger is false."""

    def __init__(self) -> None:
        # By the thread's identity, since comparing threads costs more than testing a trigger.
        self._sleepers: dict[int, Program] = {}
        self._readers = Readers()
        # By the identity of each long tuple of threads that was asked about lately.
        self._indexes: dict[int, ThreadIndex] = {}
        self._indexes_made = 0

    @staticmethod
    def forget(context: Context) -> None:
        """From now on, every thread is asked."""
        context.watch = None

    def may_step(self, threads: Sequence[Program], state: State, context: Context) -> Iterable[int]:
        """In order. While obstacles are wanted, it adds those of the threads that it leaves out."""
        if context.obstacles is not None:
            return self._with_obstacles(threads, state, context.obstacles, context)
        self._move_to(state)
        known, changes = self._index_of(threads)
        if known:
            return known.awake_with(changes) if changes else known.awake.copy()
        return [index for index, thread in enumerate(threads) if id(thread) not in self._sleepers]

    def may_be_unfinished(self, threads: Sequence[Program], state: State) -> Iterable[int]:
        """All but the `whenever`s that sleep, the likeliest first."""
        known, changes = self._index_of(threads)
        # Whoever observes the state has to see every trigger read it.
        if known is None or type(state) is not tuple:
            return range(len(threads))
        self._move_to(state)
        return chain(known.awake_with(changes), known.others_among(changes), known.others)

    def may_be_under_way(self, threads: Sequence[Program]) -> Iterable[int]:
        """In order, those that may hold a `Running` construct."""
        known, changes = self._index_of(threads)
        return range(len(threads)) if known is None else sorted({*known.under_way, *changes})

    def let_sleep(self, thread: Program, state: State) -> None:
        """For a thread that has no step in this state."""
        if thread is None or thread[2] or id(thread) in self._sleepers:
            return
        if isinstance(node := thread[0], Triggered):
            if node.is_triggered(thread[1], watched := observed(state)):
                return
        elif found := whenever_of(thread):
            for _ in found[0].solve(found[1], watched := observed(state)):
                return
        else:
            return
        if len(self._sleepers) >= _MAX_SLEEPERS:
            self._sleepers.clear()
            self._indexes.clear()
            self._readers = Readers()
        self._move_to(state)
        self._sleepers[id(thread)] = thread
        self._readers.add(id(thread), watched.reads)
        for known in self._indexes.values():
            known.fall_asleep(id(thread))

    def _with_obstacles(
        self, threads: Sequence[Program], state: State, obstacles: list[str], context: Context
    ) -> Iterator[int]:
        known, start = self._index_of(threads)[0], 0
        for index in (*sorted({*self.may_be_unfinished(threads, state)}), len(threads)):
            if known and start < index:
                obstacles.append(
                    known.conditions(start, index, state, context.theory.variables_slot)
                )
            if index < len(threads):
                yield index
            start = index + 1

    def _index_of(
        self, threads: Sequence[Program]
    ) -> tuple[ThreadIndex | None, dict[int, Program]]:
        """None for a few threads. It comes with those that have changed since it was made."""
        changes = _UNCHANGED
        if type(threads) is Roster:
            changes, threads = threads.changes, threads.base
        elif len(threads) <= FEW_THREADS:
            return None, changes
        if (known := self._indexes.get(id(threads))) is None:
            known = self._new_index(threads)
        known.last_asked = self._indexes_made
        return known, changes

    def _new_index(self, threads: Sequence[Program]) -> ThreadIndex:
        known = ThreadIndex(threads, self._sleepers)
        if self._indexes:
            known.learn_from(next(reversed(self._indexes.values())))
        if len(self._indexes) >= _MAX_INDEXES:
            del self._indexes[min(self._indexes, key=lambda key: self._indexes[key].last_asked)]
        self._indexes_made += 1
        self._indexes[id(threads)] = known
        return known

    def _move_to(self, state: State) -> None:
        for sleeper in self._readers.move_to(state):
            del self._sleepers[sleeper]
            for known in self._indexes.values():
                known.wake(sleeper)
