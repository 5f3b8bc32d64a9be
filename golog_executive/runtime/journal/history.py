"""A journal's snapshots and moments, whichever format it has."""

from collections.abc import Iterator
from pathlib import Path

from golog_executive.runtime.journal.codec import decode
from golog_executive.runtime.journal.format1.conversion import converted_segment, read_setup
from golog_executive.runtime.journal.reading import Segment
from golog_executive.runtime.journal.records import Moment, Setup, Snapshot
from golog_executive.runtime.journal.segments import read_segment
from golog_executive.runtime.journal.setups import decoding, names_for, stored_domain
from golog_executive.tasks.domain import Domain


class History:
    """Without a `domain` it uses the latest that the journal holds. Raises JournalError."""

    def __init__(self, path: Path, segments: list[Segment], domain: Domain | None = None) -> None:
        self.path, self._segments = path, segments
        self.from_the_start = segments[0].position == 0
        with decoding(path):
            # `setup` and `names` are those of the segment that is being read.
            self._stored, self.setup = segments[-1].setup, _setup_of(segments[-1])
            self.domain = domain or stored_domain(self.setup)
            self.names = names_for(self.setup, self.domain)

    def segments(self) -> Iterator[tuple[Snapshot, Iterator[Moment]]]:
        """Oldest first. Nodes and places are those of `domain`, unless it was edited since."""
        for segment in self._segments:
            with decoding(self.path):
                if segment.setup != self._stored:
                    self._stored, self.setup = segment.setup, _setup_of(segment)
                    self.names = names_for(self.setup, self.domain)
                if segment.version == 1:
                    is_last = segment is self._segments[-1]
                    snapshot, moments = converted_segment(segment, self.setup, self.names, is_last)
                else:
                    snapshot, moments = read_segment(segment, self.names)
            yield snapshot, self._checked(moments)

    def _checked(self, moments: Iterator[Moment]) -> Iterator[Moment]:
        with decoding(self.path):
            yield from moments


def _setup_of(segment: Segment) -> Setup:
    setup = read_setup(segment.setup) if segment.version == 1 else decode(segment.setup)
    if type(setup) is not Setup:
        raise ValueError("its set-up is missing")
    return setup
