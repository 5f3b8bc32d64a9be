"""A situation: the executive's configuration, and what its world has done and may still do."""

from typing import NamedTuple, TypeAlias

from golog_executive.language.values import Arguments
from golog_executive.runtime.executive import Configuration
from golog_executive.runtime.verifier.claims import BOUNDS, Claim
from golog_executive.runtime.verifier.zones import Zone
from golog_executive.situation.state import ActionCall

# Positions in `Circumstances.left`. The bounds on events follow, and then those on surprises.
FAILURES, TICKS, PAUSES, REMOVALS, KILLS, CRASHES, FIRST_EVENTS = range(len(BOUNDS) + 1)

# A response that is still to come: its number, and the values of its variables.
Owed: TypeAlias = tuple[int, Arguments]


class Clock(NamedTuple):
    """Measures something that ends after so many microseconds, at least and at most."""

    name: tuple[object, ...]
    least: float
    most: float


class Circumstances(NamedTuple):
    # How often each kind of disturbance may still happen.
    left: tuple[int, ...]
    # For each class of interchangeable symbols, how many the world has brought up.
    named: tuple[int, ...] = ()
    # An action has failed, so a task may.
    excused: bool = False
    # A task has failed or was removed, so no `goal` is owed.
    spoiled: bool = False
    # The world has changed after all tasks were done, which is no fault of theirs.
    belated: bool = False
    # Tasks that missed a deadline whose `else` provides for that, and have not ended yet.
    replaced: frozenset[int] = frozenset()
    # A task that has just failed without an excuse.
    failed: int = 0
    # Running actions whose outcome a crash has lost.
    lost: tuple[ActionCall, ...] = ()
    # The action that has just succeeded, if its result feeds fluents.
    answered: str = ""
    owed: tuple[Owed, ...] = ()
    # In a timed run: the values that the clocks can have on arriving here.
    clocks: tuple[Clock, ...] = ()
    zone: Zone = ((0,),)

    def spending(self, position: int) -> "Circumstances":
        left = self.left
        return self._replace(left=(*left[:position], left[position] - 1, *left[position + 1 :]))


class Situation(NamedTuple):
    configuration: Configuration
    next_task_id: int
    circumstances: Circumstances


def bounds_of(claim: Claim) -> tuple[int, ...]:
    groups = (each.bound for each in claim.disturbances), (each.bound for each in claim.surprises)
    return (*(getattr(claim, name) for name in BOUNDS), *groups[0], *groups[1])


def is_at_work(configuration: Configuration) -> bool:
    """Whether a task has anything left to do, or a trigger may add one."""
    return bool(configuration.triggers) or any(
        task.program is not None or task.ending or task.activities for task in configuration.tasks
    )
