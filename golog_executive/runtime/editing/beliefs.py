"""Carries beliefs over to an edited domain, by the names of the fluents."""

from collections.abc import Iterable
from itertools import product
from math import prod

from golog_executive.errors import GologError
from golog_executive.language.values import Arguments, Value, show_briefly, show_call
from golog_executive.runtime.editing.values import Misfit, Values
from golog_executive.situation.state import BUILT_IN_SLOTS, State
from golog_executive.situation.tables import table_of
from golog_executive.situation.theory import Fluent
from golog_executive.tasks.domain import Domain

# When a fluent's default changes, so many entries that had the old one can be made to keep it.
_MOST_ENTRIES = 100_000
_ENTRIES_TOLD = 3


class Beliefs:
    def __init__(self, old: Domain, new: Domain, values: Values) -> None:
        self._old, self._new, self._values = old.theory, new.theory, values
        self._pairs = {
            fluent.slot: (fluent, new.theory.fluents[name])
            for name, fluent in old.theory.fluents.items()
            if name in new.theory.fluents
        }
        own = _own_slots(old), _own_slots(new)
        count = None if type(old) is type(new) else len(BUILT_IN_SLOTS)
        self._own = list(zip(*own, strict=False))[:count]

    def slot(self, old_slot: int) -> int | None:
        return self._pairs[old_slot][1].slot if old_slot in self._pairs else None

    def state(self, state: State, notes: list[str]) -> State:
        """`notes` gets a line for each belief that is new, or is not carried over."""
        slots = list(self._new.initial)
        for old_slot, new_slot in self._own:
            slots[new_slot] = state[old_slot]
        for name, old in self._old.fluents.items():
            if old.slot not in self._pairs:
                notes.append(f"`{name}` is gone{_last_value(old, state)}")
            elif not (new := self._pairs[old.slot][1]).remembered:
                slots[new.slot] = self._belief(old, new, state[old.slot], notes)
        for name, new in self._new.fluents.items():
            if name not in self._old.fluents:
                first = "" if new.parameters else f", and is {show_briefly(new.default)}"
                notes.append(f"`{name}` is new{first}")
        return tuple(slots)

    def remembered(self, own: Iterable[tuple[int, Value]]) -> tuple[tuple[int, Value], ...]:
        """A task's own values. Raises Misfit if one is gone or does not fit."""
        values = {}
        names = {fluent.slot: name for name, fluent in self._old.fluents.items()} if own else {}
        for slot, value in own:
            if slot not in self._pairs or not (new := self._pairs[slot][1]).remembered:
                raise Misfit(f"it remembers `{names[slot]}`, which is gone")
            troubles: list[str] = []
            values[new.slot] = self._belief(self._pairs[slot][0], new, value, troubles)
            if troubles:
                raise Misfit(f"what it remembers in `{new.name}` does not fit any more")
        initial = self._new.initial
        return tuple(
            (slot, values[slot]) for slot in sorted(values) if values[slot] != initial[slot]
        )

    def _belief(self, old: Fluent, new: Fluent, value: Value, notes: list[str]) -> Value:
        first = self._new.initial[new.slot]
        if len(old.parameters) != len(new.parameters):
            notes.append(f"`{new.name}` is reset to its first value: it has other parameters now")
            return first
        if new.parameters:
            return self._table(old, new, value, notes)
        try:
            return self._values.value(value, new.type, first)
        except Misfit as misfit:
            notes.append(f"`{new.name}` is reset to {show_briefly(first)}: {misfit}")
            return first

    def _table(self, old: Fluent, new: Fluent, table: Value, notes: list[str]) -> Value:
        first = self._new.initial[new.slot]
        believed = {key: old.default for key in first if _has(old, key)}
        if old.default != new.default:
            if (keys := _all_keys(old)) is None:
                default = show_briefly(new.default)
                notes.append(f"the entries of `{new.name}` that were never set are {default} now")
            believed.update(dict.fromkeys(keys or (), old.default))
        believed.update(table.items())
        entries, troubles = dict(first.items()), []
        for old_key, value in believed.items():
            name = f"`{show_call(new.name, old_key)}`"
            try:
                key = self._values.arguments(new.name, old_key, new.parameters)
            except Misfit:
                key = None
            if key is None or not _has(new, key):
                troubles += [f"{name} is gone; it was {show_briefly(value)}"] * (old_key in table)
                continue
            fresh = entries.get(key, new.default)
            try:
                entries[key] = self._values.value(value, new.type, fresh)
            except Misfit as misfit:
                troubles.append(f"{name} is reset to {show_briefly(fresh)}: {misfit}")
        notes += troubles[:_ENTRIES_TOLD]
        if more := troubles[_ENTRIES_TOLD:]:
            notes.append(f"{len(more):,} more entries of `{new.name}` are gone or reset")
        return table_of({key: value for key, value in entries.items() if value != new.default})


def _own_slots(domain: Domain) -> list[int]:
    """Those of the executive, such as the running actions."""
    taken = {fluent.slot for fluent in domain.theory.fluents.values()}
    return [slot for slot in range(len(domain.theory.initial)) if slot not in taken]


def _last_value(fluent: Fluent, state: State) -> str:
    plain = not (fluent.parameters or fluent.remembered)
    return f"; it was {show_briefly(state[fluent.slot])}" if plain else ""


def _has(fluent: Fluent, key: Arguments) -> bool:
    if family := getattr(fluent, "family", None):
        # A `.pl` domain's clauses say which fluents there are.
        try:
            return bool(key == family.blanket or family.declares(key))
        except GologError:
            return True
    return all(each in type_ for each, type_ in zip(key, fluent.parameters, strict=True))


def _all_keys(fluent: Fluent) -> Iterable[Arguments] | None:
    types = fluent.parameters
    if all(each.finite for each in types) and prod(len(t.listed) for t in types) <= _MOST_ENTRIES:
        return product(*(each.listed for each in types))
    return None
