"""Loads a domain from a file or from text."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.language.files import read_declarations, read_source
from golog_executive.language.source import Source
from golog_executive.tasks.domain import Domain
from golog_executive.text_files import normalise


def load_domain(path: str | PathLike[str]) -> Domain:
    """Reads, checks and compiles a domain file, or raises a GologError with all that is wrong."""
    return _domain(read_source(Path(path)), read_source, from_disk=True)


def warnings_of(domain: Domain) -> list[str]:
    """What is doubtful in a domain that has loaded. Only `.pl` files have any."""
    return getattr(domain, "warnings", [])


def domain_from_sources(sources: Sequence[Source]) -> Domain:
    """Loads a domain again from its `sources`, without the disk."""
    by_path = {source.path: source for source in sources}

    def read(path: Path) -> Source:
        if str(path) not in by_path:
            raise GologError(f"{path}: this file was not stored with the domain")
        return by_path[str(path)]

    return _domain(sources[0], read)


def _domain(main: Source, read: Callable[[Path], Source], from_disk: bool = False) -> Domain:
    # Each language is imported when it is needed, which keeps start-up quick.
    if Path(main.path).suffix.lower() == ".pl":
        from golog_executive.indigolog.domain import PrologDomain
        from golog_executive.indigolog.prolog.consulting import read_inside

        return PrologDomain(main, read_inside(Path(main.path).parent, read) if from_disk else read)
    from golog_executive.tasks.golog_domain import GologDomain

    return GologDomain(read_declarations(main, read))


def parse_domain(text: str) -> Domain:
    """The same for `.golog` text. Includes are relative to the working directory."""
    return _domain(Source("", normalise(text)), read_source)
