"""Each situation as one integer, its key.

The lowest bits number the *head*. Above them are fields for the tables of the beliefs, and one for
the contents of each waiting task. The head is all the rest.
"""

from array import array
from collections.abc import Hashable, Sequence
from math import inf, prod
from operator import attrgetter
from typing import Any, NamedTuple

from golog_executive.runtime.executive import Configuration
from golog_executive.runtime.verifier.fields import (
    HEAD_BITS,
    Field,
    Layout,
    Part,
    SplitTable,
    WholeTable,
)
from golog_executive.runtime.verifier.numbering import Numbering, Rows
from golog_executive.runtime.verifier.properties import Judge
from golog_executive.runtime.verifier.seals import CONTENTS, Seals, can_be_sealed
from golog_executive.runtime.verifier.situations import Circumstances, Situation
from golog_executive.situation.state import State
from golog_executive.situation.tables import TABLES
from golog_executive.situation.theory import Fluent
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain
from golog_executive.tasks.task import Task

HEAD = (1 << HEAD_BITS) - 1
# A head is a row of numbers: of the state without its tables, of the surroundings, of the
# circumstances, and of each task.
CIRCUMSTANCES, FIRST_TASK = 2, 3
# Later tasks stay in the head, and larger tables whole, or keys could get ever longer.
_TASKS_WITH_FIELDS, _ENTRIES_WITH_FIELDS = 16, 128
_CONTENTS = attrgetter(*CONTENTS)


class TooLarge(Exception):
    pass


class Unpacked(NamedTuple):
    situation: Situation
    key: int
    seals: Seals
    # For its state and its tasks, by identity: the number in the head, and the bits in the fields.
    known: dict[int, tuple[int, int]]


class Keys:
    def __init__(self, domain: Domain, judge: Judge) -> None:
        theory, self._judge = domain.theory, judge
        self.layout = Layout()
        self.everything = Part(self.layout)
        self.tables = Part(self.everything)
        self._tables = {
            each.slot: self._fields_for(each, domain)
            for each in theory.fluents.values()
            if type(theory.initial[each.slot]) in TABLES and not each.remembered
        }
        self._contents = {n + 1: Field(self.everything, None) for n in range(_TASKS_WITH_FIELDS)}
        self.heads = Rows()
        self._states = Numbering[State]()
        self._surroundings = Numbering[tuple[Any, ...]]()
        self._circumstances = Numbering[Circumstances]()
        self._tasks = Numbering[tuple[Task, Hashable]]()
        # By head: the number of the beliefs that a property sees, without their tables.
        self._views = array("I")

    def _fields_for(self, fluent: Fluent, domain: Domain) -> SplitTable | WholeTable:
        initial, types = domain.theory.initial[fluent.slot], fluent.parameters
        size = prod(len(each.listed) if each.finite else inf for each in types)
        if isinstance(domain, GologDomain) and size <= _ENTRIES_WITH_FIELDS:
            return SplitTable(self.tables, initial)
        return WholeTable(self.tables, initial, keeps_order=not isinstance(domain, GologDomain))

    def beliefs_key(self, key: int) -> int:
        """Equal for situations in which properties see the same beliefs."""
        return key & self.tables.mask | self._views[key & HEAD]

    def beliefs(self, key: int) -> State:
        slots = list(self._states.values[self._views[key & HEAD]])
        for slot, table in self._tables.items():
            slots[slot] = table.value(key)
        return tuple(slots)

    def circumstances(self, key: int) -> Circumstances:
        return self._circumstances.values[self.heads[key & HEAD][CIRCUMSTANCES]]

    def number_of(self, circumstances: Circumstances) -> int:
        return self._circumstances.number(circumstances)

    def unpacked(self, key: int, seals: Seals) -> Unpacked:
        row = self.heads[key & HEAD]
        slots = list(self._states.values[row[0]])
        for slot, table in self._tables.items():
            slots[slot] = seals.around_table(table.value(key), table)
        state, tasks = tuple(slots), []
        known = {id(state): (row[0], key & self.tables.mask)}
        for number in row[FIRST_TASK:]:
            task, bits = self._tasks.values[number][0], 0
            if (own := self._contents.get(task.id)) and (bits := key & own.mask):
                task = seals.filled(task, own.value(key), own)
            known[id(task)] = number, bits
            tasks.append(task)
        return Unpacked(self._situation(row, state, tasks), key, seals, known)

    def key(self, situation: Situation, source: Unpacked | None = None) -> int:
        """What is still as in the `source` is not looked at, so that its seals stay whole."""
        (state, held, tasks, *rest), next_id, circumstances = situation
        known = source.known if source else {}
        state_number, key = known.get(id(state)) or self._packed_state(state, source)
        row = [
            state_number,
            self._surroundings.number((next_id, held, *rest)),
            self._circumstances.number(circumstances),
        ]
        for task in tasks:
            number, bits = known.get(id(task)) or self._packed_task(task)
            row.append(number)
            key += bits
        return key + self.head(row)

    def head(self, row: Sequence[int]) -> int:
        if (number := self.heads.number(row)) == len(self._views):
            if number > HEAD:
                raise TooLarge
            state = self._states.values[row[0]]
            tasks = [self._tasks.values[each][0] for each in row[FIRST_TASK:]]
            view = self._judge.beliefs(self._situation(row, state, tasks))
            self._views.append(row[0] if view is state else self._states.number(view))
        return number

    def _situation(self, row: Sequence[int], state: State, tasks: list[Task]) -> Situation:
        next_id, held, *rest = self._surroundings.values[row[1]]
        configuration = Configuration._make((state, held, tuple(tasks), *rest))
        return Situation(configuration, next_id, self._circumstances.values[row[CIRCUMSTANCES]])

    def _packed_state(self, state: State, source: Unpacked | None) -> tuple[int, int]:
        slots, bits = list(state), 0
        for slot, fields in self._tables.items():
            table, slots[slot] = slots[slot], None
            if source and table is source.situation.configuration.state[slot]:
                bits += source.key & fields.mask
            else:
                bits += fields.bits(source.seals.table_in(table, fields) if source else table)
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
