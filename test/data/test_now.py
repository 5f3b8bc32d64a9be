"""`now`, and waking for it without polling."""

import pytest
from data_helpers import outcome, rehearse

from golog_executive.api import RecordedRehearsal, Replay, parse_domain

AGE = "fluent seen_at = 0.0\ndefine age = now - seen_at\n"


def test_now_is_the_time_of_the_last_event():
    rehearsal = rehearse("let began = now; go(1); go(2); show(round(now - began))")
    assert outcome(rehearsal) == "go(1) go(2) show(20) FINAL"


@pytest.mark.parametrize(
    ("program", "seconds"),
    [
        ("test now >= 90", 90),
        ("test now > 90", 90),
        ("sleep until 2 * age > 3600", 1800),
        ("var until = now + 7; test until < now", 7),
        ("try { guarded by now < 4 { go(1) } } catch {}", 4),
        ("prioritized { test age >= 3; cancel go(_) } then { start go(1) }", 3),
    ],
)
def test_a_task_goes_on_when_a_comparison_turns(program, seconds):
    rehearsal = rehearse(program, AGE)
    assert outcome(rehearsal).endswith("FINAL")
    assert rehearsal.now == pytest.approx(seconds, abs=0.01)


def test_a_trigger_rises_with_time_alone():
    rehearsal = rehearse(extra=AGE + "whenever age > 60 { seen_at := now; adds a }")
    rehearsal.run(200)
    assert [round(time) for time, t in rehearsal.trace if t.kind == "action_started"] == [
        60,
        120,
        180,
    ]


def test_a_time_that_is_over_for_good_keeps_no_run_going():
    assert outcome(rehearse("go(1); test now < 5")) == "go(1) STUCK"


def test_a_query_gives_the_time_and_costs_the_domain_nothing():
    rehearsal = rehearse("beep")
    rehearsal.run(12)
    assert rehearsal.query("now") == 12
    assert not rehearsal.executive.domain.theory.reads_now


def test_a_replay_agrees(tmp_path):
    domain = parse_domain("durative go { takes 7 s }\naction stamp(t: real)")
    with RecordedRehearsal(tmp_path / "journal", domain) as rehearsal:
        rehearsal.add("go; stamp(now); test now >= 9; stamp(now)")
        rehearsal.run()
    frames = Replay(tmp_path / "journal").frames()
    assert [frame.trace.action for frame in frames if frame.why] == [
        "go",
        "stamp(7.0)",
        "stamp(9.0)",
    ]
