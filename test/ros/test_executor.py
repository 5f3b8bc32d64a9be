"""The node's executor and its service desk, with real endpoints in this process."""

from time import monotonic

import pytest
from rclpy.task import Future
from ros_harness import PATIENCE, Client, wait_until
from std_srvs.srv import Trigger

from golog_executive.ros.executive.executor import LoneExecutor
from golog_executive.ros.executive.service_desk import ServiceDesk


class CountingDesk(ServiceDesk):
    rounds = 0

    def add_to_wait_set(self, wait_set):
        self.rounds += 1
        super().add_to_wait_set(wait_set)


class Server(Client):
    def __init__(self):
        super().__init__("server")
        self.desk = CountingDesk(self.default_callback_group)
        self.add_waitable(self.desk)
        self.executor = LoneExecutor(self.context)

    @property
    def services(self):
        return iter(self.desk.take(super().services))

    def spin_until(self, condition):
        wait_until(
            condition, idle=lambda seconds: self.executor.spin_once_by(monotonic() + seconds)
        )

    def ask(self, name):
        client = self.create_client(Trigger, name)
        self.spin_until(client.service_is_ready)
        return client.call_async(Trigger.Request())


@pytest.fixture
def node():
    node = Server()
    yield node
    node.desk.close()
    node.executor.shutdown(timeout_sec=0)
    node.close()


def saying(text):
    return lambda *_: Trigger.Response(message=text)


def test_a_callback_takes_one_round_and_so_does_a_time_out(node):
    calls = []
    guard = node.create_guard_condition(lambda: calls.append(node.desk.rounds))
    for _ in range(4):
        guard.trigger()
        node.executor.spin_once_by(monotonic() + PATIENCE)
        node.executor.spin_once_by(due := monotonic() + 0.01)
        assert monotonic() >= due
    assert calls[3] - calls[1] == 4


def test_a_suspended_callback_goes_on_as_soon_as_the_node_asks_for_a_turn(node):
    answer, steps = Future(), []

    async def wait():
        steps.append("waits")
        steps.append(await answer)

    node.create_guard_condition(wait).trigger()
    node.spin_until(lambda: steps)
    # This round begins with a long time-out, and returns once it has looked at the callback.
    node.executor.spin_once_by(time_out := monotonic() + PATIENCE)
    answer.set_result("goes on")
    node.executor.spin_once_by(0.0)
    node.spin_until(lambda: steps == ["waits", "goes on"])
    assert monotonic() < time_out


def test_a_service_that_is_replaced_is_served_by_its_successor_alone(node):
    for text in ("first", "second"):
        service = node.create_service(Trigger, "speak", saying(text))
        reply = node.ask("speak")
        node.spin_until(reply.done)
        assert reply.result().message == text
        assert service not in node.services
        node.destroy_service(service)
        gone = node.create_client(Trigger, "speak")
        node.spin_until(lambda gone=gone: not gone.service_is_ready())


def test_a_service_that_may_be_suspended_is_left_to_rclpy(node):
    async def serve(_, response):
        return Trigger.Response(message="late")

    assert node.create_service(Trigger, "later", serve) in node.services
    reply = node.ask("later")
    node.spin_until(reply.done)
    assert reply.result().message == "late"


def test_a_callback_that_raises_does_not_keep_other_services_from_their_requests(node):
    node.create_service(Trigger, "broken", lambda *_: 1 / 0)
    node.create_service(Trigger, "sound", saying("fine"))
    clients = [node.create_client(Trigger, name) for name in ("broken", "sound")]
    node.spin_until(lambda: all(each.service_is_ready() for each in clients))
    never, reply = (each.call_async(Trigger.Request()) for each in clients)
    with pytest.raises(ZeroDivisionError):
        node.spin_until(never.done)
    node.spin_until(reply.done)
    assert reply.result().message == "fine"
