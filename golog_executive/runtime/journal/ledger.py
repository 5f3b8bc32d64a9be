"""How things stand according to the moments so far. Keeping it takes no decision."""

import uuid
from typing import TypeAlias

from golog_executive.runtime import events
from golog_executive.runtime.executive import REQUEST_IDS_KEPT, Configuration, Counters, Executive
from golog_executive.runtime.journal.records import (
    Accepted,
    Alarm,
    Closed,
    Fact,
    Goal,
    Gone,
    Moment,
    Snapshot,
)
from golog_executive.tasks.commands import CancelTimer, Command, SetTimer, StartAction, Trace
from golog_executive.tasks.task import Task

# The event that was handled, or a fact to be recorded.
Cause: TypeAlias = events.Event | Accepted | Goal | Trace | None
# All that is kept at once of an event or a step, since a cancel may be waiting: the time, the
# cause, the commands, the surroundings, the counters, and the tasks that may have changed.
Report: TypeAlias = tuple[
    float, Cause, list[Command], Configuration, Counters, dict[int, Task | None]
]


class Ledger:
    def __init__(self, snapshot: Snapshot) -> None:
        self.time, self.counters, self.doubt = snapshot.time, snapshot.counters, snapshot.doubt
        self.surroundings = snapshot.configuration._replace(tasks=())
        self.tasks = {task.id: task for task in snapshot.configuration.tasks}
        # Only those that are not yet in the journal's table of requests.
        self.request_ids = dict(snapshot.request_ids)
        self.goals = {goal.attempt: goal for goal in snapshot.goals}
        # When each timer rings, by token.
        self.timers = dict(snapshot.timers)

    @property
    def configuration(self) -> Configuration:
        return self.surroundings._replace(tasks=tuple(self.tasks[n] for n in sorted(self.tasks)))

    def snapshot(self, cause: str = "") -> Snapshot:
        return Snapshot(
            self.time,
            cause,
            self.configuration,
            self.counters,
            dict(self.request_ids),
            tuple(self.goals.values()),
            dict(self.timers),
            self.doubt,
        )

    def restore(self, executive: Executive) -> None:
        executive.restore(self.configuration, self.counters)
        executive.take_changed_tasks()

    def enter(self, moment: Moment) -> None:
        self.time, self.surroundings, self.counters, facts = moment
        for fact in facts:
            if type(fact) is Trace:
                # The executive's only notes are doubts.
                if fact.kind in ("note", "resumed"):
                    self.doubt = fact.detail
            elif type(fact) is Task:
                self.tasks[fact.id] = fact
            elif type(fact) is Goal:
                self.goals[fact.attempt] = fact
            elif type(fact) is Closed:
                self.goals.pop(fact.token, None)
                self.timers.pop(fact.token, None)
            elif type(fact) is Gone:
                self.tasks.pop(fact.task_id, None)
            elif type(fact) is Alarm:
                self.timers[fact.token] = fact.rings
            elif type(fact) is Accepted:
                self.request_ids[fact.request_id] = fact.task_id
                if len(self.request_ids) > REQUEST_IDS_KEPT:
                    del self.request_ids[next(iter(self.request_ids))]

    def moment_of(self, report: Report) -> Moment | None:
        """None if the executive has not moved on from this ledger."""
        time, cause, commands, surroundings, counters, tasks = report
        facts = self._facts_of(cause) if cause else []
        for command in commands:
            if type(command) is Trace:
                facts.append(command)
            elif type(command) is StartAction:
                facts.append(Goal(*command, uuid.uuid4().hex))
            elif type(command) is SetTimer:
                facts.append(Alarm(command.token, time + command.seconds))
            elif type(command) is CancelTimer:
                facts.append(Closed(command.token))
        moved = bool(facts) or counters != self.counters or surroundings != self.surroundings
        for task_id, task in tasks.items():
            if moved or task != self.tasks.get(task_id):
                facts.append(Gone(task_id) if task is None else task)
        return Moment(time, surroundings, counters, tuple(facts)) if moved or facts else None

    def _facts_of(self, cause: Cause) -> list[Fact]:
        if type(cause) is events.ActionEnded:
            return [Closed(cause.attempt)] if cause.attempt in self.goals else []
        if type(cause) is events.TimerFired:
            return [Closed(cause.token)] if cause.token in self.timers else []
        if type(cause) is events.ClockSet:
            # No time has passed in the jump.
            return [Alarm(token, rings + cause.by) for token, rings in self.timers.items()]
        if type(cause) is Accepted:
            return [cause] if cause.request_id and cause.request_id not in self.request_ids else []
        return [cause] if isinstance(cause, Goal | Trace) else []


def report_of(executive: Executive, time: float, cause: Cause, commands: list[Command]) -> Report:
    changed = executive.take_changed_tasks()
    return time, cause, commands, executive.surroundings, executive.counters, changed
