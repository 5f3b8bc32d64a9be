"""What waits to be handled: a bounded queue for each source, and whose turn it is.

Messages are handled in the order of their arrival, until a source has had more than its share of
time. So a source that floods the node delays only itself.
"""

import math
from collections import deque
from collections.abc import Callable
from enum import Enum
from time import monotonic, thread_time, time_ns
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.ros.graph.losses import Losses

_MOST_BYTES = 32_000_000
# By how much time a source may be ahead of the one that has had least.
_LEAD = 0.002
# A message that takes longer is followed by as long a time without such messages.
_SLOW = 0.003
# Readings are given up when they are this old and as much work waits behind them.
_STALE = 1.0
COSTLY = 0.001
_COST_SAMPLES = 32
_MOMENT = 0.01


class NotYet(Exception):
    """Raised by a message's work, which is then done again in a moment."""


class Keep(Enum):
    """What a queue gives up when it cannot handle everything."""

    # Commands and events: a full queue refuses the newest.
    OLDEST = 1
    # Readings that may raise an event: the oldest are refused.
    NEWEST = 2
    # Readings of which only the last matters: the others are dropped unless they cost nothing.
    LATEST = 3


class _Item(NamedTuple):
    arrival: int
    size: int
    work: Callable[[], object]


class Queue:
    def __init__(
        self, inbox: "Inbox", source: str, keep: Callable[[], Keep], may_rest: bool
    ) -> None:
        self.source, self.may_rest, self._inbox, self._keep = source, may_rest, inbox, keep
        self.items: deque[_Item] = deque()
        self.posted = self.overflows = 0
        # The CPU time of one message, and what the queue has had since it was last empty.
        self.cost = self.share = 0.0
        # The steady time, in all, of slow looks by waiting tasks at what it brought.
        self.reaction = 0.0
        self.is_slow, self._is_costly = False, True
        # The steady time of a costly message, which on a busy machine is far more.
        self._duration = 0.0
        self._bytes = self._served = 0
        # After a `NotYet`: the steady time of the next try.
        self.held_until = 0.0
        # When the message that is being handled came.
        self._arrival = 0

    @property
    def is_full(self) -> bool:
        return len(self.items) >= self._inbox.limit

    @property
    def done(self) -> int:
        """How many of those `posted` are handled or given up."""
        return self.posted - len(self.items)

    @property
    def age(self) -> float:
        """Of the message that is being handled."""
        return abs(time_ns() - self._arrival) / 1e9

    def post(self, work: Callable[[], object], size: int = 0, arrival: int = 0) -> None:
        """One without a size may be posted from any thread."""
        while self.items and (self.is_full or self._bytes + size > _MOST_BYTES):
            limit = f"{self._inbox.limit:,} events" if self.is_full else f"{_MOST_BYTES / 1e6:g} MB"
            cause = f"the backlog is at its limit of {limit}"
            if self._keep() is Keep.OLDEST:
                self.overflows += 1
                self._inbox.losses.refuse(self.source, cause)
                return
            self._give_up_oldest(cause)
        self.items.append(_Item(arrival or time_ns(), size, work))
        self.posted += 1
        if size:
            self._bytes += size

    def lose(self, count: int, cause: str) -> None:
        if self._keep() is Keep.LATEST:
            self._inbox.losses.drop(self.source, count)
        else:
            self._inbox.losses.refuse(self.source, cause, count)

    def serve(self) -> float:
        """Handles one message, and returns the CPU time that it took."""
        # A later message would have to wait longer than one that has waited already.
        if len(self.items) > 1 and not self.held_until:
            self._catch_up()
        # Asking for CPU time is a system call, which only a costly message is worth.
        clock = thread_time if self._is_costly else monotonic
        started, began, item = monotonic(), clock(), self._pop()
        self._arrival, self.held_until = item.arrival, 0.0
        try:
            item.work()
        except NotYet:
            self.items.appendleft(item)
            self._bytes += item.size
            self.held_until = monotonic() + _MOMENT
        except GologError as error:
            self._inbox.losses.refused[self.source] += 1
            self._inbox.losses.complain(f"{self.source}: {error}")
        spent = clock() - began
        was_costly, self._is_costly = self._is_costly, max(spent, self.cost) > COSTLY
        if not was_costly:
            # The thread may have been kept waiting.
            spent = min(spent, COSTLY)
        self._served += 1
        self.cost += (spent - self.cost) / min(self._served, _COST_SAMPLES)
        duration = monotonic() - started if self.cost > COSTLY else 0.0
        self._duration += (duration - self._duration) / min(self._served, _COST_SAMPLES)
        self.is_slow = self.may_rest and min(spent, self.cost) > _SLOW
        return spent

    def _catch_up(self) -> None:
        keep, items = self._keep(), self.items
        if keep is Keep.OLDEST:
            return
        seconds, age = (_LEAD, 0.0) if keep is Keep.LATEST else (_STALE, _STALE)
        too_old = time_ns() - age * 1e9
        cost = max(self.cost, self._duration)
        while len(items) > 1 and len(items) * cost > seconds and items[0].arrival < too_old:
            self._give_up_oldest("its messages come faster than they can be read")

    def _give_up_oldest(self, cause: str) -> None:
        self._pop()
        self.overflows += 1
        self.lose(1, f"{cause}; older readings are left out, and an event may be missed")

    def _pop(self) -> _Item:
        item = self.items.popleft()
        if item.size:
            self._bytes -= item.size
        return item


class Inbox:
    def __init__(self, limit: int, losses: Losses) -> None:
        self.limit, self.losses = limit, losses
        self.queues: list[Queue] = []
        self._rest_until = 0.0

    def __len__(self) -> int:
        return sum(len(queue.items) for queue in self.queues)

    def queue(
        self, source: str, keep: Callable[[], Keep] = lambda: Keep.OLDEST, may_rest: bool = False
    ) -> Queue:
        self.queues.append(Queue(self, source, keep, may_rest))
        return self.queues[-1]

    def due(self) -> float:
        """The steady time at which there is something to serve."""
        due = math.inf
        for queue in self.queues:
            if queue.items:
                due = min(due, max(queue.held_until, self._rest_until if queue.is_slow else 0.0))
        return due

    def serve(self) -> Queue | None:
        """Handles one message, if one is due, and says whose it was."""
        waiting = [queue for queue in self.queues if queue.items]
        if waiting:
            now = monotonic()
            rests = now < self._rest_until
            waiting = [q for q in waiting if q.held_until <= now and not (rests and q.is_slow)]
        if not waiting:
            return None
        queue = waiting[0] if len(waiting) == 1 else _next_of(waiting)
        spent = queue.serve()
        queue.share = queue.share + spent if queue.items and len(waiting) > 1 else 0.0
        if queue.is_slow:
            self._rest_until = monotonic() + spent
        return queue


def _next_of(waiting: list[Queue]) -> Queue:
    least = min([queue.share for queue in waiting])
    for queue in waiting:
        queue.share -= least
    in_turn = [queue for queue in waiting if queue.share <= _LEAD]
    return min(in_turn, key=lambda queue: (queue.is_slow, queue.items[0].arrival))
