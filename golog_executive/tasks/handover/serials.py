"""Whether a hand-over will leave no trace: the outcomes of the tasks run one after the other."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from golog_executive.planning.problem import Sliced
from golog_executive.programs.steps import Program
from golog_executive.situation.state import State
from golog_executive.tasks.handover.bookmark import Bookmark, Serial
from golog_executive.tasks.handover.books import after_change
from golog_executive.tasks.handover.prediction import End, Outlook
from golog_executive.tasks.handover.ways import Party, Ways

# A longer order is forgotten. The tasks that are over then count as having come first.
_MAX_PROGRAMS = 5


class Serials:
    """For a new task, and the parties that it would keep waiting, the most urgent first."""

    def __init__(self, ways: Ways, task: int, program: Program, parties: Sequence[Party]) -> None:
        self._ways, self._tally = ways, ways.tally
        self._task, self._program, self._parties = task, program, parties
        # By where it ends, each order of the tasks. Empty if that cannot be predicted.
        self.outcomes: dict[State, Serial] = {}
        # The fluents in which the last hand-over that was tried would leave a trace.
        self.traces: list[str] = []

    def find_outcomes(self, state: State, undisturbed: Outlook | None) -> Sliced[None]:
        """`undisturbed` is the first party's outlook, if that is still running."""
        end = yield from self._end_without_the_task(state, undisturbed)
        last = self._parties[-1]
        assert last.bookmark.baseline is not None
        alone = Serial(last.bookmark.baseline, ((last.id, last.bookmark.program),))
        for serial in filter(None, (last.bookmark.serial, alone)) if end else ():
            # After an event or a surprise, a replay may not lead to where the tasks are heading.
            if (
                len(serial.programs) < _MAX_PROGRAMS
                and (yield from self._end(serial, state)) == end
            ):
                for place in range(len(serial.programs) + 1):
                    before, behind = serial.programs[:place], serial.programs[place:]
                    order = Serial(serial.start, (*before, (self._task, self._program), *behind))
                    if outcome := (yield from self._end(order, state)):
                        self.outcomes.setdefault(outcome, order)
                return

    def _end(self, serial: Serial, state: State) -> Sliced[State | None]:
        state = self._tally.completed(serial.start, state)
        for _, program in serial.programs:
            outlook = yield from self._ways.outlook(program, state, past_sensing=False)
            if not outlook.is_certain:
                return None
            state = outlook.state
        return self._tally.essence(state)

    def _end_without_the_task(self, state: State, outlook: Outlook | None) -> Sliced[State | None]:
        parties = list(self._parties)
        while parties:
            party = parties.pop(0)
            if outlook is None:
                start = yield from self._ways.destination(party, state)
                outlook = yield from self._ways.outlook(party.program, start, past_sensing=False)
            if party.has_keeps or not outlook.is_certain:
                return None
            parties, state = self._overtaken(parties, party.id, outlook), outlook.state
            outlook = None
        return self._tally.essence(state)

    def _overtaken(self, parties: Sequence[Party], author: int, outlook: Outlook) -> list[Party]:
        """As they will be once that task has run."""
        bookmarks, tally = [party.bookmark for party in parties], self._tally
        for before, after in pairwise(outlook.path) if parties else ():
            self._ways.meter.spent += 15 * len(parties)
            if change := tally.footprint(before.state, after.state):
                bookmarks = [after_change(each, change, author, tally) for each in bookmarks]
        return [p._replace(bookmark=b) for p, b in zip(parties, bookmarks, strict=True)]

    def bookmark_after(self, outlook: Outlook) -> Sliced[Bookmark | None]:
        """The last party's bookmark if the task runs like this; None if there is no way back."""
        ways, bookmark = self._ways, self._parties[-1].bookmark
        parties, state = self._overtaken(self._parties, self._task, outlook), outlook.state
        while len(parties) > 1 or not self.outcomes:
            party = parties.pop(0)
            if party.has_keeps or not outlook.is_certain:
                break
            if (route := (yield from ways.way_back(party, state))) is None:
                return None
            if not self.outcomes:
                break
            outlook = yield from ways.outlook(party.program, route.state, past_sensing=False)
            parties, state = self._overtaken(parties, party.id, outlook), outlook.state
        else:
            return (
                (yield from self._to_an_outcome(parties[0], state)) if outlook.is_certain else None
            )
        return None if self.outcomes else bookmark._replace(serial=None)

    def _to_an_outcome(self, party: Party, state: State) -> Sliced[Bookmark | None]:
        ways, tally, bookmark = self._ways, self._tally, self._parties[-1].bookmark
        hint = yield from ways.destination(party, state)
        ends = dict.fromkeys(self.outcomes, End.DONE)
        route = yield from ways.way_to(party.program, state, ends, hint)
        outlook = yield from ways.outlook(party.program, route.state if route else hint)
        if route is None:
            nearest = min((tally.differences(outlook.state, end) for end in ends), key=len)
            nearest = nearest or tally.differences(state, hint)
            self.traces = [tally.name(entry) for entry, _, _ in nearest]
            return None
        # The footprint leads to the end of that route. What it had of that already stays in it,
        # in case the task does not get to its own end.
        footprint = tally.footprint(party.bookmark.baseline or (), route.state)
        footprint += tuple(
            (slot, key, value)
            for slot, key, value in bookmark.footprint or ()
            if slot not in tally.counters and (slot, key, value) not in footprint
            if tally.read(route.state, (slot, key)) == value
        )
        serial = self.outcomes[tally.essence(outlook.state)]
        return bookmark._replace(footprint=footprint, serial=serial)
