"""The services and topics through which clients command and question the executive."""

from collections.abc import Callable
from typing import Any

from std_msgs.msg import UInt32
from std_srvs.srv import Trigger

from golog_executive.errors import GologError
from golog_executive.language.values import show_value
from golog_executive.msg import Belief, SourceFile, TaskRequest
from golog_executive.ros.bindings.fields import message_type
from golog_executive.ros.bindings.poses import pose_of
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.inputs.sources import queue_topic, topic_source
from golog_executive.ros.graph.endpoints import Endpoints, wire_text
from golog_executive.runtime import events
from golog_executive.situation.theory import Action
from golog_executive.srv import (
    AddTask,
    GetBeliefs,
    GetDomain,
    Query,
    RaiseEvent,
    RemoveTask,
    SetPlace,
)


def requested_task(request: Any) -> events.AddTask:
    return events.AddTask(request.program, request.priority, request.name, request.request_id)


class Services:
    def __init__(
        self, endpoints: Endpoints, driver: Driver, set_paused: Callable[[bool], None]
    ) -> None:
        self._endpoints, self._driver, self._executive = endpoints, driver, driver.executive
        self._offer(AddTask, "~/add_task", "accepted", self._add_task)
        self._offer(RemoveTask, "~/remove_task", "removed", self._remove_task)
        self._offer(RaiseEvent, "~/event", "accepted", self._raise_event)
        self._offer(SetPlace, "~/set_place", "accepted", self._set_place)
        self._offer(Query, "~/query", "success", self._query)
        self._offer(Trigger, "~/pause", "success", lambda *_: set_paused(True))
        self._offer(Trigger, "~/resume", "success", lambda *_: set_paused(False))
        endpoints.service(GetBeliefs, "~/get_beliefs", self._beliefs)
        endpoints.service(GetDomain, "~/get_domain", self._domain)
        self._requests, removals = (
            driver.inbox.queue(topic_source(endpoints, name))
            for name in ("~/add_task", "~/remove_task")
        )
        queue_topic(endpoints, self._requests, TaskRequest, "~/add_task", self._on_request)
        queue_topic(endpoints, removals, UInt32, "~/remove_task", self._on_removal)

    def _on_request(self, message: Any, _: int) -> None:
        self._driver.request(requested_task(message))

    def _on_removal(self, message: Any, _: int) -> None:
        # It may have overtaken the request for its task.
        while self._requests.items and message.data >= self._executive.counters.next_task_id:
            self._requests.serve()
        self._driver.handle(events.RemoveTask(message.data))

    def _offer(
        self, interface: Any, name: str, verdict: str, work: Callable[[Any, Any], None]
    ) -> None:
        def serve(request: Any, response: Any) -> Any:
            try:
                work(request, response)
            except GologError as error:
                response.message = wire_text(str(error))
            else:
                setattr(response, verdict, True)
                self._driver.commit()
            return response

        self._endpoints.service(interface, name, serve)

    def _add_task(self, request: Any, response: Any) -> None:
        response.id = self._driver.request(requested_task(request))

    def _remove_task(self, request: Any, _: Any) -> None:
        self._driver.handle(events.RemoveTask(request.id, request.kill))

    def _raise_event(self, request: Any, _: Any) -> None:
        self._driver.request(self._executive.parse_event(request.event))

    def _set_place(self, request: Any, _: Any) -> None:
        self._driver.gate.require_operator()
        stamped = request.pose
        pose = pose_of(stamped, message_type(type(stamped)), [stamped.header])
        if not any(pose[3:7]):
            pose = pose._replace(qw=1.0)
        reading = self._driver.places.reading(request.name, None if request.remove else pose)
        self._driver.handle(events.Believe((reading,)))

    def _query(self, request: Any, response: Any) -> None:
        response.value = wire_text(show_value(self._executive.query(request.expression)))

    def _beliefs(self, _: Any, response: Any) -> Any:
        beliefs = self._executive.domain.theory.beliefs(self._executive.scheduler.state)
        response.beliefs = [
            Belief(fluent=wire_text(fluent), value=wire_text(show_value(value)))
            for fluent, value in beliefs
        ]
        return response

    def _domain(self, _: Any, response: Any) -> Any:
        domain = self._executive.domain
        response.files = [SourceFile(path=path, text=text) for path, text in domain.sources]
        response.procedures = list(domain.procedures)
        for action in domain.theory.actions.values():
            listing = response.events if action.kind == "event" else response.actions
            listing.append(_signature(action))
        return response


def _signature(action: Action) -> str:
    pairs = zip(action.parameter_names, action.parameters, strict=False)
    parameters = ", ".join(f"{name}: {type_}" for name, type_ in pairs)
    return f"{action.name}({parameters})" if parameters else action.name
