"""Finds out how things stood when a journal was last written."""

from golog_executive.runtime.journal.codec import encode
from golog_executive.runtime.journal.history import History
from golog_executive.runtime.journal.ledger import Ledger
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.reading import FORMAT_VERSION, JournalError, read_segments
from golog_executive.runtime.journal.records import Setup
from golog_executive.runtime.journal.segments import SegmentWriter
from golog_executive.runtime.journal.store import Packer, Store
from golog_executive.tasks.domain import Domain


def recover(
    store: Store, domain: Domain, external: tuple[str, ...]
) -> tuple[Ledger, NodeNames] | None:
    """None for a new journal. One of an earlier format is migrated first."""
    segments = store.read()
    if not segments:
        return None
    history = History(store.path, segments[-1:], domain)
    ledger = history.last_ledger()
    _check_external(history, ledger, external)
    if segments[-1].version != FORMAT_VERSION:
        _migrate(store, History(store.path, segments, domain))
        segments = read_segments(store.path)
        history = History(store.path, segments[-1:], domain)
        ledger = history.last_ledger()
    store.go_on_after(segments[-1])
    return ledger, history.names


def _check_external(history: History, ledger: Ledger, external: tuple[str, ...]) -> None:
    """A plan under way has settled which of its actions the driver carries out."""
    changed = sorted(set(history.setup.external) ^ set(external))
    if changed and any(task.has_run for task in ledger.tasks.values()):
        raise JournalError(
            f"{history.path}: `{changed[0]}` has gained or lost its binding while tasks "
            "are under way. The journal was left as it is. To go on with its tasks, undo the "
            "change; to start without them, name another file as the journal."
        )


def _migrate(store: Store, history: History) -> None:
    """Nothing is written until all of it is converted, and the original is safe."""
    converted = []
    for snapshot, moments in history.segments():
        writer = SegmentWriter(snapshot, history.names)
        packer = Packer(writer.snapshot)
        for moment in moments:
            packer.add(writer.batch([moment]))
        setup = Setup.of(history.domain, history.setup.external)
        converted.append((encode(setup), packer.packed()))
    store.keep_original()
    store.replace_all(0 if history.from_the_start else 1, converted)
