"""The grammar's text, and the cache of what is made from it."""

import json
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from golog_executive.language.tables import Reduction, Tables
from golog_executive.resources import user_cache

# Count up when the meaning of the tables changes.
_FORMAT = 2
# RuntimeError means that there is no home folder.
_CACHE_ERRORS = (OSError, RuntimeError)


@cache
def grammar_text() -> str:
    return Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")


@contextmanager
def _stored(finished: Path) -> Iterator[Path]:
    """Gives a file to write, which other processes only see once it is whole."""
    finished.parent.mkdir(parents=True, exist_ok=True)
    partial = finished.with_suffix(f".{os.getpid()}")
    yield partial
    partial.replace(finished)


def cached_tables(make: Callable[[], Tables]) -> Tables:
    name = f"tables-{_FORMAT}-{zlib.crc32(grammar_text().encode()):08x}.json"
    with suppress(ValueError, TypeError, *_CACHE_ERRORS):
        tables = Tables(*json.loads((user_cache() / name).read_bytes()))
        if tables.grammar == grammar_text():
            return tables._replace(reductions=[Reduction(*each) for each in tables.reductions])
    tables = make()
    with suppress(*_CACHE_ERRORS), _stored(user_cache() / name) as partial:
        partial.write_text(json.dumps(tables, separators=(",", ":")), encoding="ascii")
    return tables
