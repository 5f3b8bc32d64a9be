"""A task and all that it owns: its program, actions, timers and commitments."""

from dataclasses import field, fields
from enum import Enum
from operator import attrgetter
from typing import NamedTuple

from golog_executive.deferred import dataclass
from golog_executive.language.values import Value
from golog_executive.maintenance.commitments import NONE, Commitments
from golog_executive.programs.acting import Catcher
from golog_executive.programs.running import TimerName
from golog_executive.programs.steps import OWN, Node, Origin, Program
from golog_executive.situation.state import ActionCall, Pattern
from golog_executive.tasks.handover.bookmark import Bookmark
from golog_executive.tasks.life import INTERRUPTED, QUEUED, Phase

NOBODY = 0


class Outcome(str, Enum):
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"
    REJECTED = "rejected"
    TIMED_OUT = "timed out"
    LOST = "lost"


@dataclass(frozen=True)
class Timer:
    token: int = field(compare=False)
    # What the task's program calls it; None for a timer of the executive's own.
    name: TimerName | None = None


@dataclass(frozen=True)
class Activity:
    """A running action. Its number is not compared, so that equal situations are equal values."""

    attempt: int = field(compare=False)
    call: ActionCall
    node: Node
    origin: Origin
    # Why it was asked to stop, if it was: UNWANTED or CUT_SHORT.
    stopping: str = ""
    # Of a maintenance action that is being waited for.
    deadline: Timer | None = None
    catcher: Catcher | None = None
    # It fails with this cause however it ends, since a constraint on it is broken.
    failure: str | None = None


UNWANTED, CUT_SHORT = "unwanted", "interrupted"


class Ending(NamedTuple):
    """How a task will end, once its actions are over and its promises are postponed."""

    kind: str
    detail: str = ""
    tidy_up: bool = True


# The kind of an ending after which the task begins again.
RESTARTED = "task_restarted"


class Suspension(NamedTuple):
    """Why a task is left out until an operator says otherwise."""

    reason: str = ""
    # If not, its program is gone, and it can only be restarted or removed.
    can_continue: bool = True


class Deadline(NamedTuple):
    timer: Timer
    seconds: float
    # The program of the task that is added when it is missed, if any.
    fallback: str


class Postponement(NamedTuple):
    """The executive's own job: it frees `promise` for `needed_by` with the owner's values."""

    promise: ActionCall
    owner: int
    needed_by: int
    # It stalled while the promise was still asserted, so it can begin again from its start.
    restartable: bool = False


class Deferral(NamedTuple):
    """An urgent task lets another go on, because that is quicker or there is no room for it."""

    # Bounds the wait; None once it has rung.
    timer: Timer | None
    # An action has ended since the last forecast.
    outdated: bool = False
    # Of `handover automatic`: why it waits, for whom, and whether it has no choice.
    reason: str = ""
    owner: int = NOBODY
    no_way: bool = False
    # The slots whose change may change that.
    hinges_on: frozenset[int] = frozenset()

    @property
    def has_run_out(self) -> bool:
        return self.timer is None and not self.no_way


@dataclass(slots=True, unsafe_hash=True)
class Task:
    """The scheduler changes its own in place. A configuration holds copies that never change."""

    # A postponement has the negative id of the task that needs it.
    id: int
    name: str
    priority: int
    text: str
    program: Program
    phase: Phase = QUEUED
    has_run: bool = False
    # Its own values of the remembered fluents, by slot, where they are not the defaults.
    remembered: tuple[tuple[int, Value], ...] = ()
    timers: tuple[Timer, ...] = ()
    # In the order of their starts.
    activities: tuple[Activity, ...] = ()
    commitments: Commitments = NONE
    # Actions that have succeeded. Their threads go on once their maintenance is over too.
    closing: tuple[Activity, ...] = ()
    ending: Ending | None = None
    deadline: Deadline | None = None
    # The number of the `every` that added it.
    trigger: int | None = None
    # It takes effect where an interruption could.
    suspension: Suspension | None = None

    # While it stops: the actions that have been cancelled so far. Afterwards: their calls.
    cut_short: tuple[Activity, ...] = ()
    restarts: tuple[ActionCall, ...] = ()
    # What it was stopped for. It claims that until it resumes, or it could be stopped at once.
    contested: frozenset[Pattern] = frozenset()
    # It waits inside `uninterrupted`, or is a paused postponement: nothing overtakes it.
    pinned: bool = False
    # It has slept or stalled without a reset of its program; and another task has had its turn.
    lending: bool = False
    lent: bool = False
    # Runs while it is blocked in work that the executive added.
    patience: Timer | None = None

    # Promises to be kept when it resumes, and whether the postponement left each asserted.
    keeps: tuple[tuple[ActionCall, bool], ...] = ()
    # Promises that the next step turned out to need, although the lookahead did not see it.
    wants: tuple[ActionCall, ...] = ()
    # The postponements tried for this task since it last ran, and why the last one failed.
    postponed: tuple[ActionCall, ...] = ()
    obstacle: str = ""
    deferral: Deferral | None = None
    job: Postponement | None = None
    # With `handover automatic`, from its first start.
    bookmark: Bookmark | None = None

    # What it was last found to be waiting for.
    waits_for: str = field(default="", compare=False)

    def copy(self) -> "Task":
        return Task(*_FIELDS(self))

    @property
    def traced_id(self) -> int:
        """A postponement acts in the name of the owner, or else of the task that needs it."""
        return (self.job.owner or self.job.needed_by) if self.job else self.id

    @property
    def is_suspended(self) -> bool:
        """It would be waiting for its turn, but takes none."""
        return bool(self.suspension) and self.phase in (QUEUED, INTERRUPTED) and not self.pinned

    @property
    def is_restarting(self) -> bool:
        return self.ending is not None and self.ending.kind == RESTARTED

    @property
    def origin(self) -> Origin:
        return Origin("postpone", str(self.job.promise)) if self.job else OWN

    def all_timers(self) -> list[Timer]:
        if not (self.patience or self.deadline or self.deferral or self.activities):
            return [*self.timers]
        others = (
            self.patience,
            self.deadline.timer if self.deadline else None,
            self.deferral.timer if self.deferral else None,
            *(activity.deadline for activity in self.activities),
        )
        return [*self.timers, *filter(None, others)]


_FIELDS = attrgetter(*(each.name for each in fields(Task)))
