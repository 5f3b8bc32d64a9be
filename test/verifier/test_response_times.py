"""Ranges of durations, and properties about time. Each worst case was worked out on paper."""

import pytest

DOOR = """
    type room = {near, far}
    given metres(r: room) = { near: 2, far: 20 }
    fluent open = false
    fluent served(r: room) = false
    durative work { takes 100 s }
    durative pour { takes 3 s .. 9 s; uninterruptible }
    durative go { takes 5 s .. 8 s }
    durative fetch(r: room) { takes metres(r) s .. 2 * metres(r) s
      on success { served(r) := true } }
    durative open_door { takes 2 .. 4 s; on success { open := true } }
    durative dawdle { uninterruptible }
    event doorbell { open := false; adds answer priority 5 }
    event knock
    event order(r: room) { served(r) := false; adds serve(r) priority 1 }
    proc answer { go; open_door }
    proc serve(r: room) { fetch(r) }
"""
BELL = "events 1 of doorbell; after doorbell expect open within 40 s"
ORDERS = "after order(r) expect served(r) within 2 min; events 2 of order(_)"


def check(verify, program, clauses, options=""):
    return verify(f"{DOOR} proc main {{ {program} }}\nverify {{ {clauses} }}", options)


@pytest.mark.parametrize(
    ("program", "clauses", "options", "seconds"),
    [
        ("work", BELL, "", 12),
        ("work; pour", BELL, "", 21),
        ("uninterrupted { pour; wait 2.5 s; pour }", BELL, "", 32.5),
        ("start pour; uninterrupted { go }", BELL, "", 21),
        ("uninterrupted { try { within 7 s { work } } catch { } }", BELL, "", 19),
        ("work", BELL, "--longest-cancel 1.5", 13.5),
        # The drive is cut short at its very end, or the opening is.
        ("work", BELL, "--pauses 1 --longest-pause 3", 23),
        ("forever { pour }", BELL, "--may-wait", 21),
        ("work", ORDERS, "", 44),
        ("work", "events 2 of order(_); after order(near) expect served(near) within 1 h", "", 44),
        ("work", f"{ORDERS}; events 1 of doorbell", "--events 2", 92),
    ],
)
def test_the_worst_case(verify, program, clauses, options, seconds):
    status, output = check(verify, program, clauses, f"{options} --worst-case")
    assert (status, f"(at worst {seconds} s)" in output) == (0, True), output
    assert "The slowest run for `after" in output


def test_the_limit_itself_is_in_time_and_the_slowest_run_is_shown(verify):
    assert check(verify, "work; pour", BELL.replace("40", "21"))[0] == 0
    status, output = check(verify, "work; pour", BELL.replace("40", "13"))
    assert status == 1
    assert output.startswith("The slowest run that goes wrong:")
    assert "within 13 s` does not hold: it can take 21 s" in output
    for line in ("100.0 s           ! doorbell", "109.0 s  task 1     pour succeeded", "121.0 s"):
        assert line in output


@pytest.mark.parametrize(
    ("program", "clauses", "options", "cause"),
    [
        ("dawdle", BELL, "", "`dawdle` does not say how long it `takes`"),
        ("work", BELL, "--failures 1", "nothing more happens"),
        ("work", BELL, "--pauses 1", "a pause may last any time"),
        ("work", BELL, "--crashes 1 --longest-pause 0", "nothing more happens"),
        ("uninterrupted { forever { pour } }", BELL, "--may-wait", "go on for ever without it"),
        ("work", "events 1 of knock; after knock expect open within 1 h", "", "nothing more"),
    ],
)
def test_a_response_may_never_come(verify, program, clauses, options, cause):
    status, output = check(verify, program, clauses, options)
    assert (status, cause in output) == (1, True), output


def test_a_loop_that_stops_the_clock_proves_nothing(verify):
    status, output = check(verify, "start pour; forever { test true }", BELL, "--may-wait")
    assert (status, "no time passes" in output) == (3, True)


@pytest.mark.parametrize(
    ("program", "status"),
    [
        ("within 17.1 s { pour; go }", 0),
        ("within 16.9 s { pour; go }", 1),
        # The least times count too.
        ("start go; wait 4 s; test running(go)", 0),
        ("start go; wait 6 s; test running(go)", 1),
        ("add answer priority 1 within 13 s", 0),
        ("add answer within 20 s; pour", 1),
    ],
)
def test_timers_and_actions_keep_to_their_times(verify, program, status):
    assert check(verify, program, "", "--timed")[0] == status
    untimed, output = check(verify, program, "")
    assert (untimed, "With --timed" in output or "start go" in program) == (1, True)


def test_an_every_keeps_its_period(verify):
    text = DOOR + "fluent n = 0\nevery %s { n := n + 1 }\nproc main { go; test n < 2 }"
    assert verify(text % "9 s", "--timed")[0] == 0
    assert verify(text % "7 s", "--timed")[0] == 1
