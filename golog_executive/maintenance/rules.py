"""Compiled constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import field
from typing import TYPE_CHECKING

from golog_executive.deferred import dataclass
from golog_executive.language.allen import Shape, Zone
from golog_executive.language.source import Location
from golog_executive.programs.steps import Node
from golog_executive.situation.state import UNKNOWN, ActionCall, Env, Formula, Pattern, State

if TYPE_CHECKING:
    from golog_executive.monitoring.repertoire import Repertoire


@dataclass(eq=False)
class Rule(Node):
    """`A relation B`. It is a node so that steps can name it as their source."""

    where: Location
    text: str
    relation: str
    # Where B starts and ends.
    zones: tuple[Zone, Zone]
    # A is either any of these calls, whose arguments at `positions` are the rule's variables,
    patterns: tuple[Pattern, ...]
    positions: tuple[int, ...]
    # or a formula.
    subject: Formula | None
    shape: Shape
    # The call of B, or its truth.
    other: Formula
    describe_other: Callable[[Env, State], str]
    guard: Formula | None
    # For `before`: how many task actions may come first; None for any number.
    limit: int | None
    request: str | None
    # For the lookahead: B and the repairs, from what is known of the rule's variables.
    may_start: Callable[[Env], tuple[Pattern, ...]]

    @property
    def needs_notice(self) -> bool:
        """Whether B has to start before A does."""
        return self.zones[0] is Zone.BEFORE or self.relation == "met_by"

    def holds(self, state: State) -> bool:
        """Whether A is a formula, and true."""
        return bool(self.subject and self.subject((), state))

    def variables_for(self, call: ActionCall) -> Env | None:
        if any(pattern.matches(call) for pattern in self.patterns):
            return tuple(call.arguments[position] for position in self.positions)
        return None


@dataclass(eq=False)
class Rules:
    all: tuple[Rule, ...] = ()
    # So many consecutive starts and ends count as simultaneous.
    epsilon: int = 3
    preemptive: frozenset[str] = frozenset()
    takes: Mapping[str, Formula] = field(default_factory=dict)
    deadlines: Mapping[str, Formula] = field(default_factory=dict)
    # The maintenance actions that can make a formula or a precondition true.
    repairs: Repertoire | None = None
    # The task actions that can change a formula on the left of a rule.
    formula_writers: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        self.on_formulas = tuple(rule for rule in self.all if rule.subject)
        self.subjects = frozenset(pattern.name for rule in self.all for pattern in rule.patterns)
        self.concerned = self.subjects | self.formula_writers

    def maintenance_for(self, action: Pattern) -> Iterator[Pattern]:
        """For the lookahead: the maintenance actions that a task action may bring with it."""
        known = dict(action.fixed)
        for rule in self.all if action.name in self.concerned else ():
            if any(map(action.overlaps, rule.patterns)):
                yield from rule.may_start(tuple(known.get(i, UNKNOWN) for i in rule.positions))
            elif rule.subject and action.name in self.formula_writers:
                yield from rule.may_start(())
