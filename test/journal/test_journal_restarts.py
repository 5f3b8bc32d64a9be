"""What a restart brings back, and how little it has to read for that."""

import shutil
import signal
import subprocess
import sys

import pytest
from journal_helpers import (
    COUNTING,
    HERE,
    TOURS,
    counting,
    cup_and_door,
    kinds,
    left_by_a_kill,
    only,
    settle,
    snapshot_at_each_commit,
    tour,
    tour_moments,
    work,
)

from golog_executive.language.source import Source
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal import JournaledExecutive, RecordedRehearsal, Replay, recording
from golog_executive.runtime.journal.reading import read_segments
from golog_executive.runtime.loading import domain_from_sources, load_domain, parse_domain
from golog_executive.tasks.commands import CancelAction, SetTimer, StartAction
from golog_executive.tasks.task import Outcome


def test_a_new_journal_starts_unpaused(journal):
    executive = journal.open()
    assert (executive.restarted, executive.scheduler.paused) == (False, False)


def test_an_added_task_is_on_disk_before_the_reply(journal):
    request = events.AddTask("work", 3, "chores", "request 1")
    task_id = journal.open().handle(request)
    executive = journal.crash()
    assert [task[:5] for task in executive.tasks()] == [(task_id, "chores", 3, "queued", "paused")]
    assert executive.handle(request) == task_id
    assert len(executive.tasks()) == 1


def test_a_running_action_comes_back_with_its_uuid_and_is_cancelled(journal):
    executive = journal.open()
    executive.handle(events.AddTask("work"))
    executive.advance()
    (start,) = only(StartAction, executive.take_commands())
    goal_id = executive.goal_id(start.attempt)
    for _ in range(2):
        executive = journal.crash()
        assert executive.left_running == (start,)
        assert executive.goal_id(start.attempt) == goal_id
        commands = settle(executive)
        assert only(CancelAction | StartAction, commands) == [CancelAction(start.attempt)]
        assert kinds(commands)[0] == "restarted"

    executive.handle(events.ActionEnded(start.attempt, Outcome.CANCELLED))
    assert not only(StartAction, settle(executive))
    executive.handle(events.Resume())
    again = work(executive, 0)
    assert again.call == start.call
    assert executive.goal_id(again.attempt) != goal_id


def test_the_file_without_sqlites_log_knows_of_every_action(tmp_path):
    executive = JournaledExecutive(tmp_path / "run", counting())
    executive.handle(events.AddTask("main"))
    start = work(executive, 3)
    restarted = JournaledExecutive(shutil.copy(tmp_path / "run", tmp_path / "copy"), counting())
    executive.close()
    restarted.close()
    assert (restarted.query("done"), restarted.left_running) == (3, (start,))


def test_the_latest_try_is_the_one_to_look_for(journal):
    executive = journal.open()
    executive.handle(events.AddTask("work"))
    attempt = work(executive, 0).attempt
    first, second = executive.goal_id(attempt), executive.new_goal_id(attempt)
    assert journal.crash().goal_id(attempt) == second != first


def test_a_cancel_does_not_wait_for_the_disk(journal):
    executive = journal.open()
    executive.handle(events.AddTask("main"))
    start = work(executive, 0)
    written = read_segments(journal.path)
    executive.handle(executive.parse_event("bell"))
    executive.advance()
    assert CancelAction(start.attempt) in executive.take_commands()
    assert read_segments(journal.path) == written
    executive.commit()
    assert [task.name for task in journal.crash().tasks()] == ["main", "answer"]


@pytest.mark.parametrize(("restarted_at", "left"), [(1040, 20), (5000, 0), (0, 50)])
def test_a_timer_goes_on_with_the_time_that_is_left(journal, restarted_at, left):
    journal.now = 1000
    executive = journal.open()
    executive.handle(events.AddTask("wait 60 s; tick"))
    (timer,) = only(SetTimer, settle(executive))
    journal.now = 1010
    executive.handle(events.Sensed((events.Reading("level", (), 0.5),)))
    executive.commit()
    journal.now = restarted_at
    for _ in range(2):
        executive = journal.crash()
        assert only(SetTimer, settle(executive)) == [SetTimer(timer.token, left)]
    executive.handle(events.TimerFired(timer.token))
    executive.handle(events.Resume())
    settle(executive)
    assert (executive.query("done"), executive.query("level")) == (1, 0.5)
    assert not only(SetTimer, settle(journal.crash()))


@pytest.mark.parametrize("from_snapshots", [False, True])
@pytest.mark.parametrize("name", TOURS)
def test_every_construct_comes_back_as_it_was(tmp_path, monkeypatch, name, from_snapshots):
    if from_snapshots:
        snapshot_at_each_commit(monkeypatch)
    domain, same_domain = tour(name), tour(name)
    with RecordedRehearsal(tmp_path / "run", domain) as rehearsal:
        for point, _ in enumerate(tour_moments(rehearsal, name)):
            rehearsal.executive.commit()
            twin = Executive(domain)
            twin.restore(rehearsal.executive.configuration, rehearsal.executive.counters)
            twin.handle(events.Pause())
            path = left_by_a_kill(tmp_path / "run", tmp_path / str(point))
            restarted = JournaledExecutive(path, same_domain, durable=False)
            restarted.close()
            assert restarted.counters == twin.counters
            assert restarted.tasks() == twin.tasks()
            assert restarted.surroundings == twin.surroundings
            assert belongings(restarted) == belongings(twin)
    assert point >= 30


def belongings(executive):
    return [
        (task.phase, task.remembered, task.keeps, [timer.token for timer in task.all_timers()])
        for task in executive.configuration.tasks
    ]


def test_a_remembered_value_and_a_keep_survive(tmp_path):
    with RecordedRehearsal(tmp_path / "run", cup_and_door()) as rehearsal:
        rehearsal.add("main")
        rehearsal.run_until("drive_to(kitchen)")
        rehearsal.event("doorbell")
        rehearsal.run_until("open_door")
    executive = JournaledExecutive(tmp_path / "run", cup_and_door())
    assert executive.scheduler.held == (("hand_used", 2),)
    executive.handle(events.ActionEnded(executive.left_running[0].attempt))
    executive.handle(events.Resume())
    assert str(work(executive, 0).call) == "drive_to(table)"
    assert executive.scheduler.activities[0].origin == ("keep", "hand_used")
    executive.close()


def test_comments_and_layout_may_change(journal):
    executive = journal.open()
    executive.handle(events.AddTask("main"))
    work(executive, 2)
    executive.close()
    executive = journal.open(parse_domain("# New.\n\n" + COUNTING.replace("{ ", "{ # Here.\n  ")))
    executive.handle(events.ActionEnded(executive.left_running[0].attempt))
    executive.handle(events.Resume())
    work(executive, 2)
    assert executive.query("done") == 5
    starts = [t for _, t, _ in Replay(journal.path).traces() if t.kind == "action_started"]
    assert [start.where.excerpt().split()[0] for start in starts] == ["work"] * 6


def test_a_prolog_domain_may_be_laid_out_anew(journal):
    executive = journal.open(tour("tour.pl"))
    executive.handle(events.AddTask("main"))
    settle(executive)
    executive.close()
    before = [trace.where for _, trace, why in Replay(journal.path).traces() if why]
    text = "% New.\n\n" + before[0].source.text
    journal.open(domain_from_sources([Source("moved.pl", text)]))
    after = [trace.where for _, trace, why in Replay(journal.path).traces() if why]
    assert after == [(("moved.pl", text), line + 2, column) for _, line, column in before]


def test_a_change_to_a_large_table_takes_little_room(journal):
    executive = journal.open(parse_domain("fluent seen(n: int) = false"))
    for numbers in (range(5000), [5000]):
        readings = tuple(events.Reading("seen", (number,), True) for number in numbers)
        executive.handle(events.Sensed(readings))
        executive.commit()
    assert len(read_segments(journal.path)[-1].bodies[-1]) < 300
    assert journal.crash().query("seen(0) and seen(5000)")


def test_the_domain_may_move_and_its_files_be_renamed(journal, tmp_path):
    for name in ("old", "new"):
        (tmp_path / f"{name}.golog").write_text(f'include "{name}_part.golog"')
        (tmp_path / f"{name}_part.golog").write_text(COUNTING)
    executive = journal.open(load_domain(tmp_path / "old.golog"))
    executive.handle(events.AddTask("main"))
    start = work(executive, 2)
    executive.close()
    executive = journal.open(load_domain(tmp_path / "new.golog"))
    assert executive.left_running == (start,)
    assert executive.tasks()[0].where.source.path.endswith("new_part.golog")


def test_size_and_what_a_restart_reads_stay_bounded(journal, monkeypatch):
    monkeypatch.setattr(recording, "SNAPSHOT_BYTES", 10_000)
    executive, sizes = journal.open(history_bytes=50_000), []
    executive.handle(events.AddTask("main"))
    for _ in range(2):
        start = work(executive, 1000)
        assert sum(map(len, read_segments(journal.path)[-1].bodies[1:])) < 30_000
        executive.close()
        sizes.append(journal.path.stat().st_size)
        executive = journal.open(history_bytes=50_000)
        executive.handle(events.ActionEnded(start.attempt))
        executive.handle(events.Resume())
    assert executive.query("done") == 2002
    assert max(sizes) < 170_000
    replay = Replay(journal.path)
    assert not replay.from_the_start
    assert 50 < sum(trace.kind == "action_started" for _, trace, _ in replay.traces()) < 1000


def test_steps_without_events_are_not_taken_again(journal):
    executive = journal.open()
    executive.handle(events.AddTask("while done < 25000 { done := done + 1 }"))
    for _ in range(20):
        executive.advance(1000)
        executive.commit()
    assert journal.crash().query("done") == executive.query("done") > 9000
    assert journal.path.stat().st_size < 100_000


CHILD = """
import sys
from journal_helpers import *
from golog_executive.runtime.journal import JournaledExecutive, recording
recording.SNAPSHOT_BYTES = 2000
executive = JournaledExecutive(sys.argv[1], counting(), history_bytes=5000)
executive.handle(events.AddTask("main", request_id="once"))
for start in executive.left_running:
    executive.handle(events.ActionEnded(start.attempt))
executive.handle(events.Resume())
while True:
    (start,) = only(StartAction, settle(executive))
    print(executive.query("done"), flush=True)
    executive.handle(events.ActionEnded(start.attempt))
"""


def test_a_real_process_killed_while_it_writes(tmp_path):
    started = []
    for actions in (1, 17, 40, 63):
        command = [sys.executable, "-c", f"import sys; sys.path += {[str(HERE)]!r}{CHILD}"]
        with subprocess.Popen([*command, tmp_path / "run"], stdout=subprocess.PIPE) as child:
            started += [int(child.stdout.readline()) for _ in range(actions)]
            child.kill()
            started += map(int, child.stdout)
        assert child.returncode == -signal.SIGKILL
    # A start may be on disk and not yet printed, but none is printed twice.
    assert started == sorted(set(started))
    assert started[-1] - len(started) < 4
    executive = JournaledExecutive(tmp_path / "run", counting())
    assert len(executive.tasks()) == 1
    executive.close()
