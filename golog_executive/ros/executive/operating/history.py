"""Keeps the node's latest ended tasks and the figures of its actions, and serves ~/get_history."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import islice
from time import monotonic
from typing import Any

from golog_executive import msg
from golog_executive.errors import GologError
from golog_executive.ros.executive.attempts.waiting import Routine
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.graph.endpoints import Endpoints, wire_text
from golog_executive.runtime.history.chronicle import Chronicle, Request
from golog_executive.runtime.history.formats import Row
from golog_executive.runtime.history.records import TaskRecord
from golog_executive.srv import GetHistory
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.task import Task

_TASKS_KEPT, _CHARACTERS_KEPT = 10_000, 10_000_000
_PAGE = 200
# The journal is read for so many seconds at a time, with rests as long in between.
_SLICE = 0.002

_Heard = tuple[float, Trace, Request | None]


class NodeHistory:
    def __init__(self, endpoints: Endpoints, driver: Driver) -> None:
        self._driver, self._chronicle = driver, Chronicle()
        self._records: deque[TaskRecord] = deque()
        self._dropped = self._characters = 0
        # A short task is gone by the time that the trace tells of it.
        self._added: dict[int, Task] = {}
        # What happens while the journal is still being read.
        self._backlog: deque[_Heard] | None = None
        if driver.journal and driver.journal.restarted:
            self._backlog = deque()
            driver.run_in_background(self._catch_up(driver.journal.logbook(), self._backlog))
        driver.executive.added_listeners.append(self._on_added)
        driver.listeners.append(self._on_trace)
        endpoints.service(GetHistory, "~/get_history", self._serve)

    def record_of(self, task_id: int) -> TaskRecord | None:
        if self._backlog is not None:
            raise GologError("the history is still being read from the journal; try again")
        return next((each for each in reversed(self._records) if each.id == task_id), None)

    def _on_added(self, task: Task) -> None:
        self._added[task.id] = task.copy()

    def _on_trace(self, trace: Trace) -> None:
        request = self._added.pop(trace.task_id, None) if trace.kind == "task_added" else None
        heard = self._driver.clock.node_time(), trace, request
        if self._backlog is None:
            self._hear(heard)
        else:
            self._backlog.append(heard)

    def _catch_up(self, earlier: Iterable[_Heard], backlog: deque[_Heard]) -> Routine[None]:
        """In slices, so that months of history delay neither the start nor the robot."""
        rest_from = 0.0
        try:
            for heard in earlier:
                self._hear(heard)
                if monotonic() > rest_from:
                    yield monotonic() + _SLICE
                    rest_from = monotonic() + _SLICE
        except GologError as error:
            self._driver.note(f"the history is incomplete: {error}")
        self._backlog = None
        for heard in backlog:
            self._hear(heard)

    def _hear(self, heard: _Heard) -> None:
        if record := self._chronicle.hear(*heard):
            self._records.append(record)
            self._characters += _size(record)
            while len(self._records) > _TASKS_KEPT or self._characters > _CHARACTERS_KEPT:
                self._characters -= _size(self._records.popleft())
                self._dropped += 1

    def _serve(self, request: Any, response: Any) -> Any:
        response.ready = self._backlog is None
        if response.ready:
            kept = len(self._records)
            end = max(0, min(request.before - self._dropped, kept)) if request.before else kept
            first = max(0, end - min(request.limit or _PAGE, _PAGE))
            page = islice(self._records, first, end)
            response.tasks = [_message(msg.TaskRecord, each) for each in page]
            response.before = self._dropped + first if first else 0
            summary = self._chronicle.summary(self._driver.executive.domain)
            response.actions = [_message(msg.ActionSummary, each) for each in summary]
        return response


def _size(record: TaskRecord) -> int:
    return sum(len(each) for each in record if isinstance(each, str))


def _message(interface: Any, row: Row) -> Any:
    cells = (math.nan if c is None else wire_text(c) if isinstance(c, str) else c for c in row)
    return interface(**dict(zip(row._fields, cells, strict=True)))
