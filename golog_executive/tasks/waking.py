"""Notices when a sleeping or a stalled task can go on."""

from __future__ import annotations

from contextlib import suppress

from golog_executive.maintenance.transformation import AgendaItem
from golog_executive.monitoring.monitored import Monitored
from golog_executive.programs.steps import SILENT, THINK, Step, is_final, obstacles_of
from golog_executive.programs.timing import SleepUntil
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.reads import Readers, observed
from golog_executive.situation.state import TIMERS, State
from golog_executive.situation.theory import CANCEL
from golog_executive.tasks import life
from golog_executive.tasks.claims import collide
from golog_executive.tasks.postponing import Postponements
from golog_executive.tasks.progress import STEPPED, THINKING, WAITING, Progress
from golog_executive.tasks.runner import Runner
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import Workspace


class Waking:
    """A sleeper is looked at again only when something has changed that it has read."""

    def __init__(self, workspace: Workspace, runner: Runner, postponements: Postponements) -> None:
        self._workspace, self._runner, self._postponements = workspace, runner, postponements
        self.restore()

    def restore(self) -> None:
        self._readers = Readers()
        self._due = set(self._workspace.tasks.sleeping)
        self._stalled_in: object = None

    @property
    def is_quiet(self) -> bool:
        """Whether no change of state can wake a task."""
        return not (self._due or self._readers.reads or self._workspace.tasks.stalled)

    def look_again(self, task: Task) -> None:
        self._readers.remove(task.id)
        self._due.add(task.id)

    def next_due(self) -> Task | None:
        workspace, tasks = self._workspace, self._workspace.tasks
        self._due.update(self._readers.move_to(workspace.state))
        if tasks.stalled and self._stalled_in != (now := (workspace.state, workspace.held)):
            self._stalled_in = now
            self._due.update(tasks.stalled)
        while self._due:
            task = tasks.get(task_id := min(self._due))
            self._due.remove(task_id)
            if task and task.phase in (life.SLEEPING, life.STALLED):
                return task
        return None

    def probe(self, task: Task) -> Progress:
        """STEPPED if the task should wake."""
        if task.phase is life.SLEEPING:
            return WAITING if self._sleeps_on(task) else STEPPED
        if task.job and self._postponements.is_void(task):
            return STEPPED
        with self._workspace.supposing(self._as_it_would_find_things(task)):
            return self.can_go_on(task)

    def _as_it_would_find_things(self, task: Task) -> State:
        """Waking stops the actions in its way, so what they do meanwhile is no reason to wake."""
        workspace, claims = self._workspace, self._workspace.claims
        state, claim = workspace.state, claims.of_task(task)
        for other in workspace.tasks.active:
            for activity in other.activities if collide(claim, claims.of_task(other)) else ():
                action = workspace.domain.theory.actions[activity.call.name]
                with suppress(EvaluationError):
                    state = action.ended(CANCEL, activity.call, state)
        return state

    def can_go_on(self, task: Task) -> Progress:
        """For a task that was blocked in added work. What its monitor finds is no step forward."""
        runner = self._runner
        stuck, (step, _) = runner.agenda.stuck(task), runner.next_step(task)
        while step and step[0].kind == SILENT and isinstance(step[0].node, Monitored):
            runner.take(task, step)
            self._workspace.tasks.changed(task)
            step, _ = runner.next_step(task)
        if stuck is None or (step and step[0].kind == THINK):
            return THINKING
        if step and stuck and self._would_be_stuck_too(task, step, [item for item, _ in stuck]):
            step = None
        moves = step or not task.patience or len(stuck) < len(task.commitments.next_items)
        return STEPPED if moves or self._runner.waiting.is_done(task) else WAITING

    def _would_be_stuck_too(self, task: Task, step: Step, stuck: list[AgendaItem]) -> bool:
        lacking = [item.demand._replace(subject=None) for item in stuck]
        demands = self._runner.maintainer.demands(task, step[0], step[2])
        return any(demand._replace(subject=None) in lacking for demand in demands)

    def _sleeps_on(self, task: Task) -> bool:
        workspace, context = self._workspace, self._workspace.context
        step, _ = self._runner.next_step(task)
        if step and isinstance(step[0].node, SleepUntil):
            # Its condition may be false again by the time that the task has the robot.
            workspace.set_program(task, step[1])
        if step:
            return False
        state = observed(workspace.enter(task))
        if is_final(task.program, state, context):
            return False
        obstacles = obstacles_of(task.program, state, context)
        if not self._runner.waiting.only_sleeps(task, obstacles, state):
            return False
        if reads := state.reads - {(TIMERS, None)}:
            self._readers.add(task.id, reads)
        return True
