"""The messages of one topic or of one action's feedback, on their way to beliefs and events."""

from collections.abc import Callable, Iterator
from functools import partial
from time import monotonic
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language.values import Arguments
from golog_executive.ros.bindings.feeds import Feed, FeedReader
from golog_executive.ros.executive.inputs.inbox import COSTLY, Inbox, Keep, NotYet
from golog_executive.ros.executive.inputs.suspects import Suspect, conditions, slowest
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive

# A stream is too slow if it would need more than this share of the node's time, or if a single
# message keeps the node deaf for so many seconds.
_MOST_LOAD = 0.5
_LONGEST = 0.05
_SUSPICIOUS_LOAD = 0.1
_SHORTEST_WINDOW = 0.5
# A condition that takes less of a message's time is not to blame.
_SMALLEST_PART = 0.1
_DECODING = "decoding a message and acting on it"


class Stream:
    def __init__(self, inbox: Inbox, executive: Executive, source: str, feed: Feed) -> None:
        self._executive, self._losses, self.feed = executive, inbox.losses, feed
        self.queue = inbox.queue(source, self._keep, may_rest=True)
        self._latest: tuple[Any, Arguments] | None = None
        self._counted = monotonic(), 0, 0, 0.0
        self._was_overloaded = False
        self._complaint = self._culprit = ""

    def await_transforms(self, reader: FeedReader, message: Any) -> None:
        """A measurement often comes before the transforms of its time."""
        feed = self.feed
        is_early = feed.patience and self.queue.age < feed.patience
        if is_early and feed.lacks_transform(message, reader.arguments):
            raise NotYet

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
        (since, posted, overflows, reaction), queue = self._counted, self.queue
        if (seconds := monotonic() - since) < _SHORTEST_WINDOW:
            return self._complaint
        self._counted = monotonic(), queue.posted, queue.overflows, queue.reaction
        rate = (queue.posted - posted) / seconds
        # On a busy machine, less than that share is too much.
        is_behind = queue.overflows > overflows and queue.cost > COSTLY
        is_overloaded = is_behind or rate * queue.cost > _MOST_LOAD
        # This is steady time, so the CPU time of a waiting task has yet to bear it out.
        tasks_lag = queue.reaction - reaction > _SUSPICIOUS_LOAD * seconds
        # A single burst is no overload.
        lasted, self._was_overloaded = self._was_overloaded, is_overloaded or tasks_lag
        is_slow = (lasted and is_overloaded) or (rate and queue.cost > _LONGEST)
        if not (is_slow or (lasted and tasks_lag)):
            self._complaint = ""
        elif not self._complaint or self._culprit not in (_DECODING, *dict(self._suspects())):
            cost, text = slowest(self._suspects())
            if cost < queue.cost * _SMALLEST_PART:
                cost, text = queue.cost, _DECODING
            self._complaint, self._culprit = "", text
            if is_slow or rate * cost > _MOST_LOAD or cost > _LONGEST:
                self._complaint = (
                    f"{text} is too slow for {queue.source}: it takes {cost * 1e3:.3g} ms, "
                    f"and {rate:.0f} messages come in a second"
                )
        return self._complaint

    def _suspects(self) -> Iterator[Suspect]:
        for text, read in self.feed.expressions if self._latest else ():
            yield text, partial(read, *self._latest or ())
        yield from conditions(self._executive)

    def _keep(self) -> Keep:
        feed, executive = self.feed, self._executive
        if feed.has_keys or not all(rule.when or rule.on_change for rule in feed.events):
            return Keep.OLDEST
        # These notice a value that is there for one message only.
        domain, sleepers = executive.domain, executive.scheduler.tasks.sleeping
        is_watched = domain.triggers or sleepers or domain.theory.waits_for_events
        return Keep.NEWEST if feed.events or is_watched else Keep.LATEST
