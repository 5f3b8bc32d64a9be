"""The grammar as LALR tables, in a form that fits into JSON."""

from typing import NamedTuple

# The terminal that a keyword is at first taken for.
WORD = "NAME"


class Reduction(NamedTuple):
    symbol: str
    length: int
    name: str
    # For each child: its place in the rule and whether its own children stand in for it,
    # or None for an absent `[part]`.
    parts: list[tuple[int, bool] | None]
    # Whether an only child takes the place of the whole.
    unwraps: bool


class Tables(NamedTuple):
    grammar: str
    # The terminals' names with their regular expressions, in the order in which they are tried.
    patterns: list[tuple[str, str]]
    # The names of keywords and punctuation, by their text.
    literals: dict[str, str]
    ignored: list[str]
    # The first and the last state for each start symbol.
    starts: dict[str, tuple[int, int]]
    # By state, as JSON that gives for each symbol the next state, or `~n` for reduction number n.
    # A short text needs few of them, and decoding all would take longer than parsing it.
    states: list[str]
    reductions: list[Reduction]
