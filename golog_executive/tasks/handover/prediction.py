"""Runs a program in thought, with the choices that it would make online."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from golog_executive.monitoring.monitored import Monitored
from golog_executive.planning.means import FAULTS, UNTIMED_SECONDS
from golog_executive.planning.problem import SLICE, Meter, Sliced
from golog_executive.programs import steps
from golog_executive.programs.acting import Unmet
from golog_executive.programs.running import Running, all_frames
from golog_executive.programs.steps import Context, Label, Program, Rest, Step, descendants
from golog_executive.programs.timing import Sleep
from golog_executive.situation.effort import MAX_EFFORT
from golog_executive.situation.reads import Read
from golog_executive.situation.state import ActionCall, State
from golog_executive.situation.theory import SUCCESS
from golog_executive.tasks.handover.declaration import Automatic

MAX_STEPS = 400
_MAX_SLICES_OF_THOUGHT = 50
_WORK_OF_A_STEP = 25


class End(Enum):
    DONE = "done"
    # It goes on, but how cannot be told: it sleeps, plans at length, or is too long.
    OPEN = "open"
    # At the precondition of an action; at a test or a `pick`; at a failure.
    UNMET = "unmet"
    WAITS = "waits"
    FAILS = "fails"


class Moment(NamedTuple):
    seconds: float
    program: Program
    state: State


class Outlook(NamedTuple):
    end: End
    # The start, and the moment after each step.
    path: list[Moment]
    # What the end rests on, and of that what it is blocked by.
    reads: frozenset[Read]
    blocked_by: frozenset[Read]
    # In words, if it is blocked.
    obstacle: str
    # The slots that it senses on the way. They are taken to be as believed.
    sensed: frozenset[int]
    calls: tuple[ActionCall, ...]

    @property
    def state(self) -> State:
        return self.path[-1].state

    @property
    def seconds(self) -> float:
        return self.path[-1].seconds

    @property
    def is_certain(self) -> bool:
        return self.end is End.DONE and not self.sensed


class Predictor:
    """Every action succeeds in the time it `takes`, and nothing else happens."""

    def __init__(self, automatic: Automatic, real: Context) -> None:
        # Fresh caches: what was thought before must not change the result.
        self.context = Context(real.theory, real.external, real.awaited, offline=True)
        self.meter, self._trail, self._actions = Meter(2**62), automatic.trail, real.theory.actions

    def outlook(self, program: Program, state: State, past_sensing: bool = True) -> Sliced[Outlook]:
        path, reads, sensed = [Moment(0.0, program, state)], list[Read](), set[int]()
        calls, ends = list[ActionCall](), dict[ActionCall, float]()
        end, obstacle, last_reads = End.OPEN, "", 0
        try:
            while len(path) <= MAX_STEPS:
                clock, program, state = path[-1]
                last_reads = len(reads)
                step = yield from self._step(program, state, reads)
                if step is None:
                    end, obstacle = self._stop(program, state, reads)
                    break
                label = step[0]
                if label.kind == steps.FAIL:
                    end, obstacle = End.FAILS, f"it would fail: {label.detail}"
                    break
                senses = self._actions[label.call.name].senses if label.call else ()
                if _is_unforeseeable(label) or (senses and not past_sensing):
                    break
                sensed.update(fluent.slot for fluent, _ in senses)
                calls += [label.call] if label.call and label.kind != steps.ASSUME else []
                path.append(Moment(self._time_after(label, clock, state, ends), *step[1:]))
        except FAULTS as error:
            end, obstacle = End.FAILS, f"it would fail: {error}"
        blocked_by = frozenset(reads[0 if end is End.FAILS else last_reads :])
        return Outlook(
            end, path, frozenset(reads), blocked_by, obstacle, frozenset(sensed), tuple(calls)
        )

    def _step(self, program: Program, state: State, reads: list[Read]) -> Sliced[Step | None]:
        effort = self.context.theory.effort
        options = steps.transitions(program, state, self.context)
        for _ in range(_MAX_SLICES_OF_THOUGHT):
            effort.renew()
            with self._trail.recording(reads):
                step = next(options, None)
            thinks = step is not None and step[0].kind == steps.THINK
            if self.meter.due(SLICE // 2 if thinks else _WORK_OF_A_STEP + MAX_EFFORT - effort.left):
                yield
            if not thinks:
                break
        return step

    def _stop(self, program: Program, state: State, reads: list[Read]) -> tuple[End, str]:
        with self._trail.recording(reads):
            if steps.is_final(program, state, self.context):
                return End.DONE, ""
        obstacles = steps.obstacles_of(program, state, self.context)
        for obstacle in obstacles:
            if isinstance(obstacle, Unmet):
                return End.UNMET, obstacle.sentence
        if any(isinstance(each, Rest) for each in obstacles) or _states_a_goal(program):
            return End.OPEN, ""
        return End.WAITS, f"it would wait for {steps.in_words(obstacles)}"

    def _time_after(
        self, label: Label, clock: float, state: State, ends: dict[ActionCall, float]
    ) -> float:
        """The executive has no clock, so a running action needs what it would if it started now."""
        call = label.call
        if call and label.kind == steps.START:
            ends[call] = clock + self.seconds(call, state)
        elif call and label.kind == steps.ASSUME and label.detail == SUCCESS:
            return max(clock, ends.pop(call) if call in ends else self.seconds(call, state))
        elif not call and label.kind == steps.ASSUME:
            return clock + float(label.detail)
        return clock

    def seconds(self, call: ActionCall, state: State) -> float:
        action = self._actions[call.name]
        if action.expected_seconds:
            return float(action.expected_seconds(call.arguments, state))
        return UNTIMED_SECONDS if action.kind == "durative" else 0.0


def _is_unforeseeable(label: Label) -> bool:
    """A long thought, a sleep, or a wait for the next event."""
    waits = label.kind == steps.ASSUME and not label.call
    return label.kind == steps.THINK or (
        waits and (isinstance(label.node, Sleep) or not label.detail)
    )


def _states_a_goal(program: Program) -> bool:
    """If so, the test at which it stands may be a goal that its own monitor will see to."""
    roots = {node.origin if isinstance(node, Running) else node for node, _ in all_frames(program)}
    return any(isinstance(node, Monitored) for root in roots for node in descendants(root))
