"""Puts the tasks before the arbiter, and asks it again only when its answer may have changed."""

from collections.abc import Iterator

from golog_executive.maintenance.commitments import NONE
from golog_executive.programs.interruptions import switching_disabled
from golog_executive.tasks import life
from golog_executive.tasks.arbiter import START, Contender, Move, Ruling, arbitrate
from golog_executive.tasks.claims import EVERYTHING, Claim
from golog_executive.tasks.postponing import Postponements
from golog_executive.tasks.table import Rank
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import PROGRAM_FAULTS, Workspace


class Contention:
    def __init__(self, workspace: Workspace, postponements: Postponements) -> None:
        self._workspace, self._postponements = workspace, postponements
        self._asked: object = None
        self._moves: tuple[Move, ...] = ()
        # Programs whose tasks have turned out to claim nothing, by task.
        self._claimless: dict[int, object] = {}

    def moves(self) -> tuple[Move, ...]:
        tasks = self._workspace.tasks
        is_plain = not (tasks.active or tasks.jobs or tasks.deferring or self._workspace.held)
        if is_plain and len(tasks.queues) == 1:
            # With nobody in its way, the arbiter could only start the first.
            return (Move(START, next(iter(tasks.queues.values()))[0][-1]),)
        active = self._holders()
        if (question := (tasks.version, self._workspace.held, active)) != self._asked:
            self._asked, self._moves = question, arbitrate([*active, *self._next_in_line()]).moves
        return self._moves

    def is_settled(self) -> bool:
        """Whether it is plain that one task, or none, just goes on."""
        tasks = self._workspace.tasks
        if not tasks.queues or len(tasks.active) != 1:
            return not tasks.queues and len(tasks.active) < 2
        if self._workspace.claims.shared:
            return False
        task, first = tasks.active[0], tasks.queues[EVERYTHING][0]
        return not task.patience and first[0] and -first[1] <= task.priority

    def ruling_for_all(self) -> Ruling:
        """With an answer for every waiting task, for their statuses."""
        tasks = self._workspace.tasks
        ruling = arbitrate([*self._holders(), *(firsts := list(self._next_in_line()))])
        by_id = {each.id: each for each in firsts}
        for queue in tasks.queues.values():
            first = next((by_id[place[-1]] for place in queue if place[-1] in by_id), None)
            if first and first.claim:
                rival = ruling.waits_for.get(first.id, first)
                ruling.waits_for.update({p[-1]: rival for p in queue if p[-1] != first.id})
        return ruling

    def _holders(self) -> list[Contender]:
        """The active tasks that claim anything. Any number of others may be active beside them."""
        known, self._claimless, holders = self._claimless, {}, []
        owners = {owner for _, owner in self._workspace.held}
        for task in self._workspace.tasks.active:
            plain = task.commitments is NONE and not (
                task.activities or task.wants or task.id in owners
            )
            if plain and known.get(task.id, self) is task.program:
                self._claimless[task.id] = task.program
            elif (contender := self._active(task)).claim:
                holders.append(contender)
            else:
                self._claimless[task.id] = task.program
        return holders

    def _active(self, task: Task) -> Contender:
        workspace, halting = self._workspace, task.phase in life.HALTING
        try:
            pinned = switching_disabled(task.program, workspace.enter(task), workspace.context)
        except PROGRAM_FAULTS:
            # Its next step will fail for the same reason.
            pinned = True
        reserved = self._reserved_by(task)
        return Contender(
            task.id,
            task.priority,
            workspace.claims.of_task(task, workspace.owned_by(task.id)) | reserved,
            has_run=True,
            active=True,
            halting=halting,
            pinned=pinned or bool(task.job),
            blocked=bool(task.patience) and not (pinned or reserved),
        )

    def _reserved_by(self, task: Task) -> Claim:
        """A task that waits inside `uninterrupted` keeps all it has, also through its job."""
        workspace = self._workspace
        waiting = workspace.tasks.get(task.job.needed_by) if task.job else task
        if waiting is None or not waiting.pinned:
            return frozenset()
        return workspace.claims.of_task(waiting, workspace.owned_by(waiting.id))

    def _next_in_line(self) -> Iterator[Contender]:
        for claim, queue in self._workspace.tasks.queues.items():
            yield from self._first_of(claim, queue)

    def _lets_resume(self, task: Task) -> bool:
        """Whether it stands back until the task that should go on first has the robot again."""
        assert task.deferral is not None
        owner = self._workspace.tasks.get(task.deferral.owner)
        if owner is None or owner.suspension:
            return False
        waits = owner.phase in (life.INTERRUPTED, life.PREPARING)
        return waits and not (task.deferral.outdated or task.deferral.has_run_out)

    def _first_of(self, claim: Claim, queue: list[Rank]) -> Iterator[Contender]:
        """Tasks that claim nothing do not collide, so one that must wait hides no other."""
        postponements = self._postponements
        for place in queue:
            task = self._workspace.tasks.by_id[place[-1]]
            if postponements.awaited_by(task) or (task.deferral and self._lets_resume(task)):
                continue
            promises = postponements.in_the_way(task)
            whole = claim | postponements.claim_for(promises) if promises else claim
            whole |= self._reserved_by(task)
            first = promises[0] if promises else None
            yield Contender(
                task.id, task.priority, whole, task.has_run, pinned=task.pinned, promise=first
            )
            if claim or not whole:
                return
