"""Takes tasks from one phase of their life to the next, and does what each change entails."""

from golog_executive.errors import GologError
from golog_executive.programs.interruptions import switching_disabled
from golog_executive.programs.running import Interrupted, SomethingHappened, inform
from golog_executive.tasks import life
from golog_executive.tasks.claims import Claim, collide
from golog_executive.tasks.intake import Intake
from golog_executive.tasks.postponing import Postponements
from golog_executive.tasks.progress import STEPPED, WAITING, Progress
from golog_executive.tasks.runner import Runner
from golog_executive.tasks.task import NOBODY, Ending, Task
from golog_executive.tasks.workspace import Workspace


class Lifecycle:
    def __init__(
        self, workspace: Workspace, runner: Runner, postponements: Postponements, intake: Intake
    ) -> None:
        self._workspace, self._runner, self._postponements = workspace, runner, postponements
        self._maintainer, self._intake = runner.maintainer, intake

    def start(self, task: Task) -> None:
        workspace = self._workspace
        if not (task.pinned or task.job):
            verb = "resumes" if task.has_run else "starts"
            workspace.trace("task_switched", task, f"{verb} {task.name}")
        if task.lent:
            self._reset(task)
        task.program = workspace.domain.promises.with_keeps(task.program, task.keeps)
        task.keeps, task.wants, task.postponed, task.obstacle, task.waits_for = (), (), (), "", ""
        task.has_run, task.pinned, task.lending = True, False, False
        workspace.cancel_timer(task.deferral.timer if task.deferral else None)
        task.deferral, task.contested = None, frozenset()
        workspace.tasks.move(task, "start")
        if workspace.tasks.lenders:
            self.lend(workspace.claims.of_task(task))
        self._maintainer.take_over(task)
        if workspace.domain.theory.waits_for_events:
            workspace.tell(task, SomethingHappened())

    def lend(self, claim: Claim) -> None:
        """Marks the sleepers whose resources somebody else now has."""
        workspace = self._workspace
        for sleeper in list(workspace.tasks.lenders.values()):
            program = inform(
                sleeper.program, Interrupted(), workspace.enter(sleeper), workspace.context
            )
            if collide(claim, workspace.claims.of_program(program)):
                sleeper.lent = True
                workspace.tasks.changed(sleeper)

    def halt(self, task: Task, event: str = "stop") -> None:
        self._workspace.cancel_patience(task)
        task.waits_for = task.waits_for if event == "doze" else ""
        self._workspace.tasks.move(task, event)
        self._maintainer.wind_down(task)

    def stop_if_suspended(self, task: Task) -> Progress | None:
        workspace = self._workspace
        if task.phase is not life.RUNNING or switching_disabled(
            task.program, workspace.enter(task), workspace.context
        ):
            return None
        self.halt(task)
        return STEPPED

    def come_to_rest(self, task: Task) -> Progress:
        """For a task whose actions have been told to stop."""
        # An action that has succeeded meanwhile may have brought new commitments.
        if task.commitments.open and self._maintainer.wind_down(task):
            return STEPPED
        if task.commitments.agenda:
            return self._runner.agenda.work(task)
        if task.activities:
            return WAITING
        self._maintainer.observe(task)
        self._maintainer.at_rest(task)
        self._runner.activities.plan_restarts(task)
        if task.phase is life.DOZING and not task.ending:
            self._fall_asleep(task)
        elif not task.ending:
            self._interrupt(task)
        if task.ending and task.phase is not life.DOZING:
            self.dismiss(task)
        return STEPPED

    def _interrupt(self, task: Task) -> None:
        workspace = self._workspace

        def is_pinned() -> bool:
            return switching_disabled(task.program, workspace.enter(task), workspace.context)

        # Only a pause may reset a `reexec` that has an `uninterrupted` inside it under way.
        task.pinned = bool(task.wants) and is_pinned()
        self._leave(task)
        self._reset(task)
        if task.ending:
            return
        task.pinned = task.pinned or bool(task.job) or is_pinned()
        owes = task.commitments.debts or (task.bookmark and task.bookmark.epilogue)
        if task.program is None and not (owes or task.job or task.suspension):
            self.finish(task)
            return
        if not task.pinned:
            workspace.trace("task_interrupted", task)
        workspace.tasks.move(task, "interrupt")
        self._runner.fail_if_due(task)

    def _leave(self, task: Task) -> None:
        if self._workspace.bookkeeper:
            self._workspace.bookkeeper.leave(task)

    def _reset(self, task: Task) -> None:
        task.lending = task.lent = False
        self._workspace.tell(task, Interrupted(self._workspace.owned_by(task.traced_id)))

    def _fall_asleep(self, task: Task) -> None:
        workspace = self._workspace
        reset = inform(task.program, Interrupted(), workspace.enter(task), workspace.context)
        task.lending = reset != task.program
        self._leave(task)
        workspace.trace("task_sleeping", task, f"waits for {task.waits_for}")
        workspace.tasks.move(task, "sleep")
        for other in workspace.tasks.active if task.lending else ():
            self.lend(workspace.claims.of_task(other))

    def stand_aside(self, task: Task, rival: Task) -> bool:
        """For a task that is blocked in added work. False while its actions are being stopped."""
        if task.activities:
            return self._runner.agenda.free_resources(task)
        if task.job:
            self._postponements.stall(task)
        task.lending = task.lent = True
        self._leave(task)
        self._workspace.trace("task_yielded", task, f"lets task {rival.traced_id} go first")
        self._workspace.tasks.move(task, "stall")
        return True

    def wake(self, task: Task) -> None:
        workspace = self._workspace
        if task.job and task.job.restartable:
            self._maintainer.at_rest(task)
            self._postponements.withdraw(task)
            return
        if task.phase is life.SLEEPING:
            workspace.trace("task_woken", task)
        workspace.cancel_patience(task)
        self._give_up_maintenance(task)
        if task.lent:
            self._reset(task)
        task.waits_for = ""
        workspace.tasks.move(task, "wake")

    def _give_up_maintenance(self, task: Task) -> None:
        """For a stalled task, which has commitments and no running action."""
        self._maintainer.commit(
            task, task.commitments.postponed(lambda _: True).released(lambda _: True)
        )
        self._maintainer.at_rest(task)
        self._maintainer.observe(task)

    def finish(self, task: Task) -> None:
        """Its program is over, and so are its actions."""
        self._maintainer.at_rest(task)
        if task.job:
            self._end_job(task)
        else:
            self._retire(task, Ending("task_finished"))

    def remove(self, task_id: int, kill: bool) -> None:
        workspace, task = self._workspace, self._workspace.tasks.get(task_id)
        if task is None or task.job:
            raise GologError(f"there is no task {task_id}")
        earlier = None if task.is_restarting else task.ending
        if earlier and not kill:
            return
        ending = earlier or Ending("task_removed", "killed" if kill else "")
        workspace.end(task, ending._replace(tidy_up=not kill))
        for job in list(workspace.tasks.jobs.values()) if kill else ():
            if all(t.ending and not t.ending.tidy_up for t in self._postponements.parties(job)):
                workspace.fail(job, "its task was killed")
                self.note_change(job)
        self.note_change(task)

    def note_change(self, task: Task) -> None:
        """After anything that was done to a task outside its own steps."""
        if task.phase in life.ACTIVE or self._workspace.tasks.get(task.id) is not task:
            return
        if task.ending:
            self.dismiss(task)
        else:
            self._workspace.tasks.changed(task)

    def dismiss(self, task: Task) -> None:
        """An ending task stays while it holds promises, or is all that stands for a running job."""
        assert task.ending is not None
        workspace = self._workspace
        self._give_up_maintenance(task)
        if task.job:
            self._end_job(task)
            return
        owns = task.ending.tidy_up and workspace.owned_by(task.id)
        if owns or self._jobs_left_to(task):
            task.postponed = task.postponed if task.phase is life.ENDING else ()
            workspace.tasks.move(task, "end")
        else:
            self._retire(task, task.ending)
        self.drop_needless_jobs()

    def drop_needless_jobs(self) -> None:
        workspace = self._workspace
        for job in list(workspace.tasks.jobs.values()):
            if job.patience and self.is_needless(job):
                workspace.fail(job, "it is blocked, and no task needs it any more")
                self.note_change(job)

    def is_needless(self, job: Task) -> bool:
        assert job.job is not None
        needed_by = self._workspace.tasks.get(job.job.needed_by)
        if needed_by is None or (needed_by.suspension and not needed_by.pinned):
            return True
        return bool(needed_by.ending) and needed_by.id != job.job.owner

    def _jobs_left_to(self, task: Task) -> list[Task]:
        jobs = self._workspace.tasks.jobs.values()
        return [
            job
            for job in jobs
            if [each.id for each in self._postponements.parties(job)] == [task.id]
        ]

    def _end_job(self, job: Task) -> None:
        parties = self._postponements.parties(job)
        self._postponements.finish(job)
        for task in parties:
            self.note_change(task)

    def _retire(self, task: Task, ending: Ending) -> None:
        workspace = self._workspace
        deadline, task.deadline = (
            (task.deadline, None) if task.is_restarting else (None, task.deadline)
        )
        workspace.set_program(task, None)
        workspace.cancel_timers(task)
        workspace.tasks.remove(task)
        if workspace.bookkeeper and task.ending:
            workspace.bookkeeper.abandon(task)
        if workspace.owned_by(task.id):
            workspace.held = tuple(
                (p, NOBODY if who == task.id else who) for p, who in workspace.held
            )
        for job in workspace.tasks.jobs.values():
            if job.job and job.job.owner == task.id:
                job.job = job.job._replace(owner=NOBODY)
                workspace.tasks.changed(job)
        workspace.trace(ending.kind, task, ending.detail)
        if task.is_restarting:
            self._intake.add_again(task, deadline)
