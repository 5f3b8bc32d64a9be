"""Deadlines, sleeps and schedules go on after a kill, and the time in between counts."""

import pytest
from journal_helpers import kinds, only, settle, work

from golog_executive.runtime import events
from golog_executive.runtime.loading import parse_domain
from golog_executive.tasks.commands import SetTimer, Trace

ACTIONS = """
fluent ticks = 0
fluent low = false
durative work
durative apologise
event order { adds work within 100 s else apologise }
"""


def ring(executive, timer):
    executive.handle(events.TimerFired(timer.token))
    return settle(executive)


def names(executive):
    return [task.name for task in executive.tasks()]


@pytest.mark.parametrize(("downtime", "left"), [(30, 70), (500, 0)])
def test_a_queued_task_misses_its_deadline_after_a_kill(journal, downtime, left):
    executive = journal.open(parse_domain(ACTIONS))
    executive.handle(events.Pause())
    executive.handle(executive.parse_event("order"))
    settle(executive)
    journal.now += downtime
    executive = journal.crash()
    (timer,) = only(SetTimer, settle(executive))
    assert (timer.seconds, names(executive)) == (left, ["work"])
    assert "deadline_missed" in kinds(ring(executive, timer))
    executive = journal.crash()
    assert (only(SetTimer, settle(executive)), names(executive)) == ([], ["apologise"])


@pytest.mark.parametrize(("downtime", "left"), [(30, 30), (500, 0)])
def test_a_task_sleeps_on_after_a_kill(journal, downtime, left):
    executive = journal.open(parse_domain(ACTIONS))
    executive.handle(events.AddTask("sleep 60 s; work"))
    settle(executive)
    journal.now += downtime
    executive = journal.crash()
    executive.handle(events.Resume())
    (timer,) = only(SetTimer, settle(executive))
    assert (timer.seconds, executive.tasks()[0].state) == (left, "sleeping")
    executive.handle(events.TimerFired(timer.token))
    assert work(executive, 0).call.name == "work"


def test_a_task_that_sleeps_until_a_condition_wakes_after_a_kill(journal):
    executive = journal.open(parse_domain(ACTIONS))
    executive.handle(events.AddTask("sleep until low; work"))
    settle(executive)
    executive = journal.crash()
    executive.handle(events.Resume())
    assert "task_woken" not in kinds(settle(executive))
    executive.handle(events.Sensed((events.Reading("low", (), True),)))
    assert work(executive, 0).call.name == "work"


@pytest.mark.parametrize(
    ("schedule", "downtime", "left", "then"),
    [
        ("every 100 s", 30, 70, 100),
        ("every 100 s", 730, 0, 70),
        ('every day at "02:00"', 3600, 3600, 86400),
        ('every day at "02:00"', 3 * 86400, 0, 7200),
    ],
)
def test_a_schedule_keeps_its_rhythm_and_missed_ticks_happen_once(
    journal, schedule, downtime, left, then
):
    settle(journal.open(parse_domain(f"{ACTIONS}{schedule} {{ ticks := ticks + 1 }}")))
    journal.now += downtime
    for _ in range(2):
        executive = journal.crash()
        (timer,) = only(SetTimer, settle(executive))
        assert timer.seconds == left
    journal.now += left
    (timer,) = only(SetTimer, ring(executive, timer))
    assert (timer.seconds, executive.query("ticks")) == (then, 1)
    executive = journal.crash()
    assert (only(SetTimer, settle(executive)), executive.query("ticks")) == ([timer], 1)


@pytest.mark.parametrize("jump", [1000, -1000])
def test_timers_follow_a_clock_that_is_set(journal, jump):
    journal.now = 2000
    executive = journal.open(parse_domain(ACTIONS + "every 300 s { ticks := ticks + 1 }"))
    settle(executive)
    journal.now += jump
    executive.handle(events.ClockSet(jump))
    executive.commit()
    journal.now += 50
    assert [timer.seconds for timer in only(SetTimer, settle(journal.crash()))] == [250]


def test_a_schedule_adds_no_second_task_after_a_kill(journal):
    executive = journal.open(parse_domain(ACTIONS + "every 100 s { adds work }"))
    (timer,) = only(SetTimer, settle(executive))
    journal.now = 100
    (timer,) = only(SetTimer, ring(executive, timer))
    journal.now = 200
    executive = journal.crash()
    ring(executive, timer)
    assert names(executive) == ["work"]


def test_a_condition_that_still_holds_does_not_trigger_again(journal):
    executive = journal.open(parse_domain(ACTIONS + "whenever not low { ticks := ticks + 1 }"))
    assert "triggered" in kinds(settle(executive))
    executive = journal.crash()
    executive.handle(events.Resume())
    assert [trace.kind for trace in only(Trace, settle(executive))][-1] == "resumed"
    assert executive.query("ticks") == 1
