"""Random runs through the node's own driver and journal, with a robot in virtual time.

Nothing here uses the verifier's moves. Of a claim, it only reads what may happen and how often.
"""

import math
from functools import partial
from random import Random
from uuid import uuid4

from small_domains import picture

from golog_executive.ros.bindings.model import Answer, Limits
from golog_executive.ros.executive.attempts.attempt import Attempt, Report
from golog_executive.ros.executive.attempts.waiting import until
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.inputs.inbox import Inbox
from golog_executive.ros.graph.losses import Losses
from golog_executive.runtime import events
from golog_executive.runtime.journal import JournaledExecutive
from golog_executive.tasks.task import Outcome

# Before the second tick of an `every`, and before any patience is over.
HORIZON = 290
MISHAPS = Outcome.FAILED, Outcome.REJECTED, Outcome.TIMED_OUT, Outcome.LOST, Outcome.CANCELLED


class Watched(JournaledExecutive):
    def look(self, event):
        """Is replaced by whoever watches."""

    def handle(self, event):
        answer = super().handle(event)
        self.look(event)
        return answer

    def advance(self, max_steps=100, only=None):
        """Few steps at a time, so that messages get between any two."""
        more = super().advance(1, only)
        self.look(None)
        return more


class Goal(Attempt):
    def __init__(self, start, driver, run):
        limits = Limits(repeatable=start.call.name in run.claim.robot.repeatable)
        super().__init__(start, limits, Answer(), driver)
        self._run = run

    def try_once(self):
        self._run.ends[self.start.attempt] = self._run.planned_end(self.start.call)
        return (yield from self._follow())

    def recover(self):
        if self.start.attempt in self._run.ends and self._run.random.random() < 0.5:
            return (yield from self._follow())
        self._run.ends.pop(self.start.attempt, None)
        self._run.excused |= not self.limits.repeatable
        return (yield from super().recover())

    def _follow(self):
        run, number = self._run, self.start.attempt
        yield from until(lambda: self.stopping or run.time >= run.ends[number])
        if self.stopping and run.time < run.ends[number]:
            run.ends[number] = run.time + run.random.choice((0, run.claim.longest_cancel))
            yield from until(lambda: run.time >= run.ends[number])
            outcome = Outcome.CANCELLED
        else:
            outcome = Outcome.SUCCEEDED
        del run.ends[number]
        return run.report(self.start.call, outcome)


class DrivenRun:
    """It is also the driver's clock, and makes its attempts."""

    links = ()

    def __init__(self, domain, claim, seed, folder):
        self.domain, self.claim, self.random = domain, claim, Random(seed)
        self.time, self.ends, self.traces = 0.0, {}, []
        self.pictures, self.delays, self._asked = set(), [0.0], None
        self.excused = self.spoiled = self.belated = False
        self._path = folder / f"{uuid4()}.journal"
        self._failures = claim.failures
        self._surprises = sum(each.bound for each in claim.surprises)
        self._agenda = [(self._moment(), each) for each in self._disturbances()]
        self._start()
        for task in claim.tasks:
            self.driver.handle(task)

    def now(self):
        return self.time

    def take_jump(self):
        return 0.0

    def steady_time_of(self, moment):
        self._rings = moment
        return math.inf

    def attempt(self, start, driver):
        return Goal(start, driver, self)

    def feedback_of(self, _):
        return None

    def play(self):
        """Returns whether it has come to rest."""
        while True:
            self._rings = math.inf
            while not self.driver.turn():
                self._rings = math.inf
            self.time = min([self._rings, *self.ends.values(), *(t for t, _ in self._agenda), 1e9])
            if self.time > HORIZON:
                self.executive.close()
                return not self.domain.triggers and all(t == math.inf for t in self.ends.values())
            for entry in [each for each in self._agenda if each[0] <= self.time]:
                self._agenda.remove(entry)
                if entry[1] == self._crash:
                    self._crash()
                    continue
                for _ in range(self.random.randrange(6)):
                    self._queue.post(lambda: None)
                self._queue.post(entry[1])

    def planned_end(self, call):
        action, random = self.domain.theory.actions[call.name], self.random
        if call.name in self.domain.rules.preemptive:
            return math.inf
        if not self.claim.is_timed:
            return self.time + random.choice((0, 1, 1, 2, 3, 8))
        state = self.executive.scheduler.state
        ends = action.duration_range(call.arguments, state) if action.duration_range else (0, 0)
        return self.time + random.choice((*ends, ends[1], sum(ends) / 2))

    def report(self, call, outcome):
        random, theory = self.random, self.domain.theory
        if self._failures and random.random() < 0.25:
            self._failures, self.excused = self._failures - 1, True
            durative = theory.actions[call.name].kind == "durative"
            return Report(random.choice(MISHAPS if durative else MISHAPS[:-1]))
        fluents = [fluent for fluent, _ in theory.actions[call.name].senses]
        sensed = [each.read(self.executive.scheduler.state) for each in fluents]
        if fluents and self._surprises and random.random() < 0.7:
            self._surprises -= 1
            position = random.randrange(len(fluents))
            sensed[position] = random.choice(fluents[position].type.listed)
        return Report(outcome, "", tuple(sensed))

    def _start(self):
        bound = self.claim.robot.bound
        self.executive = Watched(self._path, self.domain, bound, self.now, durable=False)
        self.executive.look = self._look
        inbox = Inbox(1000, Losses())
        self._queue = inbox.queue("the test")
        self.driver = Driver(self.executive, self, self, inbox, self.executive)
        self.driver.listeners.append(self.traces.append)

    def _look(self, event):
        state, theory = self.executive.scheduler.state, self.domain.theory
        self.pictures.add(picture(theory, state))
        self.last = picture(theory, state)
        if isinstance(event, events.Exogenous | events.Sensed):
            self.belated = not self.executive.scheduler.activities
        for response in self.claim.responses:
            if isinstance(event, events.Exogenous) and response.event.matches(event.call):
                self._asked = self.time if self._asked is None else self._asked
            if self._asked is not None:
                self.delays.append(self.time - self._asked)
                self._asked = None if response.holds((), state) else self._asked

    def _moment(self):
        return self.time + self.random.randrange(12) + self.random.choice((0, 0, 0.5))

    def _disturbances(self):
        claim, choose = self.claim, self.random.choice
        for bound, calls in claim.disturbances:
            yield from (partial(self._raise, choose(calls)) for _ in range(bound))
        yield from [self._pause] * claim.pauses + [self._crash] * claim.crashes
        yield from [partial(self._remove, False)] * claim.removals
        yield from [partial(self._remove, True)] * claim.kills
        yield from [self._sense] * choose((0, self._surprises))

    def _raise(self, call):
        self.driver.handle(events.Exogenous(call))

    def _sense(self):
        if self._surprises:
            self._surprises -= 1
            self.driver.handle(events.Sensed((events.Reading("clear", (), False),)))

    def _remove(self, kill):
        if tasks := self.executive.tasks():
            self.spoiled = True
            self.driver.handle(events.RemoveTask(self.random.choice(tasks).id, kill))

    def _pause(self):
        self.driver.handle(events.Pause())
        seconds = min(self.random.choice((0, 1, 4)), self.claim.longest_pause)
        self._agenda.append((self.time + seconds, lambda: self.driver.handle(events.Resume())))

    def _crash(self):
        """What has not been written is lost."""
        self.executive._store.close()
        self._start()
        self._pause()
