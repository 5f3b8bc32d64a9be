"""Drives the executive in virtual time, without ROS."""

import math
from collections.abc import Callable, Iterable

from golog_executive.errors import GologError
from golog_executive.language.values import Value
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.status import TaskStatus
from golog_executive.runtime.timers import TimerQueue
from golog_executive.runtime.worlds import IdealWorld, World
from golog_executive.tasks.commands import CancelAction, SetTimer, StartAction, Trace
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.task import Activity, Outcome

Listener = Callable[[float, Trace], None]
_LONGEST_WAIT_FOR_CLOCK = 2 * 24 * 3600


class Rehearsal:
    """Nothing moves until a `run…` method is called.

    Without a `world`, each action succeeds in the time it `takes`, or else in one second.
    The trace goes to the `listener` if there is one, and otherwise into `trace`.
    """

    def __init__(
        self,
        domain: Domain,
        world: World | None = None,
        *,
        external: Iterable[str] = (),
        listener: Listener | None = None,
    ) -> None:
        self.executive = Executive(domain, external, lambda: self.now)
        self.world = world or IdealWorld(self.executive)
        self.now = 0.0
        self.trace: list[tuple[float, Trace]] = []
        self.listener: Listener = listener or (lambda now, trace: self.trace.append((now, trace)))
        # The run stops at this time, whatever it is asked to do.
        self.end_time = math.inf
        self._timers = TimerQueue()
        # Those of `every` and of patience. They ring, but do not keep an endless `run` going.
        self._background: set[int] = set()

    def add(self, program: str, priority: int = 0, name: str = "") -> int:
        task_id = self.handle(events.AddTask(program, priority, name))
        assert task_id is not None
        return task_id

    def remove(self, task_id: int, kill: bool = False) -> None:
        self.handle(events.RemoveTask(task_id, kill))

    def event(self, text: str) -> None:
        self.handle(self.executive.parse_event(text))

    def sense(self, fluent: str, value: Value) -> None:
        """As if a topic had reported the value; `fluent` may have arguments."""
        name, arguments = self.executive.domain.parse_call(fluent)
        self.handle(events.Sensed((events.Reading(name, arguments, value),)))

    def end(
        self, action: str, outcome: str = "succeeded", *sensed: Value, message: str = ""
    ) -> None:
        """Ends a running action now. It may be named without its arguments."""
        activity = self._activity(action)
        if activity is None:
            raise GologError(
                f"`{action}` is not running; running: {', '.join(self.running) or 'nothing'}"
            )
        ended = events.ActionEnded(activity.attempt, Outcome(outcome), sensed, message)
        self.world.cancel(activity.attempt)
        self.handle(ended)

    def handle(self, event: events.Event) -> int | None:
        result = self.executive.handle(event)
        self._carry_out()
        return result

    def query(self, formula: str) -> Value:
        return self.executive.query(formula)

    @property
    def tasks(self) -> list[TaskStatus]:
        return self.executive.tasks()

    @property
    def running(self) -> list[str]:
        return [str(activity.call) for activity in self.executive.scheduler.activities]

    @property
    def actions(self) -> list[str]:
        """Every action that was started, in order."""
        return [trace.action for _, trace in self.trace if trace.kind == "action_started"]

    def run(self, seconds: float = math.inf) -> None:
        """Runs for so long, or until no action is running and no task waits for a time."""
        until = self.now + seconds
        while self.settle() or self.pass_time(until):
            pass

    def run_until(self, goal: str | Callable[[], object]) -> None:
        """Runs until the named action is running, or the function returns true."""
        if not self.comes_to(goal if callable(goal) else lambda: self._activity(goal)):
            waiting = "; ".join(f"task {t.id} is {t.state}: {t.detail}" for t in self.tasks)
            raise GologError(f"the run ended before `{goal}`; {waiting or 'no task is left'}")

    def comes_to(self, reached: Callable[[], object]) -> bool:
        """Runs step by step until the function returns true; false if the run ends first.

        It waits up to two days for what an `every` may bring.
        """
        horizon = self.now + _LONGEST_WAIT_FOR_CLOCK
        while not reached():
            if self.settle(1) or reached() or self.pass_time():
                continue
            ticks = self.executive.scheduler.triggers.ticks
            if not ticks or not self.pass_time(horizon):
                return False
        return True

    def settle(self, max_steps: int = 1000) -> bool:
        """Lets the executive work while no time passes. Returns whether it has more to do."""
        more = self.executive.advance(max_steps)
        self._carry_out()
        return more

    def pass_time(self, until: float = math.inf) -> bool:
        """Moves on to the next end of an action or timer; false if there is none by then."""
        until, due = min(until, self.end_time), self.now + self.world.time_to_next_end()
        if until == due == math.inf and len(self._timers) == len(self._background):
            return False
        due = min(due, self._timers.next_time())
        time = min(due, until)
        happened = self.world.advance(max(0.0, time - self.now))
        self.now = time
        for event in happened:
            self.handle(event)
        while (token := self._timers.pop_due(time)) is not None:
            self._background.discard(token)
            self.handle(events.TimerFired(token))
        return due <= until

    def expects_more(self) -> bool:
        """Whether an action will end, or a task waits for a time."""
        timed = len(self._timers) > len(self._background)
        return timed or self.world.time_to_next_end() < math.inf

    def _activity(self, action: str) -> Activity | None:
        wanted = action.replace(" ", "")
        running = self.executive.scheduler.activities
        return next(
            (a for a in running if wanted in (a.call.name, str(a.call).replace(" ", ""))), None
        )

    def _carry_out(self) -> None:
        for command in self.executive.take_commands():
            if isinstance(command, Trace):
                self.listener(self.now, command)
            elif isinstance(command, StartAction):
                self.world.start(command.attempt, command.call)
            elif isinstance(command, CancelAction):
                self.world.cancel(command.attempt)
            elif isinstance(command, SetTimer):
                self._timers.set(command.token, self.now + command.seconds)
                if self.executive.is_in_background(command.token):
                    self._background.add(command.token)
            else:
                self._timers.cancel(command.token)
                self._background.discard(command.token)
