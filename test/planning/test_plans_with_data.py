"""`achieve` with lists, records, poses, variables and the time."""

from planning_helpers import CARRY, FLAT, ended_well, failure, finished, started, told

from golog_executive.language.poses import Pose

TOWERS = """
type peg = {a, b, c}
fluent discs(p: peg): list of int = { a: [1, 2, 3, 4] } else []
action move(from: peg, to: peg) {
  requires from != to and len(discs(from)) > 0
  requires len(discs(to)) = 0 or discs(from)[0] < discs(to)[0]
  discs(from) := discs(from)[1:]
  discs(to) := [discs(from)[0]] + discs(to)
}
"""

THINGS = """
type thing = record { name: string, at: pose }
given bin = pose(0, 0, 0)
fluent here = pose(1, 0, 0)
fluent lying: list of thing = [
  thing("cup", pose(9, 0, 0)), thing("can", pose(3, 0, 0)), thing("box", pose(5, 4, 0))
]
fluent held: thing or none = none
fluent binned: list of string = []
durative go(p: pose) { takes distance(here, p) s; on success { here := p } }
durative take(t: thing) {
  requires t in lying and held = none and distance(here, t.at) < 0.5
  on success { held := t; lying := [x for x in lying where x != t] }
}
durative drop {
  requires held != none and distance(here, bin) < 0.5
  on success { held := none; binned := binned + [held.name] }
}
event found(t: thing) { lying := lying + [t] }
"""


def test_lists_are_planned_with():
    towers = finished(TOWERS, "achieve discs(c) = [1, 2, 3, 4]")
    assert len(towers.actions) == 15


def test_a_list_that_cannot_come_about_is_impossible():
    towers = finished(TOWERS, "achieve discs(c) = [2, 1]")
    assert failure(towers).endswith("is impossible: nothing can bring about `discs(c) = [2, 1]`")


def test_records_and_poses_are_arguments():
    robot = finished(THINGS, 'achieve "can" in binned')
    assert [call.partition("(")[0] for call in robot.actions] == ["go", "take", "go", "drop"]
    assert robot.now == 2 + 1 + 3 + 1


def test_a_thing_that_is_found_on_the_way_is_planned_for():
    robot = started(THINGS, "achieve len(lying) = 0 and held = none")
    robot.run_until("drop")
    robot.event('found(thing("pen", pose(2, 2, 0)))')
    assert ended_well(robot)
    assert sorted(robot.query("binned")) == ["box", "can", "cup", "pen"]
    assert len(robot.actions) == 16


def test_a_pose_that_is_sensed_a_little_off_needs_no_new_plan():
    robot = started(THINGS, 'achieve "cup" in binned')
    robot.run_until("take")
    robot.sense("here", robot.query("pose(9.1, 0.05, 0)"))
    assert ended_well(robot)
    assert len(told(robot, "planned")) == 1
    assert isinstance(robot.query("here"), Pose)


def test_the_goal_may_compute_the_pose_to_go_to():
    robot = finished(THINGS, "let x = 2; achieve here = pose(x * 2, 4, 0)")
    assert (len(robot.actions), robot.now) == (1, 5)


def test_a_variable_is_read_and_named():
    program = "var r: room = lab; achieve cup = r; r := attic; achieve cup = r"
    flat = finished(FLAT, program)
    assert flat.actions == CARRY
    assert "nothing can bring about `cup = attic`" in failure(flat)


def test_it_works_inside_the_other_statements():
    domain = FLAT + "proc bring(r: room): room { achieve cup = r; return at }"
    flat = started(domain, "retry 2 { guarded by open(hall) { let r = bring(lab) } }")
    flat.run_until("go(lab)")
    flat.event("shut(hall)")
    flat.sense("open(hall)", True)
    assert ended_well(flat)
    assert flat.query("cup") == "lab"


def test_the_time_counts_as_it_is_when_the_plan_is_made():
    domain = """
    fluent inside = false
    durative front { requires now < 60; on success { inside := true } }
    durative back { takes 9 s; on success { inside := true } }
    """
    assert finished(domain, "achieve inside").actions == ["front"]
    assert finished(domain, "wait 2 min; achieve inside").actions == ["back"]
