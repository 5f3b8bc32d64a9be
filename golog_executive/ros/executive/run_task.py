"""Serves ~/run_task: a task as a goal."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from rclpy.action import ActionServer, CancelResponse

from golog_executive.action import RunTask
from golog_executive.errors import GologError
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.services import requested_task
from golog_executive.ros.graph.endpoints import WAITING_CALLS, Endpoints, quality, wire_text
from golog_executive.runtime import events
from golog_executive.runtime.executive import REQUEST_IDS_KEPT
from golog_executive.runtime.status import TaskStatus
from golog_executive.tasks.commands import Trace

_OUTCOMES = {"task_finished": "finished", "task_failed": "failed", "task_removed": "removed"}


@dataclass
class _Follower:
    handle: Any
    task_id: int = 0
    told: tuple[str, str] = ("", "")
    # The outcome and the message.
    end: tuple[str, str] | None = None


class _Server(ActionServer):
    """Runs a goal's callback only at its end. rclpy would poll a waiting one in every round."""

    def notify_execute(self, *_: Any) -> None:
        pass

    def conclude(self, handle: Any) -> None:
        super().notify_execute(handle, None)


class RunTaskServer:
    def __init__(self, endpoints: Endpoints, driver: Driver) -> None:
        self._driver = driver
        self.followers: dict[bytes, _Follower] = {}
        # For a goal that repeats the request id of a task that is over.
        self._ends: dict[int, tuple[str, str]] = {}
        # Of the tasks that have returned a value, until they end.
        self._results: dict[int, str] = {}
        deep = quality(WAITING_CALLS)
        self._server = _Server(
            endpoints.node,
            RunTask,
            "~/run_task",
            self._execute,
            handle_accepted_callback=self._start,
            cancel_callback=self._cancel,
            goal_service_qos_profile=deep,
            result_service_qos_profile=deep,
            cancel_service_qos_profile=deep,
            feedback_pub_qos_profile=deep,
        )
        endpoints.callback(self._server.destroy)
        driver.listeners.append(self._on_trace)

    def send_feedback(self, statuses: Sequence[TaskStatus]) -> None:
        by_id = {status.id: status for status in statuses} if self.followers else {}
        for follower in self.followers.values():
            status = by_id.get(follower.task_id)
            if status and not follower.end and follower.told != (status.state, status.detail):
                follower.told = status.state, status.detail
                follower.handle.publish_feedback(
                    RunTask.Feedback(
                        id=status.id, state=status.state, detail=wire_text(status.detail)
                    )
                )

    def dismiss(self) -> None:
        for follower in self.followers.values():
            self._finish(follower, ("stopped", "the executive was stopped before the task ended"))

    def _start(self, handle: Any) -> None:
        follower = self.followers[bytes(handle.goal_id.uuid)] = _Follower(handle)
        handle.execute()
        executive = self._driver.executive
        repeated = handle.request.request_id in executive.request_ids
        try:
            follower.task_id = self._driver.request(requested_task(handle.request)) or 0
        except GologError as error:
            self._finish(follower, ("refused", str(error)))
        if repeated:
            statuses = executive.tasks()
            self.send_feedback(statuses)
            if all(status.id != follower.task_id for status in statuses):
                unknown = "refused", f"task {follower.task_id} has this request id, and is over"
                self._finish(follower, self._ends.get(follower.task_id, unknown))

    def _cancel(self, handle: Any) -> Any:
        if follower := self.followers.get(bytes(handle.goal_id.uuid)):
            # The task may have ended just now.
            with suppress(GologError):
                self._driver.handle(events.RemoveTask(follower.task_id))
        return CancelResponse.ACCEPT

    def _on_trace(self, trace: Trace) -> None:
        if trace.kind == "task_result":
            self._results[trace.task_id] = trace.detail
        if trace.kind not in _OUTCOMES:
            return
        result = self._results.pop(trace.task_id, "")
        message = result if trace.kind == "task_finished" and result else trace.detail
        end = self._ends[trace.task_id] = _OUTCOMES[trace.kind], message
        if len(self._ends) > REQUEST_IDS_KEPT:
            del self._ends[next(iter(self._ends))]
        for follower in self.followers.values():
            if follower.task_id == trace.task_id:
                self._finish(follower, end)

    def _finish(self, follower: _Follower, end: tuple[str, str]) -> None:
        if follower.end is None:
            follower.end = end
            self._server.conclude(follower.handle)

    def _execute(self, handle: Any) -> Any:
        key = bytes(handle.goal_id.uuid)
        outcome, message = self.followers[key].end or ("", "")
        if outcome == "finished":
            handle.succeed()
        elif outcome == "removed" and handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        task_id = self.followers.pop(key).task_id
        return RunTask.Result(id=task_id, outcome=outcome, message=wire_text(message))
