"""Waiting without blocking the node.

A routine is a generator. It is resumed after every ROS callback, and yields the steady time by
which it has to be resumed even if none comes.
"""

import math
from collections.abc import Callable, Generator
from time import monotonic
from typing import TypeAlias, TypeVar

Result = TypeVar("Result")
Routine: TypeAlias = Generator[float, None, Result]

# Discovery causes no callback, so it has to be looked at from time to time.
DISCOVERY_POLL = 0.05


def until(
    condition: Callable[[], object], seconds: float = math.inf, poll: float = math.inf
) -> Routine[bool]:
    """Whether the condition came true within so many seconds."""
    deadline = monotonic() + seconds
    while not condition():
        now = monotonic()
        if now >= deadline:
            return False
        yield min(deadline, now + poll)
    return True
