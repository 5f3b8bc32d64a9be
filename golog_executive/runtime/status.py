"""What each task is doing, in words."""

from itertools import chain
from typing import NamedTuple

from golog_executive.language.source import Location
from golog_executive.programs.running import Running, all_frames
from golog_executive.tasks import life
from golog_executive.tasks.arbiter import Contender
from golog_executive.tasks.claims import common
from golog_executive.tasks.handover.detour import KEEP, detour_of
from golog_executive.tasks.scheduler import Scheduler
from golog_executive.tasks.table import rank
from golog_executive.tasks.task import Task


class TaskStatus(NamedTuple):
    id: int
    name: str
    priority: int
    # queued, running, blocked, interrupted, sleeping, suspended or ending
    state: str
    detail: str
    # Where its program stands.
    where: Location | None


def task_statuses(scheduler: Scheduler) -> list[TaskStatus]:
    """The tasks that have the robot first, then the others in the order they will run."""
    table = scheduler.tasks
    rivals = scheduler.contention.ruling_for_all().waits_for
    in_line = [table.by_id[place[-1]] for place in sorted(chain(*table.queues.values()))]
    if len(table.active) + len(in_line) < len(table.by_id):
        in_line = sorted(
            (task for task in table if task.phase not in life.ACTIVE),
            key=lambda t: (bool(t.suspension), t.phase is life.SLEEPING, rank(t)),
        )
    statuses = []
    for task in (*table.active, *in_line):
        if task.job:
            continue
        if task.phase in life.ACTIVE:
            state, detail = _active(scheduler, task)
        else:
            state, detail = _waiting(scheduler, task, rivals.get(task.id))
        if task.suspension or task.is_restarting:
            state, detail = _steered(task, state, detail)
        if task.deadline:
            detail = "; ".join(
                filter(None, (detail, f"has a deadline of {task.deadline.seconds:g} s"))
            )
        statuses.append(
            TaskStatus(task.id, task.name, task.priority, state, detail, _position(task))
        )
    return statuses


def holdups(scheduler: Scheduler) -> list[str]:
    """A timed wait holds others up on purpose, and is left out."""
    tasks = scheduler.tasks
    blocked = [
        task
        for task in (*tasks.active, *tasks.stalled.values())
        if task.waits_for and (task.patience or not task.waits_for.endswith("s to pass"))
    ]
    if scheduler.paused or not blocked:
        return []
    rivals = scheduler.contention.ruling_for_all().waits_for
    warnings = []
    for task in blocked:
        others = {waiting for waiting, rival in rivals.items() if rival.id == task.id}
        if task.job:
            others |= {t.id for t in tasks if scheduler.postponements.awaited_by(t) is task}
        if others := others - {task.traced_id}:
            listed = f"task {min(others)}" if len(others) == 1 else f"{len(others)} tasks"
            warnings.append(
                f"task {task.traced_id} holds up {listed}: it waits for {task.waits_for}"
            )
    return warnings


def _steered(task: Task, state: str, detail: str) -> tuple[str, str]:
    if task.suspension is None:
        return state, "; ".join(filter(None, (detail, "then begins again")))
    if task.is_suspended or task.phase is life.SLEEPING:
        return "suspended", task.suspension.reason
    when = "after its `uninterrupted`" if task.pinned or task.phase is life.RUNNING else "then"
    return state, "; ".join(filter(None, (detail, f"is suspended {when}")))


def _position(task: Task) -> Location | None:
    if task.program and not isinstance(task.program[0], Running):
        return task.program[0].where
    for node, _ in all_frames(task.program):
        if not isinstance(node, Running):
            return node.where
        if not node.parts:
            return node.origin.where
    return None


def _doing(scheduler: Scheduler, task: Task) -> str:
    calls = ", ".join(str(activity.call) for activity in task.activities)
    if calls and (task.phase in life.HALTING or not task.waits_for):
        return f"waits for {calls} to stop" if task.phase in life.HALTING else calls
    if scheduler.paused:
        return "paused"
    return f"waits for {task.waits_for}" if task.waits_for else "thinking"


def _active(scheduler: Scheduler, task: Task) -> tuple[str, str]:
    claims, doing = scheduler.workspace.claims, _doing(scheduler, task)
    if detour := detour_of(task.program):
        doing = f"{'getting back' if detour.kind == KEEP else 'making room'}: {doing}"
    if claims.shared and (resources := claims.in_words(claims.of_task(task))):
        doing += f"; has {resources}"
    if task.ending:
        return "ending", doing
    if task.activities and (task.phase in life.HALTING or not task.waits_for):
        return "running", doing
    if scheduler.paused:
        return "interrupted", "paused"
    return "blocked" if task.waits_for else "running", doing


def _waiting(scheduler: Scheduler, task: Task, rival: Contender | None) -> tuple[str, str]:
    if task.phase in (life.SLEEPING, life.STALLED):
        return (
            "sleeping" if task.phase is life.SLEEPING else "blocked",
            f"waits for {task.waits_for}",
        )
    state = "ending" if task.ending else "interrupted" if task.has_run else "queued"
    workspace = scheduler.workspace
    job = scheduler.postponements.awaited_by(task) if workspace.tasks.jobs else None
    if job and job.job and task.id in (job.job.owner, job.job.needed_by):
        return state, f"postponing {job.job.promise}: {_doing(scheduler, job)}"
    if workspace.paused:
        return state, "paused"
    if job and job.job:
        return state, f"waits for task {job.job.needed_by}"
    if task.deferral and task.deferral.reason:
        return state, f"waits for task {task.deferral.owner}: {task.deferral.reason}"
    if rival is None:
        return state, ""
    claims = workspace.claims
    shared = claims.in_words(common(rival.claim, claims.of_task(task))) if claims.shared else ""
    verb = "has" if rival.active else "needs"
    return state, f"waits for task {abs(rival.id)}" + (f", which {verb} {shared}" if shared else "")
