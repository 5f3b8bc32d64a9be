"""The messages of one topic or of one action's feedback, on their way to beliefs and events."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from time import monotonic, thread_time
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language.values import Arguments
from golog_executive.ros.bindings.feeds import Feed, FeedReader
from golog_executive.ros.inbox import COSTLY, Inbox, Keep
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive

# A stream is too slow if it would need more than this share of the node's time, or if a single
# message keeps the node deaf for so many seconds.
_MOST_LOAD = 0.5
_LONGEST = 0.05
_SHORTEST_WINDOW = 0.5


class Stream:
    def __init__(self, inbox: Inbox, executive: Executive, source: str, feed: Feed) -> None:
        self._executive, self._losses, self.feed = executive, inbox.losses, feed
        self.queue = inbox.queue(source, self._keep, may_rest=True)
        self._latest: tuple[Any, Arguments] | None = None
        self._counted = monotonic(), 0, 0
        self._was_overloaded = False
        self._complaint = ""

    def read(
        self, reader: FeedReader, message: Any, handle: Callable[[events.Event], object]
    ) -> None:
        self._latest = message, reader.arguments
        try:
            reader.deliver(message, handle)
        except GologError as error:
            self._losses.refuse(self.queue.source, str(error))

    def complaint(self) -> str:
        """About the time since it was last asked. It stays the same while the trouble lasts."""
        (since, posted, overflows), queue = self._counted, self.queue
        if (seconds := monotonic() - since) < _SHORTEST_WINDOW:
            return self._complaint
        self._counted = monotonic(), queue.posted, queue.overflows
        rate = (queue.posted - posted) / seconds
        # On a busy machine, less than that share is too much.
        is_behind = queue.overflows > overflows and queue.cost > COSTLY
        is_overloaded = is_behind or rate * queue.cost > _MOST_LOAD
        # A single burst is no overload.
        lasts, self._was_overloaded = is_overloaded and self._was_overloaded, is_overloaded
        if not (lasts or (rate and queue.cost > _LONGEST)):
            self._complaint = ""
        elif not self._complaint:
            seconds, text = max(self._time_expressions(), default=(queue.cost, "the domain"))
            self._complaint = (
                f"{text} is too slow for {queue.source}: it takes {seconds * 1e3:.3g} ms, a whole "
                f"message {max(seconds, queue.cost) * 1e3:.3g} ms, and {rate:.0f} come in a second"
            )
        return self._complaint

    def _time_expressions(self) -> Iterator[tuple[float, str]]:
        if self._latest is None:
            return
        for text, read in self.feed.expressions:
            began = thread_time()
            with suppress(GologError):
                read(*self._latest)
            yield thread_time() - began, text

    def _keep(self) -> Keep:
        feed, executive = self.feed, self._executive
        if feed.has_keys or not all(rule.when or rule.on_change for rule in feed.events):
            return Keep.OLDEST
        # These notice a value that is there for one message only.
        is_watched = executive.domain.triggers or executive.scheduler.tasks.sleeping
        return Keep.NEWEST if feed.events or is_watched else Keep.LATEST
