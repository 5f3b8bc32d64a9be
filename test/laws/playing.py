"""Plays a scenario against an `Executive` in virtual time, and logs all that they exchange."""

import math
import traceback
from random import Random
from typing import NamedTuple

from random_programs import WORK, walk
from random_scenarios import SCRIPT_SECONDS, load

from golog_executive import api

# So many calls of `advance` in a row without a command are thinking.
SLICES_OF_THOUGHT = 12
MAX_SLICES_AT_ONE_MOMENT = 20_000
MAX_ENTRIES_AT_ONE_MOMENT = 1000
SECONDS_AFTER_SCRIPT = 130
FAILURES = ("failed", "failed", "rejected", "timed out", "lost")


class TooLong(BaseException):
    """For a watchdog to raise. The executive would catch an `Exception`."""


class Rest(NamedTuple):
    """The executive has nothing more to do for now, or nothing but thinking."""

    tasks: list
    # For so many slices.
    thinking: int


class Crash(NamedTuple):
    text: str


class Endless(NamedTuple):
    """The executive never came to rest."""

    thinking: bool


class Run:
    """`noise` is None, or "none", "readings" or "steps" for runs that are to be compared.

    Those think in no time and are disturbed only at rest, so that the count of steps is no matter.
    """

    def __init__(self, scenario, noise=None):
        self.scenario, self.noise = scenario, noise
        self.log = []
        self.now = 0.0
        self.thoughts = self.noises = self.noises_in_thought = 0
        self._script = list(scenario.script)
        self._reflexes = list(scenario.reflexes)
        statements = (each for job in scenario.jobs.values() for each, _ in walk(job.body))
        self._kinds = {each.number: each.kind for each in statements}
        self._running = {}
        # What the robot and the clock will report, and when: {key: (time, event)}.
        self._due = {}
        self._starts = {}
        self._random = Random(scenario.seed)
        self._executive = api.Executive(load(scenario.text()))
        try:
            self._play()
        except (Exception, TooLong):  # noqa: BLE001 - the seventh law is about these
            self.log.append((self.now, Crash(traceback.format_exc(limit=-6))))

    def _play(self):
        end = SCRIPT_SECONDS + (SECONDS_AFTER_SCRIPT if self.scenario.patience else 700)
        if self._run_until(end):
            self._happen("kill_all", ())
            self._run_until(end + 20)

    def _run_until(self, end):
        while self._settle():
            reports = min((time for time, _ in self._due.values()), default=math.inf)
            scripted = self._script[0].time if self._script else math.inf
            hasty = self._script and self._script[0].steps is not None and not self.noise
            if hasty and scripted <= reports < scripted + 10:
                happening = self._script.pop(0)
                self._report(reports)
                for _ in range(happening.steps):
                    self._advance(1)
                self._happen(happening.what, happening.arguments)
            elif min(reports, scripted) > end:
                self.now = end
                self._rest(thinking=0)
                return True
            elif not self._make_noise_before(min(reports, scripted)):
                self._next(reports, scripted)
        return False

    def _is_going_round(self):
        if self.log[-MAX_ENTRIES_AT_ONE_MOMENT][0] < self.now:
            return False
        recent = self.log[-MAX_ENTRIES_AT_ONE_MOMENT:]
        return sum(isinstance(entry, api.Trace) for _, entry in recent) > len(recent) / 3

    def _next(self, reports, scripted):
        if reports <= scripted:
            self._report(reports)
        else:
            self.now = max(self.now, scripted)
            self._happen(*self._script.pop(0)[1:3])

    def _settle(self):
        silent = 0
        for _ in range(MAX_SLICES_AT_ONE_MOMENT):
            logged = len(self.log)
            if logged > MAX_ENTRIES_AT_ONE_MOMENT and not silent and self._is_going_round():
                break
            if not self._advance(100):
                self._rest(thinking=0)
                return True
            silent = silent + 1 if len(self.log) == logged else 0
            self.thoughts += bool(silent)
            if silent and self.thoughts % 5 == 0 and self.noise == "readings":
                self._harmless_reading()
                self.noises_in_thought += 1
            if silent >= SLICES_OF_THOUGHT and not self.noise and self.thoughts % 6 == 0:
                self._rest(thinking=silent)
                self._let_time_pass_in_thought()
            if self.thoughts > 2 * MAX_SLICES_AT_ONE_MOMENT:
                break
        self.log.append((self.now, Endless(self.thoughts > MAX_SLICES_AT_ONE_MOMENT / 2)))
        return False

    def _let_time_pass_in_thought(self):
        if self.scenario.slow_thinking and self.now < SCRIPT_SECONDS:
            reports = min((time for time, _ in self._due.values()), default=math.inf)
            scripted = self._script[0].time if self._script else math.inf
            if min(reports, scripted) <= self.now + 0.5:
                self._next(reports, scripted)
            else:
                self.now += 0.5

    def _make_noise_before(self, time):
        """Once between any two happenings, and every 1.5 s while the script lasts."""
        moment = math.floor(self.now * 4) / 4 + 0.125
        if self.now >= moment:
            moment += 1.5 if self.now < SCRIPT_SECONDS else 15
        if self.noise not in ("readings", "steps") or moment >= time:
            return False
        self.now = moment
        if self.noise == "readings":
            self._harmless_reading()
            return True
        tasks = self._executive.tasks()
        for task in tasks:
            job = self.scenario.jobs.get(task.name)
            alone = sum(other.name == task.name for other in tasks) == 1
            steps = task.state == "running" and "to stop" not in task.detail
            if job and job.ticker and alone and steps:
                self._sense("tick", job.ticker[:1], True)
                self.noises += 1
        return True

    def _harmless_reading(self):
        self.noises += 1
        self._sense("battery", (), self._random.uniform(0.5, 0.9))

    def _rest(self, thinking):
        if not self.noise:
            self.log.append((self.now, Rest(self._executive.tasks(), thinking)))

    def _report(self, time):
        key = min(self._due, key=lambda key: self._due[key][0])
        self.now = max(self.now, time)
        self._handle(self._due.pop(key)[1])

    def _happen(self, what, arguments):
        match what:
            case "add":
                self._handle(api.AddTask(*arguments))
            case "event":
                call = api.ActionCall(arguments[0], arguments[1:])
                self._handle(api.Exogenous(call), refusable=call.name in ("handed", "dropped"))
            case "sense":
                self._sense(*arguments)
            case "alarms":
                for number in (n for n, kind in self._kinds.items() if kind == "guarded"):
                    self._sense("alarm", (number,), True)
            case "pause" | "resume":
                self._handle(api.Pause() if what == "pause" else api.Resume())
            case "remove" | "kill" if tasks := self._executive.tasks():
                task = sorted(tasks)[arguments[0] % len(tasks)]
                self._handle(api.RemoveTask(task.id, what == "kill"))
            case "believe":
                self._handle(api.Believe("{} := {}".format(*arguments).lower()))
            case "suspend" | "restart" | "priority" if tasks := self._executive.tasks():
                # The first in the list has the robot, and is the most likely to be steered.
                task, priority = tasks[max(0, arguments[0] - 2) % len(tasks)].id, arguments[1]
                commands = {"suspend": api.Suspend(task), "restart": api.Restart(task)}
                self._handle(commands.get(what, api.SetPriority(task, priority)), refusable=True)
            case "continue":
                for task in self._executive.tasks():
                    self._handle(api.Continue(task.id), refusable=True)
            case "kill_all":
                for task in self._executive.tasks():
                    if task.id in {each.id for each in self._executive.tasks()}:
                        self._handle(api.RemoveTask(task.id, True))
            case "fail" if self._running:
                attempt = list(self._running)[arguments[0] % len(self._running)]
                del self._due["action", attempt]
                self._handle(api.ActionEnded(attempt, api.Outcome.FAILED))

    def _sense(self, fluent, arguments, value):
        self._handle(api.Sensed((api.Reading(fluent, arguments, value),)))

    def _handle(self, event, refusable=False):
        try:
            self._executive.handle(event)
        except api.GologError:
            if not refusable:
                raise
            return
        self.log.append((self.now, event))
        if isinstance(event, api.ActionEnded):
            del self._running[event.attempt]
        self._carry_out()

    def _advance(self, steps):
        more = self._executive.advance(steps)
        self._carry_out()
        return more

    def _carry_out(self):
        for command in self._executive.take_commands():
            self.log.append((self.now, command))
            match command:
                case api.StartAction(attempt, call):
                    self._start(attempt, call)
                case api.CancelAction(attempt) if attempt in self._running:
                    self._cancel(attempt)
                case api.SetTimer(token, seconds):
                    self._due["timer", token] = self.now + seconds, api.TimerFired(token)
                case api.CancelTimer(token):
                    self._due.pop(("timer", token), None)
                case api.Trace("action_started") if self.now < SCRIPT_SECONDS - 5:
                    self._cue(command)

    def _cue(self, trace):
        cues = {trace.origin.kind}
        if trace.call.name == "enter":
            cues.add(self._kinds[trace.call.arguments[0]])
        if sum(call.name in WORK for call, _ in self._running.values()) > 1:
            cues.add("several")
        if reflex := next((each for each in self._reflexes if each.cue in cues), None):
            self._reflexes.remove(reflex)
            self._script += [each._replace(time=self.now + each.time) for each in reflex.happenings]
            self._script.sort(key=lambda happening: happening.time)

    def _start(self, attempt, call):
        # An attempt's fate depends on nothing else that happens, so that runs can be compared.
        self._starts[call] = self._starts.get(call, 0) + 1
        fate = Random(f"{self.scenario.seed} {call} {self._starts[call]}")
        self._running[attempt] = call, fate
        seconds, outcome = self.scenario.duratives[call.name].seconds, api.Outcome.SUCCEEDED
        if fate.random() < self.scenario.failure_rate:
            seconds, outcome = seconds / 2, api.Outcome(fate.choice(FAILURES))
        self._due["action", attempt] = self.now + seconds, api.ActionEnded(attempt, outcome)

    def _cancel(self, attempt):
        _, fate = self._running[attempt]
        delay = fate.choice((0, 0.5, 3)) if self.scenario.slow_cancels else 0
        if self.now + delay < self._due["action", attempt][0]:
            ended = api.ActionEnded(attempt, api.Outcome.CANCELLED)
            self._due["action", attempt] = self.now + delay, ended


def timeline(log):
    """The log as lines of text, without what says nothing new."""
    lines, listed, calls = [], None, {}
    for time, entry in log:
        match entry:
            case api.StartAction():
                calls[entry.attempt] = entry.call
                continue
            case api.CancelAction():
                line = f"cancels {calls.get(entry.attempt)}"
            case api.Trace() if entry.kind != "action_succeeded" or entry.call in calls.values():
                origin = "" if entry.origin.kind == "task" else f"[{entry.origin.kind}]"
                words = (f"task {entry.task_id}", entry.kind, entry.action, entry.detail, origin)
                line = " ".join(filter(None, words))
            case Rest() if entry.tasks != listed:
                listed = entry.tasks
                line = "    " + " | ".join(f"{t.id} {t.state}: {t.detail}" for t in listed)
            case api.Sensed() | api.RemoveTask() | Endless():
                line = f"! {entry}"
            case Crash():
                line = entry.text
            case _:
                continue
        lines.append(f"{time:8.3f} {line}")
    return lines
