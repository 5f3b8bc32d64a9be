"""Postponements: the jobs that free a promise for the task that needs it."""

from golog_executive.situation.state import ActionCall, Pattern
from golog_executive.tasks import life
from golog_executive.tasks.claims import Claim, of_promises
from golog_executive.tasks.promises import with_owner
from golog_executive.tasks.task import NOBODY, Ending, Postponement, Task
from golog_executive.tasks.workspace import Workspace

MAX_ATTEMPTS = 3


class Postponements:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._promises = workspace, workspace.domain.promises

    def in_the_way(self, task: Task) -> list[ActionCall]:
        """What has to be postponed before the task can start or end, first to last."""
        held = self._workspace.held
        if task.job or not held:
            return []
        if task.ending:
            wanted = list(self._workspace.owned_by(task.id)) if task.ending.tidy_up else []
        else:
            others = [instance for instance, owner in held if owner != task.id]
            needed = self._needed_by(task) if others else ()
            wanted = [each for each in others if any(p.matches(each) for p in needed)]
        return self._promises.in_the_way(wanted, held) if wanted else []

    def _needed_by(self, task: Task) -> set[Pattern]:
        program = self._promises.with_keeps(task.program, task.keeps)
        return self._promises.needed_by(program) | set(map(Pattern.of, task.wants))

    def claim_for(self, instances: list[ActionCall]) -> Claim:
        programs = map(self._promises.postponing, instances)
        own = of_promises(map(Pattern.of, instances))
        return own.union(*map(self._workspace.claims.of_program, programs))

    def awaited_by(self, task: Task) -> Task | None:
        """A job whose result the task needs. Until that is over, the task holds up nobody."""
        for job in self._workspace.tasks.jobs.values() if not task.job else ():
            assert job.job is not None
            promise, owner, needed_by, restartable = job.job
            # The owner needs nothing of a job that is blocked before it has taken the promise.
            untouched = restartable or (job.patience and (promise, owner) in self._workspace.held)
            if task.id == owner and untouched and not task.ending:
                continue
            if task.id in (owner, needed_by) or promise in self.in_the_way(task):
                return job
            if job.phase is life.STALLED and any(p.matches(promise) for p in self._needed_by(task)):
                return job
        return None

    def begin(self, needed_by: Task, instance: ActionCall) -> Task | None:
        """The job. After too many attempts there is none, and the task ends."""
        workspace = self._workspace
        if needed_by.postponed.count(instance) >= MAX_ATTEMPTS:
            self._give_up(needed_by, instance, f" in {MAX_ATTEMPTS} attempts")
            return None
        needed_by.postponed = (*needed_by.postponed, instance)
        if not needed_by.ending:
            workspace.tasks.move(needed_by, "prepare")
        workspace.tasks.changed(needed_by)
        owner = workspace.tasks.get(dict(workspace.held)[instance])
        job = Task(
            id=-needed_by.id,
            name=f"postpone {instance}",
            priority=needed_by.priority,
            text="",
            program=self._promises.postponing(instance),
            remembered=owner.remembered if owner else (),
            job=Postponement(instance, owner.id if owner else NOBODY, needed_by.id),
        )
        workspace.tasks.add(job)
        workspace.trace("promise_postponing", job, f"{instance} for task {needed_by.id}")
        return job

    def parties(self, job: Task) -> list[Task]:
        assert job.job is not None
        found = map(self._workspace.tasks.get, dict.fromkeys((job.job.owner, job.job.needed_by)))
        return [each for each in found if each]

    def stall(self, job: Task) -> None:
        """While the promise is still asserted, its owner may go on, and release it by itself."""
        assert job.job is not None
        if job.job.promise in dict(self._workspace.held):
            job.job = job.job._replace(restartable=True)

    def is_void(self, job: Task) -> bool:
        """Whether the promise of a stalled job has changed hands."""
        assert job.job is not None
        owner = dict(self._workspace.held).get(job.job.promise)
        return job.job.restartable and owner != job.job.owner

    def withdraw(self, job: Task) -> None:
        """Forgets a stalled job. If it is still needed, the arbiter will ask for it again."""
        assert job.job is not None
        self._close(job)
        if needed_by := self._workspace.tasks.get(job.job.needed_by):
            needed_by.postponed = needed_by.postponed[:-1]
            self._requeue(needed_by)

    def finish(self, job: Task) -> None:
        """The job has come to its end, or has failed."""
        assert job.job is not None
        workspace, instance = self._workspace, job.job.promise
        failure = job.ending.detail if job.ending else None
        still_asserted = instance in dict(workspace.held)
        if failure is None:
            workspace.held = with_owner(workspace.held, instance, None)
            workspace.trace("promise_postponed", job, str(instance))
        else:
            workspace.trace("postpone_failed", job, f"{instance}: {failure}")
        self._close(job)
        if (owner := workspace.tasks.get(job.job.owner)) and not job.job.restartable:
            owner.remembered = job.remembered
            if not owner.ending and instance not in dict(workspace.held):
                owner.keeps = (*owner.keeps, (instance, still_asserted))
            workspace.tasks.changed(owner)
        if needed_by := workspace.tasks.get(job.job.needed_by):
            needed_by.obstacle = failure or "it was asserted again"
            self._requeue(needed_by)
            # Waiting as long again would hardly help.
            if job.ending and not job.ending.tidy_up and instance in dict(workspace.held):
                self._give_up(needed_by, instance, "")

    def _close(self, job: Task) -> None:
        self._workspace.set_program(job, None)
        self._workspace.cancel_timers(job)
        self._workspace.tasks.remove(job)

    def _requeue(self, task: Task) -> None:
        if task.phase is life.PREPARING:
            self._workspace.tasks.move(task, "interrupt" if task.has_run else "queue")
        self._workspace.tasks.changed(task)

    def _give_up(self, task: Task, instance: ActionCall, how: str) -> None:
        cause = f"could not postpone `{instance}`{how}: {task.obstacle}"
        if task.ending:
            details = "; ".join(filter(None, (task.ending.detail, cause)))
            task.ending = Ending(task.ending.kind, details, tidy_up=False)
        else:
            self._workspace.fail(task, cause)
