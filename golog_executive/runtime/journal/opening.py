"""Finds out how things stood when a journal was last written."""

from collections.abc import Iterable
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from golog_executive.runtime.editing import Consequences, Edit
from golog_executive.runtime.executive import REQUEST_IDS_KEPT, Executive
from golog_executive.runtime.journal.codec import encode
from golog_executive.runtime.journal.history import History
from golog_executive.runtime.journal.ledger import Ledger
from golog_executive.runtime.journal.logbook import Page
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.reading import FORMAT_VERSION, read_end, read_segments
from golog_executive.runtime.journal.records import Setup
from golog_executive.runtime.journal.segments import SegmentWriter
from golog_executive.runtime.journal.store import Packer, Store
from golog_executive.tasks.domain import Domain


class Standing(NamedTuple):
    """At the journal's end."""

    ledger: Ledger
    # Of the domain that was asked for, unless that has been edited since.
    names: NodeNames
    external: tuple[str, ...]
    page: Page
    request_ids: dict[str, int]


def recover(store: Store, domain: Domain) -> Standing | None:
    """None for a new journal. One of an earlier format is migrated first."""
    if store.is_new():
        return None
    segment, requests = read_end(store.path)
    if segment.version != FORMAT_VERSION:
        _migrate(store, History(store.path, read_segments(store.path), domain))
        segment, requests = read_end(store.path)
    standing = _standing(History(store.path, [segment], domain), requests)
    store.go_on_after(segment)
    return standing


def foresee(
    path: str | PathLike[str], domain: Domain, external: Iterable[str] | None = None
) -> Consequences | None:
    """What a restart or a reload would do, or None if nothing has changed. It only reads.

    Without `external`, the same actions have bindings as in the journal.
    """
    file = Path(path).expanduser()
    segment, requests = read_end(file)
    ledger, names, recorded, *_ = _standing(History(file, [segment], domain), requests)
    later = Executive(domain, recorded if external is None else external).scheduler.context.external
    if names.domain is domain and later == frozenset(recorded):
        return None
    executive = Executive(names.domain, recorded)
    ledger.restore(executive)
    return Edit(executive, domain, later).consequences


def _standing(history: History, requests: list[dict[str, int]]) -> Standing:
    snapshot, moments = next(history.segments())
    ledger, page = Ledger(snapshot), Page(snapshot)
    for moment in moments:
        ledger.enter(moment)
        page.note([moment])
    request_ids = _latest([*requests, ledger.request_ids])
    return Standing(ledger, history.names, history.setup.external, page, request_ids)


def _latest(requests: list[dict[str, int]]) -> dict[str, int]:
    """The request ids that the executive remembered, oldest first."""
    ids: dict[str, int] = {}
    for later in requests:
        for used_again in later.keys() & ids.keys():
            del ids[used_again]
        ids |= later
    for forgotten in list(islice(ids, max(0, len(ids) - REQUEST_IDS_KEPT))):
        del ids[forgotten]
    return ids


def _migrate(store: Store, history: History) -> None:
    """Nothing is written until all of it is converted, and the original is safe."""
    converted = []
    for snapshot, moments in history.segments():
        writer, page = SegmentWriter(snapshot, history.names), Page(snapshot)
        packer = Packer(writer.snapshot)
        for moment in moments:
            packer.add(writer.batch([moment]))
            page.note([moment])
        setup = Setup.of(history.names.domain, history.setup.external)
        converted.append((encode(setup), packer.packed(), page.packed()))
    store.keep_original()
    store.replace_all(0 if history.from_the_start else 1, converted)
