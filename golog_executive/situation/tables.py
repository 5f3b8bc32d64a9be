"""The entries of a fluent with parameters that differ from its default. Never modified.

A small table is a dict, which is quickest to read and to copy. A large one shares all but one
small bucket with the table that it was made from. No library of such maps has a rosdep key.
Which of the two a table is depends on its size alone, so equal tables have the same class.

A table that `with_entry` has made holds the key in a tuple of its own, `edit`, and that of the
table before it as `earlier_edit`. So it can tell its predecessor without keeping it alive.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

from golog_executive.language.values import Arguments, Value

_LARGEST_SMALL = 200
# A large table has 64 groups of 64 buckets.
_BITS, _MASK = 6, 63
_ABSENT = object()

# Each value stands behind the number of its insertion, since `.pl` files go by that order.
_Bucket: TypeAlias = dict[Arguments, tuple[int, Value]]
_Groups: TypeAlias = list[list[_Bucket]]


class Table(dict[Arguments, Value]):
    __slots__ = ("_hash", "earlier_edit", "edit")
    _hash: int
    edit: tuple[Arguments]
    earlier_edit: tuple[Arguments] | None

    def __hash__(self) -> int:  # type: ignore[override]
        try:
            return self._hash
        except AttributeError:
            self._hash = hash(frozenset(self.items()))
            return self._hash

    def updated(self, dropped: Iterable[Arguments], entries: Mapping[Arguments, Value]) -> AnyTable:
        table = Table(self)
        for key in dropped:
            del table[key]
        table.update(entries)
        return table if len(table) <= _LARGEST_SMALL else table_of(table)

    def with_entry(self, key: Arguments, value: Value, default: Value) -> AnyTable:
        if self.get(key, default) == value:
            return self
        table = Table(self)
        if value == default:
            del table[key]
        else:
            table[key] = value
        table.edit, table.earlier_edit = (key,), getattr(self, "edit", None)
        return table if len(table) <= _LARGEST_SMALL else table_of(table)


class LargeTable(Mapping[Arguments, Value]):
    __slots__ = ("_groups", "_hash", "_insertions", "_size", "earlier_edit", "edit")
    edit: tuple[Arguments]
    earlier_edit: tuple[Arguments] | None

    def __init__(self, groups: _Groups, size: int, insertions: int, hash_: int) -> None:
        self._groups, self._size, self._insertions, self._hash = groups, size, insertions, hash_

    def get(self, key: Arguments, default: Value = None) -> Value:
        code = hash(key)
        found = self._groups[code & _MASK][code >> _BITS & _MASK].get(key)
        return default if found is None else found[1]

    def __getitem__(self, key: Arguments) -> Value:
        if (value := self.get(key, _ABSENT)) is _ABSENT:
            raise KeyError(key)
        return value

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[Arguments]:
        buckets = (bucket for group in self._groups for bucket in group)
        by_number = {number: key for each in buckets for key, (number, _) in each.items()}
        return map(by_number.__getitem__, sorted(by_number))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LargeTable) or self._hash != other._hash:
            return False
        return self is other or not differences(self, other)

    def __reduce__(self) -> tuple[Value, ...]:
        # Another process hashes strings differently.
        return table_of, (dict(self),)

    def updated(self, dropped: Iterable[Arguments], entries: Mapping[Arguments, Value]) -> AnyTable:
        before, groups = self._groups, self._groups.copy()
        size, insertions, total = self._size, self._insertions, self._hash
        for key, value in (*[(key, _ABSENT) for key in dropped], *entries.items()):
            code = hash(key)
            high, low = code & _MASK, code >> _BITS & _MASK
            if groups[high] is before[high]:
                groups[high] = before[high].copy()
            if (bucket := groups[high][low]) is before[high][low]:
                bucket = groups[high][low] = bucket.copy()
            if old := bucket.pop(key, None):
                size, total = size - 1, total ^ hash((key, old[1]))
            if value is not _ABSENT:
                bucket[key] = old[0] if old else insertions, value
                size, insertions, total = size + 1, insertions + 1, total ^ hash((key, value))
        table = LargeTable(groups, size, insertions, total)
        return table if size > _LARGEST_SMALL else Table(table)

    def with_entry(self, key: Arguments, value: Value, default: Value) -> AnyTable:
        if self.get(key, default) == value:
            return self
        table = self.updated((key,), {}) if value == default else self.updated((), {key: value})
        table.edit, table.earlier_edit = (key,), getattr(self, "edit", None)
        return table

    def changed_buckets(self, other: LargeTable) -> Iterator[tuple[_Bucket, _Bucket]]:
        for mine, theirs in zip(self._groups, other._groups, strict=True):
            if mine is not theirs:
                yield from (
                    pair for pair in zip(mine, theirs, strict=True) if pair[0] is not pair[1]
                )


AnyTable: TypeAlias = Table | LargeTable
TABLES = Table, LargeTable
_EMPTY = LargeTable([[{}] * (_MASK + 1)] * (_MASK + 1), 0, 0, 0)


def table_of(entries: Mapping[Arguments, Value]) -> AnyTable:
    return Table(entries) if len(entries) <= _LARGEST_SMALL else _EMPTY.updated((), entries)


def differences(one: AnyTable, other: AnyTable) -> set[Arguments]:
    """The keys whose entries differ."""
    if not (isinstance(one, LargeTable) and isinstance(other, LargeTable)):
        return {key for key, _ in one.items() ^ other.items()}
    keys = (key for a, b in one.changed_buckets(other) for key, _ in a.items() ^ b.items())
    return {key for key in keys if one.get(key, _ABSENT) != other.get(key, _ABSENT)}


def edited_keys(earlier: AnyTable, table: AnyTable) -> Iterable[Arguments]:
    """The `differences`, at once if the table was made from the earlier one."""
    try:
        if table.earlier_edit is earlier.edit:
            return table.edit
    except AttributeError:
        pass
    return differences(earlier, table)


def amendment(earlier: AnyTable, table: AnyTable) -> tuple[list[Arguments], dict[Arguments, Value]]:
    """The arguments of `updated` that lead from the one to the other, and keep its order."""
    if isinstance(earlier, LargeTable) and isinstance(table, LargeTable):
        dropped: list[Arguments] = []
        entries: list[tuple[int, Arguments, Value]] = []
        for old, new in earlier.changed_buckets(table):
            dropped += [key for key in old if key not in new or new[key][0] != old[key][0]]
            entries += [(e[0], key, e[1]) for key, e in new.items() if old.get(key) is not e]
        return dropped, {key: value for _, key, value in sorted(entries, key=lambda each: each[0])}
    keys, dropped, kept = list(table), [], 0
    for key in earlier:
        if kept < len(keys) and keys[kept] == key:
            kept += 1
        else:
            dropped.append(key)
    changed = [key for key in keys[:kept] if table[key] is not earlier[key]]
    return dropped, {key: table[key] for key in (*changed, *keys[kept:])}
