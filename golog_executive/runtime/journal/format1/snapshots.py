"""Converts a configuration of format 1: one task that has the robot, and a queue of the others."""

from types import SimpleNamespace
from typing import Any

from golog_executive.maintenance.commitments import NONE, Commitments
from golog_executive.programs.acting import Restarting
from golog_executive.programs.running import all_frames
from golog_executive.runtime.executive import Configuration
from golog_executive.runtime.journal.format1.rows import padded, timer_names
from golog_executive.runtime.journal.records import Snapshot
from golog_executive.situation.state import TIMERS, ActionCall, with_slot
from golog_executive.situation.theory import Theory
from golog_executive.tasks import life
from golog_executive.tasks.task import NOBODY, Activity, Deferral, Postponement, Task, Timer


def converted_snapshot(old: Any, theory: Theory) -> Snapshot:
    configuration = _configuration(old.configuration, theory)
    return Snapshot(
        old.time, old.cause, configuration, old.counters, old.request_ids, old.goals, old.timers
    )


def _configuration(old: Any, theory: Theory) -> Configuration:
    slots = [each.slot for each in theory.fluents.values() if each.remembered]

    def remembered(values: Any) -> tuple[tuple[int, Any], ...]:
        return tuple((s, v) for s, v in zip(slots, values, strict=True) if v != theory.initial[s])

    tasks = {each.id: _queued(each) for each in old.queue}
    for each in old.queue:
        tasks[each.id].remembered = remembered(each.remembered)
    if old.task:
        task = _current(old)
        task.remembered = remembered(old.state[slot] for slot in slots)
        if old.postponement:
            _make_job(task, old.postponement, tasks)
        tasks[task.id] = task
    state = padded(old.state, theory.initial)
    for slot in (TIMERS, *slots):
        state = with_slot(state, slot, theory.initial[slot])
    held = tuple((ActionCall(name), owner) for name, owner in old.held)
    return Configuration(
        state, held, tuple(map(tasks.__getitem__, sorted(tasks))), old.paused, old.occurred
    )


def _queued(old: Any) -> Task:
    program, deferral = old.program, None
    tokens = {timer.number: timer.token for timer in old.timers}
    if program and isinstance(mark := program[0], SimpleNamespace):
        # A deferral stood in front of the program.
        timer = None if mark.number is None else Timer(tokens.pop(mark.number))
        program, deferral = program[2], Deferral(timer, mark.outdated)
    names = timer_names(program)
    return Task(
        old.id,
        old.name,
        old.priority,
        old.text,
        program,
        phase=life.ENDING if old.ending else life.INTERRUPTED if old.has_run else life.QUEUED,
        has_run=old.has_run,
        timers=tuple(Timer(token, names[n]) for n, token in tokens.items() if n in names),
        commitments=Commitments(debts=old.owed) if old.owed else NONE,
        ending=old.ending,
        restarts=tuple(n.call for n, _ in all_frames(program) if isinstance(n, Restarting)),
        wants=tuple(map(ActionCall, old.wants)),
        postponed=tuple(map(ActionCall, old.postponed)),
        obstacle=old.obstacle,
        deferral=deferral,
    )


def _current(old: Any) -> Task:
    task = _queued(old.task)
    task.phase = life.STOPPING if old.halting else life.RUNNING
    task.has_run, task.commitments = True, old.upkeep
    task.activities = tuple(
        Activity(
            a.attempt, a.call, a.node, a.origin, a.stopping, a.deadline and Timer(a.deadline.token)
        )
        for a in old.activities
    )
    return task


def _make_job(task: Task, old: Any, tasks: dict[int, Task]) -> None:
    owner = old.owner if old.owner in tasks else NOBODY
    task.id, task.job = -old.needed_by, Postponement(ActionCall(old.promise), owner, old.needed_by)
    if (needed_by := tasks.get(old.needed_by)) and not needed_by.ending:
        needed_by.phase = life.PREPARING
