"""The executive: events in, commands out. It has no threads, no clock of its own and no ROS."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.values import Value
from golog_executive.programs.steps import Context, Node
from golog_executive.runtime import events
from golog_executive.runtime.believing import admitted
from golog_executive.runtime.status import TaskStatus, holdups, task_statuses
from golog_executive.runtime.steering import Steering
from golog_executive.runtime.timekeeper import Timekeeper
from golog_executive.situation.state import with_slot
from golog_executive.situation.theory import NewTask
from golog_executive.tasks.commands import CancelAction, Command
from golog_executive.tasks.costs import CostAwareSwitching
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.happenings import Happenings
from golog_executive.tasks.intake import checked_text
from golog_executive.tasks.progress import STEPPED, THINKING
from golog_executive.tasks.scheduler import Configuration, Scheduler
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import describe_fault

if TYPE_CHECKING:
    from golog_executive.runtime.editing import Consequences

__all__ = ["Configuration", "Counters", "Executive"]

MAX_NAME_CHARACTERS = 1_000
MAX_TASKS = 10_000
REQUEST_IDS_KEPT = 10_000
_CHANGES_OF_STATE = events.Exogenous, events.Sensed, events.ActionEnded, events.Believe


class Counters(NamedTuple):
    next_task_id: int = 1
    next_token: int = 1
    steps_taken: int = 0


class Executive:
    """Feed it with `handle`, let it work with `advance`, and carry out `take_commands`.

    `external` names the instantaneous actions that the driver carries out and answers like
    durative ones. Sensing actions always are; the others only change beliefs. The `clock` gives
    seconds, and tells `every` and `now` what time it is. Without one, the start counts as
    midnight, and `now` stays 0.
    """

    def __init__(
        self, domain: Domain, external: Iterable[str] = (), clock: Callable[[], float] | None = None
    ) -> None:
        self._clock = clock
        self.request_ids: dict[str, int] = {}
        # Each hears of a task as it is added.
        self.added_listeners: list[Callable[[Task], None]] = []
        # Whether `advance` returns as soon as there is an action to cancel.
        self.cancels_first = False
        self.load(domain, external)

    def load(self, domain: Domain, external: Iterable[str]) -> None:
        """Begins anew with this domain: no tasks, and its first beliefs."""
        self.domain, clock = domain, self._clock
        sensing = (name for name, action in domain.theory.actions.items() if action.senses)
        context = Context(domain.theory, frozenset({*external, *sensing}), domain.rules.subjects)
        weighs_costs = any(promise.cost_aware for promise in domain.promises.by_name.values())
        policy = CostAwareSwitching() if weighs_costs else None
        self.scheduler = Scheduler(domain, context, policy, clock)
        self.scheduler.intake.max_tasks = MAX_TASKS
        self.scheduler.intake.listeners = self.added_listeners
        self._happenings = Happenings(self.scheduler)
        self.steering = Steering(self.scheduler, self._happenings)
        self._timekeeper = Timekeeper(self.scheduler.workspace, clock)

    def reload(self, domain: Domain, external: Iterable[str] = ()) -> "Consequences":
        """Goes on with an edited domain. A task that cannot is suspended with the reason."""
        from golog_executive.runtime.editing import Edit

        edit = Edit(self, domain, external)
        edit.apply()
        return edit.consequences

    @property
    def compile(self) -> Callable[[str], Node]:
        return self.scheduler.intake.compile

    @compile.setter
    def compile(self, function: Callable[[str], Node]) -> None:
        self.scheduler.intake.compile = function

    def handle(self, event: events.Event) -> int | None:
        """Returns an added task's id. A refused event raises a GologError and changes nothing."""
        self.domain.theory.effort.renew()
        if self.domain.theory.reads_now:
            self._timekeeper.tell_time()
        try:
            task_id = self._dispatch(event)
            # A condition may be false again before the next step, and must not be missed.
            if isinstance(event, _CHANGES_OF_STATE):
                self.scheduler.notice_at_once()
        except RecursionError as error:
            raise GologError(describe_fault(error)) from None
        finally:
            self.scheduler.wake()
        return task_id

    def advance(self, max_steps: int = 100, only: int | None = None) -> bool:
        """Works for a short while. Returns whether there is more to do before the next event.

        With `only`, no other running task takes a step of its own.
        """
        if not self.domain.theory.reads_now:
            return self._advance(max_steps, only)
        if not self._timekeeper.has_told:
            self._timekeeper.tell_time()
        more = self._advance(max_steps, only)
        self._timekeeper.set_alarm()
        return more

    def is_in_background(self, token: int) -> bool:
        """Whether no task waits for the timer."""
        alarm = self._timekeeper.timer
        if alarm and alarm.token == token:
            return not len(self.scheduler.tasks)
        return self.scheduler.is_in_background(token)

    def _advance(self, max_steps: int, only: int | None) -> bool:
        step, workspace = self.scheduler.step, self.scheduler.workspace
        last = workspace.steps_taken + max_steps
        while workspace.steps_taken < last:
            progress = step(last - workspace.steps_taken, only)
            if progress is not STEPPED:
                return progress is THINKING
            if self.cancels_first and CancelAction in map(type, workspace.commands):
                break
        return True

    def take_commands(self) -> list[Command]:
        workspace = self.scheduler.workspace
        commands, workspace.commands = workspace.commands, []
        return commands

    def tasks(self) -> list[TaskStatus]:
        return task_statuses(self.scheduler)

    def holdups(self) -> list[str]:
        """In words, each blocked task that others are waiting for."""
        return holdups(self.scheduler)

    def query(self, formula: str) -> Value:
        theory, state = self.domain.theory, self._timekeeper.current(self.scheduler.state)
        theory.effort.renew()
        if theory.idle_slot >= 0:
            state = with_slot(state, theory.idle_slot, self.scheduler.tasks.idle)
        in_use = theory.reads_idle, theory.reads_now, theory.alarm
        try:
            return self.domain.evaluate(checked_text(formula), state)
        except RecursionError as error:
            raise GologError(describe_fault(error)) from None
        finally:
            theory.reads_idle, theory.reads_now, theory.alarm = in_use

    def parse_event(self, text: str) -> events.Exogenous:
        call = self.domain.parse_call(checked_text(text))
        self.domain.theory.event(call)
        return events.Exogenous(call)

    @property
    def configuration(self) -> Configuration:
        return self.scheduler.configuration()

    @property
    def surroundings(self) -> Configuration:
        """The configuration without its tasks, which costs the same however many there are."""
        return self.scheduler.configuration(with_tasks=False)

    def take_changed_tasks(self) -> dict[int, Task | None]:
        return self.scheduler.tasks.take_changed()

    @property
    def counters(self) -> Counters:
        scheduler = self.scheduler
        next_id, next_token = scheduler.intake.next_id, scheduler.workspace.next_token
        return Counters(next_id, next_token, scheduler.steps_taken)

    def restore(self, configuration: Configuration, counters: Counters) -> None:
        scheduler = self.scheduler
        scheduler.restore(configuration)
        self._timekeeper.reset()
        workspace = scheduler.workspace
        scheduler.intake.next_id, workspace.next_token, workspace.steps_taken = counters

    def _dispatch(self, event: events.Event) -> int | None:
        happenings = self._happenings
        match event:
            case events.ActionEnded(attempt, outcome, sensed, message):
                happenings.action_ended(attempt, outcome, sensed, message)
            case events.Sensed(readings):
                happenings.sensed(admitted(self.domain.theory, readings))
            case events.AddTask():
                return self._add(event)
            case events.RemoveTask(task_id, kill):
                self.scheduler.lifecycle.remove(task_id, kill)
            case events.Exogenous(call):
                happenings.exogenous(call)
            case events.TimerFired(token):
                self._timekeeper.rang(token)
                happenings.timer_rang(token)
            case events.ClockSet():
                self.scheduler.triggers.clock_was_set()
            case events.Pause() | events.Resume():
                happenings.set_paused(isinstance(event, events.Pause))
            case _:
                return self.steering.obey(event)
        return None

    def _add(self, request: events.AddTask) -> int:
        if request.request_id in self.request_ids:
            return self.request_ids[request.request_id]
        if max(len(request.name), len(request.request_id)) > MAX_NAME_CHARACTERS:
            raise GologError(
                f"a name or request id is limited to {MAX_NAME_CHARACTERS:,} characters"
            )
        new = NewTask(request.program, request.priority)
        (task_id,) = self.scheduler.intake.add([new], name=request.name)
        if request.request_id:
            self.request_ids[request.request_id] = task_id
            if len(self.request_ids) > REQUEST_IDS_KEPT:
                del self.request_ids[next(iter(self.request_ids))]
        return task_id
