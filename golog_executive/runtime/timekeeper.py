"""Keeps `now` up to date in a domain that reads it, and wakes the tasks when it will matter."""

import math
from collections.abc import Callable

from golog_executive.situation.state import State, with_slot
from golog_executive.tasks.task import Timer
from golog_executive.tasks.workspace import Workspace


class Timekeeper:
    """Time enters the state with each event, so the journal has it and a replay agrees."""

    def __init__(self, workspace: Workspace, clock: Callable[[], float] | None) -> None:
        self._workspace, self._theory, self._clock = workspace, workspace.domain.theory, clock
        self.reset()

    def reset(self) -> None:
        self.timer: Timer | None = None
        self._rings = math.inf
        self.has_told = False

    def current(self, state: State) -> State:
        slot = self._theory.now_slot
        return with_slot(state, slot, self._clock()) if self._clock and slot >= 0 else state

    def tell_time(self) -> None:
        workspace, slot = self._workspace, self._theory.now_slot
        state, self.has_told = self.current(workspace.state), True
        if state[slot] != workspace.state[slot]:
            # Whatever still waits for a time is asked again, and says so again.
            workspace.state, self._theory.alarm = state, math.inf

    def rang(self, token: int) -> None:
        if self.timer and self.timer.token == token:
            self.timer, self._rings = None, math.inf

    def set_alarm(self) -> None:
        workspace, rings = self._workspace, self._theory.alarm
        if self._clock is None or not (len(workspace.tasks) or workspace.domain.triggers):
            rings = math.inf
        if rings != self._rings:
            workspace.cancel_timer(self.timer)
            self.timer, self._rings = None, rings
            if self._clock and rings < math.inf:
                self.timer = workspace.set_timer(None, max(0.0, rings - self._clock()))
