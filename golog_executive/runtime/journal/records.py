"""What a journal holds: the set-up, snapshots, and the moments that follow each snapshot."""

from collections.abc import Iterable
from typing import NamedTuple

from golog_executive.language.source import Source
from golog_executive.runtime.executive import Configuration, Counters
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import StartAction, Trace
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.task import Task


class Setup(NamedTuple):
    """All that it takes to build the same executive again."""

    sources: tuple[Source, ...]
    external: tuple[str, ...]
    # The fluent in each slot of a state; empty for the executive's own slots.
    slots: tuple[str, ...]

    @staticmethod
    def of(domain: Domain, external: Iterable[str]) -> "Setup":
        names = {fluent.slot: name for name, fluent in domain.theory.fluents.items()}
        slots = tuple(names.get(slot, "") for slot in range(len(domain.theory.initial)))
        return Setup(tuple(domain.sources), tuple(sorted(external)), slots)


class Goal(NamedTuple):
    """An action that may have been sent, and the UUID of its latest try."""

    attempt: int
    call: ActionCall
    task_id: int
    uuid: str

    @property
    def start(self) -> StartAction:
        return StartAction(self.attempt, self.call, self.task_id)


class Alarm(NamedTuple):
    """A timer, and the time at which it rings."""

    token: int
    rings: float


class Closed(NamedTuple):
    """The goal with this token has ended, or the timer has rung or was cancelled."""

    token: int


class Accepted(NamedTuple):
    """A request that must not add its task again."""

    request_id: str
    task_id: int


class Gone(NamedTuple):
    task_id: int


# A Task is a new one, or takes the place of the one with its id.
Fact = Trace | Task | Gone | Goal | Alarm | Closed | Accepted


class Moment(NamedTuple):
    """What an event or some steps have brought about."""

    time: float
    # The configuration without its tasks.
    surroundings: Configuration
    counters: Counters
    facts: tuple[Fact, ...]


# A snapshot follows from the moments before it, unless it has one of these causes.
RESTART, GAP, EDIT = "restart", "gap", "edit"
# How the first two are shown. An edit has traces of its own.
BREAKS = {
    RESTART: Trace("restarted"),
    GAP: Trace("journal_failed", detail="what happened while it could not be written is missing"),
}


class Snapshot(NamedTuple):
    time: float
    cause: str
    configuration: Configuration
    counters: Counters
    # Empty unless it comes from format 1: they have a table, so that snapshots stay small.
    request_ids: dict[str, int]
    goals: tuple[Goal, ...]
    # When each timer rings, by token.
    timers: dict[int, float]
    # What a migration or an edit has left uncertain. It stands until the executive is resumed.
    doubt: str = ""
