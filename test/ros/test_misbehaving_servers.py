"""What goes wrong with ROS actions, against servers that do just that."""

import signal
import sys
from pathlib import Path

import pytest
from golog_executive.srv import AddTask
from nav2_msgs.action import NavigateToPose
from node_client import borrowed, shared_node
from puppet_server import LossyNetwork, PuppetServer
from rclpy.task import Future

# Each test has an action, and so a server name, of its own.
LIMITS = {
    **dict.fromkeys(("early_cancel", "restart", "slow_stop", "too_late", "refusal"), ""),
    **dict.fromkeys(("foreign_cancel", "inactive", "late", "expired", "lost_result"), ""),
    **dict.fromkeys(("both", "burst", "killed", "quits", "cut_off", "deaf_cancel", "mute"), ""),
    "replaced": "retries: 2, retry_delay: 0",
    "stubborn": "cancel_timeout: 1",
    "lost_reply": "reply_timeout: 1",
    "lost_goal": "reply_timeout: 1",
    "quick_success": "reply_timeout: 1",
    "mute_repeatable": "repeatable: true",
    "late_acceptance": "reply_timeout: 1",
    "never_active": "server_timeout: 3",
    "absent": "server_timeout: 0.2",
    "silent": "feedback_timeout: 1",
    "endless": "timeout: 0.5, retries: 1, retry_delay: 0",
}
DOMAIN = "fluent reached = 0\naction beep\n" + "".join(
    f"durative {name}(n: int) {{ on success {{ reached := n }} }}\n" for name in LIMITS
)
BINDINGS = "internal: [beep]\nactions:\n" + "".join(
    f"  {name}: {{action: {name}, type: nav2_msgs/action/NavigateToPose, "
    f"goal: {{pose.pose.position.x: $n}}, {limits}}}\n"
    for name, limits in LIMITS.items()
)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with shared_node(tmp_path_factory.mktemp("node"), DOMAIN, BINDINGS) as node:
        yield node


@pytest.fixture
def node(shared):
    with borrowed(shared):
        shared.finishes(shared.add("reached := 0"))
        yield shared


@pytest.fixture
def serve(node):
    servers = []

    def serve_action(name):
        servers.append(PuppetServer(node.client, NavigateToPose, name))
        return servers[-1]

    yield serve_action
    for server in servers:
        server.close()
        assert server.most_at_once <= 1, "our goals overlapped"


@pytest.fixture
def serve_lossily(node, serve):
    def serve_action(name):
        server = serve(f"{name}_server")
        return server, LossyNetwork(node.client, NavigateToPose, name, f"{name}_server")

    return serve_action


@pytest.fixture
def server_process(node, start):
    domain = {"ROS_DOMAIN_ID": str(node.client.context.get_domain_id())}
    program = Path(__file__).with_name("puppet_server.py")

    def start_server(name):
        server = start(sys.executable, program, name, env=domain)
        # DDS may drop a new server's first reply, and these tests are about an accepted goal.
        node.finishes(node.add(f"{name}(0)"))
        return server

    return start_server


@pytest.fixture
def restart_before_the_reply(node, serve):
    def restart(name):
        first = serve(name)
        task = node.add(f"{name}(0); {name}(1)")
        goal = first.goal()
        first.gate = Future()
        goal.end()
        node.client.wait_until(lambda: first.requests == 2)
        first.close()
        return task, serve(name)

    return restart


def target(goal):
    return goal.request.pose.pose.position.x


def test_a_cancel_that_is_due_before_acceptance_is_sent_on_acceptance(node, serve):
    server = serve("early_cancel")
    server.gate = Future()
    task = node.add("early_cancel(1)")
    node.client.wait_until(lambda: server.requests)
    node.remove(task)
    node.status(lambda status: status.tasks and "to stop" in status.tasks[0].detail)
    server.open_gate()
    server.goal().stop_when_asked()
    assert node.end_of(task).kind == "task_removed"
    assert node.events("action_cancelled", task)


def test_the_result_of_an_old_attempt_does_not_end_the_new_one(node, serve):
    server = serve("restart")
    task = node.add("restart(1)")
    old = server.goal()
    node.add("beep", priority=1)
    old.stop_when_asked()
    new = server.goal(2)
    assert new.uuid != old.uuid
    old.handle.publish_feedback(NavigateToPose.Feedback())
    assert node.query("reached") == "0"
    assert len(node.events("action_cancelled", task)) == 1
    new.end()
    node.finishes(task)


def test_a_goal_is_lost_when_its_server_goes_away(node, server_process):
    server = server_process("quits")
    task = node.add("quits(1)")
    server.wait_for_output("driving")
    server.stop(signal.SIGKILL)
    # DDS takes a silent process for dead after 20 s.
    assert "lost: the action server /quits is gone" in node.end_of(task, timeout=60).detail
    assert node.query("reached") == "0"


def test_a_goal_is_lost_when_its_server_is_started_again(node, serve, server_process):
    first = server_process("killed")
    task = node.add("killed(1)")
    first.wait_for_output("driving")
    first.stop(signal.SIGKILL)
    second = serve("killed")
    assert "lost: the action server /killed does not know" in node.failure_of(task)
    task = node.add("killed(2)")
    second.goal().end()
    node.finishes(task)


def test_an_unanswered_goal_is_not_sent_to_the_next_server(node, restart_before_the_reply):
    task, successor = restart_before_the_reply("mute")
    assert "lost: the action server /mute was started again" in node.failure_of(task)
    assert successor.requests == 0


def test_a_repeatable_goal_is_sent_to_the_next_server(node, restart_before_the_reply):
    task, successor = restart_before_the_reply("mute_repeatable")
    successor.goal().end()
    node.finishes(task)
    assert node.query("reached") == "1"


def test_a_goal_is_cancelled_when_a_server_that_was_cut_off_returns(node, serve_lossily):
    server, network = serve_lossily("cut_off")
    task = node.add("cut_off(1)")
    goal = server.goal()
    node.client.wait_until(lambda: network.passed["send_goal"])
    node.query("reached")
    network.disconnect()
    assert "lost" in node.failure_of(task)
    network.connect()
    goal.stop_when_asked()


def test_a_goal_without_feedback_is_lost_and_cancelled(node, serve):
    server = serve("silent")
    task = node.add("silent(1)")
    assert "sent no feedback for 1 s" in node.failure_of(task)
    server.goal().stop_when_asked()


def test_a_replaced_goal_is_a_failure_with_bounded_retries(node, serve):
    server = serve("replaced")
    task = node.add("replaced(1)")
    for number in (1, 2, 3):
        server.goal(number).end("abort")
    assert "aborted the goal" in node.failure_of(task)
    assert len({goal.uuid for goal in server.goals}) == server.requests == 3
    assert len(node.events("action_retrying")) == 2
    assert node.query("reached") == "0"


def test_concurrent_branches_take_turns_at_one_server(node, serve):
    task = node.add("concurrent { both(1) } and { both(2) }")
    node.seen("action_waiting", task, count=2)
    server = serve("both")
    node.status(lambda status: status.tasks and "our other goal" in status.tasks[0].detail)
    server.goal(1).end()
    server.goal(2).end()
    node.finishes(task)
    assert [*map(target, server.goals)] == [1, 2]


def test_the_next_task_waits_until_the_server_has_stopped(node, serve):
    server = serve("slow_stop")
    task = node.add("slow_stop(1)")
    goal = server.goal()
    urgent = node.add("slow_stop(2)", priority=1)
    goal.wait_for_cancel()
    node.status(lambda status: "waits for slow_stop(1) to stop" in status.tasks[0].detail)
    assert server.requests == 1
    goal.end("canceled")
    server.goal(2).end()
    server.goal(3).end()
    node.finishes(task)
    node.finishes(urgent)
    assert [*map(target, server.goals)] == [1, 2, 1]


def test_a_success_after_the_cancel_is_applied_and_not_repeated(node, serve):
    server = serve("too_late")
    task = node.add("too_late(7)")
    goal = server.goal()
    node.add("beep", priority=1)
    goal.wait_for_cancel()
    goal.end()
    node.finishes(task)
    assert (node.query("reached"), server.requests) == ("7", 1)


def test_a_refused_cancel_is_reported_and_the_result_awaited(node, serve):
    server = serve("refusal")
    server.refusing_cancels = True
    task = node.add("refusal(7)")
    goal = server.goal()
    urgent = node.add("beep", priority=1)
    assert "refuses to cancel" in node.seen("action_waiting", task).detail
    assert not node.events("action_started", urgent)
    goal.end()
    node.finishes(urgent)
    node.finishes(task)
    assert node.query("reached") == "7"


def test_a_goal_that_does_not_stop_is_given_up_but_never_overlapped(node, serve):
    server = serve("stubborn")
    task = node.add("stubborn(1)")
    goal = server.goal()
    urgent = node.add("stubborn(2)", priority=1)
    assert "did not stop it within 1 s" in node.failure_of(task)
    node.status(lambda status: "our earlier goal at /stubborn to stop" in status.tasks[0].detail)
    goal.end()
    server.goal(2).end()
    node.finishes(urgent)
    note = node.status(lambda status: status.notes).notes[0]
    assert "stubborn(1) succeeded after it was given up" in note
    assert node.trigger("resume").success
    node.status(lambda status: not status.notes)


def test_a_lost_cancel_request_is_repeated(node, serve_lossily):
    server, network = serve_lossily("deaf_cancel")
    network.lost_requests["cancel_goal"] = 1
    task = node.add("deaf_cancel(1)")
    goal = server.goal()
    node.remove(task)
    goal.stop_when_asked()
    assert node.end_of(task).kind == "task_removed"


def test_a_goal_that_someone_else_cancels_is_no_success(node, serve):
    server = serve("foreign_cancel")
    task = node.add("foreign_cancel(1); beep")
    goal = server.goal()
    cancel_all = NavigateToPose.Impl.CancelGoalService
    node.client.call(cancel_all, "foreign_cancel/_action/cancel_goal")
    goal.stop_when_asked()
    assert "cancelled: by someone else" in node.failure_of(task)
    assert node.query("reached") == "0"
    assert [each.action for each in node.events("action_started", task)] == ["foreign_cancel(1)"]


def test_no_reply_is_dropped_and_the_node_keeps_answering_under_load(node, serve):
    server = serve("burst")
    replies = [node.send(AddTask, "add_task", program=f"burst({n})") for n in range(1, 41)]
    for number in range(1, 41):
        goal = server.goal(number)
        assert node.query("reached") == str(number - 1)
        goal.end()
        node.finishes(node.client.result_of(replies[number - 1]).id)
    assert server.requests == 40


def test_a_goal_whose_reply_is_lost_is_cancelled_before_the_retry(node, serve_lossily):
    server, network = serve_lossily("lost_reply")
    network.lost_replies["send_goal"] = 1
    task = node.add("lost_reply(1)")
    server.goal().stop_when_asked()
    server.goal(2).end()
    node.finishes(task)


def test_a_goal_whose_reply_is_lost_is_not_repeated_if_it_succeeded(node, serve_lossily):
    server, network = serve_lossily("quick_success")
    network.lost_replies["send_goal"] = 1
    task = node.add("quick_success(5)")
    server.goal().end()
    node.finishes(task)
    assert (node.query("reached"), server.requests) == ("5", 1)


def test_a_goal_that_never_arrives_is_sent_again(node, serve_lossily):
    server, network = serve_lossily("lost_goal")
    network.lost_requests["send_goal"] = 1
    task = node.add("lost_goal(1)")
    server.goal().end()
    node.finishes(task)


def test_a_goal_that_is_accepted_after_it_was_given_up_is_cancelled(node, serve):
    server = serve("late_acceptance")
    server.gate = Future()
    task = node.add("late_acceptance(1)")
    node.client.wait_until(lambda: server.requests)
    node.remove(task)
    assert node.end_of(task).kind == "task_removed"
    server.open_gate()
    server.goal().stop_when_asked()


def test_a_result_that_is_lost_is_asked_for_again(node, serve_lossily):
    server, network = serve_lossily("lost_result")
    network.lost_replies["get_result"] = 1
    task = node.add("lost_result(1)")
    server.goal().end()
    node.finishes(task)


def test_a_server_that_is_not_active_yet_is_tried_until_it_is(node, serve):
    server = serve("inactive")
    server.rejecting = True
    task = node.add("inactive(1)")
    node.client.wait_until(lambda: server.requests >= 3)
    node.status(lambda status: "the action server /inactive rejects the goal" in str(status.tasks))
    server.rejecting = False
    server.goal().end()
    node.finishes(task)


def test_rejections_are_bounded_and_back_off(node, serve):
    server = serve("never_active")
    server.rejecting = True
    assert "rejected: " in node.failure_of(node.add("never_active(1)"))
    assert 1 <= server.requests <= 7


def test_a_server_that_comes_late_is_waited_for_by_name(node, serve):
    task = node.add("late(1)")
    assert node.seen("action_waiting", task).detail == "waits for the action server /late"
    assert node.diagnosis("late(1): waits for").level == b"\x01"
    serve("late").goal().end()
    node.finishes(task)


def test_a_server_that_never_comes_fails_the_action(node):
    cause = node.failure_of(node.add("absent(1)"))
    assert "waited 0.2 s in vain for the action server /absent" in cause


def test_a_goal_that_takes_too_long_is_cancelled_and_retried(node, serve):
    server = serve("endless")
    task = node.add("endless(1)")
    server.goal(1).stop_when_asked()
    server.goal(2).stop_when_asked()
    assert "timed out: it took more than 0.5 s" in node.failure_of(task)


def test_an_unknown_status_is_lost(node, serve_lossily):
    server, network = serve_lossily("expired")
    network.lost_requests["get_result"] = 1
    task = node.add("expired(1)")
    server.forget(server.goal())
    assert "lost: the action server /expired does not know" in node.failure_of(task)
    assert node.query("reached") == "0"
