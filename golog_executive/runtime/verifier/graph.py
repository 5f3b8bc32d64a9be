"""The graph of all situations, between their keys.

The executive is asked once for each head, with the contents of all fields sealed. If it breaks no
seal, its answer holds whatever they are. Otherwise it is asked about the remaining moves again, for
each value of the fields that it has looked at. No situation is left out.
"""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from golog_executive.runtime.verifier.keys import HEAD, Keys
from golog_executive.runtime.verifier.moves import STEP, Move
from golog_executive.runtime.verifier.numbering import Numbering
from golog_executive.runtime.verifier.seals import Sealed, Seals
from golog_executive.runtime.verifier.situations import Situation
from golog_executive.runtime.verifier.successors import Expansion, Successors

_ALL_BITS = -1
# A successor's key, and the move that leads there.
Way = tuple[int, Move]


class Shape(NamedTuple):
    """What many lists of successors share: the moves, and what each adds to the fields."""

    moves: tuple[Move, ...]
    differences: tuple[int, ...]
    # Of a partial list: the bits that the rest depends on, and how many moves it has dealt with.
    mask: int = HEAD
    tried: int = 0


class Graph:
    """`examine` sees each answer of the executive, with the key that it was asked about."""

    def __init__(
        self,
        successors: Successors,
        examine: Callable[[int, Situation, Expansion, Iterable[Move]], None],
        sealed: Sealed,
    ) -> None:
        self._successors, self._examine = successors, examine
        self.keys = Keys(successors.executive.domain, successors.judge)
        self._never_sealed = (
            _ALL_BITS if not sealed.tasks else self.keys.table_bits * (not sealed.tables)
        )
        self._shapes, self._moves = Numbering[Shape](), Numbering[tuple[Move, ...]]()
        # Each list of successors is the number of its shape, and then their heads.
        self._lists = array("I", [self._shapes.number(Shape((), ()))])
        # An answer is the start of such a list, 0 if it is not known yet, or minus the start of a
        # partial list if it depends on more fields. There is one for each head, and one for each
        # key that is cut down to the fields that have been looked at.
        self._answers = array("q", [0])
        self._closer_answers: dict[int, int] = {}
        self.expansions = 0
        self.start = self.keys.key(successors.start)

    def successors(self, key: int) -> list[int]:
        start = self._answers[key & HEAD]
        return self._listed(key, start if start > 0 else self._answer(key)[0] or self._learn(key))

    def move(self, key: int, successor: int) -> Move:
        position = self.successors(key).index(successor)
        return self._shapes.values[self._lists[self._answer(key)[0]]].moves[position]

    def between_heads(self) -> Callable[[int], Iterator[int]]:
        """The heads that can follow a head, with any contents."""
        closer = sorted(self._closer_answers, key=HEAD.__and__)

        def next_heads(head: int) -> Iterator[int]:
            first, end = (bisect_left(closer, each, key=HEAD.__and__) for each in (head, head + 1))
            for start in self._answers[head], *map(self._closer_answers.get, closer[first:end]):
                if start and start > 0:
                    count = len(self._shapes.values[self._lists[start]].moves)
                    yield from self._lists[start + 1 : start + 1 + count]

        return next_heads

    def _answer(self, key: int) -> tuple[int, int]:
        """Also the start of the last partial list on the way to it."""
        answer, partial = self._answers[key & HEAD], 0
        while answer < 0:
            partial = -answer
            mask = self._shapes.values[self._lists[partial]].mask
            answer = self._closer_answers.get(key & mask, 0)
        return answer, partial

    def _listed(self, key: int, start: int) -> list[int]:
        lists, fields = self._lists, key & ~HEAD
        differences = self._shapes.values[lists[start]].differences
        return [fields + each + lists[n] for n, each in enumerate(differences, start + 1)]

    def _learn(self, key: int) -> int:
        """Asks the executive, and returns the start of the new list."""
        partial = self._answer(key)[1]
        moves, _, mask, tried = self._shapes.values[self._lists[partial]]
        ways = [*zip(self._listed(key, partial), moves, strict=True)]
        if self._never_sealed & ~mask:
            self._store(key, mask, -self._new_list(key, [], mask | self._never_sealed))
            mask |= self._never_sealed
        while True:
            self.expansions += 1
            inquiry = _Inquiry(self.keys, key, mask)
            expansion = self._successors.expand(inquiry.source.situation, inquiry.found, tried)
            ways, tried = ways + inquiry.ways, tried + inquiry.tried
            if not (broken := inquiry.seals.broken):
                break
            self._store(key, mask, -self._new_list(key, ways, mask | broken, tried))
            mask |= broken
        # Of moves with one successor, a counterexample shows the plainest.
        distinct: dict[int, Move] = {}
        for successor, move in (*inquiry.steps, *reversed(ways)):
            distinct.setdefault(successor, move)
        self._store(key, mask, start := self._new_list(key, [*distinct.items()]))
        self._examine(key, inquiry.source.situation, expansion, distinct.values())
        return start

    def _new_list(self, key: int, ways: list[Way], mask: int = HEAD, tried: int = 0) -> int:
        self._answers.extend([0] * (len(self.keys.heads) - len(self._answers)))
        moves = self._moves.values[self._moves.number(tuple([move for _, move in ways]))]
        differences = tuple([(successor & ~HEAD) - (key & ~HEAD) for successor, _ in ways])
        start, shape = len(self._lists), self._shapes.number(Shape(moves, differences, mask, tried))
        self._lists.extend([shape, *(successor & HEAD for successor, _ in ways)])
        return start

    def _store(self, key: int, mask: int, answer: int) -> None:
        if mask == HEAD:
            self._answers[key & HEAD] = answer
        else:
            self._closer_answers[key & mask] = answer


class _Inquiry:
    """Collects the successors of one situation, until the first seal is broken."""

    def __init__(self, keys: Keys, key: int, left_open: int) -> None:
        self._keys, self.seals = keys, Seals(left_open)
        self.source = keys.unpacked(key, self.seals)
        self.steps: list[Way] = []
        # The world's moves, and how many it has tried.
        self.ways: list[Way] = []
        self.tried = 0

    def found(self, move: Move, successor: Situation | None) -> None:
        seals, key = self.seals, None
        if successor:
            seals.inspect(successor.configuration.tasks)
            # A seal that is tucked away in the successor breaks when that is numbered.
            key = None if seals.broken else self._keys.key(successor, self.source)
        if not seals.broken:
            self.tried += move.kind != STEP
            if key is not None:
                (self.steps if move.kind == STEP else self.ways).append((key, move))
