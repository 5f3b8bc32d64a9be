"""Moves: the smallest things that can happen to the executive, and how each is made.

A move names actions and timers by what they are and not by their numbers, so the same move can be
made again in another process.
"""

from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.values import Arguments, show_value
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.task import Outcome
from golog_executive.tasks.triggers import Tick

STEP, RING, TICK, EVENT, SENSE = "step", "ring", "tick", "event", "sense"
SUCCEED, FAIL, CANCEL, TIME_OUT, LOSE = "succeed", "fail", "cancel", "time out", "lose"
PAUSE, RESUME, CRASH, REMOVE, KILL = "pause", "resume", "crash", "remove", "kill"

OUTCOMES = {
    SUCCEED: Outcome.SUCCEEDED,
    FAIL: Outcome.FAILED,
    CANCEL: Outcome.CANCELLED,
    TIME_OUT: Outcome.TIMED_OUT,
    LOSE: Outcome.LOST,
}
_UNKNOWN_OUTCOME = "the node was restarted, and the outcome is unknown"
_NOWHERE = ActionCall("")


class Move(NamedTuple):
    kind: str
    # The action that ends, the event, or the entry of a fluent that is read.
    call: ActionCall = _NOWHERE
    # What is sensed. For a crash, the calls whose outcome it loses.
    values: Arguments = ()
    # Whose step, timer or removal it is. A step without a task is the scheduler's own choice.
    task: int = 0
    # The place of the timer among the task's, or of the `every` among the triggers.
    number: int = 0


def make(move: Move, executive: Executive) -> bool:
    """False if there is no step to take. Any other move that is impossible raises a GologError."""
    if move.kind == STEP:
        return _step(move.task or None, executive)
    event, commands = _event_of(move, executive), executive.scheduler.workspace.commands
    # The executive says nothing of these two, and a counterexample has to show them.
    if move.kind == SENSE:
        commands.append(Trace("sensed", detail=f"{move.call} = {show_value(move.values[0])}"))
    elif move.kind == CRASH:
        commands.append(Trace("restarted"))
    executive.handle(event)
    return True


def _step(only: int | None, executive: Executive) -> bool:
    workspace = executive.scheduler.workspace
    # The monitor of a blocked task may have a look, which the scheduler does not count as a step.
    is_blocked = any(task.patience for task in workspace.tasks.by_id.values())
    before = executive.configuration if is_blocked else None
    taken = workspace.steps_taken
    while executive.advance(1, only) and workspace.steps_taken == taken:
        pass
    return workspace.steps_taken != taken or (
        before is not None and before != executive.configuration
    )


def has_step(executive: Executive) -> bool:
    """Finds out without taking it."""
    configuration, counters = executive.configuration, executive.counters
    found = make(Move(STEP), executive)
    executive.restore(configuration, counters)
    return found


def _event_of(move: Move, executive: Executive) -> events.Event:
    kind, call, values, task, _ = move
    if kind == EVENT:
        return events.Exogenous(call)
    if kind in OUTCOMES:
        return _end_of(move, executive)
    if kind in (RING, TICK):
        return events.TimerFired(_token_of(move, executive))
    if kind == SENSE:
        return events.Sensed((events.Reading(call.name, call.arguments, values[0]),))
    if kind in (REMOVE, KILL):
        return events.RemoveTask(task, kind == KILL)
    # A node that is started again has its configuration back, and is paused.
    return events.Resume() if kind == RESUME else events.Pause()


def _end_of(move: Move, executive: Executive) -> events.ActionEnded:
    running = executive.scheduler.activities
    for activity in running:
        if activity.call == move.call:
            message = _UNKNOWN_OUTCOME if move.kind == LOSE else ""
            if move.values:
                senses = executive.domain.theory.actions[move.call.name].senses
                readings = zip(senses, move.values, strict=False)
                message = ", ".join(f"{f.name} is {show_value(v)}" for (f, _), v in readings)
            return events.ActionEnded(activity.attempt, OUTCOMES[move.kind], move.values, message)
    others = ", ".join(str(each.call) for each in running) or "nothing"
    raise GologError(f"`{move.call}` is not running; running: {others}")


def _token_of(move: Move, executive: Executive) -> int:
    scheduler = executive.scheduler
    if move.kind == TICK:
        tick = dict(enumerate(scheduler.triggers.states)).get(move.number)
        if isinstance(tick, Tick):
            return tick.timer.token
        raise GologError(f"trigger {move.number + 1} is not an `every` that has begun")
    task = scheduler.tasks.get(move.task)
    if timer := dict(enumerate(task.all_timers() if task else ())).get(move.number):
        return timer.token
    raise GologError(f"task {move.task} has no timer {move.number + 1}")
