"""Publishes what the executive does: ~/trace, ~/tasks and ~/help."""

import math
from collections.abc import Callable, Sequence
from time import monotonic, thread_time
from typing import Any

from std_msgs.msg import String

from golog_executive.language.poses import NANOSECONDS
from golog_executive.language.source import Location
from golog_executive.msg import Promise, Task, TaskSet, TraceEvent
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.timeline_log import TimelineLog
from golog_executive.ros.graph.endpoints import Endpoints, wire_text
from golog_executive.runtime.status import TaskStatus
from golog_executive.tasks.commands import Trace

_TRACE_HISTORY = 1000
# After a status that took one unit of time to publish, the next waits so many. That keeps a long
# task list from slowing down the task that runs.
_STATUS_REST = 20


class Reports:
    def __init__(self, endpoints: Endpoints, driver: Driver) -> None:
        self._driver, self._node = driver, endpoints.node
        self._trace = endpoints.publisher(TraceEvent, "~/trace", _TRACE_HISTORY, latched=True)
        self._tasks = endpoints.publisher(TaskSet, "~/tasks", 1, latched=True)
        self._help = endpoints.publisher(String, "~/help", 1, latched=True)
        # Filled anew for each trace, since making a message takes longer than the step it tells of.
        self._event = TraceEvent()
        self.help_needed = ""
        # By task, since several can wait for help at once.
        self._requests: dict[int, str] = {}
        self.status_listeners: list[Callable[[Sequence[TaskStatus]], None]] = []
        self._messages: dict[int, tuple[TaskStatus, Any]] = {}
        self._published: object = None
        self._seen: object = None
        self._traces = 0
        self._rest_until = 0.0
        driver.listeners += [self._on_trace, TimelineLog(self._node).write]

    def publish_status(self, at_once: bool = False) -> float:
        """Publishes ~/tasks if it has changed. Returns the steady time at which to call again."""
        driver = self._driver
        troubles = [attempt.trouble for attempt, _ in driver.attempts.values()]
        seen = self._traces, driver.executive.scheduler.steps_taken, troubles, len(driver.notes)
        if seen == self._seen:
            return math.inf
        if monotonic() < self._rest_until and not at_once:
            return self._rest_until
        self._seen, began = seen, thread_time()
        self._publish_tasks()
        self._rest_until = monotonic() + _STATUS_REST * (thread_time() - began)
        return math.inf

    def statuses(self) -> list[TaskStatus]:
        statuses = self._driver.executive.tasks()
        for attempt, _ in self._driver.attempts.values():
            for index, status in enumerate(statuses if attempt.trouble else ()):
                if status.id == attempt.start.task_id:
                    detail = f"{status.detail}: {attempt.trouble}"
                    statuses[index] = status._replace(detail=detail)
        return statuses

    def _publish_tasks(self) -> None:
        driver, statuses = self._driver, self.statuses()
        scheduler = driver.executive.scheduler
        troubles = (driver.journal.doubt, driver.journal.fault) if driver.journal else ()
        notes = [wire_text(each) for each in (*driver.notes, *troubles) if each]
        content = statuses, scheduler.held, scheduler.paused, notes
        if content == self._published:
            return
        self._published = content
        texts = {task.id: task.text for task in scheduler.tasks}
        self._messages = {each.id: self._task_message(each, texts[each.id]) for each in statuses}
        self._tasks.publish(
            TaskSet(
                tasks=[message for _, message in self._messages.values()],
                promises=[Promise(name=name, owner=owner) for name, owner in scheduler.held],
                paused=scheduler.paused,
                notes=notes,
            )
        )
        for listener in self.status_listeners:
            listener(statuses)

    def _task_message(self, status: TaskStatus, program: str) -> tuple[TaskStatus, Any]:
        known = self._messages.get(status.id)
        if known and known[0] == status:
            return known
        message = Task(
            id=status.id,
            name=wire_text(status.name),
            priority=status.priority,
            state=status.state,
            detail=wire_text(status.detail),
            program=wire_text(program),
        )
        _set_place(message, status.where)
        return status, message

    def _on_trace(self, trace: Trace) -> None:
        self._traces += 1
        event, nanoseconds = self._event, round(self._driver.clock.node_time() * NANOSECONDS)
        event.stamp.sec, event.stamp.nanosec = divmod(nanoseconds, NANOSECONDS)
        event.task_id, event.kind, event.origin = trace.task_id, trace.kind, trace.origin.kind
        event.action, event.detail = wire_text(trace.action), wire_text(trace.detail)
        event.cause = wire_text(trace.origin.cause)
        _set_place(event, trace.where)
        self._trace.publish(event)
        if trace.kind in ("help_needed", "help_given"):
            self._requests.pop(trace.task_id, None)
            if trace.kind == "help_needed":
                self._requests[trace.task_id] = event.detail
            self.help_needed = " ".join(dict.fromkeys(self._requests.values()))
            self._help.publish(String(data=self.help_needed))


def _set_place(message: Any, where: Location | None) -> None:
    place = (wire_text(where.source.path), where.line, where.column) if where else ("", 0, 0)
    message.file, message.line, message.column = place
