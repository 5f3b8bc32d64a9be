"""A loaded domain: what the executive needs of it, whichever language it was written in."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from golog_executive.language.source import Location, Source
from golog_executive.language.values import Value
from golog_executive.maintenance.rules import Rules
from golog_executive.programs.steps import Node
from golog_executive.situation.state import ActionCall, Formula, Solver, State
from golog_executive.situation.theory import Action, Theory
from golog_executive.tasks.promises import Promises

if TYPE_CHECKING:
    from golog_executive.tasks.handover.declaration import Automatic


class RaisedEvent(NamedTuple):
    """An event that the executive raises itself: an `every`, or a `whenever` at the top level."""

    text: str
    where: Location
    action: Action
    # Of `every`: its period, and for a daily one its time in seconds since midnight.
    period: float | None = None
    time_of_day: int | None = None
    # Of `whenever`: the bindings for which its condition holds, and the slots that it reads.
    solve: Solver | None = None
    slots: frozenset[int] = frozenset()


class Domain(ABC):
    """Its methods raise a GologError with line and cause for bad text."""

    theory: Theory
    promises: Promises
    rules = Rules()
    triggers: tuple[RaisedEvent, ...] = ()
    # Seconds for which work that the executive added may be blocked; None for the usual time.
    patience: float | None = None
    handover: Automatic | None = None
    procedures: dict[str, Node]
    # Every file that was read, the main one first.
    sources: tuple[Source, ...]

    @property
    @abstractmethod
    def outline(self) -> str:
        """The domain without its comments and layout."""

    def roots(self) -> Iterator[Node]:
        """Every node of the domain is among the descendants of these. Their order is fixed."""
        yield from self.procedures.values()
        for promise in self.promises.by_name.values():
            yield from (promise.postpone, promise.keep)
        yield from self.rules.all
        if self.handover:
            yield self.handover.node

    @abstractmethod
    def compile_program(self, text: str) -> Node: ...

    @abstractmethod
    def evaluate(self, text: str, state: State) -> Value: ...

    def compile_condition(self, text: str) -> Formula:
        return lambda env, state: self.evaluate(text, state)

    @abstractmethod
    def parse_call(self, text: str) -> ActionCall:
        """A name with constant arguments, such as `order(3, ann)`. The name is not looked up."""
