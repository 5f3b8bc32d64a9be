"""What the oracles know at each entry of a log. It is worked out from the log and the scenario."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from playing import Rest
from random_programs import WORK, walk
from random_scenarios import MAINTENANCE, RESOURCES

from golog_executive import api

ENDS = ("task_finished", "task_failed", "task_removed")
ACTION_ENDS = ("action_succeeded", "action_failed", "action_cancelled")
NUMBERED = (*WORK, "enter", "leave", "caught", "awaited", "react", "reacted")
NOBODY = 0


class Broken(Exception):
    """A law does not hold. The first argument is the same for all cases of one kind."""


@dataclass
class Attempt:
    call: api.ActionCall
    task: int
    origin: str = ""
    cancelled: bool = False


@dataclass
class TaskRecord:
    id: int
    job: object
    added: float
    ending: bool = False
    # It is ending only to begin again.
    restarting: bool = False
    ended: float = math.inf
    gone: bool = False
    # The marked statements that it is inside of, and since when.
    inside: dict = field(default_factory=dict)
    # Those of them that a `reexec` may have left.
    doubtful: set = field(default_factory=set)
    # Guards whose reaction is under way.
    reacting: set = field(default_factory=set)
    # Promises that were postponed and are not yet kept.
    owed: set = field(default_factory=set)


def promise_in(text):
    """`hand(left)` and `hand_left` are both "left"."""
    return next(name for name in ("left", "right", "lamp") if name in text.split()[0])


class Ledger:
    """An oracle overrides the `on_…` methods, which are called before an entry is taken in."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.seen = Counter()
        self.now = 0.0
        self.paused = False
        self.tasks = {}
        self.running = {}
        self.owners = {}
        self.beliefs = {"at": "table", "stocked": True, "clear": True, "battery": 0.9, "power": 1.0}
        self.statements, self.around = {}, {}
        for job in scenario.jobs.values():
            for statement, around in walk(job.body):
                self.statements[statement.number] = statement
                self.around[statement.number] = around

    def on_trace(self, trace, task):
        pass

    def on_rest(self, rest):
        pass

    def on_other(self, entry):
        pass

    def on_restart(self, task_id):
        """What it has noted of the task's program counts no more."""

    def read(self, log):
        for self.position, (self.now, entry) in enumerate(log):
            if isinstance(entry, api.Trace):
                self.on_trace(entry, self.tasks.get(entry.task_id))
                self._take_trace(entry, self.tasks.get(entry.task_id))
            elif isinstance(entry, Rest):
                self.on_rest(entry)
            else:
                self.on_other(entry)
                self._take_other(entry)

    def require(self, holds, rule, case=""):
        if not holds:
            brief = re.sub(r", where=.*", ")", str(case))
            raise Broken(rule, f"at {self.now:g} s: {brief}", self.position)

    def number(self, call):
        """Of the statement that a call comes from, if it says so."""
        return call.arguments[0] if call and call.name in NUMBERED else None

    def is_in(self, number, block, body=0):
        around = self.around.get(number, ())
        return any(each.number == block and body in (index, None) for each, index in around)

    def is_under(self, number, *kinds):
        return any(each.kind in kinds for each, _ in self.around[number])

    def open_blocks(self, task, *kinds):
        certain = (n for n in task.inside if n not in task.doubtful)
        return [self.statements[n] for n in certain if self.statements[n].kind in kinds]

    def expired(self, task):
        limits = self.open_blocks(task, "within")
        return [each for each in limits if self.now >= task.inside[each.number] + each["seconds"]]

    def attempts(self, task):
        return [attempt for attempt in self.running.values() if attempt.task == task.id]

    def stoppable(self, attempt):
        return self.scenario.duratives[attempt.call.name].stoppable

    def uses(self, call):
        uses = self.scenario.resources and self.scenario.duratives[call.name].uses
        return {
            each.replace("(a)", f"({''.join(map(str, call.arguments))})")
            for each in uses or RESOURCES
        }

    def _take_other(self, entry):
        match entry:
            case api.StartAction(attempt, call, task):
                self.running[attempt] = Attempt(call, task)
            case api.CancelAction(attempt) if attempt in self.running:
                self.running[attempt].cancelled = True
            case api.ActionEnded(attempt):
                self.ended = self.running.pop(attempt)
            case api.Sensed(readings):
                for fluent, arguments, value in readings:
                    self.beliefs[(fluent, *arguments) if arguments else fluent] = value
            case api.Believe(text):
                self.beliefs[text.split()[0]] = text.endswith("true")
            case api.Pause() | api.Resume():
                self.paused = isinstance(entry, api.Pause)
                for task in self.tasks.values() if self.paused else ():
                    self._interrupted(task)

    def _take_trace(self, trace, task):
        if trace.call:
            self._progress(trace)
        match trace.kind:
            case "task_added":
                job = self.scenario.jobs[trace.detail.split()[0]]
                self.tasks[trace.task_id] = TaskRecord(trace.task_id, job, self.now)
            case "action_started":
                for attempt in self.running.values():
                    attempt.origin = attempt.origin or trace.origin.kind
                if task and trace.call.name == "dock" and self.scenario.dock_moves:
                    self._interrupted(task)
                if task and self.number(trace.call):
                    self._move(task, trace.call.name, self.number(trace.call))
            case "task_interrupted" | "task_sleeping" | "task_yielded" if task:
                self._interrupted(task)
            case "goal_reached":
                for monitored in self.open_blocks(task, "monitored"):
                    task.doubtful |= {n for n in task.inside if self.is_in(n, monitored.number)}
            case "promise_postponed":
                self._release(promise_in(trace.detail), trace)
            case "promise_kept":
                task.owed.discard(promise_in(trace.detail))
            case "task_restarting":
                task.ending = task.restarting = True
                task.inside.clear()
                self.on_restart(task.id)
            case "task_restarted":
                self.tasks[task.id] = TaskRecord(task.id, task.job, task.added)
                for name, owner in self.owners.items():
                    self.owners[name] = NOBODY if owner == task.id else owner
                self.on_restart(task.id)
            case kind if task and (kind in ENDS or kind == "task_ending"):
                task.ending, task.restarting, task.gone = True, False, kind in ENDS
                task.ended = min(task.ended, self.now)
                task.inside.clear()
                for name, owner in self.owners.items():
                    self.owners[name] = NOBODY if task.gone and owner == task.id else owner

    def _release(self, promise, trace):
        owner = self.tasks.get(self.owners.pop(promise, NOBODY))
        if owner and trace.origin.kind == "postpone":
            owner.owed.add(promise)

    def _interrupted(self, task):
        task.doubtful |= {n for n in task.inside if self.is_under(n, "reexec")}

    def _move(self, task, mark, number):
        if mark == "caught" and not self.expired(task):
            # It may be the keep that has failed.
            task.owed.clear()
        if mark in ("enter", "leave", "caught"):
            # A guard's reaction goes on beside the block that it guards.
            body = 0 if self.statements[number].kind == "guarded" else None
            for each in [n for n in task.inside if n == number or self.is_in(n, number, body)]:
                del task.inside[each]
                task.doubtful.discard(each)
        if mark in ("enter", "caught"):
            task.reacting -= {n for n in task.reacting if self.is_in(n, number)}
        if mark == "enter":
            task.inside[number] = self.now
        elif mark == "react":
            task.reacting.add(number)
        elif mark == "reacted":
            task.reacting.discard(number)

    def _progress(self, trace):
        """The effects of actions and events, on beliefs and on who owns which promise."""
        beliefs, owners = self.beliefs, self.owners
        name, (argument, *_) = trace.call.name, trace.call.arguments or (None,)
        task = self.tasks.get(trace.task_id)
        owner = task.id if task and not task.gone else NOBODY
        match trace.kind, name:
            case "action_started", "go":
                beliefs["at"] = None
            case ("action_succeeded", "go") | ("exogenous", "pushed"):
                beliefs["at"] = argument
            case ("action_succeeded", "take") | ("exogenous", "handed"):
                beliefs["full", argument], owners[argument] = True, owner
            case ("action_succeeded", "put") | ("exogenous", "dropped"):
                beliefs["full", argument] = False
                self._release(argument, trace)
            case "action_started", "press":
                owners[argument] = owner
            case kind, "press" if kind in ACTION_ENDS:
                owners.pop(argument, None)
            case "action_succeeded", "light":
                beliefs["lit"], owners["lamp"] = True, owner
            case "exogenous", "lamp_booked":
                owners["lamp"] = NOBODY
            case "action_succeeded", "dim":
                beliefs["lit"] = False
                self._release("lamp", trace)
            case "action_succeeded", "mount" | "unmount":
                beliefs["mounted"] = name == "mount"
            case "action_succeeded", "heat" | "cool":
                beliefs["warm"] = name == "heat"
            case "action_succeeded", "dock":
                beliefs["power"] = 1.0
                beliefs["at"] = "hall" if self.scenario.dock_moves else beliefs["at"]
            case "action_succeeded", "react":
                beliefs["alarm", argument] = False

    def is_added_work(self, attempt):
        return attempt.origin != "task" or attempt.call.name in MAINTENANCE
