"""What a planner is asked, and what it answers.

All planning is sliced: a generator yields after about a millisecond, and returns its result.
Work is counted and never timed, so the same problem always gets the same answer.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias, TypeVar

from golog_executive.programs.discarded import DiscardedTables
from golog_executive.situation.state import ActionCall, Env, State

if TYPE_CHECKING:
    from golog_executive.planning.goals import Goal
    from golog_executive.planning.means import Means

Result = TypeVar("Result")
# A computation that yields between slices of its work, and returns its result.
Sliced: TypeAlias = Generator[None, None, Result]

# Work is counted in units of about a microsecond.
SLICE = 1_000
BUDGET = 10_000_000


class Problem(NamedTuple):
    means: Means
    state: State
    # The formula to bring about, and the values of its variables.
    goal: Goal | None = None
    env: Env = ()
    # With a test, that decides which states will do, and the goal only shows the way.
    test: Callable[[State], bool | Sliced[bool]] | None = None
    # Which calls may be used at all; and in which state, with which state as the result.
    usable: Callable[[ActionCall], bool] | None = None
    allowed: Callable[[ActionCall, State, State], bool] | None = None
    # An earlier plan. It is kept if it still works and no quicker one is found.
    earlier: tuple[ActionCall, ...] | None = None
    budget: int = BUDGET
    discarded: DiscardedTables = DiscardedTables()


class Found(NamedTuple):
    calls: tuple[ActionCall, ...]
    # Expected, by `takes`.
    seconds: float


class NoPlan(NamedTuple):
    # Otherwise there may be a plan that was not found.
    impossible: bool
    reason: str


Outcome: TypeAlias = Found | NoPlan


class Planner(Protocol):
    def plan(self, problem: Problem) -> Sliced[Outcome]: ...


class OutOfBudget(Exception):
    pass


class Meter:
    """Whoever works adds to `spent`. Whoever can yield does so when it is `due`."""

    __slots__ = ("_slice_ends", "budget", "spent", "tables")

    def __init__(self, budget: int) -> None:
        self.budget, self.spent, self._slice_ends = budget, 0, SLICE
        # What can grow large. It is discarded at the end, to be freed a piece at a time.
        self.tables: list[Any] = []

    def due(self, work: int = 0) -> bool:
        self.spent += work
        if self.spent < self._slice_ends:
            return False
        if self.spent > self.budget:
            raise OutOfBudget
        self._slice_ends = self.spent + SLICE
        return True
