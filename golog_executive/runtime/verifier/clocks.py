"""Time in a proof: a clock for each running action, timer, pause and response that is owed.

Steps take no time, and time passes only while the executive has no step to take. So this is a
timed automaton, whose clocks are started and dropped as the executive's commands say.
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import TypeAlias

from golog_executive.runtime.executive import Executive
from golog_executive.runtime.verifier import moves, zones
from golog_executive.runtime.verifier.claims import Claim
from golog_executive.runtime.verifier.moves import Move
from golog_executive.runtime.verifier.situations import TICKS, Circumstances, Clock, Situation
from golog_executive.runtime.verifier.zones import Zone
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import Command, SetTimer
from golog_executive.tasks.triggers import Tick
from golog_executive.tasks.workspace import PROGRAM_FAULTS

# Whole microseconds add up exactly.
PER_SECOND = 1_000_000
OWED = "owed"

Name: TypeAlias = tuple[object, ...]


def microseconds(seconds: float) -> float:
    return seconds if seconds == inf else round(seconds * PER_SECOND)


class Clocks:
    """With `measures` false, a response has no clock, and there are only so many zones."""

    def __init__(self, executive: Executive, claim: Claim, measures: bool) -> None:
        self._executive, self._claim, self._measures = executive, claim, measures

    def waited(self, circumstances: Circumstances) -> Zone:
        """The values that the clocks can have while nothing happens."""
        return zones.later(circumstances.zone, [clock.most for clock in circumstances.clocks])

    def allowing(self, move: Move, clocks: Sequence[Clock], zone: Zone) -> Zone | None:
        """The part of the zone in which the move can be made, if any."""
        if number := awaited_by(move, clocks):
            return zones.bounded(zone, 0, number, -clocks[number - 1].least)
        return zone

    def carried(
        self, before: Situation, move: Move, after: Situation, commands: Sequence[Command]
    ) -> tuple[tuple[Clock, ...], list[int]]:
        """The clocks after a move that was just made, and the number that each had, or 0."""
        old = before.circumstances.clocks
        numbers = {clock.name: number for number, clock in enumerate(old, 1)}
        earlier = {(name[0], identity): name for name, identity in self._measured(before)}
        seconds = {each.token: each.seconds for each in commands if isinstance(each, SetTimer)}
        clocks, sources = [], []
        for name, identity in self._measured(after):
            if (was := earlier.get((name[0], identity))) is None:
                timer = seconds.get(identity) if isinstance(identity, int) else None
                least, most = map(microseconds, self._range(name, timer, move))
                if most < inf or name[0] == OWED:
                    clocks.append(Clock(name, least, most))
                    sources.append(0)
            elif was in numbers:
                clocks.append(old[numbers[was] - 1]._replace(name=name))
                sources.append(numbers[was])
        return tuple(clocks), sources

    def moved(
        self, before: Situation, move: Move, after: Situation, said: Sequence[Command], zone: Zone
    ) -> Situation:
        clocks, sources = self.carried(before, move, after, said)
        owed = [number for number, clock in enumerate(clocks, 1) if clock.name[0] == OWED]
        now = after.circumstances._replace(clocks=clocks, zone=zones.renamed(zone, sources, owed))
        return after._replace(circumstances=now)

    def _measured(self, situation: Situation) -> Iterator[tuple[Name, object]]:
        """Each thing that takes time: its name here, and what identifies it across a move."""
        configuration, _, circumstances = situation
        for task in configuration.tasks:
            for activity in task.activities:
                if activity.call not in circumstances.lost:
                    yield (moves.SUCCEED, activity.call), activity.attempt
                    if activity.stopping:
                        yield (moves.CANCEL, activity.call), activity.attempt
                elif not configuration.paused:
                    yield (moves.LOSE, activity.call), activity.attempt
            for number, timer in enumerate(task.all_timers()):
                yield (moves.RING, task.id, number), timer.token
        for number, tick in enumerate(configuration.triggers if circumstances.left[TICKS] else ()):
            if isinstance(tick, Tick):
                yield (moves.TICK, number), tick.timer.token
        if configuration.paused:
            yield (moves.RESUME,), None
        for owed in circumstances.owed if self._measures else ():
            yield (OWED, owed), owed

    def _range(self, name: Name, timer: float | None, move: Move) -> tuple[float, float]:
        match name:
            case (moves.SUCCEED, ActionCall() as call):
                return self.duration_of(call)
            case (moves.RING, *_) if timer is not None:
                return timer, timer
            case (moves.TICK, int(number)):
                period = self._executive.domain.triggers[number].period or inf
                # The tasks may have been added at any point of the first period.
                return period if move.kind == moves.TICK else 0, period
        longest = {
            moves.CANCEL: self._claim.longest_cancel,
            moves.RESUME: self._claim.longest_pause,
            moves.LOSE: 0,
        }
        return 0, longest.get(str(name[0]), inf)

    def duration_of(self, call: ActionCall) -> tuple[float, float]:
        """Of an action that has just started. One that does not say may take any time."""
        action = self._executive.domain.theory.actions[call.name]
        if action.duration_range is None:
            return 0, inf if action.kind == "durative" else 0
        try:
            least, most = action.duration_range(call.arguments, self._executive.scheduler.state)
        except PROGRAM_FAULTS:
            return 0, inf
        return least, most


def awaited_by(move: Move, clocks: Sequence[Clock]) -> int:
    """The number of the clock that must have reached its least value for the move, or 0."""
    names = {
        moves.SUCCEED: (moves.SUCCEED, move.call),
        moves.RING: (moves.RING, move.task, move.number),
        moves.TICK: (moves.TICK, move.number),
    }
    wanted = names.get(move.kind)
    return next((number for number, clock in enumerate(clocks, 1) if clock.name == wanted), 0)
