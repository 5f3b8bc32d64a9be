"""The topics, services and plug-ins that feed the executive, as the bindings name them."""

from collections.abc import Callable
from functools import partial
from threading import Lock, current_thread, main_thread
from time import monotonic, sleep
from typing import Any

from golog_executive.errors import GologError
from golog_executive.ros.bindings.feeds import FeedReader
from golog_executive.ros.bindings.fields import BOOL, TEXT, has_field
from golog_executive.ros.bindings.model import Bindings, Input
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.inputs.inbox import Queue
from golog_executive.ros.executive.inputs.latches import Latch, record_path
from golog_executive.ros.executive.inputs.wiring import Wiring
from golog_executive.ros.graph.endpoints import LOST_ON_THE_WAY, Endpoints, decoded, wire_text
from golog_executive.ros.graph.sequences import Sample
from golog_executive.ros.plugins import Plugin
from golog_executive.runtime import events
from golog_executive.tasks.domain import Domain

# How long a plug-in's own thread waits for room in its queue.
_PATIENCE, _POLL = 1.0, 0.005


def topic_source(endpoints: Endpoints, name: str) -> str:
    return f"the topic {endpoints.node.resolve_topic_name(name)}"


def queue_topic(
    endpoints: Endpoints,
    queue: Queue,
    interface: Any,
    name: str,
    handle: Callable[[Any, int], object],
    latched: bool = False,
) -> None:
    """`handle` gets each message and when it was sent. One that is given up is never decoded."""

    def work(sample: Sample) -> None:
        try:
            message = decoded(sample.raw, interface)
        except GologError as error:
            queue.lose(1, str(error))
        else:
            handle(message, sample.sent)

    def receive(sample: Sample) -> None:
        queue.post(partial(work, sample), len(sample.raw), sample.received)

    on_loss = partial(queue.lose, cause=LOST_ON_THE_WAY)
    endpoints.tap(interface, name, receive, on_loss, latched=latched)


def connect_inputs(
    endpoints: Wiring, driver: Driver, domain: Domain, bindings: Bindings, wake: Callable[[], None]
) -> None:
    for topic in bindings.topics:
        _listen(endpoints, driver, domain, topic)
    for service in bindings.services:
        _offer(endpoints, driver, service)
    for set_up in bindings.plugins:
        # One that is named again after a reload goes on running.
        start = partial(_plug_in, driver=driver, domain=domain, set_up=set_up, wake=wake)
        plugin = endpoints.kept(("plugin", set_up), start)
        endpoints.on_taking_over.append(partial(plugin.follow, domain.theory))


def _reader(endpoints: Wiring, source: Input) -> FeedReader:
    reader = FeedReader(source.feed)
    in_force = endpoints.kept(("reader", source.interface, source.name), lambda _: [reader])

    def take_over() -> None:
        reader.go_on_from(in_force.pop())
        in_force.append(reader)

    endpoints.on_taking_over.append(take_over)
    return reader


def _listen(endpoints: Wiring, driver: Driver, domain: Domain, topic: Input) -> None:
    stream = driver.stream(topic_source(endpoints, topic.name), topic.feed)
    endpoints.callback(driver.close_queue, stream.queue)
    reader = _reader(endpoints, topic)
    may_cause_work = topic.feed.events or domain.triggers
    latch = _latch(endpoints, driver, domain, topic) if topic.latched and may_cause_work else None

    def handle(message: Any, sent: int) -> None:
        stream.await_transforms(reader, message)
        handler = latch.handler(sent) if latch else driver.handle
        stream.read(reader, message, driver.gate.for_topic(handler))
        if latch and not stream.queue.items:
            latch.believe_old_readings()

    queue_topic(endpoints, stream.queue, topic.interface, topic.name, handle, topic.latched)


def _latch(endpoints: Endpoints, driver: Driver, domain: Domain, topic: Input) -> Latch:
    node, actions = endpoints.node, domain.theory.actions
    # A state that was announced once, such as an emergency stop, has to be learnt again.
    states = [rule.name for rule in topic.feed.events if rule.when and not actions[rule.name].adds]
    remembers = driver.journal is not None and driver.journal.restarted
    journal = node.get_parameter("journal").value
    path = record_path(node, journal, node.resolve_topic_name(topic.name))
    return Latch(driver, topic_source(endpoints, topic.name), path, () if remembers else states)


def _plug_in(
    endpoints: Endpoints,
    driver: Driver,
    domain: Domain,
    set_up: Callable[[Any], object],
    wake: Callable[[], None],
) -> Plugin:
    name = getattr(set_up, "__name__", set_up)
    queue, lock = driver.inbox.queue(f"the plug-in {name}"), Lock()
    driver.plugin_queues.append(queue)
    endpoints.callback(driver.close_queue, queue)

    def post(event: events.Event) -> None:
        if queue.is_full and current_thread() is not main_thread():
            give_up = monotonic() + _PATIENCE
            while queue.is_full and monotonic() < give_up:
                sleep(_POLL)
        with lock:
            queue.post(partial(driver.gate.for_topic(driver.handle), event))
        wake()

    try:
        set_up(plugin := Plugin(endpoints.node, domain.theory, post, endpoints.callback))
    except Exception as error:
        raise GologError(f"the plug-in {name} failed: {error!r}") from error
    return plugin


def _offer(endpoints: Wiring, driver: Driver, service: Input) -> None:
    reader = _reader(endpoints, service)

    def serve(request: Any, response: Any) -> Any:
        refusal = ""
        try:
            reader.deliver(request, driver.request)
        except GologError as error:
            refusal = str(error)
            driver.refuse(f"the service {service.name}", refusal)
        driver.commit()
        for name in ("success", "accepted"):
            if has_field(response, name, BOOL):
                setattr(response, name, not refusal)
        if has_field(response, "message", TEXT):
            response.message = wire_text(refusal)
        return response

    endpoints.service(service.interface, service.name, serve)
