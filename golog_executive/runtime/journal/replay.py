"""Shows a recorded run again, without a robot. It only reads what was decided."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from golog_executive.language.values import Value
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal.history import History
from golog_executive.runtime.journal.ledger import Ledger
from golog_executive.runtime.journal.reading import JournalError, Segment, read_segments
from golog_executive.runtime.journal.reasons import Reasons
from golog_executive.runtime.journal.records import BREAKS
from golog_executive.runtime.journal.segments import count_traces
from golog_executive.runtime.journal.setups import decoding
from golog_executive.runtime.status import TaskStatus
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import Domain


class Frame(NamedTuple):
    """How things stand after a step or an event. Several traces may share one such moment."""

    # Seconds since the kept history begins.
    time: float
    # None when only beliefs or statuses have changed.
    trace: Trace | None
    # For `action_started`, a few lines that say why.
    why: str
    tasks: list[TaskStatus]
    # The id of each asserted promise's owner.
    promises: dict[str, int]
    beliefs: dict[str, Value]


class Replay:
    """Reads a journal as it is now, even while a node writes it. Raises JournalError.

    Each part of the history is read with the domain of its time. A `domain` that is given has to be
    one of those, in whatever layout.
    """

    def __init__(self, path: str | PathLike[str], domain: Domain | None = None) -> None:
        self._path = Path(path).expanduser()
        self._segments = read_segments(self._path)
        history = History(self._path, self._segments, domain)
        # The latest. Locations from before an edit have the source text of their time.
        self.domain, self._given = history.names.domain, history.domain
        # The executive's clock at the time 0 of the frames.
        self.began = next(history.segments())[0].time
        if domain and self.domain is not domain:
            _check_recorded(self._path, self._segments, domain)
        # False once the journal has dropped its oldest history.
        self.from_the_start = history.from_the_start

    def traces(self) -> Iterator[tuple[float, Trace, str]]:
        """Each trace with its time and its `why`. Quicker than `frames`."""
        for time, explained, *_ in self._moments():
            for trace, why in explained:
                yield time, trace, why

    def frames(self, at_least: int | None = None) -> Iterator[Frame]:
        """With `at_least`, older history may be left out if more than so many frames follow."""
        executive, last = Executive(self.domain), None
        for time, explained, ledger, domain in self._moments(self._first_segment(at_least)):
            if domain is not executive.domain:
                executive = Executive(domain)
            executive.restore(ledger.configuration, ledger.counters)
            beliefs = dict(domain.theory.beliefs(executive.scheduler.state))
            standing = executive.tasks(), dict(executive.scheduler.held), beliefs
            if standing != last and not explained:
                yield Frame(time, None, "", *standing)
            for trace, why in explained:
                yield Frame(time, trace, why, *standing)
            last = standing

    def _first_segment(self, frames: int | None) -> int:
        traces = 0
        for index in reversed(range(len(self._segments))) if frames is not None else ():
            with decoding(self._path):
                traces += count_traces(self._segments[index])
            if traces > (frames or 0):
                return index
        return 0

    def _moments(
        self, first: int = 0
    ) -> Iterator[tuple[float, list[tuple[Trace, str]], Ledger, Domain]]:
        reasons, origin, elapsed = Reasons(), None, 0.0
        for segment, ledger, domain, traces in self._read(first):
            # The clock may have been set back, as simulated time is by a restart.
            if origin is None or ledger.time - origin < elapsed - 1e-6:
                origin = ledger.time - elapsed
            elapsed = ledger.time - origin
            if segment < first:
                continue
            reasons.hear(traces, elapsed)
            explained = [
                (trace, reasons.why(trace, ledger.tasks) if trace.kind == "action_started" else "")
                for trace in traces
            ]
            yield elapsed, explained, ledger, domain

    def _read(self, first: int) -> Iterator[tuple[int, Ledger, Domain, list[Trace]]]:
        """Of the segments before the `first`, only the snapshots, which tell the time."""
        history = History(self._path, self._segments, self._given)
        for index, (snapshot, moments) in enumerate(history.segments()):
            ledger, domain, cause = Ledger(snapshot), history.names.domain, snapshot.cause
            yield index, ledger, domain, [BREAKS[cause]] if cause in BREAKS else []
            for moment in moments if index >= first else ():
                ledger.enter(moment)
                yield index, ledger, domain, [fact for fact in moment.facts if type(fact) is Trace]


def _check_recorded(path: Path, segments: list[Segment], domain: Domain) -> None:
    by_setup = {segment.setup: segment for segment in segments}
    if all(History(path, [each], domain).names.domain is not domain for each in by_setup.values()):
        raise JournalError(f"{path}: the domain has changed since this journal was written")
