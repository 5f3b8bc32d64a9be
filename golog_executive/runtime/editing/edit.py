"""Works out what becomes of an executive's configuration in an edited domain, and applies that."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

from golog_executive.maintenance.commitments import Commitments
from golog_executive.programs.lookahead import forget_lookaheads
from golog_executive.programs.steps import Node
from golog_executive.runtime.editing.bookmarks import Bookmarks
from golog_executive.runtime.editing.consequences import Consequences
from golog_executive.runtime.editing.programs import fitting
from golog_executive.runtime.editing.tasks import Side, Tasks
from golog_executive.runtime.editing.values import Misfit
from golog_executive.runtime.executive import Configuration, Executive
from golog_executive.situation.state import MAINTAINING, RUNNING, State, with_slot
from golog_executive.situation.theory import FAILURE
from golog_executive.tasks import life
from golog_executive.tasks.commands import CancelAction, CancelTimer, Command, StartAction, Trace
from golog_executive.tasks.domain import Domain, RaisedEvent
from golog_executive.tasks.maintainer import is_maintenance
from golog_executive.tasks.promises import Held, with_owner
from golog_executive.tasks.task import UNWANTED, Ending, Suspension, Task
from golog_executive.tasks.triggers import Tick, TriggerStates
from golog_executive.tasks.workspace import PROGRAM_FAULTS, describe_fault

FITS_AGAIN = "an edit had broken it, and a later one has mended that"


class Edit:
    """Making one changes nothing. `apply` has to follow before the executive moves on.

    `compile_new` is what the executive will compile the texts of tasks with.
    """

    def __init__(
        self,
        executive: Executive,
        domain: Domain,
        external: Iterable[str] = (),
        compile_new: Callable[[str], Node] | None = None,
    ) -> None:
        self._executive, self._old, self._new = executive, executive.domain, domain
        self._external = frozenset(external)
        self._compile = compile_new or lru_cache(256)(domain.compile_program)
        old = Side(self._old, executive.scheduler.context.external)
        self._tasks = Tasks(old, Side(domain, self._external), self._compile)
        self._numbers = _trigger_numbers(self._old.triggers, domain.triggers)
        self.consequences = Consequences()
        self._commands: list[Command] = []
        # Those that have lost their programs just now.
        self._broken: list[int] = []
        self._before = executive.configuration
        self._after = self._carried(self._before)

    def apply(self) -> None:
        executive, counters = self._executive, self._executive.counters
        pending = executive.scheduler.workspace.commands
        executive.load(self._new, self._external)
        executive.compile = self._compile
        executive.restore(self._after, counters)
        forget_lookaheads()
        scheduler, told = executive.scheduler, self.consequences
        commands = scheduler.workspace.commands
        commands += *pending, Trace("reloaded", detail=told.summary)
        commands += [Trace("edited", detail=note) for note in told.notes]
        commands += self._commands
        commands += [Trace("note", detail=told.doubt)] if told.doubt else []
        commands += map(CancelTimer, sorted(_tokens(self._before) - _tokens(self._after)))
        for task in filter(None, map(scheduler.tasks.get, self._broken)):
            if task.phase in life.ACTIVE:
                unwanted = [each.call for each in task.activities if not is_maintenance(each)]
                scheduler.runner.activities.stop(task, UNWANTED, unwanted)
                scheduler.guarded(task, scheduler.lifecycle.halt)
            elif scheduler.tasks.get(task.id):
                scheduler.lifecycle.note_change(task)
        scheduler.observe()

    def _carried(self, before: Configuration) -> Configuration:
        state, held = self._giving_up_actions(before)
        state = self._tasks.beliefs.state(state, self.consequences.notes)
        self._bookmarks = Bookmarks(self._old, self._new, self._tasks, before.state)
        tasks = self._carried_tasks(before.tasks)
        running = [each.call for task in tasks for each in task.activities]
        for slot in (RUNNING, MAINTAINING):
            calls = fitting(self._tasks.values.call, state[slot])
            state = with_slot(state, slot, tuple(call for call in calls if call in running))
        after = before._replace(
            state=state,
            held=self._held(held),
            tasks=tasks,
            occurred=frozenset(fitting(self._tasks.values.call, before.occurred)),
            triggers=self._triggers(before.triggers),
        )
        return self._bookmarks.with_leftovers(after)

    def _carried_tasks(self, tasks: tuple[Task, ...]) -> tuple[Task, ...]:
        carried: dict[int, Task] = {}
        reasons: dict[int, str] = {}
        # Postponements come first, as their ids are negative.
        for task in tasks:
            try:
                if task.id in reasons:
                    raise Misfit(reasons[task.id])
                carried[task.id] = self._whole(task)
            except Exception as error:  # noqa: BLE001 - whatever goes wrong costs only this task
                reason = describe_fault(error)
                carried[task.id] = self._break(task, reason)
                if task.job and not task.ending:
                    # It acts in the owner's name, and may have left the owner's things anywhere.
                    reasons[task.job.owner] = reason
            carried[task.id].trigger = self._numbers.get(
                -1 if task.trigger is None else task.trigger
            )
            if not task.job:
                self.consequences.tasks[task.id] = task.name
        return tuple(carried.values())

    def _whole(self, task: Task) -> Task:
        if task.suspension and not task.suspension.can_continue:
            if task.has_run:
                raise Misfit(task.suspension.reason)
            task = task.copy()
            task.program = self._tasks.pieces.compiled(task.text), (), None
            task.suspension = Suspension(FITS_AGAIN)
            self._commands.append(Trace("task_suspended", task.id, None, FITS_AGAIN))
        carried = self._tasks.whole(task)
        self._bookmarks.carry(task, carried)
        return carried

    def _break(self, task: Task, reason: str) -> Task:
        left = self._tasks.remains(task)
        self._bookmarks.carry(task, left)
        self._broken.append(task.id)
        if task.phase not in life.ACTIVE:
            left.commitments = Commitments(
                debts=left.commitments.debts, asked=left.commitments.asked
            )
        if task.job:
            left.ending = task.ending or Ending("task_failed", reason)
            promises = fitting(self._tasks.values.promise, [task.job.promise])
            # Of a promise that is gone, nothing is to be kept.
            left.job = task.job._replace(restartable=task.job.restartable or not promises)
        elif not task.ending:
            left.suspension = Suspension(reason, can_continue=False)
            left.phase = (
                life.INTERRUPTED if task.phase in (life.SLEEPING, life.STALLED) else task.phase
            )
            self.consequences.suspended[task.id] = reason
            if left.suspension != task.suspension:
                self._commands.append(Trace("task_suspended", task.id, None, reason))
        return left

    def _giving_up_actions(self, before: Configuration) -> tuple[State, Held]:
        """Only the domain of before knows what their failure does."""
        state, held = before.state, before.held
        for task in before.tasks:
            for activity in task.activities:
                if self._tasks.can_end(activity):
                    continue
                call, task_id = activity.call, task.traced_id
                with suppress(*PROGRAM_FAULTS):
                    state = self._old.theory.actions[call.name].ended(FAILURE, call, state)
                held = self._old.promises.after(held, call, FAILURE, task_id)
                self.consequences.given_up.append(StartAction(activity.attempt, call, task_id))
                detail, where = "lost: the edited domain cannot follow it", activity.node.where
                self._commands.append(CancelAction(activity.attempt))
                self._commands.append(
                    Trace("action_failed", task_id, call, detail, activity.origin, where)
                )
        return state, held

    def _held(self, held: Held) -> Held:
        carried: Held = ()
        for instance, owner in held:
            try:
                carried = with_owner(carried, self._tasks.values.promise(instance), owner)
            except Misfit as misfit:
                self.consequences.notes.append(f"`{instance}` is no longer asserted: {misfit}")
        return carried

    def _triggers(self, states: TriggerStates) -> TriggerStates:
        carried: list[Tick | tuple[tuple[object, ...], ...] | None] = [None] * len(
            self._new.triggers
        )
        for number, state in enumerate(states):
            if number in self._numbers:
                known = fitting(self._tasks.programs.part, state) if type(state) is tuple else state
                carried[self._numbers[number]] = known
        return tuple(carried)


def unfit_actions(
    executive: Executive, domain: Domain, external: Iterable[str]
) -> list[StartAction]:
    """The running actions that an edit would give up. This is quick however many tasks wait."""
    old = Side(executive.domain, executive.scheduler.context.external)
    tasks = Tasks(old, Side(domain, frozenset(external)), domain.compile_program)
    return [
        StartAction(each.attempt, each.call, task.traced_id)
        for task in executive.scheduler.tasks.active
        for each in task.activities
        if not tasks.can_end(each)
    ]


def _trigger_numbers(old: tuple[RaisedEvent, ...], new: tuple[RaisedEvent, ...]) -> dict[int, int]:
    """A trigger stays the same one while its first line does, whatever it adds."""

    def keys(triggers: tuple[RaisedEvent, ...]) -> Iterator[object]:
        seen = []
        for each in triggers:
            seen.append(key := (each.text, each.period, each.time_of_day))
            yield key, seen.count(key)

    later = {key: number for number, key in enumerate(keys(new))}
    return {number: later[key] for number, key in enumerate(keys(old)) if key in later}


def _tokens(configuration: Configuration) -> set[int]:
    ticks = [each.timer for each in configuration.triggers if isinstance(each, Tick)]
    own = [timer for task in configuration.tasks for timer in task.all_timers()]
    return {timer.token for timer in (*ticks, *own)}
