"""What a story is, and what it can do."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from rich.console import Console
from std_srvs.srv import Trigger

from golog_executive.errors import GologError
from golog_executive.msg import TraceEvent
from golog_executive.ros.clients.blocking import BlockingClient
from golog_executive.runtime.timeline import describe, timeline_line
from golog_executive.srv import AddTask, RaiseEvent

EXECUTIVE = "golog_executive"
_TASK_ENDS = ("task_finished", "task_failed", "task_removed")
_STYLES = {
    **dict.fromkeys(("task_failed", "action_failed", "postpone_failed"), "bold red"),
    **dict.fromkeys(("triggered", "deadline_missed", "task_yielded"), "yellow"),
    **dict.fromkeys(("task_sleeping", "task_woken"), "blue"),
    **dict.fromkeys(("exogenous", "action_cancelled", "help_needed"), "yellow"),
    **dict.fromkeys(("promise_postponing", "promise_postponed", "promise_kept"), "cyan"),
    "task_finished": "bold green",
    "task_switched": "bold",
    "action_succeeded": "dim",
}


class StoryFailed(GologError):
    pass


@dataclass(frozen=True)
class Story:
    title: str
    # A shipped parameter file for the node.
    parameters: str
    play: "Callable[[Stage], None]"
    world: str = "apartment"
    # Times real time, unless the user chooses.
    speed: float = 10
    # Needed if the domain waits or has time limits, which must then speed up too.
    use_sim_time: bool = False


class Stage:
    """Prints the timeline while the story waits. Times are the simulated robot's seconds."""

    def __init__(self, client: BlockingClient, clock_factor: float) -> None:
        self.client = client
        self.trace: list[Any] = []
        self.verified = True
        self._clock_factor = clock_factor
        self._console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
        self._began = self._clock()
        self._open_tasks: set[int] = set()
        self._matched = 0
        client.listen(TraceEvent, f"{EXECUTIVE}/trace", self._on_trace)

    def now(self) -> float:
        return (self._clock() - self._began) * self._clock_factor

    def say(self, text: str) -> None:
        self._console.print(timeline_line(self.now(), 0, text), style="bold magenta")

    def add_task(self, program: str, priority: int = 0, name: str = "") -> int:
        service = f"{EXECUTIVE}/add_task"
        reply = self.client.insist(
            AddTask, service, program=program, priority=priority, name=name, request_id=uuid4().hex
        )
        if not reply.accepted:
            raise StoryFailed(reply.message)
        self.client.require(
            lambda: any(each.task_id == reply.id for each in self.trace), "the task's trace"
        )
        return int(reply.id)

    def raise_event(self, event: str) -> None:
        reply = self.client.call(RaiseEvent, f"{EXECUTIVE}/event", event=event)
        if not reply.accepted:
            raise StoryFailed(reply.message)

    def wait_for(self, kind: str, action: str = "") -> Any:
        """The next such trace event after the one that was last waited for."""

        def find() -> int | None:
            for index, event in enumerate(self.trace[self._matched :], self._matched):
                if event.kind == kind and action in ("", event.action):
                    return index
            return None

        while (index := find()) is None:
            self.client.wait(lambda: find() is not None or not self._open_tasks)
            self.client.require(
                lambda: find() is not None or self._open_tasks, f"{kind} {action}".strip()
            )
        self._matched = index + 1
        return self.trace[index]

    def let_pass(self, seconds: float) -> None:
        end = self.now() + seconds
        self.client.wait(lambda: self.now() >= end)

    def wait_until_idle(self) -> None:
        """Until every task has ended, also those that the last event adds."""
        while True:
            self.client.wait(lambda: not self._open_tasks)
            if not self.client.wait(lambda: self._open_tasks, 0.3):
                return

    def truth(self) -> Any:
        """What the simulator says of its world; it knows nothing of the executive's beliefs."""
        return json.loads(self.client.insist(Trigger, "sim/describe").message)

    def verify(self, holds: object, claim: str) -> None:
        """If it does not hold, the demo exits with status 1."""
        self.verified &= bool(holds)
        verdict = "The simulator confirms:" if holds else "FAILED: it is not true that"
        self._console.print(f"{verdict} {claim}.", style="bold green" if holds else "bold red")

    def _clock(self) -> float:
        return float(self.client.node.get_clock().now().nanoseconds / 1e9)

    def _on_trace(self, event: Any) -> None:
        self.trace.append(event)
        if event.kind == "task_added":
            self._open_tasks.add(event.task_id)
        elif event.kind in _TASK_ENDS:
            self._open_tasks.discard(event.task_id)
        if text := describe(event.kind, event.action, event.detail, event.origin):
            seconds = (
                event.stamp.sec + event.stamp.nanosec / 1e9 - self._began
            ) * self._clock_factor
            line = timeline_line(max(0.0, seconds), event.task_id, text)
            self._console.print(line, style=_STYLES.get(event.kind))
