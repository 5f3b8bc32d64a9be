"""What the journal's tests share."""

import resource
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from golog_executive.language.source import Source
from golog_executive.resources import shared_file
from golog_executive.runtime import events
from golog_executive.runtime.journal import JournaledExecutive, JournalError
from golog_executive.runtime.journal.reading import companion
from golog_executive.runtime.loading import domain_from_sources, load_domain, parse_domain
from golog_executive.tasks.commands import StartAction, Trace

HERE = Path(__file__).parent

# For each domain, a second task and the times of events.
TOURS = {
    "tour.golog": ("go(lab)\nwait 1 s", {7.0: "alarm", 52.0: "blackout"}),
    "upkeep.golog": ("go(hall)", {20.0: "alarm", 60.0: "plug"}),
    "sharing.golog": ("go(hall)", {3.0: "alarm", 4.0: "order", 30.0: "press", 70.0: "release"}),
    "data.golog": ("go(hall)", {3.0: "alarm", 18.0: "obstacle", 19.0: "free"}),
    "tour.pl": ("[wait, pi(r, [tick, ?(room(r)), go(r)])]", {1.0: "alarm"}),
}

COUNTING = """
fluent done = 0
fluent level = 0.0
durative work { on success { done := done + 1 } }
durative weld { uninterruptible }
action tick { done := done + 1 }
event bell { adds answer priority 5 }
proc answer { weld }
proc main { forever { work } }
"""


def counting():
    return parse_domain(COUNTING)


def tour(name):
    """Under its bare name, so that a stored journal holds no path."""
    text = (HERE / name).read_text(encoding="utf-8")
    return domain_from_sources([Source(name, text)])


def cup_and_door():
    return load_domain(shared_file("examples/cup_and_door.golog"))


def tour_moments(rehearsal, name):
    """Plays a tour, and yields after each step and each event."""
    program, cues = TOURS[name]
    rehearsal.add("main")
    rehearsal.add(program, -1, "last")
    yield from moments(rehearsal, dict(cues))


def new_moments(rehearsal, name):
    """Without those in the middle of a thought, which would never end if each began it anew."""
    last = None
    for _ in tour_moments(rehearsal, name):
        if last != (last := (rehearsal.executive.counters, len(rehearsal.trace))):
            yield


def moments(rehearsal, cues):
    while True:
        yield
        due = min(cues, default=float("inf"))
        if rehearsal.settle(1) or rehearsal.pass_time(due):
            continue
        if not cues:
            return
        rehearsal.event(cues.pop(due))


def snapshot_at_each_commit(monkeypatch):
    monkeypatch.setattr(JournaledExecutive, "_snapshot_is_due", lambda it: it._bytes_since_snapshot)


def left_by_a_kill(path, copy):
    """The files as they are now, which is what `kill -9` would leave."""
    for suffix in ("", "-wal"):
        if Path(f"{path}{suffix}").exists():
            shutil.copy(f"{path}{suffix}", f"{copy}{suffix}")
    return copy


def settle(executive):
    while executive.advance():
        pass
    commands = executive.take_commands()
    executive.commit()
    return commands


def only(kind, commands):
    return [command for command in commands if isinstance(command, kind)]


def kinds(commands):
    return [trace.kind for trace in only(Trace, commands)]


def work(executive, actions):
    """Lets so many actions succeed, and returns the start of the next."""
    (start,) = only(StartAction, settle(executive))
    for _ in range(actions):
        executive.handle(events.ActionEnded(start.attempt))
        (start,) = only(StartAction, settle(executive))
    return start


def refused(journal, message, *arguments):
    files = [path for path in (journal.path, companion(journal.path, "wal")) if path.exists()]
    before = [path.read_bytes() for path in files]
    with pytest.raises(JournalError, match=message) as error:
        journal.open(*arguments)
    assert str(error.value).startswith(f"{journal.path}: ")
    assert [path.read_bytes() for path in files] == before


@contextmanager
def no_room():
    """The kernel refuses every write to a file, as on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
