"""Places in users' text, and errors that point at them."""

from collections.abc import Iterable
from typing import NamedTuple

from golog_executive.errors import GologError

_EXCERPT_WIDTH = 100
_MAX_PROBLEMS_SHOWN = 50


class Source(NamedTuple):
    """A file, or text that came with a request, in which case it has no path."""

    path: str
    text: str


class Location(NamedTuple):
    source: Source
    line: int
    column: int

    def __str__(self) -> str:
        if self.source.path:
            return f"{self.source.path}:{self.line}:{self.column}"
        return f"line {self.line}, column {self.column}"

    def excerpt(self) -> str:
        """The source line with a caret under the column."""
        lines = self.source.text.split("\n", self.line)
        line = lines[self.line - 1] if self.line <= len(lines) else ""
        start = max(0, self.column - _EXCERPT_WIDTH + 20) if len(line) > _EXCERPT_WIDTH else 0
        shown = "".join(c if c.isprintable() else " " for c in line[start : start + _EXCERPT_WIDTH])
        return f"    {shown}\n    {' ' * (self.column - 1 - start)}^"


class Problem(NamedTuple):
    where: Location
    message: str

    def __str__(self) -> str:
        return f"{self.where}: error: {self.message}\n{self.where.excerpt()}"


class ProgramError(GologError):
    """Everything that is wrong with a domain or a program text."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = problems
        shown = [str(problem) for problem in problems[:_MAX_PROBLEMS_SHOWN]]
        if len(problems) > len(shown):
            shown.append(f"and {len(problems) - len(shown)} more errors")
        super().__init__("\n".join(shown))


def did_you_mean(word: str, candidates: Iterable[str]) -> str:
    """A clause to append to a message, or nothing when no candidate is close."""
    # Only errors need it, so it stays out of the start-up.
    from difflib import get_close_matches

    by_spelling = {candidate.lower(): candidate for candidate in sorted(candidates)}
    close = get_close_matches(word.lower()[:100], by_spelling, n=1)
    return f"; did you mean `{by_spelling[close[0]]}`?" if close else ""
