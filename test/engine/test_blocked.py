"""Added work that is blocked yields, is listed, and fails in the end."""

import pytest
from added_work_helpers import HAND, ROBOT, STOP, finished, when
from engine_helpers import failures, rehearse, succeeded, traces


def test_blocked_maintenance_yields_and_goes_on_when_it_can():
    rehearsal = rehearse(ROBOT + STOP + "\nconstraint wipe during scan")
    rehearsal.sense("stopped", True)
    rehearsal.add("wipe", priority=5)
    rehearsal.add("heat")
    rehearsal.run(100)
    assert (rehearsal.running, rehearsal.tasks[1].state) == (["heat"], "blocked")
    rehearsal.sense("stopped", False)
    rehearsal.run()
    assert [each for each in succeeded(rehearsal) if each != "scan"] == ["wipe", "heat"]
    assert [len(traces(rehearsal, kind)) for kind in ("help_needed", "help_given")] == [1, 1]


@pytest.mark.parametrize(
    ("declarations", "seconds"),
    [
        (STOP, 12 * 3600),
        ("constraint wipe during not stopped", 600),
        (STOP + "\npatience 1 min", 60),
    ],
)
@pytest.mark.parametrize("others", [0, 1])
def test_blocked_maintenance_fails_after_the_patience(declarations, seconds, others):
    rehearsal = rehearse(ROBOT + declarations, "wipe", *["test false"] * others)
    rehearsal.sense("stopped", True)
    rehearsal.run(100_000)
    assert when(rehearsal, "task_failed") == [seconds]
    assert f"it waited {seconds} s for not stopped" in failures(rehearsal)[0]


@pytest.mark.parametrize("relieved", [False, True])
def test_a_blocked_keep_yields_and_fails_unless_it_can_go_on(relieved):
    rehearsal = rehearse(ROBOT + HAND % "take", "take; heat; put")
    rehearsal.run_until("heat")
    rehearsal.add("take; put; clear := false", priority=1)
    rehearsal.add("alarm", priority=-1)
    rehearsal.run(100)
    assert rehearsal.actions[-1] == "alarm"
    rehearsal.sense("clear", relieved)
    rehearsal.run(1000)
    cause = "the keep of `hand` waited 600 s for clear (to take)"
    assert ([cause in each for each in failures(rehearsal)], rehearsal.tasks) == (
        [True] * (not relieved),
        [],
    )


def test_while_a_postponement_is_blocked_the_owner_may_release_the_promise_itself():
    rehearsal = rehearse(ROBOT + HAND % "take", "take; go(hall); put")
    rehearsal.run_until("go")
    rehearsal.add("take; put", priority=1)
    rehearsal.run(1)
    assert rehearsal.executive.holdups() == [
        "task 1 holds up task 2: it waits for at != none (to put)"
    ]
    rehearsal.run()
    assert (succeeded(rehearsal).count("put"), failures(rehearsal), rehearsal.tasks) == (3, [], [])


def test_a_blocked_postponement_holds_up_only_those_who_need_the_promise():
    rehearsal = rehearse(ROBOT + HAND % "take", "take; go(hall); put")
    rehearsal.run_until("go")
    rehearsal.end("go", "failed")
    rehearsal.add("take", priority=-1)
    rehearsal.add("alarm", priority=-2)
    rehearsal.run(5)
    assert rehearsal.actions == ["take", "go(hall)", "alarm"]
    rehearsal.run(2000)
    assert [
        "could not postpone `hand`: it waited 600 s" in each for each in failures(rehearsal)
    ] == [True] * 2
    assert not rehearsal.tasks


def test_a_task_that_blocks_itself_is_reported_once_it_holds_up_another():
    rehearsal = finished("", "test bumped")
    assert rehearsal.executive.holdups() == []
    rehearsal.add("beep")
    rehearsal.run()
    assert rehearsal.executive.holdups() == ["task 1 holds up task 2: it waits for bumped"]


@pytest.mark.parametrize("kill", [False, True])
def test_a_postponement_is_listed_until_it_is_over_and_can_be_killed(kill):
    rehearsal = rehearse(
        ROBOT + HAND.replace("{ put }", "{ go(hall); put }") % "take", "take", "take"
    )
    rehearsal.run_until("go")
    rehearsal.remove(2)
    rehearsal.run(1)
    assert [task[3:5] for task in rehearsal.tasks] == [("ending", "postponing hand: go(hall)")]
    rehearsal.remove(2, kill)
    assert rehearsal.tasks
    rehearsal.run()
    assert (rehearsal.query("holding"), rehearsal.tasks) == (kill, [])


def test_a_look_of_its_monitor_does_not_wake_a_task_whose_recovery_is_blocked():
    rehearsal = rehearse(ROBOT + "constraint go during docked", "monitored goal at = hall {}")
    rehearsal.add("at := none; wipe; at := station; take", priority=-1)
    rehearsal.run()
    assert succeeded(rehearsal) == ["wipe", "take"]
    assert not traces(rehearsal, "task_interrupted")


def test_a_blocked_task_is_not_woken_by_what_its_waking_would_undo():
    domain = (
        f"{ROBOT}{STOP}\ndurative roam(p: place) {{ requires not running(roam(_)); takes 9 s }}"
    )
    rehearsal = rehearse(domain)
    rehearsal.sense("stopped", True)
    rehearsal.add("monitored goal true { wipe; roam(hall) }", priority=1)
    rehearsal.add("roam(table)")
    rehearsal.run_until(lambda: rehearsal.now > 0 or len(rehearsal.actions) > 3)
    assert rehearsal.actions == ["roam(table)"]
    rehearsal.sense("stopped", False)
    rehearsal.run()
    assert (rehearsal.actions[1:], failures(rehearsal)) == (["wipe", "roam(hall)"], [])
