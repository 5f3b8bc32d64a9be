"""What fluents and arguments hold, and how it is written."""

import json
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from golog_executive.language.poses import Undefined

# A bool, an int, a float, a symbol (str), a Text, None, Items, a Record, a Pose, or a tuple for a
# Prolog term (functor first). The checker, not mypy, keeps them apart.
Value: TypeAlias = Any
Arguments: TypeAlias = tuple[Value, ...]

# By type, for the values that another front end brings.
WRITERS: dict[type, Callable[[Value], str]] = {}

MAX_ITEMS = 10_000
MAX_JOINED_CHARACTERS = 100_000
_BRIEF = 300


class Text(str):
    """A quoted string, as opposed to a symbol."""

    __slots__ = ()

    def __add__(self, other: str) -> str:
        joined = super().__add__(other)
        if type(other) is not Text:
            return joined
        if len(joined) > MAX_JOINED_CHARACTERS:
            raise Undefined(f"a string is limited to {MAX_JOINED_CHARACTERS:,} characters")
        return Text(joined)


class Items(tuple[Value, ...]):
    """A list."""

    def __new__(cls, values: Iterable[Value] = ()) -> "Items":
        items = super().__new__(cls, values)
        if len(items) > MAX_ITEMS:
            raise Undefined(
                f"a list is limited to {MAX_ITEMS:,} items, and this has {len(items):,}"
            )
        return items

    def __add__(self, other: Value) -> "Items":
        return Items(super().__add__(other))

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Value, ...]:
        # Another process hashes strings differently.
        return Items, (tuple(self),)

    def __str__(self) -> str:
        return f"[{', '.join(map(show_value, self))}]"


class Record(NamedTuple):
    """A value of a `record` type."""

    type_name: str
    fields: tuple[str, ...]
    values: tuple[Value, ...]

    def __getattr__(self, field: str) -> Value:
        if field not in self.fields:
            raise AttributeError(f"a `{self.type_name}` has no field `{field}`")
        return self.values[self.fields.index(field)]

    def __str__(self) -> str:
        return f"{self.type_name}({', '.join(map(show_value, self.values))})"


def show_value(value: Value) -> str:
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Text):
        return json.dumps(value, ensure_ascii=False)
    return WRITERS.get(type(value), str)(value)


def show_briefly(value: Value) -> str:
    """For messages, which a long list would drown."""
    text = show_value(value)
    return text if len(text) <= _BRIEF else f"{text[: _BRIEF - 20]} … {text[-15:]}"


def show_call(name: str, arguments: Arguments) -> str:
    """Without spaces, as in `move(a,b)`. A `.pl` name may end in its arity, as `look/1` does."""
    name = name.partition("/")[0]
    return f"{name}({','.join(map(show_value, arguments))})" if arguments else name


def natural_order(value: Value) -> tuple[int, Value]:
    """Sorts mixed values the same way on every run."""
    if isinstance(value, int | float):
        return 0, value
    return 1, show_value(value)
