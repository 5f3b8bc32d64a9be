"""Time as the domain sees it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from time import monotonic, time

from rclpy.node import Node

_SILENCE = 5.0
_SMALLEST_JUMP = 1.0
# How long the followed clock may stand still before another one takes over.
_TAKEOVER = 1.0


@dataclass(eq=False)
class _Source:
    reading: float
    changed_at: float
    # How far it has gone since the followed one last did.
    progress: float = 0.0


class SimulatedTime:
    """Follows one of the publishers of /clock, whose readings come mixed and without a name."""

    def __init__(self, count_publishers: Callable[[], int]) -> None:
        self._count_publishers = count_publishers
        self.elapsed = self._last_reading = 0.0
        self.followed = _Source(0.0, monotonic())
        self._others: list[_Source] = []

    def update(self, reading: float, now: float) -> None:
        if reading != self._last_reading:
            self._last_reading = reading
            self._hear(reading, now)
        if self._others and now > self.followed.changed_at + _TAKEOVER:
            heir = max(self._others, key=lambda each: each.changed_at)
            if heir.changed_at > self.followed.changed_at:
                self._others.remove(heir)
                self.followed = heir
                self._advance(heir.progress)

    def _hear(self, reading: float, now: float) -> None:
        followed, sources = self.followed, [self.followed, *self._others]
        if not followed.reading:
            followed.reading, followed.changed_at = reading, now
            return
        # A clock that lags a little has nothing new to say.
        if not reading or followed.reading - _SMALLEST_JUMP < reading <= followed.reading:
            return
        if any(each.reading - _SMALLEST_JUMP < reading < each.reading for each in self._others):
            return
        earlier = [each for each in sources if each.reading <= reading]
        source = max(earlier, key=lambda each: each.reading, default=None)
        if source is None or reading > source.reading + _SMALLEST_JUMP:
            publishers = self._count_publishers()
            if publishers <= 1:
                self._others.clear()
                source = followed if reading > followed.reading else None
                if source is None:
                    self.followed = _Source(reading, now)
                    return
            elif source is None or len(sources) < publishers:
                self._others.sort(key=lambda each: each.changed_at, reverse=True)
                self._others[publishers - 2 :] = [_Source(reading, now)]
                return
        if step := reading - source.reading:
            source.reading, source.changed_at = reading, now
            source.progress += step
            if source is followed:
                self._advance(step)

    def _advance(self, seconds: float) -> None:
        self.elapsed += seconds
        for each in self._others:
            each.progress = 0.0


class DomainClock:
    """Seconds that pass as on the node's clock, but without its jumps.

    Simulated time is 0 until the first message on /clock, and goes back when a simulator is reset.
    """

    def __init__(self, node: Node) -> None:
        self._clock = node.get_clock()
        self.simulated = bool(node.get_parameter("use_sim_time").value)
        self._count_publishers = partial(node.count_publishers, node.resolve_topic_name("/clock"))
        self._simulation = SimulatedTime(self._count_publishers)
        self._known_offset = self._offset()

    def node_time(self) -> float:
        """rclpy's own would jump between the publishers of /clock."""
        if not self.simulated:
            # The node's clock is then the system's, which is quicker to ask.
            return time()
        self._simulation.update(self._clock.now().nanoseconds / 1e9, monotonic())
        return self._simulation.followed.reading

    def now(self) -> float:
        if not self.simulated:
            return monotonic()
        self.node_time()
        return self._simulation.elapsed

    def take_jump(self) -> float:
        """By how many seconds the node's clock has been set since this was last asked."""
        jump = self._offset() - self._known_offset
        if abs(jump) < _SMALLEST_JUMP:
            return 0.0
        self._known_offset += jump
        return jump

    def steady_time_of(self, moment: float) -> float:
        """When to wake up for it. Under simulated time, each message on /clock wakes the node."""
        return math.inf if self.simulated else moment

    def complaint(self) -> str:
        if not self.simulated:
            return ""
        self.now()
        if monotonic() > self._simulation.followed.changed_at + _SILENCE:
            return "use_sim_time is set, but /clock is silent: waits and time limits stand still"
        if (publishers := self._count_publishers()) > 1:
            return f"/clock has {publishers} publishers; the node follows one of them"
        return ""

    def _offset(self) -> float:
        return self.node_time() - self.now()
