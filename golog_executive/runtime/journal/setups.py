"""Checks a domain against the set-up that a journal was written with."""

from collections.abc import Iterator
from contextlib import contextmanager
from difflib import ndiff
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.reading import JournalError
from golog_executive.runtime.journal.records import Setup
from golog_executive.runtime.loading import domain_from_sources
from golog_executive.tasks.domain import Domain


@contextmanager
def decoding(path: Path) -> Iterator[None]:
    try:
        yield
    except JournalError:
        raise
    except (ValueError, GologError) as error:
        raise JournalError(
            f"{path}: this release does not understand the journal ({error}). "
            "It was left as it is. Use the release that wrote it."
        ) from None


def stored_domain(setup: Setup) -> Domain:
    try:
        return domain_from_sources(setup.sources)
    except GologError as error:
        raise ValueError(f"its domain does not load: {error}") from None


def names_for(path: Path, setup: Setup, domain: Domain) -> NodeNames:
    """Checks that the domain is the one of the set-up, in whatever layout."""
    earlier = None
    if tuple(domain.sources) != setup.sources:
        earlier = stored_domain(setup)
        _check_same(path, earlier, domain)
    slots = Setup.of(domain, ()).slots
    # A later release may have added slots of its own at the end.
    if slots[: len(setup.slots)] != setup.slots or any(slots[len(setup.slots) :]):
        raise ValueError("its fluents are laid out differently")
    return NodeNames(domain, earlier)


def _check_same(path: Path, earlier: Domain, domain: Domain) -> None:
    if earlier.outline == domain.outline:
        return
    old, new = earlier.outline.splitlines(), domain.outline.splitlines()
    same = next((n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), None)
    start = min(len(old), len(new)) if same is None else same
    changes = [x for x in ndiff(old[start:][:10], new[start:][:10]) if x[0] in "-+"]
    raise JournalError(
        f"{path}: the domain has changed since this journal was written:\n"
        + "".join(f"  {line[:200]}\n" for line in changes[:2])
        + "The journal was left as it is. To go on with its tasks, undo the change; "
        "to start without them, name another file as the journal."
    )
