"""Thirty days of the hotel robot in virtual time, with failures, edits, restarts and kills.

python benchmarks/soak/virtual.py [DAYS]
"""

import math
import sys
import tempfile
import time
from pathlib import Path

from hotel import FAILURE_RATE, Audit, edition, journal_megabytes, median, resident_megabytes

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


class Soak:
    def __init__(self, path):
        self.path, self.now, self.audit, self.edition = path, 0.0, Audit(), 0
        self.random = self.audit.random
        self.restart_times, self.reaction_times = [], []
        # The robot's goals by UUID: attempt, call, time of the end and outcome. It outlives kills.
        self._goals, self._results = {}, {}
        self._due = {what: self._later(gap) for what, gap in (GAPS | MISHAPS).items()}
        self._open()

    def run_until(self, end):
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

    def _order(self):
        program, items = self.audit.order()
        self.audit.accepted(self.executive.handle(events.AddTask(program, 1, "", items[0])), items)

    def _late_order(self):
        """Its deadline is too short."""
        route = self.audit.order()[0].removeprefix("deliver(")[:-1]
        self.executive.handle(self.executive.parse_event(f"order({route}, 20)"))

    def _escort(self):
        event, began = self.executive.parse_event(ESCORT), time.process_time()
        self.executive.handle(event)
        self.executive.advance()
        commands = self.executive.take_commands()
        if any(isinstance(each, CancelAction) for each in commands):
            self.reaction_times.append(time.process_time() - began)
        self._carry_out(commands)

    def _reading(self):
        battery = events.Reading("battery", (), self.random.random())
        follows = events.Reading("guest_follows", (), self.random.random() > 0.05)
        self.executive.handle(events.Sensed((battery, follows)))

    def _operator(self):
        for task in self.executive.tasks():
            if task.state == "suspended":
                self.executive.handle(events.Restart(task.id))
                self.audit.restarted(task.id, task.id)

    def _mishap(self):
        what = min(MISHAPS, key=self._due.get)
        if self._due[what] > self.now:
            return
        self._due[what] = self._later(MISHAPS[what])
        self.audit.counts[f"{what}s"] += 1
        for _ in range(self.random.randrange(8)):
            self.executive.advance(1)
            self._carry_out(self.executive.take_commands())
        self.edition += what == "reload" or self.random.random() < 0.5
        if what == "reload":
            self.executive.reload(parse_domain(edition(self.edition)))
            return
        # Closing only the file loses all that was not written, as a kill does.
        (self.executive if what == "restart" else self.executive._store).close()
        self.now += self.random.uniform(1, 40)
        self._open()

    def _open(self):
        self._timers, domain, began = (
            TimerQueue(),
            parse_domain(edition(self.edition)),
            time.process_time(),
        )
        self.executive = JournaledExecutive(self.path, domain, (), lambda: self.now, durable=False)
        self.restart_times += [time.process_time() - began] * self.executive.restarted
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
            self.audit.done(call.name, call.arguments[0])
        self.audit.counts["failed actions"] += outcome is Outcome.FAILED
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


def main(days):
    with tempfile.TemporaryDirectory() as folder:
        soak = Soak(Path(folder, "journal"))
        print("day  memory MB  journal MB  restart ms  reaction ms  (CPU time, medians)")
        for day in range(1, days + 1):
            soak.run_until(day * DAY)
            lost = soak.audit.lost(soak.path, {task.id for task in soak.executive.tasks()})
            if day % 3 == 0 or day == days:
                sizes = f"{resident_megabytes():9.1f}  {journal_megabytes(soak.path):10.1f}"
                times = [median(each, 1000) for each in (soak.restart_times, soak.reaction_times)]
                print(f"{day:3}  {sizes}  {times[0]:>10}  {times[1]:>11}", flush=True)
        soak.executive.close()
        return soak.audit.report(lost)


if __name__ == "__main__":
    sys.exit(main(int((sys.argv[1:] or [30])[0])))
