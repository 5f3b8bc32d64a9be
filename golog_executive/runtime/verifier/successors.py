"""Finds out what can come next in a situation, by making each move on the real executive."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from golog_executive.errors import GologError
from golog_executive.programs.watching import Watch
from golog_executive.runtime.executive import Counters, Executive
from golog_executive.runtime.verifier import moves
from golog_executive.runtime.verifier.choices import Choice, World
from golog_executive.runtime.verifier.claims import Claim
from golog_executive.runtime.verifier.clocks import Clocks
from golog_executive.runtime.verifier.coverage import Coverage
from golog_executive.runtime.verifier.moves import Move
from golog_executive.runtime.verifier.properties import Fault, Judge
from golog_executive.runtime.verifier.readings import Readings
from golog_executive.runtime.verifier.situations import (
    Circumstances,
    Situation,
    bounds_of,
    is_at_work,
)
from golog_executive.runtime.verifier.symmetry import Symmetry
from golog_executive.runtime.verifier.zones import Zone
from golog_executive.tasks.commands import Command, Trace
from golog_executive.tasks.domain import Domain

_ADDED = Move("add")


class Listener(Protocol):
    @property
    def has_stopped(self) -> bool:
        """It will ask again, from the move that it stopped at."""

    def knows(self, choice: Choice) -> bool:
        """Whether it can tell by itself where this leads."""

    def found(self, choice: Choice, successor: Situation | None) -> None:
        """None if the move cannot be made."""


class Expansion(NamedTuple):
    fault: Fault | None
    # The executive has a step to take; nothing more happens without a disturbance.
    is_busy: bool
    at_rest: bool
    # In a timed run: the values that the clocks can have until the next move.
    zone: Zone


class Successors:
    """Tokens are never given out twice, so parts of different situations fit together."""

    def __init__(
        self, domain: Domain, claim: Claim, symmetry: Symmetry, measures: bool = False
    ) -> None:
        self._claim, self.judge = claim, Judge(domain.theory, claim)
        self.executive = executive = Executive(domain, claim.external)
        self.world = World(domain, claim, Readings(domain.theory, claim), symmetry)
        self.clocks = Clocks(executive, claim, measures) if claim.is_timed else None
        self.coverage: Coverage | None = None
        self._workspace = executive.scheduler.workspace
        first = Circumstances(bounds_of(claim), symmetry.none_named)
        empty = Situation(executive.configuration, 1, first)
        executive.scheduler.intake.add(claim.new_tasks)
        self.start = self._reached(empty, _ADDED, first, first.zone)

    def restore(self, situation: Situation) -> None:
        # With no step counted, the size of a program is checked at every step.
        counters = Counters(situation.next_task_id, self._workspace.next_token, 0)
        self.executive.restore(situation.configuration, counters)

    def expand(self, situation: Situation, listener: Listener, skipped: int) -> Expansion | None:
        """Tells the listener of each move, but for so many of the world's that it knows already.

        Those come first that are the least likely to make the executive look at anything.
        """
        now, clocks = situation.circumstances, self.clocks
        zone, beliefs = now.zone, self.judge.beliefs(situation)
        # It goes by which tables are the same objects, and cannot see through a seal.
        Watch.forget(self._workspace.context)
        choices = [*self.world.choices(situation, beliefs)][::-1]
        is_busy = bool(clocks) and self._take_steps(situation, listener)
        if clocks and not is_busy:
            zone = clocks.waited(now)
        for choice in choices[skipped:]:
            if listener.knows(choice):
                continue
            move, after, _ = choice
            allowed = clocks.allowing(move, now.clocks, zone) if clocks else zone
            if allowed is not None and self._makes(situation, move):
                listener.found(choice, self._reached(situation, move, after, allowed))
            else:
                listener.found(choice, None)
        if listener.has_stopped:
            return None
        is_busy = is_busy if clocks else self._take_steps(situation, listener)
        at_rest = not (is_busy or any(choice.is_due for choice in choices))
        return Expansion(self.judge.fault(situation, beliefs, at_rest), is_busy, at_rest, zone)

    def _take_steps(self, situation: Situation, listener: Listener) -> bool:
        now, any_step = situation.circumstances, False
        after = now._replace(answered="") if now.answered else now
        for move in self.world.steps(situation):
            stepped = self._makes(situation, move)
            if self.coverage:
                self.coverage.stepped(self.executive.scheduler.last_label)
            if stepped:
                any_step = True
                listener.found(Choice(move, after), self._reached(situation, move, after, now.zone))
        return any_step

    def _makes(self, situation: Situation, move: Move) -> bool:
        self.restore(situation)
        try:
            return moves.make(move, self.executive)
        except GologError:
            if move.kind != moves.EVENT:
                raise
            return False  # The node refuses it here too.

    def _reached(self, before: Situation, move: Move, now: Circumstances, zone: Zone) -> Situation:
        """Reads off where the executive has got to."""
        executive = self.executive
        commands, configuration = executive.take_commands(), executive.configuration
        if commands:
            now = self._told(commands, now)
        if now.belated and is_at_work(configuration):
            now = now._replace(belated=False)
        after = Situation(configuration, executive.scheduler.intake.next_id, now)
        if self.clocks is None:
            return after
        owed = self.judge.owed(after, [move.call] if move.kind == moves.EVENT else ())
        after = after._replace(circumstances=now._replace(owed=owed))
        return self.clocks.moved(before, move, after, commands, zone)

    def _told(self, commands: Sequence[Command], now: Circumstances) -> Circumstances:
        for trace in commands:
            if type(trace) is not Trace:
                continue
            if self.coverage:
                self.coverage.traced(trace)
            kind, task = trace.kind, trace.task_id
            if kind == "deadline_missed" and trace.detail:
                now = now._replace(replaced=now.replaced | {task})
            elif kind == "task_failed":
                allowed = now.excused or self._claim.may_fail or task in now.replaced
                failed = now.failed if allowed else task
                now = now._replace(spoiled=True, failed=failed, replaced=now.replaced - {task})
        return now
