"""Raises the events of `every` and of a `whenever` at the top level."""

import math
from collections.abc import Callable, Sequence
from dataclasses import field
from typing import TypeAlias

from golog_executive.deferred import dataclass
from golog_executive.programs.steps import Origin
from golog_executive.situation.reads import Readers, observed
from golog_executive.situation.state import Env, State
from golog_executive.situation.theory import SUCCESS
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import RaisedEvent
from golog_executive.tasks.intake import Intake
from golog_executive.tasks.task import Timer
from golog_executive.tasks.workspace import PROGRAM_FAULTS, Workspace, describe_fault

# A clock that reads less is not a date, as in a simulator. Its days begin at 0.
_EARLIEST_DATE = 1e9
_FEW_CONDITIONS = 16


@dataclass(frozen=True)
class Tick:
    """The next time that an `every` is due."""

    timer: Timer
    due: float = field(compare=False)


# For each trigger: its tick, or the bindings for which its condition held; None before the start.
TriggerStates: TypeAlias = tuple[Tick | tuple[Env, ...] | None, ...]


class Triggers:
    """Without a `clock`, time is 0 at the start and is counted by the ticks."""

    def __init__(
        self, workspace: Workspace, intake: Intake, clock: Callable[[], float] | None
    ) -> None:
        self._workspace, self._intake, self._clock = workspace, intake, clock
        self._all = workspace.domain.triggers
        self._schedules = [number for number, each in enumerate(self._all) if each.solve is None]
        self._conditions = [number for number, each in enumerate(self._all) if each.solve]
        self._complained: set[int] = set()
        self.restore(())

    def restore(self, states: TriggerStates) -> None:
        self._states = list(states or (None,) * len(self._all))
        self._as_tuple: TriggerStates | None = states or None
        self._seen: State | None = None
        self._changes = 0
        # Noting what a condition reads pays only among many.
        self._readers = Readers() if len(self._conditions) > _FEW_CONDITIONS else None

    @property
    def states(self) -> TriggerStates:
        if self._as_tuple is None:
            self._as_tuple = tuple(self._states)
        return self._as_tuple

    @property
    def ticks(self) -> list[Tick]:
        return [tick for _, tick in self._numbered_ticks()]

    def poll(self) -> bool:
        """Starts the schedules, and looks at the conditions. Returns whether anything changed."""
        state, seen, before = self._workspace.state, self._seen, self._changes
        if state is seen:
            return False
        self._seen = state
        for number in self._concerned(state, seen):
            if self._all[number].solve:
                self._look_at(number, state)
            elif self._states[number] is None:
                self._schedule(number, None)
        return self._changes != before

    def ring(self, token: int) -> bool:
        for number, tick in self._numbered_ticks():
            if tick.timer.token == token:
                self._schedule(number, tick.due)
                self._raise(number, ())
                return True
        return False

    def clock_was_set(self) -> None:
        for number, tick in self._numbered_ticks():
            if self._all[number].time_of_day is not None:
                self._workspace.cancel_timer(tick.timer)
                self._schedule(number, None)

    def _numbered_ticks(self) -> list[tuple[int, Tick]]:
        return [(n, tick) for n in self._schedules if isinstance(tick := self._states[n], Tick)]

    def _concerned(self, state: State, seen: State | None) -> Sequence[int]:
        """At first all, and then the conditions that have read something which has changed."""
        woken = self._readers.move_to(state) if self._readers else None
        if seen is None:
            return range(len(self._all))
        if woken is not None:
            return woken
        return [
            number
            for number in self._conditions
            if any(state[slot] is not seen[slot] for slot in self._all[number].slots)
        ]

    def _set(self, number: int, state: Tick | tuple[Env, ...]) -> None:
        self._changes += state != self._states[number]
        self._states[number], self._as_tuple = state, None

    def _bindings(self, number: int, state: State) -> tuple[Env, ...]:
        solve = self._all[number].solve
        assert solve is not None
        if self._readers is None:
            return tuple(solve((), state))
        watched = observed(state)
        try:
            return tuple(solve((), watched))
        finally:
            self._readers.add(number, watched.reads)

    def _look_at(self, number: int, state: State) -> None:
        before = self._states[number]
        try:
            bindings = self._bindings(number, state)
        except PROGRAM_FAULTS as error:
            # A reading that is not known yet would otherwise complain at every change.
            if number not in self._complained:
                self._complained.add(number)
                self._refuse(number, error)
            return
        self._complained.discard(number)
        self._set(number, bindings)
        known = set(before) if isinstance(before, tuple) else set()
        for env in bindings:
            if env not in known:
                self._raise(number, env)

    def _schedule(self, number: int, last_due: float | None) -> None:
        now = self._clock() if self._clock else last_due or 0.0
        due = _next_due(self._all[number], now, last_due)
        self._set(number, Tick(self._workspace.set_timer(None, due - now), due))

    def _raise(self, number: int, env: Env) -> None:
        workspace, trigger = self._workspace, self._all[number]
        action, before = trigger.action, workspace.state
        adds = () if workspace.tasks.added_by[number] else action.adds
        try:
            if not action.possible(env, before) or not (adds or action.effects):
                return
            after = action.apply(SUCCESS, env, before)
            tasks = self._intake.checked([add(env, before) for add in adds])
        except PROGRAM_FAULTS as error:
            self._refuse(number, error)
            return
        workspace.believe(None, after)
        origin = Origin("trigger", trigger.text)
        workspace.commands.append(Trace("triggered", 0, None, trigger.text, origin, trigger.where))
        for task, _ in tasks if trigger.period else ():
            task.trigger = number
        self._intake.enqueue(tasks, origin)

    def _refuse(self, number: int, error: Exception) -> None:
        trigger = self._all[number]
        detail = f"{trigger.text}: {describe_fault(error)}"
        self._workspace.commands.append(Trace("event_refused", detail=detail, where=trigger.where))


def _next_due(trigger: RaisedEvent, now: float, last_due: float | None) -> float:
    """Ticks keep their rhythm, and those that were missed are left out."""
    period, time_of_day = trigger.period, trigger.time_of_day
    assert period is not None
    # A timer may ring a little early. If the clock was set back further, the rhythm begins anew.
    in_rhythm = last_due is not None and last_due - now < period / 2
    start = max(now, last_due or 0.0) if in_rhythm else now
    if time_of_day is None:
        phase = last_due if in_rhythm and last_due is not None else now
    elif start < _EARLIEST_DATE:
        phase = time_of_day
    else:
        # Few domains need it, and it would slow every start.
        from datetime import datetime, timedelta

        midnight = datetime.fromtimestamp(start).replace(hour=0, minute=0, second=0, microsecond=0)
        times = (midnight + timedelta(days=days, seconds=time_of_day) for days in (0, 1, 2))
        return next(due for due in map(datetime.timestamp, times) if due > start)
    return phase + period * (math.floor((start - phase) / period) + 1)
