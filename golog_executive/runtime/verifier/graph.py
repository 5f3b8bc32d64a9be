"""The graph of all situations, in which each situation is one integer, its key.

The lowest bits number the *head*: beliefs, circumstances, and all of the tasks but the contents of
those that wait. Each waiting task's contents have a field of their own above that.

The executive is asked once for each head, with those contents sealed. If it breaks no seal, its
answer holds whatever they are, and each successor has a fixed head. Otherwise it
is asked again for each value of the fields that it has looked at. No situation is left out.
"""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator
from operator import attrgetter
from typing import NamedTuple

from golog_executive.runtime.executive import Configuration
from golog_executive.runtime.verifier.moves import Move
from golog_executive.runtime.verifier.numbering import Numbering, Rows
from golog_executive.runtime.verifier.seals import CONTENTS, break_seals_in, can_be_sealed, sealed
from golog_executive.runtime.verifier.situations import Circumstances, Situation
from golog_executive.runtime.verifier.successors import Expansion, Successors
from golog_executive.situation.state import State
from golog_executive.tasks.task import Task

_HEAD_BITS, _FIELD_BITS = 30, 22
HEAD, _FIELD = (1 << _HEAD_BITS) - 1, (1 << _FIELD_BITS) - 1
# Later tasks stay in the head, or a program that keeps adding tasks would have ever longer keys.
_SEALED_IDS = range(1, 17)
_CONTENTS = attrgetter(*CONTENTS)


class Shape(NamedTuple):
    """What many lists of successors share: the moves, and what each adds to the fields."""

    moves: tuple[Move, ...]
    differences: tuple[int, ...]


class TooLarge(Exception):
    pass


class Graph:
    """`examine` sees each expansion that the executive is asked for, with its key."""

    def __init__(
        self,
        successors: Successors,
        examine: Callable[[int, Situation, Expansion], None],
        seal: bool,
    ) -> None:
        self._successors, self._examine = successors, examine
        self._sealed_ids = _SEALED_IDS if seal else ()
        self._heads = Rows()
        self._states = Numbering[State]()
        self._surroundings = Numbering[tuple[Hashable, ...]]()
        self._circumstances = Numbering[Circumstances]()
        self._tasks = Numbering[tuple[Task, Hashable]]()
        self._contents = {each: Numbering[tuple[Hashable, ...]]() for each in self._sealed_ids}
        self._shapes, self._moves = Numbering[Shape](), Numbering[tuple[Move, ...]]()
        # Each list of successors is the number of its shape, and then their heads.
        self._lists = array("I", [0])
        # An answer is the start of such a list, 0 if it is not known yet, or a negative number
        # if it depends on more fields. There is one for each head, and one for each key that is
        # cut down to the fields that have been looked at.
        self._answers = array("q")
        self._closer_answers: dict[int, int] = {}
        self._masks = Numbering[int]()
        self.expansions = 0
        self.start = self._key(successors.start, {})

    @property
    def heads(self) -> range:
        return range(len(self._heads))

    def successors(self, key: int) -> list[int]:
        start = self._answer(key)[0] or self._learn(key)
        differences, fields = self._shapes.values[self._lists[start]].differences, key & ~HEAD
        return [fields + each + self._lists[n] for n, each in enumerate(differences, start + 1)]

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
        """Also the bits of the key that it rests on."""
        answer, mask = self._answers[key & HEAD], HEAD
        while answer < 0:
            mask = self._masks.values[~answer]
            answer = self._closer_answers.get(key & mask, 0)
        return answer, mask

    def circumstances(self, key: int) -> Circumstances:
        return self._circumstances.values[self._heads[key & HEAD][2]]

    def _unpacked(self, key: int) -> tuple[Situation, list[int]]:
        """Also the number of each task."""
        state, surroundings, circumstances, *numbers = self._heads[key & HEAD]
        tasks = [self._tasks.values[number][0] for number in numbers]
        for position, task in enumerate(tasks):
            if task.id in self._sealed_ids and (field := key >> _shift(task.id) & _FIELD):
                tasks[position] = whole = task.copy()
                contents = self._contents[task.id].values[field - 1]
                for name, value in zip(CONTENTS, contents, strict=True):
                    setattr(whole, name, value)
        next_id, held, *rest = self._surroundings.values[surroundings]
        parts = self._states.values[state], held, tuple(tasks), *rest
        now = self._circumstances.values[circumstances]
        return Situation(Configuration._make(parts), next_id, now), numbers  # type: ignore[arg-type]

    def _key(self, situation: Situation, known: dict[int, tuple[int, int]]) -> int:
        """`known` has the number and the field of tasks that were just unpacked, by identity."""
        (state, held, tasks, *rest), next_id, circumstances = situation
        key = 0
        head = [
            self._states.number(state),
            self._surroundings.number((next_id, held, *rest)),
            self._circumstances.number(circumstances),
        ]
        for task in tasks:
            number, field = known.get(id(task)) or self._numbered(task)
            head.append(number)
            key += field
        number = self._heads.number(head)
        if number == len(self._answers):
            self._answers.append(0)
        return key + number

    def _numbered(self, task: Task) -> tuple[int, int]:
        order, field = None, 0
        if task.cut_short and task.activities:
            # Equal tasks may differ in the numbers of their attempts, which order the restarts.
            started = sorted((*task.cut_short, *task.activities), key=attrgetter("attempt"))
            order = tuple(each.call for each in started)
        if task.id in self._sealed_ids and can_be_sealed(task):
            field = self._contents[task.id].number(_CONTENTS(task)) + 1
            if field > _FIELD:
                raise TooLarge
            task, field = task.copy(), field << _shift(task.id)
            for name in CONTENTS:
                setattr(task, name, None)
        return self._tasks.number((task, order)), field

    def _learn(self, key: int) -> int:
        """Asks the executive, and returns the start of the new list."""
        situation, numbers = self._unpacked(key)
        whole = situation.configuration.tasks
        fields = {t.id: _FIELD << _shift(t.id) for t in whole if t.id in self._sealed_ids}
        mask = self._answer(key)[1]
        closed = {task for task, field in fields.items() if key & field & ~mask}
        while True:
            broken: set[int] = set()
            tasks = tuple([sealed(t, broken) if t.id in closed else t for t in whole])
            expansion = self._expand(situation, tasks, closed, broken)
            known = {
                id(task): (number, key & fields.get(task.id, 0))
                for task, number in zip(tasks, numbers, strict=True)
            }
            ways: dict[int, Move] = {}
            for move, successor in () if broken else expansion.successors:
                ways.setdefault(self._key(successor, known), move)
            if not broken:
                break
            closed -= broken
            wider = mask + sum(fields[task] for task in broken)
            self._store(key, mask, ~self._masks.number(wider))
            mask = wider
        differences = tuple([(each & ~HEAD) - (key & ~HEAD) for each in ways])
        moves = self._moves.values[self._moves.number(tuple(ways.values()))]
        start, shape = len(self._lists), Shape(moves, differences)
        self._lists.extend([self._shapes.number(shape), *(each & HEAD for each in ways)])
        self._store(key, mask, start)
        self._examine(key, situation, expansion)
        return start

    def _expand(
        self, situation: Situation, tasks: tuple[Task, ...], closed: set[int], broken: set[int]
    ) -> Expansion:
        """A sealed task that is changed, or whose contents are passed on, counts as looked at."""
        self.expansions += 1
        if not closed:
            return self._successors.expand(situation)
        configuration = situation.configuration._replace(tasks=tasks)
        expansion = self._successors.expand(situation._replace(configuration=configuration))
        given = {id(task): task.id for task in tasks if task.id in closed}
        for _, successor in expansion.successors:
            missing = given.copy()
            for task in successor.configuration.tasks:
                if missing.pop(id(task), None) is None:
                    break_seals_in(task)
            broken.update(missing.values())
        return expansion

    def _store(self, key: int, mask: int, answer: int) -> None:
        if mask == HEAD:
            self._answers[key & HEAD] = answer
        else:
            self._closer_answers[key & mask] = answer


def _shift(task_id: int) -> int:
    return _HEAD_BITS + _FIELD_BITS * (task_id - 1)
