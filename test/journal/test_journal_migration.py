"""Journals that the release with format 1 wrote; version_1/record.py tells their stories."""

import json
import sqlite3
import zipfile
from pathlib import Path

import pytest
from journal_helpers import HERE, kinds, no_room, only, refused, settle

from golog_executive.language.source import Source
from golog_executive.runtime import events
from golog_executive.runtime.journal import JournalError, Replay, store
from golog_executive.runtime.journal.reading import read_segments
from golog_executive.runtime.loading import domain_from_sources
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.runtime.worlds import IdealWorld
from golog_executive.tasks.commands import CancelAction, Trace

ALIKE = [
    *("in_a_postponement", "in_a_keep", "in_maintenance", "beside_maintenance", "asking_for_help"),
    *("in_a_plan", "in_a_recovery", "in_a_deferral", "under_limits", "paused", "prolog"),
]
# Where the engine has been corrected since: the tasks after a kill, and the actions that follow.
CORRECTED = {
    "await_overtaken": ([1], ["heat"]),
    "failed_task_blocks": ([1, 2], ["beep"]),
    "guard_fails_task": ([1], ["charge", "tow"]),
    "needless_postponement": (
        [1, 2],
        ["haul", "release(right)", "grasp(left)", "haul", "release(left)"],
    ),
    "frozen_limit": ([1], ["beep"]),
    "failure_unmonitored": ([1], ["go(hall)"]),
    "starved_search": ([1], ["count"] * 200),
    "repeated_preparation": ([1], ["calibrate", "dock"]),
    "cup_dropped": (
        [1, 2],
        ["put", "open_door", "go(door)", "take", "go(hall)", "put"],
    ),
    "unlisted_motion": ([2], ["go(hall)", "put"]),
    "uninterrupted_broken": ([1, 2], ["sign", "beep"]),
}


@pytest.fixture
def unpack(journal):
    def unpacked(name, how="killed"):
        """Returns what the release that wrote it knew."""
        with zipfile.ZipFile(HERE / "version_1" / "stories.zip") as archive:
            for suffix in ("", "-wal") if how == "killed" else ("",):
                Path(f"{journal.path}{suffix}").write_bytes(archive.read(f"{name}.{how}{suffix}"))
            known = json.loads(archive.read(f"{name}.json"))
        journal.now, journal.domain = known["now"], Replay(journal.path).domain
        return known

    return unpacked


def contents(path):
    return {
        suffix: file.read_bytes()
        for suffix in ("", "-wal")
        if (file := Path(f"{path}{suffix}")).exists()
    }


def history(path):
    return [[trace.kind, trace.task_id, trace.action] for _, trace, _ in Replay(path).traces()]


def of_actions(trace):
    return [each for each in trace if each[0].startswith(("action_", "task_added"))]


def check_standing(executive, known):
    assert executive.scheduler.paused
    assert (
        repr(dict(executive.domain.theory.beliefs(executive.scheduler.state))) == known["beliefs"]
    )
    assert dict(executive.scheduler.held) == known["promises"]
    goals = {str(s.call): executive.goal_id(s.attempt).hex for s in executive.left_running}
    assert goals == known["goals"]


def going_on(executive):
    rehearsal = Rehearsal(executive.domain)
    rehearsal.executive, rehearsal.world = executive, IdealWorld(executive)
    for start in executive.left_running:
        rehearsal.world.start(start.attempt, start.call)
    rehearsal.run(0)
    assert rehearsal.actions == []
    rehearsal.handle(events.Resume())
    rehearsal.run(300)
    return rehearsal.actions


@pytest.mark.parametrize("how", ["killed", "stopped"])
@pytest.mark.parametrize("name", ALIKE)
def test_the_history_is_whole_and_the_run_goes_on_as_it_would_have(journal, unpack, name, how):
    known = unpack(name, how)
    assert history(journal.path) == known["trace"]
    executive = journal.open(journal.domain)
    assert history(journal.path)[: len(known["trace"]) + 1] == [
        *known["trace"],
        ["restarted", 0, ""],
    ]
    assert sorted(list(task[:3]) for task in executive.tasks()) == known["tasks"]
    check_standing(executive, known)
    assert executive.doubt == ""
    assert going_on(executive)[: len(known["then"]) or None] == known["then"]


@pytest.mark.parametrize("name", ALIKE)
def test_the_domain_may_be_edited_with_the_upgrade(journal, unpack, name):
    known, (path, text) = unpack(name), journal.domain.sources[0]
    new = "prim_fluent(added). initially(added, 3)." if name == "prolog" else "fluent added = 3"
    executive = journal.open(domain_from_sources([Source(path, f"{new}\n{text}")]))
    assert (executive.query("added"), executive.edit.suspended) == (3, {})
    assert history(journal.path)[: len(known["trace"])] == known["trace"]
    assert going_on(executive)[: len(known["then"]) or None] == known["then"]


@pytest.mark.parametrize("name", CORRECTED)
def test_a_kill_where_the_engine_now_decides_otherwise(journal, unpack, name):
    known, (tasks, then) = unpack(name), CORRECTED[name]
    executive = journal.open(journal.domain)
    assert of_actions(history(journal.path)) == of_actions(known["trace"])
    assert sorted(task.id for task in executive.tasks()) == tasks
    assert {task[0] for task in known["tasks"]} <= set(tasks)
    check_standing(executive, known)
    assert "Check the beliefs and task" in executive.doubt
    assert going_on(executive) == then


@pytest.mark.parametrize("name", CORRECTED)
def test_a_clean_stop_leaves_nothing_in_doubt(journal, unpack, name):
    known = unpack(name, "stopped")
    executive = journal.open(journal.domain)
    assert of_actions(history(journal.path)) == of_actions(known["trace"])
    assert sorted(list(task[:3]) for task in executive.tasks()) == known["tasks"]
    check_standing(executive, known)
    assert executive.doubt == ""


def test_the_note_is_repeated_at_each_start_until_a_resume(journal, unpack):
    unpack("repeated_preparation")
    executive = journal.open(journal.domain)
    for _ in range(2):
        commands = settle(executive)
        assert [t.detail for t in only(Trace, commands) if t.kind == "note"] == [executive.doubt]
        assert only(CancelAction, commands) == [CancelAction(executive.left_running[0].attempt)]
        executive = journal.crash()
    executive.handle(events.Resume())
    assert executive.doubt == ""
    assert "note" not in kinds(settle(journal.crash()))


@pytest.mark.parametrize("how", ["killed", "stopped"])
def test_only_a_writer_migrates_and_it_keeps_the_original(journal, unpack, how):
    unpack("in_a_keep", how)
    original, frames = contents(journal.path), list(Replay(journal.path).frames())
    assert contents(journal.path) == original
    for _ in range(2):
        journal.open(journal.domain).close()
    copy = journal.path.with_name("journal.format1")
    assert contents(copy) == original
    assert not copy.with_name("journal.format1.2").exists()
    assert {segment.version for segment in read_segments(journal.path)} == {2}
    assert list(Replay(journal.path).frames())[: len(frames)] == frames


def test_an_earlier_copy_is_not_overwritten(journal, unpack):
    originals = []
    for name in ("in_a_keep", "in_a_plan"):
        unpack(name, "stopped")
        originals.append(contents(journal.path))
        journal.open(journal.domain).close()
    assert [contents(f"{journal.path}.format1{n}") for n in ("", ".2")] == originals


def test_a_migration_that_is_cut_short_leaves_format_1(journal, unpack, monkeypatch):
    known, insert = unpack("in_a_keep"), store._insert_segment

    def insert_and_fail(*arguments):
        insert(*arguments)
        raise sqlite3.OperationalError("disk I/O error")

    with monkeypatch.context() as patch:
        patch.setattr(store, "_insert_segment", insert_and_fail)
        with pytest.raises(JournalError, match="cannot write the journal"):
            journal.open(journal.domain)
    assert read_segments(journal.path)[0].version == 1
    check_standing(journal.open(journal.domain), known)


def test_without_room_for_the_copy_nothing_is_migrated(journal, unpack):
    unpack("in_a_keep", "stopped")
    with no_room():
        refused(journal, "cannot keep a copy", journal.domain)
    assert [*journal.path.parent.iterdir()] == [journal.path]


def test_the_domain_may_be_laid_out_anew(journal, unpack):
    known = unpack("in_a_keep")
    text = journal.domain.sources[0].text
    executive = journal.open(domain_from_sources([Source("new.golog", f"# New.\n{text}")]))
    assert going_on(executive) == known["then"]
    places = [trace.where for _, trace, why in Replay(journal.path).traces() if why]
    assert {where.source.path for where in places} == {"", "new.golog"}
