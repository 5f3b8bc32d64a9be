"""Soundness from outside: each shipped example is proved, and is not once a fault is planted."""

import shutil

import pytest

from golog_executive.resources import shared_file

pytestmark = pytest.mark.slow

BELL = "--events 1 --failures 0"
DOOR_IN_TIME = "verify { after doorbell expect door_open within 40 s }"
TEA = "verify { adds serve(tea, table); ticks 0; goal charged and not on_tray(tea) }"
CARRIED = """verify {
  adds carry(shelf, bench); surprises 2 of gripper_open in {true, false}; may_fail
  goal at = bench and not holding
}"""
# As the navigator's feedback would, so that the cup may be parked on the counter.
ON_THE_WAY = "surprises 1 of y in {5.5}"
# For each example: what is added to it, and the options.
CLAIMS = {
    "cup_and_door": ("", BELL),
    "cup_and_door on the way": (f"verify {{ {ON_THE_WAY} }}", BELL),
    "cup_and_door in time": (DOOR_IN_TIME, BELL),
    "cup_and_door with surprises": (
        "verify { surprises 1 of cups_on in {0}; finally not holding }",
        "--events 0 --failures 0",
    ),
    "cup_and_door with removals": ("", "--events 0 --failures 0 --removals 1 --pauses 1"),
    "cup_and_battery": (
        "verify { invariant running(drive_to(_)) implies running(scan) }",
        "--events 0 --failures 0",
    ),
    "moved_cup": (f"verify {{ events 1 of doorbell; {ON_THE_WAY}; goal cups_about = 0 }}", ""),
    "maintenance": ("verify { failures 1; invariant running(goto(_)) implies calibrated }", ""),
    "butler": (TEA, ""),
    "carry": (CARRIED, ""),
}
FAULTS = [
    (
        "cup_and_door on the way",
        "if left_on != none { fetch_cup(left_on) }",
        "",
        "goal cups_in_dishwasher",
    ),
    ("cup_and_door on the way", "put_down; left_on := s", "put_down", "goal cups_in_dishwasher"),
    ("cup_and_door", "cups_on(at) := cups_on(at) + 1", "", "invariant cups_on"),
    (
        "cup_and_door",
        "asserted by grasp.success, open_door.start",
        "asserted by grasp.success",
        "deadlock",
    ),
    (
        "cup_and_door",
        "reexec { if holding { drive_to(kitchen);",
        "if true { if holding { drive_to(kitchen);",
        "deadlock",
    ),
    ("cup_and_door in time", "answer_door priority 10", "answer_door priority 0", "it can take"),
    ("cup_and_door in time", "takes 6 s", "takes 6 s .. 16 s", "it can take"),
    ("cup_and_door with surprises", "if cups_seen > 0 { grasp }", "grasp", "deadlock"),
    (
        "cup_and_door with removals",
        "    if holding {\n      pick",
        "    if false {\n      pick",
        "finally not holding",
    ),
    ("cup_and_battery", "equals scan", "contains scan", "invariant running"),
    (
        "moved_cup",
        "or (holding and cups_missing <= 0 and cups_on(left_on) <= cups_beside)",
        "or true",
        "goal cups_about",
    ),
    ("maintenance", "after calibrate", "before calibrate", "invariant running"),
    ("butler", "go(dock); charge", "charge", "deadlock"),
    ("butler", "go(p); drop_off(i)", "go(p)", "goal charged"),
    ("carry", "drive_to(target); release", "release", "goal at = bench"),
]


@pytest.fixture
def example(verify, tmp_path):
    shutil.copytree(shared_file("examples/apartment.golog").parent, tmp_path, dirs_exist_ok=True)

    def run(name, written="", planted=""):
        text = (tmp_path / f"{name.split()[0]}.golog").read_text(encoding="utf-8")
        more, options = CLAIMS[name]
        if "surprises" in name:
            # A cup that is not found is not washed, and does not count.
            text = text[: text.index("verify {")]
        assert written in text
        return verify(f"{text.replace(written, planted)}\n{more}", options)

    return run


@pytest.mark.parametrize("name", CLAIMS)
def test_the_example_is_proved(example, name):
    status, output = example(name)
    assert status == 0, output


@pytest.mark.parametrize(("name", "written", "planted", "fault"), FAULTS)
def test_a_planted_fault_is_caught(example, name, written, planted, fault):
    status, output = example(name, written, planted)
    assert (status, fault in output.partition("FAULT")[2]) == (1, True), output
