"""What only Harmonic simulates: joints, motors, and a navigator that depends on its lidar."""

import itertools
import math
from dataclasses import replace

import pytest
from test_stepped_robot import APARTMENT, attempt, play

from golog_executive.floor.flat import Skill
from golog_executive.floor.geometry import Box, Pose
from golog_executive.simulation.gazebo.choice import chosen_gazebo
from golog_executive.simulation.gazebo.scene import ROBOT, Placement
from golog_executive.simulation.gazebo.server import running_gazebo
from golog_executive.simulation.gazebo.stepped import SteppedRobot
from golog_executive.simulation.robot import Outcome

pytestmark = [pytest.mark.gazebo, pytest.mark.timeout(300)]
CRATE = Box((0, 0), (0.9, 0.5), 0.6)


@pytest.fixture(scope="module")
def shared_robot():
    """Gazebo's world has a crate, which is not in the flat that the robot is given."""
    if chosen_gazebo().kind != "harmonic":
        pytest.skip("needs GOLOG_GAZEBO=harmonic")
    with running_gazebo(replace(APARTMENT, blockages={"crate": CRATE})) as server:
        yield SteppedRobot(APARTMENT, server)


@pytest.fixture
def robot(shared_robot):
    shared_robot.flat = APARTMENT
    put_crate(shared_robot, -5, -5)
    shared_robot.reset()
    shared_robot.advance(0)
    return shared_robot


def put_crate(robot, x, y, heading=0.0):
    robot.gazebo.place("blockage_crate", Placement(x, y, 0, heading))
    return replace(CRATE, centre=(x, y), heading=heading)


def stand_at(robot, place):
    x, y, heading = APARTMENT.places[place]
    robot.gazebo.place(ROBOT, Placement(x, y, 0, heading))
    robot.advance(0)


def track(robot, activity, name):
    """Where the thing is after each control period, until the activity ends."""
    placements = []
    while activity.outcome is None:
        robot.advance(0.05)
        placements.append(robot.gazebo.locate(name))
    return placements


def longest_jump(placements):
    return max(math.dist(one[:3], other[:3]) for one, other in itertools.pairwise(placements))


def test_the_cup_travels_without_a_jump_and_comes_to_rest_in_the_dishwasher(robot):
    stand_at(robot, "table")
    way = track(robot, robot.start("grasp"), "cup_1")
    way += track(robot, robot.drive_to("kitchen"), "cup_1")
    way += track(robot, robot.start("put_in_dishwasher"), "cup_1")
    assert longest_jump(way) < 0.05
    robot.gazebo.server.state_of("cup_1")
    play(robot, "counter")
    cup = robot.gazebo.server.state_of("cup_1")
    assert cup.position == pytest.approx(way[-1][:3], abs=1e-3)
    assert cup.position[2] == pytest.approx(0.77, abs=1e-3)
    assert robot.describe()["cups"]["dishwasher"] == 1


def test_only_the_joint_holds_the_cup(robot):
    stand_at(robot, "table")
    play(robot, "grasp")
    robot.gazebo.grip("cup_1", False)
    robot.advance(1)
    assert robot.gazebo.locate("cup_1").z < 0.3
    assert robot.describe()["cups"]["elsewhere"] == 1


def test_a_cup_that_is_not_between_the_fingers_is_not_gripped(robot):
    stand_at(robot, "table")
    grasp = robot.start("grasp")
    robot.advance(1)
    robot.gazebo.place("cup_1", Placement(1.3, 2.0, 0.72))
    track(robot, grasp, "cup_1")
    assert (grasp.outcome, grasp.message) == (
        Outcome.FAILED,
        "the gripper did not reach its target",
    )
    play(robot, "grasp")
    assert robot.describe()["cups"] == {"table": 2, "counter": 0, "dishwasher": 0, "hand": 1}


def test_a_cup_that_falls_fails_the_skill(robot):
    stand_at(robot, "table")
    grasp = robot.start("grasp")
    robot.advance(7)
    robot.gazebo.grip("cup_1", False)
    track(robot, grasp, "cup_1")
    assert (grasp.outcome, grasp.message) == (Outcome.FAILED, "the cup was dropped")


@pytest.mark.parametrize("share", [0.3, 0.5, 0.52, 0.95])
def test_after_a_cancel_the_arm_puts_the_cup_back_before_the_base_moves(robot, share):
    stand_at(robot, "table")
    before = robot.gazebo.locate("cup_1")
    grasp = robot.start("grasp")
    robot.advance(share * grasp.duration)
    robot.cancel(grasp)
    way = track(robot, robot.drive_to(Pose(3.0, 2.0, 3.0)), "cup_1")
    assert longest_jump(way) < 0.12
    assert way[-1][:3] == pytest.approx(before[:3], abs=0.005)
    assert robot.describe()["cups"]["table"] == 3


@pytest.mark.parametrize("seconds", [0.0, 1.0])
def test_a_skill_lasts_as_long_as_the_arm_needs(robot, seconds):
    skills = {name: Skill(seconds) for name in APARTMENT.skills}
    robot.flat = replace(APARTMENT, skills=skills)
    stand_at(robot, "table")
    began = robot.now
    play(robot, "grasp", "put_down", "grasp")
    assert 9 <= robot.now - began < 12
    assert robot.describe()["cups"] == {"table": 2, "counter": 0, "dishwasher": 0, "hand": 1}


def test_the_door_turns_about_its_hinge(robot):
    stand_at(robot, "door")
    swing = track(robot, robot.start("open_door"), "door")
    assert all(each[:2] == pytest.approx((0, 5.05), abs=1e-3) for each in swing)
    turns = [after.heading - before.heading for before, after in itertools.pairwise(swing[:-20])]
    assert all(-1e-3 < turn < 0.06 for turn in turns)
    assert abs(swing[-1].heading) == pytest.approx(math.pi, abs=0.03)


@pytest.mark.parametrize(
    ("start", "goal", "crate"),
    [
        ("home", "counter", (4.25, 3.5, 0.0)),
        ("home", "counter", (4.4, 2.0, 0.8)),
        ("table", "kitchen", (3.6, 2.8, 2.2)),  # The base sets out backwards.
        ("table", "kitchen", (6.0, 4.5, 1.57)),
    ],
)
def test_the_robot_gets_round_what_only_its_lidar_shows(robot, start, goal, crate):
    box = put_crate(robot, *crate)
    stand_at(robot, start)
    drive = robot.drive_to(goal)
    path = drive.route.path
    assert min(box.distance_to(path.point_at(n / 20)) for n in range(200)) == 0
    way = track(robot, drive, ROBOT)
    assert drive.outcome is Outcome.SUCCEEDED, drive.message
    assert min(box.distance_to(each[:2]) for each in way) > 0.225 + 0.02


def test_a_goal_under_an_obstacle_fails_until_that_has_gone(robot):
    put_crate(robot, 2.4, 2.0, 1.57)
    assert "the way is blocked by an obstacle at (2." in attempt(robot, "table").message
    put_crate(robot, -5, -5)
    play(robot, "table")


def test_the_robot_leaves_an_obstacle_that_it_touches(robot):
    put_crate(robot, 4.5, 1.0 + 0.225 + 0.25)
    play(robot, "counter")
