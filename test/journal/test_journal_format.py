"""Stored journals of each format, which every release has to go on reading.

If these fail, the change breaks users' journals: mend the code, not the files.
"""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest
from journal_helpers import HERE, TOURS, only, settle, tour, tour_moments

from golog_executive.language.source import Source
from golog_executive.runtime import events
from golog_executive.runtime.journal import JournaledExecutive, RecordedRehearsal, Replay
from golog_executive.runtime.journal.codec import encode
from golog_executive.runtime.journal.history import History
from golog_executive.runtime.journal.ledger import Ledger
from golog_executive.runtime.journal.logbook import read_logbook
from golog_executive.runtime.journal.reading import read_segments
from golog_executive.runtime.journal.records import EDIT
from golog_executive.runtime.loading import domain_from_sources
from golog_executive.tasks.commands import StartAction

# The action during which each run was killed, and the next to start.
KILLED = {
    "tour.golog": ("read", "go(lab)"),
    "upkeep.golog": ("print_label", "scan"),
    "data.golog": ("rest", "go(hall)"),
}
# The first and the last actions.
ACTIONS = {
    "tour.golog": (["go(lab)", "grab", "go(hall)", "drop"], ["go(hall)", "light", "read"]),
    "upkeep.golog": (["calibrate", "scan", "go(lab)", "scan"], ["scan", "go(hall)", "print_label"]),
    "data.golog": (["grab", "go(lab)", "drop", "press"], ["go(lab)", "light", "rest"]),
    "tour.pl": (["tick", "go(hall)", "tick", "tick"], ["go(hall)", "tick", "go(hall)"]),
    "sharing.golog": (
        ["grasp(left)", "grasp(right)", "go(lab)", "polish(left)"],
        ['say("hello")', "dock", "weld"],
    ),
}
STORED = [(version, name) for version in (1, 2) for name in TOURS]
STORED = [each for each in STORED if each not in ((1, "sharing.golog"), (1, "data.golog"))]
# The action during which the domain was edited, and how.
EDITS = {"data.golog": ("go(store)", "label: string }", "label: string, note: string or none }")}


def stored(version, name):
    return HERE / f"version_{version}" / f"{name}.journal"


def record(version, name, scratch):
    """How the files were made: a tour with a snapshot for each new kind of row or node."""
    seen = set()
    with RecordedRehearsal(scratch, tour(name)) as rehearsal:
        executive = rehearsal.executive
        for _ in tour_moments(rehearsal, name):
            executive.commit()
            rows = json.loads(encode(executive.configuration, executive._names))
            if kinds := {row[4] if row[0] == "node" and row[4:] else row[0] for row in rows} - seen:
                seen |= kinds
                executive._write_snapshot(executive._ledger)
            if name in EDITS and rehearsal.running == [EDITS[name][0]] and "edit" not in seen:
                seen.add("edit")
                text = executive.domain.sources[0].text.replace(*EDITS[name][1:])
                text = text.replace('")]', '", none)]').replace('"), stop', '", none), stop')
                executive.reload(domain_from_sources([Source(name, f"fluent added = 1\n{text}")]))
            if name in KILLED and rehearsal.running == [KILLED[name][0]]:
                break
        with closing(sqlite3.connect(scratch)) as database:
            database.execute("VACUUM INTO ?", (str(stored(version, name)),))


@pytest.mark.parametrize(("version", "name"), STORED)
def test_they_replay(version, name):
    frames = list(Replay(stored(version, name)).frames())
    actions = [frame.trace.action for frame in frames if frame.why]
    assert (actions[:4], actions[-3:]) == ACTIONS[name]
    assert "note" not in [frame.trace.kind for frame in frames if frame.trace]


@pytest.mark.parametrize(("version", "name"), STORED)
def test_the_moments_after_each_snapshot_lead_to_the_next(version, name):
    path, ends, starts = stored(version, name), [], []

    def standing(ledger):
        return ledger.surroundings, sorted(ledger.tasks), [g.uuid for g in ledger.goals.values()]

    for snapshot, moments in History(path, read_segments(path)).segments():
        ledger = Ledger(snapshot)
        starts.append(ends[-1] if snapshot.cause == EDIT else standing(ledger))
        for moment in moments:
            ledger.enter(moment)
        ends.append(standing(ledger))
    assert len(starts) > 5
    assert ends[:-1] == starts[1:]


def test_the_edit_and_the_logbook_are_read():
    path = stored(2, "data.golog")
    frames = list(Replay(path).frames())
    assert [len(frames[n].beliefs["route"][0].fields) for n in (0, -1)] == [2, 3]
    logged = [trace[:4] for _, trace, _ in read_logbook(path)]
    assert logged == [f.trace[:4] for f in frames if f.trace and f.trace.kind != "exogenous"]
    assert {"reloaded", "handover_planned", "retrying", "planned"} <= {each[0] for each in logged}


@pytest.mark.parametrize(("version", "name"), [each for each in STORED if each[1] in KILLED])
def test_an_executive_goes_on_from_them(tmp_path, version, name):
    path = shutil.copy(stored(version, name), tmp_path)
    executive = JournaledExecutive(path, Replay(path).domain)
    # Since format 2, "last" runs while "main" waits for the plug.
    names = ["main"] if (version, name) == (2, "upkeep.golog") else ["main", "last"]
    assert [task.name for task in executive.tasks()] == names
    (start,) = executive.left_running
    executive.handle(events.ActionEnded(start.attempt))
    executive.handle(events.Resume())
    starts = only(StartAction, settle(executive))
    assert (str(start.call), str(starts[0].call)) == KILLED[name]
    executive.close()
