"""Reads and checks a journal file, without ever writing to it."""

import json
import sqlite3
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from golog_executive.errors import GologError

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"GOLG", "big")
# In kB. Records are appended or read once, so SQLite's usual 2 MB would hold nothing of use.
SMALL_CACHE = "PRAGMA cache_size = -256"

_ENVIRONMENT_FAULTS = ("unable to open", "disk I/O", "is full", "locked", "readonly")


class JournalError(GologError):
    """A journal cannot be used, or cannot be written."""


class Segment(NamedTuple):
    """The records from one snapshot up to the next, as they are stored."""

    version: int
    position: int
    setup: bytes
    bodies: list[bytes]

    @property
    def end(self) -> int:
        return self.position + sum(map(len, self.bodies))

    def lines(self) -> list[bytes]:
        """The snapshot and then each batch, as JSON. Raises ValueError."""
        first, *batches = self.bodies
        try:
            return (
                self.bodies if first[:1] == b"[" else zlib.decompress(first).split(b"\n") + batches
            )
        except zlib.error as error:
            raise ValueError(str(error)) from None


def checksum(key: int, body: bytes) -> int:
    return zlib.crc32(body, key % 2**32)


def companion(path: Path, suffix: str) -> Path:
    """One of the files that SQLite keeps beside a database."""
    return Path(f"{path.resolve()}-{suffix}")


def damaged(path: Path, cause: object) -> JournalError:
    return JournalError(
        f"{path}: the journal is damaged ({cause}). It was left as it is. "
        "To start without its tasks, name another file as the journal."
    )


def read_segments(path: Path) -> list[Segment]:
    """Oldest first; there is at least one."""
    with _reading(path) as tables:
        tables.check("logbook", "requests")
        return list(tables.segments())


def read_end(path: Path) -> tuple[Segment, list[dict[str, int]]]:
    """The last segment, and the request ids that each earlier one has left, oldest first.

    All the rest is checked too, but never held in memory together.
    """
    with _reading(path) as tables:
        tables.check("logbook")
        (last,) = deque(tables.segments(), maxlen=1)
        return last, [json.loads(body) for _, body in tables.bodies("requests")]


def read_pages(path: Path) -> dict[int, bytes | Segment]:
    """By position, each page of the logbook, and each segment that has left none yet."""
    with _reading(path) as tables:
        pages: dict[int, bytes | Segment] = dict(tables.bodies("logbook"))
        for segment in tables.segments():
            pages.setdefault(segment.position, segment)
        return pages


class _Tables:
    """Reads row by row, and checks each."""

    def __init__(self, path: Path, database: sqlite3.Connection) -> None:
        self._path, self._database = path, database
        self._version = _checked_version(path, database)

    def segments(self) -> Iterator[Segment]:
        setups, segment, expected = dict(self._rows("id, body, checksum", "setups")), None, None
        for position, body, setup in self._rows("position, body, checksum, setup", "records"):
            follows = expected in (None, position)
            if follows and setup in setups:
                if segment:
                    yield segment
                segment = Segment(self._version, position, setups[setup], [body])
            elif follows and setup is None and segment:
                segment.bodies.append(body)
            else:
                raise damaged(self._path, f"something is missing before record {position}")
            expected = position + len(body)
        if not segment:
            raise damaged(self._path, "it has no snapshot")
        yield segment

    def bodies(self, table: str) -> Iterator[tuple[int, bytes]]:
        """By position, of a table that format 1 lacks."""
        if self._database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [table]).fetchall():
            yield from self._rows("position, body, checksum", table)

    def check(self, *tables: str) -> None:
        for table in tables:
            deque(self.bodies(table), maxlen=0)

    def _rows(self, columns: str, table: str) -> Iterator[Any]:
        """The columns begin with the key, the body and the checksum, which is left out."""
        rows = self._database.execute(f"SELECT {columns} FROM {table} ORDER BY 1")
        for key, body, stored, *rest in rows:
            if not isinstance(body, bytes) or checksum(key, body) != stored:
                raise damaged(self._path, f"record {key} does not match its checksum")
            yield key, body, *rest


@contextmanager
def _reading(path: Path) -> Iterator[_Tables]:
    _check_file(path)
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            database.execute(SMALL_CACHE)
            # One transaction, as a node may be writing.
            database.execute("BEGIN")
            yield _Tables(path, database)
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if any(fault in str(error) for fault in _ENVIRONMENT_FAULTS):
            raise JournalError(
                f"{path}: cannot read the journal: {error}. "
                "Check that its folder is writable and its disk is not full."
            ) from None
        if "not a database" in str(error):
            raise JournalError(
                f"{path}: this file is not a journal, or its beginning is damaged. "
                "It was left as it is."
            ) from None
        raise damaged(path, error) from None


def _check_file(path: Path) -> None:
    try:
        if not path.is_file():
            cause = "it is not a file" if path.exists() else "there is no such file"
            raise JournalError(f"{path}: cannot read the journal: {cause}")
        if path.stat().st_size == 0:
            raise damaged(path, "the file is empty")
    except OSError as error:
        raise JournalError(f"{path}: cannot read the journal: {error.strerror}") from None


def _checked_version(path: Path, database: sqlite3.Connection) -> int:
    def pragma(name: str) -> Any:
        return database.execute(f"PRAGMA {name}").fetchone()[0]

    if pragma("application_id") != APPLICATION_ID:
        raise JournalError(f"{path}: this database is not a journal. It was left as it is.")
    version = int(pragma("user_version"))
    if not 1 <= version <= FORMAT_VERSION:
        raise JournalError(
            f"{path}: the journal has format version {version}, and this release reads versions "
            f"up to {FORMAT_VERSION}. Use the release that wrote it, or a later one."
        )
    if (verdict := pragma("quick_check(1)")) != "ok":
        raise damaged(path, str(verdict).splitlines()[-1])
    if path.stat().st_size % pragma("page_size") and not companion(path, "wal").exists():
        raise damaged(path, "its end is missing")
    return version
