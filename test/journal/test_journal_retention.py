"""What a journal keeps over a long life, and that none of it grows without end."""

import shutil
import sqlite3
from contextlib import closing

import pytest
from journal_helpers import COUNTING, HERE, no_room, settle, snapshot_at_each_commit

from golog_executive.runtime import events, executive
from golog_executive.runtime.journal import JournalError, Replay, ledger, opening, retention
from golog_executive.runtime.journal.logbook import read_logbook
from golog_executive.runtime.journal.reading import read_end
from golog_executive.runtime.loading import parse_domain


@pytest.fixture
def five_ids_kept(monkeypatch):
    for module in (executive, ledger, opening, retention):
        monkeypatch.setattr(module, "REQUEST_IDS_KEPT", 5)


def ask(running, *request_ids):
    task_ids = [running.handle(events.AddTask("tick", request_id=str(n))) for n in request_ids]
    settle(running)
    return task_ids


def query(journal, statement):
    with closing(sqlite3.connect(journal.path)) as database, database:
        return database.execute(statement).fetchall()


def stored_bytes(journal, *tables):
    return sum(query(journal, f"SELECT sum(length(body)) FROM {each}")[0][0] for each in tables)


def test_request_ids_outlast_the_history_and_are_in_no_snapshot(journal, monkeypatch):
    snapshot_at_each_commit(monkeypatch)
    running = journal.open(history_bytes=2000)
    task_ids = [ask(running, f"order {number}")[0] for number in range(40)]
    assert b"order" not in read_end(journal.path)[0].lines()[0]
    assert not Replay(journal.path).from_the_start
    assert query(journal, "SELECT count, body FROM requests")[0] == (1, b'{"order 0":1}')
    assert ask(journal.crash(), "order 0", "order 39", "new") == [task_ids[0], task_ids[39], 41]


@pytest.mark.usefixtures("five_ids_kept")
def test_a_restart_remembers_the_same_ids_in_the_same_order(journal):
    running = journal.open()
    # Some are repeated while they are remembered, and some after they were forgotten.
    for batch in ("abc", "ade", "fa", "", "gbh", "a", "ijklmno", "p", "k", "qrp"):
        ask(running, *batch)
        remembered = list(running.request_ids.items())
        running = journal.crash()
        assert list(running.request_ids.items()) == remembered
    assert query(journal, "SELECT body FROM requests")[0][0].startswith(b'{"k":')


@pytest.mark.usefixtures("five_ids_kept")
def test_a_request_that_the_disk_refuses_changes_no_id(journal):
    running = journal.open()
    ask(running, *"abcde")
    running.reload(parse_domain(f"fluent added = 0\n{COUNTING}"))
    for request_id in "fa":
        with no_room(), pytest.raises(JournalError):
            ask(running, request_id)
        assert list(running.request_ids) == [*"abcde"]
    assert ask(running, "f", "b") == [6, 2]
    running.close()
    assert query(journal, "SELECT count FROM requests") == [(5,), (1,)]
    assert list(journal.open().request_ids) == [*"bcdef"]


def test_the_request_ids_of_the_first_release_are_kept(journal):
    """It was asked for a and b, was restarted, was asked for c and d, and was killed."""
    shutil.copy(HERE / "version_1" / "requests.journal", journal.path)
    journal.open()
    assert ask(journal.crash(), *"dbe") == [4, 2, 5]
    assert ask(journal.crash(), *"edcba") == [5, 4, 3, 2, 1]


def test_damaged_request_ids_are_noticed(journal):
    ask(running := journal.open(), "a")
    running.close()
    query(journal, """UPDATE requests SET body = CAST('{"b":1}' AS BLOB)""")
    with pytest.raises(JournalError, match="does not match its checksum"):
        journal.open()


def test_the_journal_does_not_grow_while_the_logbook_fills(journal, monkeypatch):
    snapshot_at_each_commit(monkeypatch)
    running, sizes, lines = journal.open(history_bytes=40_000), [], []
    for _ in range(3):
        for _ in range(60):
            running.handle(events.AddTask("tick"))
            settle(running)
            for level in range(2):
                running.handle(events.Sensed((events.Reading("level", (), level / 2),)))
                settle(running)
        sizes.append(stored_bytes(journal, "records", "logbook"))
        lines.append(len(list(read_logbook(journal.path))))
    assert lines[0] < lines[1]
    assert all(39_000 < size < 41_000 for size in sizes), sizes


def test_earlier_domains_count_towards_the_limit(journal):
    running = journal.open(history_bytes=50_000)
    for number in range(20):
        running.reload(parse_domain(f"fluent added = {number}\n# {'x' * 10_000}\n{COUNTING}"))
    assert stored_bytes(journal, "records", "logbook", "setups") < 75_000
    assert [trace.kind for _, trace, _ in Replay(journal.path).traces()].count("reloaded") >= 5
