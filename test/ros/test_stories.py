"""The larger examples over ROS. Each demo checks its end against the simulator's ground truth."""

import json

import pytest
from node_client import NodeClient
from sim_client import SimClient
from std_msgs.msg import Bool, String

from golog_executive.resources import shared_file

MILESTONES = {
    "butler": [
        "! whenever idle and not charged",
        "sleeps",
        "wakes",
        "drop_off(tea) succeeded",
        "has missed its deadline",
        "! every 5 min",
        "confirms: the robot has talked while it drove",
        "confirms: it has charged at its dock",
    ],
    "cup_and_door_plain": [
        "! doorbell",
        "drive_to(kitchen) cancelled",
        "put_down starts [postpone]",
        "open_door succeeded",
        "grasp starts [keep]",
        "confirms: all 3 cups are in the dishwasher",
    ],
    "mail": [
        "order_shipment(reception,studio,5)",
        "drive_to(archive) failed: the way is blocked by crates",
        "cancel_order(3)",
        "drop_off(0)",
        "decline_order(4)",
        "confirms: the shipment for the archive is back in the lab",
    ],
    "maintenance": [
        "ASKS: Please release the emergency stop.",
        "calibrate_arm succeeded",
        "grasp starts",
        "drive_to_dock starts [maintenance]",
        "charge starts [maintenance]",
        "open_door succeeded",
        "confirms: all 3 cups are in the dishwasher",
    ],
    "recovery": [
        "has postponed hand_used",
        "recovers by drive_to",
        "detect_cup succeeded",
        "recovers by drive_to",
        "has kept hand_used",
        "confirms: all 3 cups are in the dishwasher",
    ],
}


@pytest.mark.parametrize("story", MILESTONES)
def test_the_demo_plays_its_story(golog, story):
    demo = golog("demo", story, "--speed", 15)
    assert demo.wait(110) == 0
    rest = demo.output
    for milestone in MILESTONES[story]:
        assert milestone in rest
        rest = rest.partition(milestone)[2]


@pytest.fixture
def robot(golog, client):
    def start_both(world, example):
        sim = golog("sim", "--world", world, "--speed", 40)
        node = golog("node", "--ros-args", "--params-file", shared_file(f"config/{example}.yaml"))
        sim.wait_for_output("The robot is ready")
        node.wait_for_output("The executive is ready")
        return NodeClient(client), SimClient(client, world)

    return start_both


def test_a_person_is_asked_for_help_and_the_task_goes_on_once_it_is_given(robot, client):
    node, _ = robot("maintenance", "cup_and_battery")
    requests = client.record(String, "golog_executive/help", latched=True)

    def set_emergency_stop(pressed):
        def heard():
            client.publish("emergency_stop", Bool(data=pressed))
            return json.loads(node.query("emergency_stop")) == pressed

        client.wait_until(heard, "the emergency stop")

    def asks(text):
        client.wait_until(lambda: requests and requests[-1].data == text, f"{text!r} on ~/help")

    set_emergency_stop(True)
    task = node.add("drive_to(table)")
    asks("Please release the emergency stop.")
    node.status(lambda status: any("not emergency_stop" in each.detail for each in status.tasks))
    assert not node.events("action_started")

    set_emergency_stop(False)
    asks("")
    node.finishes(task)
    assert node.query("at") == "table"


def test_the_mail_robot_tells_its_customers_and_freezes_at_mailboxes(robot, client):
    node, sim = robot("office", "mail")
    notices = client.record(String, "mail/notices")
    frozen = client.record(Bool, "frozen", latched=True)
    node.add("main")
    node.event("order_shipment(archive, lab, 0)")
    node.seen("action_succeeded", action="notify_stop_serving(archive)")
    node.event("order_shipment(lab, archive, 0)")
    node.event("order_shipment(workshop, lab, 0)")
    node.believes("order_state(2) = delivered and at = central_office and robot_state = idle")

    assert sim.truth()["shipments"] == {"2": "lab"}
    assert {each.data for each in notices} >= {
        "Order 0 is cancelled.",
        "The robot no longer goes to archive.",
        "Order 1 is declined.",
        "Order 2 is accepted.",
    }
    client.wait_until(lambda: not frozen[-1].data, "the robot to be unfrozen")
    assert any(each.data for each in frozen)
