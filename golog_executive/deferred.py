"""A `dataclass` that a short command can put off until the class is first used.

Making the engine's dataclasses takes a quarter of a short `golog run`, which needs few of them.
"""

import dataclasses
from typing import TYPE_CHECKING, Any

_is_deferring = False


def defer_dataclasses() -> None:
    """Only for a process that has one thread, since a class is changed at its first use."""
    global _is_deferring  # noqa: PLW0603
    _is_deferring = True


class _StandIn:
    """Takes the place of an attribute that `dataclass` will set, and has that done when asked."""

    def __init__(self, cls: type, name: str, options: dict[str, Any]) -> None:
        self._cls, self._name, self._options = cls, name, options

    def __get__(self, instance: object, owner: type) -> Any:
        for name in _STOOD_IN_FOR:
            delattr(self._cls, name)
        dataclasses.dataclass(self._cls, **self._options)
        made = getattr(self._cls, self._name)
        return made.__get__(instance, owner) if callable(made) else made


# A subclass and `dataclasses.fields` ask for the second.
_STOOD_IN_FOR = "__init__", "__dataclass_fields__"


def _dataclass(cls: type | None = None, **options: Any) -> Any:
    if cls is None:
        return lambda cls: _dataclass(cls, **options)
    if not _is_deferring or "slots" in options or "__init__" in vars(cls):
        return dataclasses.dataclass(cls, **options)
    for name in _STOOD_IN_FOR:
        setattr(cls, name, _StandIn(cls, name, options))
    return cls


if TYPE_CHECKING:
    from dataclasses import dataclass as dataclass
else:
    dataclass = _dataclass
