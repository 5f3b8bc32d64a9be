"""All the commitments of one task, and how each start and end changes them.

The methods are pure. They raise Broken when a constraint cannot hold any more.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

from golog_executive.language.allen import Shape, Zone
from golog_executive.maintenance.commitment import (
    A_END,
    A_START,
    B_END,
    B_START,
    Commitment,
    Debt,
    Demand,
)
from golog_executive.maintenance.rules import Rule, Rules
from golog_executive.maintenance.transformation import (
    ABORT,
    AWAIT,
    BEGIN,
    CLEAR,
    END,
    AgendaItem,
    problem_for,
    scheduled,
)
from golog_executive.situation.state import MAINTAINING, ActionCall, State

Choice = Callable[[Commitment], object]


class Commitments(NamedTuple):
    open: tuple[Commitment, ...] = ()
    # Items with the same subject are done in this order; those of different ones side by side.
    agenda: tuple[AgendaItem, ...] = ()
    # To be put on the agenda once the action that is being prepared has started.
    afterwards: tuple[AgendaItem, ...] = ()
    debts: tuple[Debt, ...] = ()
    # The rules whose formula on the left holds.
    holding: tuple[Rule, ...] = ()
    # Calls whose preparation has failed, with the cause. They fail in place of starting.
    doomed: tuple[tuple[ActionCall, str], ...] = ()
    # Each repair for an action that has not started yet, so that none can loop.
    retries: tuple[Demand, ...] = ()
    # What has moved the robot, until the program is told.
    displaced_by: Demand | None = None
    # The item for which a person has been asked to help.
    asked: AgendaItem | None = None
    # Each time that maintenance has sent the task back to the start of a `reexec`, likewise.
    detours: tuple[Demand, ...] = ()

    def find(self, demand: Demand) -> Commitment | None:
        return next((each for each in self.open if each.demand == demand), None)

    @property
    def preparing(self) -> list[Commitment]:
        return [each for each in self.open if each.preparing]

    @property
    def next_items(self) -> list[AgendaItem]:
        """The first of each subject."""
        firsts: dict[ActionCall | None, AgendaItem] = {}
        for item in self.agenda:
            firsts.setdefault(item.demand.subject, item)
        return list(firsts.values())

    def has_work_for(self, call: ActionCall) -> bool:
        return any(item.demand.subject == call for item in self.agenda)

    def is_open(self, item: AgendaItem) -> bool:
        commitment, endpoint = self.find(item.demand), B_END if item.kind == END else B_START
        return item in self.agenda and commitment is not None and not commitment.has(endpoint)

    def replacing(self, item: AgendaItem, *others: AgendaItem) -> Commitments:
        index = self.agenda.index(item)
        return self._replace(agenda=(*self.agenda[:index], *others, *self.agenda[index + 1 :]))

    def occupied(self, new: Iterable[Commitment]) -> ActionCall | None:
        """A maintenance action that the new commitments need, and that its user cannot share."""
        users = [each for each in self.open if each.has(B_START) and not each.has(B_END)]
        for commitment in new:
            call, rule = commitment.demand.other, commitment.demand.rule
            for user in users if call and commitment.zone(B_START) < Zone.AT_END else ():
                shared = rule.relation == "during" and user.zone(B_END) is Zone.AFTER
                if call == user.demand.other and (user.released or not shared):
                    return call
        return None

    def prepared(self, new: list[Commitment], rules: Rules, state: State) -> Commitments:
        before, after = _scheduled(new, A_START, rules, state)
        clearing = [AgendaItem(CLEAR, c.demand) for c in new if _is_timed_formula(c)]
        return self._replace(
            open=(*self.open, *new),
            agenda=(*self.agenda, *clearing, *before),
            afterwards=(*self.afterwards, *after),
        )

    def aged(self, subjects: Container[ActionCall | None], epsilon: int) -> Commitments:
        """One more start or end has happened. Those of other threads do not count."""
        return self._replace(
            open=tuple(
                each.older(epsilon) if each.demand.subject in subjects else each
                for each in self.open
            )
        )

    def reached(self, endpoint: int, chosen: Choice, rules: Rules, state: State) -> Commitments:
        def updated(commitment: Commitment) -> Commitment:
            if commitment.has(endpoint) or not chosen(commitment):
                return commitment
            demand = commitment.demand
            other = str(demand.other or demand.rule.describe_other(demand.env, state))
            return commitment.reached(endpoint, rules.epsilon, other)

        return self._replace(open=tuple(map(updated, self.open)))

    def subject_started(
        self, chosen: Callable[[Demand], bool], rules: Rules, state: State
    ) -> Commitments:
        started = self.reached(A_START, lambda c: c.preparing and chosen(c.demand), rules, state)
        due = tuple(item for item in self.afterwards if chosen(item.demand))
        later = tuple(item for item in self.afterwards if not chosen(item.demand))
        retries = tuple(demand for demand in self.retries if not chosen(demand))
        return started._replace(agenda=(*self.agenda, *due), afterwards=later, retries=retries)

    def subject_ended(
        self, chosen: Callable[[Demand], bool], rules: Rules, state: State
    ) -> Commitments:
        ending = [
            each
            for each in self.open
            if each.has(A_START) and not (each.has(A_END) or each.released) and chosen(each.demand)
        ]
        ended = self.reached(A_END, ending.__contains__, rules, state)
        deferred = [each.demand for each in ending if each.zone(B_START) is Zone.AFTER]
        _, closing = _scheduled(ending, A_END, rules, state)
        # What must be simultaneous with this end cannot wait behind other work.
        own = tuple(item for item in self.agenda if chosen(item.demand))
        others = tuple(item for item in self.agenda if not chosen(item.demand))
        # The action is done, so the detours before it were no loop. Those after it may still be.
        detours = (d for d in self.detours if not chosen(d) or d.rule.zones[0] >= Zone.AT_END)
        ended = ended._replace(agenda=(*own, *closing, *others), detours=tuple(detours))
        return ended.without(deferred).owing(deferred, None)

    def other_started(self, demand: Demand, rules: Rules, state: State) -> Commitments:
        """One occurrence of B serves all that want it in the same place, and can share it."""

        def served(commitment: Commitment) -> bool:
            theirs = commitment.demand
            same = theirs.other == demand.other and theirs.rule.zones == demand.rule.zones
            shares = theirs.subject == demand.subject or commitment.zone(B_END) in _SHAREABLE
            return same and shares and commitment.is_due(B_START)

        return self.reached(B_START, served, rules, state)

    def other_ended(self, call: ActionCall, rules: Rules, state: State) -> Commitments:
        return self.reached(
            B_END, lambda c: c.demand.other == call and c.has(B_START), rules, state
        )

    def watched(self, rules: Rules, state: State, from_outside: bool) -> Commitments:
        """Notes which formulas on the right have become true or false."""

        def holds(commitment: Commitment) -> bool:
            return bool(commitment.demand.rule.other(commitment.demand.env, state))

        def stopped(commitment: Commitment) -> bool:
            is_formula = commitment.demand.other is None
            return is_formula and commitment.has(B_START) and not holds(commitment)

        def began(commitment: Commitment) -> bool:
            timed = _is_timed_formula(commitment)
            watching = commitment.armed if timed else commitment.is_due(B_START)
            return commitment.demand.other is None and watching and holds(commitment)

        # Nothing is broken before A has started: the formula is only to be brought about again.
        lost = [c.demand for c in self.preparing if not c.is_due(B_END) and stopped(c)]
        watched = self.without(lost)
        for demand in lost if from_outside else ():
            watched = watched.held_up_by(demand)
        watched = watched.reached(B_START, began, rules, state)
        return watched.reached(B_END, stopped, rules, state)

    def held_up_by(self, guard: Demand) -> Commitments:
        """A guard such as an emergency stop also stops the preparation, until it holds again."""
        if guard.subject is None or guard.rule.zones[0] is not Zone.BEFORE:
            return self

        def unfinished(each: Commitment) -> bool:
            is_action = each.demand.other is not None and not each.has(B_END)
            return each.preparing and each.demand.subject == guard.subject and is_action

        stopped = self.released(unfinished)
        return stopped._replace(
            open=(*stopped.open, Commitment(guard)),
            agenda=(*stopped.agenda, AgendaItem(BEGIN, guard)),
        )

    def tidied(self) -> Commitments:
        return self.without([each.demand for each in self.open if each.fulfilled])

    def without(self, demands: list[Demand]) -> Commitments:
        if not demands:
            return self
        # A repair that has been started is still waited for.
        return self._replace(
            open=tuple(each for each in self.open if each.demand not in demands),
            agenda=tuple(
                i for i in self.agenda if i.demand not in demands or i.kind in (AWAIT, ABORT)
            ),
            afterwards=tuple(item for item in self.afterwards if item.demand not in demands),
        )

    def owing(self, demands: list[Demand], actions_left: int | None) -> Commitments:
        """An older debt for the same B covers a newer one."""
        debts = list(self.debts)
        for demand in demands:
            owed = demand._replace(subject=None)
            if all(each.demand != owed for each in debts):
                debts.append(Debt(owed, owed.rule.limit if actions_left is None else actions_left))
        return self._replace(debts=tuple(debts))

    def released(self, chosen: Choice) -> Commitments:
        """Gives the chosen ones up. Their running actions are stopped, and nothing new starts."""
        given_up = [c._replace(released=True) for c in self.open if not c.released and chosen(c)]
        demands = [each.demand for each in given_up]
        rest = self.without(demands)
        agenda = (i._replace(kind=ABORT) if i.demand in demands else i for i in rest.agenda)
        running = [each for each in given_up if not each.fulfilled]
        stops = (AgendaItem(END, each.demand) for each in running)
        return rest._replace(open=(*rest.open, *running), agenda=(*stops, *agenda))

    def postponed(self, chosen: Choice) -> Commitments:
        """Of the chosen ones, what had to follow a finished action is owed before the next."""
        unmet = [
            each.demand
            for each in self.open
            if each.has(A_END) and each.zone(B_START) >= Zone.AT_END and not each.released
            if chosen(each)
        ]
        return self.owing(unmet, 0)

    def paid(self, call: ActionCall) -> Commitments:
        """An action that was postponed as it ran has succeeded after all."""
        demands = [
            each.demand._replace(subject=None)
            for each in self.open
            if each.released and each.has(A_END) and each.demand.other == call
        ]
        return self._replace(debts=tuple(debt for debt in self.debts if debt.demand not in demands))

    def counted(self) -> Commitments:
        """One more task action has started."""
        debts = (Debt(demand, left if left is None else left - 1) for demand, left in self.debts)
        return self._replace(debts=tuple(debts))

    def collected(self, everything: bool) -> Commitments:
        """Puts the first debt that is due on the agenda."""
        for debt in self.debts:
            if everything or (debt.actions_left is not None and debt.actions_left <= 0):
                items = AgendaItem(BEGIN, debt.demand), AgendaItem(END, debt.demand)
                return self._replace(
                    open=(*self.open, Commitment(debt.demand, (0, 0, None, None))),
                    agenda=(*self.agenda, *items),
                    debts=tuple(each for each in self.debts if each != debt),
                )
        return self


# A task's commitments are this very object whenever they equal it, which is quick to test.
NONE = Commitments()
_SHAREABLE = (Zone.BEFORE, Zone.AFTER)


def demand_of(rule: Rule, call: ActionCall | None, state: State) -> Demand | None:
    env = () if call is None else rule.variables_for(call)
    if env is None or (rule.guard and not rule.guard(env, state)):
        return None
    return Demand(rule, call, env, None if rule.shape is Shape.FORMULA else rule.other(env, state))


def commitments_for(
    demands: Iterable[Demand], rules: Rules, state: State, occurred: Container[ActionCall | None]
) -> list[Commitment]:
    """New commitments, with what is already so."""
    new = []
    for demand in demands:
        rule, call, commitment = demand.rule, demand.other, Commitment(demand)
        if rule.relation == "after" and rule.guard is None and call in occurred:
            continue
        holds = call in state[MAINTAINING] if call else rule.other(demand.env, state)
        started = holds and rule.zones[0] is Zone.BEFORE
        new.append(commitment.having(B_START, rules.epsilon) if started else commitment)
    return new


def _is_timed_formula(commitment: Commitment) -> bool:
    """Whether it matters when B's formula comes true, and not only that it holds."""
    return commitment.demand.other is None and Zone.BEFORE < commitment.zone(B_START) < Zone.AFTER


def _scheduled(
    commitments: list[Commitment], pivot: int, rules: Rules, state: State
) -> tuple[tuple[AgendaItem, ...], tuple[AgendaItem, ...]]:
    def seconds(demand: Demand) -> float:
        assert demand.other is not None
        name, arguments = demand.other
        if name in rules.preemptive:
            return 0.0
        return float(rules.takes[name](arguments, state)) if name in rules.takes else 1.0

    return scheduled(problem_for(commitments, pivot, seconds), rules.epsilon)
