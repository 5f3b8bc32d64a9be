"""Reads a domain file and the files that it includes."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.declarations import Include
from golog_executive.language.parser import parse_file
from golog_executive.language.source import Problem, ProgramError, Source
from golog_executive.language.syntax import Syntax
from golog_executive.text_files import read_text

MAX_FILES = 1000


class DomainFiles(NamedTuple):
    # The main file first.
    sources: tuple[Source, ...]
    declarations: tuple[Syntax, ...]


def read_source(path: Path) -> Source:
    return Source(str(path), read_text(path))


def read_declarations(main: Source, read: Callable[[Path], Source] = read_source) -> DomainFiles:
    """An include is relative to the file that names it; each file is read once."""
    sources = {os.path.normpath(main.path): main}
    declarations: list[Syntax] = []
    pending = list(reversed(parse_file(main)))
    while pending:
        tree = pending.pop()
        if not isinstance(tree, Include):
            declarations.append(tree)
            continue
        path = Path(tree.where.source.path).parent / tree.path
        if os.path.normpath(path) in sources:
            continue
        try:
            if len(sources) >= MAX_FILES:
                raise GologError(f"a domain is limited to {MAX_FILES:,} files")
            included = sources[os.path.normpath(path)] = read(path)
        except GologError as error:
            raise ProgramError(Problem(tree.where, str(error))) from None
        pending.extend(reversed(parse_file(included)))
    return DomainFiles(tuple(sources.values()), tuple(declarations))
