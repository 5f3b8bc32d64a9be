"""Turns the trace into records of tasks and figures of actions."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Protocol

from golog_executive.language import declarations as d
from golog_executive.language.printer import print_lines
from golog_executive.runtime.history.records import ActionSummary, TaskRecord
from golog_executive.runtime.timeline import PAUSED_AFTER
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain

OUTCOMES = {"task_finished": "finished", "task_failed": "failed", "task_removed": "removed"}
_LOSES_ROBOT = ("task_interrupted", "task_sleeping", "task_yielded", "task_restarted")
ACTION_ENDS = ("action_succeeded", "action_failed", "action_cancelled")


class Request(Protocol):
    """What a task was added with."""

    @property
    def name(self) -> str: ...
    @property
    def text(self) -> str: ...
    @property
    def priority(self) -> int: ...


@dataclass
class _Life:
    name: str
    program: str
    priority: int
    added: float
    # When it was added, in elapsed time.
    born: float
    result: str = ""
    running: float = 0.0
    has_turn: bool = False
    # The elapsed time at the start of each of its running actions.
    actions: dict[ActionCall, float] = field(default_factory=dict)


@dataclass
class _Tally:
    ends: dict[str, int] = field(default_factory=lambda: dict.fromkeys(ACTION_ENDS, 0))
    timed: int = 0
    total: float = 0.0
    shortest: float = math.inf
    longest: float = 0.0

    def add(self, seconds: float) -> None:
        self.timed, self.total = self.timed + 1, self.total + seconds
        self.shortest, self.longest = min(self.shortest, seconds), max(self.longest, seconds)


class Chronicle:
    """Has to hear the traces in order. It holds only the tasks that have not ended.

    A task runs while it has its turn and the executive is not paused, and while an action runs
    in its name. It waits at all other times.
    """

    def __init__(self) -> None:
        self._lives: dict[int, _Life] = {}
        # Since when each running task has been running.
        self._since: dict[int, float] = {}
        self._tallies: defaultdict[str, _Tally] = defaultdict(_Tally)
        # Elapsed time stands still where the clock is set back.
        self._clock, self._elapsed = math.inf, 0.0
        self._paused = False

    def hear(self, time: float, trace: Trace, request: Request | None = None) -> TaskRecord | None:
        """`request` goes with `task_added`. Returns the record of a task that ends."""
        kind, life = trace.kind, self._lives.get(trace.task_id)
        if kind == "restarted":
            self._forget_downtime()
        self._clock, self._elapsed = time, self._elapsed + max(0.0, time - self._clock)
        if kind in ACTION_ENDS and trace.call:
            self._action_ended(kind, trace.call, life)
        if kind in PAUSED_AFTER:
            self._paused = PAUSED_AFTER[kind]
            for task_id, each in self._lives.items():
                self._time(task_id, each)
        elif kind == "task_added" and request:
            life = _Life(request.name, request.text, request.priority, time, self._elapsed)
            self._lives[trace.task_id] = life
        elif life and kind in OUTCOMES:
            return self._record(trace, life)
        elif life:
            self._follow(trace, life)
            self._time(trace.task_id, life)
        return None

    def summary(self, domain: Domain) -> list[ActionSummary]:
        """By name, of each action that has ended at least once."""
        takes, rows = _takes_of(domain), []
        for name, tally in sorted(self._tallies.items()):
            succeeded, failed, cancelled = tally.ends.values()
            rate = round(failed / (succeeded + failed), 4) if succeeded + failed else None
            shortest = mean = longest = None
            if tally.timed:
                seconds = tally.shortest, tally.total / tally.timed, tally.longest
                shortest, mean, longest = (round(each, 3) for each in seconds)
            counts = succeeded + failed + cancelled, succeeded, failed, cancelled
            rows.append(
                ActionSummary(name, *counts, rate, shortest, mean, longest, takes.get(name, ""))
            )
        return rows

    def _follow(self, trace: Trace, life: _Life) -> None:
        if trace.kind == "action_started" and trace.call:
            life.actions[trace.call] = self._elapsed
        elif trace.kind == "task_switched":
            life.has_turn = True
        elif trace.kind in _LOSES_ROBOT:
            life.has_turn = False
        elif trace.kind == "task_result":
            life.result = trace.detail
        elif trace.kind == "priority_changed":
            life.priority = int(trace.detail.partition(" ")[0])

    def _time(self, task_id: int, life: _Life) -> None:
        if (since := self._since.pop(task_id, None)) is not None:
            life.running += self._elapsed - since
        if life.actions or (life.has_turn and not self._paused):
            self._since[task_id] = self._elapsed

    def _action_ended(self, kind: str, call: ActionCall, life: _Life | None) -> None:
        tally = self._tallies[call.name]
        tally.ends[kind] += 1
        began = life.actions.pop(call, None) if life else None
        if began is not None and kind == "action_succeeded":
            tally.add(self._elapsed - began)

    def _forget_downtime(self) -> None:
        """Nobody knows when an action ended while the node was down, so it is not timed."""
        self._paused = True
        for task_id, life in self._lives.items():
            life.actions.clear()
            self._time(task_id, life)

    def _record(self, end: Trace, life: _Life) -> TaskRecord:
        life.actions.clear()
        life.has_turn = False
        self._time(end.task_id, life)
        del self._lives[end.task_id]
        waiting = max(0.0, self._elapsed - life.born - life.running)
        times = (round(each, 3) for each in (life.added, self._clock, waiting, life.running))
        request = life.name, life.program, life.priority
        return TaskRecord(
            end.task_id, *request, OUTCOMES[end.kind], end.detail, life.result, *times
        )


def _takes_of(domain: Domain) -> dict[str, str]:
    if not isinstance(domain, GologDomain):
        return {}
    return {
        action.name: print_lines([timing]).removeprefix("takes ")
        for action in d.only(d.Action, domain.checker.names.declarations)
        for timing in d.only(d.Timing, action.clauses)
        if timing.keyword == "takes"
    }
