"""The robot that looks after itself, on a simulator that refuses what maintenance has missed."""

import pytest
from example_helpers import on_robot, traced, truth

from golog_executive.runtime.events import Reading, Sensed
from golog_executive.simulation.robot_world import RobotWorld
from golog_executive.situation.state import ActionCall


class WithBattery(RobotWorld):
    """Adds what config/bindings/cup_and_battery.yaml adds."""

    def start(self, attempt, call):
        docking = call.name == "drive_to_dock"
        super().start(attempt, ActionCall("drive_to", ("dock",)) if docking else call)

    def advance(self, seconds):
        events = super().advance(seconds)
        return [Sensed((Reading("battery", (), 100 * self.robot.battery_level),)), *events]


@pytest.fixture
def run():
    return on_robot("cup_and_battery", "maintenance", WithBattery)


def set_battery(run, level):
    run.world.robot.set_battery(level)
    run.sense("battery", 100 * level)


def assert_all_done(run):
    assert not run.tasks
    assert not traced(run, "task_failed")
    assert not traced(run, "action_failed")
    assert truth(run)["cups"]["dishwasher"] == 3


def test_the_arm_is_calibrated_once_before_the_first_grasp(run):
    run.run()
    arm = [action for action in run.actions if action in ("calibrate_arm", "grasp")]
    assert arm == ["calibrate_arm", "grasp", "grasp", "grasp"]
    assert_all_done(run)


def test_a_low_battery_sends_the_robot_to_the_dock_before_its_next_drive(run):
    run.run_until("grasp")
    set_battery(run, 0.1)
    so_far = len(run.actions)
    run.run_until("drive_to(kitchen)")
    assert run.actions[so_far:] == ["drive_to_dock", "charge", "scan", "drive_to(kitchen)"]
    assert truth(run)["battery"] == pytest.approx(1)


@pytest.mark.parametrize(("charged_for", "charges_on"), [(1, True), (15, False)])
def test_the_doorbell_has_to_wait_only_for_a_battery_that_is_still_low(
    run, charged_for, charges_on
):
    set_battery(run, 0.15)
    run.run_until("charge")
    run.run(charged_for)
    run.event("doorbell")
    run.run_until("open_door")
    assert run.actions.count("charge") == 1 + charges_on


@pytest.mark.parametrize("seconds", range(0, 150, 3))
def test_the_doorbell_may_ring_at_any_moment(run, seconds):
    set_battery(run, 0.31)
    run.run(seconds)
    run.event("doorbell")
    run.run()
    assert "charge" in run.actions
    assert truth(run)["door_open"]
    assert_all_done(run)


@pytest.mark.parametrize("battery", [0.9, 0.15])
def test_the_robot_asks_and_stands_still_until_the_emergency_stop_is_released(run, battery):
    set_battery(run, battery)
    run.sense("emergency_stop", True)
    run.run(60)
    assert [each.detail for each in traced(run, "help_needed")] == [
        "Please release the emergency stop."
    ]
    assert run.actions == []
    run.sense("emergency_stop", False)
    run.run()
    assert_all_done(run)


def test_the_emergency_stop_halts_the_way_to_the_dock_and_the_task_goes_on_afterwards(run):
    set_battery(run, 0.15)
    run.run_until("drive_to_dock")
    run.sense("emergency_stop", True)
    run.run(1)
    assert run.running == []
    run.sense("emergency_stop", False)
    run.run()
    assert_all_done(run)


def test_the_emergency_stop_ends_a_drive(run):
    run.run_until("drive_to")
    run.sense("emergency_stop", True)
    run.run(1)
    assert run.running == []
    (failure,) = traced(run, "task_failed")
    assert "during not emergency_stop" in failure.detail
