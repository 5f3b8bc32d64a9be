"""The hand-over that nobody wrote, judged by the simulated robot's own state."""

import pytest
from example_helpers import on_robot, traced, truth

from golog_executive.resources import shared_file
from golog_executive.testing import assert_verified

ALL_DONE = {"cups": {"table": 0, "counter": 0, "dishwasher": 3, "hand": 0}, "door_open": True}


def test_the_cup_is_put_down_for_the_door_and_fetched_again():
    rehearsal = on_robot("cup_and_door_plain", "apartment")
    rehearsal.run_until("drive_to(kitchen)")
    rehearsal.run(12)
    before = len(rehearsal.actions)
    rehearsal.event("doorbell")
    rehearsal.run()
    assert rehearsal.actions[before:][:8] == [
        *("drive_to(counter)", "put_down"),
        *("drive_to(door)", "open_door"),
        *("drive_to(counter)", "grasp"),
        *("drive_to(kitchen)", "put_in_dishwasher"),
    ]
    assert truth(rehearsal) == ALL_DONE


@pytest.mark.parametrize("gap", [5, 31])
@pytest.mark.parametrize("first", range(2, 60, 9))
def test_the_robot_refuses_nothing_whenever_two_doorbells_ring(first, gap):
    rehearsal = on_robot("cup_and_door_plain", "apartment")
    for seconds in (first, gap):
        rehearsal.run(seconds)
        rehearsal.event("doorbell")
    rehearsal.run()
    assert not traced(rehearsal, "action_failed")
    assert len(traced(rehearsal, "task_finished")) == 3
    assert truth(rehearsal) == ALL_DONE


def test_it_is_proved_for_every_moment():
    assert_verified(shared_file("examples/cup_and_door_plain.golog"))
