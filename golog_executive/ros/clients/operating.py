"""The operator's commands and the history, as `golog task` asks them of a running node."""

import math
import sys
from time import monotonic
from typing import Any, TypeVar

from golog_executive.errors import GologError
from golog_executive.ros.clients.blocking import BlockingClient
from golog_executive.ros.graph.endpoints import wire_text
from golog_executive.runtime.history.records import ActionSummary, TaskRecord
from golog_executive.srv import Believe, GetHistory, SetPriority, Settle, SteerTask

# The type of each command's service, by its name.
OPERATOR_SERVICES = {
    "believe": Believe,
    "set_priority": SetPriority,
    "suspend_task": SteerTask,
    "continue_task": SteerTask,
    "restart_task": SteerTask,
    "settle": Settle,
}
_ASK_AGAIN = 0.2
_Row = TypeVar("_Row", TaskRecord, ActionSummary)


def command(client: BlockingClient, node: str, service: str, **fields: Any) -> Any:
    """The reply, or a GologError. It is sent once, because a second restart would be another."""
    if any(isinstance(each, str) and "\0" in each for each in fields.values()):
        raise GologError("the text contains a NUL character")
    fields = {k: wire_text(v) if isinstance(v, str) else v for k, v in fields.items()}
    reply = client.call(OPERATOR_SERVICES[service], f"{node}/{service}", **fields)
    if not reply.accepted:
        raise GologError(reply.message)
    if reply.message:
        print(reply.message, file=sys.stderr)
    return reply


def fetch_history(
    client: BlockingClient, node: str, most: float = math.inf
) -> tuple[list[TaskRecord], list[ActionSummary]]:
    """At least the latest `most` tasks, if there are so many."""
    tasks: list[TaskRecord] = []
    before, give_up = 0, monotonic() + client.patience
    while True:
        reply = client.insist(GetHistory, f"{node}/get_history", before=before)
        if not reply.ready:
            if monotonic() > give_up:
                raise GologError(
                    "the node is still reading its journal; try again, or use --journal"
                )
            client.wait(lambda: False, _ASK_AGAIN)
            continue
        tasks[:0], before = [row_of(TaskRecord, each) for each in reply.tasks], reply.before
        if not before or len(tasks) >= most:
            return tasks, [row_of(ActionSummary, each) for each in reply.actions]


def row_of(kind: type[_Row], message: Any) -> _Row:
    cells = (getattr(message, field) for field in kind._fields)
    return kind._make(None if isinstance(c, float) and math.isnan(c) else c for c in cells)
