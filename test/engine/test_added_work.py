"""Maintenance, keeps, recoveries and thinking stay inside their program's limits and guards."""

import pytest
from engine_helpers import failures, rehearse, started, succeeded, traces

from golog_executive.errors import GologError
from golog_executive.monitoring.strategy import Monitor
from golog_executive.runtime import events

ROBOT = """
    type place = {table, hall, station}
    fluent at: place or none = table
    fluent holding = false
    fluent bumped = false
    fluent clear = true
    fluent battery = 0.9
    fluent percent = 90
    fluent n: 0..400 = 0
    durative go(p: place) { takes 10 s; on start { at := none }; on success { at := p } }
    durative take { requires not holding and clear; takes 8 s; on success { holding := true } }
    durative put { requires holding and at != none; on success { holding := false } }
    durative wipe { takes 5 s }
    durative heat { takes 600 s }
    durative scrub { requires at = table; takes 4 s }
    durative alarm
    action beep
    action brake { bumped := false }
    action inc { requires n < 400 and battery > 0.1 and percent > 10; n := n + 1 }
    action drain { requires n < 400 and battery * 2 > 0.2; n := n + 1 }
    maintenance fluent stopped = false
    maintenance fluent lit = false
    maintenance fluent docked = false
    maintenance durative calibrate { takes 50 s }
    maintenance durative warm_up { takes 50 s; on success { lit := true } }
    maintenance durative scan { preemptive }
    maintenance action switch_off { lit := false }
"""
HAND = """
    promise hand {
      asserted by take.success
      retracted by put.success
      postpone { put }
      keep { %s }
    }
"""
STOP = 'constraint wipe during not stopped ask "release it"'


def when(rehearsal, kind, action=""):
    return [now for now, t in rehearsal.trace if (t.kind, t.action) == (kind, action)]


def finished(domain, program):
    rehearsal = rehearse(ROBOT + domain, program)
    rehearsal.run()
    return rehearsal


def in_keep(program, keep="take", during="heat"):
    """Task 1 has been made to put its cup down, and has just begun to keep its promise."""
    rehearsal = rehearse(ROBOT + HAND % keep, program)
    rehearsal.run_until(during)
    rehearsal.add("take; put", priority=1)
    rehearsal.run_until(lambda: any("[keep]" in each for each in started(rehearsal)))
    return rehearsal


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


@pytest.mark.parametrize("block", ["%s", "search { %s }", "monitored goal true { %s }"])
@pytest.mark.parametrize(
    "program",
    [
        "start heat; start wipe; start go(hall); await heat",
        "concurrent { test running(wipe); heat } and { wipe } and { test running(heat); go(hall) }",
        "concurrent { test running(go); start heat; wipe } and { go(hall) }",
        "prioritized { test running(wipe); heat } then { wipe }",
    ],
)
def test_actions_start_again_in_the_order_of_their_starts(block, program):
    rehearsal = rehearse(ROBOT, block % program)
    rehearsal.run(1)
    first = rehearsal.actions
    rehearsal.handle(events.Pause())
    rehearsal.settle()
    for action in reversed(rehearsal.running):
        rehearsal.end(action, "cancelled")
    rehearsal.handle(events.Resume())
    rehearsal.run(1)
    assert rehearsal.actions == first * 2


def test_a_guard_can_cancel_an_action_that_was_going_to_start_again():
    rehearsal = rehearse(
        ROBOT, "prioritized { whenever bumped { cancel heat; brake } } then { heat; beep }"
    )
    rehearsal.run(1)
    rehearsal.handle(events.Pause())
    rehearsal.run(1)
    rehearsal.sense("bumped", True)
    rehearsal.handle(events.Resume())
    rehearsal.run()
    assert rehearsal.actions == ["heat", "brake", "beep"]


@pytest.mark.parametrize("pause", [False, True])
@pytest.mark.parametrize(
    ("program", "actions"),
    [
        ("try { start heat; beep } catch { alarm }; await heat; brake", "alarm brake"),
        (
            "try { try { start heat } catch { alarm }; await heat; brake } catch { wipe }",
            "alarm brake",
        ),
        (
            'try { try { start heat } catch { fail "no" }; await heat; brake } catch { wipe }',
            "wipe",
        ),
        ("try { start heat; start go(hall) } catch { alarm }", "alarm"),
    ],
)
def test_a_late_failure_goes_to_the_try_around_the_start(program, actions, pause):
    rehearsal = rehearse(ROBOT, program)
    for event in (events.Pause(), events.Resume()) if pause else ():
        rehearsal.run(1)
        rehearsal.handle(event)
    rehearsal.run(1)
    rehearsal.trace.clear()
    rehearsal.end("heat", "failed")
    rehearsal.run()
    assert (succeeded(rehearsal), failures(rehearsal)) == (actions.split(), [])


def with_noise(program, fluent, start, step, slices=20):
    rehearsal = rehearse(ROBOT, program)
    for count in range(1, 400):
        rehearsal.sense(fluent, start - count % 50 * step)
        if not all(rehearsal.settle() for _ in range(slices)):
            break
    return rehearsal


@pytest.mark.parametrize("block", ["search", "monitored goal true"])
@pytest.mark.parametrize(
    ("action", "fluent", "start", "step"),
    [("inc", "battery", 0.9, 0.001), ("inc", "percent", 90, 1), ("drain", "battery", 0.9, 0.001)],
)
def test_noise_does_not_starve_thinking(block, action, fluent, start, step):
    rehearsal = with_noise(
        f"{block} {{ repeat {{ {action} }}; test n = 400 }}", fluent, start, step
    )
    assert action in rehearsal.actions
    assert not traces(rehearsal, "recovery_not_needed")


def test_a_reading_that_changes_no_condition_is_not_examined_and_is_not_lost():
    class Counting(Monitor):
        asked = 0

        def relevant(self, disturbance):
            self.asked += 1
            return super().relevant(disturbance)

    rehearsal = rehearse(ROBOT, "monitored goal n = 2 { inc; wait 5 s; inc }")
    monitor = rehearsal.executive.domain.monitor = Counting()
    rehearsal.run(1)
    rehearsal.sense("percent", 55)
    rehearsal.run()
    assert (monitor.asked, rehearsal.query("percent"), rehearsal.tasks) == (1, 55, [])


def test_nested_thinkers_get_on_and_a_long_search_starves_no_thread():
    nested = finished(
        "", "monitored goal n = 400 { start heat; search { repeat { inc }; test n = 400 } }"
    )
    assert not nested.tasks
    endless = "search { pick k: 1..100000 { percent := k }; test false }"
    rehearsal = rehearse(
        ROBOT,
        f"concurrent {{ {endless} }} and {{ beep }}",
    )
    for _ in range(200):
        assert rehearsal.settle()
    assert rehearsal.actions == ["beep"]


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


def test_a_look_of_its_monitor_does_not_wake_a_task_whose_recovery_is_blocked():
    rehearsal = rehearse(ROBOT + "constraint go during docked", "monitored goal at = hall {}")
    rehearsal.add("at := none; wipe; at := station; take", priority=-1)
    rehearsal.run()
    assert succeeded(rehearsal) == ["wipe", "take"]
    assert not traces(rehearsal, "task_interrupted")


def test_a_limit_is_live_behind_an_action_that_is_to_start_again():
    rehearsal = in_keep("take; start heat; within 15 s { wipe; wipe; wipe }", during="wipe")
    rehearsal.run()
    assert when(rehearsal, "task_failed") == [23]


def test_a_guard_that_fires_during_a_pause_does_not_reorder_the_restarts():
    guarded = "prioritized { whenever bumped { brake } } then { wipe }"
    rehearsal = rehearse(ROBOT, f"prioritized {{ {guarded} }} then {{ start heat }}")
    rehearsal.run(1)
    rehearsal.handle(events.Pause())
    rehearsal.run(1)
    rehearsal.sense("bumped", True)
    rehearsal.handle(events.Resume())
    rehearsal.run(1)
    assert rehearsal.actions == ["wipe", "heat", "brake", "wipe", "heat"]


def test_a_limit_acts_on_time_while_the_maintenance_of_a_formula_is_blocked():
    program = "try { within 20 s { take; wipe } } catch { alarm }"
    rehearsal = finished("constraint holding contains docked", program)
    assert when(rehearsal, "action_started", "alarm") == [20]
