"""What a run in virtual time acts on."""

import math
from typing import Protocol

from golog_executive.runtime.events import ActionEnded, Event
from golog_executive.runtime.executive import Executive
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.task import Outcome
from golog_executive.tasks.workspace import PROGRAM_FAULTS

DEFAULT_SECONDS = 1.0


class World(Protocol):
    def start(self, attempt: int, call: ActionCall) -> None: ...

    def cancel(self, attempt: int) -> None: ...

    def time_to_next_end(self) -> float:
        """Infinite when nothing will happen."""

    def advance(self, seconds: float) -> list[Event]:
        """Lets time pass, and returns what has happened."""


class IdealWorld:
    """Every action succeeds in the time it `takes`, and sensing confirms what is believed."""

    def __init__(self, executive: Executive) -> None:
        self._executive = executive
        self._now = 0.0
        self._ends: dict[int, tuple[float, Outcome]] = {}

    def start(self, attempt: int, call: ActionCall) -> None:
        action = self._executive.domain.theory.actions[call.name]
        seconds = DEFAULT_SECONDS if action.kind == "durative" else 0.0
        outcome = Outcome.SUCCEEDED
        if call.name in self._executive.domain.rules.preemptive:
            seconds = math.inf
        try:
            if action.expected_seconds:
                seconds = action.expected_seconds(call.arguments, self._executive.scheduler.state)
        except PROGRAM_FAULTS:
            outcome = Outcome.FAILED
        self._ends[attempt] = self._now + seconds, outcome

    def cancel(self, attempt: int) -> None:
        if attempt in self._ends:
            self._ends[attempt] = self._now, Outcome.CANCELLED

    def time_to_next_end(self) -> float:
        return max(0.0, min((due for due, _ in self._ends.values()), default=math.inf) - self._now)

    def advance(self, seconds: float) -> list[Event]:
        self._now += seconds
        over = [attempt for attempt, (due, _) in self._ends.items() if due <= self._now + 1e-9]
        return [ActionEnded(attempt, self._ends.pop(attempt)[1]) for attempt in over]
