"""The rows of the history. Their fields are the keys in JSON and the columns in CSV."""

from typing import NamedTuple


class TaskRecord(NamedTuple):
    id: int
    name: str
    program: str
    # The last one, if an operator has changed it.
    priority: int
    # finished, failed or removed
    outcome: str
    cause: str
    result: str
    # On the executive's clock.
    added: float
    ended: float
    # Seconds without and with the robot. Together they are its life.
    waiting: float
    running: float


class ActionSummary(NamedTuple):
    action: str
    # How often it has ended, in all and in each way.
    count: int  # type: ignore[assignment]
    succeeded: int
    failed: int
    cancelled: int
    # Of those that were not cancelled.
    failure_rate: float | None
    # Seconds, of those that succeeded.
    shortest: float | None
    mean: float | None
    longest: float | None
    # As the domain writes it.
    takes: str
