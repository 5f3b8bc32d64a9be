"""Keeps Python's garbage collector from deafening the node.

A full collection visits every object, and a long search holds millions. Frozen objects are not
visited, and are still freed when nothing refers to them.
"""

import gc
from time import monotonic

from golog_executive.programs.discarded import DiscardedTables

_LONG_WORK = 1.0
_INTERVAL = 0.1


class GarbageCollector:
    def __init__(self, discarded: DiscardedTables) -> None:
        self.discarded = discarded
        discarded.in_use = True
        self._due = monotonic() + _LONG_WORK
        self._owes_collection = self._owes_full_collection = False

    def follow(self, discarded: DiscardedTables) -> None:
        """A reload brings other tables. It leaves the former domain behind, which may be frozen."""
        if discarded is not self.discarded:
            self.discarded, discarded.in_use = discarded, True
            self._owes_collection = self._owes_full_collection = True

    def tend(self, *, busy: bool, has_tasks: bool) -> bool:
        """To be called after each turn of the node. Returns whether more is to be freed."""
        self.discarded.free_piece()
        has_more = bool(self.discarded)
        if not busy:
            _collect_early()
            self._due = monotonic() + _LONG_WORK
        elif monotonic() > self._due:
            _collect_and_freeze()
            self._due, self._owes_full_collection = monotonic() + _INTERVAL, True
        if self._owes_full_collection and not (busy or has_tasks or has_more):
            # The robot stands still and no message waits, so there is time for frozen cycles.
            gc.unfreeze()
            _collect_and_freeze()
            self._owes_collection = self._owes_full_collection = False
        elif self._owes_collection and not (busy or has_more):
            # Otherwise a robot that always has a task would pile up its former domains.
            gc.collect()
            self._owes_collection = False
        return has_more


def _collect_and_freeze() -> None:
    gc.collect()
    gc.freeze()


def _collect_early() -> None:
    """Brings Python's next collection forward, or it might fall between a message and a cancel."""
    threshold = gc.get_threshold()[0]
    if gc.get_count()[0] > threshold // 2 > 0:
        # A new object sets it off. Unlike `gc.collect`, that lets Python choose the generation.
        gc.set_threshold(1)
        _ = set()
        gc.set_threshold(threshold)
