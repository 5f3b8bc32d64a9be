"""Comparisons with `now`, which say when they will turn, so that no task has to poll."""

from golog_executive.language.operators import ARITHMETIC_ERRORS, Operator
from golog_executive.language.values import Value
from golog_executive.situation.effort import EvaluationError
from golog_executive.situation.state import Env, Formula, State, with_slot
from golog_executive.situation.theory import Theory

# A strict comparison turns just after its sides have met.
_MOMENT = 0.001


def with_alarm(
    holds: Formula, compare: Operator, sides: tuple[Formula, Formula], theory: Theory
) -> Formula:
    """It takes the sides to be linear in `now`."""
    left, right = sides

    def watched(env: Env, state: State) -> Value:
        result, now = holds(env, state), state[theory.now_slot]
        try:
            later = with_slot(state, theory.now_slot, now + 1)
            gap = left(env, state) - right(env, state)
            slope = left(env, later) - right(env, later) - gap
            wait = -gap / slope
            if wait > 0 or (wait == 0 and compare(slope, 0) != result):
                theory.alarm = min(theory.alarm, now + max(wait, _MOMENT))
        except (*ARITHMETIC_ERRORS, EvaluationError):
            pass
        return result

    return watched
