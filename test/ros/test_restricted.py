"""A restricted node, on each of its routes."""

import pytest
from golog_executive.action import RunTask
from golog_executive.msg import TaskRequest
from golog_executive.srv import (
    AddTask,
    Believe,
    RaiseEvent,
    SetPlace,
    SetPriority,
    Settle,
    SteerTask,
)
from node_client import borrowed, node_command, shared_node
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from std_msgs.msg import Empty
from std_srvs.srv import Trigger

DOMAIN = """\
fluent unlocked = false
fluent bumps = 0
fluent spot(name: string): pose or none = none
action unlock { unlocked := true }
action say(room: 1..20)
proc deliver(room: 1..20) { say(room) }
proc crack { unlock }
event bell { adds deliver(1) }
event burglary { adds crack }
event override { unlocked := true }
event bumped { bumps := bumps + 1 }
"""
BINDINGS = """\
place_fluent: spot
topics:
  bell: {type: std_msgs/msg/Empty, events: [bell]}
  burglary: {type: std_msgs/msg/Empty, events: [burglary]}
  bumper: {type: std_msgs/msg/Empty, events: [bumped]}
services:
  override: {type: std_srvs/srv/Trigger, events: [override]}
"""
ALLOWED = {"allowed_procedures": "[deliver]", "allowed_events": "[bell]"}


@pytest.fixture(scope="module")
def restricted(tmp_path_factory):
    with shared_node(tmp_path_factory.mktemp("restricted"), DOMAIN, BINDINGS, **ALLOWED) as node:
        yield node


@pytest.fixture
def node(restricted):
    with borrowed(restricted):
        yield restricted
    assert restricted.query("unlocked") == "false"


def result_of(node, **fields):
    handle = node.client.send_goal(RunTask, "golog_executive/run_task", RunTask.Goal(**fields))
    return node.client.result_of(handle.get_result_async()).result


@pytest.mark.parametrize("program", ["unlocked := true", "unlock", "crack", "deliver(2); unlock"])
def test_other_tasks_are_refused_as_a_call_and_as_a_goal(node, program):
    reply, result = (
        node.call(AddTask, "add_task", program=program),
        result_of(node, program=program),
    )
    assert (reply.accepted, result.outcome) == (False, "refused")
    assert reply.message == result.message == "restricted: a task has to be one call of deliver"


def test_the_topic_refuses_them_too_and_all_three_take_an_allowed_call(node):
    node.client.publish("golog_executive/add_task", TaskRequest(program="unlock"))
    assert "restricted" in node.seen("event_refused").detail
    node.client.publish("golog_executive/add_task", TaskRequest(program="deliver(3)"))
    node.seen("action_succeeded", action="say(3)")
    node.finishes(node.add("deliver(4)", request_id="four"))
    assert result_of(node, request_id="four").outcome == "finished"
    assert result_of(node, program="deliver(5)").outcome == "finished"
    assert "21" in node.call(AddTask, "add_task", program="deliver(21)").message


def test_only_allowed_events_come_from_clients_and_sensors_go_on(node):
    for event in ("override", "burglary", "bumped"):
        assert "not an allowed event" in node.call(RaiseEvent, "event", event=event).message
    node.client.publish("burglary", Empty())
    assert "`burglary` is not an allowed event" in node.seen("event_refused").detail
    assert "not an allowed event" in node.client.call(Trigger, "override").message
    node.client.publish("bumper", Empty())
    node.believes("bumps = 1")
    node.event("bell")
    node.client.publish("bell", Empty())
    node.seen("action_succeeded", action="say(1)", count=2)
    warnings = [line for line in node.process.output.splitlines() if "cannot raise" in line]
    assert [line.split("`")[1] for line in warnings] == ["burglary", "override"]


def test_the_operators_commands_are_off_but_a_pause_is_not(node):
    node.finishes(task := node.add("deliver(1)"))
    replies = [
        node.call(Believe, "believe", assignments="unlocked := true"),
        node.call(SetPriority, "set_priority", id=task),
        node.call(Settle, "settle", id=task, outcome="failed"),
        node.call(SetPlace, "set_place", name="safe"),
        node.trigger("reload"),
        *(node.call(SteerTask, f"{v}_task", id=task) for v in ("suspend", "continue", "restart")),
    ]
    for reply in replies:
        assert reply.message.startswith("restricted: the operator's commands are turned off")
    assert node.trigger("pause").success
    assert node.trigger("resume").success


def test_configuring_it_again_does_not_lift_the_restrictions(node):
    assert node.transition("deactivate")
    assert node.transition("cleanup")
    for name, value in (("allowed_procedures", ["crack"]), ("domain", "other.golog")):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        (result,) = node.call(SetParameters, "set_parameters", parameters=parameters).results
        assert (result.successful, "restricted" in result.reason) == (False, True)
    assert node.transition("configure")
    assert node.transition("activate")
    node._services.clear()
    assert not node.call(AddTask, "add_task", program="crack").accepted


@pytest.mark.parametrize(
    ("value", "cause"), [("[delivr]", "did you mean `deliver`"), ("[1]", "a list of names")]
)
def test_a_wrong_setting_keeps_the_node_from_starting(golog, tmp_path, value, cause):
    node = golog(*node_command(tmp_path, DOMAIN, allowed_procedures=value))
    assert node.wait(60) == 2
    assert cause in node.output
