"""Plays the future through on a copy of the scheduler, with the times that actions should take."""

import math
from collections.abc import Callable

from golog_executive.programs.steps import Context, Program
from golog_executive.situation.effort import MAX_EFFORT
from golog_executive.situation.state import RUNNING, ActionCall
from golog_executive.tasks import life
from golog_executive.tasks.commands import CancelAction, CancelTimer, SetTimer, StartAction, Trace
from golog_executive.tasks.happenings import Happenings
from golog_executive.tasks.progress import WAITING
from golog_executive.tasks.scheduler import Scheduler, SwitchPolicy
from golog_executive.tasks.task import Outcome

# The executive hears no event while it forecasts.
MAX_STEPS_FORESEEN = 500


class Unforeseeable(Exception):
    """The message says why."""


class Forecast:
    """Every action succeeds in the time it `takes`, and sensing confirms what is believed.

    The executive has no clock. So a running action needs what it would if it started now,
    and a timer that is already set never rings.
    """

    def __init__(self, scheduler: Scheduler, policy: SwitchPolicy | None = None) -> None:
        # Fresh caches: half-finished searches must not change what it decides.
        real = scheduler.context
        context = Context(real.theory, real.external, real.awaited)
        # A forecast is not sliced, so it plans no hand-over.
        self.twin = Scheduler(scheduler.domain, context, policy, arranges=False)
        self.twin.restore(scheduler.configuration())
        self.twin.workspace.next_token = scheduler.workspace.next_token
        self.twin.intake.next_id = scheduler.intake.next_id
        self.twin.intake.compile = scheduler.intake.compile
        self.clock = 0.0
        self._steps, self._effort = 0, 0
        self._left: set[int] = set()
        self._ends = {
            activity.attempt: (0.0, Outcome.CANCELLED)
            if activity.stopping
            else (self._seconds(activity.call), Outcome.SUCCEEDED)
            for activity in scheduler.activities
        }
        self._timers: dict[int, float] = {}

    def until_switch(self, task_id: int) -> None:
        """Plays until the running task is told to stop."""
        task = self.twin.tasks.by_id[task_id]
        if not self._play(lambda: task.phase is not life.RUNNING or task_id in self._left):
            raise Unforeseeable(f"task {task_id} would come to wait")

    def until_done(self, task_id: int) -> Program:
        """Plays until that task ends or waits for the outside world. Returns what is left of it."""
        if self._play(lambda: task_id in self._left):
            return None
        task = self.twin.tasks.by_id[task_id]
        if task.phase not in (life.RUNNING, life.SLEEPING):
            raise Unforeseeable(f"task {task_id} would not get the robot")
        return task.program

    def _play(self, enough: Callable[[], bool]) -> bool:
        while not enough():
            self._steps += 1
            if self._steps > MAX_STEPS_FORESEEN or self._effort > MAX_EFFORT:
                raise Unforeseeable("it takes too many steps")
            progress = self.twin.step()
            self._effort += MAX_EFFORT - self.twin.domain.theory.effort.left
            self._carry_out()
            if progress is WAITING and not self._pass_time():
                return False
        return True

    def _seconds(self, call: ActionCall) -> float:
        action = self.twin.domain.theory.actions[call.name]
        if action.expected_seconds:
            return float(action.expected_seconds(call.arguments, self.twin.state))
        return math.inf if action.kind == "durative" else 0.0

    def _carry_out(self) -> None:
        workspace = self.twin.workspace
        commands, workspace.commands = workspace.commands, []
        for command in commands:
            match command:
                case StartAction(attempt, call):
                    self._ends[attempt] = self.clock + self._seconds(call), Outcome.SUCCEEDED
                case CancelAction(attempt):
                    self._ends[attempt] = self.clock, Outcome.CANCELLED
                case SetTimer(token, seconds) if not self.twin.is_in_background(token):
                    self._timers[token] = self.clock + seconds
                case CancelTimer(token):
                    self._timers.pop(token, None)
                case Trace("task_finished", task_id):
                    self._left.add(task_id)
                case Trace("task_ending" | "postpone_failed", task_id):
                    raise Unforeseeable(f"task {task_id} would fail: {command.detail}")

    def _pass_time(self) -> bool:
        """Moves on to the next end of an action or timer; false if there is none."""
        twin = self.twin
        dues = [(due, token) for token, (due, _) in self._ends.items()]
        dues += [(due, token) for token, due in self._timers.items()]
        due, token = min(dues, default=(math.inf, 0))
        if due == math.inf:
            untimed = [each.call for each in twin.activities if not each.stopping]
            # Maintenance that runs until it is cancelled holds nobody up.
            for call in untimed:
                if call in twin.state[RUNNING] or call.name not in twin.domain.rules.preemptive:
                    raise Unforeseeable(f"`{call.name}` does not say how long it takes")
            return False
        self.clock = due
        if self._timers.pop(token, None) is not None:
            Happenings(twin).timer_rang(token)
        else:
            Happenings(twin).action_ended(token, self._ends.pop(token)[1])
        twin.wake()
        return True
