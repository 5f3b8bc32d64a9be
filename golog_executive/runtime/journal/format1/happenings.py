"""Tells today's engine of a recorded event, which has happened whether or not it would agree."""

from contextlib import suppress
from dataclasses import replace

from golog_executive.errors import GologError
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal.format1.trial import Trial
from golog_executive.runtime.journal.ledger import Cause
from golog_executive.runtime.journal.records import Accepted
from golog_executive.situation.theory import SUCCESS
from golog_executive.tasks import life
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.scheduler import Scheduler
from golog_executive.tasks.task import CUT_SHORT, NOBODY, Outcome
from golog_executive.tasks.workspace import PROGRAM_FAULTS


def impose(event: events.Event, executive: Executive, trial: Trial, is_steered: bool) -> bool:
    """Returns whether the engine accepted it."""
    scheduler, accepted = executive.scheduler, True
    cause: Cause = event
    if isinstance(event, events.ActionEnded) and event.outcome is Outcome.CANCELLED and is_steered:
        _take_as_asked_for(scheduler, event.attempt)
    try:
        if not (isinstance(event, events.TimerFired) and _ring_for_later(scheduler, event.token)):
            task_id = executive.handle(event)
            if isinstance(event, events.AddTask) and task_id:
                cause = Accepted(event.request_id, task_id)
    except GologError:
        accepted = isinstance(event, events.RemoveTask)
        _force(scheduler, event)
    trial.record(cause)
    return accepted


def _take_as_asked_for(scheduler: Scheduler, attempt: int) -> None:
    """Otherwise an action that ends as cancelled has failed."""
    for task in scheduler.tasks.active:
        for activity in task.activities:
            if activity.attempt == attempt and not activity.stopping:
                stopping = replace(activity, stopping=CUT_SHORT)
                scheduler.runner.activities.update(task, activity, stopping)


def _ring_for_later(scheduler: Scheduler, token: int) -> bool:
    """A time limit used to fail a task that did not have the robot only once it was its turn."""
    task = scheduler.tasks.get(scheduler.tasks.timer_owners.get(token, NOBODY))
    if task is None or task.phase in life.ACTIVE:
        return False
    timers = [timer for timer in task.timers if timer.token == token]
    for timer in timers:
        scheduler.runner.timer_rang(task, timer)
        scheduler.lifecycle.note_change(task)
        scheduler.wake()
    return bool(timers)


def _force(scheduler: Scheduler, event: events.Event) -> None:
    """Later entries count on the ids of the tasks that it added."""
    if isinstance(event, events.AddTask):
        scheduler.intake.next_id += 1
    elif isinstance(event, events.Exogenous):
        (name, arguments), before = event.call, scheduler.state
        action = scheduler.domain.theory.actions[name]
        scheduler.workspace.commands.append(Trace("exogenous", NOBODY, event.call))
        with suppress(*PROGRAM_FAULTS):
            scheduler.intake.add([add(arguments, before) for add in action.adds])
            scheduler.workspace.believe(scheduler.front, action.apply(SUCCESS, arguments, before))
