"""Answers "why did this start?"."""

from collections.abc import Mapping

from golog_executive.tasks.commands import Trace
from golog_executive.tasks.handover.bookmark import PLANNED
from golog_executive.tasks.task import Task

_PURPOSES = {
    "task": "as a step of its own program",
    "keep": "to keep the promise `{cause}`, which was postponed",
    "recovery": "as a recovery, for the {cause}",
    "maintenance": "as maintenance, for the constraint `{cause}`",
    "unexplained": "for a reason that a journal of format 1 does not record",
}
_ADDERS = {
    "trigger": "by the trigger `{cause}`",
    "add": "by an `add` of {cause}",
    "restart": "by an operator's restart of {cause}",
    "else": "because {cause} missed its deadline",
}


class Reasons:
    """Has to hear the traces of each moment, in order."""

    def __init__(self) -> None:
        self._added: dict[int, str] = {}

    def hear(self, traces: list[Trace], time: float) -> None:
        asker = "by a request"
        for trace in traces:
            if trace.kind == "exogenous":
                asker = f"by the event {trace.call}"
            elif trace.kind == "task_added":
                kind, cause = trace.origin
                adder = _ADDERS[kind].format(cause=cause) if kind in _ADDERS else asker
                self._added[trace.task_id] = f", added at {time:.1f} s {adder}"
            elif trace.kind in ("task_finished", "task_failed", "task_removed"):
                self._added.pop(trace.task_id, None)

    def why(self, start: Trace, tasks: Mapping[int, Task]) -> str:
        lines = [_title(start.task_id, tasks) + self._added.get(start.task_id, "")]
        lines.append(_purpose(start, tasks))
        if start.where:
            place = str(start.where) if start.where.source.path else f"{start.where} of the task"
            lines += [f"at {place}", *start.where.excerpt().split("\n")]
        return "\n".join(map(_printable, lines))


def _printable(line: str) -> str:
    """Users' text must not steer the terminal."""
    return line if line.isprintable() else "".join(c if c.isprintable() else " " for c in line)


def _purpose(start: Trace, tasks: Mapping[int, Task]) -> str:
    kind, cause = start.origin
    if cause.startswith(PLANNED):
        aim = "to make room for it" if kind == "postpone" else "to get back to its work"
        return f"{aim}, because {cause.removeprefix(PLANNED)}"
    if kind != "postpone":
        return _PURPOSES.get(kind, "for {kind}: {cause}").format(kind=kind, cause=cause)
    purpose = f"to postpone the promise `{cause}`"
    # Several may be under way, but only one for each promise.
    job = next((t.job for t in tasks.values() if t.job and str(t.job.promise) == cause), None)
    if job is None:
        return purpose
    if job.needed_by == job.owner:
        return f"{purpose}, because the task is ending"
    return f"{purpose}, which is needed by {_title(job.needed_by, tasks)}"


def _title(task_id: int, tasks: Mapping[int, Task]) -> str:
    task = tasks.get(task_id)
    return f"task {task_id}" + (f" ({task.name}, priority {task.priority})" if task else "")
