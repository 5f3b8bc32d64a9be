"""`achieve` in a world that changes, and among the executive's other features."""

import pytest
from planning_helpers import (
    CARRY,
    FLAT,
    HOUSE,
    ended_well,
    failure,
    finished,
    gripper,
    started,
    told,
)

from golog_executive.cli.main import main
from golog_executive.runtime import events

HAND = """
promise hand {
  asserted by take.success
  retracted by put.success
  postpone { if at = none { go(hall) }; put }
  restore cup = none
}
"""


def carrying(domain=FLAT, program="achieve cup = lab", until="go(kitchen)"):
    flat = started(domain, program)
    flat.run_until(until)
    return flat


def test_it_plans_again_when_the_world_departs():
    flat = carrying()
    flat.event("moved(hall)")
    assert ended_well(flat)
    assert flat.actions == ["go(kitchen)", "go(hall)", "take", "go(lab)", "put"]
    assert len(told(flat, "planned")) == 2


def test_a_change_that_leaves_the_plan_as_it_is_goes_unmentioned():
    flat = carrying()
    flat.event("shut(hall)")
    flat.sense("noise", 0.3)
    assert ended_well(flat)
    assert (flat.actions, len(told(flat, "planned"))) == (CARRY, 1)


def test_a_goal_that_comes_true_by_itself_ends_the_action():
    flat = carrying(program="achieve cup = lab; say")
    flat.event("moved(lab)")
    assert ended_well(flat)
    assert (flat.actions, flat.now) == (["go(kitchen)", "say"], 1)


def test_the_last_action_is_not_cancelled_for_being_felt_early():
    flat = carrying(until="put")
    flat.event("moved(lab)")
    assert ended_well(flat)
    assert not told(flat, "action_cancelled")


def test_a_goal_that_becomes_impossible_fails():
    flat = carrying()
    flat.event("shut(lab)")
    flat.run()
    assert "`cup = lab` is impossible" in failure(flat)


ROADS = """
fluent there = false
fluent packed = false
fluent jam = 0.0
durative pack { on success { packed := true } }
durative drive { requires packed; takes 10 + jam s; on success { there := true } }
durative walk { requires packed; takes 30 s; on success { there := true } }
"""


@pytest.mark.parametrize(("jam", "way"), [(1.5, "drive"), (25.0, "walk")])
def test_a_reading_changes_the_plan_if_it_makes_it_much_slower(jam, way):
    roads = carrying(ROADS, "achieve there", "pack")
    roads.sense("jam", jam)
    assert ended_well(roads)
    assert roads.actions == ["pack", way]


def test_a_flood_of_readings_does_not_starve_it():
    domain = HOUSE.replace("takes 6 s", "takes 6 + slope s") + "fluent slope = 0.0"
    house = started(domain, "main")
    for count in range(3000):
        house.sense("slope", count % 97 / 1000)
        if not house.settle(1):
            break
    assert house.running


def fail(rehearsal, action, times):
    for _ in range(times):
        rehearsal.run_until(action)
        rehearsal.end(action, "failed", message="stuck")


def test_a_failed_action_is_tried_again_and_then_planned_around():
    roads = started(ROADS, "achieve there")
    fail(roads, "drive", 3)
    assert ended_well(roads)
    assert roads.actions == ["pack", "drive", "drive", "drive", "walk"]


def test_without_another_way_the_third_failure_is_passed_on():
    flat = started(FLAT, "achieve cup = lab")
    fail(flat, "take", 3)
    flat.run()
    assert failure(flat).startswith("gave up on `cup = lab` after 3 tries of take: ")
    assert "stuck" in failure(flat)


def test_an_action_that_senses_that_it_had_no_effect_has_failed():
    door = started(
        "fluent open = false\ndurative push { senses open; on success { open := true } }",
        "achieve open",
    )
    for _ in range(3):
        door.run_until("push")
        door.end("push", "succeeded", False)
    door.run()
    assert failure(door).endswith("push did not change `open` as it should")


def test_threads_that_undo_each_other_come_to_an_end():
    domain = (
        FLAT
        + """
    fluent lit(r: room) = false
    durative switch_on { requires at != none; on success { lit(at) := true } }
    """
    )
    flat = finished(domain, "concurrent { achieve lit(lab) } and { achieve lit(kitchen) }")
    assert failure(flat).endswith(": its work was undone 10 times")


def test_after_an_interruption_it_goes_on_from_where_the_robot_is():
    flat = carrying()
    flat.add("go(kitchen); say", priority=5)
    assert ended_well(flat)
    assert flat.actions == ["go(kitchen)", "go(kitchen)", "say", "take", "go(lab)", "put"]


def test_an_urgent_task_starts_while_it_plans():
    house = started(HOUSE, "main")
    assert house.settle()
    house.add("navigate(table)", priority=5)
    house.settle()
    assert house.running == ["navigate(table)"]
    assert ended_well(house)


def test_a_pause_is_no_failure():
    flat = carrying()
    for _ in range(4):
        flat.handle(events.Pause())
        flat.run(1)
        flat.handle(events.Resume())
        flat.run_until("go(kitchen)")
    assert ended_well(flat)
    assert flat.actions == ["go(kitchen)"] * 4 + CARRY


def test_its_promise_is_postponed_for_another_plan_and_kept():
    flat = carrying(FLAT + HAND, until="go(lab)")
    flat.add("achieve cup = kitchen", priority=5)
    assert ended_well(flat)
    assert told(flat, "promise_postponed") == told(flat, "promise_kept") == ["hand"]
    assert flat.query("cup") == "lab"


def test_it_claims_only_what_its_goal_can_need():
    domain = FLAT.replace("takes", "uses base; takes").replace("say {", "say { uses voice;")
    flat = started(domain + "resource base, voice", "achieve cup = lab", "achieve said", "go(hall)")
    while flat.settle():
        pass
    assert flat.running == ["go(kitchen)", "say"]


def test_it_waits_for_an_action_of_another_thread_before_it_gives_up():
    domain = FLAT.replace("requires open(r);", "requires open(r) and at != none;")
    flat = finished(domain, "start go(lab); achieve cup = lab")
    assert flat.actions == ["go(lab)", *CARRY]


def test_a_time_limit_cancels_its_action():
    flat = finished(FLAT, "try { within 15 s { achieve cup = lab } } catch { say }")
    assert (flat.actions, flat.now) == ([*CARRY[:3], "say"], 16)


def test_its_actions_get_their_maintenance():
    upkeep = """
    maintenance durative look { takes 1 s }
    constraint take after look
    """
    assert finished(FLAT + upkeep, "achieve cup = lab").actions == [
        "go(kitchen)",
        "look",
        *CARRY[1:],
    ]


@pytest.mark.parametrize("block", ["search", "monitored goal said", "monitored brave goal said"])
def test_an_enclosing_block_looks_through_it(block):
    flat = carrying(program=f"{block} {{ achieve cup = lab; say }}")
    flat.event("moved(hall)")
    assert ended_well(flat)
    assert flat.actions == ["go(kitchen)", "go(hall)", "take", "go(lab)", "put", "say"]


def test_search_picks_a_goal_that_can_be_achieved():
    flat = finished(FLAT, "search { pick r: {attic, lab} { say; achieve cup = r } }")
    assert flat.actions == ["say", *CARRY]


def test_a_recovery_can_make_it_possible():
    domain = FLAT + "action lock(r: room) { open(r) := false }"
    program = "monitored goal cup = lab { lock(kitchen); achieve cup = lab }"
    flat = finished(domain, program)
    assert told(flat, "recovery_planned") == ["go(kitchen)"]
    assert ended_well(flat)


def test_a_recovery_of_more_than_six_actions_comes_from_the_planner():
    house = finished(HOUSE, "monitored goal meal_served and waste_gone {}")
    assert len(house.actions) == 27
    assert ended_well(house)


def test_a_long_recovery_makes_the_rest_of_the_block_executable():
    domain = gripper(8) + "event scattered { for b: 1..5 { on(b) := far } }"
    program = "monitored goal at = near { move(near); for b: ball { lift(b, left); drop(b) } }"
    robot = carrying(domain, program, "move")
    robot.event("scattered")
    assert ended_well(robot)
    assert told(robot, "recovery_planned")[0].count(";") + 1 == 16


def test_restore_takes_as_many_actions_as_it_needs():
    promise = """
    action claim
    action release
    promise tidy {
      asserted by claim
      retracted by release
      postpone { release; achieve forall b: ball holds on(b) = near }
      restore forall b: ball holds on(b) = far
    }
    """
    robot = carrying(gripper(4) + promise, "main; claim; move(near); release", "move(near)")
    robot.run_until(lambda: "claim" in robot.actions)
    robot.add("claim; release", priority=5)
    assert ended_well(robot)
    assert [plan.count(";") + 1 for plan in told(robot, "recovery_planned")] == [11]


@pytest.mark.parametrize(("event", "status"), [("moved", 0), ("shut", 1)])
def test_the_verifier_follows_its_new_plans(tmp_path, capsys, event, status):
    claims = f"verify {{ events 2 of {event}; failures 1; goal cup != none }}"
    domain = FLAT.replace("attic: false", "attic: true") + "proc main { achieve cup = lab }\n"
    (tmp_path / "flat.golog").write_text(domain + claims)
    assert main(["verify", str(tmp_path / "flat.golog")]) == status
    assert ("`cup = lab` is impossible" in capsys.readouterr().out) == bool(status)
