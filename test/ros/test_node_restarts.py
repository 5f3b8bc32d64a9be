"""Latched orders across restarts, lifecycle managers, and more than one /clock."""

import pytest
from golog_executive.action import Skill
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from node_client import NodeClient, Phoenix, node_command
from puppet_server import PuppetServer
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, Int32

from golog_executive.ros.graph.endpoints import quality
from golog_executive.ros.graph.messages import time_message

DOMAIN = """\
fluent sum = 0
fluent latest = 0
fluent twos = 0
fluent stops = 0
durative work
proc deliver(id: int) { sum := sum + id }
event order(id: int) { adds deliver(id) }
event stop { stops := stops + 1 }
whenever latest = 2 { twos := twos + 1 }
"""
BINDINGS = """\
actions:
  work: {action: work, type: golog_executive/action/Skill}
topics:
  orders:
    type: std_msgs/msg/Int32
    latched: true
    fluents: {latest: data}
    events: {order: {arguments: [data]}}
  stop: {type: std_msgs/msg/Bool, latched: true, events: {stop: {when: data}}}
"""


@pytest.fixture
def orders(client, tmp_path, monkeypatch):
    """A dispatcher that has given three orders and a stop before the node starts."""
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros"))
    client.create_publisher(Bool, "stop", quality(1, latched=True)).publish(Bool(data=True))
    topic = client.create_publisher(Int32, "orders", quality(10, latched=True))
    for number in (1, 2, 4):
        topic.publish(Int32(data=number))
    return topic


def test_with_a_journal_each_latched_order_is_done_once(golog, client, tmp_path, orders):
    command = node_command(
        tmp_path, DOMAIN, BINDINGS, journal=tmp_path / "journal", resume_on_start="true"
    )
    life = Phoenix(golog, client, command)
    node = life.start()
    node.believes("sum = 7 and stops = 1")
    node.finishes(node.add("test true"))
    life.kill()
    orders.publish(Int32(data=8))
    node = life.start()
    node.believes("latest = 8 and sum >= 15")
    node.seen("event_refused", count=2)
    assert [node.query(each) for each in ("sum", "twos", "stops")] == ["15", "1", "1"]


def test_without_a_journal_a_state_is_learnt_again_and_no_order(golog, client, tmp_path, orders):
    command = node_command(tmp_path, DOMAIN, BINDINGS)
    process = golog(*command)
    NodeClient(client).believes("sum = 7 and stops = 1")
    assert process.stop() == 0
    orders.publish(Int32(data=8))
    golog(*command).wait_for_output("order(1) is from before the restart")
    node = NodeClient(client)
    node.believes("latest = 8 and sum >= 8 and stops = 1")
    assert (node.query("sum"), node.query("twos")) == ("8", "0")

    for transition in ("deactivate", "cleanup", "configure", "activate"):
        assert node.transition(transition)
    node = NodeClient(client)
    node.believes("latest = 8 and stops = 1")
    assert node.query("sum") == "0"


def test_a_latched_condition_that_stays_true_is_one_order(golog, client, tmp_path):
    bindings = "topics: {go: {type: std_msgs/msg/Int32, latched: true, events: {go: %s}}}"
    domain = "fluent n = 0\nproc count { n := n + 1 }\nevent go { adds count }"
    command = node_command(
        tmp_path, domain, bindings % "{when: 6 / data > 0}", journal=tmp_path / "journal"
    )
    life = Phoenix(golog, client, command)
    node = life.start()
    topic = client.create_publisher(Int32, "go", quality(2, latched=True))
    topic.publish(Int32(data=1))
    node.believes("n = 1")
    # The last cannot be read, and its refusal shows that the one before it has been.
    for number in (2, 0):
        topic.publish(Int32(data=number))
    node.seen("event_refused")
    life.kill()
    node = life.start()
    assert "go is from before the restart" in node.seen("event_refused").detail
    assert not node.events("task_added")


def test_without_a_record_old_orders_are_refused(golog, client, tmp_path, orders):
    (tmp_path / "journal.latched").write_text("in the way")
    golog(*node_command(tmp_path, DOMAIN, BINDINGS, journal=tmp_path / "journal"))
    node = NodeClient(client)
    assert "cannot keep the record" in node.seen("note").detail
    node.believes("latest = 4")
    orders.publish(Int32(data=8))
    node.believes("sum = 8")


@pytest.mark.parametrize(
    ("number", "state"),
    [
        (Transition.TRANSITION_DEACTIVATE, "inactive"),
        (Transition.TRANSITION_ACTIVE_SHUTDOWN, "finalized"),
    ],
)
def test_a_transition_is_acknowledged_when_the_robot_stands_still(
    golog, client, tmp_path, orders, number, state
):
    golog(*node_command(tmp_path, DOMAIN, BINDINGS, shutdown_timeout=30))
    robot, node = PuppetServer(client, Skill, "work"), NodeClient(client)
    node.add("work", priority=1)
    goal = robot.goal()
    reply = node.send(ChangeState, "change_state", transition=Transition(id=number))
    goal.wait_for_cancel()
    node.diagnosis("")
    assert (node.state(), reply.done()) == ("active", False)
    goal.end("canceled")
    assert client.result_of(reply).success
    assert node.state() == state


def test_transitions_that_are_requested_at_once_are_made_in_turn(golog, client, tmp_path):
    golog(*node_command(tmp_path, "fluent n = 0", journal=tmp_path / "journal"))
    node = NodeClient(client)
    labels = ["deactivate", "cleanup", "configure", "activate"] * 2
    replies = [
        node.send(ChangeState, "change_state", transition=Transition(label=x)) for x in labels
    ]
    assert all(client.result_of(each).success for each in replies)
    assert node.state() == "active"


def test_two_clocks_do_not_make_time_run_fast(golog, client, tmp_path):
    golog(*node_command(tmp_path, "fluent n = 0", use_sim_time="true"))
    node = NodeClient(client)
    clocks = {lead: client.create_publisher(Clock, "/clock", 1) for lead in (100, 5000)}
    now = [0.0]

    def tick():
        now[0] += 0.02
        lead, topic = list(clocks.items())[round(now[0] / 0.02) % 2]
        topic.publish(Clock(clock=time_message(lead + now[0])))

    client.create_timer(0.005, tick)
    node.diagnosis("/clock has 2 publishers")
    began = now[0]
    node.finishes(node.add("wait 5 s"))
    assert now[0] - began > 4
    stamps = [each.stamp.sec for each in node.trace if each.task_id]
    assert max(stamps) - min(stamps) < 100
