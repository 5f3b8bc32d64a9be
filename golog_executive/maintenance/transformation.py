"""The transformation rules: from an action's commitments to the agenda around its start or end."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from golog_executive.language.allen import Shape, Zone
from golog_executive.maintenance.commitment import (
    A_START,
    B_END,
    B_START,
    Broken,
    Commitment,
    Demand,
)
from golog_executive.maintenance.schedule import PIVOT, Slot, best_order
from golog_executive.situation.state import ActionCall

# Bring about B's start, or its end. A formula that is to come true is cleared beforehand.
BEGIN, END, CLEAR = "begin", "end", "clear"
# Start an action of a repair, wait for it, or cancel it.
RUN, AWAIT, ABORT = "run", "await", "abort"


class AgendaItem(NamedTuple):
    """One thing that the executive has to do for a commitment."""

    kind: str
    demand: Demand
    # The action of a repair.
    call: ActionCall | None = None
    # The paper's marker: a repair has been tried for this item, and is not tried again.
    repaired: bool = False


class Problem(NamedTuple):
    items: list[AgendaItem]
    slots: tuple[Slot, ...]


def problem_for(
    commitments: Sequence[Commitment], pivot: int, seconds: Callable[[Demand], float]
) -> Problem:
    """`pivot` is A_START or A_END."""
    items: list[AgendaItem] = []
    slots: list[Slot] = []
    latest: dict[ActionCall, int] = {}
    # One occurrence of an action serves all who want it in the same place. Two occurrences take
    # place in the order of their zones.
    distinct = {(c.demand.other or c.demand, c.demand.rule.zones): c for c in reversed(commitments)}
    firsts = [each for each in commitments if each in distinct.values()]
    for commitment in sorted(firsts, key=lambda each: each.demand.rule.zones):
        demand, start = commitment.demand, None
        for endpoint, kind in ((B_START, BEGIN), (B_END, END)):
            if commitment.has(endpoint) or not _has_item(commitment, endpoint, pivot):
                continue
            zone = commitment.zone(endpoint)
            waits = kind == END and demand.other is not None
            before = (
                start if start is not None else latest.get(demand.other) if demand.other else None
            )
            either_side = zone is Zone.AT_START and kind == BEGIN and not demand.rule.needs_notice
            slots.append(
                Slot(
                    side=0 if either_side else -1 if zone <= Zone.AT_START else 1,
                    near=zone in (Zone.AT_START, Zone.AT_END),
                    follows=() if before is None else (before,),
                    ends=start if waits else None,
                    seconds=seconds(demand) if waits else 0.0,
                )
            )
            items.append(AgendaItem(kind, demand))
            start = len(slots) - 1
            if demand.other:
                latest[demand.other] = start
    return Problem(items, tuple(slots))


def _has_item(commitment: Commitment, endpoint: int, pivot: int) -> bool:
    zone, shape = commitment.zone(endpoint), commitment.demand.rule.shape
    if (zone <= Zone.INSIDE) != (pivot == A_START) or commitment.zone(B_START) is Zone.AFTER:
        return False
    open_ended = shape is Shape.FORMULA and zone is Zone.AFTER
    return endpoint == B_START or not (shape is Shape.INSTANT or open_ended)


def scheduled(
    problem: Problem, epsilon: int
) -> tuple[tuple[AgendaItem, ...], tuple[AgendaItem, ...]]:
    """The items before and after the pivot, in the best order."""
    order = best_order(problem.slots, epsilon)
    if order is None:
        near = [item for item, slot in zip(*problem, strict=True) if slot.near]
        *others, last = (item.demand for item in near or problem.items)
        listed = ", ".join(dict.fromkeys(f"`{each.rule.text}`" for each in others))
        cause = f"more must be simultaneous than epsilon {epsilon} allows"
        if not near:
            cause = f"{last.other} would have to take place twice at once"
        raise Broken(last.rule, last.subject, f"with {listed}, {cause}")
    split = order.index(PIVOT)
    before, after = order[:split], order[split + 1 :]
    return tuple(problem.items[i] for i in before), tuple(problem.items[i] for i in after)
