"""How things stand according to the moments so far. Keeping it takes no decision."""

import uuid
from collections.abc import Iterable

from golog_executive.runtime import events
from golog_executive.runtime.executive import REQUEST_IDS_KEPT, Configuration, Executive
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


class Ledger:
    def __init__(self, snapshot: Snapshot) -> None:
        self.time, self.counters, self.doubt = snapshot.time, snapshot.counters, snapshot.doubt
        self.surroundings = snapshot.configuration._replace(tasks=())
        self.tasks = {task.id: task for task in snapshot.configuration.tasks}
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
        executive.request_ids = dict(self.request_ids)
        executive.take_changed_tasks()

    def enter(self, moment: Moment) -> None:
        self.time, self.surroundings, self.counters, facts = moment
        for fact in facts:
            if type(fact) is Trace:
                # The executive's only notes are those of a migration.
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

    def facts_of(self, event: events.Event, task_id: int | None = None) -> list[Fact]:
        """What a handled event adds to the executive's own account of it."""
        if type(event) is events.ActionEnded and event.attempt in self.goals:
            return [Closed(event.attempt)]
        if type(event) is events.TimerFired and event.token in self.timers:
            return [Closed(event.token)]
        if type(event) is events.AddTask and event.request_id and task_id is not None:
            known = event.request_id in self.request_ids
            return [] if known else [Accepted(event.request_id, task_id)]
        return []

    def next_moment(
        self, executive: Executive, time: float, commands: Iterable[Command], facts: list[Fact]
    ) -> Moment | None:
        """How the executive has moved on from this ledger; None if it has not."""
        for command in commands:
            if type(command) is Trace:
                facts.append(command)
            elif type(command) is StartAction:
                facts.append(Goal(*command, uuid.uuid4().hex))
            elif type(command) is SetTimer:
                facts.append(Alarm(command.token, time + command.seconds))
            elif type(command) is CancelTimer:
                facts.append(Closed(command.token))
        surroundings, counters = executive.surroundings, executive.counters
        moved = facts or counters != self.counters or surroundings != self.surroundings
        for task_id, task in executive.take_changed_tasks().items():
            if moved or task != self.tasks.get(task_id):
                facts.append(Gone(task_id) if task is None else task)
        return Moment(time, surroundings, counters, tuple(facts)) if moved or facts else None
