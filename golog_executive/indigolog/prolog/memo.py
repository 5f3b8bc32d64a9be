"""Keeps the answers to queries. They are found one by one, since there may be no end to them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeVar

from golog_executive.indigolog.prolog.terms import Term

_QUERIES_KEPT = 20_000

Answer = TypeVar("Answer")


class Memo(Generic[Answer]):
    def __init__(self, find: Callable[..., Iterator[Answer]]) -> None:
        self._find = find
        self._known: dict[Term, _Answers[Answer]] = {}

    def get(self, query: Term, *context: Any) -> Iterable[Answer]:
        known = self._known.get(query)
        if known is None or known.error or not (known.query is query or _alike(known.query, query)):
            if len(self._known) >= _QUERIES_KEPT:
                self._known.clear()
            known = self._known[query] = _Answers(query, self._find(query, *context))
        return known.found if known.more is None else known


def _alike(left: Term, right: Term) -> bool:
    """Of two equal terms: Python holds `true`, `1` and `1.0` to be equal, and Prolog does not."""
    while type(left) is tuple and left is not right:
        for one, other in zip(left[:-1], right, strict=False):
            if one is not other and not _alike(one, other):
                return False
        left, right = left[-1], right[-1]
    return type(left) is type(right)


class _Answers(Generic[Answer]):
    """Several callers can read these while more are found."""

    def __init__(self, query: Term, more: Iterator[Answer]) -> None:
        self.query = query
        self.found: list[Answer] = []
        self.more: Iterator[Answer] | None = more
        self.error: BaseException | None = None

    def __iter__(self) -> Iterator[Answer]:
        index = 0
        while index < len(self.found) or self._find_another():
            yield self.found[index]
            index += 1

    def _find_another(self) -> bool:
        if self.error:
            raise self.error
        try:
            answer = next(self.more, None) if self.more else None
        except BaseException as error:
            self.error = error
            raise
        if answer is None:
            self.more = None
        else:
            self.found.append(answer)
        return answer is not None
