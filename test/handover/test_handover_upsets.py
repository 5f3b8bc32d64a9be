"""A hand-over beside the executive's other features, and when things go wrong."""

import pytest
from handover_helpers import (
    CUPS,
    DOOR,
    FETCH,
    PARK,
    WASH,
    details,
    ringing,
    so_far,
    to_the_end,
    traces,
    until,
)

from golog_executive.api import CancelAction, Pause, Rehearsal, Resume, parse_domain
from golog_executive.tasks.handover.arranger import SLICES_BEFORE_CANCEL
from golog_executive.testing import assert_verified

HAND = """
promise hand {
  asserted by grasp.success, open_door.start
  retracted by put_down.success, put_in_dishwasher.success, open_door.end
  postpone { drive_to(table); put_down }
  keep { drive_to(table); grasp }
}
"""


def test_the_verifier_proves_it(tmp_path):
    claim = "verify { events 1 of doorbell; goal washed = 2 and cups_on(counter) = 0 }"
    (tmp_path / "cups.golog").write_text(CUPS + claim)
    assert_verified(tmp_path / "cups.golog")


@pytest.mark.parametrize(
    ("during", "rest"),
    [
        ("drive_to(counter)", WASH),
        ("put_down", WASH),
        ("drive_to(door)", f"{FETCH} {WASH}"),
    ],
)
def test_the_urgent_task_is_removed(during, rest):
    rehearsal = ringing()
    rehearsal.run_until(during)
    rehearsal.trace.clear()
    rehearsal.remove(2)
    assert to_the_end(rehearsal) == rest


def test_the_interrupted_task_is_removed_and_its_cup_stays_parked():
    rehearsal = ringing()
    rehearsal.run_until("put_down")
    rehearsal.remove(1)
    assert to_the_end(rehearsal) == f"{PARK} {DOOR}"


@pytest.mark.parametrize("ending", ["removed", "failed"])
def test_room_is_made_of_what_an_unfinished_task_has_left(ending):
    rehearsal = until("drive_to(kitchen)")
    rehearsal.remove(1) if ending == "removed" else rehearsal.end("drive_to", "failed")
    rehearsal.run()
    rehearsal.trace.clear()
    rehearsal.event("doorbell")
    assert to_the_end(rehearsal) == f"{PARK} {DOOR}"


def test_room_is_made_although_the_task_will_have_to_wait_for_something_else():
    domain = CUPS + "fluent paid = false\ndurative hand_out { requires paid }"
    rehearsal = until("drive_to(kitchen)", domain)
    rehearsal.remove(1)
    rehearsal.add("answer_door; hand_out")
    rehearsal.run()
    assert so_far(rehearsal) == f"{PARK} {DOOR}"


def test_a_sleeper_lends_its_hand():
    rehearsal = until(
        "grasp", program="drive_to(table); grasp; sleep 100 s; " + WASH.replace(" ", ";")
    )
    rehearsal.run(10)
    rehearsal.event("doorbell")
    assert (
        to_the_end(rehearsal)
        == f"put_down[postpone] {DOOR} drive_to(table)[keep] grasp[keep] {WASH}"
    )


@pytest.mark.parametrize("priority", [5, 20])
def test_a_task_that_wakes_in_the_middle_leaves_the_parked_cup_alone(priority):
    rehearsal = Rehearsal(parse_domain(CUPS + "durative chime { takes 1 s }"))
    rehearsal.add("drive_to(door); sleep 35 s; chime", priority)
    rehearsal.add("wash_one")
    rehearsal.run_until("drive_to(kitchen)")
    rehearsal.event("doorbell")
    assert to_the_end(rehearsal).count("grasp") == 2
    assert so_far(rehearsal).endswith(f"{FETCH} {WASH}")
    assert so_far(rehearsal).index("chime") < so_far(rehearsal).index("grasp[keep]")


def test_a_step_that_fails_is_planned_again():
    rehearsal = ringing()
    rehearsal.run_until("put_down")
    rehearsal.end("put_down", "failed")
    rehearsal.run_until("grasp")
    rehearsal.end("grasp", "failed")
    assert to_the_end(rehearsal) == f"{PARK} put_down[postpone] {DOOR} {FETCH} grasp[keep] {WASH}"


def fail(rehearsal, action, times=3):
    for _ in range(times):
        rehearsal.run_until(action)
        rehearsal.end(action, "failed")


def test_after_three_failures_room_is_made_elsewhere():
    rehearsal = ringing()
    fail(rehearsal, "drive_to(counter)")
    rehearsal.trace.clear()
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} {FETCH} {WASH}".replace("counter", "table")


def test_if_no_other_way_is_left_the_interrupted_task_goes_on():
    rehearsal = ringing()
    fail(rehearsal, "put_down")
    rehearsal.trace.clear()
    assert to_the_end(rehearsal) == f"{WASH} {DOOR}"


def test_a_way_back_that_keeps_failing_fails_the_task_where_it_stands():
    rehearsal = ringing(program="try { wash_one } catch { drive_to(home) }")
    rehearsal.run_until("open_door")
    fail(rehearsal, "grasp")
    assert to_the_end(rehearsal).endswith("grasp[keep] drive_to(home)")


def test_a_failure_of_the_urgent_task_leaves_the_way_back_open():
    rehearsal = ringing()
    fail(rehearsal, "drive_to(door)", 1)
    rehearsal.run()
    assert so_far(rehearsal) == f"{PARK} drive_to(door) {FETCH} {WASH}"


def test_if_the_parked_cup_is_gone_the_task_goes_on_with_another():
    rehearsal = ringing()
    rehearsal.run_until("open_door")
    rehearsal.sense("cups_on(counter)", 0)
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} drive_to(table)[keep] grasp[keep] {WASH}"


def test_without_any_way_back_the_door_is_closed_all_the_same_and_the_trace_says_what_is_amiss():
    gate = """
    fluent gate_open = false
    durative swing(to: bool) { on success { gate_open := to } }
    durative wave { requires gate_open and not holding }
    """
    rehearsal = until("drive_to(kitchen)", CUPS + gate)
    rehearsal.add("wave", 5)
    rehearsal.run_until("wave")
    rehearsal.sense("cups_on(counter)", 0)
    rehearsal.sense("cups_on(table)", 0)
    rehearsal.run()
    assert so_far(rehearsal).endswith("wave swing(false)[keep] drive_to(kitchen)")
    (trace,) = traces(rehearsal, "handover_incomplete")
    assert trace.detail == "put_in_dishwasher requires holding"


def test_a_sensor_may_see_an_effect_before_its_action_ends():
    rehearsal = ringing()
    rehearsal.run_until("put_down")
    rehearsal.sense("holding", False)
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} {FETCH} {WASH}"


LOOK = "fluent visitor = false\ndurative look { senses visitor }\n"


def test_room_is_made_later_if_sensing_shows_that_it_is_needed():
    rehearsal = until("drive_to(kitchen)", CUPS + LOOK)
    rehearsal.add("look; if visitor { answer_door }", 5)
    rehearsal.run_until("look")
    rehearsal.end("look", "succeeded", True)
    assert to_the_end(rehearsal) == f"look {PARK} {DOOR} {FETCH} {WASH}"


def test_an_urgent_task_that_turns_out_to_have_no_room_gives_the_robot_back():
    domain = CUPS.replace("requires holding and at in surface", "requires false")
    rehearsal = until("drive_to(kitchen)", domain + LOOK)
    rehearsal.add("look; if visitor { answer_door }", 5)
    rehearsal.run_until("look")
    rehearsal.end("look", "succeeded", True)
    assert to_the_end(rehearsal).endswith(f"look {WASH} {DOOR}")


def test_a_written_promise_wins():
    rehearsal = ringing(domain=CUPS + HAND)
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} {FETCH} {WASH}".replace("counter", "table")
    assert not traces(rehearsal, "handover_planned")


def test_what_a_written_promise_leaves_undone_is_planned():
    lamp = """
    fluent lit = false
    durative switch(to: bool) { on success { lit := to } }
    durative film { requires lit; takes 100 s }
    durative show { requires not lit }
    """
    rehearsal = until("film", CUPS + HAND + lamp, "drive_to(table); grasp; switch(true); film")
    rehearsal.add("answer_door; show", 5)
    assert to_the_end(rehearsal) == (
        f"drive_to(table)[postpone] put_down[postpone] switch(false)[postpone] {DOOR} show "
        "switch(true)[keep] drive_to(table)[keep] grasp[keep] film"
    )


def test_planned_steps_get_their_maintenance():
    upkeep = "maintenance durative calibrate { takes 1 s }\nconstraint put_down met_by calibrate"
    assert to_the_end(ringing(domain=CUPS + upkeep)) == (
        f"drive_to(counter)[postpone] calibrate[maintenance] put_down[postpone] "
        f"{DOOR} {FETCH} {WASH}"
    )


DOCK = """
maintenance fluent power = 1.0
maintenance durative dock { changes at; on success { at := home; power := 1.0 } }
"""


@pytest.mark.parametrize("subject", ["put_down", "grasp", "open_door", "put_in_dishwasher"])
def test_maintenance_may_take_the_robot_away(subject):
    rehearsal = ringing(domain=f"{CUPS}{DOCK}constraint {subject} after dock when power < 0.3")
    rehearsal.sense("power", 0.2)
    assert "dock[maintenance] drive_to" in to_the_end(rehearsal)
    assert rehearsal.query("washed = 1 and cups_on(counter) = 0 and door_open")


def test_maintenance_that_always_takes_the_robot_away_fails_the_task():
    rehearsal = until("grasp", f"{CUPS}{DOCK}constraint put_in_dishwasher met_by dock")
    rehearsal.run(1000)
    assert "takes the robot away each time" in traces(rehearsal, "task_failed")[0].detail


def test_a_time_limit_cuts_the_way_back_short():
    rehearsal = ringing(program="try { within 48 s { wash_one } } catch { drive_to(home) }")
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} drive_to(counter)[keep] drive_to(home)"


def test_uninterrupted_is_waited_for():
    rehearsal = ringing(program="uninterrupted { wash_one }; wash_one")
    assert to_the_end(rehearsal) == f"put_in_dishwasher {DOOR} drive_to(table) grasp {WASH}"


@pytest.mark.parametrize("during", ["drive_to(counter)", "put_down", "open_door", "grasp"])
def test_a_pause_in_the_middle(during):
    rehearsal = ringing()
    rehearsal.run_until(during)
    rehearsal.handle(Pause())
    rehearsal.run(5)
    rehearsal.handle(Resume())
    to_the_end(rehearsal)
    assert rehearsal.query("washed = 1 and cups_on(table) = 1 and cups_on(counter) = 0")


def test_a_robot_that_was_moved_in_a_pause_goes_back():
    rehearsal = until("grasp")
    rehearsal.handle(Pause())
    rehearsal.run(5)
    rehearsal.sense("at", "home")
    rehearsal.handle(Resume())
    assert to_the_end(rehearsal) == f"drive_to(table)[keep] grasp {WASH}"


def test_the_status_says_what_the_steps_are_for():
    rehearsal = ringing()
    assert details(rehearsal)[2] == "making room: drive_to(counter)"
    rehearsal.run_until("grasp")
    assert details(rehearsal) == {1: "getting back: grasp"}


def test_a_long_thought_does_not_hold_up_the_cancel():
    dial = """
    fluent dial = 0
    action up { dial := dial + 1 }
    action down { dial := dial - 1 }
    durative crack { requires dial * dial = 2 }
    """
    rehearsal = until("drive_to(kitchen)", CUPS + dial)
    rehearsal.add("crack", 5)
    executive = rehearsal.executive
    for _ in range(SLICES_BEFORE_CANCEL + 1):
        assert executive.advance(1)
    assert any(isinstance(each, CancelAction) for each in executive.take_commands())
    rehearsal.end("drive_to", "cancelled")
    assert "no way was found" in details(rehearsal)[2]
    assert so_far(rehearsal) == "drive_to(kitchen)"
