"""The butler on the simulated robot, in virtual time."""

import pytest
from example_helpers import on_robot, stops, traced, truth

from golog_executive.simulation.robot_world import RobotWorld


@pytest.fixture
def butler():
    """At its dock, with a full battery."""
    rehearsal = on_robot("butler", "butler", lambda robot: RobotWorld(robot, position=()))
    rehearsal.run(30)
    assert (rehearsal.tasks, rehearsal.query("charged")) == ([], True)
    return rehearsal


def test_it_talks_on_its_way_and_docks_while_the_water_boils(butler):
    butler.event("order(tea, table, 240)")
    butler.run(200)
    assert stops(butler) == ["dock", "kitchen", "dock", "kitchen", "table", "dock"]
    assert truth(butler)["shipments"] == {"tea": "table"}
    assert truth(butler)["said"][1:] == [{"text": "Right away.", "driving": True}]


def test_it_patrols_every_five_minutes_and_charges_in_between(butler):
    butler.run(1000)
    assert stops(butler) == ["dock", *["door", "counter", "dock"] * 3]
    assert truth(butler)["battery"] > 0.98


@pytest.mark.parametrize("item", ["tea", "cake"])
@pytest.mark.parametrize("seconds", range(1, 140, 7))
def test_an_order_is_served_or_apologised_for_and_nothing_stays_on_the_tray(butler, item, seconds):
    butler.event(f"order({item}, door, {seconds})")
    butler.run(250)
    apologies = sum("sorry" in each["text"] for each in truth(butler)["said"])
    where = truth(butler)["shipments"].get(item, "kitchen")
    assert (where, apologies) in [("door", 0), ("kitchen", 1)]
    assert apologies == len(traced(butler, "deadline_missed"))
    assert (butler.tasks, butler.query("at")) == ([], "dock")


@pytest.mark.parametrize(("urgent", "postponed"), [("cake", False), ("tea", True)])
def test_an_urgent_task_takes_from_the_tray_only_the_item_that_it_needs(butler, urgent, postponed):
    butler.event("order(tea, door, 1000)")
    butler.run_until("drive_to(door)")
    butler.add(f"fetch({urgent}); go(table); drop_off({urgent})", priority=9)
    butler.run_until(f"pick_up({urgent})")
    details = [each.detail for each in traced(butler, "promise_postponed")]
    assert details == ["carrying(tea)"] * postponed
