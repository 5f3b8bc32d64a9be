"""Writes trace events to the node's log."""

from collections.abc import Callable
from time import monotonic

from rclpy.node import Node

from golog_executive.ros.graph.endpoints import wire_text
from golog_executive.runtime.timeline import describe
from golog_executive.tasks.commands import Trace

# A line costs rclpy more than ten steps cost the executive, so a busy task is not logged in full.
_LINES_AT_ONCE, _LINES_PER_SECOND = 100, 10
_WARNINGS = {
    *("action_failed", "action_retrying", "action_waiting", "event_refused", "help_needed"),
    *("deadline_missed", "journal_failed", "note", "postpone_failed", "task_failed"),
}


class TimelineLog:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._warnings = _Ration(lambda line: node.get_logger().warning(line))
        self._others = _Ration(lambda line: node.get_logger().info(line))

    def write(self, trace: Trace) -> None:
        if trace.kind in _WARNINGS:
            self._warnings.write(trace)
        elif self._node.get_parameter("log_timeline").value:
            self._others.write(trace)


class _Ration:
    def __init__(self, log: Callable[[str], object]) -> None:
        self._log = log
        self._lines, self._counted_at, self._skipped = float(_LINES_AT_ONCE), monotonic(), 0

    def write(self, trace: Trace) -> None:
        earlier, self._counted_at = self._counted_at, monotonic()
        earned = (self._counted_at - earlier) * _LINES_PER_SECOND
        self._lines = min(_LINES_AT_ONCE, self._lines + earned)
        if self._lines < 1:
            self._skipped += 1
        elif text := describe(trace.kind, trace.action, trace.detail, trace.origin.kind).strip():
            task = f"task {trace.task_id}: " if trace.task_id else ""
            gap = f" ({self._skipped} events before it are only on ~/trace)" * bool(self._skipped)
            self._log(wire_text(task + text + gap))
            self._lines, self._skipped = self._lines - 1, 0
