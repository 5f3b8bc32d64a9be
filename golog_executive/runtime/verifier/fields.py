"""The fields of a key. Each takes one more bit whenever it has run out of codes for its values.

So the bits of a field are scattered, and its mask grows. An earlier key has a 0 in each later bit,
and stays right. Whatever has to outlast such growth names fields by their *flags*, not by masks.
"""

from collections.abc import Hashable
from functools import lru_cache
from typing import Any

from golog_executive.language.values import Arguments, Value
from golog_executive.runtime.verifier.numbering import Numbering
from golog_executive.situation.tables import AnyTable, differences

# The bits below those of all fields.
HEAD_BITS = 26
_ABSENT = object()


class Layout(dict[int, int]):
    """Gives the mask of any set of flags."""

    def __init__(self) -> None:
        self.parts: list[Part] = []
        self._width = HEAD_BITS

    def __missing__(self, flags: int) -> int:
        mask, left = 0, flags
        while left:
            part = self.parts[left.bit_length() - 1]
            mask, left = mask | part.mask, left ^ part.flag
        self[flags] = mask
        return mask

    def new_bit(self) -> int:
        self.clear()
        self._width += 1
        return 1 << self._width - 1


class Part:
    """A field, or a group of them."""

    def __init__(self, within: "Part | Layout") -> None:
        self._group = within if isinstance(within, Part) else None
        self.layout: Layout = within.layout if isinstance(within, Part) else within
        self.flag, self.mask = 1 << len(self.layout.parts), 0
        # Also those of the groups that it is in.
        self.flags: int = self.flag | (self._group.flags if self._group else 0)
        self.layout.parts.append(self)

    def _take(self, bit: int) -> None:
        self.mask |= bit
        if self._group:
            self._group._take(bit)


class Field(Part):
    """Holds one value. Its bits are 0 for the first."""

    def __init__(self, within: Part, first: Hashable) -> None:
        super().__init__(within)
        self._numbering, self._codes = Numbering[Any](), [0]
        self._numbering.number(first)
        self._values: dict[int, Any] = {0: first}

    def bits(self, value: Hashable) -> int:
        number, codes = self._numbering.number(value), self._codes
        if number == len(codes):
            highest = 1 << number.bit_length() - 1
            if number == highest:
                self._take(code := self.layout.new_bit())
            else:
                code = codes[highest] | codes[number - highest]
            codes.append(code)
            self._values[code] = value
        return codes[number]

    def value(self, key: int) -> Any:
        return self._values[key & self.mask]


class WholeTable(Part):
    """One field for a table of any size. A `.pl` program goes by the order of its entries."""

    def __init__(self, within: Part, initial: AnyTable, keeps_order: bool) -> None:
        super().__init__(within)
        self._keeps_order = keeps_order
        self._field = Field(self, self._held(initial))

    def entry(self, arguments: Arguments) -> Part:
        return self

    def bits(self, table: AnyTable) -> int:
        return self._field.bits(self._held(table))

    def value(self, key: int) -> Any:
        return self._field.value(key)[0]

    def _held(self, table: AnyTable) -> Hashable:
        return table, tuple(table) if self._keeps_order else None


class SplitTable(Part):
    """A field for each entry, so that what holds for one entry holds whatever the others are."""

    def __init__(self, within: Part, initial: AnyTable) -> None:
        super().__init__(within)
        self._initial = initial
        self._entries: dict[Arguments, Field] = {}
        self._table = lru_cache(256)(self._new_table)

    def entry(self, arguments: Arguments) -> Field:
        if arguments not in self._entries:
            self._entries[arguments] = Field(self, self._initial.get(arguments, _ABSENT))
        return self._entries[arguments]

    def bits(self, table: AnyTable) -> int:
        changed = differences(self._initial, table)
        return sum([self.entry(each).bits(table.get(each, _ABSENT)) for each in changed])

    def value(self, key: int) -> Any:
        return self._table(key & self.mask)

    def _new_table(self, bits: int) -> AnyTable:
        dropped: list[Arguments] = []
        entries: dict[Arguments, Value] = {}
        for arguments, field in self._entries.items():
            if bits & field.mask:
                if (value := field.value(bits)) is _ABSENT:
                    dropped.append(arguments)
                else:
                    entries[arguments] = value
        return self._initial.updated(dropped, entries)
