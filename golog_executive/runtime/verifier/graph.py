"""The graph of all situations, between their keys.

The executive is asked once for each head, with the contents of all fields sealed. If it breaks no
seal, its answer holds whatever they are. Otherwise it is asked about the remaining moves again, for
each value of the fields that it has looked at. No situation is left out.
"""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from golog_executive.runtime.verifier.arrivals import Arrivals, Precedents
from golog_executive.runtime.verifier.choices import Choice
from golog_executive.runtime.verifier.keys import HEAD, Keys, TooLarge
from golog_executive.runtime.verifier.moves import EVENT, STEP, Move
from golog_executive.runtime.verifier.numbering import Numbering
from golog_executive.runtime.verifier.seals import Sealed, Seals
from golog_executive.runtime.verifier.situations import Situation
from golog_executive.runtime.verifier.successors import Expansion, Successors

# A successor's key, and the move that leads there.
Way = tuple[int, Move]


class Shape(NamedTuple):
    """What many lists of successors share: the moves, and what each adds to the fields."""

    moves: tuple[Move, ...]
    differences: tuple[int, ...]
    # Of a partial list: the flags of the fields that the rest depends on, and how many moves it
    # has dealt with.
    flags: int = 0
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
        self.keys = keys = Keys(domain := successors.executive.domain, successors.judge)
        self._never_sealed = (
            keys.tables.flag * (not sealed.tables) if sealed.tasks else keys.everything.flag
        )
        self._arrivals = Arrivals(domain, keys) if sealed.tasks and not successors.clocks else None
        self._shapes, self._moves = Numbering[Shape](), Numbering[tuple[Move, ...]]()
        # Each list of successors is the number of its shape, and then their heads.
        self._lists = array("I", [self._shapes.number(Shape((), ()))])
        # An answer is the start of such a list, 0 if it is not known yet, or minus the start of a
        # partial list if it depends on more fields. There is one for each head. The closer ones
        # go by a partial list's start, with the bits of the fields that it depends on.
        self._answers = array("q", [0])
        self._closer_answers: dict[int, int] = {}
        self.expansions = 0
        self.start = self.keys.key(successors.start)

    def successors(self, key: int) -> list[int]:
        if (start := self._answers[key & HEAD]) <= 0:
            start = self._answer(key)[0] or self._learn(key)
        return self._listed(key, start)

    def move(self, key: int, successor: int) -> Move:
        position = self.successors(key).index(successor)
        return self._shapes.values[self._lists[self._answer(key)[0]]].moves[position]

    def between_heads(self) -> Callable[[int], Iterator[int]]:
        """The heads that can follow a head, with any contents."""
        closer, start_of = sorted(self._closer_answers, key=HEAD.__and__), HEAD.__and__

        def next_heads(head: int) -> Iterator[int]:
            answers = [self._answers[head]]
            for answer in answers:
                if answer > 0:
                    count = len(self._shapes.values[self._lists[answer]].moves)
                    yield from self._lists[answer + 1 : answer + 1 + count]
                elif answer:
                    first, end = (bisect_left(closer, n - answer, key=start_of) for n in (0, 1))
                    answers += [self._closer_answers[each] for each in closer[first:end]]

        return next_heads

    def _answer(self, key: int) -> tuple[int, int]:
        """Also the start of the last partial list on the way to it."""
        answer, partial = self._answers[key & HEAD], 0
        while answer < 0:
            partial = -answer
            mask = self.keys.layout[self._shapes.values[self._lists[partial]].flags]
            answer = self._closer_answers.get(key & mask | partial, 0)
        return answer, partial

    def _listed(self, key: int, start: int) -> list[int]:
        lists, fields, found = self._lists, key & ~HEAD, []
        for difference in self._shapes.values[lists[start]].differences:
            start += 1
            found.append(fields + difference | lists[start])
        return found

    def _learn(self, key: int) -> int:
        """Asks the executive, and returns the start of the new list."""
        partial = self._answer(key)[1]
        moves, _, flags, tried = self._shapes.values[self._lists[partial]]
        ways = [*zip(self._listed(key, partial), moves, strict=True)]
        if self._never_sealed & ~flags:
            flags |= self._never_sealed
            partial = self._add_list(key, partial, [], flags)
        while True:
            self.expansions += 1
            inquiry = _Inquiry(self.keys, key, flags, self._arrivals)
            expansion = self._successors.expand(inquiry.source.situation, inquiry, tried)
            ways, tried = ways + inquiry.ways, tried + inquiry.tried
            if expansion and not inquiry.has_stopped:
                break
            flags |= inquiry.source.seals.broken
            partial = self._add_list(key, partial, ways, flags, tried)
        # Of moves with one successor, a counterexample shows the plainest.
        distinct: dict[int, Move] = {}
        for successor, move in (*inquiry.steps, *reversed(ways)):
            distinct.setdefault(successor, move)
        start = self._add_list(key, partial, [*distinct.items()])
        self._examine(key, inquiry.source.situation, expansion, distinct.values())
        return start

    def _add_list(
        self, key: int, partial: int, ways: list[Way], flags: int = 0, tried: int = 0
    ) -> int:
        """It goes on from a partial list, or from none if that is 0. Returns its start."""
        lists, fields, start = self._lists, key & ~HEAD, len(self._lists)
        if flags and start > HEAD:
            raise TooLarge
        self._answers.extend([0] * (len(self.keys.heads) - len(self._answers)))
        moves = self._moves.values[self._moves.number(tuple([move for _, move in ways]))]
        differences = tuple([(successor & ~HEAD) - fields for successor, _ in ways])
        lists.append(self._shapes.number(Shape(moves, differences, flags, tried)))
        lists.extend([successor & HEAD for successor, _ in ways])
        answer = -start if flags else start
        if partial:
            mask = self.keys.layout[self._shapes.values[lists[partial]].flags]
            self._closer_answers[key & mask | partial] = answer
        else:
            self._answers[key & HEAD] = answer
        return start


class _Inquiry:
    """Collects the successors of one situation, until the first seal is broken."""

    def __init__(self, keys: Keys, key: int, left_open: int, arrivals: Arrivals | None) -> None:
        self._keys, self._arrivals = keys, arrivals
        self.source = keys.unpacked(key, Seals(left_open))
        self.steps: list[Way] = []
        # The world's moves, and how many it has tried.
        self.ways: list[Way] = []
        self.tried = 0

    @property
    def has_stopped(self) -> bool:
        return bool(self.source.seals.broken)

    @cached_property
    def _precedents(self) -> Precedents | None:
        return self._arrivals.at(self.source) if self._arrivals else None

    def knows(self, choice: Choice) -> bool:
        if choice.move.kind != EVENT or not self._precedents:
            return False
        if (key := self._precedents.successor(choice)) is None:
            return False
        self._add(choice.move, key)
        return True

    def found(self, choice: Choice, successor: Situation | None) -> None:
        seals, key = self.source.seals, None
        if successor:
            seals.inspect(successor.configuration.tasks)
            # A seal that is tucked away in the successor breaks when that is numbered.
            key = None if seals.broken else self._keys.key(successor, self.source)
        if key is not None and not seals.broken and choice.move.kind == EVENT and self._precedents:
            self._precedents.note(choice.move, key)
        self._add(choice.move, key)

    def _add(self, move: Move, key: int | None) -> None:
        if not self.source.seals.broken:
            self.tried += move.kind != STEP
            if key is not None:
                (self.steps if move.kind == STEP else self.ways).append((key, move))
