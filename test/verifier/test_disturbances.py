"""Surprises, and all that the node can do to a task."""

import pytest

from golog_executive.runtime.loading import parse_domain
from golog_executive.runtime.verifier.claims import claim_of
from golog_executive.runtime.verifier.exploration import Exploration

FINDING = """
    fluent found = false
    fluent there = false
    durative detect { senses found }
    durative grasp { requires there }
    proc main { detect; if found { grasp } }
"""
COUNTING = """
    type shelf = {low, high}
    fluent cups(s: shelf) = 0
    fluent wet = false
    durative look(s: shelf) { senses wet, cups(s); on success { cups(s) := 1 } }
    proc main { look(low); look(high) }
"""
GUARDED = """
    type zone = {front, rear}
    fluent battery = 1.0
    fluent blocked(z: zone) = false
    fluent slipped = false
    fluent heavy = false
    durative drive { requires battery > 0.2 }
    action beep
    action note
    proc main { beep; note; drive }
"""
BINDINGS = """
actions:
  drive:
    action: drive
    type: golog_executive/action/Skill
    feedback: {fluents: {slipped: a}}
    result: {fluents: {heavy: b}}
  beep: {service: beep, type: std_srvs/srv/Trigger}
internal: [note]
topics:
  power: {type: std_msgs/msg/Float32, fluents: {battery: data}}
  bumper: {type: std_msgs/msg/Bool, fluents: {blocked(front): data}}
"""


def test_a_find_is_a_surprise(verify):
    status, output = verify(FINDING)
    assert status == 0
    assert "readings that only confirm the belief: found" in output
    for status, output in (
        verify(FINDING, "--surprises 1"),
        verify(FINDING + "verify { surprises 1 }"),
    ):
        assert status == 1
        assert "detect succeeded: found is true" in output
        assert "deadlock: task 1 is blocked and waits for there (to grasp)" in output


@pytest.mark.parametrize(
    ("clauses", "status"),
    [
        ("surprises 1 of cups in {0, 3}; goal cups(low) + cups(high) < 5", 0),
        ("surprises 2 of cups in {0, 3}; goal cups(low) + cups(high) < 5", 1),
        ("surprises 1 of cups in 0..1; goal cups(low) = 1", 1),
        ("surprises 2 of cups(high) in {0}; goal cups(low) = 1", 0),
        ("surprises 1 of wet, cups in {3}; invariant not (wet and cups(low) = 3)", 0),
        ("surprises 2 of wet, cups in {3}; invariant not (wet and cups(low) = 3)", 1),
        ("surprises 1 of wet; surprises 1 of cups in {3}; goal not wet or cups(high) != 3", 1),
        # What does not surprise is sensed as the effects leave it.
        ("surprises 1 of wet; goal cups(low) = 1", 0),
    ],
)
def test_each_reading_that_differs_counts(verify, clauses, status):
    assert verify(f"{COUNTING} verify {{ {clauses} }}")[0] == status


def test_a_reading_without_values_is_not_claimed(verify):
    status, output = verify(COUNTING, "--surprises 1")
    assert (status, output.split(",")[0]) == (
        0,
        "Proved for up to 1 surprise of wet and 0 failed actions",
    )
    assert "readings that only confirm the belief: cups (list values" in output


def test_values_may_be_lists_of_records(verify):
    text = """
        type thing = record { name: string, at: pose }
        fluent seen: list of thing = []
        durative detect { senses seen }
        durative reach(name: string) { requires name != "a: #1, with b" }
        proc main { detect; for t in seen { reach(t.name) } }
        verify { surprises 1 of seen in {[], [thing("a: #1, with b", pose(1, -0.5, 0))]} }
    """
    assert verify(text)[0] == 1


@pytest.mark.parametrize(
    ("more", "options", "status", "said"),
    [
        ("invariant not blocked(front)", "", 0, "belief: battery, blocked, slipped, heavy"),
        ("invariant not blocked(front)", "--surprises 1", 1, "sensed: blocked(front) = true"),
        ("invariant not blocked(rear)", "--surprises 1", 0, "confirm the belief: battery"),
        ("surprises 1 of battery in {0.1}", "", 1, "waits for battery > 0.2"),
        ("surprises 1; invariant not slipped", "", 1, "drive starts\n           sensed: slipped"),
        ("surprises 1; invariant not heavy", "", 1, "drive succeeded\n           sensed: heavy"),
        ("surprises 1; invariant not (heavy and running(drive))", "", 0, "Proved"),
    ],
)
def test_bindings_say_what_is_fed_and_when(verify, more, options, status, said):
    found = verify(f"{GUARDED} verify {{ {more} }}", options, BINDINGS)
    assert (found[0], said in found[1]) == (status, True), found[1]


def test_a_listed_fluent_that_nothing_senses_may_change_at_any_moment(verify):
    assert verify(GUARDED + "verify { surprises 1 of battery in {0.1} }")[0] == 1


def test_a_bound_instantaneous_action_can_fail(verify):
    text = """
        fluent locked = false
        action lock_arm { locked := true }
        durative drive
        proc main { try { lock_arm } catch { }; drive }
        verify { failures 1; invariant running(drive) implies locked }
    """
    drive = "actions:\n  drive: {action: drive, type: golog_executive/action/Skill}\n"
    status, output = verify(text)
    assert (status, "instantaneous actions that never fail: lock_arm" in output) == (0, True)
    assert verify(text, bindings=drive + "internal: [lock_arm]")[0] == 0
    status, output = verify(text, bindings=drive + "  lock_arm: {python: 'glue:lock'}")
    assert (status, "lock_arm failed" in output) == (1, True)
    status, output = verify(text, bindings=drive + "  lock_arms: {python: 'glue:lock'}")
    assert (status, "my.yaml:3" in output) == (2, True)


CARRYING = """
    fluent holding = false
    fluent pours = 0
    fluent spilled = false
    fluent gave_up = false
    durative take { on success { holding := true } }
    durative put { on success { holding := false } }
    durative pour { on start { pours := pours + 1 }; on cancel { spilled := true } }
    promise hand { asserted by take.success; retracted by put.success
      postpone { put }; keep { take } }
    proc main { take; try { pour } catch { gave_up := true }; put }
"""


@pytest.mark.parametrize(
    ("clauses", "status", "said"),
    [
        ("invariant pours < 2", 0, "not tried: failures, pauses, removals, kills, crashes"),
        ("pauses 1; invariant pours < 2", 1, "resumed"),
        ("pauses 1; invariant pours < 3; goal pours > 0", 0, "up to 1 pause and"),
        ("pauses 2; invariant pours < 3", 1, "paused"),
        ("removals 1; goal pours = 1; finally not holding", 0, "1 removal"),
        ("removals 1; finally pours = 1", 1, "removed"),
        ("kills 1; finally not holding", 1, "removed: killed"),
        ("pauses 1; finally not gave_up", 0, "Proved"),
        ("crashes 1; finally not gave_up", 1, "pour lost: the node was restarted"),
        ("crashes 1; goal not holding", 0, "1 crash and"),
        ("crashes 1; invariant pours < 2", 1, "restarted from the journal"),
        # Somebody else may cancel a goal.
        ("failures 1; invariant not spilled", 1, "pour cancelled"),
    ],
)
def test_what_the_node_can_do_to_a_task(verify, clauses, status, said):
    found = verify(f"{CARRYING} verify {{ {clauses} }}")
    assert (found[0], said in found[1]) == (status, True), found[1]


def test_a_crash_does_not_lose_a_repeatable_action(verify):
    skill = "{action: skill, type: golog_executive/action/Skill%s}"
    bindings = f"actions:\n  take: {skill % ''}\n  put: {skill % ''}\n  pour: {skill}"
    text = CARRYING + "verify { crashes 1; finally not gave_up }"
    assert verify(text, bindings=bindings % "")[0] == 1
    assert verify(text, bindings=bindings % ", repeatable: true")[0] == 0


def test_a_cancel_that_is_never_answered_is_a_failure(verify):
    text = """
        fluent caught = false
        durative hum { on failure { } }
        proc main { try { start hum; cancel hum } catch { caught := true } }
        verify { failures 1; invariant not caught }
    """
    assert verify(text)[0] == 1


def test_events_go_on_after_the_tasks(verify):
    text = """
        fluent done = false
        fluent jammed = false
        durative feed { requires not jammed }
        event jam { requires idle; jammed := true }
        event order { adds more }
        proc more { feed }
        proc main { done := true }
    """
    assert verify(text + "verify { events 1 of jam; goal not jammed }")[0] == 0
    assert verify(text + "verify { events 1 of jam; invariant not jammed }")[0] == 1
    assert verify(text + "verify { events 2 of jam, order }")[0] == 1


def test_deep_recursion_is_no_obstacle():
    domain = parse_domain("""
        durative a
        event e
        proc down(k: int) { if k > 0 { a; down(k - 1); a } }
        proc main { down(1100) }
        verify { events 1 of e }
    """)
    assert Exploration(domain, claim_of(domain)).run().complete


CLOCK = "fluent stamp = 0.0\nfluent bad = false\ndurative work { takes 9 s }\n"


@pytest.mark.parametrize(
    ("program", "status"),
    [
        ("work; stamp := now", 0),
        ("work; if now > 5 { bad := true }", 3),
        ("stamp := now; work; if stamp > 99 { bad := true }", 3),
        ("test now > 5", 3),
        ("work; if now < 5 { bad := true }", 3),
        ("let began = now; work; bad := true", 1),
        ("let began = now; test bad", 1),
    ],
)
def test_nothing_is_proved_that_depends_on_now(verify, program, status):
    found = verify(f"{CLOCK} proc main {{ {program} }}", ["--invariant", "not bad"])
    assert (found[0], "depends on `now`" in found[1]) == (status, status == 3)


def test_no_main_is_needed_if_events_add_the_tasks(verify):
    text = """
        fluent served = 0
        durative serve { on success { served := served + 1 } }
        event order { adds serve }
        verify { events 2 of order }
    """
    assert verify(text, ["--invariant", "served <= 2"])[0] == 0
    assert verify(text, ["--invariant", "served <= 1"])[0] == 1
    status, output = verify(text, "--events 0")
    assert (status, "there is no procedure `main`" in output) == (2, True)
