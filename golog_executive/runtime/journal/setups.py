"""Finds the domain with which a part of a journal is to be read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.runtime.journal.nodes import NodeNames
from golog_executive.runtime.journal.reading import JournalError
from golog_executive.runtime.journal.records import Setup
from golog_executive.runtime.loading import domain_from_sources
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain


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


def names_for(setup: Setup, domain: Domain) -> NodeNames:
    """Of the domain if it is that of the set-up, in whatever layout; else of the set-up's own."""
    earlier = None
    if tuple(domain.sources) != setup.sources:
        earlier = stored_domain(setup)
        if type(earlier) is not type(domain) or earlier.outline != domain.outline:
            if isinstance(earlier, GologDomain) and isinstance(domain, GologDomain):
                # A journal of format 1 is read by running it.
                earlier.monitor = domain.monitor
            domain, earlier = earlier, None
    slots = Setup.of(domain, ()).slots
    # A later release may have added slots of its own at the end.
    if slots[: len(setup.slots)] != setup.slots or any(slots[len(setup.slots) :]):
        raise ValueError("its fluents are laid out differently")
    return NodeNames(domain, earlier)
