"""Variables, results, exits, `retry` and `guarded by`, alone and with the other features."""

import pytest
from data_helpers import details, outcome, rehearse

from golog_executive.programs.running import all_frames

PROCEDURES = """
proc factorial(k: int): int { if k = 0 { return 1 }; let less = factorial(k - 1); return k * less }
proc first_over(limit: int): int or none {
  for k in numbers { if k > limit { return k } }
  return none
}
proc early(k: int) { a; if k > 0 { return }; b }
proc drive_until_set: int { concurrent { go(1) } and { test n > 0; return n }; return 0 }
proc start_and_leave { start beep; return; a }
proc count_down(k: int) {
  var left = k; left := left - 1; if left < 0 { return }; a; count_down(left)
}
"""


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("let k = n; n := 5; show(k)", "show(0)"),
        ("var k = 1; for j in [1, 2] { k := k * 10 + j }; show(k)", "show(112)"),
        ("var k = 0; concurrent { test k = 1; show(k) } and { k := 1 }", "show(1)"),
        ("var xs = [[1], [2]]; xs[1][0] := 7; show(xs[1][0])", "show(7)"),
        ("seen[0].at.x := 9; show(floor(seen[0].at.x))", "show(9)"),
        ("let k = factorial(5); show(k)", "show(120)"),
        ("var k = 0; k := factorial(3); n := factorial(k); show(n)", "show(720)"),
        ("let k = first_over(9); if k = none { a }; first_over(0); b", "a b"),
        ("early(1); early(0)", "a a b"),
        (
            "for k in 1..5 { if k = 2 { continue }; if k = 4 { break }; show(k) }; a",
            "show(1) show(3) a",
        ),
        ("for j in 1..2 { forever { show(j); break } }", "show(1) show(2)"),
        ("while true { try { within 5 s { break } } catch { b } }; a", "a"),
        ("whenever clear { a; break }; b", "a b"),
        ("pick k in numbers where k < 3 { show(k) }", "show(1)"),
        ("whenever k in numbers where k > n { show(k); n := k }", "show(3)"),
        ("search { var k = 0; repeat { test k < 20; k := k + 3; a }; test k = 9 }", "a a a"),
        ("var k = 0; search { pick j in numbers { k := k + j }; test k = 2 }; show(k)", "show(2)"),
        ("var k = 9; search minimizing k { pick j in numbers { k := j } }; show(k)", "show(1)"),
        ("forever { search { try { a; break } catch {}; test false } }; b", "a b"),
        ("search { let k = first_over(2); show(k) }", "show(3)"),
        ("var k = 2; monitored goal k = 3 { go(k); k := k + 1 }; show(k)", "go(2) show(3)"),
        ('var k = 0; retry 5 { k := k + 1; if k < 3 { fail "no" } }; show(k)', "show(3)"),
        ('try { retry 2 { a; fail "no" } } catch why { say(why) }', 'a a say("no")'),
        ("try { guarded by not clear { a } } catch { b }", "b"),
        ("guarded by n = 0 { a; n := 1 }; b", "a b"),
        ("try { guarded by n = 0 { n := 1; a } } catch { b }", "b"),
    ],
)
def test_a_program_does_its_actions(program, expected):
    assert outcome(rehearse(program, PROCEDURES)) == f"{expected} FINAL"


@pytest.mark.parametrize(
    ("program", "results"),
    [
        ("factorial(3)", ["6"]),
        ("a; return [n, 1]", ["[0, 1]"]),
        ("early(1)", []),
        ("return; a", []),
    ],
)
def test_a_task_tells_its_result(program, results):
    rehearsal = rehearse(program, PROCEDURES)
    assert outcome(rehearsal).endswith("FINAL")
    assert details(rehearsal, "task_result") == results


def test_a_value_that_does_not_fit_its_variable_fails_the_task():
    rehearsal = rehearse("var k: 1..3 = 3; k := k + 1")
    assert outcome(rehearsal) == "FAILED"
    assert "`k` has to be 1..3, and cannot be 4" in details(rehearsal, "task_failed")[0]


def test_an_exit_cancels_what_other_threads_wait_for():
    rehearsal = rehearse("let k = drive_until_set; show(k)", PROCEDURES)
    rehearsal.run(2)
    rehearsal.event("set_n(4)")
    assert outcome(rehearsal) == "go(1) show(4) FINAL"
    assert (details(rehearsal, "action_cancelled"), rehearsal.now) == (["no longer needed"], 2)


def test_an_exit_leaves_running_what_was_only_started():
    rehearsal = rehearse("start_and_leave; b; await beep", PROCEDURES)
    assert (outcome(rehearsal), rehearsal.now) == ("beep b FINAL", 30)


def test_a_tail_call_with_variables_and_exits_keeps_the_program_short():
    rehearsal = rehearse("count_down(2000)", PROCEDURES)
    rehearsal.run_until(lambda: len(rehearsal.trace) > 1000)
    assert len(list(all_frames(rehearsal.executive.configuration.task.program))) < 6
    assert outcome(rehearsal) == "a " * 2000 + "FINAL"


def interrupted(program, seconds, urgent="go(9)", extra=""):
    rehearsal = rehearse(program, extra)
    rehearsal.run(seconds)
    rehearsal.add(urgent, priority=5)
    return rehearsal


def test_reexec_restores_the_variables_that_it_assigns():
    rehearsal = interrupted("var k = 0; reexec { k := k + 1; go(k); k := k + 1; go(k) }", 15)
    assert outcome(rehearsal) == "go(1) go(2) go(9) go(1) go(2) FINAL"


def test_reexec_leaves_another_threads_variable_alone():
    threads = "concurrent { reexec { k := k + 1; go(k) } } and { wait 1 s; j := 7 }"
    rehearsal = interrupted(f"var k = 0; var j = 0; {threads}; show(j)", 5)
    assert outcome(rehearsal) == "go(1) go(9) go(1) show(7) FINAL"


def test_uninterrupted_holds_inside_a_variables_block():
    rehearsal = interrupted("var k = 0; uninterrupted { while k < 2 { go(k); k := k + 1 } }; a", 5)
    assert outcome(rehearsal) == "go(0) go(1) go(9) a FINAL"


def test_a_sleeper_with_a_variable_wakes_and_says_what_it_waits_for():
    rehearsal = rehearse("var k = 3; sleep until n > k; show(k)")
    rehearsal.run()
    assert (rehearsal.tasks[0].state, rehearsal.tasks[0].detail) == ("sleeping", "waits for n > 3")
    rehearsal.event("set_n(4)")
    assert outcome(rehearsal) == "show(3) FINAL"


def test_retry_pauses_between_tries_and_fails_with_the_last_cause():
    rehearsal = rehearse("retry 2 pause 5 s { grasp }")
    for _ in range(2):
        rehearsal.run_until("grasp")
        rehearsal.end("grasp", "failed", message="slipped")
    assert (outcome(rehearsal), rehearsal.now) == ("grasp grasp FAILED", 5)
    assert "slipped" in details(rehearsal, "task_failed")[0]
    assert len(details(rehearsal, "retrying")) == 1


def test_an_interruption_uses_up_no_try():
    assert outcome(interrupted("retry 1 { go(1) }", 5)) == "go(1) go(9) go(1) FINAL"


@pytest.mark.parametrize(
    "block",
    ["go(1)", "start beep; go(1)", "wait 9 s", "sleep 9 s", "search { go(1); a }", "test n > 0"],
)
@pytest.mark.parametrize("around", ["{}", "monitored brave goal true {{ {} }}"])
def test_a_guard_ends_its_block_at_once(block, around):
    guarded = f"try {{ guarded by clear {{ {block} }} }} catch why {{ say(why) }}"
    rehearsal = rehearse(around.format(guarded))
    rehearsal.run(2)
    rehearsal.event("block")
    if "monitored" in around and "test" in block:
        assert outcome(rehearsal).endswith(("FINAL", "FAILED"))
        return
    assert outcome(rehearsal).endswith('say("the guard does not hold: clear") FINAL')
    assert rehearsal.now == 2


def test_a_guard_notices_a_change_that_is_undone_before_the_next_step():
    rehearsal = rehearse("guarded by clear { go(1) }")
    rehearsal.run(2)
    rehearsal.event("block")
    rehearsal.event("unblock")
    assert (outcome(rehearsal), rehearsal.now) == ("go(1) FAILED", 2)


HAND = """
fluent held: thing or none = none
durative take(t: thing) { requires held = none; on success { held := t } }
durative put { requires held != none; on success { held := none } }
promise hand {
  asserted by take(_).success
  retracted by put.success
  remembers parked: thing
  postpone { let t = held; parked := t; retry 2 { put } }
  keep { var t = parked; take(t) }
}
"""


def test_a_promise_remembers_a_record_and_a_guard_waits_for_the_keep():
    program = "take(seen[0]); guarded by held != none { go(1) }; say(held.name); put"
    rehearsal = interrupted(program, 5, "take(seen[1]); put", HAND)
    names = [action.partition(",")[0] for action in outcome(rehearsal).replace(", ", ",").split()]
    far, blue = 'take(thing("far"', 'take(thing("blue"'
    assert names == [far, "go(1)", "put", blue, "put", far, "go(1)", 'say("far")', "put", "FINAL"]


def test_a_handler_that_outlives_its_variable_or_its_loop_says_so():
    for block, cause in (
        ("if true { var k = 0; try { start beep } catch { show(k) } }", "`k` is gone"),
        (
            "for k in [1] { try { start beep } catch { break } }",
            "the block that this leaves is over",
        ),
    ):
        rehearsal = rehearse(f"{block}; go(1)")
        rehearsal.run(2)
        rehearsal.end("beep", "failed")
        assert outcome(rehearsal).endswith("FAILED")
        assert cause in details(rehearsal, "task_failed")[0]


def test_a_task_runs_a_procedure_whose_name_is_also_a_value():
    extra = "type spot = {nook}\nproc nook: int { show(7); return 3 }"
    assert outcome(rehearse("nook", extra)) == "show(7) FINAL"
