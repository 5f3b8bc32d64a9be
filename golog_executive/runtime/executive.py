"""The executive: events in, commands out. It has no threads, no clock and no ROS."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.checker import PRIORITY
from golog_executive.language.values import Value
from golog_executive.maintenance.upkeep import IDLE, Upkeep
from golog_executive.programs.running import SomethingHappened, TimerRang
from golog_executive.programs.steps import Context, Origin
from golog_executive.runtime import events
from golog_executive.runtime.status import TaskStatus, task_statuses
from golog_executive.situation.state import ActionCall, State, changed
from golog_executive.situation.theory import SUCCESS
from golog_executive.tasks.commands import Command, Trace
from golog_executive.tasks.costs import scheduler_for
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.promises import Held
from golog_executive.tasks.runner import STEPPED, THINKING, describe_fault
from golog_executive.tasks.task import (
    NOBODY,
    Activity,
    Ending,
    Postponement,
    Queue,
    Task,
    enqueued,
)
from golog_executive.text_files import normalise

MAX_PROGRAM_CHARACTERS = 100_000
MAX_NAME_CHARACTERS = 1_000
MAX_TASKS = 10_000
REQUEST_IDS_KEPT = 10_000
_DEFAULT_NAME_CHARACTERS = 60


class Configuration(NamedTuple):
    """All that decides what the executive does next. Equal configurations behave alike."""

    state: State
    held: Held
    task: Task | None
    activities: tuple[Activity, ...]
    origin: Origin
    queue: Queue
    postponement: Postponement | None
    halting: bool
    paused: bool
    upkeep: Upkeep = IDLE
    # The maintenance actions that have been done at some time.
    occurred: frozenset[ActionCall] = frozenset()


class Counters(NamedTuple):
    next_task_id: int = 1
    next_token: int = 1
    steps_taken: int = 0


class Executive:
    """Feed it with `handle`, let it work with `advance`, and carry out `take_commands`.

    `external` names the instantaneous actions that the driver carries out and answers like
    durative ones. Sensing actions always are; the others only change beliefs.
    """

    def __init__(self, domain: Domain, external: Iterable[str] = ()) -> None:
        self.domain = domain
        sensing = (name for name, action in domain.theory.actions.items() if action.senses)
        context = Context(domain.theory, frozenset({*external, *sensing}))
        self.scheduler = scheduler_for(domain, context)
        self.request_ids: dict[str, int] = {}
        self._next_task_id = 1
        self.compile = lru_cache(maxsize=256)(domain.compile_program)

    def handle(self, event: events.Event) -> int | None:
        """Returns an added task's id. A refused event raises a GologError and changes nothing."""
        self.domain.theory.effort.renew()
        try:
            return self._dispatch(event)
        except RecursionError as error:
            raise GologError(describe_fault(error)) from None
        finally:
            self.scheduler.wake()

    def advance(self, max_steps: int = 100) -> bool:
        """Works for a short while. Returns whether there is more to do before the next event."""
        scheduler = self.scheduler
        last = scheduler.steps_taken + max_steps
        while scheduler.steps_taken < last:
            progress = scheduler.step(last - scheduler.steps_taken)
            if progress is not STEPPED:
                return progress is THINKING
        return True

    def take_commands(self) -> list[Command]:
        commands, self.scheduler.commands = self.scheduler.commands, []
        return commands

    def tasks(self) -> list[TaskStatus]:
        return task_statuses(self.scheduler)

    def query(self, formula: str) -> Value:
        self.domain.theory.effort.renew()
        try:
            return self.domain.evaluate(_checked_text(formula), self.scheduler.state)
        except RecursionError as error:
            raise GologError(describe_fault(error)) from None

    def parse_event(self, text: str) -> events.Exogenous:
        call = self.domain.parse_call(_checked_text(text))
        self.domain.theory.event(call)
        return events.Exogenous(call)

    @property
    def configuration(self) -> Configuration:
        return Configuration(*(getattr(self.scheduler, name) for name in Configuration._fields))

    @property
    def counters(self) -> Counters:
        return Counters(self._next_task_id, self.scheduler.next_token, self.scheduler.steps_taken)

    def restore(self, configuration: Configuration, counters: Counters) -> None:
        scheduler = self.scheduler
        vars(scheduler).update(configuration._asdict(), commands=[], waits_for="", reported="")
        self._next_task_id, scheduler.next_token, scheduler.steps_taken = counters
        scheduler.commit(configuration.upkeep)
        scheduler.wake()

    def _dispatch(self, event: events.Event) -> int | None:
        scheduler = self.scheduler
        match event:
            case events.AddTask():
                return self._add_requested(event)
            case events.RemoveTask(task_id, kill):
                self._remove(task_id, kill)
            case events.Exogenous(call):
                self._exogenous(call)
            case events.Sensed(readings):
                self._sense(readings)
            case events.ActionEnded(attempt, outcome, sensed, message):
                # An attempt that is not running any more is a late or repeated report.
                for activity in scheduler.activities:
                    if activity.attempt == attempt:
                        self._something_happened()
                        scheduler.action_ended(activity, outcome, sensed, message)
                        break
            case events.TimerFired(token):
                self._ring(token)
            case events.Pause() | events.Resume():
                self._set_paused(isinstance(event, events.Pause))
        return None

    def _add_requested(self, request: events.AddTask) -> int:
        if request.request_id in self.request_ids:
            return self.request_ids[request.request_id]
        (task_id,) = self._enqueue(self._new_tasks([request]))
        if request.request_id:
            self.request_ids[request.request_id] = task_id
            if len(self.request_ids) > REQUEST_IDS_KEPT:
                del self.request_ids[next(iter(self.request_ids))]
        return task_id

    def _new_tasks(self, requests: list[events.AddTask]) -> list[Task]:
        scheduler, tasks = self.scheduler, []
        if len(scheduler.queue) + bool(scheduler.task) + len(requests) > MAX_TASKS:
            raise GologError(f"the limit of {MAX_TASKS:,} tasks is reached")
        for task_id, request in enumerate(requests, self._next_task_id):
            if max(len(request.name), len(request.request_id)) > MAX_NAME_CHARACTERS:
                raise GologError(
                    f"a name or request id is limited to {MAX_NAME_CHARACTERS:,} characters"
                )
            if request.priority not in PRIORITY:
                raise GologError(f"the priority {request.priority} is not {PRIORITY}")
            text = _checked_text(request.program)
            name = request.name or " ".join(text.split())[:_DEFAULT_NAME_CHARACTERS]
            program = self.compile(text), (), None
            tasks.append(
                Task(task_id, name, request.priority, text, program, scheduler.nothing_remembered)
            )
        return tasks

    def _enqueue(self, tasks: list[Task]) -> list[int]:
        for task in tasks:
            self.scheduler.queue = enqueued(self.scheduler.queue, task)
            self._next_task_id = task.id + 1
            self._trace("task_added", task.id, detail=f"{task.name} (priority {task.priority})")
        return [task.id for task in tasks]

    def _remove(self, task_id: int, kill: bool) -> None:
        scheduler = self.scheduler
        job, queued = scheduler.postponement, scheduler.find(task_id)
        task = queued or (None if job else scheduler.task)
        if task is None or task.id != task_id:
            raise GologError(f"there is no task {task_id}")
        if task.ending and not kill:
            return
        ending = task.ending or Ending("task_removed", "killed" if kill else "")
        ending = ending._replace(tidy_up=not kill)
        if not queued:
            scheduler.end(ending)
            return
        scheduler.end_queued(task, ending)
        if kill and job and job.owner == job.needed_by == task_id:
            scheduler.fail("its task was killed")

    def _exogenous(self, call: ActionCall) -> None:
        scheduler, action = self.scheduler, self.domain.theory.event(call)
        before = scheduler.state
        if not action.possible(call.arguments, before):
            raise GologError(f"`{call}` requires {action.unmet(call.arguments, before)}")
        after = action.apply(SUCCESS, call.arguments, before)
        tasks = self._new_tasks(
            [events.AddTask(*add(call.arguments, before)) for add in action.adds]
        )
        scheduler.state = after
        scheduler.update_promises(call, SUCCESS, NOBODY)
        self._trace("exogenous", call=call)
        self._enqueue(tasks)
        self._something_happened()
        scheduler.observe()

    def _sense(self, readings: Iterable[events.Reading]) -> None:
        changes = {}
        for name, arguments, value in readings:
            fluent = self.domain.theory.fluent(name)
            changes[fluent.place(arguments)] = fluent.admit(arguments, value)
        after = changed(self.scheduler.state, changes)
        if after != self.scheduler.state:
            self.scheduler.state = after
            self._something_happened()
            self.scheduler.observe()

    def _something_happened(self) -> None:
        if self.scheduler.task:
            self.scheduler.tell(SomethingHappened())

    def _ring(self, token: int) -> None:
        scheduler = self.scheduler
        for activity in scheduler.activities:
            if activity.deadline and activity.deadline.token == token:
                scheduler.deadline_passed(activity)
        for task in filter(None, (scheduler.task, *scheduler.queue)):
            for timer in task.timers:
                if timer.token == token and task is scheduler.task:
                    scheduler.tell(TimerRang(timer.number))
                elif timer.token == token:
                    scheduler.tell_queued(task, TimerRang(timer.number))

    def _set_paused(self, paused: bool) -> None:
        scheduler = self.scheduler
        if paused != scheduler.paused:
            scheduler.paused = paused
            self._trace("paused" if paused else "resumed")
            if paused and scheduler.task:
                scheduler.halt()

    def _trace(
        self, kind: str, task_id: int = NOBODY, call: ActionCall | None = None, detail: str = ""
    ) -> None:
        self.scheduler.commands.append(Trace(kind, task_id, call, detail))


def _checked_text(text: str) -> str:
    if len(text) > MAX_PROGRAM_CHARACTERS:
        raise GologError(
            f"the text is longer than the limit of {MAX_PROGRAM_CHARACTERS:,} characters"
        )
    if not text.strip():
        raise GologError("the text is empty")
    return normalise(text)
