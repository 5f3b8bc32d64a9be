"""An operator's commands."""

import pytest
from engine_helpers import BASICS, example, failures, rehearse, started, traces

from golog_executive.errors import GologError
from golog_executive.runtime.events import (
    Believe,
    Continue,
    Pause,
    Restart,
    Resume,
    SetPriority,
    Suspend,
)
from golog_executive.runtime.loading import load_domain
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.runtime.timeline import describe

HAND = """
fluent full = false
durative grasp { requires not full; on success { full := true } }
durative put { requires full; on success { full := false } }
promise hand {
  asserted by grasp.success
  retracted by put.success
  postpone { put }
  keep { grasp }
}
"""


def states(rehearsal):
    return [(task.id, task.state) for task in rehearsal.tasks]


def timeline(rehearsal):
    return [describe(t.kind, t.action, t.detail, t.origin.kind) for _, t in rehearsal.trace]


def test_a_belief_lets_a_blocked_task_go_on():
    rehearsal = rehearse(BASICS, "guarded")
    rehearsal.run()
    rehearsal.handle(Believe("ready := true; marked(two) := not ready"))
    rehearsal.run()
    assert rehearsal.actions == ["guarded"]
    said = "OPERATOR: believe ready := true (was false); marked(two) := true (was false)"
    assert said in timeline(rehearsal)


def test_a_belief_that_lasts_a_moment_wakes_a_sleeper_and_raises_a_trigger():
    rehearsal = rehearse(BASICS + "whenever ready { adds b }", "sleep until ready; a")
    rehearsal.run()
    rehearsal.handle(Believe("ready := true"))
    rehearsal.handle(Believe("ready := false"))
    rehearsal.run()
    assert sorted(rehearsal.actions) == ["a", "b"]


def test_lists_records_and_poses_can_be_believed():
    rehearsal = rehearse(
        "type thing = record { name: string, at: pose }\nfluent seen: list of thing = []"
    )
    rehearsal.handle(Believe('seen := seen + [thing("a; b := c", pose(1, 2, 0, "map"))]'))
    assert rehearsal.query("seen[0].name") == "a; b := c"
    assert rehearsal.query("seen[0].at.y") == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("redy := true", "ready"),
        ("ready := 3", "expected"),
        ("n := 1; a", "expected an assignment"),
        ("n := 1; n := 2", "both 1 and 2"),
        ("n := 1; level := n + 7", "cannot be 7"),
        ("n := 1; marked(four) := true", "four"),
        ("n := 1; limit := 4", "given"),
        ("n := three_of", "not a procedure"),
        ("ready = true", ":="),
        ("# nothing", "expected an assignment"),
        (" ", "empty"),
    ],
)
def test_a_wrong_belief_is_refused_and_changes_nothing(text, cause):
    extra = "given limit = 3\nfluent level: 0..5 = 0\nproc three_of: int { a; return 3 }"
    rehearsal = rehearse(BASICS + extra)
    before = rehearsal.executive.configuration
    with pytest.raises(GologError, match=cause):
        rehearsal.handle(Believe(text))
    assert rehearsal.executive.configuration == before
    assert not rehearsal.executive.take_commands()


def test_a_pl_domain_takes_beliefs_too(tmp_path):
    path = tmp_path / "d.pl"
    path.write_text(
        "prim_fluent(go). prim_fluent(at(a)). initially(go, false). initially(at(a), home).\n"
        "prim_action(wave). poss(wave, go = true).\n"
    )
    rehearsal = Rehearsal(load_domain(path))
    rehearsal.add("wave")
    rehearsal.run()
    for wrong in ("go := true; at(b) := x", "go", "go := 1, 2", "go := 'a", ";"):
        with pytest.raises(GologError):
            rehearsal.handle(Believe(wrong))
    rehearsal.handle(Believe("go := true; at(a) := 'x; y := z'"))
    rehearsal.run()
    assert rehearsal.actions == ["wave"]
    assert rehearsal.query("at(a)") == "x; y := z"


def test_a_new_priority_reorders_the_queue_and_interrupts():
    rehearsal = rehearse(BASICS, "slow", "a", "b", "c")
    rehearsal.run(1)
    rehearsal.handle(SetPriority(4, 5))
    rehearsal.handle(SetPriority(2, -1))
    rehearsal.run()
    assert rehearsal.actions == ["slow", "c", "slow", "b", "a"]
    assert "OPERATOR: priority 5 (was 0)" in timeline(rehearsal)


def test_a_running_task_whose_priority_is_lowered_gives_way():
    rehearsal = rehearse(BASICS, "slow", "a")
    rehearsal.run(1)
    rehearsal.handle(SetPriority(1, -1))
    rehearsal.run()
    assert rehearsal.actions == ["slow", "a", "slow"]


def test_a_suspended_task_stops_lets_others_run_and_goes_on_where_it_was():
    rehearsal = rehearse(BASICS, "a; slow; b", "other")
    rehearsal.run(1)
    rehearsal.handle(Suspend(1, "wet floor"))
    rehearsal.run()
    assert [(t.state, t.detail) for t in rehearsal.tasks] == [("suspended", "wet floor")]
    assert rehearsal.query("idle")
    rehearsal.handle(Pause())
    rehearsal.handle(Resume())
    rehearsal.run()
    assert rehearsal.actions == ["a", "slow", "other"]
    rehearsal.handle(Continue(1))
    rehearsal.run()
    assert rehearsal.actions == ["a", "slow", "other", "slow", "b"]
    assert {"OPERATOR: suspend: wet floor", "OPERATOR: continue"} <= {*timeline(rehearsal)}


def test_a_queued_task_keeps_its_place_through_a_suspension():
    rehearsal = rehearse(BASICS, "slow", "a", "b")
    rehearsal.handle(Suspend(2))
    rehearsal.run(1)
    assert states(rehearsal) == [(1, "running"), (3, "queued"), (2, "suspended")]
    rehearsal.handle(Continue(2))
    rehearsal.run()
    assert rehearsal.actions == ["slow", "a", "b"]


@pytest.mark.parametrize("paused", [False, True])
def test_a_suspension_waits_for_the_end_of_uninterrupted(paused):
    rehearsal = rehearse(BASICS, "uninterrupted { other; a; b }; c")
    rehearsal.run(1)
    if paused:
        rehearsal.handle(Pause())
        rehearsal.run(1)
    rehearsal.handle(Suspend(1))
    assert "is suspended after its `uninterrupted`" in rehearsal.tasks[0].detail
    rehearsal.handle(Resume())
    rehearsal.run()
    assert rehearsal.actions[-2:] == ["a", "b"]
    assert states(rehearsal) == [(1, "suspended")]


def test_a_suspended_sleeper_does_not_go_on_when_it_wakes():
    rehearsal = rehearse(BASICS, "sleep 5 s; a")
    rehearsal.run(1)
    rehearsal.handle(Suspend(1))
    assert states(rehearsal) == [(1, "suspended")]
    rehearsal.run()
    assert (rehearsal.now, rehearsal.actions) == (5, [])
    rehearsal.handle(Continue(1))
    rehearsal.run()
    assert (rehearsal.now, rehearsal.actions) == (5, ["a"])


def test_a_suspended_tasks_promise_is_postponed_for_others_and_kept_later():
    rehearsal = rehearse(BASICS + HAND, "grasp; slow; put", "grasp; put")
    rehearsal.run_until("slow")
    rehearsal.handle(Suspend(1))
    rehearsal.run()
    rehearsal.handle(Continue(1))
    rehearsal.run()
    assert started(rehearsal)[2:] == [
        "1:put[postpone]",
        "2:grasp",
        "2:put",
        "1:grasp[keep]",
        "1:slow",
        "1:put",
    ]


def test_a_task_that_is_blocked_in_its_keep_does_not_lose_patience_while_suspended():
    domain = BASICS + HAND.replace("keep { grasp }", "keep { guarded; grasp }")
    rehearsal = rehearse(domain, "grasp; slow; put")
    rehearsal.run_until("slow")
    rehearsal.add("grasp; put", 1)
    rehearsal.add("other; other", -1)
    rehearsal.run_until("other")
    rehearsal.handle(Suspend(1))
    rehearsal.run(3600)
    rehearsal.event("prepare")
    rehearsal.handle(Continue(1))
    rehearsal.run()
    assert not failures(rehearsal)
    assert not rehearsal.tasks


def test_a_restart_tidies_up_and_begins_again_with_the_same_id():
    rehearsal = rehearse(BASICS + HAND, "var k = 0; grasp; k := k + 1; slow; show(k); put")
    rehearsal.run_until("slow")
    rehearsal.handle(Restart(1))
    rehearsal.run()
    again = ["1:grasp", "1:slow", "1:show(1)", "1:put"]
    assert started(rehearsal) == ["1:grasp", "1:slow", "1:put[postpone]", *again]
    ends = [t.kind for _, t in rehearsal.trace if t.kind.startswith("task_") and "_s" not in t.kind]
    assert ends == ["task_added", "task_restarting", "task_restarted", "task_finished"]


@pytest.mark.parametrize("at", [1, 12])
def test_a_restart_does_not_put_off_the_deadline(at):
    rehearsal = rehearse(
        BASICS + "event order { adds twice within 15 s else b }\nproc twice { solid; solid }"
    )
    rehearsal.event("order")
    rehearsal.run(at)
    rehearsal.handle(Restart(1))
    rehearsal.run()
    assert failures(rehearsal) == ["not done within 15 s"]
    assert rehearsal.actions == ["solid", "solid", "b"]


def test_a_removal_overrules_a_restart():
    rehearsal = rehearse(BASICS, "solid; a")
    rehearsal.run(1)
    rehearsal.handle(Restart(1))
    rehearsal.remove(1)
    rehearsal.run()
    assert rehearsal.actions == ["solid"]
    assert len(traces(rehearsal, "task_removed")) == 1


def test_a_task_without_its_program_can_only_be_restarted():
    rehearsal = rehearse(BASICS, "a; slow; b")
    rehearsal.run(1)
    rehearsal.executive.steering.suspend(1, "`p` has changed", can_continue=False)
    rehearsal.run()
    with pytest.raises(GologError, match="only be restarted or removed: `p` has changed"):
        rehearsal.handle(Continue(1))
    rehearsal.handle(Restart(1))
    rehearsal.run()
    assert rehearsal.actions == ["a", "slow", "a", "slow", "b"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (Suspend(9), "there is no task 9"),
        (Restart(1), "task 1 has ended"),
        (Suspend(2), "task 2 is ending"),
        (Restart(2), "task 2 is ending"),
        (Continue(3), "task 3 is not suspended"),
        (Suspend(4), "suspended already"),
        (Suspend(3, "x" * 2000), "limited to 1,000"),
        (SetPriority(3, 2**40), "priority"),
    ],
)
def test_a_wrong_command_is_refused_and_changes_nothing(command, cause):
    rehearsal = rehearse(BASICS, "a", "solid", "b", "c")
    rehearsal.run(1)
    rehearsal.remove(2)
    rehearsal.handle(Suspend(4))
    before = rehearsal.executive.configuration
    with pytest.raises(GologError, match=cause):
        rehearsal.handle(command)
    assert rehearsal.executive.configuration == before
    assert not rehearsal.executive.take_commands()


@pytest.mark.parametrize("command", [Suspend, Restart])
@pytest.mark.parametrize("task", [1, 2])
def test_the_cup_and_door_story_ends_well_whenever_it_is_steered(command, task):
    for seconds in range(16):
        rehearsal = example("cup_and_door")
        rehearsal.add("main")
        rehearsal.run(6)
        rehearsal.event("doorbell")
        rehearsal.run(seconds / 2)
        if task in [each.id for each in rehearsal.tasks]:
            rehearsal.handle(command(task))
            rehearsal.run()
            if command is Suspend:
                rehearsal.handle(Continue(task))
        rehearsal.run()
        assert sorted(t.task_id for t in traces(rehearsal, "task_finished")) == [1, 2], seconds
