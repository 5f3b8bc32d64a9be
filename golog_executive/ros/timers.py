"""The executive's timers, in a heap, so that a thousand of them cost a turn no more than one."""

import heapq
import math


class Timers:
    """Timers that are due together ring in the order in which they were set."""

    def __init__(self) -> None:
        # An entry is a time, a serial number and a token. One that is not in `_live` is cancelled.
        self._heap: list[tuple[float, int, int]] = []
        self._live: dict[int, tuple[float, int, int]] = {}
        self._serial = 0

    def set(self, token: int, time: float) -> None:
        self.cancel(token)
        self._serial += 1
        self._live[token] = time, self._serial, token
        heapq.heappush(self._heap, self._live[token])

    def cancel(self, token: int) -> None:
        self._live.pop(token, None)
        # A loop around a long time limit would otherwise fill the heap with cancelled entries.
        if len(self._heap) > 2 * len(self._live):
            self._heap = sorted(self._live.values())

    def next_time(self) -> float:
        heap = self._heap
        while heap and self._live.get(heap[0][2]) is not heap[0]:
            heapq.heappop(heap)
        return heap[0][0] if heap else math.inf

    def take_due(self, now: float) -> int | None:
        """Removes the first timer and returns its token, if it is due."""
        if self.next_time() > now:
            return None
        _, _, token = heapq.heappop(self._heap)
        del self._live[token]
        return token
