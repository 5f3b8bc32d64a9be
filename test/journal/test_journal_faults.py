"""Each fault gets a clear error, and the file is left whole."""

import random
import sqlite3
from contextlib import closing

import pytest
from journal_helpers import COUNTING, kinds, no_room, only, refused, settle, work

from golog_executive.runtime import events
from golog_executive.runtime.journal import JournalError, Replay
from golog_executive.runtime.journal.reading import checksum
from golog_executive.tasks.commands import CancelAction, StartAction
from golog_executive.tasks.task import Outcome


@pytest.fixture
def used(journal):
    executive = journal.open()
    executive.handle(events.AddTask("main"))
    work(executive, 30)
    return journal


@pytest.fixture
def stopped(used):
    used.opened[0].close()
    return used


def edit(path, statement, *parameters):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, parameters).fetchall()


def test_a_second_node_is_refused_until_the_first_has_gone(used):
    refused(used, "in use by another node")
    first, used.path = used.path, used.path.with_name("link")
    used.path.symlink_to(first)
    refused(used, "in use by another node")
    used.opened[0].close()
    assert used.open().query("done") == 30


def test_a_binding_may_be_added_while_a_task_is_under_way(stopped):
    executive = stopped.open(None, ["tick"])
    executive.handle(events.ActionEnded(executive.left_running[0].attempt))
    executive.handle(events.AddTask("tick", 1))
    executive.handle(events.Resume())
    assert work(executive, 0).call.name == "tick"
    assert [trace.action for _, trace, why in Replay(stopped.path).traces() if why][-1] == "tick"


def test_another_kind_of_file_is_left_alone(journal):
    journal.path.write_text(COUNTING)
    refused(journal, "not a journal")
    journal.path.unlink()
    edit(journal.path, "CREATE TABLE maps (name)")
    refused(journal, "this database is not a journal")


def test_a_later_format_is_refused(stopped):
    edit(stopped.path, "PRAGMA user_version = 3")
    refused(stopped, "format version 3, and this release reads versions up to 2")


def test_a_place_that_cannot_hold_a_journal(journal, tmp_path):
    for journal.path, cause in (
        (tmp_path / "missing" / "journal", "its folder does not exist"),
        (tmp_path, "Is a directory"),
    ):
        with pytest.raises(JournalError, match=cause):
            journal.open()


def test_a_truncated_journal_is_refused(stopped):
    data = stopped.path.read_bytes()
    for size in (1, 50, 4096, len(data) // 2, len(data) - 100):
        stopped.path.write_bytes(data[:size])
        refused(stopped, "damaged|not a journal")


def test_a_journal_emptied_after_a_kill_is_not_taken_for_a_new_one(used):
    used.kill()
    used.path.write_bytes(b"")
    refused(used, "damaged")


def test_deleting_a_killed_journal_starts_afresh(used):
    used.kill()
    used.path.unlink()
    assert used.open().tasks() == []


def test_a_missing_record_is_noticed(used):
    used.kill()
    (position,) = edit(used.path, "SELECT position FROM records")[5]
    edit(used.path, "DELETE FROM records WHERE position = ?", position)
    refused(used, "damaged .something is missing")


def test_a_flipped_bit_is_refused_or_changes_nothing(stopped):
    data, chance, refusals = stopped.path.read_bytes(), random.Random(1), 0
    expected = list(Replay(stopped.path).traces())
    for offset in [*range(110), *chance.sample(range(len(data)), 200)]:
        damaged = bytearray(data)
        damaged[offset] ^= 1 << chance.randrange(8)
        stopped.path.write_bytes(damaged)
        try:
            assert list(Replay(stopped.path).traces()) == expected
        except JournalError:
            refused(stopped, "journal")
            refusals += 1
    assert refusals > 50


def test_a_row_of_a_later_release_is_refused(used):
    used.kill()
    ((position, body),) = edit(used.path, "SELECT max(position), body FROM records")
    body = body.replace(b'"trace"', b'"hologram"')
    edit(
        used.path,
        "UPDATE records SET body = ?, checksum = ? WHERE position = ?",
        *(body, checksum(position, body), position),
    )
    refused(used, "does not understand the journal .unknown 'hologram'")


def test_without_room_the_executive_does_not_start(stopped):
    with no_room():
        refused(stopped, "cannot write the journal")
    assert stopped.open().query("done") == 30


def test_without_room_a_task_is_refused_and_the_robot_stops(used):
    executive = used.opened[0]
    request = events.AddTask("weld", request_id="one")
    with no_room(), pytest.raises(JournalError, match="cannot write the journal"):
        executive.handle(request)
    commands = settle(executive)
    assert kinds(commands) == ["journal_failed", "paused"]
    assert len(only(CancelAction, commands)) == 1
    assert [task.name for task in executive.tasks()] == ["main"]
    assert executive.handle(request) == 2
    assert [task.name for task in used.crash().tasks()] == ["main", "weld"]


@pytest.mark.parametrize("action", ["work", "weld"])
def test_without_room_no_action_starts_until_a_resume_finds_room(journal, action):
    executive = journal.open()
    executive.handle(events.AddTask(f"work; {action}; tick"))
    first = work(executive, 0)
    with no_room():
        executive.handle(events.ActionEnded(first.attempt))
        commands = settle(executive) + settle(executive)
        with pytest.raises(JournalError):
            executive.handle(events.Resume())
        commands += settle(executive)
        assert Replay(journal.path).from_the_start
    assert not only(StartAction | CancelAction, commands)
    assert "cannot write the journal" in executive.fault

    executive.handle(events.Resume())
    second = work(executive, 0)
    assert (second.call.name, executive.fault) == (action, "")
    executive = journal.crash()
    assert executive.left_running == (second,)
    executive.handle(events.ActionEnded(second.attempt, Outcome.SUCCEEDED))
    executive.handle(events.Resume())
    assert "task_finished" in kinds(settle(executive))
    assert "journal_failed" in [trace.kind for _, trace, _ in Replay(journal.path).traces()]


def test_without_room_commit_says_so_and_no_retry_is_allowed(used):
    executive = used.opened[0]
    (activity,) = executive.scheduler.activities
    with no_room():
        executive.handle(events.Sensed((events.Reading("level", (), 1.0),)))
        assert not executive.commit()
        with pytest.raises(JournalError):
            executive.new_goal_id(activity.attempt)
    assert CancelAction(activity.attempt) in executive.take_commands()
    executive.close()
    assert used.open().query("level") == 1.0
