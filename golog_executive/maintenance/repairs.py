"""Finds maintenance actions that make a formula true."""

from collections.abc import Callable, Hashable, Iterator

from golog_executive.maintenance.rules import Rules
from golog_executive.monitoring.planner import OutOfBudget, Planner, Sliced
from golog_executive.programs.planning import Thought, think
from golog_executive.programs.steps import Context
from golog_executive.programs.views import View
from golog_executive.situation.state import MAINTAINING, ActionCall, State

MAX_REPAIR_LENGTH = 4


def find_repair(
    rules: Rules,
    question: Hashable,
    holds: Callable[[State], object],
    state: State,
    context: Context,
) -> Thought[tuple[ActionCall, ...]]:
    """A shortest repair. `question` names `holds`, so that the work can go on where it stopped."""
    repairs = rules.repairs
    assert repairs is not None
    seen = View(repairs.slots | {MAINTAINING}, timers=()).of(state)

    def test(after: State) -> Sliced[bool]:
        yield from ()
        return bool(holds(after))

    def slices() -> Iterator[tuple[ActionCall, ...] | None]:
        try:
            plan = yield from Planner(repairs, test).shortest(seen, MAX_REPAIR_LENGTH)
        except OutOfBudget:
            return
        if plan:
            yield plan

    def refit(plan: tuple[ActionCall, ...]) -> tuple[ActionCall, ...] | None:
        after = seen
        for name, arguments in plan:
            if not context.theory.actions[name].possible(arguments, after):
                return None
            after = context.theory.actions[name].after_success(arguments, after)
        return plan if holds(after) else None

    return think(question, seen, slices, refit, context)
