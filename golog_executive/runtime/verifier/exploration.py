"""Breadth-first search through all that the executive and its world can do."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.runtime import events
from golog_executive.runtime.executive import Configuration, Counters, Executive
from golog_executive.runtime.timeline import describe
from golog_executive.runtime.verifier.claims import Claim
from golog_executive.situation.state import State
from golog_executive.situation.theory import NewTask
from golog_executive.tasks import life
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.progress import STEPPED, THINKING
from golog_executive.tasks.task import NOBODY, Outcome, Task
from golog_executive.tasks.triggers import Tick
from golog_executive.tasks.workspace import PROGRAM_FAULTS, describe_fault

MAX_STATES = 1_000_000


class Situation(NamedTuple):
    """The executive's configuration, and what the world may still do to it."""

    configuration: Configuration
    next_task_id: int
    events_left: tuple[int, ...]
    failures_left: int
    ticks_left: int
    a_task_failed: bool = False
    # Tasks that missed a deadline whose `else` provides for that, and have not ended yet.
    replaced: frozenset[int] = frozenset()


class Visit(NamedTuple):
    situation: Situation
    counters: Counters
    # How it was first reached.
    parent: int
    traces: tuple[Trace, ...]
    # A task that has just failed, other than by a deadline with an `else`.
    failed: int | None


class Verdict(NamedTuple):
    states: int
    # Whether every state was seen. Nothing is proved otherwise.
    complete: bool
    fault: str = ""
    counterexample: tuple[Trace, ...] = ()


class Exploration:
    """An event or an action's end may come between any two steps, and takes no set time."""

    def __init__(self, domain: Domain, claim: Claim) -> None:
        self._claim, self._executive = claim, Executive(domain)
        for task in claim.tasks:
            if isinstance(task, NewTask):
                self._executive.scheduler.intake.add([task])
            else:
                self._executive.handle(task)
        budgets = tuple(each.bound for each in claim.disturbances)
        start = Situation(self._executive.configuration, 0, budgets, claim.failures, claim.ticks)
        self._visits = [self._visit(start, -1)]
        self._successors: list[list[int]] = []

    def run(
        self, max_states: int = MAX_STATES, report: Callable[[int], None] | None = None
    ) -> Verdict:
        known = {self._visits[0].situation: 0}
        for index, visit in enumerate(self._visits):
            if index >= max_states:
                return Verdict(index, complete=False)
            if report and index % 1000 == 0:
                report(index)
            moves, at_rest = self._moves(index, visit)
            if fault := self._fault(visit, at_rest):
                return Verdict(index + 1, False, fault, self._history(index))
            self._successors.append([])
            for move in moves:
                number = known.setdefault(move.situation, len(self._visits))
                if number == len(self._visits):
                    self._visits.append(move)
                self._successors[index].append(number)
        return self._endless_run() or Verdict(len(self._visits), complete=True)

    def _visit(self, situation: Situation, parent: int) -> Visit:
        """Reads off where the executive has got to."""
        executive = self._executive
        traces = tuple(each for each in executive.take_commands() if isinstance(each, Trace))
        counters, (_, _, events_left, failures_left, ticks_left, any_failed, replaced) = (
            executive.counters,
            situation,
        )
        failed = None
        for trace in traces:
            if trace.kind == "deadline_missed" and trace.detail:
                replaced |= {trace.task_id}
            elif trace.kind == "task_failed":
                failed = failed if trace.task_id in replaced else trace.task_id
                any_failed, replaced = True, replaced - {trace.task_id}
        budgets = events_left, failures_left, ticks_left
        reached = Situation(
            executive.configuration, counters.next_task_id, *budgets, any_failed, replaced
        )
        return Visit(reached, counters, parent, traces, failed)

    def _moves(self, index: int, visit: Visit) -> tuple[list[Visit], bool]:
        """Where it can go from here, and whether nothing more happens without an event."""
        executive, situation = self._executive, visit.situation
        moves = []
        running = [task.id for task in situation.configuration.tasks if task.phase is life.RUNNING]
        # Any of the tasks that run side by side may be the next to take a step.
        for only in running or [NOBODY]:
            executive.restore(situation.configuration, visit.counters)
            while (progress := executive.scheduler.step(only=only)) is THINKING:
                pass
            if progress is STEPPED:
                moves.append(self._visit(situation, index))
        at_rest = not moves
        for event, after in self._happenings(situation):
            executive.restore(situation.configuration, visit.counters)
            try:
                executive.handle(event)
            except GologError:
                continue  # The event's precondition does not hold here.
            moves.append(self._visit(after, index))
            at_rest = at_rest and after is not situation
        return moves, at_rest

    def _happenings(self, situation: Situation) -> Iterator[tuple[events.Event, Situation]]:
        configuration, domain = situation.configuration, self._executive.domain
        actions, tasks = domain.theory.actions, configuration.tasks
        at_work = domain.triggers or any(t.program or t.ending or t.activities for t in tasks)
        for task in tasks:
            yield from self._ends_and_timers(task, situation)
        for tick in configuration.triggers if situation.ticks_left else ():
            if isinstance(tick, Tick):
                spent = situation._replace(ticks_left=situation.ticks_left - 1)
                yield events.TimerFired(tick.timer.token), spent
        for position, left in enumerate(situation.events_left):
            budgets = (
                *situation.events_left[:position],
                left - 1,
                *situation.events_left[position + 1 :],
            )
            for call in self._claim.disturbances[position].calls if left else ():
                # Once all is done, only an event that adds a task is of the executive's concern.
                if not (at_work or actions[call.name].adds):
                    continue
                yield events.Exogenous(call), situation._replace(events_left=budgets)

    def _ends_and_timers(
        self, task: Task, situation: Situation
    ) -> Iterator[tuple[events.Event, Situation]]:
        mishaps: list[events.Event] = []
        for activity in task.activities:
            # A cancel may come too late; a preemptive action never ends by itself.
            if (
                activity.stopping
                or activity.call.name not in self._executive.domain.rules.preemptive
            ):
                yield events.ActionEnded(activity.attempt), situation
            if activity.stopping:
                yield events.ActionEnded(activity.attempt, Outcome.CANCELLED), situation
            mishaps.append(events.ActionEnded(activity.attempt, Outcome.FAILED))
        # Running out of patience, or of a maintenance action's time, counts as a failure.
        limits = [task.patience, *(activity.deadline for activity in task.activities)]
        for timer in task.all_timers():
            if any(timer is limit for limit in limits):
                mishaps.append(events.TimerFired(timer.token))
            else:
                yield events.TimerFired(timer.token), situation
        for mishap in mishaps if situation.failures_left else ():
            yield mishap, situation._replace(failures_left=situation.failures_left - 1)

    def _fault(self, visit: Visit, at_rest: bool) -> str:
        claim, situation = self._claim, visit.situation
        unprovoked = situation.failures_left == claim.failures and not claim.may_fail
        if unprovoked and visit.failed:
            return f"task {visit.failed} fails, although no action did"
        configuration = situation.configuration
        if at_rest and configuration.tasks and not claim.may_wait:
            self._executive.restore(configuration, visit.counters)
            while self._executive.advance():
                pass
            stuck = (f"task {t.id} is {t.state} and {t.detail}" for t in self._executive.tasks())
            return f"deadlock: {'; '.join(stuck)}"
        for kind, text, holds in claim.properties:
            applies = at_rest and not (kind == "goal" and situation.a_task_failed)
            self._executive.domain.theory.effort.renew()
            try:
                if (applies or kind == "invariant") and not holds((), self._beliefs(visit)):
                    return f"`{kind} {text}` does not hold"
            except PROGRAM_FAULTS as error:
                return f"`{kind} {text}` has no value: {describe_fault(error)}"
        return ""

    def _beliefs(self, visit: Visit) -> State:
        """With the remembered values of the task that has the robot."""
        configuration = visit.situation.configuration
        task, state = configuration.task, list(configuration.state)
        for slot, value in task.remembered if task else ():
            state[slot] = value
        theory = self._executive.domain.theory
        if theory.reads_idle:
            state[theory.idle_slot] = all(t.phase is life.SLEEPING for t in configuration.tasks)
        return tuple(state)

    def _history(self, index: int) -> tuple[Trace, ...]:
        chunks = []
        while index >= 0:
            chunks.append(self._visits[index].traces)
            index = self._visits[index].parent
        return tuple(trace for chunk in reversed(chunks) for trace in chunk)

    def _endless_run(self) -> Verdict | None:
        """Budgets only shrink, so a cycle of states is a run that goes on for ever by itself."""
        if self._claim.may_wait:
            return None
        entering = [0] * len(self._visits)
        for successors in self._successors:
            for number in successors:
                entering[number] += 1
        free = [number for number, count in enumerate(entering) if count == 0]
        while free:
            for number in self._successors[free.pop()]:
                entering[number] -= 1
                if entering[number] == 0:
                    free.append(number)
        first = next((number for number, count in enumerate(entering) if count), None)
        if first is None:
            return None
        fault = "from here the tasks can go on for ever"
        return Verdict(len(self._visits), False, fault, self._history(first))


def timeline_of(verdict: Verdict) -> str:
    lines = (
        f"  {f'task {trace.task_id}' if trace.task_id else '':8} {text}"
        for trace in verdict.counterexample
        if (text := describe(trace.kind, trace.action, trace.detail, trace.origin.kind))
    )
    return "\n".join(lines)
