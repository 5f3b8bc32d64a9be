"""The files that an editor has open, and the domain that each belongs to."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from golog_executive.editors import bindings_names
from golog_executive.editors.analysis import (
    Analysis,
    Meaning,
    built_in,
    declared,
    meaning_at,
    variables_before,
)
from golog_executive.errors import GologError
from golog_executive.language.files import read_source
from golog_executive.language.grammar_files import grammar_text
from golog_executive.language.names import Names
from golog_executive.language.source import Location, Problem, Source, did_you_mean

_MOST_FOLDERS = 2_000
_GENERATED = ("build", "install", "log", "node_modules")
_INCLUDE = r'(?m)^\s*include\s+"([^"\n]+)"'


def keywords() -> list[str]:
    quoted = re.findall(r'"([a-z_]+)"', re.sub(r"(?m)^(//|[A-Z_]+[.:]).*", "", grammar_text()))
    by_lookahead = ["add", "uses", "changes", "sleep", "achieve", "return", "let", "var", "retry"]
    by_lookahead += ["guarded", "list", "record", "break", "continue", "count", "sum", "day"]
    return sorted({*quoted, *by_lookahead})


def is_yaml(path: Path) -> bool:
    return path.suffix.lower() in (".yaml", ".yml")


class Workspace:
    def __init__(self, folders: list[Path]) -> None:
        self._folders = folders
        self.open: dict[Path, str] = {}
        # By the main file: its latest analysis, and the latest names that could be read.
        self._analyses: dict[Path, Analysis] = {}
        self._names: dict[Path, Names] = {}

    def source(self, path: Path) -> Source:
        text = self.open.get(Path(os.path.normpath(path)))
        return read_source(path) if text is None else Source(str(path), text)

    def problems(self, path: Path) -> list[Problem]:
        if is_yaml(path):
            return list(self._unknown_mentions(path))
        problems = self._analysis(self._main_of(path)).problems
        own = [each for each in problems if _is_in(each.where, path)]
        top = Location(self.source(path), 1, 1)
        return own or [Problem(top, f"{each.where}: {each.message}") for each in problems[:1]]

    def meaning(self, path: Path, line: int, column: int) -> Meaning | None:
        if not (names := self._names_for(path)):
            return None
        if not is_yaml(path):
            sources = (each.where.source for each in names.declarations if _is_in(each.where, path))
            source = next(sources, None)
            is_current = source and source.text == self.source(path).text
            return (
                meaning_at(names, Location(source, line, column)) if source and is_current else None
            )
        for each in bindings_names.mentions(self.source(path).text):
            if each.line == line and 0 <= column - each.column <= len(each.name):
                return _first(names, each.name, each.kinds)
        return None

    def completions(self, path: Path, line: int, column: int) -> list[Meaning]:
        source = self.source(path)
        names = self._names_for(path) or self._names_without_line(source, line)
        known = list(declared(names)) if names else []
        if is_yaml(path):
            wanted = bindings_names.kinds_wanted(source.text, line, column)
            return [each for each in known if each.kind in wanted]
        before = source.text.split("\n")[line - 1][: column - 1]
        if re.search(r'#|^[^"]*("[^"]*"[^"]*)*"[^"]*$', before):
            return []
        wants_field = bool(re.search(r"(?<!\.)\.\w*$", before))
        found = [*variables_before(Location(source, line, column)), *known, *built_in()]
        found += [Meaning(word, "keyword") for word in keywords()]
        return [each for each in dict.fromkeys(found) if (each.kind == "field") == wants_field]

    def outline(self, path: Path) -> list[Meaning]:
        names = None if is_yaml(path) else self._names_for(path)
        meanings = (each for each in declared(names) if each.kind != "symbol") if names else ()
        return [each for each in meanings if each.where and _is_in(each.where, path)]

    def _analysis(self, main: Path) -> Analysis:
        known = self._analyses.get(main)
        if not (known and known.names and all(map(self._is_current, known.sources))):
            known = self._analyses[main] = Analysis(self.source(main), self.source)
        if known.names:
            self._names[main] = known.names
        return known

    def _is_current(self, source: Source) -> bool:
        return self._text(Path(source.path)) == source.text

    def _text(self, path: Path) -> str | None:
        try:
            return self.source(path).text
        except GologError:
            return None

    def _names_for(self, path: Path) -> Names | None:
        main = self._domain_of(path) if is_yaml(path) else self._main_of(path)
        if main is None or self._text(main) is None:
            return None
        self._analysis(main)
        return self._names.get(main)

    def _names_without_line(self, source: Source, line: int) -> Names | None:
        """For a file that has not been whole since it was opened."""
        lines = source.text.split("\n")
        braces = re.sub(r"[^{}]", "", lines[line - 1])
        for stand_in in ("", braces, f"proc being_typed {braces}"):
            text = "\n".join([*lines[: line - 1], stand_in, *lines[line:]])
            if names := Analysis(source._replace(text=text), self.source).names:
                return names
        return None

    def _domains(self, near: Path) -> Iterator[Path]:
        yield from (path for path in self.open if path.suffix == ".golog")
        for folder in self._folders or [near.parent]:
            for _, (parent, inner, files) in zip(
                range(_MOST_FOLDERS), os.walk(folder), strict=False
            ):
                inner[:] = sorted(
                    name for name in inner if name[0] != "." and name not in _GENERATED
                )
                yield from (Path(parent, name) for name in sorted(files) if name.endswith(".golog"))

    def _main_of(self, path: Path) -> Path:
        """A file that is included may use the names of the one that includes it."""
        includers: dict[Path, Path] = {}
        for domain in self._domains(path):
            for name in re.findall(_INCLUDE, self._text(domain) or ""):
                includers.setdefault(Path(os.path.normpath(domain.parent / name)), domain)
        while path in includers:
            path = includers.pop(path)
        return path

    def _domain_of(self, bindings: Path) -> Path | None:
        """The one that it names, or else the one that declares most of its names."""
        text = self.source(bindings).text
        if named := bindings_names.named_domain(text):
            return Path(os.path.normpath(bindings.parent / named))
        words = set(re.findall(r"\w+", text)) if bindings_names.is_bindings(text) else set()

        def likeness(domain: Path) -> tuple[bool, int]:
            own = re.findall(r"\b(?:action|durative|event|fluent) +(\w+)", self._text(domain) or "")
            return domain.stem == bindings.stem, len(words.intersection(own))

        best = max(self._domains(bindings), key=likeness, default=None) if words else None
        return self._main_of(best) if best and any(likeness(best)) else None

    def _unknown_mentions(self, path: Path) -> Iterator[Problem]:
        source, names = self.source(path), self._names_for(path)
        named = bindings_names.named_domain(source.text)
        if named and self._text(path.parent / named) is None:
            yield Problem(Location(source, 1, 1), f"cannot read the domain {named}")
        for name, kinds, line, column in bindings_names.mentions(source.text) if names else ():
            if names and not _first(names, name, kinds):
                hint = did_you_mean(name, (m.name for m in declared(names) if m.kind in kinds))
                message = f"the domain has no {bindings_names.NOUNS[kinds]} `{name}`{hint}"
                yield Problem(Location(source, line, column), message)


def _first(names: Names, name: str, kinds: tuple[str, ...]) -> Meaning | None:
    return next(
        (each for each in declared(names) if each.name == name and each.kind in kinds), None
    )


def _is_in(where: Location, path: Path) -> bool:
    return os.path.normpath(where.source.path) == str(path)
