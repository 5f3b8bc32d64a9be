"""What the parts of the scheduler share: beliefs, promises, tasks, and the commands to give."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from golog_executive.errors import GologError
from golog_executive.language.values import Value
from golog_executive.programs.acting import Restarting
from golog_executive.programs.running import News, TimerName, inform, running_in
from golog_executive.programs.steps import Context, Origin, Program
from golog_executive.programs.timing import MAX_SECONDS
from golog_executive.situation.state import MAINTAINING, RUNNING, TIMERS, ActionCall, State
from golog_executive.tasks.claims import Claims
from golog_executive.tasks.commands import CancelTimer, Command, SetTimer, Trace
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.handover.bookmark import OUTSIDE, Entry
from golog_executive.tasks.handover.detour import Detour
from golog_executive.tasks.keeping import Keeping
from golog_executive.tasks.promises import Held
from golog_executive.tasks.table import TaskTable
from golog_executive.tasks.task import Ending, Task, Timer

if TYPE_CHECKING:
    from golog_executive.tasks.handover.bookkeeper import Bookkeeper

# What a faulty program can raise. It ends that task and nothing else.
PROGRAM_FAULTS = (GologError, RecursionError)


def describe_fault(error: Exception) -> str:
    if isinstance(error, RecursionError):
        return "endless recursion: calls nest too deeply without a step in between"
    return str(error) if isinstance(error, GologError) else f"internal error: {error!r}"


class Workspace:
    def __init__(self, domain: Domain, context: Context) -> None:
        self.domain, self.context, self.claims = domain, context, Claims(domain)
        self.tasks = TaskTable(self.claims)
        # Timers and remembered values are each task's own; see `view`.
        self.state = domain.theory.initial
        self.held: Held = ()
        # The maintenance actions that have been done at some time.
        self.occurred: frozenset[ActionCall] = frozenset()
        # With `handover automatic`: who hears of each change, and the entries that are still as a
        # task has left them that never finished.
        self.bookkeeper: Bookkeeper | None = None
        self.leftovers: frozenset[Entry] = frozenset()
        self.paused = False
        self.commands: list[Command] = []
        self.next_token = 1
        self.steps_taken = 0
        self._remembered = [each.slot for each in domain.theory.fluents.values() if each.remembered]

    def view(self, task: Task | None) -> State:
        """The state with the task's timers and remembered values."""
        if task is None or not (task.timers or task.remembered):
            return self.state
        slots = list(self.state)
        slots[TIMERS] = tuple([timer.name for timer in task.timers])
        for slot, value in task.remembered:
            slots[slot] = value
        return tuple(slots)

    def believe(self, task: Task | None, view: State, by: Origin = OUTSIDE) -> None:
        """Takes in a view that was changed by a step of this origin."""
        initial = self.domain.theory.initial
        own: tuple[tuple[int, Value], ...] = ()
        if self._remembered:
            own = tuple(
                [(slot, view[slot]) for slot in self._remembered if view[slot] != initial[slot]]
            )
            if task:
                task.remembered = own
        if own or view[TIMERS]:
            slots = list(view)
            for slot in (TIMERS, *self._remembered):
                slots[slot] = initial[slot]
            view = tuple(slots)
        if self.bookkeeper and view is not self.state:
            self.bookkeeper.note(task, by, self.state, view)
        self.state = view

    @contextmanager
    def supposing(self, state: State) -> Iterator[None]:
        """Every part of the scheduler sees this state meanwhile. Changes to it are dropped."""
        real, self.state = self.state, state
        try:
            yield
        finally:
            self.state = real

    def enter(self, task: Task) -> State:
        """Tells the context of the task whose program is about to be asked. Returns its view."""
        context, program = self.context, task.program
        context.restarts = context.unfinished = context.foreign = ()
        if task.restarts or task.cut_short or task.closing:
            # A keep comes before the restarts, so it must not wait for them.
            keeps = program and isinstance(program[0], Keeping | Detour)
            context.restarts = () if keeps else task.restarts
            ended = (each.call for each in (*task.cut_short, *task.closing))
            context.unfinished = (*context.restarts, *ended)
        if self.claims.shared:
            own, running = (
                [a.call for a in task.activities],
                self.state[RUNNING] + self.state[MAINTAINING],
            )
            context.foreign = tuple([call for call in running if call not in own])
        return self.view(task)

    def owned_by(self, task_id: int) -> tuple[ActionCall, ...]:
        return tuple([instance for instance, owner in self.held if owner == task_id])

    def set_program(self, task: Task, program: Program) -> None:
        task.program = program
        if task.timers or task.restarts:
            running = list(running_in(program, self.context))
            live = {node.timer for node in running}
            for timer in task.timers:
                if timer.name not in live:
                    self.cancel_timer(timer)
            task.timers = tuple([timer for timer in task.timers if timer.name in live])
            pending = [node.call for node in running if isinstance(node, Restarting)]
            task.restarts = tuple([call for call in task.restarts if call in pending])

    def tell(self, task: Task, news: News) -> None:
        try:
            self.set_program(task, inform(task.program, news, self.enter(task), self.context))
        except PROGRAM_FAULTS as error:
            self.fail(task, describe_fault(error))

    def fail(self, task: Task, cause: str) -> None:
        if task.ending is None:
            self.end(task, Ending("task_failed", cause))

    def end(self, task: Task, ending: Ending) -> None:
        """Drops the task's program. The scheduler stops its actions, and tidies up."""
        task.ending, task.keeps, task.wants, task.pinned = ending, (), (), False
        task.lending, task.lent, task.contested, task.suspension = False, False, frozenset(), None
        self.set_program(task, None)
        self.cancel_timers(task)
        if not (task.job or task.is_restarting):
            self.trace("task_ending", task, ending.detail)

    def trace(self, kind: str, task: Task, detail: str = "") -> None:
        self.commands.append(Trace(kind, task.traced_id, None, detail, task.origin))

    def new_token(self) -> int:
        self.next_token += 1
        return self.next_token - 1

    def set_timer(self, task: Task | None, seconds: float, name: TimerName | None = None) -> Timer:
        timer = Timer(self.new_token(), name)
        self.commands.append(SetTimer(timer.token, min(seconds, MAX_SECONDS)))
        if task:
            self.tasks.timer_owners[timer.token] = task.id
        else:
            # After a `restore`, the token may have been a task's before.
            self.tasks.timer_owners.pop(timer.token, None)
        return timer

    def cancel_timer(self, timer: Timer | None) -> None:
        if timer:
            self.commands.append(CancelTimer(timer.token))
            self.tasks.timer_owners.pop(timer.token, None)

    def cancel_patience(self, task: Task) -> None:
        self.cancel_timer(task.patience)
        task.patience = None

    def cancel_timers(self, task: Task) -> None:
        """Those that are not its program's or its actions'."""
        self.cancel_patience(task)
        for bound in (task.deadline, task.deferral):
            self.cancel_timer(bound.timer if bound else None)
        task.deadline = task.deferral = None
