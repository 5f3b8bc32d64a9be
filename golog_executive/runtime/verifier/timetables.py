"""Finds a time for each move of a run."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from golog_executive.runtime.executive import Executive
from golog_executive.runtime.verifier import moves
from golog_executive.runtime.verifier.claims import Claim
from golog_executive.runtime.verifier.clocks import OWED, PER_SECOND, Clocks, awaited_by
from golog_executive.runtime.verifier.moves import Move
from golog_executive.runtime.verifier.properties import Judge
from golog_executive.runtime.verifier.situations import (
    TICKS,
    Circumstances,
    Owed,
    Situation,
    bounds_of,
)
from golog_executive.tasks.domain import Domain


class Gap(NamedTuple):
    """One moment is at least so many microseconds after another. Moment 0 is the start."""

    later: int
    earlier: int
    least: float


def times_of(
    domain: Domain, claim: Claim, made: Sequence[Move], delay: tuple[Owed, float] | None
) -> list[float]:
    """The earliest seconds that fit, with one more for the end of the run.

    If time was ignored, each action and timer still takes at least its time.
    """
    gaps = [g for g in _gaps(domain, claim, made, delay) if claim.is_timed or g.later > g.earlier]
    times = [0.0] * (len(made) + 2)
    for _ in times:
        before = times.copy()
        for later, earlier, least in gaps:
            times[later] = max(times[later], times[earlier] + least)
        if times == before:
            break
    return [time / PER_SECOND for time in times[1:]]


def _gaps(
    domain: Domain, claim: Claim, made: Sequence[Move], delay: tuple[Owed, float] | None
) -> Iterator[Gap]:
    executive, judge = Executive(domain, claim.external), Judge(domain.theory, claim)
    clocks, scheduler = Clocks(executive, claim, measures=True), executive.scheduler
    here = Situation(executive.configuration, 0, Circumstances(bounds_of(claim)))
    # The moment at which each clock was started, after clock 0.
    starts = [0]
    scheduler.intake.add(claim.new_tasks)
    for moment, move in enumerate([Move("add"), *made, Move("end")]):
        now = here.circumstances
        if moment:
            yield Gap(moment, moment - 1, 0)
            for start, clock in zip(starts[1:], now.clocks, strict=True):
                yield from [Gap(start, moment, -clock.most)] * (clock.most < inf)
                if delay and move.kind == "end" and clock.name == (OWED, delay[0]):
                    yield Gap(moment, start, delay[1])
            if number := awaited_by(move, now.clocks):
                yield Gap(moment, starts[number], now.clocks[number - 1].least)
            if moves.has_step(executive):
                yield Gap(moment - 1, moment, 0)
            if move.kind == "end":
                return
            moves.make(move, executive)
        after = Situation(executive.configuration, 0, _after(move, now))
        owed = judge.owed(after, [move.call] if move.kind == moves.EVENT else ())
        after = after._replace(circumstances=after.circumstances._replace(owed=owed))
        running, sources = clocks.carried(here, move, after, executive.take_commands())
        starts = [0, *(starts[source] if source else moment for source in sources)]
        here = after._replace(circumstances=after.circumstances._replace(clocks=running))


def _after(move: Move, now: Circumstances) -> Circumstances:
    """As far as the clocks depend on it."""
    if move.kind == moves.TICK:
        return now.spending(TICKS)
    if move.kind == moves.CRASH:
        return now._replace(lost=now.lost + move.values)
    return now._replace(lost=tuple(call for call in now.lost if call != move.call))
