"""Owns a journal file: locks it, appends to it, compresses its history and drops the oldest."""

import errno
import fcntl
import filecmp
import json
import os
import shutil
import sqlite3
import stat
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from golog_executive.runtime.journal.reading import (
    APPLICATION_ID,
    FORMAT_VERSION,
    SMALL_CACHE,
    JournalError,
    Segment,
    checksum,
    companion,
)
from golog_executive.runtime.journal.retention import drop_oldest

_COMPRESSION = 1

_SET_VERSION = f"PRAGMA user_version = {FORMAT_VERSION}"
_SCHEMA = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    _SET_VERSION,
    "CREATE TABLE setups (id INTEGER PRIMARY KEY, body BLOB NOT NULL, checksum INTEGER NOT NULL)",
    (
        "CREATE TABLE records (position INTEGER PRIMARY KEY, setup INTEGER, "
        "body BLOB NOT NULL, checksum INTEGER NOT NULL)"
    ),
    "CREATE INDEX snapshots ON records (position, setup) WHERE setup IS NOT NULL",
)
_CREATE_LOGBOOK = """CREATE TABLE IF NOT EXISTS logbook
    (position INTEGER PRIMARY KEY, body BLOB NOT NULL, checksum INTEGER NOT NULL)"""
_CREATE_REQUESTS = """CREATE TABLE IF NOT EXISTS requests (position INTEGER PRIMARY KEY,
    count INTEGER NOT NULL, body BLOB NOT NULL, checksum INTEGER NOT NULL)"""
_INSERT = "INSERT INTO records VALUES (?, ?, ?, ?)"


class Packer:
    """Compresses a segment line by line as it grows, so that its end makes no long pause."""

    def __init__(self, snapshot: bytes, *batches: bytes) -> None:
        self._stream = zlib.compressobj(_COMPRESSION)
        self._pieces = [self._stream.compress(snapshot)]
        for batch in batches:
            self.add(batch)

    def add(self, batch: bytes) -> None:
        if piece := self._stream.compress(b"\n" + batch):
            self._pieces.append(piece)

    def packed(self) -> bytes:
        return b"".join([*self._pieces, self._stream.copy().flush()])


class Store:
    """Writes nothing before the first snapshot. Its methods raise JournalError."""

    def __init__(self, path: Path, history_bytes: int, durable: bool) -> None:
        self.path, self._history_bytes, self._durable = path, history_bytes, durable
        self._database: sqlite3.Connection | None = None
        self._syncing: bool | None = None
        # Where the last segment begins and ends, its set-up, and its lines so far.
        self._start = self._end = 0
        self._setup, self._packer = b"", Packer(b"")
        self._unmerged = False
        self._lock: int | None = _lock(path)

    def is_new(self) -> bool:
        """If not, the file can be read after this."""
        if companion(self.path, "journal").exists():
            # A crash while opening or closing. Only a writer can roll that back.
            with self._reporting(), closing(sqlite3.connect(self.path.resolve())) as database:
                database.execute("PRAGMA user_version")
        return not self.path.stat().st_size and not companion(self.path, "wal").exists()

    def go_on_after(self, segment: Segment) -> None:
        self._start, self._end = segment.position, segment.end
        self._setup, self._packer = segment.setup, Packer(*segment.lines())

    def append(self, batch: bytes, sync: bool) -> None:
        """Without `sync` the batch survives the process, but perhaps not a power cut."""
        with self._reporting():
            self._connection(sync).execute(
                _INSERT, (self._end, None, batch, checksum(self._end, batch))
            )
        self._end += len(batch)
        self._packer.add(batch)
        self._unmerged |= sync

    def merge(self) -> None:
        """Copies what was synced from SQLite's log into the file, in case the two get parted."""
        if self._unmerged and self._durable:
            self._unmerged = False
            # If it fails, the log still has it all.
            with suppress(sqlite3.Error):
                self._connection(sync=True).execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def add_snapshot(
        self,
        setup: bytes,
        page: bytes,
        request_ids: Mapping[str, int],
        snapshot: bytes,
        *batches: bytes,
    ) -> None:
        """Begins a segment. The one before becomes one record, and leaves a page and its ids."""
        position = self._start
        with self._transaction() as database:
            for statement in () if self._end else _SCHEMA:
                database.execute(statement)
            # This includes any write that was reported as failed and reached the disk all the same.
            database.execute("DELETE FROM records WHERE position >= ?", (position,))
            database.execute(_CREATE_LOGBOOK)
            database.execute(_CREATE_REQUESTS)
            if self._end:
                _insert_page(database, position, page)
                _insert_requests(database, position, request_ids)
                position = _insert_segment(database, position, self._setup, self._packer.packed())
            end = _insert_segment(database, position, setup, snapshot)
            for batch in batches:
                database.execute(_INSERT, (end, None, batch, checksum(end, batch)))
                end += len(batch)
            drop_oldest(database, self._history_bytes)
        self._start, self._end, self._setup = position, end, setup
        self._packer = Packer(snapshot, *batches)

    def keep_original(self) -> None:
        """Copies the journal, with SQLite's log, to a name beside it that no other copy has."""
        log = companion(self.path, "wal")
        try:
            for number in count(1):
                copy = Path(f"{self.path.resolve()}.format1{f'.{number}' if number > 1 else ''}")
                pairs = [(self.path, copy)]
                pairs += (
                    [(log, companion(copy, "wal"))] if log.exists() and log.stat().st_size else []
                )
                if not copy.exists():
                    companion(copy, "wal").unlink(missing_ok=True)
                    # The log first: a copy that exists is whole.
                    for source, target in reversed(pairs):
                        _copy_durably(source, target)
                    return
                if all(b.exists() and filecmp.cmp(a, b, shallow=False) for a, b in pairs):
                    return
        except OSError as error:
            raise JournalError(
                f"{self.path}: cannot keep a copy of the journal before migrating it: "
                f"{error.strerror}. It was left as it is."
            ) from None

    def replace_all(self, position: int, segments: Iterable[tuple[bytes, bytes, bytes]]) -> None:
        """Puts these set-ups, packed segments and pages in place of an earlier format."""
        with self._transaction() as database:
            database.execute("DELETE FROM records")
            database.execute("DELETE FROM setups")
            database.execute(_SET_VERSION)
            database.execute(_CREATE_LOGBOOK)
            for setup, body, page in segments:
                _insert_page(database, position, page)
                position = _insert_segment(database, position, setup, body)

    def close(self) -> None:
        if self._database is not None:
            # This leaves one file that can be read anywhere. If it fails, nothing is lost.
            with suppress(sqlite3.Error):
                self._connection(sync=True).execute("PRAGMA journal_mode = DELETE")
            self._database.close()
            self._database = None
        if self._lock is not None:
            # Only now: closing any descriptor of a file drops SQLite's own locks on it.
            os.close(self._lock)
            self._lock = None

    def _connection(self, sync: bool) -> sqlite3.Connection:
        if self._lock is None:
            raise JournalError(f"{self.path}: the journal is closed")
        if self._database is None:
            self._database = sqlite3.connect(
                self.path.resolve(), isolation_level=None, check_same_thread=False
            )
            self._database.execute(SMALL_CACHE)
        if sync != self._syncing:
            level = "OFF" if not self._durable else "FULL" if sync else "NORMAL"
            self._database.execute(f"PRAGMA synchronous = {level}")
            self._syncing = sync
        return self._database

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        opening = self._database is None
        with self._reporting():
            with self._connection(sync=True) as database:
                database.execute("BEGIN IMMEDIATE")
                yield database
            self._unmerged = True
            if opening:
                database.execute("PRAGMA journal_mode = WAL")

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            cause = "the disk is full" if _is_full(self.path, error) else error
            raise JournalError(f"{self.path}: cannot write the journal: {cause}") from None


def _copy_durably(source: Path, target: Path) -> None:
    partial = Path(f"{target}.partial")
    try:
        shutil.copyfile(source, partial)
        shutil.copymode(source, partial)
        _sync(partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
    _sync(target.parent)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _insert_segment(database: sqlite3.Connection, position: int, setup: bytes, body: bytes) -> int:
    """Returns the position after it."""
    known = database.execute("SELECT id FROM setups WHERE body = ?", (setup,)).fetchone()
    if not known:
        row = position, setup, checksum(position, setup)
        database.execute("INSERT INTO setups VALUES (?, ?, ?)", row)
    setup_id = known[0] if known else position
    database.execute(_INSERT, (position, setup_id, body, checksum(position, body)))
    return position + len(body)


def _insert_page(database: sqlite3.Connection, position: int, page: bytes) -> None:
    row = position, page, checksum(position, page)
    database.execute("INSERT OR REPLACE INTO logbook VALUES (?, ?, ?)", row)


def _insert_requests(database: sqlite3.Connection, position: int, ids: Mapping[str, int]) -> None:
    database.execute("DELETE FROM requests WHERE position >= ?", (position,))
    if ids:
        body = json.dumps(ids, separators=(",", ":")).encode("ascii")
        row = position, len(ids), body, checksum(position, body)
        database.execute("INSERT INTO requests VALUES (?, ?, ?, ?)", row)


def _is_full(path: Path, error: sqlite3.Error) -> bool:
    # When it has no room for its own bookkeeping, SQLite only says "disk I/O error".
    with suppress(OSError):
        if shutil.disk_usage(path).free == 0:
            return True
    return "is full" in str(error)


def _lock(path: Path) -> int:
    """The kernel lets go of this lock however the process ends."""
    descriptor = None
    try:
        if not path.exists() and (orphan := companion(path, "wal")).exists():
            # Its journal was deleted or moved. SQLite would delete what may be the latest entries.
            orphan.replace(companion(path, "wal.orphan"))
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        if not stat.S_ISREG(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, "it is not a file")
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if descriptor is not None:
            os.close(descriptor)
        if isinstance(error, BlockingIOError):
            raise JournalError(
                f"{path}: the journal is in use by another node. "
                "Stop that node, or give each its own journal."
            ) from None
        cause = {errno.ENOENT: "its folder does not exist", errno.ENOSPC: "the disk is full"}
        raise JournalError(
            f"{path}: cannot open the journal: {cause.get(error.errno or 0, error.strerror)}"
        ) from None
    return descriptor
