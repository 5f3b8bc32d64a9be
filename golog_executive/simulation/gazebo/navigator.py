"""Steers a base along a planned route, by its odometry."""

import math
from typing import NamedTuple

from golog_executive.floor.geometry import Pose, shortest_turn
from golog_executive.simulation.routes import ImpossibleError, Route

_LOOKAHEAD = 0.15
# The base closes the last gap in about this time, which leaves room for late odometry.
_SETTLING_TIME = 0.25
_NEAR_ENOUGH = 0.03
_TURNED_ENOUGH = 0.05
_STUCK_AFTER = 5.0
_LEAST_PROGRESS = 0.02


class Velocity(NamedTuple):
    ahead: float = 0.0
    left: float = 0.0
    turn: float = 0.0


class Navigator:
    def __init__(self, route: Route, now: float) -> None:
        self._route = route
        self._least_left, self._last_progress = math.inf, now

    def steer(self, pose: Pose, now: float, period: float) -> Velocity | None:
        """The velocity for the next period; None at the route's end; `ImpossibleError` if stuck."""
        route = self._route
        done = min(route.path.distance_along(pose.point), route.length)
        way = max(route.length - done, math.dist(pose.point, route.end.point))
        turn = shortest_turn(pose.heading, route.goal.heading)
        if way < _NEAR_ENOUGH and abs(turn) < _TURNED_ENOUGH:
            return None
        self._require_progress(way + abs(turn), pose, now)
        settling = max(_SETTLING_TIME, 3 * period)
        turn_rate = max(-route.turn_rate, min(route.turn_rate, turn / settling))
        aim = route.path.point_at(min(done + _LOOKAHEAD, route.length))
        # The base turns while the command holds, so aim from its heading at half time.
        x, y = pose._replace(heading=pose.heading + turn_rate * period / 2).to_local(aim)
        speed, bearing = min(route.speed, way / settling), math.atan2(y, x)
        return Velocity(speed * math.cos(bearing), speed * math.sin(bearing), turn_rate)

    def _require_progress(self, left: float, pose: Pose, now: float) -> None:
        if left < self._least_left - _LEAST_PROGRESS:
            self._least_left, self._last_progress = left, now
        elif now - self._last_progress > _STUCK_AFTER:
            raise ImpossibleError(f"the robot is stuck at ({pose.x:.2f}, {pose.y:.2f})")
