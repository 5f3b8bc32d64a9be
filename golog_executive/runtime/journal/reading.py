"""Reads and checks a journal file, without ever writing to it."""

import sqlite3
import zlib
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from golog_executive.errors import GologError

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"GOLG", "big")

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
    return read_journal(path)[0]


def read_journal(path: Path) -> tuple[list[Segment], dict[int, bytes]]:
    """The segments, and the pages of the logbook by the positions of their segments."""
    _check_file(path)
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            # One transaction, as a node may be writing.
            database.execute("BEGIN")
            version = _checked_version(path, database)
            setups = database.execute("SELECT id, body, checksum FROM setups").fetchall()
            records = database.execute(
                "SELECT position, body, checksum, setup FROM records ORDER BY position"
            ).fetchall()
            pages = []
            if database.execute("SELECT 1 FROM sqlite_master WHERE name = 'logbook'").fetchall():
                pages = database.execute("SELECT position, body, checksum FROM logbook").fetchall()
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

    for key, body, stored, *_ in (*setups, *records, *pages):
        if not isinstance(body, bytes) or checksum(key, body) != stored:
            raise damaged(path, f"record {key} does not match its checksum")
    setup_by_id = {key: body for key, body, _ in setups}
    segments: list[Segment] = []
    expected = records[0][0] if records else 0
    for position, body, _, setup in records:
        if position == expected and setup in setup_by_id:
            segments.append(Segment(version, position, setup_by_id[setup], [body]))
        elif position == expected and setup is None and segments:
            segments[-1].bodies.append(body)
        else:
            raise damaged(path, f"something is missing before record {position}")
        expected += len(body)
    if not segments:
        raise damaged(path, "it has no snapshot")
    return segments, {position: body for position, body, _ in pages}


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
