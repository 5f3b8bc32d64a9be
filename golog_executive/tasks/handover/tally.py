"""Which fluents a hand-over answers for, and the arithmetic of changes to them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.names import NotConstant
from golog_executive.language.printer import print_expression
from golog_executive.language.types import Type
from golog_executive.language.values import Value, natural_order, show_call
from golog_executive.planning.means import Catalogue, Schema
from golog_executive.situation import tables
from golog_executive.situation.reads import Read
from golog_executive.situation.state import State, changed
from golog_executive.situation.theory import Fluent
from golog_executive.tasks.handover.bookmark import Entry, Footprint

# In a set of values that a fluent can be given.
_ANY, _MORE, _LESS = object(), object(), object()


class Tally:
    """All fluents count but the measured ones, those of maintenance or a promise, and `except`."""

    def __init__(self, catalogue: Catalogue, exceptions: Iterable[str]) -> None:
        self._names, self._fluents = catalogue.compiler.names, catalogue.fluents
        declarations = self._names.declarations
        ignored = {*exceptions, *(f.name for f in d.only(d.Fluent, declarations) if f.maintenance)}
        self.slots = frozenset(
            slot
            for slot, fluent in self._fluents.items()
            if not (fluent.remembered or fluent.name in ignored or _is_measured(fluent.type))
        )
        self.measured = frozenset(n for n, each in self._fluents.items() if _is_measured(each.type))
        events = tuple(each for each in d.only(d.Action, declarations) if each.keyword == "event")
        announced = (self._fluent_of(each) for each in s.walk(events) if isinstance(each, s.Assign))
        self._only_by_tasks = self.slots - {each.slot for each in announced if each}
        self._in_order = sorted(self.slots)
        # The changes of several tasks to a counter add up. Those to a list, say, cannot be parted.
        self.counters: set[int] = set()
        self.accumulators: set[int] = set()
        for tree in s.walk(declarations):
            if isinstance(tree, s.Assign) and tree.target.name in s.names_in(tree.value):
                self._classify(tree)
        self._settable: defaultdict[int, set[Value]] = defaultdict(set)
        self._in_transit: defaultdict[int, set[Value]] = defaultdict(set)
        for schema in catalogue.schemas:
            self._learn(schema)

    def _classify(self, tree: s.Assign) -> None:
        if fluent := self._fluent_of(tree):
            adds_up = self._offset(tree) is not None and fluent.type.kinds == {"int"}
            (self.counters if adds_up else self.accumulators).add(fluent.slot)

    def _fluent_of(self, tree: s.Assign) -> Fluent | None:
        return next((f for f in self._fluents.values() if f.name == tree.target.name), None)

    def _offset(self, tree: s.Assign) -> tuple[int, s.Expression] | None:
        """Of `n := n + e` or `n := n - e`: the sign, and e."""
        value, target = tree.value, print_expression(tree.target)
        if isinstance(value, s.Binary) and value.operator in ("+", "-"):
            if print_expression(value.left) == target:
                return (1 if value.operator == "+" else -1), value.right
            if value.operator == "+" and print_expression(value.right) == target:
                return 1, value.left
        return None

    def _learn(self, schema: Schema) -> None:
        variables = {each.name for each in s.walk(schema.tree) if isinstance(each, s.Variable)}

        def values(trees: object) -> Iterator[tuple[int, Value]]:
            for tree in s.walk(trees):
                if isinstance(tree, s.Assign) and (fluent := self._fluent_of(tree)):
                    yield fluent.slot, self._value_of(tree, variables)

        at_start, at_end = list(values(schema.start)), list(values(schema.success))
        # What an action leaves behind only when it does not succeed, such as `at = none`.
        overwritten = {slot for slot, _ in at_start} & {slot for slot, _ in at_end}
        for slot, value in values(schema.tree.clauses):
            if slot in overwritten:
                self._in_transit[slot].add(value)
        for slot, value in (*at_start, *at_end):
            if (slot, value) in at_end or slot not in overwritten or slot in self.counters:
                self._settable[slot].add(value)

    def _value_of(self, tree: s.Assign, variables: set[str]) -> Value:
        with suppress(NotConstant, TypeError):
            if offset := self._offset(tree):
                amount = offset[0] * self._names.constant(offset[1], variables)
                return _MORE if amount > 0 else _LESS
            return self._names.constant(tree.value, variables)
        return _ANY

    def is_in_transit(self, slot: int, value: Value) -> bool:
        """Whether only an unfinished action gives it this value, so that there is no going back."""
        return value in self._in_transit[slot] and value not in self._settable[slot]

    def may_be_set(self, slot: int, value: Value, now: Value) -> bool:
        """False if the effects alone show that no actions can give it this value."""
        values = self._settable[slot]
        if _ANY in values or value in values:
            return True
        if type(value) is int and type(now) is int:
            reset = bool(values - {_MORE, _LESS} and values & {_MORE, _LESS})
            return reset or (_MORE if value > now else _LESS) in values
        return bool(values & {_MORE, _LESS})

    def lasting_change(self, before: State, after: State) -> Entry | None:
        """An entry that no actions can set back, as far as the effects alone show."""
        for entry, old, new in self.differences(before, after):
            if not (self.may_be_set(entry[0], old, new) or self.is_in_transit(entry[0], old)):
                return entry
        return None

    def is_up_to_the_tasks(self, reads: Iterable[Read]) -> bool:
        """Whether any of it counts, and is changed by no event."""
        return any(slot in self._only_by_tasks for slot, _ in reads)

    def essence(self, state: State) -> State:
        """Only the fluents that count."""
        slots = self.slots
        return tuple([value if slot in slots else None for slot, value in enumerate(state)])

    def completed(self, essence: State, state: State) -> State:
        """With all else as in the state."""
        slots = self.slots
        return tuple([essence[slot] if slot in slots else v for slot, v in enumerate(state)])

    def read(self, state: State, entry: Entry) -> Value:
        slot, key = entry
        return state[slot].get(key, self._fluents[slot].default) if key else state[slot]

    def name(self, entry: Entry) -> str:
        return show_call(self._fluents[entry[0]].name, entry[1])

    def differences(self, one: State, other: State) -> list[tuple[Entry, Value, Value]]:
        """Each entry that counts and differs, with both values. The order is fixed."""
        found = []
        for slot in self._in_order:
            old, new = one[slot], other[slot]
            if old is new or old == new:
                continue
            fluent = self._fluents[slot]
            if not fluent.parameters:
                found.append(((slot, ()), old, new))
                continue
            keys = list(tables.differences(old, new))
            if len(keys) > 1:
                keys.sort(key=lambda key: [*map(natural_order, key)])
            found += [((slot, k), fluent.read(one, k), fluent.read(other, k)) for k in keys]
        return found

    def footprint(self, before: State, after: State) -> Footprint:
        return tuple(
            (slot, key, new - old if slot in self.counters else new)
            for (slot, key), old, new in self.differences(before, after)
        )

    def applied(self, footprint: Footprint, state: State) -> State:
        changes = {}
        for slot, key, value in footprint:
            total = self.read(state, (slot, key)) + value if slot in self.counters else value
            changes[self._fluents[slot].place(key)] = total
        return changed(state, changes) if changes else state


def _is_measured(type_: Type) -> bool:
    """Whether it holds reals or poses, which are never quite as they were."""
    return bool(type_.kinds & {"real", "pose"})
