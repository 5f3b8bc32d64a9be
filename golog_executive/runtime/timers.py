"""Timers that have been set, by the time at which they ring."""

import math
from heapq import heapify, heappop, heappush


class TimerQueue:
    def __init__(self) -> None:
        self._times: dict[int, float] = {}
        # May also hold cancelled ones.
        self._heap: list[tuple[float, int]] = []

    def __len__(self) -> int:
        return len(self._times)

    def set(self, token: int, time: float) -> None:
        self._times[token] = time
        heappush(self._heap, (time, token))

    def cancel(self, token: int) -> None:
        self._times.pop(token, None)
        if len(self._heap) > 2 * len(self._times) + 64:
            self._heap = [(time, each) for each, time in self._times.items()]
            heapify(self._heap)

    def next_time(self) -> float:
        heap = self._heap
        while heap and self._times.get(heap[0][1]) != heap[0][0]:
            heappop(heap)
        return heap[0][0] if heap else math.inf

    def pop_due(self, now: float) -> int | None:
        if self.next_time() > now:
            return None
        token = heappop(self._heap)[1]
        del self._times[token]
        return token
