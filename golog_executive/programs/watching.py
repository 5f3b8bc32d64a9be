"""Lets an interrupt sleep until something changes that its trigger has read."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from golog_executive.programs.control import Whenever
from golog_executive.programs.rosters import FEW_THREADS, Roster
from golog_executive.programs.steps import Context, Node, Program
from golog_executive.situation.reads import Readers, observed
from golog_executive.situation.state import Env, State

_MAX_SLEEPERS, _MAX_CROWDS = 50_000, 8


class Triggered(Node):
    """A node that has no step while its trigger is false."""

    def is_triggered(self, env: Env, state: State) -> bool:
        raise NotImplementedError


class _Crowd(NamedTuple):
    threads: Sequence[Program]
    # By each thread's identity.
    places: dict[int, list[int]]
    # In order. A set would stay as slow to go through as when it was full.
    awake: list[int]


class Watch:
    """The threads that stand at an interrupt whose trigger is false. It changes no result."""

    def __init__(self) -> None:
        # By the thread's identity, since comparing threads costs more than testing a trigger.
        self._sleepers: dict[int, Program] = {}
        self._readers = Readers()
        # By the identity of each long tuple of threads that was asked about lately.
        self._crowds: dict[int, _Crowd] = {}

    @staticmethod
    def of(context: Context) -> Watch:
        return _WATCHES.get(context) or _WATCHES.setdefault(context, Watch())

    @staticmethod
    def forget(context: Context) -> None:
        _WATCHES.pop(context, None)

    def awake(self, threads: Sequence[Program], state: State) -> list[int]:
        self._move_to(state)
        sleepers = self._sleepers
        if len(threads) <= FEW_THREADS:
            return [index for index, thread in enumerate(threads) if id(thread) not in sleepers]
        base = threads.base if type(threads) is Roster else threads
        crowd = self._crowds.get(id(base)) or self._meet(base)
        if type(threads) is not Roster:
            return crowd.awake.copy()
        return sorted({*crowd.awake, *threads.changes})

    def _meet(self, threads: Sequence[Program]) -> _Crowd:
        if len(self._crowds) >= _MAX_CROWDS:
            del self._crowds[next(iter(self._crowds))]
        places: dict[int, list[int]] = {}
        for index, thread in enumerate(threads):
            places.setdefault(id(thread), []).append(index)
        awake = [index for index, each in enumerate(threads) if id(each) not in self._sleepers]
        crowd = self._crowds[id(threads)] = _Crowd(threads, places, awake)
        return crowd

    def let_sleep(self, thread: Program, state: State) -> None:
        """For a thread that has no step in this state."""
        if thread is None or thread[2] or not isinstance(thread[0], Whenever | Triggered):
            return
        self._move_to(state)
        if id(thread) in self._sleepers:
            return
        node, env, watched = thread[0], thread[1], observed(state)
        if isinstance(node, Triggered):
            triggered = node.is_triggered(env, watched)
        else:
            triggered = any(True for _ in node.solve(env, watched))
        if triggered:
            return
        if len(self._sleepers) >= _MAX_SLEEPERS:
            self._sleepers.clear()
            self._crowds.clear()
            self._readers = Readers()
            self._move_to(state)
        self._sleepers[id(thread)] = thread
        self._readers.add(id(thread), watched.reads)
        for crowd in self._crowds.values():
            for index in crowd.places.get(id(thread), ()):
                del crowd.awake[bisect_left(crowd.awake, index)]

    def _move_to(self, state: State) -> None:
        for sleeper in self._readers.move_to(state):
            del self._sleepers[sleeper]
            for crowd in self._crowds.values():
                for index in crowd.places.get(sleeper, ()):
                    insort(crowd.awake, index)


_WATCHES: WeakKeyDictionary[Context, Watch] = WeakKeyDictionary()
