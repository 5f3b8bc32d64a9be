"""The shipped configurations for real robots, against servers with those robots' interfaces."""

import os
import sys
from pathlib import Path

import control_msgs.action
import pytest
from nav2_msgs.action import NavigateToPose
from node_client import NodeClient
from puppet_server import PuppetServer
from std_msgs.msg import Bool

from golog_executive.interfaces.building import built_prefix
from golog_executive.interfaces.definitions import InterfacePackage
from golog_executive.interfaces.loading import search_paths
from golog_executive.resources import shared_file

# The fields that Robotino's driver reads and writes.
ROBOTINO_TYPES = InterfacePackage(
    "rto_msgs",
    {
        "msg/GripperState.msg": "std_msgs/Header header\nbool state\n",
        "srv/SetGripperState.srv": "bool state\n---\n",
    },
)


def node_command(name):
    return "node", "--ros-args", "--params-file", shared_file(f"config/{name}.yaml")


@pytest.mark.parametrize(
    ("name", "action", "positions"),
    [
        ("gripper_command", "GripperCommand", lambda command: [command.position]),
        ("parallel_gripper", "ParallelGripperCommand", lambda command: [*command.position]),
    ],
)
def test_a_stalled_gripper_holds_something_and_a_closed_one_has_missed(
    golog, client, name, action, positions
):
    if (action := getattr(control_msgs.action, action, None)) is None:
        pytest.skip("the installed control_msgs is too old")
    golog(*node_command(name))
    gripper = PuppetServer(client, action, "gripper_controller/gripper_cmd")
    node = NodeClient(client)

    task = node.add("grip")
    gripper.goal(1).end(reached_goal=True)
    assert "`stalled` does not hold: stalled is false" in node.failure_of(task)
    assert node.query("holding") == "false"

    for number, how in ((2, "succeed"), (4, "abort")):
        task = node.add("grip; test holding; release")
        gripper.goal(number).end(how, stalled=True)
        gripper.goal(number + 1).end(reached_goal=True)
        node.finishes(task)
    sent = [positions(goal.request.command) for goal in gripper.goals]
    assert sent == [[0], [0], [0.08], [0], [0.08]]


@pytest.fixture
def robotino(start, golog):
    def start_both(*state):
        environment = search_paths([built_prefix(ROBOTINO_TYPES)], os.environ)
        program = Path(__file__).with_name("robotino_gripper.py")
        driver = start(sys.executable, program, *state, env=environment)
        golog(*node_command("robotino"), env=environment)
        return driver

    return start_both


@pytest.mark.timeout(600)  # The first run compiles the types.
def test_robotinos_gripper_may_be_there_already_but_not_stuck(robotino, client):
    robotino("open", "jammed")
    node = NodeClient(client)
    node.finishes(node.add("release; test gripper_open = true; grip; grip"))
    assert "the gripper has not moved" in node.failure_of(node.add("release"))


@pytest.mark.timeout(600)
def test_robotino_carries_something_and_stops_at_a_bump(robotino, client):
    driver = robotino("closed")
    base, node = PuppetServer(client, NavigateToPose, "navigate_to_pose"), NodeClient(client)

    task = node.add("carry(shelf, bench)")
    base.goal(1).end()
    goal = base.goal(2)
    client.publish("bumper", Bool(data=True))
    goal.stop_when_asked()
    client.publish("bumper", Bool(data=False))
    base.goal(3).end()
    node.finishes(task)
    assert [goal.request.pose.pose.position.x for goal in base.goals] == [2, 0.5, 0.5]
    assert driver.output.split() == ["open", "close", "open"]
