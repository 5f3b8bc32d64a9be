"""Turns a segment of format 1 into a snapshot and moments.

Format 1 has the events, the goals that were sent, and with each a count of steps and a checksum of
the actions started so far. Today's engine is taken through the events, and between two of them
takes as many steps as were counted. Where it would start other actions than were recorded, it is
taken back and steered to those that were. It is never let past what the journal shows.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal.format1.rows import Blocked, Entry, decode
from golog_executive.runtime.journal.format1.snapshots import converted_snapshot
from golog_executive.runtime.journal.format1.steering import Steering
from golog_executive.runtime.journal.format1.trial import Trial
from golog_executive.runtime.journal.ledger import Ledger
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.reading import Segment
from golog_executive.runtime.journal.records import Alarm, Goal, Moment, Setup, Snapshot
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.progress import STEPPED, WAITING
from golog_executive.tasks.task import Task

# An executive that took no step for so many seconds had none to take.
_REST = 0.05
# How many steps today's engine may need beyond those that were counted.
_SPARE_STEPS = 50
# How long it may think where nothing shows that the earlier one came to a result.
_SPARE_SLICES = 20
_TASKS_NAMED = 10


def read_setup(data: bytes) -> Any:
    return decode(data)


def converted_segment(
    segment: Segment, setup: Setup, names: NodeNames, is_last: bool
) -> tuple[Snapshot, Iterator[Moment]]:
    """Raises ValueError."""
    first, *batches = segment.lines()
    old = decode(first, names)
    snapshot = converted_snapshot(old, names.domain.theory)
    executive = Executive(names.domain, setup.external)
    executive.compile = names.compile
    entries = [entry for batch in batches for entry in decode(batch)]
    return snapshot, _Follower(executive, snapshot, old.decisions).follow(entries, is_last)


class _Follower:
    def __init__(self, executive: Executive, snapshot: Snapshot, decisions: int) -> None:
        self._executive, self._ledger = executive, Ledger(snapshot)
        self._ledger.restore(executive)
        self._trial = Trial(executive, self._ledger, decisions)
        self._steering = Steering(executive, self._ledger, self._trial)
        self._steps = snapshot.counters.steps_taken
        # Today's token for each recorded one. The two part ways, since today has more timers.
        self._attempts = {token: token for token in self._ledger.goals}
        self._timers = {token: token for token in self._ledger.timers}
        self._next_token = snapshot.counters.next_token

    def follow(self, entries: list[Entry], is_last: bool) -> Iterator[Moment]:
        for index, entry in enumerate(entries):
            if entry.steps != self._steps:
                self._trial.time = entry.time
                yield from self._catch_up(entry, self._goals_sent(entries, index))
            elif entry.time > self._trial.time + _REST:
                yield from self._come_to_rest()
            self._trial.time = entry.time
            yield from self._apply(entry.what)
        if doubt := self._doubt(is_last and bool(entries)):
            yield from self._tell(Trace("note", detail=doubt))

    def _goals_sent(self, entries: list[Entry], index: int) -> list[Goal]:
        """Those of the steps that lead up to this entry."""
        goals: dict[int, Goal] = {}
        steps = entries[index].steps
        while index < len(entries) and entries[index].steps == steps:
            what, index = entries[index].what, index + 1
            if isinstance(what, Goal) and what.attempt not in self._attempts:
                goals.setdefault(what.attempt, what)
        return list(goals.values())

    def _catch_up(self, entry: Entry, goals: list[Goal]) -> Iterator[Moment]:
        trial, steps = self._trial, entry.steps - self._steps
        if not self._decides_alike(steps, entry.decisions, goals):
            trial.take_back()
            self._steering.follow(steps, entry.decisions, goals)
        trial.decisions, self._steps = entry.decisions, entry.steps
        yield from self._keep(goals)

    def _decides_alike(self, steps: int, decisions: int, goals: list[Goal]) -> bool:
        trial, taken, woken = self._trial, 0, False
        expected = [(goal.task_id, goal.call) for goal in goals]
        while taken < steps or trial.decisions != decisions:
            mark = trial.mark() if trial.decisions == decisions else None
            progress = trial.step()
            if mark and trial.decisions != decisions:
                trial.back_to(mark)
                break
            if progress is STEPPED:
                taken += trial.counted
            elif progress is WAITING:
                # Events that were refused or changed nothing are not recorded, but they wake it.
                if woken:
                    break
                self._executive.scheduler.wake()
            woken = progress is WAITING
            if taken > 2 * steps + _SPARE_STEPS or trial.starts != expected[: len(trial.starts)]:
                return False
        return trial.decisions == decisions and trial.starts == expected

    def _come_to_rest(self) -> Iterator[Moment]:
        """Takes the steps that are left, if they are only bookkeeping."""
        if self._rests(_SPARE_SLICES):
            yield from self._keep([])
        else:
            self._trial.take_back()

    def _rests(self, slices: int) -> bool:
        trial = self._trial
        for _ in range(_SPARE_STEPS + slices):
            if (progress := trial.step()) is WAITING or trial.has_acted:
                break
        return progress is WAITING and not trial.has_acted

    def _keep(self, goals: list[Goal]) -> Iterator[Moment]:
        """Gives the goals of the steps their recorded UUIDs, and pairs up the tokens."""
        recorded = iter(goals)
        for moment in self._trial.keep():
            facts = list(moment.facts)
            patient = [each.patience for each in facts if isinstance(each, Task) and each.patience]
            for index, fact in enumerate(facts):
                if isinstance(fact, Goal):
                    goal = next(recorded)
                    facts[index] = fact._replace(uuid=goal.uuid)
                    self._attempts[goal.attempt], self._next_token = fact.attempt, goal.attempt + 1
                elif isinstance(fact, Alarm) and all(t.token != fact.token for t in patient):
                    self._timers[self._next_token] = fact.token
                    self._next_token += 1
            moment = moment._replace(facts=tuple(facts))
            self._ledger.enter(moment)
            yield moment

    def _apply(self, what: events.Event | Goal | Blocked | None) -> Iterator[Moment]:
        if isinstance(what, Goal):
            known = self._ledger.goals.get(self._attempts.get(what.attempt, 0))
            if known and known.uuid != what.uuid:
                yield from self._tell(known._replace(uuid=what.uuid))
        elif isinstance(what, Blocked):
            yield from self._come_to_rest()
            yield from self._blocked(what)
        elif what and (event := self._renumbered(what)):
            self._steering.handle(event)
            yield from self._keep([])

    def _blocked(self, blocked: Blocked) -> Iterator[Moment]:
        trace = Trace("task_blocked", blocked.task_id, None, f"waits for {blocked.waits_for}")
        if task := self._executive.scheduler.front:
            task.waits_for, trace = blocked.waits_for, trace._replace(origin=task.origin)
        yield from self._tell(trace)

    def _tell(self, fact: Trace | Goal) -> Iterator[Moment]:
        if moment := self._ledger.next_moment(self._executive, self._trial.time, (), [fact]):
            self._ledger.enter(moment)
            yield moment

    def _renumbered(self, event: events.Event) -> events.Event | None:
        if isinstance(event, events.ActionEnded):
            attempt = self._attempts.get(event.attempt)
            return None if attempt is None else replace(event, attempt=attempt)
        if isinstance(event, events.TimerFired):
            token = self._timer_for(event.token)
            return None if token is None else events.TimerFired(token)
        return event

    def _timer_for(self, recorded: int) -> int | None:
        """Format 1 does not say when a timer was set. Once the counts differ, only time tells."""
        timers, token = self._ledger.timers, self._timers.pop(recorded, None)
        if token in timers and not self._steering.was_needed:
            return token
        in_background = self._executive.scheduler.is_in_background
        due = [t for t, rings in timers.items() if rings <= self._trial.time + _REST]
        due = [each for each in due if not in_background(each)]
        return token if token in due else max(due, key=timers.__getitem__, default=None)

    def _doubt(self, is_the_end: bool) -> str:
        if self._steering.was_needed:
            tasks = sorted(task.id for task in self._ledger.tasks.values() if not task.job)
            return (
                "The journal was written by an earlier release, which decided otherwise than this "
                f"one{_for(tasks)}. The recorded events and goals were taken as facts. Instantaneous "
                "actions and assignments since then may be missing or be repeated, and a task that "
                "had ended may be listed. Check the tasks and beliefs before resuming."
            )
        if not is_the_end or self._rests(_SPARE_SLICES):
            self._trial.take_back()
            return ""
        tasks = sorted(
            {each.task_id for each in self._trial.traces}
            | {t.traced_id for t in self._executive.scheduler.tasks.active}
        )
        self._trial.take_back()
        return (
            "The journal was written by an earlier release, and ends where this one would go on"
            f"{_for(tasks)}. It does not say whether the earlier one was about to do the same, was "
            "stuck, or had ended the task. Check the tasks before resuming."
        )


def _for(tasks: list[int]) -> str:
    listed = ", ".join(map(str, tasks[:_TASKS_NAMED])) + (", …" if tasks[_TASKS_NAMED:] else "")
    return f" (task{'s' if tasks[1:] else ''} {listed})" if tasks else ""
