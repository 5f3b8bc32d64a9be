"""Everything that can happen to the executive."""

from typing import NamedTuple

from golog_executive.deferred import dataclass
from golog_executive.language.values import Arguments, Value
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.task import Outcome


@dataclass(frozen=True)
class AddTask:
    program: str
    priority: int = 0
    name: str = ""
    request_id: str = ""


@dataclass(frozen=True)
class RemoveTask:
    id: int
    kill: bool = False


@dataclass(frozen=True)
class Exogenous:
    call: ActionCall


class Reading(NamedTuple):
    fluent: str
    arguments: Arguments
    value: Value


@dataclass(frozen=True)
class Sensed:
    """New values of fluents, from a topic or from an action's feedback or result."""

    readings: tuple[Reading, ...]


@dataclass(frozen=True)
class ActionEnded:
    attempt: int
    outcome: Outcome = Outcome.SUCCEEDED
    # In the order of the action's `senses`. Without them, the beliefs stand.
    sensed: tuple[Value, ...] = ()
    message: str = ""


@dataclass(frozen=True)
class TimerFired:
    token: int


@dataclass(frozen=True)
class Pause:
    pass


@dataclass(frozen=True)
class Resume:
    pass


@dataclass(frozen=True)
class ClockSet:
    """The clock has jumped, so the next time of each `every day` has to be worked out again."""

    # Seconds; negative if it was set back.
    by: float = 0.0


@dataclass(frozen=True)
class Believe:
    """Assignments such as `go := true`, separated by semicolons; or else readings."""

    assignments: str | tuple[Reading, ...]


@dataclass(frozen=True)
class SetPriority:
    id: int
    priority: int


@dataclass(frozen=True)
class Suspend:
    id: int
    reason: str = ""


@dataclass(frozen=True)
class Continue:
    id: int


@dataclass(frozen=True)
class Restart:
    id: int


@dataclass(frozen=True)
class AddAgain:
    """Restarts a task that has ended, under a new id."""

    id: int
    program: str
    priority: int = 0
    name: str = ""


@dataclass(frozen=True)
class Settle:
    """Records what became of an attempt whose outcome was unknown. The driver then ends it so."""

    attempt: int
    outcome: Outcome


OperatorCommand = Believe | SetPriority | Suspend | Continue | Restart | AddAgain | Settle
Event = (
    AddTask
    | RemoveTask
    | Exogenous
    | Sensed
    | ActionEnded
    | TimerFired
    | Pause
    | Resume
    | ClockSet
    | OperatorCommand
)
