"""Time as the domain sees it."""

import math
from time import monotonic, time

from rclpy.node import Node

_SILENCE = 5.0
_SMALLEST_JUMP = 1.0


class DomainClock:
    """Seconds that pass as on the node's clock, but without its jumps.

    Simulated time is 0 until the first message on /clock, and goes back when a simulator is reset.
    """

    def __init__(self, node: Node) -> None:
        self._clock = node.get_clock()
        self.simulated = bool(node.get_parameter("use_sim_time").value)
        self._elapsed = self._last_reading = 0.0
        self._last_change = monotonic()
        self._known_offset = self._offset()

    def node_time(self) -> float:
        return float(self._clock.now().nanoseconds / 1e9)

    def now(self) -> float:
        if not self.simulated:
            return monotonic()
        reading = self.node_time()
        if reading != self._last_reading:
            if 0 < self._last_reading < reading:
                self._elapsed += reading - self._last_reading
            self._last_reading, self._last_change = reading, monotonic()
        return self._elapsed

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
        self.now()
        if self.simulated and monotonic() > self._last_change + _SILENCE:
            return "use_sim_time is set, but /clock is silent: waits and time limits stand still"
        return ""

    def _offset(self) -> float:
        # Without simulated time, the node's clock is the system's, which is quicker to ask.
        return (self.node_time() if self.simulated else time()) - self.now()
