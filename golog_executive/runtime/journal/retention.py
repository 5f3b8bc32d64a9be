"""Decides what a journal forgets. Its history, set-ups and logbook share one limit."""

import sqlite3

from golog_executive.runtime.executive import REQUEST_IDS_KEPT

HISTORY_BYTES = 16_000_000
# The logbook may take this share of the limit. Until it does, the history has that room.
_LOGBOOK_SHARE = 0.25

_SEGMENTS = "SELECT position, setup FROM records WHERE setup IS NOT NULL ORDER BY position DESC"
_DROP_UNUSED_SETUPS = """DELETE FROM setups WHERE id NOT IN
    (SELECT setup FROM records WHERE setup IS NOT NULL)"""
_DROP_OLD_PAGES = """DELETE FROM logbook WHERE position < (SELECT min(position) FROM records)
    AND (length(body) = 0 OR position <= (SELECT max(position) FROM (
        SELECT position, sum(length(body)) OVER (ORDER BY position DESC) AS bytes FROM logbook
    ) WHERE bytes > ?))"""
_DROP_OLD_REQUESTS = """DELETE FROM requests WHERE position < (SELECT max(position) FROM (
        SELECT position, sum(count) OVER (ORDER BY position DESC) AS ids FROM requests
    ) WHERE ids >= ?)"""


def drop_oldest(database: sqlite3.Connection, limit: int) -> None:
    """To be called in the transaction that begins a segment."""
    share = int(limit * _LOGBOOK_SHARE)
    (logged,) = database.execute("SELECT total(length(body)) FROM logbook").fetchone()
    first = _first_to_keep(database, limit - min(share, int(logged)))
    if database.execute("DELETE FROM records WHERE position < ?", (first,)).rowcount:
        database.execute(_DROP_OLD_PAGES, (share,))
    database.execute(_DROP_UNUSED_SETUPS)
    database.execute(_DROP_OLD_REQUESTS, (REQUEST_IDS_KEPT,))


def _first_to_keep(database: sqlite3.Connection, room: int) -> int:
    """The position of the segment that fills the room, counting back from the newest."""
    (newest, current), *earlier = database.execute(_SEGMENTS)
    # The current set-up is not counted, so that a huge domain still has a history.
    setups = dict(database.execute("SELECT id, length(body) FROM setups WHERE id != ?", (current,)))
    first: int = newest
    for position, setup in earlier:
        if newest - first >= room:
            break
        first, room = position, room - setups.pop(setup, 0)
    return first
