"""Turns a segment of format 1 into a snapshot and moments.

Format 1 has the events, the goals that were sent, and with each a count of steps and a checksum of
the actions started so far. Today's engine is taken through the events, and between two of them
takes as many steps as were counted. Where it would start other actions than were recorded, it is
taken back and steered to those that were. It is never let past what the journal shows.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from golog_executive.monitoring.monitored import Watching
from golog_executive.programs.running import all_frames
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal.format1.happenings import impose
from golog_executive.runtime.journal.format1.rows import Blocked, Entry, decode
from golog_executive.runtime.journal.format1.snapshots import converted_snapshot
from golog_executive.runtime.journal.format1.steering import Steering
from golog_executive.runtime.journal.format1.trial import Trial
from golog_executive.runtime.journal.ledger import Ledger, report_of
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.reading import Segment
from golog_executive.runtime.journal.records import Alarm, Goal, Moment, Setup, Snapshot
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.progress import STEPPED, THINKING, WAITING

# An executive that took no step for so many seconds had none to take.
_REST = 0.05
# How many steps today's engine may need beyond those that were counted.
_SPARE_STEPS = 50
_TASKS_NAMED = 10

_DECIDED_OTHERWISE = (
    "The journal is of an earlier release, which decided otherwise than this one. Its events and "
    "goals were taken as facts. Instantaneous actions and assignments may be missing or may be "
    "repeated, and a task that had ended may still be listed."
)
_HISTORY_MAY_LACK = (
    "An earlier release decided otherwise than this one. The history before this point has all its "
    "events and goals, and may be wrong about the rest."
)
_MAY_DIFFER = (
    "The journal is of an earlier release, which started the same actions as this one would have, "
    "but did not record the rest. A task that was stuck may now go on, and one that had ended may "
    "still be listed."
)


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
        executive.request_ids = dict(snapshot.request_ids)
        self._trial = Trial(executive, self._ledger, decisions)
        self._is_steered = False
        self._steps = snapshot.counters.steps_taken
        # Today's token for each recorded one. The two part ways, since more actions take one today.
        self._attempts = {token: token for token in self._ledger.goals}
        self._timers = {token: token for token in self._ledger.timers}
        self._next_token = snapshot.counters.next_token
        # By how many steps the counts differ. A monitored block takes one to plan again.
        programs = (task.program for task in snapshot.configuration.tasks)
        self._surplus = -sum(isinstance(n, Watching) for p in programs for n, _ in all_frames(p))

    def follow(self, entries: list[Entry], is_last: bool) -> Iterator[Moment]:
        for index, entry in enumerate(entries):
            if entry.steps != self._steps:
                self._trial.time = entry.time
                yield from self._catch_up(entry, self._goals_sent(entries, index))
            elif entry.time > self._trial.time + _REST:
                yield from self._come_to_rest()
            self._trial.time = entry.time
            yield from self._apply(entry.what)
        if self._is_steered and not is_last:
            yield from self._tell(Trace("note", detail=_HISTORY_MAY_LACK))
        elif self._is_steered:
            yield from self._note(_DECIDED_OTHERWISE)
        elif is_last and entries and self._may_differ():
            yield from self._note(_MAY_DIFFER)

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
        taken = self._steps_to(steps, entry.decisions, goals)
        if taken is None:
            trial.take_back()
            self._is_steered = True
            Steering(self._executive, trial, steps, goals, entry.decisions).follow()
        else:
            self._surplus += abs(taken - steps)
        trial.decisions, self._steps = entry.decisions, entry.steps
        yield from self._keep(goals)

    def _steps_to(self, steps: int, decisions: int, goals: list[Goal]) -> int | None:
        """Takes about so many steps. Returns how many, or None if they start other actions."""
        trial, taken, woken = self._trial, 0, False
        expected = [(goal.task_id, goal.call) for goal in goals]
        while taken < steps or trial.decisions != decisions:
            has_all = trial.decisions == decisions
            progress = trial.step()
            if trial.overtakes_keep:
                return None
            if has_all and trial.decisions != decisions:
                trial.take_only(taken)
                break
            if progress is WAITING:
                if woken:
                    break
                # Events that were refused or changed nothing are not recorded, but they wake it.
                self._executive.scheduler.wake()
            woken, taken = progress is WAITING, taken + (progress is STEPPED)
            if taken > 2 * steps + _SPARE_STEPS or trial.starts != expected[: len(trial.starts)]:
                return None
        return taken if trial.decisions == decisions and trial.starts == expected else None

    def _come_to_rest(self) -> Iterator[Moment]:
        """Takes the steps that are left, as far as they are only bookkeeping."""
        trial, taken = self._trial, 0
        for _ in range(_SPARE_STEPS):
            progress = trial.step()
            if trial.has_acted:
                trial.take_only(taken)
                break
            if progress is WAITING:
                break
            taken += progress is STEPPED
        yield from self._keep([])

    def _keep(self, goals: list[Goal]) -> Iterator[Moment]:
        """Gives the goals of the steps their recorded UUIDs, and pairs up the tokens."""
        recorded = iter(goals)
        for moment in self._trial.keep():
            facts = list(moment.facts)
            for index, fact in enumerate(facts):
                if isinstance(fact, Goal):
                    goal = next(recorded)
                    facts[index] = fact._replace(uuid=goal.uuid)
                    self._attempts[goal.attempt], self._next_token = fact.attempt, goal.attempt + 1
                elif isinstance(fact, Alarm):
                    self._timers[self._next_token] = fact.token
                    self._next_token += 1
            kept = moment._replace(facts=tuple(facts))
            self._ledger.enter(kept)
            yield kept

    def _apply(self, what: events.Event | Goal | Blocked | None) -> Iterator[Moment]:
        if isinstance(what, Goal):
            known = self._ledger.goals.get(self._attempts.get(what.attempt, 0))
            if known and known.uuid != what.uuid:
                yield from self._tell(known._replace(uuid=what.uuid))
        elif isinstance(what, Blocked):
            yield from self._come_to_rest()
            yield from self._blocked(what)
        elif what and (event := self._renumbered(what)):
            self._is_steered |= not impose(event, self._executive, self._trial, self._is_steered)
            yield from self._keep([])

    def _blocked(self, blocked: Blocked) -> Iterator[Moment]:
        trace = Trace("task_blocked", blocked.task_id, None, f"waits for {blocked.waits_for}")
        if task := self._executive.scheduler.front:
            task.waits_for, trace = blocked.waits_for, trace._replace(origin=task.origin)
        yield from self._tell(trace)

    def _tell(self, fact: Trace | Goal) -> Iterator[Moment]:
        if moment := self._ledger.moment_of(report_of(self._executive, self._trial.time, fact, [])):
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
        if token in timers and not self._is_steered:
            return token
        due = [t for t, rings in timers.items() if rings <= self._trial.time + _REST]
        return token if token in due else max(due, key=timers.__getitem__, default=None)

    def _may_differ(self) -> bool:
        """At the end of the journal, where no snapshot settles it."""
        trial, tasks = self._trial, self._executive.scheduler.tasks
        # A task used to be gone while the postponement that it had asked for went on.
        lingers = any(task.ending and -task.id in tasks.jobs for task in tasks)
        goes_on = any(trial.step(as_today=True) is THINKING for _ in range(_SPARE_STEPS))
        goes_on |= trial.has_acted
        trial.take_back()
        return self._surplus > 0 or lingers or goes_on

    def _note(self, text: str) -> Iterator[Moment]:
        ids = [str(task.id) for task in self._ledger.configuration.tasks if not task.job]
        listed = ", ".join(ids[:_TASKS_NAMED] + ["…"] * (len(ids) > _TASKS_NAMED))
        tasks = f" and task{'s' if ids[1:] else ''} {listed}" if ids else ""
        return self._tell(Trace("note", detail=f"{text} Check the beliefs{tasks} before resuming."))
