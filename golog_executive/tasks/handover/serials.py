"""Whether a hand-over will leave no trace: the outcomes of the tasks run one after the other."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from golog_executive.planning.problem import Sliced
from golog_executive.programs.steps import Program
from golog_executive.situation.state import ActionCall, State
from golog_executive.tasks.handover.bookkeeper import after_change
from golog_executive.tasks.handover.bookmark import Bookmark, Footprint, Serial
from golog_executive.tasks.handover.prediction import End, Outlook
from golog_executive.tasks.handover.rooms import Need
from golog_executive.tasks.handover.routes import Route
from golog_executive.tasks.handover.ways import Party, Ways

# A longer order is forgotten. The tasks that are over then count as having come first.
_MAX_PROGRAMS = 5


class Outcome(NamedTuple):
    serial: Serial
    # What the new task does in it.
    calls: tuple[ActionCall, ...]


class Serials:
    """For a new task, and the parties that it would keep waiting, the most urgent first."""

    def __init__(self, ways: Ways, task: int, program: Program, parties: Sequence[Party]) -> None:
        self._ways, self._tally = ways, ways.tally
        self._task, self._program, self._parties = task, program, parties
        # By where it ends, each order of the tasks. Empty if that cannot be predicted.
        self.outcomes: dict[State, Outcome] = {}
        # The fluents in which the first hand-over that was tried would leave a trace.
        self.traces: list[str] = []

    def find_outcomes(self, state: State, undisturbed: Outlook | None) -> Sliced[None]:
        """`undisturbed` is the first party's outlook, if that is still running."""
        end, last = (yield from self._end_without_the_task(state, undisturbed)), self._parties[-1]
        alone = Serial(last.bookmark.baseline or (), ((last.id, last.bookmark.program),))
        for serial in filter(None, (last.bookmark.serial, alone)) if end else ():
            programs = serial.programs
            # After an event or a surprise, a replay may not lead to where the tasks are heading.
            if len(programs) < _MAX_PROGRAMS and end in (yield from self._played(serial, state)):
                for place in range(len(programs) + 1):
                    order = (*programs[:place], (self._task, self._program), *programs[place:])
                    played = yield from self._played(Serial(serial.start, order), state)
                    self.outcomes = played | self.outcomes
                return

    def _played(self, serial: Serial, state: State) -> Sliced[dict[State, Outcome]]:
        """Empty if it cannot be predicted to its end."""
        state, calls = self._tally.completed(serial.start, state), tuple[ActionCall, ...]()
        for task, program in serial.programs:
            outlook = yield from self._ways.outlook(program, state, past_sensing=False)
            if not outlook.is_certain:
                return {}
            state, calls = outlook.state, outlook.calls if task == self._task else calls
        return {self._tally.essence(state): Outcome(serial, calls)}

    def _end_without_the_task(self, state: State, outlook: Outlook | None) -> Sliced[State | None]:
        parties = list(self._parties)
        while parties:
            party = parties.pop(0)
            if outlook is None:
                start = yield from self._ways.destination(party, state)
                outlook = yield from self._ways.outlook(party.program, start, past_sensing=False)
            if party.has_keeps or not outlook.is_certain:
                return None
            parties = self._overtaken(parties, party.id, outlook)
            state, outlook = self._tally.applied(party.bookmark.epilogue, outlook.state), None
        return self._tally.essence(state)

    def _overtaken(self, parties: Sequence[Party], author: int, outlook: Outlook) -> list[Party]:
        """As they will be once that task has run."""
        bookmarks, tally = [party.bookmark for party in parties], self._tally
        for before, after in pairwise(outlook.path) if parties else ():
            self._ways.meter.spent += 15 * len(parties)
            if change := tally.footprint(before.state, after.state):
                bookmarks = [after_change(each, change, author, tally) for each in bookmarks]
        return [p._replace(bookmark=b) for p, b in zip(parties, bookmarks, strict=True)]

    def has_a_way_back(self, outlook: Outlook) -> Sliced[bool]:
        """Where there are no outcomes: for the first party, if the task runs like this."""
        party = self._overtaken(self._parties[:1], self._task, outlook)[0]
        if party.has_keeps or not outlook.is_certain:
            return True
        route = yield from self._ways.way_back(party, outlook.state)
        return route is not None and not (yield from self._is_stuck(party, route.state))

    def stranding(self, outlook: Outlook, now: State) -> Sliced[str]:
        """What the first party would lack for good if the task ran like this, and has now."""
        party = self._overtaken(self._parties[:1], self._task, outlook)[0]
        rooms = self._ways.rooms(Need(party.program, party.bookmark.touched), outlook.state)
        if (yield from rooms.next_route()):
            return ""
        undisturbed = yield from self._ways.destination(self._parties[0], now)
        if (yield from self._is_stuck(party, undisturbed)):
            return ""
        return (yield from self._is_stuck(party, outlook.state))

    def _is_stuck(self, party: Party, state: State) -> Sliced[str]:
        """At which precondition, unless the outside world may see to that."""
        outlook = yield from self._ways.outlook(party.program, state)
        is_stuck = outlook.end is End.UNMET and not Need(None, frozenset()).is_met(outlook)
        return outlook.obstacle * (is_stuck and self._tally.is_up_to_the_tasks(outlook.blocked_by))

    def bookmark_after(self, outlook: Outlook) -> Sliced[Bookmark | None]:
        """If the task runs like this: the last party's bookmark that leads to an outcome."""
        ways, calls = self._ways, outlook.calls
        parties = self._overtaken(self._parties, self._task, outlook)
        while outlook.is_certain and len(parties) > 1:
            party = parties.pop(0)
            if (route := (yield from ways.way_back(party, outlook.state))) is None:
                return None
            outlook = yield from ways.outlook(party.program, route.state, past_sensing=False)
            parties = self._overtaken(parties, party.id, outlook)
        if not outlook.is_certain:
            return None
        return (yield from self._to_an_outcome(parties[0], outlook.state, calls))

    def _to_an_outcome(
        self, party: Party, state: State, calls: tuple[ActionCall, ...]
    ) -> Sliced[Bookmark | None]:
        ways, tally, ends = self._ways, self._tally, dict.fromkeys(self.outcomes, End.DONE)
        destination = yield from ways.destination(party, state)
        usual = yield from ways.outlook(party.program, destination, past_sensing=False)
        hint = destination if tally.essence(usual.state) in ends else None
        if route := (yield from ways.way_to(party.program, state, ends, hint)):
            end = tally.essence((yield from ways.outlook(party.program, route.state)).state)
            return self._bookmark(party, route, end, ())
        if usual.end is End.UNMET and not tally.is_up_to_the_tasks(usual.blocked_by):
            # The party will wait for an event or a reading, so the outcome is open after all.
            return self._parties[-1].bookmark._replace(serial=None, epilogue=())
        nearest = sorted(ends, key=lambda end: len(tally.differences(usual.state, end)))
        if not self.traces:
            differences = tally.differences(usual.state, nearest[0])
            differences = differences or tally.differences(state, destination)
            self.traces = [tally.name(entry) for entry, _, _ in differences]
        # If the new task has to come last, the party's end has to be followed by more steps.
        for end in nearest if usual.is_certain and not hint else ():
            if self.outcomes[end].calls == calls and (yield from ways.leads_to(usual.state, end)):
                route = yield from ways.way_back(party, state)
                return route and self._bookmark(
                    party, route, end, tally.footprint(usual.state, end)
                )
        return None

    def _bookmark(self, party: Party, route: Route, end: State, epilogue: Footprint) -> Bookmark:
        tally, bookmark = self._tally, self._parties[-1].bookmark
        # The footprint leads to the end of that route. What it had of that already stays in it,
        # in case the task does not get to its own end.
        footprint = tally.footprint(party.bookmark.baseline or (), route.state)
        footprint += tuple(
            (slot, key, value)
            for slot, key, value in bookmark.footprint or ()
            if slot not in tally.counters and (slot, key, value) not in footprint
            if tally.read(route.state, (slot, key)) == value
        )
        serial = self.outcomes[end].serial
        return bookmark._replace(footprint=footprint, serial=serial, epilogue=epilogue)
