"""The hotel in virtual time: a robot, guests, an operator and mishaps around one executive."""

import math
import os
import signal
import time
from random import Random

from gauges import (
    JOURNAL,
    MEMORY,
    REACTION,
    RELATIVE,
    RESTART,
    journal_megabytes,
    private_megabytes,
    yardstick_milliseconds,
)
from hotel import FAILURE_RATE, edition, route

from golog_executive.runtime import events
from golog_executive.runtime.journal import JournaledExecutive
from golog_executive.runtime.loading import parse_domain
from golog_executive.runtime.timers import TimerQueue
from golog_executive.tasks.commands import CancelAction, CancelTimer, SetTimer, StartAction
from golog_executive.tasks.task import Outcome

DAY, HOUR = 86_400, 3600
ESCORT = "escort([pose(2, 1, 0), pose(5, 2, 0)])"
# The mean seconds between two of each.
GAPS = {"order": 300, "late_order": 2 * HOUR, "escort": 1500, "reading": 10, "operator": 600}
# The same for what comes a few steps after the end of an action, when most is at stake.
MISHAPS = {"reload": 3 * HOUR, "restart": 8 * HOUR, "kill": 4 * HOUR}
SECONDS = {"drive_to": 30, "drive_through": 10}


class VirtualHotel:
    """It keeps nothing of the past, and is handed from each process to the next.

    It sends what happens through a pipe, as the name of a method of the auditor and its arguments.
    """

    def __init__(self, path, mishaps):
        self.path, self.now, self.edition, self.random = path, 0.0, 0, Random(1)
        self._orders, self._hours, self._mishaps = 0, 0, mishaps
        # The robot's goals by UUID: attempt, call, time of the end and outcome.
        self._goals, self._results = {}, {}
        self._due = {what: self._later(GAPS[what]) for what in GAPS}
        self._due |= {what: self._later(MISHAPS[what]) for what in mishaps}
        self.executive = self._pipe = None
        self._news = []

    def live(self, pipe, days):
        """Runs in a process of its own, up to the last day or the next restart or kill."""
        self._pipe = pipe
        self._open()
        while self._hours < days * 24:
            self._run_until((self._hours + 1) * HOUR)
            self._hours += 1
            self._tell("take", MEMORY, private_megabytes("self"))
            self._tell("take", JOURNAL, journal_megabytes(self.path))
            if self._hours % 24 == 0:
                self._tell("end_day", self._hours // 24, {t.id for t in self.executive.tasks()})
            self._send_news()
        self.executive.close()

    def __getstate__(self):
        return vars(self) | {"executive": None, "_pipe": None, "_timers": None, "_news": []}

    def _tell(self, *news):
        self._news.append(news)

    def _tell_time(self, name, began):
        milliseconds = (time.process_time() - began) * 1000
        self._tell("take", name, milliseconds)
        self._tell("take", RELATIVE[name], milliseconds / yardstick_milliseconds())

    def _send_news(self):
        """Waits for the auditor, which may read the journal."""
        self._pipe.send(self._news)
        self._news = []
        self._pipe.recv()

    def _run_until(self, end):
        while self.now < end:
            goal = min(self._goals, key=lambda each: self._goals[each][2], default=None)
            what = min(GAPS, key=self._due.get)
            ends = self._goals[goal][2] if goal else math.inf
            self.now = min(ends, self._due[what], self._timers.next_time())
            if ends == self.now:
                self.executive.handle(self._end(goal))
                self._mishap()
            elif (token := self._timers.pop_due(self.now)) is not None:
                self.executive.handle(events.TimerFired(token))
            else:
                self._due[what] = self._later(GAPS[what])
                getattr(self, f"_{what}")()
            self._settle()

    def _later(self, gap):
        return self.now + self.random.expovariate(1 / gap)

    def _route(self):
        self._orders += 1
        stops, items = route(self._orders, self.random)
        self._tell("ordered", items)
        return stops, items

    def _order(self):
        stops, items = self._route()
        task_id = self.executive.handle(events.AddTask(f"deliver({stops})", 1, "", items[0]))
        self._tell("accepted", task_id, items)

    def _late_order(self):
        """Its deadline is too short."""
        self.executive.handle(self.executive.parse_event(f"order({self._route()[0]}, 20)"))

    def _escort(self):
        event, began = self.executive.parse_event(ESCORT), time.process_time()
        self.executive.handle(event)
        self.executive.advance()
        commands = self.executive.take_commands()
        if any(isinstance(each, CancelAction) for each in commands):
            self._tell_time(REACTION, began)
        self._carry_out(commands)

    def _reading(self):
        battery = events.Reading("battery", (), self.random.random())
        follows = events.Reading("guest_follows", (), self.random.random() > 0.05)
        self.executive.handle(events.Sensed((battery, follows)))

    def _operator(self):
        for task in self.executive.tasks():
            if task.state == "suspended":
                self.executive.handle(events.Restart(task.id))
                self._tell("restarted", task.id, task.id)

    def _mishap(self):
        what = min(self._mishaps, key=self._due.get, default=None)
        if not what or self._due[what] > self.now:
            return
        self._due[what] = self._later(MISHAPS[what])
        self._tell("count", f"{what}s")
        for _ in range(self.random.randrange(8)):
            self.executive.advance(1)
            self._carry_out(self.executive.take_commands())
        self.edition += what == "reload" or self.random.random() < 0.5
        if what == "reload":
            self.executive.reload(parse_domain(edition(self.edition)))
            return
        if what == "restart":
            self.executive.close()
        self.now += self.random.uniform(1, 40)
        self._tell("hand_over", self)
        self._send_news()
        os.kill(os.getpid(), signal.SIGKILL)

    def _open(self):
        self._timers, domain = TimerQueue(), parse_domain(edition(self.edition))
        began = time.process_time()
        self.executive = JournaledExecutive(self.path, domain, (), lambda: self.now, durable=False)
        if self.executive.restarted:
            self._tell_time(RESTART, began)
        for goal in [each for each, (*_, end, _) in self._goals.items() if end <= self.now]:
            self._end(goal)
        for start in self.executive.left_running:
            if (goal := self.executive.goal_id(start.attempt)) not in self._goals:
                outcome = self._results.get(goal, Outcome.LOST)
                self.executive.handle(events.ActionEnded(start.attempt, outcome))
        self._results.clear()
        self._due = {what: max(due, self.now) for what, due in self._due.items()}
        self._settle()
        self.executive.handle(events.Resume())

    def _end(self, goal):
        attempt, call, _, outcome = self._goals.pop(goal)
        self._results = dict([*self._results.items(), (goal, outcome)][-10:])
        if outcome is Outcome.SUCCEEDED:
            self._tell("done", call.name, call.arguments[0])
        elif outcome is Outcome.FAILED:
            self._tell("count", "failed actions")
        return events.ActionEnded(attempt, outcome)

    def _settle(self):
        while self.executive.advance():
            pass
        self._carry_out(self.executive.take_commands())
        self.executive.commit()

    def _carry_out(self, commands):
        for command in commands:
            if isinstance(command, StartAction):
                fails = self.random.random() < FAILURE_RATE
                end = self.now + SECONDS.get(command.call.name, 3)
                outcome = Outcome.FAILED if fails else Outcome.SUCCEEDED
                self._goals[self.executive.goal_id(command.attempt)] = *command[:2], end, outcome
            elif isinstance(command, CancelAction):
                for goal, (attempt, call, end, _) in self._goals.items():
                    if attempt == command.attempt and end > self.now + 0.5:
                        self._goals[goal] = attempt, call, self.now + 0.5, Outcome.CANCELLED
            elif isinstance(command, SetTimer):
                self._timers.set(command.token, self.now + command.seconds)
            elif isinstance(command, CancelTimer):
                self._timers.cancel(command.token)
