"""What the publishers' sequence numbers tell about the messages of one topic.

rclpy does not say who sent a message, so a number is put down to the publisher that it follows
most closely. Where the middleware gives no numbers, nothing is told.
"""

from collections import deque
from collections.abc import Callable, Iterator
from time import monotonic
from typing import NamedTuple

_MOST_PUBLISHERS = 100
# How long a message waits for those that a reliable publisher may have to send again.
_REPAIR_TIME = 0.5


class Sample(NamedTuple):
    raw: bytes
    # Nanoseconds on the publisher's clock, and on ours; or 0.
    sent: int
    received: int
    number: int | None


class Gaps:
    def __init__(self, count_publishers: Callable[[], int]) -> None:
        self._count_publishers = count_publishers
        # The last number of each publisher, and the latest heard last.
        self._last: list[int] = []

    def before(self, number: int) -> int:
        """How many messages are missing before this one."""
        last, missing = self._last, 0
        if last and last[-1] == number - 1:
            last[-1] = number
            return 0
        if number - 1 in last:
            last.remove(number - 1)
        elif len(last) >= (publishers := max(1, self._count_publishers())):
            del last[:-publishers]
            if earlier := [each for each in last if each < number]:
                missing = number - max(earlier) - 1
                last.remove(max(earlier))
        last.append(number)
        del last[:-_MOST_PUBLISHERS]
        return missing


class Merger:
    """Makes one stream of several subscriptions, each of which hears some of the publishers.

    A reliable publisher is heard by all, and its best-effort copy can overtake a repair.
    """

    def __init__(self, memory: int) -> None:
        self._memory = memory
        # By time and number: the subscription through which a message came first.
        self._heard: dict[tuple[int, int | None], int] = {}
        self._keys: deque[tuple[int, int | None]] = deque()
        self._held: deque[tuple[float, int, Sample]] = deque()
        self._held_numbers: set[int | None] = set()
        self._last_reliable = 0.0, 0
        self._unreliable_numbers: deque[int | None] = deque(maxlen=_MOST_PUBLISHERS)

    @property
    def due(self) -> float | None:
        return self._held[0][0] if self._held else None

    def admit(self, sample: Sample, channel: int, reliable: bool) -> bool:
        """Whether to hand it on now. Otherwise it is a copy, or comes from `release`."""
        if reliable:
            self._last_reliable = monotonic(), sample.number or 0
            if sample.number in self._unreliable_numbers and self._is_copy(sample, channel):
                self._unreliable_numbers.remove(sample.number)
        elif not self._is_copy(sample, channel):
            if self._may_have_overtaken(sample.number):
                self._held.append((monotonic() + _REPAIR_TIME, channel, sample))
                self._held_numbers.add(sample.number)
                return False
            self._unreliable_numbers.append(sample.number)
        return self._is_first(sample, channel)

    def release(self) -> Iterator[Sample]:
        held = self._held
        while held and (held[0][0] <= monotonic() or len(held) > self._memory):
            _, channel, sample = held.popleft()
            self._held_numbers.discard(sample.number)
            if self._is_first(sample, channel):
                self._unreliable_numbers.append(sample.number)
                yield sample
                # Those that follow on from it are from the same best-effort publisher.
                if held and sample.number and held[0][2].number == sample.number + 1:
                    held[0] = 0.0, *held[0][1:]

    def _may_have_overtaken(self, number: int | None) -> bool:
        if number is None:
            return False
        if number - 1 in self._held_numbers:
            return True
        heard_at, last = self._last_reliable
        is_ahead = number > last + 1 and monotonic() < heard_at + _REPAIR_TIME
        return is_ahead and number - 1 not in self._unreliable_numbers

    def _is_copy(self, sample: Sample, channel: int) -> bool:
        return self._heard.get((sample.sent, sample.number), channel) != channel

    def _is_first(self, sample: Sample, channel: int) -> bool:
        if self._is_copy(sample, channel):
            return False
        if sample.sent:
            self._heard[key := (sample.sent, sample.number)] = channel
            self._keys.append(key)
            if len(self._keys) > self._memory:
                self._heard.pop(self._keys.popleft(), None)
        return True
