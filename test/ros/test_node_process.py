"""How the node starts and ends, and how it lives beside others."""

import signal
import sys
from pathlib import Path

import pytest
from golog_executive.action import RunTask, Skill
from nav2_msgs.action import NavigateToPose
from node_client import CUP_AND_DOOR, NodeClient, node_command, options
from puppet_server import PuppetServer
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from ros_harness import nav2_environment
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Empty

from golog_executive.ros.graph.messages import time_message

DOMAIN = "fluent n = 0\ndurative work\ndurative weld { uninterruptible }\n"
BINDINGS = """\
actions:
  work: {action: work, type: golog_executive/action/Skill}
  weld: {action: work, type: golog_executive/action/Skill}
"""


def exit_status(client, process):
    """Keeps the test's servers answering meanwhile."""
    client.wait_until(lambda: not process.running, "the end of the node")
    assert "Traceback" not in process.output
    return process.wait()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_a_signal_stops_the_robot_before_the_node_ends(golog, client, tmp_path, number):
    process = golog(*node_command(tmp_path, DOMAIN, BINDINGS, shutdown_timeout=30))
    robot, node = PuppetServer(client, Skill, "work"), NodeClient(client)
    handle = client.send_goal(RunTask, "golog_executive/run_task", RunTask.Goal(program="work"))
    result = handle.get_result_async()
    goal = robot.goal()
    process.popen.send_signal(number)
    goal.wait_for_cancel()
    process.popen.send_signal(number)
    assert node.query("n") == "0"
    goal.end("canceled")
    assert exit_status(client, process) == 0
    assert node.seen("action_cancelled").action == "work"
    assert client.result_of(result).result.outcome == "stopped"
    assert robot.requests == 1


def test_the_end_is_bounded_and_cancels_even_the_uninterruptible(golog, client, tmp_path):
    process = golog(*node_command(tmp_path, DOMAIN, BINDINGS, shutdown_timeout=0.2))
    robot = PuppetServer(client, Skill, "work")
    NodeClient(client).add("weld")
    goal = robot.goal()
    process.popen.send_signal(signal.SIGINT)
    goal.wait_for_cancel()
    assert exit_status(client, process) == 0
    assert "weld did not stop in time; the robot may still be moving" in process.output


@pytest.mark.parametrize(
    ("bindings", "parameters", "cause"),
    [
        (None, {}, "`work` has no binding; set the parameter `bindings`"),
        (BINDINGS.replace("Skill}", "Skil}"), {}, "robot.yaml:2: actions.work.type: "),
        (BINDINGS, {"resume_on_start": "soon"}, "`resume_on_start` must be true or false"),
        (BINDINGS, {"journal": "robot.yaml"}, "robot.yaml: "),
    ],
    ids=["unbound", "type", "parameter", "journal"],
)
def test_a_bad_set_up_ends_with_a_message(golog, tmp_path, bindings, parameters, cause):
    process = golog(*node_command(tmp_path, DOMAIN, bindings, **parameters), cwd=tmp_path)
    assert process.wait() == 2
    assert cause in process.output
    assert "Traceback" not in process.output


def test_a_lifecycle_manager_can_configure_it_more_than_once(golog, client, tmp_path):
    process = golog("node", "--ros-args", *options(autostart="false"))
    node = NodeClient(client, configured=False)
    assert node.state() == "unconfigured"
    assert not node.transition("configure")
    assert node.diagnosis("`domain` is not set").level == b"\x02"
    for number in (1, 2):
        domain = tmp_path / f"{number}.golog"
        domain.write_text(f"fluent n = {number}")
        parameter = Parameter("domain", value=str(domain)).to_parameter_msg()
        (result,) = node.call(SetParameters, "set_parameters", parameters=[parameter]).results
        assert result.successful
        assert node.transition("configure")
        node = NodeClient(client)
        node.add("n := 10 * n")
        assert (node.state(), node.query("n")) == ("inactive", str(number))
        assert node.transition("activate")
        node.believes(f"n = {10 * number}")
        assert node.transition("deactivate")
        assert node.transition("cleanup")
    assert node.transition("shutdown")
    assert node.state() == "finalized"
    assert process.stop() == 0


def test_simulated_time_drives_waits_and_its_silence_is_reported(golog, client, tmp_path):
    process = golog(*node_command(tmp_path, "fluent n = 0", use_sim_time="true"))
    node = NodeClient(client)
    task = node.add("wait 100 s")
    node.diagnosis("/clock is silent")
    assert "/clock is silent" in process.output

    def set_time(seconds):
        def is_known():
            client.publish("/clock", Clock(clock=time_message(seconds)))
            probe = node.add("n := 1", priority=1)
            return node.end_of(probe).stamp.sec == seconds

        client.wait_until(is_known, f"the time {seconds}")

    # Neither the first message nor a reset of the simulator counts as time that has passed.
    for seconds in (5000, 5060, 1, 31):
        set_time(seconds)
    assert not node.events("task_finished", task)
    set_time(42)
    node.finishes(task)


def test_two_robots_in_two_namespaces_do_not_disturb_each_other(golog, client, tmp_path):
    golog(*CUP_AND_DOOR, "-r", "__ns:=/a", cwd=tmp_path)
    golog(*CUP_AND_DOOR, "-r", "__ns:=/b", "-r", "navigate_to_pose:=base/go", cwd=tmp_path)
    a, b = (NodeClient(client, f"/{name}/golog_executive") for name in "ab")
    robot_a = PuppetServer(client, NavigateToPose, "/a/navigate_to_pose")
    a.add("drive_to(table)")
    task = b.add("drive_to(kitchen)")
    assert b.seen("action_waiting").detail == "waits for the action server /b/base/go"
    robot_b = PuppetServer(client, NavigateToPose, "/b/base/go")
    pose = robot_b.goal().request.pose
    assert (pose.header.frame_id, pose.header.stamp.sec, pose.pose.position.x) == ("map", 0, 8.9)

    goal = robot_a.goal()
    client.publish("/a/doorbell", Empty())
    goal.stop_when_asked()
    robot_b.goal().end()
    b.finishes(task)
    assert (robot_b.requests, robot_b.cancel_requests, b.events("exogenous")) == (1, 0, [])
    robot_a.goal(2).end("abort")


@pytest.mark.timeout(600)  # The first run compiles the types.
@pytest.mark.parametrize("distro", ["humble", "jazzy", "kilted"])
def test_navigate_to_pose_works_with_each_result_type(start, golog, client, distro):
    environment = nav2_environment(distro)
    server = start(sys.executable, Path(__file__).with_name("navigate_server.py"), env=environment)
    golog(*CUP_AND_DOOR, env=environment)
    node = NodeClient(client)
    node.finishes(node.add("drive_to(door)"))
    assert "goal x=0.7" in server.output


def test_an_idle_node_has_no_tick(golog, client, tmp_path):
    process = golog(*node_command(tmp_path, DOMAIN, BINDINGS))
    node = NodeClient(client)
    node.add("test n < 0")

    def sleeps():
        status = Path(f"/proc/{process.popen.pid}/status").read_text()
        return int(status.partition("\nvoluntary_ctxt_switches:")[2].split()[0])

    # It wakes to publish /diagnostics. A tick of 10 Hz would wake it 20 times between these.
    node.diagnosis("no server")
    before = sleeps()
    node.diagnosis("no server")
    node.diagnosis("no server")
    assert sleeps() - before < 15


def test_messages_beyond_the_backlog_are_refused_aloud(golog, client, tmp_path):
    domain = "fluent n = 0\nevent ping { n := n + 1 }"
    bindings = "topics: {ping: {type: std_msgs/msg/Empty, events: [ping]}}"
    process = golog(*node_command(tmp_path, domain, bindings, max_backlog=10))
    node = NodeClient(client)
    client.wait_until(lambda: client.publish("ping", Empty()) or node.query("n") != "0")
    process.popen.send_signal(signal.SIGSTOP)
    for _ in range(90):
        client.publish("ping", Empty())
    process.popen.send_signal(signal.SIGCONT)
    refusal = node.seen("event_refused").detail
    assert refusal == "the topic /ping: the backlog is at its limit of 10 events"
    node.believes("n > 10")
