"""`every`, `whenever`, `idle`, deadlines, `add` and `sleep`."""

import time

import pytest
from engine_helpers import failures, rehearse, started, traces

from golog_executive.cli.main import main
from golog_executive.errors import GologError
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.loading import parse_domain
from golog_executive.tasks.commands import SetTimer

HOTEL = """
    type room = 1..3
    fluent docked = true
    fluent boiled = false
    fluent holding = false
    fluent rounds = 0
    fluent called(r: room) = false
    durative patrol { takes 100 s; on start { docked := false } }
    durative dock { takes 10 s; on success { docked := true } }
    durative visit(r: room) { takes 20 s; on success { called(r) := false } }
    durative dust { takes 300 s }
    durative go
    durative pour
    durative take { requires not holding; on success { holding := true } }
    durative put { requires holding; on success { holding := false } }
    action sorry(r: room)
    event order(r: room, limit: int) { adds visit(r) priority 2 within limit s else sorry(r) }
    promise hand { asserted by take.success; retracted by put.success
      postpone { put }; keep { take } }
"""


def times(rehearsal, action):
    return [now for now, t in rehearsal.trace if (t.kind, t.action) == ("action_started", action)]


def test_every_keeps_its_rhythm_and_adds_no_second_task():
    rehearsal = rehearse(HOTEL + "every 1 min { rounds := rounds + 1; adds patrol }")
    rehearsal.run(310)
    assert (times(rehearsal, "patrol"), rehearsal.query("rounds")) == ([60, 180, 300], 5)


def test_every_day_counts_from_midnight_in_virtual_time():
    rehearsal = rehearse(HOTEL + 'every day at "02:30" { adds patrol }')
    rehearsal.run(50 * 3600)
    assert times(rehearsal, "patrol") == [2.5 * 3600, 26.5 * 3600]


def timers_set(executive):
    executive.advance()
    return [each for each in executive.take_commands() if isinstance(each, SetTimer)]


def test_every_day_follows_local_time_and_a_clock_that_is_set():
    now = [time.mktime((2030, 1, 15, 1, 0, 0, 0, 0, -1))]
    executive = Executive(
        parse_domain(HOTEL + 'every day at "02:00" { adds go }'), (), lambda: now[0]
    )
    assert [each.seconds for each in timers_set(executive)] == [3600]
    now[0] += 2 * 3600
    executive.handle(events.ClockSet())
    assert [each.seconds for each in timers_set(executive)] == [23 * 3600]


def test_ticks_that_were_missed_happen_once():
    now = [0.0]
    executive = Executive(
        parse_domain(HOTEL + "every 10 s { rounds := rounds + 1 }"), (), lambda: now[0]
    )
    (first,) = timers_set(executive)
    now[0] = 94
    executive.handle(events.TimerFired(first.token))
    assert ([each.seconds for each in timers_set(executive)], executive.query("rounds")) == ([6], 1)


def test_an_endless_run_does_not_wait_for_the_clock_but_run_until_does():
    rehearsal = rehearse(HOTEL + "every 1 h { adds patrol }", "go")
    rehearsal.run()
    assert rehearsal.now == 1
    rehearsal.run_until("patrol")
    assert rehearsal.now == 3600


def test_whenever_is_raised_once_for_each_binding_that_becomes_true():
    rehearsal = rehearse(HOTEL + "whenever r: room where called(r) { adds visit(r) }", "dust")
    for room in (2, 1, 2):
        rehearsal.sense(f"called({room})", True)
    rehearsal.run()
    assert rehearsal.actions == ["dust", "visit(2)", "visit(1)"]


def test_whenever_sees_the_start_a_passing_reading_and_a_passing_step():
    rehearsal = rehearse(HOTEL + "whenever not boiled { rounds := rounds + 1 }")
    rehearsal.run()
    for value in (True, False, True):
        rehearsal.sense("boiled", value)
    rehearsal.add("boiled := false; boiled := true")
    rehearsal.run()
    assert rehearsal.query("rounds") == 3


def test_a_trigger_that_cannot_be_evaluated_says_so_once():
    rehearsal = rehearse(HOTEL + "whenever 1 / rounds > 0 and not boiled { adds go }", "pour")
    rehearsal.run()
    rehearsal.sense("boiled", True)
    rehearsal.run()
    assert ["divides by zero" in t.detail for t in traces(rehearsal, "event_refused")] == [True]
    assert rehearsal.actions == ["pour"]


def test_idle_holds_while_all_tasks_sleep():
    rehearsal = rehearse(
        HOTEL + "whenever idle and not docked { adds dock }", "patrol; sleep 1 min; go"
    )
    assert rehearsal.query("idle") is False
    rehearsal.run()
    assert (rehearsal.actions, rehearsal.query("idle")) == (["patrol", "dock", "go"], True)


def test_a_task_can_sleep_until_the_others_are_done():
    rehearsal = rehearse(HOTEL, "sleep until idle; go", "dust")
    rehearsal.run()
    assert (rehearsal.actions, rehearsal.tasks) == (["dust", "go"], [])


@pytest.mark.parametrize("ahead", ["go", "uninterrupted { dust }", "pause"])
def test_a_deadline_is_kept_whether_its_task_runs_or_waits(ahead):
    rehearsal = rehearse(HOTEL)
    rehearsal.handle(events.Pause() if ahead == "pause" else events.AddTask(ahead))
    rehearsal.settle()
    rehearsal.event("order(1, 15)")
    assert "has a deadline of 15 s" in rehearsal.tasks[-1].detail
    rehearsal.run()
    assert [now for now, t in rehearsal.trace if t.kind == "task_failed"] == [15]
    assert failures(rehearsal) == ["not done within 15 s"]
    added = traces(rehearsal, "task_added")[-1]
    assert (added.detail, added.origin.kind) == ("sorry(1) (priority 2)", "else")


def test_a_deadline_that_is_met_leaves_nothing_behind():
    rehearsal = rehearse(HOTEL)
    rehearsal.event("order(1, 500)")
    rehearsal.run()
    assert (rehearsal.actions, rehearsal.now) == (["visit(1)"], 20)


def test_a_task_that_misses_its_deadline_frees_its_hand():
    rehearsal = rehearse(HOTEL + "proc carry { take; dust; put }", "add carry within 5 s else go")
    rehearsal.run()
    assert started(rehearsal) == ["2:take", "2:dust", "2:put[postpone]", "3:go"]


@pytest.mark.parametrize(
    ("program", "actions"),
    [
        ("add go; pour", "pour go"),
        ("add go priority 1; pour", "go pour"),
        ("for r: room { add visit(r) priority r - 9 }", "visit(3) visit(2) visit(1)"),
        ("search { either { add go; test false } or { add pour } }", "pour"),
    ],
)
def test_add_does_not_wait(program, actions):
    rehearsal = rehearse(HOTEL, program)
    rehearsal.run()
    assert rehearsal.actions == actions.split()


@pytest.mark.parametrize(
    ("program", "actions"),
    [
        ("go; sleep 2 min; pour", "go dust pour dust"),
        ("go; wait 2 min; pour", "go pour dust"),
        ("go; uninterrupted { sleep 2 min; pour }", "go pour dust"),
        ("go; sleep 0 s; pour", "go pour dust"),
        ("reexec { go; sleep 1 min; pour }", "go dust go pour dust"),
        (
            "reexec { go; sleep 1 min; sorry(1); sleep 1 min; pour }",
            "go dust go sorry(1) dust go sorry(1) pour dust",
        ),
        ("concurrent { sleep 1 min; pour } and { patrol }", "patrol pour dust"),
        ("concurrent { sleep 1 min; pour } and { whenever boiled { go } }", "dust pour dust"),
        ("try { within 30 s { sleep 1 min; pour } } catch { go }", "dust go dust"),
        ("search { go; sleep 1 min; pour }", "go dust pour dust"),
        ("monitored goal docked { go; sleep 1 min; pour }", "go dust pour dust"),
    ],
)
def test_a_sleeping_task_lends_the_robot(program, actions):
    rehearsal = rehearse(HOTEL, program)
    rehearsal.add("dust", priority=-1)
    rehearsal.run()
    assert (rehearsal.actions, rehearsal.tasks, failures(rehearsal)) == (actions.split(), [], [])


def test_a_sleep_resets_nothing_if_nobody_had_the_robot():
    rehearsal = rehearse(HOTEL, "reexec { go; sleep 1 min; pour }")
    rehearsal.run(30)
    assert rehearsal.tasks[0][3:5] == ("sleeping", "waits for 60 s to pass")
    rehearsal.run()
    assert rehearsal.actions == ["go", "pour"]


def test_a_sleeper_keeps_its_promise_only_when_it_wakes():
    rehearsal = rehearse(HOTEL, "take; sleep until boiled; put")
    rehearsal.add("take; put", priority=-1)
    rehearsal.run()
    assert started(rehearsal) == ["1:take", "1:put[postpone]", "2:take", "2:put"]
    rehearsal.sense("boiled", True)
    rehearsal.sense("boiled", False)
    rehearsal.run()
    assert (started(rehearsal)[4:], rehearsal.tasks) == (["1:take[keep]", "1:put"], [])


def test_a_sleeping_task_can_be_removed_and_can_fail_on_time():
    rehearsal = rehearse(HOTEL, "take; sleep 1 h", "within 10 s { sleep until boiled }")
    rehearsal.run(20)
    assert [now for now, t in rehearsal.trace if t.kind == "task_failed"] == [11]
    rehearsal.remove(1)
    rehearsal.run()
    assert (rehearsal.actions, rehearsal.now, rehearsal.tasks) == (["take", "put"], 21, [])


NEW_WORDS = [
    "resource",
    "uses",
    "changes",
    "every",
    "day",
    "at",
    "idle",
    "add",
    "sleep",
    "until",
    "patience",
    "ticks",
]


@pytest.mark.parametrize("word", NEW_WORDS)
def test_a_domains_own_name_wins_over_a_new_word(word):
    domain = f"""
        type {word} = 1..3
        fluent {word} = 2
        action {word}(k: int) {{ {word} := {word} + k }}
        action show(k: int)
        proc main {{ {word}(1); {word} (2)
          {word} := {word} * 2; wait {word} s; show({word}) }}
    """
    rehearsal = rehearse(domain, "main")
    rehearsal.run()
    assert (rehearsal.actions[-1], rehearsal.now) == ("show(10)", 10)
    bare = rehearse(
        f"type t = {{{word}}}; durative {word}\naction show(x: t)",
        f"{word}\nshow({word}); start {word}",
    )
    bare.run()
    assert bare.actions == [word, f"show({word})", word]


def test_a_sleep_may_begin_with_a_bracket():
    rehearsal = rehearse(HOTEL, "sleep (1 + 2) * 2 s; sleep(1) min")
    rehearsal.run()
    assert rehearsal.now == 66


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ("every 0 s { adds go }", "column 7: error: `every` needs a time of at least 1 ms"),
        ("every -5 min { adds go }", "`every` needs a time"),
        ("every rounds s { adds go }", "expected a constant"),
        ("every 1 day { adds go }", 'write `24 h`, or `every day at "02:00"`'),
        ('every day at "25:00" { adds go }', "column 14: error: expected a time of day"),
        ('every day at "2 am" { adds go }', "expected a time of day"),
        ("every day at 2 { adds go }", "expected a time of day"),
        ("every 5 s", "this does nothing"),
        ("every 5 s { adds patorl }", "did you mean `patrol`"),
        ("every 5 s { go }", "write `adds go`"),
        ("every 5 s { add go }", "write `adds`"),
        ("proc p { adds go }", "write `add`"),
        ("whenever rounds { adds go }", "expected bool"),
        ("event e { adds go within 5 s else patorl }", "did you mean `patrol`"),
        ("event e { adds go within true s }", "expected a number"),
        ("proc p { add order(1, 1) }", "`order` is an event"),
        ("proc p { sleep until 3 }", "expected bool"),
        ("proc p { sleep 3 }", "`min`"),
        ("proc p { test idle(1) }", "`idle` takes no arguments"),
        ("patience 0 s", "`patience` needs a time"),
        ("patience 1 s; patience 2 s", "`patience` is given twice"),
    ],
)
def test_refused_at_load(declaration, message):
    with pytest.raises(GologError, match=message):
        rehearse(HOTEL + declaration)


@pytest.fixture
def golog(capsys, tmp_path):
    def run(command, extra, *options):
        (tmp_path / "hotel.golog").write_text(HOTEL + extra)
        status = main([command, str(tmp_path / "hotel.golog"), *map(str, options)])
        return status, capsys.readouterr().out

    return run


@pytest.mark.parametrize(
    ("extra", "options", "status", "output"),
    [
        ("every 2 min { adds patrol }", ["--until", 250], 0, "patrol patrol STOPPED"),
        ("every 2 min { adds patrol }", [], 0, "FINAL"),
        ("proc main { go; test boiled }", ["--until", 5], 0, "go STOPPED"),
        ("proc main { within 1 s { dust } }", ["--until", 5], 1, "dust STOPPED"),
        ("proc main { add dust within 1 s }", [], 1, "dust STUCK"),
        ("proc main { add dust within 1 s else go }", [], 1, "dust go"),
    ],
)
def test_golog_run(golog, extra, options, status, output):
    found = golog("run", extra, "--actions", *options)
    assert (found[0], found[1].split()) == (status, output.split())


@pytest.mark.parametrize(
    ("extra", "options", "status", "text"),
    [
        ("every 1 h { rounds := rounds + 1 }", ["--invariant", "rounds < 3"], 0, "2 ticks"),
        (
            "every 1 h { rounds := rounds + 1 }",
            ["--invariant", "rounds < 3", "--ticks", 3],
            1,
            "! every 1 h",
        ),
        (
            "every 1 h { adds patrol }\nwhenever idle and not docked { adds dock }",
            ["--goal", "docked"],
            0,
            "Proved",
        ),
        ("every 1 h { adds patrol }", ["--goal", "docked"], 1, "does not hold"),
        ("proc main { add dust within 1 h }", [], 1, "task 2 fails"),
        ("verify { adds dust within 1 h else go }", [], 0, "Proved"),
        ("proc main { sleep until boiled }", [], 1, "task 1 is sleeping and waits for boiled"),
        (
            "proc p { take; put }\nproc main { add p priority -1; take; sleep 1 s; put }",
            ["--failures", 1],
            0,
            "Proved",
        ),
    ],
)
def test_golog_verify(golog, extra, options, status, text):
    found = golog("verify", extra, *options)
    assert found[0] == status, found[1]
    assert text in found[1]


def test_the_verifier_tries_each_order_of_tasks_that_run_side_by_side(golog):
    extra = """
        resource base
        proc one { rounds := 1; boiled := rounds != 1 }
        proc two { rounds := 2 }
        verify { adds one; adds two; invariant not boiled }
    """
    assert golog("verify", extra)[0] == 1
