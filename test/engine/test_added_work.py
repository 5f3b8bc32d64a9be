"""Maintenance, keeps and recoveries stay inside their program's limits and guards."""

import pytest
from added_work_helpers import ROBOT, finished, in_keep, when
from engine_helpers import failures, rehearse, started, succeeded

from golog_executive.errors import GologError


@pytest.mark.parametrize(
    "constraint",
    [
        "wipe after calibrate",
        "wipe during lit",
        "wipe during docked",
        "wipe meets calibrate",
        "beep met_by calibrate",
    ],
)
def test_a_limit_acts_on_time_during_maintenance(constraint):
    program = "try { within 20 s { start heat; wipe; beep } } catch { alarm }"
    rehearsal = finished(f"constraint {constraint}", program)
    assert when(rehearsal, "action_cancelled", "heat") == [20]
    assert when(rehearsal, "action_started", "alarm") == [20]
    assert not rehearsal.tasks


@pytest.mark.parametrize("constraint", ["wipe after calibrate", "wipe during lit"])
def test_a_limit_also_cancels_the_preparation(constraint):
    rehearsal = finished(f"constraint {constraint}", "try { within 20 s { wipe } } catch { alarm }")
    assert rehearsal.now == 21


@pytest.mark.parametrize(
    "constraint", ["wipe after calibrate", "wipe meets calibrate", "wipe during docked"]
)
@pytest.mark.parametrize(
    "program",
    [
        "prioritized { whenever bumped { brake } } then { wipe }",
        "concurrent { wipe } and { whenever bumped { brake } }",
    ],
)
def test_other_threads_go_on_during_maintenance(constraint, program):
    rehearsal = rehearse(ROBOT + f"constraint {constraint}", program)
    rehearsal.run(20)
    rehearsal.sense("bumped", True)
    rehearsal.run()
    assert when(rehearsal, "action_started", "brake") == [20]
    assert rehearsal.actions.count("calibrate") == ("calibrate" in constraint)


def test_steps_of_another_thread_do_not_part_an_action_from_its_maintenance():
    program = 'concurrent { forever { beep; beep; beep; wait 10 s } } and { wipe; fail "done" }'
    rehearsal = finished("constraint wipe met_by calibrate; constraint wipe equals scan", program)
    assert [cause.endswith("done") for cause in failures(rehearsal)] == [True]


@pytest.mark.parametrize(
    ("constraint", "action", "program"),
    [
        ("wipe after calibrate", "calibrate", "wipe"),
        ("wipe meets calibrate", "calibrate", "wipe"),
        ("beep meets calibrate", "calibrate", "beep"),
        ("beep after calibrate", "calibrate", "beep"),
        ("wipe during lit", "warm_up", "wipe"),
        ("wipe equals scan", "scan", "wipe"),
    ],
)
def test_a_failure_of_maintenance_goes_to_the_try_around_its_action(constraint, action, program):
    rehearsal = rehearse(
        ROBOT + f"constraint {constraint}", f"try {{ {program}; heat }} catch {{ alarm }}"
    )
    rehearsal.run_until(action)
    rehearsal.settle()
    rehearsal.end(action, "failed")
    rehearsal.run()
    assert (rehearsal.actions[-1], failures(rehearsal), rehearsal.tasks) == ("alarm", [], [])
    assert "heat" not in rehearsal.actions


def test_a_limit_acts_on_time_during_a_keep_and_the_keep_follows_the_handler():
    rehearsal = in_keep("take; try { within 15 s { heat } } catch { alarm }; put")
    rehearsal.run()
    assert when(rehearsal, "action_started", "alarm") == [23]
    assert started(rehearsal)[-4:] == ["1:take[keep]", "1:alarm", "1:take[keep]", "1:put"]


def test_a_handler_that_needs_the_promise_comes_after_the_keep():
    rehearsal = in_keep("take; try { within 15 s { heat } } catch { go(hall); put }")
    rehearsal.run()
    assert started(rehearsal)[-3:] == ["1:take[keep]", "1:go(hall)", "1:put"]


def test_a_limit_without_a_try_fails_the_task_on_time():
    rehearsal = in_keep("take; within 15 s { heat }; put")
    rehearsal.run()
    assert when(rehearsal, "task_failed") == [23]
    queued = rehearse(ROBOT, "within 15 s { heat }")
    queued.run(1)
    queued.add("heat", priority=1)
    queued.run()
    assert when(queued, "task_failed") == [15]


def test_a_guard_is_live_during_a_keep():
    rehearsal = in_keep("prioritized { whenever bumped { brake } } then { take; heat; put }")
    rehearsal.sense("bumped", True)
    rehearsal.settle()
    assert (rehearsal.actions[-1], rehearsal.running) == ("brake", ["take"])
    rehearsal.run()
    assert (succeeded(rehearsal)[-3:], rehearsal.tasks) == (["take", "heat", "put"], [])


def test_a_failed_keep_goes_to_the_try_of_its_program():
    rehearsal = in_keep("try { take; heat; put } catch { alarm }")
    rehearsal.end("take", "failed")
    rehearsal.run()
    assert (rehearsal.actions[-1], failures(rehearsal)) == ("alarm", [])


@pytest.mark.parametrize(
    "keep", ["take; wipe", "reexec { take; wipe }", "take; reexec { beep; wipe }"]
)
@pytest.mark.parametrize("other", ["alarm", "take; put"])
def test_a_keep_that_has_its_promise_back_goes_on_from_where_it_was(keep, other):
    rehearsal = in_keep("take; heat; put", keep)
    rehearsal.run_until("wipe")
    rehearsal.add(other, priority=1)
    rehearsal.run()
    assert (succeeded(rehearsal)[-3:], rehearsal.tasks) == (["wipe", "heat", "put"], [])


@pytest.mark.parametrize("mode", ["brave", "cautious"])
def test_limits_and_guards_inside_a_monitored_block_are_live_during_its_recovery(mode):
    body = "try { within 7 s { wipe; scrub } } catch { alarm }"
    guarded = f"prioritized {{ whenever bumped {{ brake }} }} then {{ {body} }}"
    program = f"monitored {mode} goal true {{ {guarded} }}"
    rehearsal = rehearse(ROBOT, program)
    rehearsal.run(1)
    rehearsal.sense("at", "hall")
    rehearsal.run(5)
    assert rehearsal.running == ["go(table)"]
    rehearsal.sense("bumped", True)
    rehearsal.run()
    assert when(rehearsal, "action_started", "brake") == [6]
    assert (when(rehearsal, "action_started", "alarm"), rehearsal.tasks) == ([7], [])


@pytest.mark.parametrize("block", ["search", "monitored goal true"])
def test_a_limit_inside_a_plan_fails_it(block):
    rehearsal = finished("", f"try {{ {block} {{ within 5 s {{ heat }} }} }} catch why {{ alarm }}")
    assert (when(rehearsal, "action_started", "alarm"), rehearsal.tasks) == ([5], [])


DOCK = """
    maintenance durative charge {
      changes at
      takes 30 s
      on start { at := none }
      on success { at := station; docked := true }
    }
"""


@pytest.mark.parametrize(
    ("program", "actions"),
    [
        ("reexec { go(table); scrub }", "go(table) charge go(table) scrub"),
        ("monitored goal true { scrub }", "charge go(table) scrub"),
    ],
)
def test_after_maintenance_that_moves_the_robot_the_task_finds_its_way_back(program, actions):
    rehearsal = finished(DOCK + "constraint scrub after charge when not docked", program)
    assert (succeeded(rehearsal), rehearsal.tasks) == (actions.split(), [])


@pytest.mark.parametrize(
    "rule", ["scrub met_by charge", "heat contains charge", "scrub meets charge"]
)
def test_maintenance_that_always_takes_the_robot_away_fails_the_task(rule):
    rehearsal = finished(DOCK + f"constraint {rule}", "reexec { go(table); scrub; heat }")
    assert "takes the robot away each time" in failures(rehearsal)[0]


def test_detours_that_lead_on_are_not_counted():
    step = "reexec { go(table); if n < k { inc; scrub }; wipe }"
    rehearsal = finished(DOCK + "constraint scrub meets charge", f"for k: 1..6 {{ {step} }}")
    assert (rehearsal.actions.count("charge"), failures(rehearsal)) == (6, [])


def test_a_limit_does_not_wait_for_what_follows_an_action_that_it_could_not_stop():
    extra = "durative weld { uninterruptible; takes 9 s }\nconstraint weld meets calibrate"
    rehearsal = finished(extra, "try { within 5 s { weld } } catch { alarm }")
    assert when(rehearsal, "action_started", "alarm") == [9]


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ("maintenance action jump { at := hall }", "say `changes at`"),
        ("maintenance action jump { changes ta }", "unknown fluent `ta`"),
        ("action jump { changes at }", "only a maintenance action"),
    ],
)
def test_changes_is_checked(declaration, message):
    with pytest.raises(GologError, match=message):
        rehearse(ROBOT + declaration)


@pytest.mark.parametrize(
    ("constraints", "cause"),
    [
        ("wipe overlapped_by scan; constraint wipe overlapped_by scan when clear", ""),
        ("wipe during scan when clear; constraint wipe overlapped_by scan when clear", "scan"),
        (
            "wipe during lit; constraint wipe during not lit when clear",
            "lit",
        ),
    ],
)
def test_constraints_that_clash_at_run_time_fail_the_task_and_say_so(constraints, cause):
    rehearsal = finished(f"constraint {constraints}", "wipe")
    assert ["the constraint `wipe" in each and cause in each for each in failures(rehearsal)] == [
        True
    ] * bool(cause)
    assert (rehearsal.tasks, rehearsal.running) == ([], [])


def test_a_try_inside_a_limit_that_is_over_catches_nothing_more():
    rehearsal = rehearse(
        ROBOT, "try { within 1 s { try { heat } catch { beep } } } catch { alarm }"
    )
    rehearsal.settle()
    rehearsal.pass_time()
    rehearsal.end("heat", "lost")
    rehearsal.run()
    assert rehearsal.actions == ["heat", "alarm"]


def test_a_limit_is_live_behind_an_action_that_is_to_start_again():
    rehearsal = in_keep("take; start heat; within 15 s { wipe; wipe; wipe }", during="wipe")
    rehearsal.run()
    assert when(rehearsal, "task_failed") == [23]


def test_a_limit_acts_on_time_while_the_maintenance_of_a_formula_is_blocked():
    program = "try { within 20 s { take; wipe } } catch { alarm }"
    rehearsal = finished("constraint holding contains docked", program)
    assert when(rehearsal, "action_started", "alarm") == [20]


def test_no_higher_branch_goes_on_after_a_failed_keep():
    rehearsal = in_keep("take; prioritized { heat } then { wipe }; put")
    rehearsal.end("take", "failed")
    rehearsal.run()
    assert (started(rehearsal)[-1], len(failures(rehearsal))) == ("1:take[keep]", 1)
