"""What is known of a long tuple of threads, so that no question has to go through all of them."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import compress, count
from operator import is_not

from golog_executive.programs.control import Call, Whenever
from golog_executive.programs.running import Running
from golog_executive.programs.steps import ManyUntriggered, Node, Program, frames
from golog_executive.situation.state import UNKNOWN, Env, State

_MAX_NESTED_CALLS, _MAX_STRETCHES = 8, 64


def whenever_of(thread: Program) -> tuple[Whenever, Env] | None:
    """The `whenever` that is all of the thread, also behind calls that do not read the state."""
    if thread is None or thread[2]:
        return None
    node: Node = thread[0]
    env = thread[1]
    for _ in range(_MAX_NESTED_CALLS):
        if isinstance(node, Whenever):
            return node, env
        if type(node) is not Call:
            break
        ((node, env),) = node.ahead(env)
        if any(value is UNKNOWN for value in env):
            break
    return None


class _Guard:
    """A thread that is just a `whenever`."""

    __slots__ = ("_variables", "_words", "frame")

    def __init__(self, whenever: Whenever, env: Env) -> None:
        self.frame = whenever, env, None
        self._variables: object = UNKNOWN
        self._words = ""

    def condition(self, state: State, slot: int) -> str:
        """In words. They show the values of variables, which the state has in this slot."""
        if self._variables != state[slot]:
            whenever, env, _ = self.frame
            self._variables, self._words = state[slot], whenever.describe(env, state)
        return self._words


def _guard_of(thread: Program) -> _Guard | None:
    return _Guard(*found) if (found := whenever_of(thread)) else None


class ThreadIndex:
    """Threads are named by their index here, and by their identity outside."""

    def __init__(self, threads: Sequence[Program], sleepers: Container[int]) -> None:
        self._threads, self._sleepers = threads, sleepers
        # For the watch, which keeps only a few.
        self.last_asked = 0
        # Of a thread that is there twice, only the last can sleep.
        self._places = places = dict(zip(map(id, threads), count()))
        # In order. A set would stay as slow to go through as when it was full.
        self.awake = [
            index
            for index, identity in enumerate(map(id, threads))
            if identity not in sleepers or places[identity] != index
        ]
        self._variables: object = UNKNOWN
        self._conditions: list[str] = []
        self._stretches: dict[tuple[int, int], ManyUntriggered] = {}

    def learn_from(self, other: ThreadIndex) -> None:
        """Takes over what it has found out about the threads that are in the same places."""
        if len(other._threads) == len(self._threads) and "_guards" in vars(other):
            self._guards = other._guards.copy()
            for index in compress(count(), map(is_not, self._threads, other._threads)):
                self._guards[index] = _guard_of(self._threads[index])

    def awake_with(self, changes: Mapping[int, Program]) -> list[int]:
        """In order, those that are awake once these have taken the place of others."""
        awake = self.awake.copy()
        for index, thread in changes.items():
            if index in awake:
                if id(thread) in self._sleepers:
                    awake.remove(index)
            elif id(thread) not in self._sleepers:
                insort(awake, index)
        return awake

    def fall_asleep(self, identity: int) -> None:
        if (index := self._places.get(identity)) is not None:
            del self.awake[bisect_left(self.awake, index)]

    def wake(self, identity: int) -> None:
        if (index := self._places.get(identity)) is not None:
            insort(self.awake, index)

    @cached_property
    def _guards(self) -> list[_Guard | None]:
        return [*map(_guard_of, self._threads)]

    @cached_property
    def others(self) -> list[int]:
        """Those that are not just a `whenever`."""
        return [index for index, guard in enumerate(self._guards) if guard is None]

    @cached_property
    def under_way(self) -> list[int]:
        return [
            index
            for index in self.others
            if any(isinstance(node, Running) for node, _ in frames(self._threads[index]))
        ]

    def others_among(self, changes: Mapping[int, Program]) -> Iterator[int]:
        """Those that are not the `whenever` whose place they have taken."""
        for index, thread in changes.items():
            if (guard := self._guards[index]) is None or guard.frame != thread:
                yield index

    def conditions(self, start: int, end: int, state: State, slot: int) -> ManyUntriggered:
        """What a stretch of `whenever`s waits for. The state has the variables in this slot."""
        if self._variables != state[slot]:
            self._conditions = [
                each.condition(state, slot) if each else "" for each in self._guards
            ]
            self._variables, self._stretches = state[slot], {}
        if (start, end) not in self._stretches:
            if len(self._stretches) >= _MAX_STRETCHES:
                self._stretches.clear()
            self._stretches[start, end] = ManyUntriggered(self._conditions[start:end])
        return self._stretches[start, end]
