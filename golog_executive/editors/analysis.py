"""What an editor asks about a `.golog` text: its errors, and what its names mean."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.files import read_declarations
from golog_executive.language.names import IDLE, NOW, Names
from golog_executive.language.operators import CONSTANTS, FUNCTIONS
from golog_executive.language.parser import tokens_of
from golog_executive.language.parts import POSE_FIELDS
from golog_executive.language.source import Location, Problem, ProgramError, Source
from golog_executive.tasks.golog_domain import GologDomain

Read = Callable[[Path], Source]
_LINES_SHOWN = 12


class Meaning(NamedTuple):
    name: str
    # As in "fluent" or "durative".
    kind: str
    # Of its declaration; None for what is built in.
    where: Location | None = None

    def name_place(self) -> Location | None:
        """A declaration begins with its keyword."""
        if self.where is None:
            return None
        source, line, column = self.where
        found = re.search(
            rf"\b{re.escape(self.name)}\b", source.text.split("\n")[line - 1][column - 1 :]
        )
        return Location(source, line, column + (found.start() if found else 0))

    def text(self) -> str:
        """Its declaration as written, with the comment above it."""
        if self.where is None:
            return _built_in_text(self.name)
        lines, first = self.where.source.text.split("\n"), self.where.line - 1
        last, depth = first, _depth(lines[first])
        while (
            depth > 0 and last + 1 < len(lines) and self.kind not in ("variable", "symbol", "field")
        ):
            last += 1
            depth += _depth(lines[last])
        while first and lines[first - 1].lstrip().startswith("#"):
            first -= 1
        shown = [line[:200] for line in lines[first : last + 1]]
        return "\n".join(shown[:_LINES_SHOWN] + ["…"] * (len(shown) > _LINES_SHOWN))


def _depth(line: str) -> int:
    code = re.sub(r'"(?:\\.|[^"\\])*"|#.*', "", line)
    return sum(map(code.count, "{([")) - sum(map(code.count, "})]"))


def _built_in_text(name: str) -> str:
    if name not in FUNCTIONS:
        return f"{name}  # built in"
    result = FUNCTIONS[name].result or "int or real"
    return "\n".join(
        f"{name}({', '.join(map(str, form))}): {result}" for form in FUNCTIONS[name].forms
    )


class Analysis:
    """Of a file and all that it includes. `names` is None while one has a syntax error."""

    def __init__(self, main: Source, read: Read) -> None:
        self.sources: tuple[Source, ...] = (main,)
        self.names: Names | None = None
        self.domain: GologDomain | None = None
        self.problems: tuple[Problem, ...] = ()
        try:
            files = read_declarations(main, read)
            self.sources, self.names = files.sources, Names(files.declarations)
            self.domain = GologDomain(files)
        except ProgramError as error:
            self.problems = error.problems
        except (GologError, RecursionError) as error:
            self.problems = (Problem(Location(main, 1, 1), str(error)),)


def declared(names: Names) -> Iterator[Meaning]:
    for tree in (*names.values.values(), *names.invocables.values()):
        other = {d.Define: "define", d.Procedure: "proc"}.get(type(tree), "kind")
        yield Meaning(tree.name, getattr(tree, "keyword", other), tree.where)
    for type_ in d.only(d.TypeDeclaration, names.declarations):
        yield Meaning(type_.name, "type", type_.where)
        fields = type_.type.fields if isinstance(type_.type, s.RecordType) else ()
        yield from (Meaning(field.name, "field", field.where) for field in fields)
    yield from (Meaning(name, "symbol", where) for name, where in names.symbols.items())
    yield from (Meaning(name, "resource", tree.where) for name, tree in names.resources.items())
    yield from (Meaning(name, "promise", tree.where) for name, tree in names.promises.items())


def built_in() -> Iterator[Meaning]:
    yield from (Meaning(name, "function") for name in (*FUNCTIONS, "running"))
    yield from (Meaning(name, "given") for name in (*CONSTANTS, IDLE, NOW))
    yield from (
        Meaning(name, "type") for name in ("bool", "int", "real", "string", "symbol", "pose")
    )
    yield from (Meaning(name, "field") for name in POSE_FIELDS)


DOINGS = ("action", "durative", "event", "proc", "kind")
VALUES = ("variable", "fluent", "given", "remembers", "define", "symbol", "function", "type")


def meaning_at(names: Names, place: Location) -> Meaning | None:
    """Types, values and things to do have separate name spaces, so the tree has to say which."""
    line = place.source.text.split("\n")[place.line - 1]
    words = re.finditer(r'"(?:\\.|[^"\\])*"|#.*|\w+', line)
    word = next((each for each in words if each.start() < place.column <= each.end() + 1), None)
    if word is None:
        return None
    start = place._replace(column=word.start() + 1)
    in_file = [each for each in names.declarations if each.where.source.path == place.source.path]
    around = [each for each in in_file if each.where[1:] <= start[1:]][-1:]
    known = [each for each in (*declared(names), *built_in()) if each.name == word[0]]
    variables = [v for v in s.walk(*around) if isinstance(v, s.Variable) and v.name == word[0]]
    # The nearest before it; in `[x for x in xs]` there is only one after it.
    earlier = [each for each in variables if each.where[1:] <= start[1:]][-1:] or variables[:1]
    if not any(isinstance(each, d.TypeDeclaration) for each in around):
        known[:0] = [Meaning(each.name, "variable", each.where) for each in earlier]
    if line[: word.start()].endswith(".") and not line[: word.start()].endswith(".."):
        return next((each for each in known if each.kind == "field"), None)
    own = (each for each in known if each.name_place() == start)
    kinds = _kinds_at(around, start[1:], line[word.end() :])
    return next(own, None) or next((each for k in kinds for each in known if each.kind == k), None)


def _kinds_at(trees: Iterable[s.Syntax], place: tuple[int, int], ahead: str) -> tuple[str, ...]:
    for tree in s.walk(*trees):
        calls = [getattr(tree, "call", None), getattr(tree, "fallback", None)]
        calls += [*getattr(tree, "parents", ()), *getattr(tree, "events", ())]
        if isinstance(tree, s.Reference) and tree.name == "running":
            calls += tree.arguments
        if any(call and call.where[1:] == place for call in calls):
            return DOINGS
        if isinstance(tree, d.Uses) and any(each.where[1:] == place for each in tree.resources):
            return ("resource",)
        if tree.where[1:] == place and isinstance(tree, s.TypeName | s.Named):
            return ("type",) if isinstance(tree, s.TypeName) else ("field",)
        if tree.where[1:] == place and isinstance(tree, s.Reference):
            return (*VALUES[ahead.startswith("(") :], *DOINGS)
    return ()


def variables_before(place: Location) -> Iterator[Meaning]:
    """From the tokens, since the text is seldom whole while somebody types."""
    lines = place.source.text.split("\n")[: place.line]
    lines[-1] = lines[-1][: place.column - 1]
    starts = [index for index, line in enumerate(lines) if re.match(r"\w", line)]
    tokens = tokens_of(Source("", "\n".join(lines[starts[-1] if starts else 0 :])))
    binders = ("let", "var", "for", "pick", "exists", "forall", "catch", "(", ",")
    for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        is_bound = before.text.isalpha() or after.text in (":", "in")
        if token.kind == "NAME" and before.text in binders and is_bound:
            yield Meaning(token.text, "variable")
