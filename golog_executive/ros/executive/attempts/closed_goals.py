"""Remembers goals that are over, since an acceptance or feedback may still come for them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from golog_executive.ros.executive.attempts.goals import Goal

MOST_GOALS = 100
SETTLED_SECONDS = 30.0


class ClosedGoals:
    """A goal is settled if every server has been heard of it. The others do not expire."""

    def __init__(self) -> None:
        self._doubtful: dict[bytes, Goal] = {}
        # Each with the steady time at which it expires, the earliest first.
        self._settled: dict[bytes, tuple[Goal, float]] = {}

    def add(self, key: bytes, goal: "Goal", is_settled: bool, now: float) -> None:
        self._doubtful.pop(key, None)
        self._settled.pop(key, None)
        if is_settled:
            self._settled[key] = goal, now + SETTLED_SECONDS
        else:
            self._doubtful[key] = goal
        for goals in (self._doubtful, self._settled):
            if len(goals) > MOST_GOALS:
                del goals[next(iter(goals))]
        while self._settled and self._settled[oldest := next(iter(self._settled))][1] < now:
            del self._settled[oldest]

    def get(self, key: bytes) -> "Goal | None":
        return self._settled[key][0] if key in self._settled else self._doubtful.get(key)
