"""What `golog task` does with a running node."""

import sys
from typing import Any

from rclpy.action import ActionClient
from rclpy.exceptions import NameValidationException
from rclpy.validate_topic_name import validate_topic_name
from std_srvs.srv import Trigger

from golog_executive.action import RunTask
from golog_executive.errors import GologError
from golog_executive.language.poses import Pose
from golog_executive.msg import TaskSet, TraceEvent
from golog_executive.ros.bindings.fields import message_type
from golog_executive.ros.bindings.poses import pose_message
from golog_executive.ros.clients.blocking import BlockingClient
from golog_executive.ros.graph.endpoints import wire_text
from golog_executive.runtime.timeline import describe
from golog_executive.srv import AddTask, Query, RaiseEvent, RemoveTask, SetPlace

_TASK_ENDS = ("task_finished", "task_failed", "task_removed")
# How long the trace may lag behind a task's outcome.
_TRACE_LAG = 2.0


class RemoteExecutive:
    """A refusal raises a GologError."""

    def __init__(self, client: BlockingClient, node_name: str) -> None:
        try:
            validate_topic_name(wire_text(node_name))
            client.node.resolve_topic_name(node_name)
        except (NameValidationException, RuntimeError):
            raise GologError(f"'{node_name}' is not the name of a node") from None
        self._client, self._name = client, node_name

    def add(self, program: str, priority: int, name: str, request_id: str) -> int:
        fields = {"program": program, "name": name, "request_id": request_id}
        return int(self._call(AddTask, "add_task", "accepted", priority=priority, **fields).id)

    def record_trace(self) -> list[Any]:
        """A list that grows by each trace event, starting with the recent ones."""
        trace: list[Any] = []
        self._client.listen(TraceEvent, f"{self._name}/trace", trace.append)
        return trace

    def follow(self, task_id: int, request_id: str, trace: list[Any]) -> bool:
        """Prints the task's timeline. Returns whether the task finished."""
        client, ends = self._client, self._ask_for_outcome(request_id)
        service = client.service(AddTask, f"{self._name}/add_task")
        while True:
            client.wait(lambda: trace or ends or not service.service_is_ready())
            if ends:
                client.wait(lambda: any(each.task_id == task_id for each in trace), _TRACE_LAG)
            events = [each for each in trace if each.task_id == task_id]
            if not events and ends and ends[0].outcome != "stopped":
                if (kind := f"task_{ends[0].outcome}") not in _TASK_ENDS:
                    raise GologError(ends[0].message)
                kinds = ["task_result"] * bool(kind == "task_finished" and ends[0].message) + [kind]
                events = [TraceEvent(kind=each, detail=ends[0].message) for each in kinds]
            if not events and (ends or not trace):
                raise GologError(f"the node is gone before task {task_id} has ended")
            trace.clear()
            for event in events:
                if text := describe(event.kind, event.action, event.detail, event.origin):
                    print(text, flush=True)
                if event.kind in _TASK_ENDS:
                    return bool(event.kind == "task_finished")

    def _ask_for_outcome(self, request_id: str) -> list[Any]:
        """A list that gets the task's RunTask result. The trace keeps only the latest events."""
        ends: list[Any] = []
        action = ActionClient(self._client.node, RunTask, f"{self._name}/run_task")

        def ask(reply: Any) -> None:
            end = reply.result().get_result_async()
            end.add_done_callback(lambda _: ends.append(end.result().result))

        if self._client.wait(action.server_is_ready, self._client.patience):
            # A goal that repeats a request id adds nothing.
            goal = RunTask.Goal(request_id=wire_text(request_id))
            action.send_goal_async(goal).add_done_callback(ask)
        return ends

    def remove(self, task_id: int, kill: bool) -> None:
        self._call(RemoveTask, "remove_task", "removed", id=task_id, kill=kill)

    def reload(self) -> None:
        response = self._client.call(Trigger, f"{self._name}/reload")
        if not response.success:
            raise GologError(response.message)
        for line in response.message.split("\n"):
            print("".join(c if c.isprintable() else " " for c in line))

    def set_paused(self, paused: bool) -> None:
        self._call(Trigger, "pause" if paused else "resume", "success")

    def raise_event(self, event: str) -> None:
        self._call(RaiseEvent, "event", "accepted", event=event)

    def set_place(self, name: str, pose: Pose | None) -> None:
        stamped = pose_message(pose or Pose(0.0, 0.0), message_type(SetPlace.Request).field("pose"))
        self._call(SetPlace, "set_place", "accepted", name=name, pose=stamped, remove=pose is None)

    def query(self, expression: str) -> str:
        return str(self._call(Query, "query", "success", expression=expression).value)

    def print_tasks(self) -> None:
        found: list[Any] = []
        topic = self._client.node.resolve_topic_name(f"{self._name}/tasks")
        self._client.listen(TaskSet, topic, found.append, depth=1)
        self._client.require(lambda: found, f"the topic {topic}")
        status = found[-1]
        rows = [(str(t.id), str(t.priority), t.state, t.name, t.detail) for t in status.tasks]
        lines = _table([("ID", "PRIORITY", "STATE", "NAME", "DETAIL"), *rows]) if rows else []
        lines = lines or ["There is no task."]
        lines += [
            f"The promise {each.name} is held" + (f" by task {each.owner}." if each.owner else ".")
            for each in status.promises
        ]
        lines += ["The executive is paused."] * status.paused
        lines += [f"Note: {note}" for note in status.notes]
        for line in lines:
            sys.stdout.write("".join(c if c.isprintable() else " " for c in line) + "\n")

    def _call(self, interface: Any, service: str, verdict: str, /, **fields: Any) -> Any:
        fields = {k: wire_text(v) if isinstance(v, str) else v for k, v in fields.items()}
        call = self._client.call if interface in (RaiseEvent, RemoveTask) else self._client.insist
        response = call(interface, f"{self._name}/{service}", **fields)
        if not getattr(response, verdict):
            raise GologError(response.message)
        return response


def _table(rows: list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
