"""Drives the executive in real time: carries out its commands and feeds it what happens."""

import math
import os
from collections import deque
from collections.abc import Callable
from time import monotonic
from typing import TYPE_CHECKING, Any
from uuid import UUID, uuid4

from golog_executive.errors import GologError
from golog_executive.ros.bindings.feeds import Feed, FeedReader
from golog_executive.ros.bindings.places import Places
from golog_executive.ros.executive.attempts.attempt import Attempt, Report
from golog_executive.ros.executive.attempts.link import ActionLink
from golog_executive.ros.executive.attempts.outputs import Outputs
from golog_executive.ros.executive.attempts.python_attempt import PythonAttempt
from golog_executive.ros.executive.attempts.waiting import Routine, until
from golog_executive.ros.executive.clock import DomainClock
from golog_executive.ros.executive.inputs.inbox import Inbox, Queue
from golog_executive.ros.executive.inputs.streams import Stream
from golog_executive.ros.executive.operating.gate import Gate
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.timers import TimerQueue
from golog_executive.tasks.commands import CancelAction, SetTimer, StartAction, Trace

if TYPE_CHECKING:
    from golog_executive.runtime.journal import JournaledExecutive

# How long the executive works before ROS gets to deliver again.
_SLICE = 0.003
_STEPS_AT_A_TIME = 10
# For how long, at least, messages are handled in a row while the executive has work of its own.
_BATCH = 0.001
_NOTES_KEPT = 20


class Driver:
    """It is for the node's one thread. `journal` is the executive itself, if that keeps one."""

    def __init__(
        self,
        executive: Executive,
        outputs: Outputs,
        clock: DomainClock,
        inbox: Inbox,
        journal: "JournaledExecutive | None" = None,
    ) -> None:
        self.executive, self.outputs, self.clock, self.journal = executive, outputs, clock, journal
        executive.cancels_first = True
        self.listeners: list[Callable[[Trace], None]] = []
        self.attempts: dict[int, tuple[Attempt, Routine[Report]]] = {}
        self.inbox, self.gate = inbox, Gate(executive)
        self.streams: list[Stream] = []
        self.plugin_queues: list[Queue] = []
        # Those that a reload has done away with, while a goal of theirs may be running.
        self.retired_links: list[ActionLink] = []
        # Those of the bindings that are in force.
        self.places = Places("", {}, None, ())
        # Why each fluent that follows a frame has lost it.
        self.lost_frames: dict[str, str] = {}
        self.notes: deque[str] = deque(maxlen=_NOTES_KEPT)
        self._feedback: dict[tuple[str, int], Stream] = {}
        self._background: list[Routine[None]] = []
        self._timers = TimerQueue()
        self._traces: deque[Trace] = deque()
        self._has_news = self._has_cancelled = False
        inbox.losses.complain = lambda text: self.trace(Trace("event_refused", detail=text))
        for start in self.journal.left_running if self.journal else ():
            attempt = outputs.attempt(start, self)
            self._follow(attempt, attempt.recover())

    @property
    def paused(self) -> bool:
        return self.executive.scheduler.paused

    @property
    def links(self) -> list[ActionLink]:
        return [*self.outputs.links, *self.retired_links]

    @property
    def robot_is_still(self) -> bool:
        busy = any(not attempt.on_hold for attempt, _ in self.attempts.values())
        links = self.links
        return not (busy or any(each.open_goals and each.service_is_ready() for each in links))

    def handle(self, event: events.Event) -> int | None:
        """Raises a GologError if the event is refused."""
        self._has_news = True
        return self.executive.handle(event)

    def request(self, event: events.Event) -> int | None:
        """`handle` for what a client asks, which may be restricted."""
        self.gate.check_request(event)
        return self.handle(event)

    def commit(self) -> None:
        """Puts what was handled on disk, before a reply says so. A cancel does not wait for it."""
        if self.journal:
            self._step()
            self._resume_routines()
            self.journal.commit()

    def stream(self, source: str, feed: Feed) -> Stream:
        self.streams.append(Stream(self.inbox, self.executive, source, feed))
        return self.streams[-1]

    def close_queue(self, queue: Queue) -> None:
        self.inbox.queues = [each for each in self.inbox.queues if each is not queue]
        self.plugin_queues = [each for each in self.plugin_queues if each is not queue]
        self.streams = [each for each in self.streams if each.queue is not queue]
        queue.items.clear()

    def use(self, outputs: Outputs) -> None:
        """After a reload. The running actions keep their bindings."""
        self.retired_links += [each for each in self.outputs.links if each not in outputs.links]
        self.outputs, self._has_news = outputs, True

    def forget(self, links: list[ActionLink]) -> None:
        """Once the actions from before a reload are over. Their feedback's queues go too."""
        self.retired_links = [each for each in self.retired_links if each not in links]
        for key in [key for key, stream in self._feedback.items() if not stream.queue.items]:
            self.close_queue(self._feedback.pop(key).queue)

    def deliver(
        self, source: str, reader: FeedReader, decode: Callable[[], Any], size: int
    ) -> None:
        """Queues an action's feedback."""
        if (key := (source, id(reader.feed))) not in self._feedback:
            self._feedback[key] = self.stream(source, reader.feed)
        stream = self._feedback[key]

        def work() -> None:
            stream.await_transforms(reader, message := decode())
            stream.read(reader, message, self.handle)

        stream.queue.post(work, size)

    def refuse(self, source: str, cause: str) -> None:
        self.inbox.losses.refuse(source, cause)

    def trace(self, trace: Trace) -> None:
        self._traces.append(trace)

    def note(self, text: str) -> None:
        self.notes.append(text)
        self.trace(Trace("note", detail=text))

    def withdraw_note(self, text: str) -> None:
        if text in self.notes:
            self.notes.remove(text)

    def goal_id(self, attempt: int, first: bool) -> UUID:
        if self.journal is None:
            return uuid4()
        return self.journal.goal_id(attempt) if first else self.journal.new_goal_id(attempt)

    def run_in_background(self, routine: Routine[None]) -> None:
        self._background.append(routine)

    def stop_everything(self) -> None:
        """Also the actions that the domain calls uninterruptible."""
        for attempt, _ in self.attempts.values():
            attempt.stopping |= not attempt.on_hold

    def turn(self) -> float:
        """Works for a short while. Returns the steady time at which to come back."""
        end = monotonic() + _SLICE
        self._follow_clock()
        while True:
            queue, began = self.inbox.serve(), monotonic()
            more = self._step()
            spent = monotonic() - began
            if queue and not more and spent > _BATCH:
                queue.reaction += spent
            due = min(self._resume_routines(), self._ring_timers(), self.inbox.due())
            if (more or spent > _BATCH) and not due:
                self._serve_batch(max(spent, _BATCH))
            while self._traces:
                trace = self._traces.popleft()
                for listener in self.listeners:
                    listener(trace)
            more = more or self._has_news or not due
            if not more or monotonic() > end:
                break
        if self.journal and not self.journal.commit():
            more = True
        return 0.0 if more else due

    def _follow_clock(self) -> None:
        if jump := self.clock.take_jump():
            self.handle(events.ClockSet(jump))

    def _serve_batch(self, seconds: float) -> None:
        """A search or a slow `test` takes longer than a fast topic leaves between two messages."""
        end = monotonic() + seconds
        while monotonic() < end and self.inbox.serve():
            pass

    def _follow(self, attempt: Attempt, routine: Routine[Report]) -> None:
        feed = self.outputs.feedback_of(attempt.start.call.name)
        self.attempts[attempt.start.attempt] = attempt, self._in_order(attempt, routine, feed)

    def _in_order(
        self, attempt: Attempt, routine: Routine[Report], feed: object
    ) -> Routine[Report]:
        """What an action has sensed on its way is believed before its end is."""
        report = yield from attempt.with_transforms((yield from routine))
        if isinstance(attempt, PythonAttempt):
            queues = self.plugin_queues
        else:
            queues = [each.queue for each in self._feedback.values() if each.feed is feed]
        if marks := [(queue, queue.posted) for queue in queues if queue.items]:
            yield from until(lambda: all(queue.done >= mark for queue, mark in marks))
        return report

    def _step(self) -> bool:
        more, attempt = self.executive.advance(_STEPS_AT_A_TIME), None
        for command in self.executive.take_commands():
            if isinstance(command, Trace):
                self._traces.append(command)
                if (
                    command.kind == "action_started"
                    and attempt
                    and attempt.start.call is command.call
                ):
                    attempt.where = command.where
            elif isinstance(command, StartAction):
                attempt = self.outputs.attempt(command, self)
                self._follow(attempt, attempt.run())
            elif isinstance(command, CancelAction):
                if command.attempt in self.attempts:
                    self.attempts[command.attempt][0].stopping = self._has_cancelled = True
            elif isinstance(command, SetTimer):
                self._timers.set(command.token, self.clock.now() + command.seconds)
            else:
                self._timers.cancel(command.token)
        self._has_news = False
        return more

    def _resume_routines(self) -> float:
        due = math.inf
        for number, (attempt, routine) in list(self.attempts.items()):
            try:
                due = min(due, next(routine))
            except StopIteration as stop:
                del self.attempts[number]
                self._end(attempt, stop.value)
        if self._has_cancelled:
            # A server on this computer may have been woken on our core, and our reports can wait.
            self._has_cancelled = False
            os.sched_yield()
        for background in list(self._background):
            if (time := next(background, None)) is None:
                self._background.remove(background)
            # Another routine may have waited for the end of this one.
            due = min(due, time or 0.0)
        return due

    def _end(self, attempt: Attempt, report: Report) -> None:
        start = attempt.start
        self.handle(
            events.ActionEnded(start.attempt, report.outcome, report.sensed, report.message)
        )
        if report.reply is not None and attempt.answer.feed:
            reader = FeedReader(attempt.answer.feed, start.call.arguments)
            try:
                reader.deliver(report.reply, self.handle)
            except GologError as error:
                self.refuse(f"the result of {start.call.name}", str(error))

    def _ring_timers(self) -> float:
        if (time := self._timers.next_time()) == math.inf:
            return time
        if (token := self._timers.pop_due(self.clock.now())) is None:
            return self.clock.steady_time_of(time)
        self.handle(events.TimerFired(token))
        return 0.0
