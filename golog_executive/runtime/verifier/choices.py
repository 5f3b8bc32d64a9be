"""The moves that the world has in a situation, and what each uses up."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple, TypeAlias

from golog_executive.language.values import Arguments
from golog_executive.runtime.verifier import moves
from golog_executive.runtime.verifier.claims import Claim
from golog_executive.runtime.verifier.moves import Move
from golog_executive.runtime.verifier.readings import Readings
from golog_executive.runtime.verifier.situations import (
    CRASHES,
    FAILURES,
    FIRST_EVENTS,
    KILLS,
    PAUSES,
    REMOVALS,
    TICKS,
    Circumstances,
    Situation,
    is_at_work,
)
from golog_executive.runtime.verifier.symmetry import Symmetry
from golog_executive.situation.state import ActionCall, State
from golog_executive.situation.theory import CANCEL, FAILURE, SUCCESS
from golog_executive.tasks import life
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.task import Activity, Task
from golog_executive.tasks.triggers import Tick
from golog_executive.tasks.workspace import PROGRAM_FAULTS


class Choice(NamedTuple):
    move: Move
    after: Circumstances
    # It is bound to come, so a run does not end while it is possible.
    is_due: bool = False


Choices: TypeAlias = Iterator[Choice]
_STEP = Move(moves.STEP)


class World:
    def __init__(
        self, domain: Domain, claim: Claim, readings: Readings, symmetry: Symmetry
    ) -> None:
        self._domain, self._claim, self._readings = domain, claim, readings
        self._actions, self._symmetry = domain.theory.actions, symmetry
        self._events = [[Move(moves.EVENT, c) for c in each.calls] for each in claim.disturbances]
        self._answering = {m.feed.action for m in readings.messages if m.feed.source == "result"}
        self._repeatable = claim.robot.repeatable if claim.robot else frozenset()
        self._minds_cancels = {name for name in self._actions if self._tells_cancels_apart(name)}

    def steps(self, situation: Situation) -> list[Move]:
        """Any of the tasks that run side by side may be the next to take a step."""
        tasks = situation.configuration.tasks
        if len(tasks) < 2:
            return [_STEP]
        running = [task.id for task in tasks if task.phase is life.RUNNING]
        if len(running) < 2 and not self._domain.theory.resources:
            return [_STEP]
        return [_STEP, *(Move(moves.STEP, task=each) for each in running)]

    def choices(self, situation: Situation, beliefs: State) -> Choices:
        configuration, _, now = situation
        answered = now.answered
        now = now._replace(answered="") if answered else now
        for task in configuration.tasks:
            for activity in task.activities:
                if activity.call not in now.lost:
                    yield from self._ends(activity, task, situation, now)
                elif not configuration.paused:
                    lost = tuple(call for call in now.lost if call != activity.call)
                    after = now._replace(lost=lost, excused=True)
                    yield Choice(Move(moves.LOSE, activity.call), after, True)
            if task.all_timers():
                yield from self._timers(task, now)
        for number, tick in enumerate(configuration.triggers if now.left[TICKS] else ()):
            if isinstance(tick, Tick):
                yield Choice(Move(moves.TICK, number=number), now.spending(TICKS))
        if configuration.paused:
            yield Choice(Move(moves.RESUME), now, True)
        if any(now.left[PAUSES:FIRST_EVENTS]):
            yield from self._interventions(situation, now)
        if any(now.left[FIRST_EVENTS:]):
            now = now if is_at_work(configuration) else now._replace(belated=True)
            yield from self._exogenous(now)
            yield from self._messages(situation, now, beliefs, answered)

    def _ends(
        self, activity: Activity, task: Task, situation: Situation, now: Circumstances
    ) -> Choices:
        call, action = activity.call, self._actions[activity.call.name]
        mishaps = [moves.FAIL]
        # A cancel may come too late. A preemptive action need never end by itself.
        goes_on = call.name in self._domain.rules.preemptive and not activity.stopping
        if goes_on and action.duration_range is None:
            mishaps.append(moves.SUCCEED)
        else:
            after = now._replace(answered=call.name) if call.name in self._answering else now
            yield Choice(Move(moves.SUCCEED, call), after, not goes_on)
            if action.senses and self._readings.varied:
                yield from self._surprises(call, view_of(task, situation), after)
        if activity.stopping:
            yield Choice(Move(moves.CANCEL, call), now, True)
            # Unlike an abort, this is a failure although a cancel was asked for.
            mishaps.append(moves.TIME_OUT)
        elif call.name in self._minds_cancels:
            mishaps.append(moves.CANCEL)
        if now.left[FAILURES]:
            after = _after_failure(now)
            for kind in mishaps:
                yield Choice(Move(kind, call), after)

    def _tells_cancels_apart(self, name: str) -> bool:
        """Whether a cancel by somebody else could differ from a failure."""
        action, promises = self._actions[name], self._domain.promises.by_name.values()
        phases = {
            trigger.phase
            for promise in promises
            for trigger in (*promise.asserted_by, *promise.retracted_by)
            if trigger.pattern.name == name
        }
        return action.kind == "durative" and bool({CANCEL, FAILURE} & {*action.effects, *phases})

    def _surprises(self, call: ActionCall, state: State, now: Circumstances) -> Choices:
        action = self._actions[call.name]
        try:
            entries = [(f, arguments(call.arguments, state)) for f, arguments in action.senses]
            expected = action.apply(SUCCESS, call.arguments, state)
        except PROGRAM_FAULTS:
            return  # The task fails whatever is sensed.
        reports: list[tuple[Arguments, Circumstances]] = [((), now)]
        for fluent, key in entries:
            believed = fluent.read(expected, key)
            others = [*self._readings.others_for(ActionCall(fluent.name, key), believed)]
            reports = [((*values, believed), after) for values, after in reports] + [
                ((*values, value), after.spending(bound))
                for values, after in reports
                for bound, value in others
                if after.left[bound]
            ]
        for values, after in reports[1:]:
            yield from self._naming(Move(moves.SUCCEED, call, values), values, after)

    def _timers(self, task: Task, now: Circumstances) -> Choices:
        """Running out of patience, or of a maintenance action's time, counts as a failure."""
        limits = [task.patience, *(activity.deadline for activity in task.activities)]
        for number, timer in enumerate(task.all_timers()):
            move = Move(moves.RING, task=task.id, number=number)
            if not any(timer is limit for limit in limits):
                yield Choice(move, now, True)
            elif now.left[FAILURES]:
                yield Choice(move, _after_failure(now))
            elif self._claim.is_timed:
                yield Choice(move, now)

    def _interventions(self, situation: Situation, now: Circumstances) -> Choices:
        configuration = situation.configuration
        if now.left[PAUSES] and not configuration.paused:
            yield Choice(Move(moves.PAUSE), now.spending(PAUSES))
        for task in configuration.tasks:
            for kind, bound in ((moves.REMOVE, REMOVALS), (moves.KILL, KILLS)):
                if now.left[bound] and not task.job and (kind == moves.KILL or not task.ending):
                    after = now.spending(bound)._replace(spoiled=True)
                    yield Choice(Move(kind, task=task.id), after)
        if now.left[CRASHES]:
            running = (a.call for task in configuration.tasks for a in task.activities)
            at_risk = [c for c in running if c.name not in self._repeatable and c not in now.lost]
            for count in range(len(at_risk) + 1):
                for lost in combinations(at_risk, count):
                    after = now.spending(CRASHES)._replace(lost=now.lost + lost)
                    yield Choice(Move(moves.CRASH, values=lost), after)

    def _exogenous(self, now: Circumstances) -> Choices:
        for position, events in enumerate(self._events, FIRST_EVENTS):
            if now.left[position]:
                after = now.spending(position)
                for move in events:
                    yield from self._naming(move, move.call.arguments, after)

    def _messages(
        self, situation: Situation, now: Circumstances, beliefs: State, answered: str
    ) -> Choices:
        fluents, tasks = self._domain.theory.fluents, situation.configuration.tasks
        for move, bound, (_, source, action) in self._readings.messages:
            name, key = move.call
            if not now.left[bound] or fluents[name].read(beliefs, key) == move.values[0]:
                continue
            running = (activity.call.name for task in tasks for activity in task.activities)
            if source == "topic" or action in (running if source == "feedback" else (answered,)):
                after = now.spending(bound)._replace(answered=answered * (source == "result"))
                yield from self._naming(move, key + move.values, after)

    def _naming(self, move: Move, values: Arguments, after: Circumstances) -> tuple[Choice, ...]:
        """Of the symbols that nothing tells apart so far, only the first is tried."""
        named = self._symmetry.after(after.named, values)
        if named is None:
            return ()
        if named and not any(after.left[FIRST_EVENTS:]):
            # There will be no further choice, so runs need not be kept apart by it.
            named = self._symmetry.none_named
        return (Choice(move, after if named is after.named else after._replace(named=named)),)


def _after_failure(now: Circumstances) -> Circumstances:
    return now.spending(FAILURES)._replace(excused=True)


def view_of(task: Task | None, situation: Situation) -> State:
    """The beliefs, with the task's remembered values."""
    state = situation.configuration.state
    if task is None or not task.remembered:
        return state
    slots = list(state)
    for slot, value in task.remembered:
        slots[slot] = value
    return tuple(slots)
