"""Turns messages into values of fluents and into events."""

import math
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.names import wrong_count
from golog_executive.language.types import ANY, Type
from golog_executive.language.values import Arguments, Text, Value
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.expressions import Scope
from golog_executive.ros.bindings.unknowns import Missing, NotMeasured, Read, Unknown
from golog_executive.runtime import events
from golog_executive.situation.state import ActionCall
from golog_executive.situation.theory import Fluent, check_arguments
from golog_executive.tasks.domain import Domain
from golog_executive.text_files import normalise

_SYMBOL = re.compile(r"[^\W\d]\w*")
_WORDS = {"true": True, "false": False, "none": None, "": None}
# The kinds of value that a field of each kind can stand for.
_FITS = {"bool": {"bool", "int"}, "number": {"int", "real", "bool"}}


def domain_value(value: Any, wanted: Type) -> Value:
    """A field's value as the type has it. The executive refuses what still does not fit."""
    if hasattr(value, "dtype") and not value.shape:
        # A plug-in took it from one of a message's NumPy arrays.
        value = value.item()
    if isinstance(value, str):
        return next((each for each in _meanings(value) if each in wanted), Text(value))
    if isinstance(value, float) and value.is_integer() and (wanted is ANY or value not in wanted):
        value = int(value)
    if value not in wanted and value in (0, 1):
        return int(value) if isinstance(value, bool) else bool(value)
    return value


def _meanings(text: str) -> Iterator[Value]:
    # Only a well-formed name may become a symbol, which is written without quotes.
    name = normalise(text)
    if name in _WORDS:
        yield from (Text(text), _WORDS[name])
    elif _SYMBOL.fullmatch(name):
        yield name
    yield Text(text)
    for number in (int, float):
        with suppress(ValueError):
            yield number(text)


def typed_value(scope: Scope, entry: Entry, wanted: Type) -> Read:
    read, found = scope.value(entry)
    if found.kind in _FITS and not _FITS[found.kind] & wanted.kinds:
        raise entry.error(f"this is a {found.name}, and the domain wants {wanted}")

    def read_typed(message: Any, arguments: Arguments) -> Value:
        value = domain_value(read(message, arguments), wanted)
        if value != value:
            raise NotMeasured(str(entry.error("the text stands for NaN")))
        return value

    return read_typed


def fluent_value(scope: Scope, entry: Entry, wanted: Type, *, of_result: bool) -> Read:
    """A fluent that can be `none` becomes that if its value is missing, or NaN in a result."""
    read = typed_value(scope, entry, wanted)
    if wanted is ANY or None not in wanted:
        return read
    absent = (Missing, NotMeasured) if of_result else (Missing,)

    def read_or_none(message: Any, arguments: Arguments) -> Value:
        try:
            return read(message, arguments)
        except absent:
            return None

    return read_or_none


class _FluentRule(NamedTuple):
    fluent: Fluent
    arguments: Sequence[Read]
    value: Read
    is_keyed: bool = False

    def reading(self, message: Any, arguments: Arguments) -> events.Reading:
        value = self.value(message, arguments)
        key = _values(self.arguments, message, arguments)
        return events.Reading(self.fluent.name, key, self.fluent.admit(key, value))


class _EventRule(NamedTuple):
    name: str
    arguments: Sequence[Read]
    only_if: Read | None
    when: Read | None
    rearm: Read | None
    on_change: Read | None


@dataclass(frozen=True)
class Feed:
    fluents: Sequence[_FluentRule] = ()
    events: Sequence[_EventRule] = ()
    # Each with its text and place, so that a slow one can be named.
    expressions: Sequence[tuple[str, Read]] = ()

    def __bool__(self) -> bool:
        return bool(self.fluents or self.events)

    @property
    def needs_every_message(self) -> bool:
        return bool(self.events) or self.has_keys

    @property
    def has_keys(self) -> bool:
        """Whether a fluent takes its arguments from the message."""
        return any(rule.is_keyed for rule in self.fluents)

    def require_fluents(self, message: Any, arguments: Arguments) -> None:
        """Raises a GologError unless the message gives each fluent a value."""
        for rule in self.fluents:
            rule.reading(message, arguments)


class FeedReader:
    """Reads one stream of messages, and remembers what thresholds and changes need."""

    def __init__(self, feed: Feed, arguments: Arguments = ()) -> None:
        self.feed, self.arguments = feed, arguments
        self._disarmed: set[str] = set()
        self._last: dict[str, Value] = {}

    def deliver(self, message: Any, handle: Callable[[events.Event], object]) -> None:
        """Fluents come first, so that events see them. One bad value does not stop the rest."""
        problems, readings = [], []
        for fluent_rule in self.feed.fluents:
            try:
                readings.append(fluent_rule.reading(message, self.arguments))
            except NotMeasured:
                pass
            except GologError as error:
                problems.append(str(error))
        try:
            if readings:
                handle(events.Sensed(tuple(readings)))
        except GologError as error:
            problems.append(str(error))
        for rule in self.feed.events:
            try:
                if call := self._event(rule, message):
                    handle(events.Exogenous(call))
            except NotMeasured:
                pass
            except GologError as error:
                problems.append(str(error))
        if problems:
            raise GologError("; ".join(problems))

    def _event(self, rule: _EventRule, message: Any) -> ActionCall | None:
        """All is read before anything is remembered, so an unknown value changes nothing."""
        name, arguments = rule.name, self.arguments
        if rule.only_if and not rule.only_if(message, arguments):
            return None
        if rule.on_change:
            value = rule.on_change(message, arguments)
            if self._last.setdefault(name, value) == value:
                return None
        elif rule.when:
            holds = rule.when(message, arguments)
            if name in self._disarmed:
                if not holds and (rule.rearm is None or rule.rearm(message, arguments)):
                    self._disarmed.remove(name)
                return None
            if not holds:
                return None
        call = ActionCall(name, _values(rule.arguments, message, arguments))
        if rule.on_change:
            self._last[name] = value
        elif rule.when:
            self._disarmed.add(name)
        return call


def _values(reads: Sequence[Read], message: Any, arguments: Arguments) -> Arguments:
    try:
        return tuple([read(message, arguments) for read in reads])
    except NotMeasured as error:
        # An event or a measured value is lost by this, which must not pass in silence.
        raise Unknown(str(error)) from None


def compile_feed(entry: Entry, scope: Scope, domain: Domain, *, of_result: bool = False) -> Feed:
    expressions: list[tuple[str, Read]] = []
    scope = scope._replace(listener=lambda text, read: expressions.append((text, read)))
    fluents = entry.at("fluents").items()
    return Feed(
        [_fluent_rule(key, each, scope, domain, of_result) for key, each in fluents],
        [_event_rule(name, each, scope, domain) for name, each in entry.at("events").items()],
        expressions,
    )


def _fluent_rule(
    key: str, entry: Entry, scope: Scope, domain: Domain, of_result: bool
) -> _FluentRule:
    fluent = domain.theory.fluents[fluent_name(key)]
    detailed = isinstance(entry.value, dict)
    written = entry.at("value") if detailed else entry
    value = fluent_value(scope, written, fluent.type, of_result=of_result)
    if detailed and "arguments" in entry.value:
        keys = _arguments(key, entry, scope, fluent.parameters)
        return _FluentRule(fluent, keys, value, is_keyed=bool(keys))
    with entry.blamed():
        constants = domain.parse_call(key).arguments
        check_arguments(fluent.name, fluent.parameters, constants)
    return _FluentRule(fluent, [*map(_always, constants)], value)


def fluent_name(key: str) -> str:
    return key.partition("(")[0].strip()


def _always(value: Value) -> Read:
    return lambda *_: value


def _event_rule(name: str, entry: Entry, scope: Scope, domain: Domain) -> _EventRule:
    only_if, when, rearm = (scope.condition(entry.at(key)) for key in ("only_if", "when", "rearm"))
    watched = entry.at("on_change")
    on_change = None if watched.value is None else scope.value(watched).read
    if when and on_change:
        raise entry.error("give either `when` or `on_change`; `only_if` goes with both")
    if rearm and not when:
        raise entry.error("`rearm` needs `when`")
    event = domain.theory.actions[name]
    arguments = _arguments(name, entry, scope, event.parameters)
    if event.adds:
        arguments = [*map(_finite, arguments)]
    return _EventRule(name, arguments, only_if, when, rearm, on_change)


def _finite(read: Read) -> Read:
    """A task is a text, in which infinity cannot be written."""

    def read_finite(message: Any, arguments: Arguments) -> Value:
        value = read(message, arguments)
        is_infinite = isinstance(value, float) and math.isinf(value)
        return math.copysign(sys.float_info.max, value) if is_infinite else value

    return read_finite


def _arguments(name: str, entry: Entry, scope: Scope, types: Sequence[Type]) -> list[Read]:
    given = entry.at("arguments").elements()
    if len(given) != len(types):
        raise entry.at("arguments").error(wrong_count(name, len(types), len(given)))
    return [typed_value(scope, each, type_) for each, type_ in zip(given, types, strict=True)]
