"""The logbook: what tasks and actions did, kept apart so that readings cannot push it out.

Each segment leaves a page in it. Reading it needs no domain.
"""

import zlib
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from golog_executive.runtime.journal.codec import Reader, Writer
from golog_executive.runtime.journal.history import History
from golog_executive.runtime.journal.reading import FORMAT_VERSION, Segment, read_pages
from golog_executive.runtime.journal.records import BREAKS, Moment, Snapshot
from golog_executive.runtime.journal.segments import read_segment
from golog_executive.runtime.journal.setups import decoding
from golog_executive.runtime.journal.store import Packer
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.task import Task

# A sensor can cause these at any rate.
_NOISE = frozenset({"exogenous", "triggered", "event_refused"})
_LINES_AT_A_TIME = 32


class Entry(NamedTuple):
    """A task as it was added."""

    name: str
    text: str
    priority: int


# The time by the executive's clock, a trace without its place, and for `task_added` the task.
Line = tuple[float, Trace, Entry | None]


class Page:
    """The lines of the segment that is being written."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._writer, self._packer = Writer(), Packer(b"")
        self._pending, self._is_empty = list(_first_lines(snapshot)), True

    def note(self, moments: Iterable[Moment]) -> None:
        for moment in moments:
            self._pending += _lines(moment)

    def catch_up(self, at_least: int = _LINES_AT_A_TIME) -> None:
        """Does the work that `note` leaves, since an action may be waiting for that to return."""
        if len(self._pending) < at_least:
            return
        for line in self._pending:
            time, trace, entry = line
            self._writer.write(line, "line", (time, *trace[:5], *(entry or ())))
        self._packer.add(self._writer.take())
        self._pending, self._is_empty = [], False

    def packed(self) -> bytes:
        self.catch_up(1)
        return b"" if self._is_empty else self._packer.packed()


def read_logbook(path: str | PathLike[str]) -> Iterator[Line]:
    """As it is at the call, oldest first. A node may be writing it. Raises JournalError."""
    file = Path(path).expanduser()
    return _read_lines(file, read_pages(file))


def _read_lines(file: Path, pages: dict[int, bytes | Segment]) -> Iterator[Line]:
    with decoding(file):
        for position in sorted(pages):
            page = pages.pop(position)
            yield from _read_page(page) if isinstance(page, bytes) else _read_segment(file, page)


class _Line(NamedTuple):
    time: float
    trace: Trace
    entry: Entry | None


def _line(time: float, *cells: Any) -> _Line:
    return _Line(time, Trace(*cells[:5]), Entry(*cells[5:]) if cells[5:] else None)


def _read_page(page: bytes) -> Iterator[Line]:
    reader = Reader(line=_line)
    try:
        batches = zlib.decompress(page).split(b"\n")[1:] if page else []
    except zlib.error as error:
        raise ValueError(str(error)) from None
    return (each for batch in batches for each in reader.read(batch) if type(each) is _Line)


def _read_segment(path: Path, segment: Segment) -> Iterator[Line]:
    if segment.version == FORMAT_VERSION:
        snapshot, moments = read_segment(segment, None)
    else:
        snapshot, moments = next(History(path, [segment]).segments())
    yield from _first_lines(snapshot)
    for moment in moments:
        yield from ((time, Trace(*trace[:5]), entry) for time, trace, entry in _lines(moment))


def _first_lines(snapshot: Snapshot) -> Iterator[Line]:
    if snapshot.cause in BREAKS:
        yield snapshot.time, BREAKS[snapshot.cause], None


def _lines(moment: Moment) -> Iterator[Line]:
    for fact in moment.facts:
        if type(fact) is Trace and fact.kind not in _NOISE:
            entry = _entry(moment, fact) if fact.kind == "task_added" else None
            yield moment.time, fact, entry


def _entry(moment: Moment, added: Trace) -> Entry | None:
    tasks = (fact for fact in moment.facts if type(fact) is Task and fact.id == added.task_id)
    return next((Entry(task.name, task.text, task.priority) for task in tasks), None)
