"""A commitment: what a constraint still demands of one occurrence of A.

It records which of the four endpoints have happened, and how long ago. That covers the paper's
commitments: an end of B that has not happened is an occurrence commitment (`sometime`, `after`,
`within`, `then`), and a B that has started must persist (`between`, `until`).
"""

from __future__ import annotations

from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.allen import Shape, Zone
from golog_executive.maintenance.rules import Rule
from golog_executive.situation.state import ActionCall, Env

A_START, A_END, B_START, B_END = range(4)


class Broken(GologError):
    """A constraint cannot hold any more. `subject` is the task action that fails by it, if any."""

    def __init__(self, rule: Rule, subject: ActionCall | None, cause: str) -> None:
        super().__init__(f"the constraint `{rule.text}` ({rule.where}) is broken: {cause}")
        self.subject = subject


class Demand(NamedTuple):
    """A rule as it applies to one call: `subject` is A, `other` is B. A formula has no call."""

    rule: Rule
    subject: ActionCall | None
    env: Env
    other: ActionCall | None

    @property
    def is_preparation(self) -> bool:
        """Whether its maintenance begins before an action has ended."""
        return self.subject is not None and self.rule.zones[0] < Zone.AT_END

    @property
    def is_debt(self) -> bool:
        """Whether it is left over from a task action that has ended."""
        return self.subject is None and not self.rule.subject


class Commitment(NamedTuple):
    demand: Demand
    # For each endpoint, the number of starts and ends since it happened, up to epsilon.
    ages: tuple[int | None, ...] = (None, None, None, None)
    # A did not come about, or was cut short: all that is left to do is to stop B.
    released: bool = False
    # B is a formula that has been seen to be false, so its coming true can be timed.
    armed: bool = False

    def has(self, endpoint: int) -> bool:
        return self.ages[endpoint] is not None

    def zone(self, endpoint: int) -> Zone:
        return self.demand.rule.zones[endpoint - B_START]

    def older(self, epsilon: int) -> Commitment:
        ages = tuple(None if age is None else min(age + 1, epsilon) for age in self.ages)
        return self._replace(ages=ages)

    def having(self, endpoint: int, age: int = 0) -> Commitment:
        return self._replace(ages=(*self.ages[:endpoint], age, *self.ages[endpoint + 1 :]))

    @property
    def fulfilled(self) -> bool:
        is_formula = self.demand.other is None
        if self.released:
            return is_formula or self.has(B_END) or not self.has(B_START)
        # A formula that has to outlast A may go on holding.
        open_ended = is_formula and self.zone(B_END) is Zone.AFTER
        return self.has(A_END) and self.has(B_START if open_ended else B_END)

    @property
    def preparing(self) -> bool:
        return not (self.has(A_START) or self.released)

    @property
    def is_serving(self) -> bool:
        """Whether B is under way, and still wanted."""
        return self.has(B_START) and not (self.has(B_END) or self.released)

    def is_due(self, endpoint: int) -> bool:
        """Whether A has come far enough for this endpoint of B."""
        zone = self.zone(endpoint)
        return zone <= Zone.AT_START or self.has(A_START if zone is Zone.INSIDE else A_END)

    def reached(self, endpoint: int, epsilon: int, other: str) -> Commitment:
        """Once the endpoint has happened. Raises Broken if that defies the relation."""
        commitment = self.having(endpoint)
        if not self.released and (cause := commitment._defiance(endpoint, epsilon, other)):
            raise Broken(self.demand.rule, self.demand.subject, cause)
        return commitment

    def _defiance(self, endpoint: int, epsilon: int, other: str) -> str | None:
        subject = str(self.demand.subject or "the formula on its left")
        is_formula = self.demand.rule.shape is Shape.FORMULA
        verbs = ("came true", "stopped holding") if is_formula else ("started", "ended")
        for each, verb in zip((B_START, B_END), verbs, strict=True):
            zone, age = self.zone(each), self.ages[each]
            if endpoint == each and not self.is_due(each):
                return f"{other} {verb} before {subject} was over"
            if age is None and endpoint == A_START and zone is Zone.BEFORE:
                return f"{subject} began before {other} {verb}"
            if age is None and endpoint == A_END and zone is Zone.INSIDE:
                return f"{subject} was over before {other} {verb}"
            partner = {Zone.AT_START: A_START, Zone.AT_END: A_END}.get(zone)
            if partner is not None and endpoint in (each, partner):
                ages = age, self.ages[partner]
                if None not in ages and epsilon in ages:
                    moment = "start" if partner == A_START else "end"
                    return f"{other} {verb} too far from the {moment} of {subject}"
        return None


class Debt(NamedTuple):
    """B has to take place once more: at the latest when the task ends, or after so many actions."""

    demand: Demand
    actions_left: int | None
