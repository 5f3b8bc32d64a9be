"""Empties subscriptions as soon as they have something.

rclpy hands over one message a round, so in a burst the rest would pile up unseen in DDS. It would
also decode each, and on Humble not say when it was sent.
"""

import math
from collections.abc import Callable
from time import monotonic
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.subscription import Subscription
from rclpy.waitable import NumberOfEntities, Waitable

from golog_executive.ros.graph.sequences import Gaps, Merger, Sample

# What DDS holds of a topic between two rounds.
DEPTH = 10_000
_DRAIN_TIME = 0.004
# Whether latched, and whether reliable. Each hears more publishers than the one before, less well.
_QUALITIES = (True, True), (False, True), (False, False)


class TappedGroup(ReentrantCallbackGroup):
    """Keeps the executor away from its subscriptions, but not from their QoS events."""

    def can_execute(self, entity: Any) -> bool:
        return not isinstance(entity, Subscription)


class Tap:
    """Each message of a topic once, whatever QoS its publishers have."""

    def __init__(
        self,
        subscribe: Callable[..., Any],
        count_publishers: Callable[[], int],
        receive: Callable[[Sample], None],
        on_loss: Callable[[int], None],
        *,
        latched: bool,
        any_quality: bool,
    ) -> None:
        self._subscribe, self._receive, self._on_loss = subscribe, receive, on_loss
        self._qualities = _QUALITIES[not latched :][: None if any_quality else 1]
        self._gaps = Gaps(count_publishers)
        self.merger: Merger | None = None
        self.subscriptions: list[Any] = []
        self._open(0)

    def drain(self) -> bool:
        """Hands on what waits in DDS. Whether there may be more."""
        end, merger = monotonic() + _DRAIN_TIME, self.merger
        for channel, subscription in enumerate(self.subscriptions):
            with subscription.handle:
                take, reliable = subscription.handle.take_message, self._qualities[channel][1]
                while taken := take(subscription.msg_type, True):
                    raw, info = taken
                    sent, received = info["source_timestamp"], info["received_timestamp"]
                    sample = Sample(raw, sent, received, info.get("publication_sequence_number"))
                    if merger is None or merger.admit(sample, channel, reliable):
                        self._hand_on(sample)
                    if monotonic() > end:
                        return True
        return False

    def release(self) -> float:
        """Hands on what was held back. Returns the steady time at which to call again."""
        if self.merger is None:
            return math.inf
        for sample in self.merger.release():
            self._hand_on(sample)
        return math.inf if self.merger.due is None else self.merger.due

    def _hand_on(self, sample: Sample) -> None:
        if sample.number and (missing := self._gaps.before(sample.number)):
            self._on_loss(missing)
        self._receive(sample)

    def _open(self, channel: int) -> None:
        if channel != len(self.subscriptions):
            return
        latched, reliable = self._qualities[channel]
        is_last = channel + 1 == len(self._qualities)
        on_mismatch = None if is_last else lambda _: self._open(channel + 1)
        made = self._subscribe(latched=latched, reliable=reliable, on_mismatch=on_mismatch)
        self.subscriptions.append(made)
        if channel == 1:
            self.merger = Merger(2 * DEPTH)


class Taps(Waitable):
    """All are drained in one go, so that messages of different topics can be put in order."""

    def __init__(self) -> None:
        super().__init__(ReentrantCallbackGroup())
        self.all: list[Tap] = []
        self._places: list[tuple[Tap, int]] = []
        self._ready: list[Tap] = []

    def release(self) -> float:
        due = math.inf
        for tap in self.all:
            if tap.merger:
                due = min(due, tap.release())
        return due

    def close(self) -> None:
        self.all, self._places, self._ready = [], [], []

    def get_num_entities(self) -> Any:
        return NumberOfEntities(num_subs=sum([len(tap.subscriptions) for tap in self.all]))

    def add_to_wait_set(self, wait_set: Any) -> None:
        add = wait_set.add_subscription
        self._places = [(tap, add(each.handle)) for tap in self.all for each in tap.subscriptions]

    def is_ready(self, wait_set: Any) -> bool:
        self._ready = [tap for tap, at in self._places if wait_set.is_ready("subscription", at)]
        return bool(self._ready)

    def take_data(self) -> list[Tap]:
        return self._ready

    async def execute(self, taken_data: list[Tap]) -> None:
        for tap in dict.fromkeys(taken_data):
            tap.drain()

    def __enter__(self) -> None:
        """The node has one thread, so no subscription is destroyed while the executor waits."""

    def __exit__(self, *_: object) -> None:
        pass
