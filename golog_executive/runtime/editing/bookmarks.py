"""Carries what `handover automatic` knows of each task over to an edited domain."""

from contextlib import suppress

from golog_executive.runtime.editing.tasks import Tasks
from golog_executive.runtime.editing.values import Misfit
from golog_executive.runtime.executive import Configuration
from golog_executive.situation.state import State
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.handover.bookmark import Bookmark
from golog_executive.tasks.task import Task


class Bookmarks:
    def __init__(self, old: Domain, new: Domain, tasks: Tasks, state: State) -> None:
        self._state = state
        self._old, self._new, self._tasks = old.handover, new.handover, tasks
        self._fluents = {fluent.slot: fluent for fluent in new.theory.fluents.values()}

    def carry(self, old: Task, new: Task) -> None:
        """The forecasts in a bookmark are dropped. Where the task is to come back to is not."""
        new.bookmark, bookmark, beliefs = None, old.bookmark, self._tasks.beliefs
        if not (self._old and self._new and bookmark):
            return
        start = new.program
        with suppress(Misfit):
            start = self._tasks.pieces.compiled(old.text), (), None
        baseline, footprint = bookmark.baseline, bookmark.footprint
        if baseline is not None:
            before, tally = self._old.tally.completed(baseline, self._state), self._new.tally
            baseline = tally.essence(beliefs.state(before, []))
            if footprint is not None:
                left = self._old.tally.applied(footprint, before)
                footprint = tally.footprint(baseline, beliefs.state(left, []))
        slots = (beliefs.slot(slot) for slot, _ in bookmark.touched)
        touched = frozenset((slot, None) for slot in slots if slot is not None)
        new.bookmark = Bookmark(start, baseline, footprint, touched)

    def with_leftovers(self, configuration: Configuration) -> Configuration:
        entries = set()
        for old_slot, key in configuration.leftovers if self._new else ():
            slot = self._tasks.beliefs.slot(old_slot)
            if self._new and slot is not None and slot in self._new.tally.slots:
                fluent = self._fluents[slot]
                with suppress(Misfit):
                    entries.add((slot, self._tasks.values.arguments("", key, fluent.parameters)))
        return configuration._replace(leftovers=frozenset(entries))
