"""Peers that send too much, too fast, or with any QoS: all is served, or refused aloud."""

import signal
import subprocess
from array import array
from contextlib import closing, contextmanager
from itertools import count

import pytest
from golog_executive.action import RunTask, Skill
from golog_executive.msg import TaskRequest
from golog_executive.srv import Query
from nav_msgs.msg import OccupancyGrid
from node_client import NodeClient, borrowed, node_command, shared_node
from puppet_server import PuppetServer
from rclpy.action import ActionClient
from rclpy.qos import QoSProfile
from rclpy.serialization import serialize_message
from ros_harness import GOLOG, Client
from std_msgs.msg import Empty, Int32, String, UInt32

from golog_executive.ros.graph.endpoints import quality

DOMAIN = """\
fluent n = 0
fluent last = 0
fluent disorder = 0
fluent level = 0
fluent plain = 0
fluent cells = 0
fluent rings = 0
fluent x(i: int) = 0
action tick
durative scan
durative detect(count: int)
event ping { n := n + 1 }
event number(k: int) { n := n + 1; last := k; if k < last { disorder := disorder + 1 } }
event high { n := n + 1 }
event blocked
event bell { rings := rings + 1 }
define weight = sum i: 1..60000 of (i + plain) mod 7
"""
# Each `max` goes through the whole map, which a fast machine does in 0.04 ms for each megabyte.
SLOW = " + ".join(["max(data)"] * 40) + " > 9000"
BINDINGS = f"""\
actions:
  scan: {{action: scan, type: golog_executive/action/Skill, feedback: {{events: [ping]}}}}
  detect: {{python: "glue.py:detect"}}
topics:
  bell: {{type: std_msgs/msg/Empty, events: [bell]}}
  ping: {{type: std_msgs/msg/Empty, events: [ping]}}
  bulk: {{type: std_msgs/msg/String, events: [ping]}}
  mixed: {{type: std_msgs/msg/Int32, events: {{number: {{arguments: [data]}}}}}}
  kept: {{type: std_msgs/msg/Int32, latched: true, events: {{number: {{arguments: [data]}}}}}}
  level: {{type: std_msgs/Int32, fluents: {{level: data}}, events: {{high: {{when: data < 0}}}}}}
  plain: {{type: std_msgs/msg/Int32, fluents: {{plain: data}}}}
  costmap:
    type: nav_msgs/msg/OccupancyGrid
    fluents: {{cells: count(data)}}
    events: {{blocked: {{when: {SLOW}}}}}
internal: [tick]
plugins: ["glue.py:set_up"]
"""
GLUE = """\
plugins = []
set_up = plugins.append

def detect(call):
    for i in range(1, call.arguments[0] + 1):
        plugins[0].sense("last", i)
"""


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    (folder / "glue.py").write_text(GLUE)
    with shared_node(folder, DOMAIN, BINDINGS, journal=folder / "journal") as node:
        yield node


@pytest.fixture
def node(shared, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(shared.client.context.get_domain_id()))
    with borrowed(shared):
        shared.finishes(shared.add("n := 0; last := 0; disorder := 0; rings := 0"))
        yield shared


def publisher(node, kind, name, subscriptions=1, **options):
    made = node.client.create_publisher(kind, name, quality(5000, **options))
    node.client.wait_until(lambda: made.get_subscription_count() >= subscriptions, name)
    return made


def warm_up(node, topic, message, fluent):
    """The node may match a publisher later than the publisher matches it."""
    node.client.wait_until(lambda: topic.publish(message) or node.query(fluent) != "0")


@contextmanager
def frozen(process):
    process.popen.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.popen.send_signal(signal.SIGCONT)


def counts(node):
    return {each.key: each.value for each in node.diagnosis("").values}


def test_a_burst_of_service_calls_is_served_whole(node):
    service = node.client.create_client(
        Query, "golog_executive/query", qos_profile=QoSProfile(depth=5000)
    )
    node.client.wait_until(service.service_is_ready)
    replies = [service.call_async(Query.Request(expression="n")) for _ in range(1200)]
    node.client.wait_until(replies[-1].done, timeout=90)
    assert all(each.done() and each.result().success for each in replies)
    node.client.destroy_client(service)


def test_a_burst_of_goals_is_served_whole(node):
    deep = QoSProfile(depth=1000)
    action = ActionClient(
        node.client,
        RunTask,
        "golog_executive/run_task",
        goal_service_qos_profile=deep,
        result_service_qos_profile=deep,
    )
    node.client.wait_until(action.server_is_ready)
    goal = RunTask.Goal(program="test rings > 0; n := n + 1")
    replies = [action.send_goal_async(goal) for _ in range(60)]
    results = [node.client.result_of(each).get_result_async() for each in replies]
    node.event("bell")
    assert {node.client.result_of(each).result.outcome for each in results} == {"finished"}
    assert node.query("n") == "60"
    action.destroy()


def test_all_feedback_is_believed_before_the_task_goes_on(node):
    server = PuppetServer(node.client, Skill, "scan")
    node.client.wait_until(lambda: node.client.count_subscribers("scan/_action/feedback"))
    task = node.add("scan; last := n")
    goal = server.goal()
    for _ in range(40):
        goal.handle.publish_feedback(Skill.Feedback())
    goal.end()
    node.finishes(task)
    assert node.query("last") == "40"
    server.close()


def test_what_a_function_senses_is_believed_before_its_task_goes_on(golog, client, tmp_path):
    (tmp_path / "glue.py").write_text(GLUE)
    arguments = node_command(tmp_path, DOMAIN, BINDINGS, max_backlog=50)
    golog(*arguments, env={"ROS_HOME": str(tmp_path)})
    node = NodeClient(client)
    node.finishes(node.add("detect(500); n := last"))
    assert node.query("n") == "500"
    assert not node.events("event_refused")


def test_a_removal_does_not_overtake_the_request_for_its_task(node):
    requests = publisher(node, TaskRequest, "golog_executive/add_task")
    removals = publisher(node, UInt32, "golog_executive/remove_task")
    first = node.add("n := 0") + 1
    for number in range(100):
        requests.publish(TaskRequest(program=f"test n = {-1 - number}"))
    for number in reversed(range(100)):
        removals.publish(UInt32(data=first + number))
    node.seen("task_removed", count=100)
    assert not node.events("event_refused")


def test_a_threshold_that_is_crossed_for_one_message_in_a_burst_raises_its_event(node):
    topic = publisher(node, Int32, "level")
    warm_up(node, topic, Int32(data=1), "level")
    for value in range(1, 2001):
        topic.publish(Int32(data=-1 if value % 500 == 250 else value))
    node.believes("level = 2000")
    assert node.query("n") == "4"


def test_of_plain_readings_the_last_is_believed_and_none_is_refused(node):
    topic = publisher(node, Int32, "plain")
    warm_up(node, topic, Int32(data=1), "plain")
    with frozen(node.process):
        for value in range(1, 2001):
            topic.publish(Int32(data=value))
    node.believes("plain = 2000")
    assert not node.events("event_refused")


def test_a_sleeper_sees_a_reading_that_is_there_for_one_message(node):
    topic = publisher(node, Int32, "plain")
    task = node.add("sleep until plain = -7")
    node.seen("task_sleeping", task)
    for value in range(1, 2001):
        topic.publish(Int32(data=-7 if value == 1000 else value))
    node.finishes(task)


def test_a_slow_condition_is_named_and_holds_up_nothing_else(node):
    grid = node.client.create_publisher(OccupancyGrid, "costmap", 2)
    bell = publisher(node, Empty, "bell")
    raw = serialize_message(OccupancyGrid(data=array("b", bytes(2_000_000))))
    stream = node.client.create_timer(0.003, lambda: grid.publish(raw))
    try:
        complaint = node.diagnosis("is too slow for the topic /costmap").message
        warm_up(node, bell, Empty(), "rings")
    finally:
        node.client.destroy_timer(stream)
    assert "max(data) + max(data)" in complaint
    assert "count(data)" not in complaint
    node.process.wait_for_output("is too slow for the topic /costmap")
    grid.publish(OccupancyGrid(data=array("b", bytes(3))))
    node.believes("cells = 3")


@pytest.mark.parametrize("wait", ["test", "sleep until"])
def test_a_slow_condition_of_a_task_is_named_and_the_readings_stay_fresh(node, wait):
    topic, values = publisher(node, Int32, "plain"), count(1)
    task = node.add(f"plain := 0; {wait} weight < 0 or plain = -1")
    stream = node.client.create_timer(0.002, lambda: topic.publish(Int32(data=next(values))))
    try:
        complaint = node.diagnosis(f"task {task}'s wait for ").message
    finally:
        node.client.destroy_timer(stream)
    assert "weight < 0 or plain = -1 is too slow for the topic /plain" in complaint
    topic.publish(Int32(data=-1))
    node.finishes(task)


def test_a_slow_trigger_is_named_and_not_the_binding(golog, client, tmp_path):
    domain = "fluent n = 0\nwhenever (sum i: 1..60000 of i + n) < 0 { n := 0 }"
    bindings = "topics: {n: {type: std_msgs/msg/Int32, fluents: {n: data}}}"
    golog(*node_command(tmp_path, domain, bindings))
    topic, values = client.create_publisher(Int32, "n", 10), count(1)
    node = NodeClient(client)
    client.create_timer(0.002, lambda: topic.publish(Int32(data=next(values))))
    assert "robot.golog:2" in node.diagnosis("is too slow for the topic /n").message


def test_a_publisher_of_another_type_is_named(node):
    with closing(Client("stranger")) as stranger:
        stranger.create_publisher(String, "bell", 1)
        message = node.diagnosis("is not heard").message
    assert "std_msgs/msg/String on /bell is not heard: the node listens for std_msgs/msg/Empty" in (
        message
    )


def test_waiting_for_a_task_ends_though_its_trace_is_gone(node):
    node.failure_of(node.add('fail "jammed"', request_id="old"))
    node.finishes(node.add("for i: 1..550 { tick }"))
    command = (*GOLOG, "task", "add", "tick", "--request-id", "old", "--wait")
    ended = subprocess.run(command, capture_output=True, text=True, timeout=30, check=False)
    assert (ended.returncode, ended.stderr) == (1, "")
    assert "jammed" in ended.stdout


@pytest.mark.parametrize(
    ("name", "qualities"),
    [
        ("mixed", [{}, {"reliable": False}]),
        ("kept", [{"latched": True}, {}, {"reliable": False}]),
    ],
)
def test_publishers_of_mixed_quality_are_each_heard_once(node, name, qualities):
    topics = [publisher(node, Int32, name, **each) for each in qualities]
    node.client.wait_until(lambda: topics[0].get_subscription_count() == len(topics))
    for number, topic in enumerate(topics, 1):
        warm_up(node, topic, Int32(data=number), f"if last = {number} then 1 else 0")
    topics[-1].publish(Int32(data=9))
    node.believes("last = 9")
    node.finishes(node.add("n := 0; disorder := 0"))
    for number, topic in enumerate(topics, 1):
        topic.publish(Int32(data=10 * number))
        node.believes(f"last = {10 * number}")
    with frozen(node.process):
        for number in range(100, 300):
            topics[0].publish(Int32(data=number))
    node.believes("last = 299")
    assert (node.query("n"), node.query("disorder")) == (str(200 + len(topics)), "0")


def test_a_full_queue_refuses_only_its_own_source_and_counts(golog, client, tmp_path):
    (tmp_path / "glue.py").write_text(GLUE)
    arguments = node_command(tmp_path, DOMAIN, BINDINGS, max_backlog=5)
    process = golog(*arguments, env={"ROS_HOME": str(tmp_path)})
    node = NodeClient(client)
    ping, bell = publisher(node, Empty, "ping"), publisher(node, Empty, "bell")
    level = publisher(node, Int32, "level")
    with frozen(process):
        for value in range(1, 301):
            ping.publish(Empty())
            level.publish(Int32(data=value))
        bell.publish(Empty())
    node.believes("rings = 1 and level = 300")

    def all_are_accounted_for():
        refused = counts(node).get("the topic /ping", "0 ").split()[0]
        return int(refused) + int(node.query("n")) == 300

    client.wait_until(all_are_accounted_for)
    assert any("an event may be missed" in each.detail for each in node.events("event_refused"))


def test_what_a_shallow_publisher_loses_is_counted(node):
    topic = node.client.create_publisher(String, "bulk", 1)
    warm_up(node, topic, String(), "n")
    node.diagnosis("")
    before = int(node.query("n"))
    with frozen(node.process):
        # More than the node's socket holds.
        for _ in range(400):
            topic.publish(String(data="x" * 50_000))

    def all_are_accounted_for():
        refused = counts(node).get("the topic /bulk", "0 ").split()[0]
        return int(refused) + int(node.query("n")) == before + 400

    node.client.wait_until(all_are_accounted_for)
    assert "lost on the way" in node.seen("event_refused").detail
