"""Counts the messages that the node did not act on."""

import math
from collections import Counter
from collections.abc import Callable
from time import monotonic

_COMPLAINT_INTERVAL = 1.0


class Losses:
    """By source. No message is in both counts."""

    def __init__(self) -> None:
        self.refused: Counter[str] = Counter()
        # Readings that a later one makes up for.
        self.dropped: Counter[str] = Counter()
        self.complain: Callable[[str], None] = lambda _: None
        self._complained_at: dict[str, float] = {}

    def drop(self, source: str, count: int) -> None:
        self.dropped[source] += count

    def refuse(self, source: str, cause: str, count: int = 1) -> None:
        self.refused[source] += count
        # A sensor can be wrong a thousand times a second.
        if monotonic() > self._complained_at.get(source, -math.inf) + _COMPLAINT_INTERVAL:
            self._complained_at[source] = monotonic()
            self.complain(f"{source}: {cause}")
