"""Which goals a late acceptance or late feedback can still reach."""

from golog_executive.ros.executive.attempts.closed_goals import (
    MOST_GOALS,
    SETTLED_SECONDS,
    ClosedGoals,
)


def test_a_settled_goal_expires():
    closed = ClosedGoals()
    closed.add(b"a", "first", is_settled=True, now=0)
    closed.add(b"b", "second", is_settled=True, now=SETTLED_SECONDS)
    assert closed.get(b"a") == "first"
    closed.add(b"c", "third", is_settled=True, now=SETTLED_SECONDS + 1)
    assert [closed.get(key) for key in (b"a", b"b", b"c")] == [None, "second", "third"]


def test_a_doubtful_goal_outlasts_any_number_of_settled_ones():
    closed = ClosedGoals()
    closed.add(b"hung", "goal", is_settled=True, now=0)
    closed.add(b"hung", "goal", is_settled=False, now=0)
    for number in range(3 * MOST_GOALS):
        closed.add(number, number, is_settled=True, now=number)
    assert closed.get(b"hung") == "goal"


def test_each_kind_has_a_limit():
    closed, numbers = ClosedGoals(), range(4 * MOST_GOALS)
    for number in numbers:
        closed.add(number, "goal", is_settled=number % 2 == 0, now=0)
    assert [number for number in numbers if closed.get(number)] == [*numbers[-2 * MOST_GOALS :]]
