"""Runs the parser's tables on a text. It accepts what Lark accepts, and builds the same tree."""

import json
import re
from collections.abc import Callable, Container
from typing import Any, NamedTuple

from golog_executive.language.tables import WORD, Reduction, Tables

END = "$END"

_Matcher = Callable[[str, int], re.Match[str] | None]


class Token(NamedTuple):
    kind: str
    text: str
    start: int


class Branch(NamedTuple):
    rule: str
    children: list["Branch | Token | None"]
    # Of its first token, if it has any.
    start: int | None


class Refusal(NamedTuple):
    """Where a text has a syntax error."""

    # Of no kind if it is a character that begins no token.
    token: Token
    # The kinds of token that could stand there, with the text of each keyword and punctuation.
    expected: dict[str, str | None]


class _Rows(dict[int, dict[str, int]]):
    def __init__(self, encoded: list[str]) -> None:
        self._encoded = encoded

    def __missing__(self, state: int) -> dict[str, int]:
        return self.setdefault(state, json.loads(self._encoded[state]))


class ShiftReduceParser:
    def __init__(self, tables: Tables) -> None:
        self._tables, self._rows = tables, _Rows(tables.states)
        # By the id of a state's row. A short text never needs most of the patterns.
        self._patterns: dict[int, list[tuple[str, _Matcher]]] = {}
        self._longest_literal = max(map(len, tables.literals))
        self._kinds: dict[str, str | None] = {
            **{kind: text for text, kind in tables.literals.items()},
            **{kind: None for kind, _ in tables.patterns},
            END: None,
        }

    def parse(self, text: str, start: str, tokens: list[Token] | None = None) -> Branch | Refusal:
        """What it has read is added to `tokens`."""
        rows, reductions = self._rows, self._tables.reductions
        first, last = self._tables.starts[start]
        states = [first]
        # Each with the start of its text, which for `(a + b)` is not that of the branch.
        stack: list[tuple[Any, int | None]] = []
        token = self._next_token(text, 0, rows[first])
        while (move := rows[states[-1]].get(token.kind)) is not None:
            if move >= 0:
                if tokens is not None:
                    tokens.append(token)
                states.append(move)
                stack.append((token, token.start))
                token = self._next_token(text, token.start + len(token.text), rows[move])
                continue
            reduction = reductions[~move]
            cut = len(stack) - reduction.length
            stack[cut:] = [_reduced(reduction, stack[cut:])]
            states[cut + 1 :] = [rows[states[cut]][reduction.symbol]]
            if states[-1] == last and token.kind == END:
                root: Branch = stack[-1][0]
                return root
        if not token.kind:
            token = self._next_token(text, token.start, self._kinds)
        kinds = self._kinds.items()
        return Refusal(token, {k: word for k, word in kinds if self._takes(k, states, last)})

    def _takes(self, kind: str, states: list[int], last: int) -> bool:
        """A state's row is not enough: it also has what may follow the same rule elsewhere."""
        rows, states = self._rows, states.copy()
        while (move := rows[states[-1]].get(kind)) is not None and move < 0:
            reduction = self._tables.reductions[~move]
            del states[len(states) - reduction.length :]
            states.append(rows[states[-1]][reduction.symbol])
            if states[-1] == last and kind == END:
                return True
        return move is not None

    def _next_token(self, text: str, position: int, expected: Container[str]) -> Token:
        """A word is a keyword, and a line break a separator, only where one is expected."""
        literals = self._tables.literals
        if id(expected) not in self._patterns:
            self._patterns[id(expected)] = [
                (kind, _matcher(pattern))
                for kind, pattern in self._tables.patterns
                if kind in expected or kind == WORD or kind in self._tables.ignored
            ]
        while position < len(text):
            for kind, match in self._patterns[id(expected)]:  # noqa: B007
                if found := match(text, position):
                    break
            else:
                return self._punctuation(text, position, expected)
            if kind == WORD and literals.get(found[0], "") in expected:
                kind = literals[found[0]]
            if kind not in self._tables.ignored:
                return Token(kind, found[0], position)
            position = found.end()
        return Token(END, "", position)

    def _punctuation(self, text: str, position: int, expected: Container[str]) -> Token:
        for end in range(position + self._longest_literal, position, -1):
            if (kind := self._tables.literals.get(text[position:end], "")) in expected:
                return Token(kind, text[position:end], position)
        return Token("", text[position], position)


def _matcher(pattern: str) -> _Matcher:
    """A keyword that goes by what follows has a long pattern, so that is compiled at need."""
    words = tuple(pattern.partition("(?=")[0].strip("()").split("|"))
    if not all(map(str.isalpha, words)):
        return re.compile(pattern).match
    return lambda text, at: (
        re.compile(pattern).match(text, at) if text.startswith(words, at) else None
    )


def _reduced(reduction: Reduction, taken: list[tuple[Any, int | None]]) -> tuple[Any, int | None]:
    children: list[Any] = []
    for part in reduction.parts:
        if part is None:
            children.append(None)
        elif not part[1]:
            children.append(taken[part[0]][0])
        elif children:
            children += taken[part[0]][0].children
        else:
            # Taking over the list keeps a long repetition linear.
            children = taken[part[0]][0].children
    start = next((start for _, start in taken if start is not None), None)
    if reduction.unwraps and len(children) == 1:
        return children[0], start
    return Branch(reduction.name, children, start), start
