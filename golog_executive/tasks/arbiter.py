"""The arbiter: a pure function from tasks and their claims to who runs, stops and postpones."""

from collections.abc import Iterable
from typing import NamedTuple

from golog_executive.situation.state import ActionCall
from golog_executive.tasks.claims import Claim, collide, common

START, POSTPONE, STOP, STAND_ASIDE = "start", "postpone", "stop", "stand aside"


class Contender(NamedTuple):
    """What the arbiter knows of a task that is neither asleep nor stalled."""

    id: int
    priority: int
    claim: Claim
    has_run: bool = False
    # It has its resources now; it is giving them up already.
    active: bool = False
    halting: bool = False
    # It is inside `uninterrupted`, or is a postponement.
    pinned: bool = False
    # It is blocked in work that the executive added, with nothing running.
    blocked: bool = False
    # The first promise that has to be postponed before it can start, or end.
    promise: ActionCall | None = None

    @property
    def rank(self) -> tuple[int, ...]:
        """Only a higher priority interrupts. Among equals an interrupted task goes first."""
        pinned, active, has_run = not self.pinned, not self.active, not self.has_run
        return self.blocked, pinned, -self.priority, active, has_run, abs(self.id)


class Move(NamedTuple):
    kind: str
    task: int
    # For whom it stops or stands aside.
    rival: int = 0
    promise: ActionCall | None = None
    # The part of its claim that the rival needs.
    contested: Claim = frozenset()


class Ruling(NamedTuple):
    moves: tuple[Move, ...]
    # For each task that has to wait, the one that is in its way.
    waits_for: dict[int, Contender]


def arbitrate(contenders: Iterable[Contender]) -> Ruling:
    """A task runs if its claim is disjoint from those of all more urgent ones.

    It starts only once the less urgent tasks that collide with it have stopped.
    """
    ranked = sorted(contenders, key=lambda each: each.rank)
    active = [each for each in ranked if each.active]
    moves, waits_for = [], {}
    for position, task in enumerate(ranked):
        rival = _first_colliding(task, ranked[:position])
        if task.active:
            if rival and not task.halting and (task.blocked or not task.pinned):
                kind = STAND_ASIDE if task.blocked else STOP
                moves.append(Move(kind, task.id, rival.id, None, common(task.claim, rival.claim)))
        elif rival := _first_colliding(task, active) or rival:
            waits_for[task.id] = rival
        else:
            moves.append(Move(POSTPONE if task.promise else START, task.id, 0, task.promise))
    return Ruling(tuple(moves), waits_for)


def _first_colliding(task: Contender, others: list[Contender]) -> Contender | None:
    return next((other for other in others if collide(task.claim, other.claim)), None)
