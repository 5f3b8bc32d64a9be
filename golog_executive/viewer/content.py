"""The records that the page reads, whether they come from a node or from a journal."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from golog_executive.runtime.history.records import ActionSummary, TaskRecord
from golog_executive.runtime.timeline import describe
from golog_executive.viewer.board import Json

TASKS_LISTED = 200
RECORDS_LISTED = 100


class Place(NamedTuple):
    # Empty for a place in the task's own program text.
    file: str = ""
    # 0 for no place.
    line: int = 0


class Happening(NamedTuple):
    """A trace event. Without a kind it only marks a moment at which something changed."""

    kind: str = ""
    task: int = 0
    action: str = ""
    detail: str = ""
    origin: str = "task"
    cause: str = ""


class TaskLike(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def name(self) -> str: ...
    @property
    def priority(self) -> int: ...
    @property
    def state(self) -> str: ...
    @property
    def detail(self) -> str: ...


def entry(time: float, happening: Happening, place: Place) -> Json:
    text = describe(happening.kind, happening.action, happening.detail, happening.origin)
    return {"time": round(time, 3), "text": text.strip(), **happening._asdict(), **place._asdict()}


def task_row(task: TaskLike, program: str, place: Place) -> Json:
    fields = {name: getattr(task, name) for name in ("id", "name", "priority", "state", "detail")}
    return {**fields, "program": program, **place._asdict()}


def standing(
    rows: Sequence[Json],
    task_count: int,
    promises: Iterable[tuple[str, int]],
    paused: bool,
) -> Json:
    """`rows` are those of the first TASKS_LISTED tasks."""
    return {
        "tasks": rows,
        "unlisted": task_count - len(rows),
        "promises": [{"name": name, "owner": owner} for name, owner in promises],
        "paused": paused,
    }


def records(tasks: Sequence[TaskRecord], actions: Iterable[ActionSummary], whole: bool) -> Json:
    """The latest task first. `whole` is whether these are all the tasks that are known."""
    return {
        "tasks": [task._asdict() for task in reversed(tasks[-RECORDS_LISTED:])],
        "whole": whole and len(tasks) <= RECORDS_LISTED,
        "actions": [action._asdict() for action in actions],
    }


def domain(
    files: Iterable[tuple[str, str]], events: Iterable[str] = (), procedures: Iterable[str] = ()
) -> Json:
    return {
        "files": [{"path": path, "text": text} for path, text in files],
        "events": list(events),
        "procedures": list(procedures),
    }
