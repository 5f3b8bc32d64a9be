"""What every way of carrying out an action shares: stopping, time limits and retries."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any, NamedTuple, Protocol
from uuid import UUID

from golog_executive.errors import GologError
from golog_executive.language.source import Location
from golog_executive.language.values import Value
from golog_executive.ros.bindings.feeds import FeedReader
from golog_executive.ros.bindings.model import Answer, Limits, RosBinding
from golog_executive.ros.executive.attempts.waiting import DISCOVERY_POLL, Routine, until
from golog_executive.ros.executive.clock import DomainClock
from golog_executive.ros.tf.buffers import NoTransform
from golog_executive.tasks.commands import StartAction, Trace
from golog_executive.tasks.task import Outcome

UNKNOWN_AFTER_RESTART = "the node was restarted, and the outcome is unknown"
# A server that turns up within this time is not worth a word.
_QUIET_WAIT = 1.0


class Host(Protocol):
    """What attempts need of the driver."""

    clock: DomainClock

    @property
    def paused(self) -> bool: ...

    def goal_id(self, attempt: int, first: bool) -> UUID: ...

    def deliver(
        self, source: str, reader: FeedReader, decode: Callable[[], Any], size: int
    ) -> None: ...

    def refuse(self, source: str, cause: str) -> None: ...

    def trace(self, trace: Trace) -> None: ...

    def note(self, text: str) -> None: ...

    def withdraw_note(self, text: str) -> None: ...

    def run_in_background(self, routine: Routine[None]) -> None: ...


class Report(NamedTuple):
    outcome: Outcome
    message: str = ""
    sensed: tuple[Value, ...] = ()
    # What the server sent with its success, for the fluents and events that it feeds.
    reply: Any = None


CANCELLED = Report(Outcome.CANCELLED)


class Attempt(ABC):
    """One start of an action, up to the one report that the executive gets of it."""

    def __init__(self, start: StartAction, limits: Limits, answer: Answer, host: Host) -> None:
        self.start, self.limits, self.answer, self.host = start, limits, answer, host
        self.stopping = False
        # It does nothing on the robot until the executive is resumed.
        self.on_hold = False
        # What is out of the ordinary, for the task's status.
        self.trouble = ""
        # Of the statement that started it, unless that was before a restart.
        self.where: Location | None = None
        # Nobody knows how it ended, so an operator may say.
        self.is_unknown = False
        self._verdict: Report | None = None
        # The latest goal that it has sent.
        self.goal_message: Any = None

    @abstractmethod
    def try_once(self) -> Routine[Report]: ...

    def run(self) -> Routine[Report]:
        retries = self.limits.retries
        for number in range(1, retries + 2):
            self.trouble = ""
            try:
                report = yield from self.try_once()
            except GologError as error:
                return self._misfit(error)
            failed = report.outcome in (Outcome.FAILED, Outcome.TIMED_OUT)
            # With a reply, the server has done its work, and must not do it twice.
            if not failed or self.stopping or report.reply is not None:
                break
            if number <= retries:
                cause = ": ".join(filter(None, (report.outcome.value, report.message)))
                self.say("action_retrying", f"{cause}; retry {number} of {retries}")
                if (yield from until(lambda: self.stopping, self.limits.retry_delay)):
                    return CANCELLED
        return report

    def recover(self) -> Routine[Report]:
        """Takes over from a process that died, and that may or may not have started the action."""
        if self.limits.repeatable:
            return CANCELLED if self.stopping else (yield from self.run())
        self.say("action_unknown", UNKNOWN_AFTER_RESTART)
        note = f"task {self.start.task_id}: {self.start.call}: {UNKNOWN_AFTER_RESTART}"
        self.host.note(note)
        self.on_hold = self.is_unknown = True
        yield from until(lambda: self._verdict or not self.host.paused)
        if self._verdict is None:
            return Report(Outcome.LOST, UNKNOWN_AFTER_RESTART)
        self.host.withdraw_note(note)
        self.on_hold = False
        is_due_again = self._verdict.outcome is Outcome.CANCELLED and not self.stopping
        return (yield from self.run()) if is_due_again else self._verdict

    def settle(self, verdict: Report) -> None:
        self.is_unknown, self._verdict = False, verdict

    def await_transforms(self, binding: RosBinding) -> Routine[None]:
        """Those of `send_in`. If they do not come, filling the message says which is missing."""

        def is_over() -> bool:
            try:
                binding.fill(self.start.call.arguments, self.host.clock.node_time())
            except NoTransform:
                return self.stopping
            return True

        if binding.patience:
            yield from until(is_over, binding.patience, DISCOVERY_POLL)

    def with_transforms(self, report: Report) -> Routine[Report]:
        """Reads a success again once the transforms of `read_in` are there."""
        reply, answer, arguments = report.reply, self.answer, self.start.call.arguments
        if reply is None or not answer.feed.patience:
            return report
        lacks = partial(answer.lacks_transform, reply, arguments)
        yield from until(lambda: not lacks(), answer.feed.patience, DISCOVERY_POLL)
        return self.succeeded(reply)

    def say(self, kind: str, trouble: str) -> None:
        if trouble != self.trouble:
            self.trouble = trouble
            self.host.trace(Trace(kind, self.start.task_id, self.start.call, trouble))

    def wait_for(
        self, what: str, ready: Callable[[], object], seconds: float
    ) -> Routine[Report | None]:
        """None once it is ready, and otherwise how the attempt ends."""

        def over() -> object:
            return self.stopping or ready()

        if not (yield from until(over, min(seconds, _QUIET_WAIT), DISCOVERY_POLL)):
            self.say("action_waiting", f"waits for {what}")
            if not (yield from until(over, seconds - _QUIET_WAIT, DISCOVERY_POLL)):
                limit = self.limits.server_timeout
                return Report(Outcome.REJECTED, f"waited {limit:g} s in vain for {what}")
            self.trouble = ""
        if (yield from self.sit_out_pause()):
            return (yield from self.wait_for(what, ready, self.limits.server_timeout))
        return CANCELLED if self.stopping else None

    def sit_out_pause(self) -> Routine[bool]:
        """An action that a pause does not cancel must not begin during it. Whether it waited."""
        if self.stopping or not self.host.paused:
            return False
        self.on_hold, self.trouble = True, "waits for the pause to end"
        yield from until(lambda: self.stopping or not self.host.paused)
        self.on_hold, self.trouble = False, ""
        return True

    def deadline(self) -> float:
        """When a try that starts now is out of time, on the domain's clock."""
        return self.host.clock.now() + self.limits.timeout

    def until_deadline(
        self, condition: Callable[[], object], deadline: float, seconds: float = math.inf
    ) -> Routine[None]:
        """Returns at the latest after so many steady seconds."""
        clock, end = self.host.clock, monotonic() + seconds
        while not condition() and clock.now() < deadline and monotonic() < end:
            yield min(end, clock.steady_time_of(deadline))

    def timed_out(self) -> Report:
        return Report(Outcome.TIMED_OUT, f"it took more than {self.limits.timeout:g} s")

    def judge(self, reply: Any) -> Report:
        success = self.answer.success
        if success and (objection := success.objection(reply, self.start.call.arguments)):
            return Report(Outcome.FAILED, "; ".join(filter(None, (reason_in(reply), objection))))
        return self.succeeded(reply)

    def succeeded(self, reply: Any) -> Report:
        """It fails after all, rather than let the task go on with an old belief."""
        arguments = self.start.call.arguments
        try:
            sensed = tuple(read(reply, arguments) for read in self.answer.senses)
            self.answer.feed.require_fluents(reply, arguments)
        except GologError as error:
            return self._misfit(error)._replace(reply=reply)
        return Report(Outcome.SUCCEEDED, "", sensed, reply)

    def _misfit(self, error: GologError) -> Report:
        """The values and the binding do not go together, which may be the program's mistake."""
        return Report(
            Outcome.FAILED, f"{error} (called at {self.where})" if self.where else str(error)
        )


def reason_in(reply: Any) -> str:
    """What the usual fields say of a failure, here or in a message inside. Some have none."""
    inner = (getattr(reply, name) for name in reply.get_fields_and_field_types())
    parts = (reply, *(each for each in inner if hasattr(each, "get_fields_and_field_types")))
    return next(filter(None, map(_reason_fields, parts)), "")


def _reason_fields(reply: Any) -> str:
    texts = (getattr(reply, name, "") for name in ("message", "error_msg", "error_string"))
    words = [text for text in texts if text and isinstance(text, str)]
    code = getattr(reply, "error_code", 0)
    if code := getattr(code, "val", code):
        words.append(f"error code {code}")
    return ", ".join(words)
