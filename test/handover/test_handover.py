"""What `handover automatic` plans, and when it lets the running task go on."""

import math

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

TOOLS = """
handover automatic
type tool = {drill, gripper, brush}
fluent mounted: tool or none = none
fluent holes = 0
fluent caught = 0
fluent swept = 0
durative mount(t: tool) { requires mounted = none; takes 3 s; on success { mounted := t } }
durative unmount { requires mounted != none; takes 3 s; on success { mounted := none } }
durative bore { requires mounted = drill; takes 60 s; on success { holes := holes + 1 } }
durative grip { requires mounted = gripper; takes 30 s; on success { caught := caught + 1 } }
durative sweep { requires mounted = brush; takes 2 s; on success { swept := swept + 1 } }
proc main { mount(drill); bore; bore; unmount }
"""

DOORS = """
handover automatic
type room = {hall, lab, store}
fluent at: room = hall
fluent open(r: room) = { hall: true } else false
durative open_up(r: room) { requires not open(r); takes 2 s; on success { open(r) := true } }
durative shut(r: room) { requires open(r); takes 2 s; on success { open(r) := false } }
durative go(r: room) { requires open(r) and open(at); takes 5 s; on success { at := r } }
durative measure { requires at = lab; takes 100 s }
durative greet { requires at = hall }
proc main { open_up(lab); go(lab); shut(lab); measure }
"""

HANDS = """
handover automatic
type side = {left, right}
type thing = {vase, plate, key}
resource voice, arm(a: side)
fluent held(a: side): thing or none = none
fluent shelved(t: thing) = true
durative take(a: side, t: thing) {
  uses arm(a); requires held(a) = none and shelved(t); takes 4 s
  on success { held(a) := t; shelved(t) := false }
}
durative put(a: side) {
  uses arm(a); requires held(a) != none; takes 4 s
  on success { shelved(held(a)) := true; held(a) := none }
}
durative polish(a: side, t: thing) { uses arm(a); requires held(a) = t; takes 100 s }
durative wave(a: side) { uses arm(a); requires held(a) = none }
durative clap { uses arm; requires held(left) = none and held(right) = none }
durative sing { uses voice; takes 50 s }
proc tend(a: side, t: thing) { take(a, t); polish(a, t); put(a) }
"""


def test_the_cup_is_parked_and_the_same_cup_is_fetched():
    rehearsal = ringing(program="clean_up")
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} {FETCH} {WASH} drive_to(table) grasp {WASH}"
    assert rehearsal.query("washed = 2 and cups_on(counter) = 0")


def test_the_same_cup_is_fetched_although_another_is_nearer():
    seconds = "(if p = table and door_open then 1 else seconds_to(p))"
    domain = CUPS.replace("takes seconds_to(p)", f"takes {seconds}")
    assert to_the_end(ringing(domain=domain)) == f"{PARK} {DOOR} {FETCH} {WASH}"


@pytest.mark.parametrize(
    ("during", "rest"),
    [
        ("drive_to(table)", f"{DOOR} drive_to(table) grasp {WASH}"),
        ("grasp", f"{DOOR} drive_to(table)[keep] grasp {WASH}"),
        ("put_in_dishwasher", DOOR),
    ],
)
def test_no_more_is_done_than_is_needed(during, rest):
    assert to_the_end(ringing(during)) == rest


def test_the_running_task_goes_on_if_that_is_quicker():
    rehearsal = ringing("put_in_dishwasher", program="clean_up")
    assert details(rehearsal)[2] == (
        "waits for task 1: done in 26.0 s by waiting, in 28.0 s by taking over"
    )
    assert to_the_end(rehearsal) == f"{DOOR} drive_to(table) grasp {WASH}"
    assert not traces(rehearsal, "action_cancelled")


def test_a_task_that_is_slower_than_it_said_is_not_waited_for():
    rehearsal = ringing("put_in_dishwasher")
    rehearsal.world.time_to_next_end = lambda: math.inf
    rehearsal.world.advance = lambda seconds: []
    rehearsal.run_until(lambda: traces(rehearsal, "switch_due"))
    assert rehearsal.now == 28 + 2 * 10 + 2
    assert details(rehearsal)[1] == "waits for put_in_dishwasher to stop"


def test_a_quicker_step_that_cannot_be_undone_is_not_taken():
    smash = "durative smash { requires holding; takes 1 s; on success { holding := false } }"
    assert to_the_end(ringing(domain=CUPS + smash)) == f"{PARK} {DOOR} {FETCH} {WASH}"


def test_without_a_way_the_running_task_goes_on_and_the_status_says_so():
    domain = CUPS.replace("requires holding and at in surface", "requires false")
    rehearsal = ringing(domain=domain, program="clean_up")
    reason = (
        "waits for task 1: there is no way to make room: open_door requires not holding, "
        "and nothing undoes a change to washed"
    )
    assert details(rehearsal)[2] == reason
    assert to_the_end(rehearsal) == f"put_in_dishwasher {DOOR} drive_to(table) grasp {WASH}"
    assert [trace.detail for trace in traces(rehearsal, "switch_deferred")] == [reason]


def test_an_event_opens_a_way():
    domain = CUPS.replace(
        "requires holding and at in surface", "requires holding and at in surface and wiped"
    )
    rehearsal = ringing(domain=domain + "fluent wiped = false\nevent wipe { wiped := true }")
    rehearsal.run(1)
    rehearsal.event("wipe")
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} {FETCH} {WASH}"


@pytest.mark.parametrize(
    "urgent", ["grip", "mount(gripper); grip", "mount(gripper); grip; unmount"]
)
def test_tools_are_swapped_and_swapped_back(urgent):
    rehearsal = until("bore", TOOLS, "main")
    rehearsal.add(urgent, 5)
    actions = to_the_end(rehearsal).replace("[postpone]", "").replace("[keep]", "")
    # The second can only run last, and then the gripper stays on.
    last = " mount(gripper)" * (urgent == "mount(gripper); grip")
    assert actions == f"unmount mount(gripper) grip unmount mount(drill) bore bore unmount{last}"


def test_if_the_urgent_task_could_only_run_last_the_world_is_left_as_it_would_leave_it():
    domain = CUPS.replace("holding = false", "holding = true")
    rehearsal = ringing(domain=domain, program="drive_to(kitchen); put_in_dishwasher")
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} {FETCH} {WASH} drive_to(door)[keep]"


LAMP = "fluent lit = false\ndurative switch(to: bool) { on success { lit := to } }"


@pytest.mark.parametrize("rest", ["forever { measure }", "measure; sleep 100 s; measure"])
def test_an_open_ended_task_does_not_take_back_what_another_was_for(rest):
    rehearsal = until("measure", DOORS + LAMP, f"switch(true); open_up(lab); go(lab); {rest}")
    rehearsal.run(110)
    rehearsal.add("go(hall); switch(false)", 5)
    rehearsal.run(150)
    assert rehearsal.query("at = lab and not lit")


def test_a_reading_opens_a_way():
    domain = CUPS.replace("at = door and", "at = door and battery > 0.5 and")
    rehearsal = ringing(domain=domain + "fluent battery = 0.2")
    assert "battery > 0.5" in details(rehearsal)[2]
    rehearsal.sense("battery", 0.3)
    assert not rehearsal.settle(1)
    rehearsal.sense("battery", 0.6)
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} {FETCH} {WASH}"


def test_nested_interruptions_unwind_in_order():
    rehearsal = until("bore", TOOLS, "main")
    rehearsal.add("mount(gripper); grip; unmount", 5)
    rehearsal.run_until("grip")
    rehearsal.add("mount(brush); sweep; unmount", 9)
    assert to_the_end(rehearsal) == (
        "unmount[postpone] mount(gripper) grip unmount[postpone] mount(brush) sweep unmount "
        "mount(gripper)[keep] grip unmount mount(drill)[keep] bore bore unmount"
    )


@pytest.mark.parametrize("during", ["drive_to(counter)", "put_down", "open_door"])
def test_a_more_urgent_task_comes_in_the_middle_of_a_hand_over(during):
    rehearsal = ringing(program="clean_up")
    rehearsal.run_until(during)
    rehearsal.add("drive_to(home)", 20)
    to_the_end(rehearsal)
    assert rehearsal.query("washed = 2 and cups_on(counter) = 0 and door_open and not holding")


def test_a_door_is_closed_again_although_nothing_requires_it():
    rehearsal = until("measure", DOORS, "main")
    rehearsal.add("go(hall); greet", 5)
    assert to_the_end(rehearsal) == (
        "open_up(lab)[postpone] go(hall) greet go(lab)[keep] shut(lab)[keep] measure"
    )
    assert [trace.origin.cause for trace in traces(rehearsal, "action_started")[3:5]] == [
        "hand-over: measure requires at = lab",
        "hand-over: the detour must leave no trace in open(lab)",
    ]


@pytest.mark.parametrize("rest", ["forever { measure }", "measure; test open(store)"])
def test_where_the_rest_cannot_be_predicted_the_detour_is_undone(rest):
    rehearsal = until("measure", DOORS, f"open_up(lab); go(lab); shut(lab); {rest}")
    rehearsal.add("go(hall); greet", 5)
    rehearsal.run(50)
    assert so_far(rehearsal).endswith("greet go(lab)[keep] shut(lab)[keep] measure")


def test_what_an_event_changes_meanwhile_is_not_undone():
    domain = DOORS + "event aired { open(store) := false }"
    rehearsal = until("measure", domain, "open_up(store); main")
    rehearsal.add("go(hall); greet", 5)
    rehearsal.run_until("greet")
    rehearsal.event("aired")
    to_the_end(rehearsal)
    assert rehearsal.query("not open(store) and not open(lab)")


def test_what_can_be_put_right_is_although_the_rest_cannot():
    domain = DOORS + "fluent powered = true\ndurative file { requires powered }"
    rehearsal = until("measure", domain, "main; file")
    rehearsal.add("go(hall); greet", 5)
    rehearsal.run_until("greet")
    rehearsal.sense("powered", False)
    rehearsal.run()
    assert so_far(rehearsal).endswith("greet go(lab)[keep] shut(lab)[keep] measure")


def test_only_the_hand_that_is_needed_is_freed():
    rehearsal = until("polish", HANDS, "tend(left, vase)")
    rehearsal.add("tend(right, plate)")
    rehearsal.add("sing")
    rehearsal.run(10)
    rehearsal.trace.clear()
    rehearsal.add("wave(left)", 5)
    assert to_the_end(rehearsal) == (
        "put(left)[postpone] wave(left) take(left,vase)[keep] polish(left,vase) "
        "put(right) put(left)"
    )


def test_two_tasks_get_their_things_back():
    rehearsal = until("polish", HANDS, "tend(left, vase)")
    rehearsal.add("tend(right, plate)")
    rehearsal.run(10)
    rehearsal.trace.clear()
    rehearsal.add("clap", 5)
    actions = to_the_end(rehearsal).split()
    assert actions[:3] == ["put(left)[postpone]", "put(right)[postpone]", "clap"]
    assert sorted(actions[3:]) == [
        *("polish(left,vase)", "polish(right,plate)", "put(left)", "put(right)"),
        *("take(left,vase)[keep]", "take(right,plate)[keep]"),
    ]


def test_a_pick_gets_a_free_hand():
    rehearsal = until("polish", HANDS, "take(right, plate); tend(left, vase); put(right)")
    rehearsal.add("pick a: side where held(a) = none { wave(a) }", 5)
    assert to_the_end(rehearsal).startswith("put(left)[postpone] wave(left) take(left,vase)[keep]")


def with_odometer(declaration, start):
    domain = CUPS.replace("at := p }", "at := p; odometer := odometer + 1 }")
    return domain.replace("handover automatic", declaration) + f"fluent odometer = {start}"


@pytest.mark.parametrize(
    ("declaration", "start"),
    [("handover automatic except odometer", 0), ("handover automatic", 0.0)],
)
def test_excepted_and_real_fluents_do_not_count(declaration, start):
    rehearsal = ringing(domain=with_odometer(declaration, start))
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} {FETCH} {WASH}"


def test_any_other_fluent_counts():
    rehearsal = ringing(domain=with_odometer("handover automatic", 0))
    assert "odometer" in details(rehearsal)[2]
    assert to_the_end(rehearsal) == f"put_in_dishwasher {DOOR}"


def test_an_endless_task_is_not_left_stranded():
    domain = with_odometer("handover automatic", 0)
    rehearsal = ringing("grasp", domain, "wash_one; forever { drive_to(home) }")
    assert details(rehearsal)[2].startswith(
        "waits for task 1: there would be no way back for it: grasp requires at in surface, "
        "and nothing undoes a change to odometer"
    )
    rehearsal.run(45)
    assert f"{WASH} {DOOR} drive_to(home)" in so_far(rehearsal)


@pytest.mark.parametrize(
    ("declarations", "waits"),
    [
        ("handover automatic", True),
        ("handover automatic except stopped", False),
        ("handover automatic\nevent release { stopped := false }", False),
    ],
)
def test_a_task_may_block_another_for_good_only_by_what_does_not_count(declarations, waits):
    domain = """
    fluent stopped = false
    durative work { requires not stopped; takes 10 s }
    action stop { stopped := true }
    """
    rehearsal = until("work", declarations + domain, "work; work")
    rehearsal.add("stop", 5)
    rehearsal.run()
    assert so_far(rehearsal) == ("work stop" if waits else "stop")


def test_with_the_place_excepted_the_robot_returns_only_if_it_has_to():
    program = "drive_to(table); wait 60 s; drive_to(home)"
    domain = CUPS.replace("handover automatic", "handover automatic except at")
    rehearsal = until("drive_to(table)", domain, program)
    rehearsal.run(20)
    rehearsal.event("doorbell")
    assert to_the_end(rehearsal) == f"{DOOR} drive_to(home)"


def test_variables_and_lists_are_followed():
    program = """
    var n = 0
    for s in [table, table] { drive_to(s); grasp; n := n + 1; drive_to(kitchen); put_in_dishwasher }
    test n = 2
    """
    rehearsal = ringing(program=program)
    assert to_the_end(rehearsal) == f"{PARK} {DOOR} {FETCH} {WASH} drive_to(table) grasp {WASH}"


def test_a_list_is_put_back_in_its_order():
    domain = """
    handover automatic
    type thing = {cup, plate}
    fluent tray: list of thing = []
    durative load(t: thing) { requires not (t in tray); on success { tray := tray + [t] } }
    durative clear { on success { tray := [] } }
    durative carry { takes 100 s }
    durative wipe { requires tray = [] }
    """
    rehearsal = until("carry", domain, "load(plate); load(cup); carry")
    rehearsal.add("wipe", 5)
    assert to_the_end(rehearsal) == "clear[postpone] wipe load(plate)[keep] load(cup)[keep] carry"


def test_arguments_that_cannot_be_listed_are_taken_from_the_tasks():
    domain = """
    handover automatic
    fluent room = 0
    durative go(r: int) { takes 5 s; on success { room := r } }
    durative mop(r: int) { requires room = r; takes 100 s }
    """
    rehearsal = until("mop", domain, "go(12); mop(12)")
    rehearsal.add("go(7); mop(7)", 5)
    assert to_the_end(rehearsal) == "go(7) mop(7) go(12)[keep] mop(12)"


def test_a_task_on_its_own_waits_at_its_precondition_as_ever():
    rehearsal = until("drive_to(table)", program="drive_to(table); open_door")
    rehearsal.run()
    assert details(rehearsal) == {1: "waits for at = door (to open_door)"}


def test_an_urgent_task_may_wait_for_the_outside_world():
    rehearsal = until("drive_to(kitchen)", CUPS + "fluent inside = false")
    rehearsal.add("answer_door; test inside", 5)
    rehearsal.run()
    assert so_far(rehearsal) == f"{PARK} {DOOR}"
    rehearsal.sense("inside", True)
    assert to_the_end(rehearsal).endswith(f"{FETCH} {WASH}")


@pytest.mark.parametrize("urgent", ["achieve door_open", "monitored goal door_open { }"])
def test_an_urgent_task_may_plan_for_itself(urgent):
    rehearsal = until("drive_to(kitchen)")
    rehearsal.add(urgent, 5)
    assert to_the_end(rehearsal).endswith(f"grasp[keep] {WASH}")
    assert rehearsal.query("door_open and cups_on(table) = 1 and cups_on(counter) = 0")


def test_a_long_way_is_found_in_a_large_house():
    domain = """
    handover automatic
    type room = 1..8
    type thing = 1..30
    fluent at: room = 8
    fluent open(r: room) = false
    fluent held: thing or none = none
    fluent lies(t: thing): room or none = 8
    durative go(r: room) { requires open(r) and (r = at + 1 or r = at - 1); on success { at := r } }
    durative set(r: room, to: bool) {
      requires r <= at + 1 and r >= at - 1
      on success { open(r) := to }
    }
    durative take(t: thing) {
      requires held = none and lies(t) = at
      on success { held := t; lies(t) := none }
    }
    durative put { requires held != none; on success { lies(held) := at; held := none } }
    durative polish { requires at = 8 and held = 7; takes 1000 s }
    durative greet { requires held = none and at = 1 }
    """
    rehearsal = until("polish", domain, "take(7); polish")
    rehearsal.add("greet", 5)
    actions = to_the_end(rehearsal).split()
    assert (actions.index("greet"), actions[-1]) == (15, "polish")
    assert rehearsal.query("not exists r: room where open(r)")


def test_many_things_and_switches_do_not_hide_the_way():
    switches = """
    fluent lit(n: 1..40) = false
    action switch(n: 1..40, to: bool) { lit(n) := to }
    """
    assert to_the_end(ringing(domain=CUPS + switches)) == f"{PARK} {DOOR} {FETCH} {WASH}"
