"""Turns messages into values of fluents and into events."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.names import wrong_count
from golog_executive.language.types import Type
from golog_executive.language.values import Arguments, Value
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.expressions import Scope
from golog_executive.ros.bindings.reading import fluent_value, typed_value
from golog_executive.ros.bindings.unknowns import NotMeasured, Read, Unknown, lacks_transform
from golog_executive.runtime import events
from golog_executive.situation.state import ActionCall
from golog_executive.situation.theory import Fluent, check_arguments
from golog_executive.tasks.domain import Domain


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
    # The text of `on_change`.
    watched: str = ""


@dataclass(frozen=True)
class Feed:
    fluents: Sequence[_FluentRule] = ()
    events: Sequence[_EventRule] = ()
    # Each with its text and place, so that a slow one can be named.
    expressions: Sequence[tuple[str, Read]] = ()
    # How long a message may wait for the transforms of `read_in`.
    patience: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.fluents or self.events)

    @property
    def needs_every_message(self) -> bool:
        return bool(self.events) or self.has_keys

    @property
    def has_keys(self) -> bool:
        """Whether a fluent takes its arguments from the message."""
        return any(rule.is_keyed for rule in self.fluents)

    def lacks_transform(self, message: Any, arguments: Arguments) -> bool:
        reads = [read for rule in self.fluents for read in (rule.value, *rule.arguments)]
        reads += [read for rule in self.events for read in rule.arguments]
        return lacks_transform(reads, message, arguments)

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

    def go_on_from(self, earlier: "FeedReader") -> None:
        """After a reload, a condition that has held all along must not raise its event again."""
        rules = self.feed.events
        same = {(r.name, r.watched) for r in rules} & {
            (r.name, r.watched) for r in earlier.feed.events
        }
        self._disarmed = earlier._disarmed & {rule.name for rule in rules if rule.when}
        self._last = {name: earlier._last[name] for name, _ in same if name in earlier._last}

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
        scope.patience,
    )


def _fluent_rule(
    key: str, entry: Entry, scope: Scope, domain: Domain, of_result: bool
) -> _FluentRule:
    fluent = domain.theory.fluents[fluent_name(key)]
    detailed = isinstance(entry.value, dict)
    value = fluent_value(scope, entry, fluent.type, of_result=of_result)
    if detailed and "arguments" in entry.value:
        keys = _arguments(key, entry, scope, fluent.parameters)
        return _FluentRule(fluent, keys, value, is_keyed=bool(keys))
    return _FluentRule(fluent, [*map(_always, constant_arguments(key, entry, domain))], value)


def constant_arguments(key: str, entry: Entry, domain: Domain) -> Arguments:
    """Those of a key such as `charge(left)`."""
    fluent = domain.theory.fluents[fluent_name(key)]
    with entry.blamed():
        constants = domain.parse_call(key).arguments
        check_arguments(fluent.name, fluent.parameters, constants)
    return constants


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
    return _EventRule(name, arguments, only_if, when, rearm, on_change, str(watched.value))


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
