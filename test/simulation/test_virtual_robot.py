import math
from pathlib import Path

import pytest

from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.floor.geometry import Pose
from golog_executive.simulation.robot import Outcome
from golog_executive.simulation.routes import ImpossibleError
from golog_executive.simulation.virtual_robot import VirtualRobot

OFFICE = """
size: [10, 6]
walls: [[[0, 2], [8, 2]]]
blockages: {boxes: {centre: [4, 1], size: [0.5, 2]}}
places: {home: [9, 1], archive: [1, 1], lab: [1, 4]}
skills: {scan: {}, calibrate: {duration: 3}, charge: {duration: 20, at: home}}
"""


@pytest.fixture
def robot(apartment):
    return VirtualRobot(apartment)


def play(robot, *steps):
    for step in steps:
        activity = robot.drive_to(step) if step in robot.flat.places else robot.start(step)
        assert robot.advance(robot.time_to_next_end()) == [activity]
        assert activity.outcome is Outcome.SUCCEEDED, activity.message
    return activity


def test_the_story_moves_cups_and_opens_the_door(robot):
    assert play(robot, "table", "detect_cup").value == 3
    play(robot, "grasp", "counter", "put_down", "door", "open_door", "counter")
    assert play(robot, "detect_cup").value == 1
    play(robot, "grasp", "kitchen", "put_in_dishwasher")
    assert robot.describe() == {
        "cups": {"table": 2, "counter": 0, "dishwasher": 1, "hand": 0},
        "door_open": True,
    }
    assert play(robot, "detect_cup").value == 0


@pytest.mark.parametrize(
    ("before", "skill", "reason"),
    [
        ([], "grasp", "no surface is within reach"),
        (["counter"], "grasp", "there is no cup on the counter"),
        (["table", "grasp"], "grasp", "the hand holds a cup"),
        (["table"], "put_down", "the hand is empty"),
        (["table", "grasp", "kitchen"], "put_down", "no surface is within reach"),
        (["table", "grasp"], "put_in_dishwasher", "the dishwasher is out of reach, 7.0 m away"),
        (["table", "grasp", "door"], "open_door", "the hand holds a cup"),
        (["table"], "open_door", "the door is out of reach"),
        ([], "grap", "did you mean 'grasp'?"),
    ],
)
def test_the_impossible_is_refused_with_a_reason(robot, before, skill, reason):
    if before:
        play(robot, *before)
    truth = robot.describe()
    activity = robot.start(skill)
    assert robot.time_to_next_end() == 0
    assert robot.advance(0) == [activity]
    assert activity.outcome is Outcome.FAILED
    assert reason in activity.message
    assert robot.describe() == truth


def test_the_hand_does_not_reach_through_a_wall(flat_from):
    flat = flat_from("""
        size: [4, 4]
        walls: [[[2, 0], [2, 3]]]
        furniture: {shelf: {centre: [2.3, 1], size: [0.4, 1]}}
        places: {home: [1.6, 1]}
        cups: {shelf: 1}
        durations: {grasp: 1}
    """)
    assert VirtualRobot(flat).start("grasp").message == "no surface is within reach"


def test_base_and_hand_exclude_each_other(robot):
    play(robot, "table")
    grasp = robot.start("grasp")
    assert robot.drive_to("door").message == "the robot is busy with grasp"
    assert robot.start("grasp").message == "the robot is busy with grasp"
    robot.advance(7.9)
    robot.cancel(grasp)
    assert robot.describe()["cups"]["hand"] == 0
    robot.drive_to("door")
    assert robot.start("grasp").message == "the robot is busy with drive_to"


def test_a_cancelled_drive_stops_where_it_is(robot):
    drive = robot.drive_to(Pose(4.5, 5.0, 1.5708))
    assert robot.time_to_next_end() == pytest.approx(8)
    robot.advance(3)
    robot.cancel(drive)
    assert robot.advance(100) == [drive]
    assert drive.outcome is Outcome.CANCELLED
    assert robot.pose == pytest.approx((4.5, 2.5, 1.5708))
    assert robot.time_to_next_end() == math.inf


def test_turning_on_the_spot_takes_time(robot):
    assert robot.drive_to(Pose(4.5, 1.0, 0.0)).duration == pytest.approx(1.5708 / 1.25)


def test_a_new_goal_replaces_the_old(robot):
    old, new = robot.drive_to("kitchen"), robot.drive_to("door")
    assert robot.advance(100) == [old, new]
    assert (old.outcome, new.outcome) == (Outcome.FAILED, Outcome.SUCCEEDED)
    assert robot.pose == robot.flat.places["door"]


@pytest.mark.parametrize(
    ("goal", "reason"),
    [
        (Pose(1.5, 2), "is in the table"),
        (Pose(6, 2), "is in a wall"),
        (Pose(1e300, 2), "is in the outer wall"),
        (Pose(math.nan, 2), "not a finite pose"),
        ("kitchn", "did you mean 'kitchen'?"),
    ],
)
def test_impossible_goals_fail(robot, goal, reason):
    assert reason in robot.drive_to(goal).message


def test_a_blocked_corridor_is_found_on_the_way_and_can_be_left(flat_from):
    robot = VirtualRobot(flat_from(OFFICE))
    drive = robot.drive_to("archive")
    robot.advance(robot.time_to_next_end())
    assert (drive.outcome, drive.message) == (Outcome.FAILED, "the way is blocked by boxes")
    assert robot.pose.x == pytest.approx(4.6, abs=0.06)
    play(robot, "lab")
    assert robot.describe() == {"cups": {"hand": 0}, "door_open": False}


def test_plain_skills_run_beside_a_drive_unless_tied_to_a_place(flat_from):
    robot = VirtualRobot(flat_from(OFFICE))
    scan, drive, calibrate = robot.start("scan"), robot.drive_to("lab"), robot.start("calibrate")
    assert robot.advance(1000) == [calibrate, drive]
    assert scan.outcome is None
    assert robot.start("charge").message == "the robot is not at the place 'home'"


def test_reset_restores_the_start(robot):
    start = robot.describe()
    play(robot, "door", "open_door", "table", "grasp")
    drive = robot.drive_to("kitchen")
    robot.reset()
    assert (robot.describe(), robot.pose) == (start, robot.flat.places["home"])
    assert drive.outcome is Outcome.FAILED


def shipped_robot(world):
    return VirtualRobot(load_flat(find_world(Path(world))))


def test_a_grasp_fails_if_a_person_takes_the_cup_meanwhile(robot):
    robot.move_cup("table", "counter")
    play(robot, "counter")
    grasp = robot.start("grasp")
    robot.move_cup("counter", "table")
    robot.advance(100)
    assert grasp.message == "there is no cup on the counter"
    assert robot.describe()["cups"] == {"table": 3, "counter": 0, "dishwasher": 0, "hand": 0}
    for source, target in [("counter", "table"), ("table", "hand")]:
        with pytest.raises(ImpossibleError):
            robot.move_cup(source, target)


def test_the_arm_grasps_only_once_it_is_calibrated():
    robot = shipped_robot("maintenance")
    play(robot, "table")
    assert robot.start("grasp").message == "the arm is not calibrated"
    robot.take_ended()
    play(robot, "calibrate_arm", "grasp")
    assert robot.describe()["arm_calibrated"]


def test_the_battery_drains_by_what_the_robot_does_and_keeps_a_partial_charge():
    robot = shipped_robot("maintenance")
    drive = robot.drive_to("dock")
    robot.advance(drive.duration + 360)
    level = 0.5 - drive.duration / 300 - 0.1
    assert robot.battery_level == pytest.approx(level)
    charge = robot.start("charge")
    robot.advance(10)
    robot.cancel(charge)
    robot.take_ended()
    assert play(robot, "charge").duration == pytest.approx((1 - level) * 40 - 10)
    assert robot.battery_level == 1


def test_an_empty_battery_ends_a_drive_on_the_way():
    robot = shipped_robot("maintenance")
    robot.set_battery(0.01)
    drive = robot.drive_to(Pose(4.5, 5.0, 1.5708))
    assert robot.time_to_next_end() == pytest.approx(3)
    assert robot.advance(100) == [drive]
    assert robot.pose.y == pytest.approx(2.5)
    assert drive.message == robot.drive_to("dock").message == "the battery is empty"
    with pytest.raises(ImpossibleError, match="from 0 to 1"):
        robot.set_battery(math.nan)


def test_shipments_are_where_the_robot_left_them():
    robot = shipped_robot("office")

    def failure(skill, *arguments):
        activity = robot.start(skill, *arguments)
        robot.advance(100)
        return activity.message

    assert failure("drop_off", "1") == "shipment 1 is not on board"
    assert "one argument" in failure("pick_up")
    assert not failure("pick_up", "1")
    assert failure("pick_up", "1") == "shipment 1 is already on board"
    play(robot, "library")
    assert not failure("drop_off", "1")
    play(robot, "studio", "reception", "workshop", "lab")
    assert failure("pick_up", "1") == "shipment 1 is at 'library'"
    robot.drive_to("archive")
    assert robot.advance(100)[0].message == "the way is blocked by crates"
    assert failure("pick_up", "2") == "the robot is not at a mailbox"
    assert robot.describe()["shipments"] == {"1": "library"}


def test_the_ground_truth_tells_what_was_said_and_whether_on_the_move():
    robot = VirtualRobot(load_flat(find_world(Path("butler"))))
    robot.cancel(robot.start("say", "Never mind."))
    robot.start("say", "Hello.")
    robot.advance(10)
    robot.drive_to("door")
    robot.start("say", "Coming.")
    robot.advance(60)
    assert robot.describe()["said"] == [
        {"text": "Hello.", "driving": False},
        {"text": "Coming.", "driving": True},
    ]
