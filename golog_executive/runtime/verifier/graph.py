"""The graph of all situations, in which each situation is one integer, its key.

The lowest bits number the *head*: beliefs, circumstances, and all of the tasks but the contents of
those that wait. Each waiting task's contents have a field of their own above that.

The executive is asked once for each head, with those contents sealed. If it breaks no seal, its
answer holds whatever they are, and each successor is the key plus a fixed difference. Otherwise it
is asked again for each value of the fields that it has looked at. No situation is left out.
"""

from array import array
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import TypeAlias

from golog_executive.runtime.executive import Configuration
from golog_executive.runtime.verifier.moves import Move
from golog_executive.runtime.verifier.numbering import Numbering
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


@dataclass(slots=True)
class Fork:
    """What comes next depends on these fields of the key."""

    mask: int
    ways: dict[int, "Outlook"]


# The moves, and then for each the difference between the keys.
Edges: TypeAlias = tuple[int, ...]
Outlook: TypeAlias = "Edges | Fork"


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
        self._heads = Numbering[bytes]()
        self._states = Numbering[State]()
        self._surroundings = Numbering[tuple[Hashable, ...]]()
        self._circumstances = Numbering[Circumstances]()
        self._tasks = Numbering[tuple[Task, Hashable]]()
        self._contents = {each: Numbering[tuple[Hashable, ...]]() for each in self._sealed_ids}
        self._moves = Numbering[tuple[Move, ...]]()
        # By head.
        self.outlooks: list[Outlook | None] = []
        self.expansions = 0
        self.start = self._key(successors.start, {})

    def edges(self, key: int) -> Edges:
        """The number of the list of moves, and then the difference that each makes to the key."""
        outlook = self.outlooks[key & HEAD]
        while isinstance(outlook, Fork):
            outlook = outlook.ways.get(key & outlook.mask)
        return self._learn(key) if outlook is None else outlook

    def move(self, key: int, successor: int) -> Move:
        moves, *differences = self.edges(key)
        return self._moves.values[moves][differences.index(successor - key)]

    def next_heads(self, head: int) -> Iterator[int]:
        pending = [self.outlooks[head]]
        while pending:
            if isinstance(outlook := pending.pop(), Fork):
                pending += outlook.ways.values()
            elif outlook:
                yield from ((head + difference) & HEAD for difference in outlook[1:])

    def circumstances(self, key: int) -> Circumstances:
        return self._circumstances.values[array("I", self._heads.values[key & HEAD])[2]]

    def situation(self, key: int) -> Situation:
        return self._unpacked(key)[0]

    def _unpacked(self, key: int) -> tuple[Situation, list[int]]:
        """Also the number of each task."""
        state, surroundings, circumstances, *numbers = array("I", self._heads.values[key & HEAD])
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
        number = self._heads.number(array("I", head).tobytes())
        if number == len(self.outlooks):
            self.outlooks.append(None)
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

    def _learn(self, key: int) -> Edges:
        situation, numbers = self._unpacked(key)
        whole = situation.configuration.tasks
        fields = {t.id: _FIELD << _shift(t.id) for t in whole if t.id in self._sealed_ids}
        closed = {task for task, mask in fields.items() if key & mask}
        fork, outlook = None, self.outlooks[key & HEAD]
        while isinstance(outlook, Fork):
            closed = {task for task in closed if not fields[task] & outlook.mask}
            fork, outlook = outlook, outlook.ways.get(key & outlook.mask)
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
                ways.setdefault(self._key(successor, known) - key, move)
            if not broken:
                break
            closed -= broken
            further = Fork(sum(fields[task] for task in broken), {})
            self._store(key, fork, further)
            fork = further
        edges = self._moves.number(tuple(ways.values())), *ways
        self._store(key, fork, edges)
        self._examine(key, situation, expansion)
        return edges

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

    def _store(self, key: int, fork: Fork | None, outlook: Outlook) -> None:
        if fork:
            fork.ways[key & fork.mask] = outlook
        else:
            self.outlooks[key & HEAD] = outlook


def _shift(task_id: int) -> int:
    return _HEAD_BITS + _FIELD_BITS * (task_id - 1)
