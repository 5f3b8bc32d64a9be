"""The robot in Gazebo without ROS. All share one Gazebo, as the runs of an evaluation do."""

import math
from pathlib import Path

import pytest

from golog_executive.errors import GologError
from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.simulation.gazebo.navigator import Velocity
from golog_executive.simulation.gazebo.scene import ROBOT, Placement
from golog_executive.simulation.gazebo.server import State
from golog_executive.simulation.gazebo.stepped import robot_in_gazebo
from golog_executive.simulation.layouts import random_layout
from golog_executive.simulation.robot import Outcome
from golog_executive.simulation.virtual_robot import VirtualRobot

pytestmark = [pytest.mark.gazebo, pytest.mark.timeout(300)]
APARTMENT = load_flat(find_world(Path("apartment")))


@pytest.fixture(scope="module")
def shared_robot():
    with robot_in_gazebo(APARTMENT) as robot:
        yield robot


@pytest.fixture
def robot(shared_robot):
    shared_robot.reset()
    shared_robot.take_ended()
    return shared_robot


def attempt(robot, step):
    activity = robot.drive_to(step) if step in robot.flat.places else robot.start(*step.split())
    while activity.outcome is None:
        robot.advance(robot.time_to_next_end())
    return activity


def play(robot, *steps):
    for step in steps:
        activity = attempt(robot, step)
        assert activity.outcome is Outcome.SUCCEEDED, f"{step}: {activity.message}"
    return activity


def test_a_random_layout_goes_as_in_the_built_in_simulator():
    flat = random_layout(APARTMENT, 1)
    model = VirtualRobot(flat)
    story = "table grasp counter put_down door open_door counter grasp kitchen put_in_dishwasher"
    with robot_in_gazebo(flat) as robot:
        for step in story.split():
            play(robot, step)
            play(model, step)
            assert robot.describe() == model.describe()
        assert robot.now == pytest.approx(model.now, rel=0.03)


def test_a_wall_stops_the_base_and_the_cup_stays_in_the_hand(robot):
    play(robot, "table", "grasp")
    robot.gazebo.drive(Velocity(ahead=-0.5))
    robot.advance(10)
    assert robot.pose.x == pytest.approx(5.95 - 0.225, abs=0.02)
    cup = robot.gazebo.locate("cup_1")
    assert math.dist(cup.pose.point, robot.pose.point) < 0.2
    assert cup.z == pytest.approx(0.9, abs=0.01)
    play(robot, "home")


def test_a_drive_fails_when_something_unplanned_holds_the_base(robot):
    drive = robot.drive_to("kitchen")
    robot.gazebo.place(ROBOT, Placement(-0.5, 1.0))
    robot.advance(20)
    assert drive.outcome is Outcome.FAILED
    assert "the robot is stuck at (-0.3" in drive.message
    assert robot.gazebo.velocity == Velocity()


@pytest.mark.parametrize(
    "steps", [["table", "grasp"], ["table", "grasp", "put_down"], ["door", "open_door"]]
)
def test_a_skill_cancelled_near_its_end_changes_nothing(robot, steps):
    play(robot, *steps[:-1])
    before = robot.describe()
    skill = robot.start(steps[-1])
    robot.advance(0.9 * skill.duration)
    robot.cancel(skill)
    robot.advance(1)
    assert robot.describe() == before


def test_the_truth_is_gazebos(robot):
    play(robot, "table")
    robot.gazebo.place("cup_1", Placement(4.0, 6.7, 1.0))
    robot.gazebo.place("cup_2", Placement(3.0, 3.0, 1.0))
    assert play(robot, "detect_cup").value == 1
    cups = {"table": 1, "counter": 1, "dishwasher": 0, "hand": 0, "elsewhere": 1}
    assert robot.describe()["cups"] == cups


def test_a_grasp_fails_only_when_a_person_takes_the_last_cup(robot):
    play(robot, "table")
    grasp = robot.start("grasp")
    for _ in range(3):
        assert grasp.outcome is None
        robot.advance(2)
        robot.move_cup("table", "counter")
    assert grasp.message == "the cup was taken from the table"
    robot.advance(1)
    assert robot.describe()["cups"] == {"table": 0, "counter": 3, "dishwasher": 0, "hand": 0}


def test_bad_requests_are_refused_and_gazebo_goes_on(robot):
    server = robot.gazebo.server
    assert server.state_of("sofa") is None
    assert server.state_of("cup_1", "sofa") is None
    assert server.state_of("cup 1\n") is None
    assert not server.set_state("cup_1", State((math.nan, 0, 0), (0, 0, 0, 1)))
    with pytest.raises(GologError, match="no 'sofa'"):
        robot.gazebo.locate("sofa")
    assert robot.describe()["cups"]["table"] == 3


def test_the_office_has_its_blocked_corridor():
    with robot_in_gazebo(load_flat(find_world(Path("office")))) as robot:
        play(robot, "workshop", "pick_up 1")
        assert attempt(robot, "archive").message == "the way is blocked by crates"
        play(robot, "studio", "drop_off 1")
