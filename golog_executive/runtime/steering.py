"""An operator's commands, which put a belief right or steer one task."""

from dataclasses import replace

from golog_executive.errors import GologError
from golog_executive.language.check_statements import PRIORITY
from golog_executive.programs.steps import OWN, Origin
from golog_executive.runtime import events
from golog_executive.runtime.believing import admitted, changes_in_words, read_assignments
from golog_executive.situation.state import ActionCall
from golog_executive.situation.theory import NewTask
from golog_executive.tasks import life
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.happenings import Happenings
from golog_executive.tasks.intake import checked_text
from golog_executive.tasks.scheduler import Scheduler
from golog_executive.tasks.task import (
    CUT_SHORT,
    NOBODY,
    RESTARTED,
    Ending,
    Outcome,
    Suspension,
    Task,
)

OPERATOR = Origin("operator", "")
SETTLED = "as the operator says"
MAX_REASON_CHARACTERS = 1_000


class Steering:
    """A method that raises a GologError has changed nothing."""

    def __init__(self, scheduler: Scheduler, happenings: Happenings) -> None:
        self._scheduler, self._workspace = scheduler, scheduler.workspace
        self._happenings = happenings

    def obey(self, command: events.OperatorCommand) -> int | None:
        """Returns the id of a task that it adds."""
        match command:
            case events.Believe(assignments):
                self._believe(assignments)
            case events.SetPriority(task_id, priority):
                self._set_priority(self._task(task_id), priority)
            case events.Suspend(task_id, reason):
                if len(reason) > MAX_REASON_CHARACTERS:
                    raise GologError(f"a reason is limited to {MAX_REASON_CHARACTERS:,} characters")
                if self._task(task_id).suspension:
                    raise GologError(f"task {task_id} is suspended already")
                self.suspend(task_id, reason, origin=OPERATOR)
            case events.Continue(task_id):
                self._continue(self._task(task_id))
            case events.Restart(task_id):
                self._restart(self._task(task_id))
            case events.Settle(attempt, outcome):
                self._settle(attempt, outcome)
            case events.AddAgain(task_id, program, priority, name):
                origin = Origin("restart", f"task {task_id}")
                return self._scheduler.intake.add([NewTask(program, priority)], origin, name)[0]
        self._workspace.tasks.outdate_deferrals()
        return None

    def suspend(
        self, task_id: int, reason: str, can_continue: bool = True, origin: Origin = OWN
    ) -> None:
        scheduler, workspace, task = self._scheduler, self._workspace, self._task(task_id)
        if task.ending:
            doing = "being restarted" if task.is_restarting else "ending"
            raise GologError(f"task {task.id} is {doing}, and cannot be suspended")
        task.suspension = Suspension(reason, can_continue)
        self._tell("task_suspended", task.id, reason, origin=origin)
        if not can_continue:
            task.keeps, task.wants, task.pinned = (), (), False
            workspace.set_program(task, None)
        workspace.cancel_timer(task.deferral.timer if task.deferral else None)
        task.deferral = None
        if task.phase is life.STALLED:
            # Its patience must not run out meanwhile.
            scheduler.guarded(task, scheduler.lifecycle.wake)
        scheduler.lifecycle.note_change(task)
        scheduler.lifecycle.drop_needless_jobs()

    def _continue(self, task: Task) -> None:
        if task.suspension is None:
            raise GologError(f"task {task.id} is not suspended")
        if not task.suspension.can_continue:
            reason = task.suspension.reason
            raise GologError(f"task {task.id} can only be restarted or removed: {reason}")
        task.suspension, task.postponed = None, ()
        self._workspace.tasks.changed(task)
        self._tell("task_continued", task.id)

    def _restart(self, task: Task) -> None:
        if task.ending:
            raise GologError(
                f"task {task.id} is {'being restarted' if task.is_restarting else 'ending'} already"
            )
        try:
            self._scheduler.intake.compile(task.text)
        except GologError as error:
            raise GologError(f"task {task.id} does not fit the domain any more: {error}") from None
        self._tell("task_restarting", task.id)
        deadline, task.deadline = task.deadline, None
        self._workspace.end(task, Ending(RESTARTED))
        task.deadline = deadline
        self._scheduler.lifecycle.note_change(task)

    def _set_priority(self, task: Task, priority: int) -> None:
        if priority not in PRIORITY:
            raise GologError(f"the priority {priority} is not {PRIORITY}")
        self._tell("priority_changed", task.id, f"{priority} (was {task.priority})")
        tasks = self._workspace.tasks
        # A postponement is as urgent as the task that needs it.
        for each in filter(None, (task, tasks.get(-task.id))):
            each.priority = priority
            tasks.changed(each)

    def _believe(self, said: str | tuple[events.Reading, ...]) -> None:
        scheduler, theory = self._scheduler, self._scheduler.domain.theory
        if isinstance(said, str):
            changes = read_assignments(scheduler.domain, checked_text(said), scheduler.state)
        else:
            changes = admitted(theory, said)
        own = {each.slot: name for name, each in theory.fluents.items() if each.remembered}
        for slot, _, _ in changes:
            if slot in own and scheduler.front is None:
                raise GologError(f"each task has its own `{own[slot]}`, and none is running")
        self._tell("believed", NOBODY, changes_in_words(theory, changes, scheduler.state))
        self._happenings.sensed(changes)

    def _settle(self, attempt: int, outcome: Outcome) -> None:
        for task in self._workspace.tasks.active:
            for activity in task.activities:
                if activity.attempt == attempt:
                    self._tell("action_settled", task.traced_id, outcome.value, activity.call)
                    if outcome is Outcome.FAILED and activity.stopping == CUT_SHORT:
                        # Or its failure would pass for the answer to the pause's cancel.
                        failed = replace(activity, failure=f"{activity.call} failed: {SETTLED}")
                        self._scheduler.runner.activities.update(task, activity, failed)
                    return
        raise GologError("that action has ended already")

    def _task(self, task_id: int) -> Task:
        task = self._workspace.tasks.get(task_id)
        if task is None or task.job:
            has_ended = 0 < task_id < self._scheduler.intake.next_id
            raise GologError(
                f"task {task_id} has ended" if has_ended else f"there is no task {task_id}"
            )
        return task

    def _tell(
        self,
        kind: str,
        task_id: int,
        detail: str = "",
        call: ActionCall | None = None,
        origin: Origin = OPERATOR,
    ) -> None:
        self._workspace.commands.append(Trace(kind, task_id, call, detail, origin))
