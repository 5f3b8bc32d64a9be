"""Two servers under one name. Whatever they answer, no goal outlives its task."""

import pytest
from golog_executive.action import Skill
from node_client import TASK_ENDS, borrowed, shared_node
from puppet_server import LossyNetwork, PuppetServer
from rclpy.task import Future
from std_srvs.srv import Trigger

NAMES = ("left_over", "removed", "twice", "one_aborts", "both_cancelled", "newcomer", "inactive")
NAMES += ("slow", "out_of_reach", "unanswered")
DOMAIN = "action ring\n" + "".join(f"durative {name}\n" for name in NAMES)
BINDINGS = """\
defaults: {reply_timeout: 2}
actions:
  ring: {service: ring, type: std_srvs/srv/Trigger}
""" + "".join(f"  {name}: {{action: {name}, type: golog_executive/Skill}}\n" for name in NAMES)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with shared_node(tmp_path_factory.mktemp("node"), DOMAIN, BINDINGS) as node:
        yield node


@pytest.fixture
def node(shared):
    with borrowed(shared):
        yield shared


@pytest.fixture
def serve(node):
    servers = []

    def serve_action(name):
        servers.append(PuppetServer(node.client, Skill, name))
        return servers[-1]

    yield serve_action
    for server in servers:
        server.close()
        assert server.most_at_once <= 1, "our goals overlapped"


@pytest.fixture
def serve_twice(node, serve):
    def serve_action(name):
        servers = serve(name), serve(name)
        node.diagnosis(f"/{name} has 2 servers (/test_client, /test_client)")
        return servers

    return serve_action


def is_under_way(node, task):
    """Also after the node has dealt with what was sent to it before."""
    node.query("true")
    return not any(node.events(kind, task) for kind in TASK_ENDS)


def test_a_quick_rejection_does_not_hide_a_slow_acceptance(node, serve_twice):
    left_over, active = serve_twice("left_over")
    left_over.rejecting, active.gate = True, Future()
    task = node.add("left_over")
    node.client.wait_until(lambda: left_over.requests and active.requests)
    assert node.query("true") == "true"
    active.open_gate()
    goal = active.goal()
    warning = "duplicate action server: /left_over has 2 servers"
    node.status(lambda status: status.tasks and warning in status.tasks[0].detail)
    node.status(lambda status: any(warning in note for note in status.notes))
    goal.end()
    node.finishes(task)
    assert active.requests == 1


def test_a_removed_task_ends_only_when_the_server_that_has_its_goal_says_so(node, serve_twice):
    left_over, active = serve_twice("removed")
    left_over.rejecting = True
    task = node.add("removed")
    goal = active.goal()
    node.remove(task)
    goal.wait_for_cancel()
    assert is_under_way(node, task)
    goal.end("canceled")
    assert node.end_of(task).kind == "task_removed"
    assert not node.events("action_waiting")


def test_after_one_success_the_other_server_is_stopped_first(node, serve_twice):
    first, second = serve_twice("twice")
    task = node.add("twice")
    other = second.goal()
    first.goal().end()
    other.wait_for_cancel()
    assert is_under_way(node, task)
    other.end("canceled")
    node.finishes(task)


def test_one_abort_does_not_end_a_goal_that_the_other_server_runs(node, serve_twice):
    first, second = serve_twice("one_aborts")
    task = node.add("one_aborts")
    other = second.goal()
    first.goal().end("abort")
    assert is_under_way(node, task)
    other.end()
    node.finishes(task)


def test_a_cancel_is_repeated_until_both_have_agreed(node, serve_twice):
    first, second = serve_twice("both_cancelled")
    second.refusing_cancels = True
    task = node.add("both_cancelled")
    goals = first.goal(), second.goal()
    node.remove(task)
    goals[0].stop_when_asked()
    assert "refuses to cancel" in node.seen("action_waiting", task).detail
    second.refusing_cancels = False
    goals[1].stop_when_asked()
    assert node.end_of(task).kind == "task_removed"


def test_a_second_server_that_turns_up_is_no_restart_of_the_first(node, serve):
    first = serve("newcomer")
    task = node.add("newcomer")
    goal = first.goal()
    serve("newcomer")
    # Each report takes a second, so these outlast the node's check for a dead server.
    for _ in range(6):
        node.diagnosis("/newcomer has 2 servers")
    assert not goal.handle.is_cancel_requested
    goal.end()
    node.finishes(task)


def test_a_goal_that_both_reject_is_sent_again(node, serve_twice):
    first, second = serve_twice("inactive")
    first.rejecting = second.rejecting = True
    task = node.add("inactive")
    assert "rejects the goal" in node.seen("action_waiting", task).detail
    second.rejecting = False
    second.goal().end()
    node.finishes(task)


def test_an_acceptance_after_the_task_has_finished_elsewhere_is_cancelled(node, serve_twice):
    quick, slow = serve_twice("slow")
    slow.gate = Future()
    task = node.add("slow")
    quick.goal().end()
    node.finishes(task)
    slow.open_gate()
    slow.goal().stop_when_asked()


def test_a_goal_is_cancelled_when_its_server_is_within_reach_again(node, serve):
    hidden = serve("out_of_reach_server")
    network = LossyNetwork(node.client, Skill, "out_of_reach", "out_of_reach_server")
    task = node.add("out_of_reach")
    goal = hidden.goal()
    node.client.wait_until(lambda: network.passed["send_goal"])
    node.query("true")
    serve("out_of_reach")
    network.disconnect()
    assert "lost" in node.failure_of(task)
    network.connect()
    goal.stop_when_asked()


def test_a_late_acceptance_is_cancelled_even_if_its_reply_is_lost(node, serve):
    server = serve("unanswered_server")
    network = LossyNetwork(node.client, Skill, "unanswered", "unanswered_server")
    server.gate, network.lost_replies["send_goal"] = Future(), 1
    task = node.add("unanswered")
    node.client.wait_until(lambda: server.requests)
    node.remove(task)
    assert node.end_of(task).kind == "task_removed"
    server.open_gate()
    server.goal().stop_when_asked()


def test_a_service_with_two_servers_is_named(node):
    if not hasattr(node.client, "count_services"):
        pytest.skip("Humble cannot count a service's servers")
    for _ in range(2):
        node.client.create_service(Trigger, "ring", lambda _, response: response)
    assert node.diagnosis("the service /ring has 2 servers").level == b"\x01"
