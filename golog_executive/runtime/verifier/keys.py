"""Each situation as one integer, its key.

The lowest bits number the *head*. Above them is a field for each table of the beliefs, and one for
the contents of each waiting task. The head is all the rest.
"""

from array import array
from collections.abc import Hashable
from operator import attrgetter
from typing import Any, NamedTuple

from golog_executive.runtime.executive import Configuration
from golog_executive.runtime.verifier.numbering import Numbering, Rows
from golog_executive.runtime.verifier.properties import Judge
from golog_executive.runtime.verifier.seals import CONTENTS, Seal, Seals, can_be_sealed
from golog_executive.runtime.verifier.situations import Circumstances, Situation
from golog_executive.situation.state import State
from golog_executive.situation.tables import TABLES
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain
from golog_executive.tasks.task import Task

_HEAD_BITS, _FIELD_BITS = 30, 22
HEAD, _FIELD = (1 << _HEAD_BITS) - 1, (1 << _FIELD_BITS) - 1
# Later tasks stay in the head, or a program that keeps adding tasks would have ever longer keys.
_TASKS_WITH_FIELDS = 16
_CONTENTS = attrgetter(*CONTENTS)


class TooLarge(Exception):
    pass


class Field:
    """Some bits of a key. They are 0 where it has no value."""

    def __init__(self, position: int) -> None:
        self._shift = _HEAD_BITS + _FIELD_BITS * position
        self.mask = _FIELD << self._shift
        self._values = Numbering[Any]()

    def bits(self, value: Hashable) -> int:
        if (number := self._values.number(value) + 1) > _FIELD:
            raise TooLarge
        return number << self._shift

    def value(self, key: int) -> Any:
        return self._values.values[(key >> self._shift & _FIELD) - 1]


class Unpacked(NamedTuple):
    situation: Situation
    key: int
    # For its state and its tasks, by identity: the number in the head, and the bits in the fields.
    known: dict[int, tuple[int, int]]


class Keys:
    def __init__(self, domain: Domain, judge: Judge) -> None:
        theory, self._judge = domain.theory, judge
        shared = (each.slot for each in theory.fluents.values() if not each.remembered)
        slots = [slot for slot in shared if type(theory.initial[slot]) in TABLES]
        self._tables = {slot: Field(position) for position, slot in enumerate(slots)}
        self.table_bits = sum(field.mask for field in self._tables.values())
        self._contents = {n + 1: Field(len(slots) + n) for n in range(_TASKS_WITH_FIELDS)}
        # A `.pl` program goes through a table in the order of its entries.
        self._keeps_order = not isinstance(domain, GologDomain)
        self.heads = Rows()
        self._states = Numbering[State]()
        self._surroundings = Numbering[tuple[Any, ...]]()
        self._circumstances = Numbering[Circumstances]()
        self._tasks = Numbering[tuple[Task, Hashable]]()
        # By head: the number of the beliefs that a property sees, without their tables.
        self._views = array("I")

    def beliefs_key(self, key: int) -> int:
        """Equal for situations in which properties see the same beliefs."""
        return key & self.table_bits | self._views[key & HEAD]

    def beliefs(self, key: int) -> State:
        slots = list(self._states.values[self._views[key & HEAD]])
        for slot, field in self._tables.items():
            slots[slot] = field.value(key)[0]
        return tuple(slots)

    def circumstances(self, key: int) -> Circumstances:
        return self._circumstances.values[self.heads[key & HEAD][2]]

    def unpacked(self, key: int, seals: Seals) -> Unpacked:
        state_number, surroundings, circumstances, *numbers = self.heads[key & HEAD]
        slots = list(self._states.values[state_number])
        for slot, field in self._tables.items():
            slots[slot] = seals.around(field.value(key)[0], field.mask)
        state, tasks = tuple(slots), []
        known = {id(state): (state_number, key & self.table_bits)}
        for number in numbers:
            task, bits = self._tasks.values[number][0], 0
            if (own := self._contents.get(task.id)) and (bits := key & own.mask):
                task = seals.filled(task, own.value(key), own.mask)
            known[id(task)] = number, bits
            tasks.append(task)
        next_id, held, *rest = self._surroundings.values[surroundings]
        configuration = Configuration._make((state, held, tuple(tasks), *rest))
        situation = Situation(configuration, next_id, self._circumstances.values[circumstances])
        return Unpacked(situation, key, known)

    def key(self, situation: Situation, source: Unpacked | None = None) -> int:
        """What is still as in the `source` is not looked at, so that its seals stay whole."""
        (state, held, tasks, *rest), next_id, circumstances = situation
        known = source.known if source else {}
        state_number, key = known.get(id(state)) or self._packed_state(state, source)
        head = [
            state_number,
            self._surroundings.number((next_id, held, *rest)),
            self._circumstances.number(circumstances),
        ]
        for task in tasks:
            number, bits = known.get(id(task)) or self._packed_task(task)
            head.append(number)
            key += bits
        if (number := self.heads.number(head)) == len(self._views):
            bare = situation.configuration._replace(state=self._states.values[state_number])
            view = self._judge.beliefs(situation._replace(configuration=bare))
            self._views.append(state_number if view is bare.state else self._states.number(view))
        return key + number

    def _packed_state(self, state: State, source: Unpacked | None) -> tuple[int, int]:
        slots, bits = list(state), 0
        for slot, field in self._tables.items():
            table, slots[slot] = slots[slot], None
            if source and table is source.situation.configuration.state[slot]:
                bits += source.key & field.mask
            else:
                table = table.opened() if type(table) is Seal else table
                bits += field.bits((table, tuple(table) if self._keeps_order else None))
        return self._states.number(tuple(slots)), bits

    def _packed_task(self, task: Task) -> tuple[int, int]:
        order, bits = None, 0
        if task.cut_short and task.activities:
            # Equal tasks may differ in the numbers of their attempts, which order the restarts.
            started = sorted((*task.cut_short, *task.activities), key=attrgetter("attempt"))
            order = tuple(each.call for each in started)
        if task.id in self._contents and can_be_sealed(task):
            task, bits = task.copy(), self._contents[task.id].bits(_CONTENTS(task))
            for name in CONTENTS:
                setattr(task, name, None)
        return self._tasks.number((task, order)), bits
