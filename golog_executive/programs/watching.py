"""Lets an interrupt sleep until something changes that its trigger has read."""

from __future__ import annotations

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from golog_executive.programs.control import Whenever
from golog_executive.programs.steps import Context, Node, Program
from golog_executive.situation.reads import Readers, observed
from golog_executive.situation.state import Env, State

_MAX_SLEEPERS = 50_000


class Triggered(Node):
    """A node that has no step while its trigger is false."""

    def is_triggered(self, env: Env, state: State) -> bool:
        raise NotImplementedError


class Watch:
    """The threads that stand at an interrupt whose trigger is false. It changes no result."""

    def __init__(self) -> None:
        # By the thread's identity, since comparing threads costs more than testing a trigger.
        self._sleepers: dict[int, Program] = {}
        self._readers = Readers()

    @staticmethod
    def of(context: Context) -> Watch:
        return _WATCHES.get(context) or _WATCHES.setdefault(context, Watch())

    def awake(self, threads: Sequence[Program], state: State) -> list[int]:
        self._move_to(state)
        sleepers = self._sleepers
        return [index for index, thread in enumerate(threads) if id(thread) not in sleepers]

    def falls_asleep(self, thread: Program, state: State) -> bool:
        if thread is None or thread[2] or not isinstance(thread[0], Whenever | Triggered):
            return False
        node, env, watched = thread[0], thread[1], observed(state)
        if isinstance(node, Triggered):
            triggered = node.is_triggered(env, watched)
        else:
            triggered = any(True for _ in node.solve(env, watched))
        if triggered:
            return False
        if len(self._sleepers) >= _MAX_SLEEPERS:
            self._sleepers.clear()
            self._readers = Readers()
        self._move_to(state)
        self._sleepers[id(thread)] = thread
        self._readers.add(id(thread), watched.reads)
        return True

    def _move_to(self, state: State) -> None:
        for sleeper in self._readers.move_to(state):
            del self._sleepers[sleeper]


_WATCHES: WeakKeyDictionary[Context, Watch] = WeakKeyDictionary()
