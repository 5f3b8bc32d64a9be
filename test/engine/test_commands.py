"""golog check, run and verify, and event files."""

import pytest
from engine_helpers import BASICS

from golog_executive.cli.main import main
from golog_executive.resources import shared_file


@pytest.fixture
def golog(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "basics.golog").write_text(BASICS + "durative look { senses n }")

    def run(*words, **files):
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text)
        status = main([str(word) for word in words])
        captured = capsys.readouterr()
        return status, captured.out, captured.err

    return run


def test_without_a_command_it_lists_the_commands(capsys):
    with pytest.raises(SystemExit, match="2"):
        main([])
    assert "Check a domain for errors" in capsys.readouterr().err


def test_check(golog):
    assert golog("check", "basics.golog")[:2] == (
        0,
        "basics.golog: no errors (3 fluents, 14 actions, 2 events)\n",
    )
    status, _, error = golog("check", "bad.golog", bad_golog="proc p { q }")
    assert (status, error.split(": ")[0]) == (2, "bad.golog:1:10")


@pytest.mark.parametrize(
    ("program", "status", "output", "error"),
    [
        ("a; go(one)", 0, "a\ngo(one)\nFINAL\n", ""),
        ("a; guarded", 1, "a\nSTUCK\n", "task 1 is blocked: waits for ready (to guarded)"),
        ('fail "no"', 1, "STUCK\n", "task 1 failed: line 1, column 1: no"),
        ("a(", 2, "", "line 1, column 2"),
    ],
)
def test_run_actions(golog, program, status, output, error):
    found = golog("run", "basics.golog", "--actions", "--program", program)
    assert found[:2] == (status, output)
    assert error in found[2]


def test_run_without_main_says_what_to_do(golog):
    status, _, error = golog("run", "basics.golog")
    assert (status, "--program" in error) == (2, True)


@pytest.mark.parametrize(
    ("program", "events", "expected"),
    [
        ("guarded", "prepare", "! prepare guarded FINAL"),
        ("a; b; c", "after b: set_n(1)\nthen: prepare # too", "a b ! set_n(1) ! prepare c FINAL"),
        ("a; test true; b", "after 2 steps: prepare", "a ! prepare b FINAL"),
        ("other; slow", "at 5 s: add a; b priority 2", "other slow a b slow FINAL"),
        ("go(one); go(two); a", "during go(two): remove 1", "go(one) go(two) FINAL"),
        ("slow; show(n)", "during slow: sense n = 5", "slow show(105) FINAL"),
        ("try { slow } catch { c }", "during slow: fail slow", "slow c FINAL"),
        ("look; show(n)", "during look: succeed look with 7", "look show(7) FINAL"),
        ("slow", "at 1 s: pause\nidle: resume", "slow slow FINAL"),
        ("a", 'add say("x: #1")', 'a say("x: #1") FINAL'),
    ],
)
def test_event_files(golog, program, events, expected):
    command = "run", "basics.golog", "--actions", "--program", program, "--events", "my.events"
    assert " ".join(golog(*command, my_events=events)[1].split()) == expected


def test_every_error_in_an_event_file_is_reported_before_anything_runs(golog):
    events = "whenever: prepare\n\nafter slw: prepare\nprepar\nset_n(one)\nsense n = true"
    command = "run", "basics.golog", "--program", "a", "--events", "my.events"
    status, output, error = golog(*command, my_events=events)
    assert (status, output) == (2, "")
    assert [line for line in error.split("\n") if line.startswith("my.events")][1:] == [
        "my.events:3:1: error: unknown action `slw`; did you mean `slow`?",
        "my.events:4:1: error: unknown event `prepar`; did you mean `prepare`?",
        "my.events:5:1: error: `set_n` takes int, not one",
        "my.events:6:1: error: `n` holds int, and cannot be true",
    ]


def test_a_moment_that_never_comes_is_reported(golog):
    command = "run", "basics.golog", "--program", "a", "--events", "my.events"
    assert "my.events:1:15: warning" in golog(*command, my_events="during other: prepare")[2]


def cup_and_door(change=lambda text: text):
    text = shared_file("examples/cup_and_door.golog").read_text(encoding="utf-8")
    changed = change(text)
    return changed.replace("apartment.golog", str(shared_file("examples/apartment.golog")))


def test_verify_proves_the_example(golog):
    status, output, _ = golog("verify", shared_file("examples/cup_and_door.golog"))
    assert status == 0
    assert output.startswith("Proved for up to 2 of doorbell and 1 failed action")


def without_promise(text):
    return text[: text.index("promise hand_used {")] + text[text.index("# After an interruption") :]


def drive_outside_reexec(text):
    return text.replace("reexec { drive_to(s); detect_cup;", "drive_to(s); reexec { detect_cup;")


@pytest.mark.parametrize(
    ("change", "fault"),
    [(without_promise, "not holding (to open_door)"), (drive_outside_reexec, "(to detect_cup)")],
)
def test_verify_finds_the_flaws(golog, change, fault):
    assert golog("verify", "flawed.golog", flawed_golog=cup_and_door(change))[0] == 1
    status, output, _ = golog("verify", "flawed.golog", "--failures", 0)
    assert status == 1
    assert "FAULT: deadlock" in output
    assert fault in output
    # It is a shortest run: one doorbell, during the first cup.
    assert (output.count("! doorbell"), "put_in_dishwasher" in output) == (1, False)


def test_verify_never_says_proved_when_it_ran_out_of_budget(golog):
    status, output, _ = golog("verify", "my.golog", "--max-states", 50, my_golog=cup_and_door())
    assert (status, "proved" in output.lower(), "UNDECIDED" in output) == (3, False, True)


@pytest.mark.parametrize(
    ("options", "status", "text"),
    [
        (["--task", "slow", "--goal", "n = 100", "--failures", 1], 0, "goal n = 100"),
        (["--task", "bump; bump", "--invariant", "n < 2"], 1, "`invariant n < 2` does not hold"),
        (["--task", "try { slow } catch {}", "--goal", "n > 0", "--failures", 1], 1, "slow failed"),
        (["--task", "within 60 s { other }"], 1, "fails, although no action did"),
        (["--task", "within 60 s { other }", "--may-fail"], 0, "Proved"),
        (["--task", "a; forever { other }"], 1, "can go on for ever"),
        (["--task", "guarded", "--may-wait"], 0, "Proved"),
        (["--task", "a", "--events", 1], 2, "`set_n` takes any int; list the calls"),
        (["--task", "a", "--goal", "n"], 2, "expected bool"),
    ],
)
def test_verify_options(golog, options, status, text):
    found = golog("verify", "basics.golog", *options)
    assert found[0] == status
    assert text in found[1] + found[2]


MONITORED = """
    fluent lit = false
    fluent broken = false
    action switch_on { requires not broken; lit := true }
    durative read
    event flicker { lit := false }
    event smash { lit := false; broken := true }
    proc main { monitored goal lit { switch_on; read } }
    verify { events 2 of %s; goal lit }
"""


@pytest.mark.parametrize(
    ("events", "options", "status"),
    [("flicker", [], 0), ("flicker, smash", [], 1), ("flicker, smash", ["--may-fail"], 0)],
)
def test_verify_strong_and_weak_termination(golog, events, options, status):
    assert golog("verify", "my.golog", *options, my_golog=MONITORED % events)[0] == status
