"""Finds out why a task has no step, and bounds the wait for work that the executive added."""

from golog_executive.maintenance.commitment import Broken
from golog_executive.programs.interruptions import switching_disabled
from golog_executive.programs.steps import (
    Delay,
    Rest,
    Untriggered,
    in_words,
    is_final,
    obstacles_of,
)
from golog_executive.situation.state import State
from golog_executive.tasks.agenda import Agenda
from golog_executive.tasks.keeping import Keeping
from golog_executive.tasks.maintainer import Maintainer, is_maintenance
from golog_executive.tasks.progress import SLEEPY, STEPPED, THINKING, WAITING, Progress
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import Workspace

# Seconds, unless the domain declares its `patience`. A person gets longer.
PATIENCE, PATIENCE_WITH_PERSON = 600, 12 * 3600


class Waiting:
    def __init__(self, workspace: Workspace, maintainer: Maintainer, agenda: Agenda) -> None:
        self._workspace, self._maintainer, self._agenda = workspace, maintainer, agenda
        self._context, self._domain = workspace.context, workspace.domain

    def is_done(self, task: Task) -> bool:
        """Whether only the maintenance at its end is left."""
        if task.closing or task.commitments.agenda or not all(map(is_maintenance, task.activities)):
            return False
        wanted = any(each.demand.subject for each in task.commitments.preparing)
        return not wanted and is_final(task.program, self._workspace.enter(task), self._context)

    def take_stock(self, task: Task, held_up_by: list[str]) -> Progress:
        """For a task that has no step and is not done."""
        stuck = self._agenda.stuck(task) if task.commitments.agenda else []
        if stuck is None:
            return THINKING
        reasons = [*(self._agenda.explain(task, *each) for each in stuck), *held_up_by]
        busy = self._is_busy(task)
        if reasons:
            self.report(task, in_words(reasons))
            return self._be_patient(task, bool(stuck) and not busy)
        if busy or task.commitments.agenda:
            task.waits_for = ""
            return self._be_patient(task, False)
        state = self._workspace.enter(task)
        obstacles = obstacles_of(task.program, state, self._context)
        if self.only_sleeps(task, obstacles, state):
            task.waits_for = in_words([each for each in obstacles if isinstance(each, Rest)])
            return SLEEPY
        self.report(task, in_words(obstacles))
        timed = any(isinstance(each, Delay | Rest) for each in obstacles)
        return self._be_patient(task, bool(task.job or _keep_of(task)) and not timed)

    def only_sleeps(self, task: Task, obstacles: list[str], state: State) -> bool:
        if task.job or not any(isinstance(each, Rest) for each in obstacles):
            return False
        if not all(isinstance(each, Rest | Untriggered) for each in obstacles):
            return False
        return not switching_disabled(task.program, state, self._context)

    def report(self, task: Task, waits_for: str) -> None:
        if waits_for != task.waits_for:
            self._workspace.trace("task_blocked", task, f"waits for {waits_for}")
        task.waits_for = waits_for

    def _is_busy(self, task: Task) -> bool:
        """Maintenance that runs until it is cancelled will not change anything by itself."""
        preemptive = self._domain.rules.preemptive
        return any(each.stopping or each.call.name not in preemptive for each in task.activities)

    def _be_patient(self, task: Task, blocked: bool) -> Progress:
        if blocked == bool(task.patience):
            return WAITING
        if blocked:
            task.patience = self._workspace.set_timer(task, self._patience(task))
        else:
            self._workspace.cancel_patience(task)
        return STEPPED

    def _patience(self, task: Task) -> float:
        usual = PATIENCE_WITH_PERSON if task.commitments.asked else PATIENCE
        return self._domain.patience or usual

    def give_up(self, task: Task) -> None:
        """The patience is over: the work fails."""
        workspace, waited = self._workspace, f"waited {self._patience(task):g} s for"
        workspace.cancel_patience(task)
        if stuck := self._agenda.stuck(task):
            for item, lack in stuck:
                rule, subject, *_ = item.demand
                self._maintainer.broken(task, Broken(rule, subject, f"it {waited} {lack.text}"))
        elif keep := _keep_of(task):
            cause = f"the keep of `{keep.promise}` {waited} {task.waits_for}"
            workspace.set_program(task, keep.failed(keep.origin, cause, None))
        elif task.job:
            workspace.fail(task, f"it {waited} {task.waits_for}")


def _keep_of(task: Task) -> Keeping | None:
    return task.program[0] if task.program and isinstance(task.program[0], Keeping) else None
