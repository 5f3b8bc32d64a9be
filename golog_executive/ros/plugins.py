"""What a Python function named in a bindings file gets, and what it may raise."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.values import Arguments, Value
from golog_executive.ros.bindings.plain_values import python_value
from golog_executive.runtime import events
from golog_executive.situation.state import ActionCall
from golog_executive.situation.theory import Theory

__all__ = ["ActionCancelled", "ActionFailed", "Call", "Plugin"]


class ActionFailed(Exception):
    """The action failed, for the reason given."""


class ActionCancelled(Exception):
    """The action has stopped before its end, because `Call.stop` was set."""


class Call(NamedTuple):
    """One try of an action. Its function succeeds by returning, with the sensed values if any."""

    node: Any
    arguments: Arguments
    # Set when the action is to stop.
    stop: threading.Event


class Plugin:
    """Feeds the executive from any thread. A wrong name or value raises a GologError."""

    def __init__(
        self,
        node: Any,
        theory: Theory,
        post: Callable[[events.Event], None],
        on_close: Callable[[Callable[[], object]], object],
    ) -> None:
        self.node = node
        # Takes a function to call when the node is cleaned up or ends.
        self.on_close = on_close
        self._theory, self._post = theory, post

    def follow(self, theory: Theory) -> None:
        """The node calls this after a reload."""
        self._theory = theory

    def raise_event(self, name: str, *arguments: Value) -> None:
        action = self._theory.actions.get(name)
        call = ActionCall(name, _converted(arguments, action.parameters if action else ()))
        self._theory.event(call)
        if any(each != each for each in call.arguments):
            raise GologError(f"an argument of `{name}` is NaN")
        self._post(events.Exogenous(call))

    def sense(self, name: str, value: Value, *arguments: Value) -> None:
        fluent = self._theory.fluent(name)
        key = _converted(arguments, fluent.parameters)
        admitted = fluent.admit(key, python_value(value, fluent.type))
        self._post(events.Sensed((events.Reading(name, key, admitted),)))


def _converted(values: Arguments, types: tuple[Any, ...]) -> Arguments:
    return tuple(map(python_value, values, types)) if len(values) == len(types) else values
