"""Encodes and decodes a segment: a snapshot, and the batches of moments after it."""

from collections.abc import Iterable, Iterator
from itertools import compress
from operator import is_not
from typing import Any

from golog_executive.runtime.executive import Configuration, Counters
from golog_executive.runtime.journal.codec import Reader, Writer
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.reading import Segment
from golog_executive.runtime.journal.records import Gone, Moment, Snapshot
from golog_executive.situation.state import State
from golog_executive.situation.tables import TABLES
from golog_executive.tasks.task import Task

# A short tuple takes less room whole than as its differences from another.
_FEW_SLOTS = 8


class SegmentWriter:
    """Stores each state and task as its differences from the one before. Raises ValueError."""

    def __init__(self, snapshot: Snapshot, names: NodeNames) -> None:
        self._writer = Writer(names)
        self._writer.write(snapshot)
        self.snapshot = self._writer.take()
        self._state = snapshot.configuration.state
        self._surroundings = snapshot.configuration
        self._tasks = {task.id: task for task in snapshot.configuration.tasks}

    def batch(self, moments: Iterable[Moment]) -> bytes:
        writer = self._writer
        for moment in moments:
            time, surroundings, counters, facts = moment
            if (state := surroundings.state) is not self._state:
                self._amend_state(state)
            if any(map(is_not, surroundings[1:], self._surroundings[1:])):
                self._surroundings = surroundings
            for fact in facts:
                if type(fact) is Task:
                    writer.amend(fact, self._tasks.get(fact.id))
                    self._tasks[fact.id] = fact
                elif type(fact) is Gone:
                    self._tasks.pop(fact.task_id, None)
            writer.write(moment, "moment", (time, self._surroundings, state, *counters, *facts))
        return writer.take()

    def _amend_state(self, state: State) -> None:
        earlier, self._state = self._state, state
        for value, before in compress(
            zip(state, earlier, strict=True), map(is_not, state, earlier)
        ):
            if type(value) in TABLES:
                self._writer.amend(value, before)
        if len(state) > _FEW_SLOTS:
            self._writer.amend(state, earlier)


def read_segment(segment: Segment, names: NodeNames | None) -> tuple[Snapshot, Iterator[Moment]]:
    """Without `names`, each node and place is None. Raises ValueError."""
    blanks = dict.fromkeys(("node", "place", "file"), lambda *_: None)
    reader, (first, *batches) = Reader(names, moment=_moment, **blanks), segment.lines()
    if type(snapshot := reader.read(first)[-1]) is not Snapshot:
        raise ValueError("a snapshot is missing")
    return snapshot, (each for b in batches for each in reader.read(b) if type(each) is Moment)


def count_traces(segment: Segment) -> int:
    """Without decoding it. Within a string the quotes would be escaped."""
    return sum(line.count(b'["trace",') for line in segment.lines())


def _moment(time: float, surroundings: Configuration, state: State, *cells: Any) -> Moment:
    return Moment(time, surroundings._replace(state=state), Counters(*cells[:3]), cells[3:])
