"""The page's connection to one life of the executive."""

from concurrent.futures import Future
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from std_msgs.msg import String
from std_srvs.srv import Trigger

from golog_executive.errors import GologError
from golog_executive.language.poses import Pose
from golog_executive.msg import Overview, TaskSet, TraceEvent
from golog_executive.ros.clients.operating import OPERATOR_SERVICES
from golog_executive.ros.graph.endpoints import Endpoints, wire_text
from golog_executive.ros.graph.messages import fill_pose, seconds_of
from golog_executive.ros.viewing.records import RecordsFeed
from golog_executive.srv import AddTask, GetBeliefs, GetDomain, RaiseEvent, RemoveTask, SetPlace
from golog_executive.viewer import content
from golog_executive.viewer.board import Board, Json
from golog_executive.viewer.clock import RunClock
from golog_executive.viewer.commands import Command
from golog_executive.viewer.content import Happening, Place

# Each command's service type, and the field of its reply that says yes.
_COMMANDS = {
    "add_task": (AddTask, "accepted"),
    "remove_task": (RemoveTask, "removed"),
    "event": (RaiseEvent, "accepted"),
    "pause": (Trigger, "success"),
    "resume": (Trigger, "success"),
    "set_place": (SetPlace, "accepted"),
    **{name: (interface, "accepted") for name, interface in OPERATOR_SERVICES.items()},
}
_TRACE_DEPTH = 5000
_SILENT_AFTER = 3.0
_BELIEFS_EVERY = 0.3
# After an answer that took one unit of time, the next question waits so many, up to a limit.
# That keeps a large state from slowing down the executive.
_REST, _LONGEST_REST = 5, 2.0


class Link:
    def __init__(self, node: Node, name: str, board: Board) -> None:
        self._name, self._board, self._clock = name, board, RunClock()
        self._endpoints = endpoints = Endpoints(node)
        self._clients = {
            service: endpoints.client(interface, f"{name}/{service}")
            for service, (interface, _) in _COMMANDS.items()
        }
        self._get_domain = endpoints.client(GetDomain, f"{name}/get_domain")
        self._get_beliefs = endpoints.client(GetBeliefs, f"{name}/get_beliefs")
        for interface, topic, callback, depth in (
            (TraceEvent, "trace", self._on_trace, _TRACE_DEPTH),
            (TaskSet, "tasks", self._on_tasks, 1),
            (String, "help", self._on_help, 1),
            (Overview, "overview", self._on_overview, 1),
        ):
            endpoints.subscription(interface, f"{name}/{topic}", callback, depth, latched=True)
        self.overview, self._records = Overview(), RecordsFeed(endpoints, name, board)
        self._has_domain = self._has_tasks = self._overdue = False
        self._question: tuple[Any, Any] | None = None
        self._asked_at = self._ask_at = 0.0
        self._notes: list[str] = []
        self._help = self._trouble = ""
        board.post(standing=None, beliefs=[], alerts=[], domain=None, now=0.0, overview=None)

    def close(self) -> None:
        self._endpoints.close()

    def tick(self) -> None:
        if not self._get_beliefs.service_is_ready():
            self._board.post(connection="absent")
            return
        if monotonic() >= self._ask_at and self._board.watched:
            self._ask()
        self._records.tick()
        self._board.post(connection="silent" if self._overdue else "live")
        if self._has_tasks and not self._overdue:
            self._board.post(now=round(self._clock.now(monotonic()), 2))

    def send(self, command: Command, reply: Future[Json]) -> None:
        (interface, verdict), client = _COMMANDS[command.service], self._clients[command.service]
        # Nothing is saved up: a command that reached the robot much later would be a surprise.
        if not client.service_is_ready():
            reply.set_exception(GologError(f"the node {self._name} is not running"))
            return

        def answer(call: Any) -> None:
            response = call.result()
            if getattr(response, verdict):
                reply.set_result({"id": response.id} if hasattr(response, "id") else {})
            else:
                reply.set_exception(GologError(response.message))

        fields: Json = {
            k: wire_text(v) if isinstance(v, str) else v for k, v in command.fields.items()
        }
        request = _place_request(**fields) if interface is SetPlace else interface.Request(**fields)
        client.call_async(request).add_done_callback(answer)

    def hear_health(self, stamp: Any, status: Any) -> None:
        self._overdue = False
        self._clock.synchronise(seconds_of(stamp), monotonic())
        self._trouble = "" if status.level == DiagnosticStatus.OK else status.message
        self._post_alerts()

    def _ask(self) -> None:
        """Asks again if a reply is lost, as the first ones after discovery can be."""
        if self._question:
            client, call = self._question
            client.remove_pending_request(call)
            self._overdue = True
        client = self._get_beliefs if self._has_domain else self._get_domain
        call = client.call_async(client.srv_type.Request())
        call.add_done_callback(self._on_answer)
        self._question, self._asked_at = (client, call), monotonic()
        self._ask_at = self._asked_at + _SILENT_AFTER

    def _on_answer(self, call: Any) -> None:
        reply, self._question, self._overdue = call.result(), None, False
        self._ask_at = monotonic()
        if isinstance(reply, GetDomain.Response):
            files = [(file.path, file.text) for file in reply.files]
            self._board.post(domain=content.domain(files, reply.events, reply.procedures))
            self._has_domain = True
        else:
            self._board.post(beliefs=[(each.fluent, each.value) for each in reply.beliefs])
            rest = _REST * (self._ask_at - self._asked_at)
            self._ask_at += min(max(_BELIEFS_EVERY, rest), _LONGEST_REST)

    def _on_trace(self, event: Any) -> None:
        happening = Happening(
            event.kind, event.task_id, event.action, event.detail, event.origin, event.cause
        )
        self._records.hear(event.kind)
        self._has_domain &= event.kind != "reloaded"
        time = self._clock.time_of(seconds_of(event.stamp))
        self._board.append(content.entry(time, happening, Place(event.file, event.line)))

    def _on_tasks(self, status: Any) -> None:
        rows = [
            content.task_row(task, task.program, Place(task.file, task.line))
            for task in status.tasks[: content.TASKS_LISTED]
        ]
        promises = [(each.name, each.owner) for each in status.promises]
        standing = content.standing(rows, len(status.tasks), promises, status.paused)
        self._board.post(standing=standing)
        self._notes, self._has_tasks = list(status.notes), bool(rows)
        self._post_alerts()

    def _on_overview(self, overview: Any) -> None:
        self.overview = overview
        unknown = [
            {"task": each.task_id, "action": each.action, "senses": list(each.senses)}
            for each in overview.unknown_outcomes
        ]
        self._board.post(
            overview={
                "unknown": unknown,
                "setsPlaces": overview.can_set_places,
                "restricted": overview.restricted,
                "procedures": list(overview.allowed_procedures),
                "events": list(overview.allowed_events),
            }
        )

    def _on_help(self, message: Any) -> None:
        self._help = message.data
        self._post_alerts()

    def _post_alerts(self) -> None:
        # The diagnostics repeat the others, up to a second later.
        others = [each for each in (self._help, *self._notes) if each not in self._trouble]
        self._board.post(alerts=[each for each in (*others, self._trouble) if each])


def _place_request(name: str, x: float, y: float, heading: float, frame: str, remove: bool) -> Any:
    request = SetPlace.Request(name=name, remove=remove)
    request.pose.header.frame_id = frame
    fill_pose(request.pose.pose, Pose.planar(x, y, heading))
    return request
