"""Reads a file and those that it consults, and obeys their directives."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.indigolog.prolog.changing import CHANGING, ChangingMachine
from golog_executive.indigolog.prolog.database import RANDOM, Database
from golog_executive.indigolog.prolog.machine import GoalError
from golog_executive.indigolog.prolog.reader import Places, Sentence
from golog_executive.indigolog.prolog.terms import (
    CONS,
    NIL,
    Key,
    Term,
    Trail,
    key_of,
    split_list,
    subterms,
    thaw,
)
from golog_executive.indigolog.prolog.writer import quote
from golog_executive.language.source import Location, Problem, ProgramError, Source

Read = Callable[[Path], Source]

MAX_FILES, _MAX_NESTING = 1000, 30
_LOADING = {
    *((name, 1) for name in ("consult", "reconsult", "ensure_loaded", "include", "use_module")),
    *((name, 2) for name in ("load_files", "use_module")),
}
# These concern the terminal, the compiler or the reference's log.
_WITHOUT_EFFECT = {
    *("module", "set_option", "set_debug_level", "set_prolog_flag", "set_prolog_stack"),
    *("write", "writeln", "print", "format", "nl", "true"),
}
_WORTH_A_LOOK = {*CHANGING, ("indigolog", 1)}
_FLAGS_WITH_MEANING = ("double_quotes", "unknown", "occurs_check", "prefer_rationals", "iso")

# The files of the reference, whose work the engine does.
_PLAIN = re.compile(r"indigolog[-_](plain|vanilla)\w*")
_FULL = ("indigolog", "eval_bat")
_CONFIGURATION = "config"
_REFERENCE_TEXT = re.compile(r"^(indigolog\(\w+\) *:-|main_dir\(|has_val\()", re.MULTILINE)


def read_inside(folder: Path, read: Read) -> Read:
    """For the disk, where a link may lead out of the folder, and a pipe would never end."""

    def confined(path: Path) -> Source:
        try:
            real = Path(os.path.realpath(path))
            is_special = real.exists() and not real.is_file()
        except (OSError, ValueError):
            raise GologError(f"{str(path)!r} cannot be the name of a file") from None
        if not real.is_relative_to(os.path.realpath(folder)):
            raise GologError(f"{path}: a link leads out of the domain's folder")
        if is_special:
            raise GologError(f"{path}: this is not a regular file")
        return read(path)

    return confined


class Consulting:
    """Each file is read once, at the place of the first directive that names it."""

    def __init__(self, database: Database, main: Source, read: Read) -> None:
        self._database, self._read = database, read
        self._folder = Path(main.path).parent
        self._files = {Path(main.path).name: main}
        self._depth = 0
        self._machine = ChangingMachine(database)
        self._afterwards: list[tuple[Term, Places]] = []
        self.run_at_load: set[Key | None] = set()
        self.warnings: list[Problem] = []
        self.names_full_interpreter = False
        database.consult(main, self._obey)
        self.sources = tuple(self._files.values())
        for goal, places in self._afterwards:
            self._run(goal, places)

    def _obey(self, directive: Term, sentence: Sentence) -> bool:
        key, where = key_of(directive) or ("", 0), sentence.places.start
        match directive:
            case (",", ("dir", str(name), file), (verb, same)) if (
                file is same and (verb, 1) in _LOADING
            ):
                return self._note_reference(name)
            case (",", first, second) if not self._predicates_from(directive) & CHANGING:
                return self._obey(first, sentence) and self._obey(second, sentence)
            case ("catch", goal, _, _):
                return self._obey(goal, sentence)
            case ("set_prolog_flag", flag, value) if flag in _FLAGS_WITH_MEANING:
                return value in ("string", "error", False)
        if key == (CONS, 2) or key in _LOADING:
            items, tail = split_list(directive if key[0] == CONS else directive[1])
            for name in items if tail == NIL else [*items, tail]:
                self._load(name, where)
        elif key[0] == "initialization" and key[1]:
            self._afterwards.append((directive[1], sentence.places))
        elif self._database.obey(directive) or key[0] in _WITHOUT_EFFECT:
            return True
        elif key in self._database.predicates or self._predicates_from(directive) & _WORTH_A_LOOK:
            self._run(directive, sentence.places)
        else:
            return False
        return True

    def _note_reference(self, name: str) -> bool:
        self.names_full_interpreter |= name in _FULL
        return name in (*_FULL, _CONFIGURATION) or bool(_PLAIN.fullmatch(name))

    def _load(self, name: Term, where: Location) -> None:
        if key_of(name) == ("library", 1):
            # Whatever of it is missing here is reported where it is called.
            return
        has_alias = type(name) is tuple and len(name) == 2
        written = _path_of(name[1] if has_alias else name, where)
        written = written if written.suffix == ".pl" else Path(f"{written}.pl")
        here = os.path.relpath(Path(where.source.path).parent, self._folder)
        relative = os.path.normpath(here / written)
        if has_alias or written.is_absolute() or Path(relative).parts[0] == "..":
            if not self._note_reference(written.stem):
                raise ProgramError(Problem(where, f"{quote(name)} is outside the domain's folder"))
            self._pass_over(name, where)
        elif relative not in self._files:
            self._load_inside(name, relative, where)

    def _load_inside(self, name: Term, relative: str, where: Location) -> None:
        stem = Path(relative).stem
        if _PLAIN.fullmatch(stem):
            self._pass_over(name, where)
            return
        try:
            if len(self._files) >= MAX_FILES or self._depth >= _MAX_NESTING:
                raise GologError(f"the limit is {MAX_FILES:,} files, {_MAX_NESTING} deep")
            source = self._files[relative] = self._read(self._folder / relative)
        except GologError as error:
            raise ProgramError(Problem(where, str(error))) from None
        if _REFERENCE_TEXT.search(source.text) and self._note_reference(stem):
            self._pass_over(name, where)
            return
        self._depth += 1
        try:
            self._database.consult(source, self._obey)
        finally:
            self._depth -= 1

    def _pass_over(self, name: Term, where: Location) -> None:
        message = f"{quote(name)} is taken to be part of the IndiGolog interpreter, and is left out"
        self.warnings.append(Problem(where, message))

    def _run(self, goal: Term, places: Places) -> None:
        """Only a goal that makes clauses has to run. A launcher's work is the executive's."""
        reached, where = self._predicates_from(goal), places.start
        if ("indigolog", 1) in reached or not reached & (CHANGING | _LOADING):
            self.warnings.append(Problem(where, f"{quote(goal)} is not run"))
            return
        self.run_at_load |= reached
        if reached & RANDOM:
            self.warnings.append(Problem(where, f"{quote(goal)} draws the same at every load"))
        try:
            if not any(True for _ in self._machine.solve(thaw(goal), Trail(), places)):
                self.warnings.append(Problem(where, f"{quote(goal)} fails"))
        except GoalError as error:
            raise ProgramError(Problem(error.where, error.message)) from None

    def _predicates_from(self, goal: Term) -> set[Key | None]:
        reached: set[Key | None] = set()
        bodies = [goal]
        for body in bodies:
            for key in {key_of(each) for each in subterms(body)} - reached:
                reached.add(key)
                bodies += [clause.body for clause in self._database.clauses(*key or ("", 0))]
        return reached


def _path_of(name: Term, where: Location) -> Path:
    if key_of(name) == ("/", 2):
        return _path_of(name[1], where) / _path_of(name[2], where)
    if not isinstance(name, str) or not name:
        message = "expected the name of a file; one that starts with a capital needs quotes"
        raise ProgramError(Problem(where, message))
    return Path(str(name))
