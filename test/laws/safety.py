"""The oracles of the laws that say what never happens."""

import operator

from ledger import ACTION_ENDS, NOBODY, Ledger, promise_in
from playing import Crash, Endless
from random_programs import WORK

from golog_executive import api


class NothingIsReordered(Ledger):
    """Law 3: no step overtakes what it awaits, and actions start again in their order."""

    def __init__(self, scenario):
        super().__init__(scenario)
        # By (task, number): when work that has not come to its end was started, first and last.
        self.unfinished = {}
        # By (task, number) of cancelled work: what has started again since, though it was later.
        self.overtaken = {}
        # Cancelled in a monitored block by a broken constraint, unless an interruption follows.
        # That is a failure, after which the monitor says how to go on.
        self.broken_off = set()
        self.follows = {}
        bodies = [job.body for job in scenario.jobs.values()]
        bodies += [body for each in self.statements.values() for body in each.bodies]
        for body in bodies:
            for index, statement in enumerate(body):
                self.follows[statement.number] = [
                    e.number for e in body[:index] if e.kind == "work"
                ]

    def on_trace(self, trace, task):
        number = self.number(trace.call)
        if trace.kind == "task_interrupted":
            self.broken_off = {key for key in self.broken_off if key[0] != task.id}
        if not number:
            return
        key, name = (task.id, number), trace.call.name
        if trace.kind == "action_started":
            self._check_awaited(task, number, trace.call)
            if name in WORK:
                self._check_order(key, trace.call)
        elif name in WORK and self._was_stopped(trace):
            self.overtaken[key] = None
            if self.is_under(number, "monitored") and not self.paused:
                self.broken_off.add(key)
            if trace.detail == "no longer needed":
                self.unfinished.pop(key, None)
                del self.overtaken[key]
        elif name in WORK and trace.kind in ACTION_ENDS:
            self.unfinished.pop(key, None)

    def on_restart(self, task_id):
        for notes in (self.unfinished, self.overtaken):
            for key in [key for key in notes if key[0] == task_id]:
                del notes[key]

    def _was_stopped(self, trace):
        """Servers answer a cancel request in any of these ways."""
        refused = trace.kind == "action_failed" and trace.detail in ("failed", "rejected")
        return trace.kind == "action_cancelled" or (refused and self.ended.cancelled)

    def _check_awaited(self, task, number, call):
        chain = [number, *(block.number for block, _ in self.around[number])]
        awaited = [each for link in chain for each in self.follows[link]]
        for each in awaited + [number] * (call.name == "awaited"):
            over = (task.id, each) not in self.unfinished or (task.id, each) in self.broken_off
            self.require(over, "a step overtook an action", call)
        self.seen["awaited"] += call.name == "awaited"

    def _check_order(self, key, call):
        task, number = key
        self.broken_off.discard(key)
        # A `reexec` or a guard's reaction may come to the same statement anew.
        anew = self.is_under(number, "reexec") or any(
            block.kind == "guarded" and body for block, body in self.around[number]
        )
        if key not in self.overtaken or anew:
            self.unfinished[key] = self.position, self.position
            self.overtaken.pop(key, None)
            return
        overtaker = self.overtaken.pop(key)
        self.require(
            not overtaker, "actions started again in another order", f"{overtaker}, {call}"
        )
        self.seen["restart"] += 1
        for other in self.overtaken:
            if other[0] == task:
                self.seen["restart of several"] += 1
                if all(map(operator.lt, self.unfinished[other], self.unfinished[key])):
                    self.overtaken[other] = call
        self.unfinished[key] = self.unfinished[key][0], self.position


class PromisesStayTheirOwners(Ledger):
    """Law 5: only a postponement takes a promise from its owner, and a keep gives it back."""

    def on_trace(self, trace, task):
        if trace.kind == "promise_postponed" and task and task.owed:
            self.seen["postponed"] += 1
        elif trace.kind == "promise_kept":
            self.seen["kept"] += 1
        elif trace.kind == "action_started" and trace.call.name in ("put", "press", "dim"):
            self._check_retraction(trace)
        elif trace.kind == "action_started" and trace.call.name in WORK:
            self._check_kept(task, trace)

    def _check_retraction(self, trace):
        promise = trace.call.arguments[0] if trace.call.arguments else "lamp"
        owner = self.owners.get(promise, NOBODY)
        self.seen["planned retraction"] += trace.origin.kind == "recovery"
        self.require(
            owner in (NOBODY, trace.task_id), "another task's promise was retracted", trace
        )

    def _check_kept(self, task, trace):
        around = self.around[self.number(trace.call)]
        # Handlers and guards act during a keep, by the first law.
        if not any(body and block.kind in ("try", "guarded") for block, body in around):
            self.require(not task.owed, "a task went on without its keep", f"{task.owed} {trace}")


class WhatMovesIsListed(Ledger):
    """Law 6: every running action has an entry in the task list, and killing that stops it."""

    def __init__(self, scenario):
        super().__init__(scenario)
        self.killed = set()
        self.started_since_rest = []

    def on_other(self, entry):
        if isinstance(entry, api.RemoveTask) and entry.kill:
            self.killed.add(entry.id)
            self.seen["kill while moving"] += bool(self.running)
            origins = [attempt.origin for attempt in self.running.values()]
            self.seen["kill while postponing"] += "postpone" in origins
        elif isinstance(entry, api.StartAction) and entry.task_id in self.killed:
            self.started_since_rest.append(entry)

    def on_rest(self, rest):
        listed = {status.id for status in rest.tasks}
        # A postponement shows under the promise's owner, and under the task that needs it.
        postponing = {status.id for status in rest.tasks if "postponing" in status.detail}
        for attempt in self.running.values():
            entries = listed & {attempt.task}
            if attempt.origin in ("postpone", "maintenance"):
                entries |= postponing
            self.require(entries, "an action runs, and nothing is listed for it", attempt)
            self.seen["added work"] += self.is_added_work(attempt)
            # What was running for an action is stopped after it.
            follows = attempt.origin == "maintenance" and len(self.running) > 1
            stops = attempt.cancelled or not self.stoppable(attempt) or follows
            self.require(entries - self.killed or stops, "an action outlived a kill", attempt)
        started, self.started_since_rest = self.started_since_rest, []
        self.require(postponing or not started, "a killed task started an action", started)
        if not self.running and not postponing - self.killed:
            self.require(not listed & self.killed, "a killed task is still listed", rest.tasks)
        for task in self.tasks.values():
            self.require(task.gone != (task.id in listed), "the list and the trace differ", task.id)


class WhatLoadsRuns(Ledger):
    """Law 7: no exception, no endless work at one moment, and no failure without its cause."""

    def on_other(self, entry):
        if isinstance(entry, Crash):
            self.require(False, "an exception: " + entry.text.splitlines()[-1][:40], entry.text)
        if isinstance(entry, Endless):
            self.require(entry.thinking, "the executive never comes to rest")

    def on_trace(self, trace, task):
        if trace.kind == "task_failed":
            self.require(trace.detail, "a task failed, and does not say why", trace)
            self.require("internal error" not in trace.detail, "an exception failed a task", trace)
            self.seen["failed constraint"] += "constraint" in trace.detail
        self.seen["maintenance"] += trace.kind == "action_started" and "maint" in trace.origin.kind


class StartsAreSafe(Ledger):
    """Law 8: preconditions hold, resources are not shared, and `uninterrupted` means it."""

    def __init__(self, scenario):
        super().__init__(scenario)
        # For which task each promise is being postponed.
        self.needed_by = {}
        # (task, number) of work that has been started.
        self.begun = set()

    def on_trace(self, trace, task):
        if trace.kind == "action_started":
            self.begun.add((trace.task_id, self.number(trace.call)))
        if trace.kind == "promise_postponing":
            self.needed_by[promise_in(trace.detail)] = int(trace.detail.split()[-1])
            owner = self.tasks.get(self.owners.get(promise_in(trace.detail)))
            shielded = owner and self._shields(owner)
            self.require(not shielded, "a promise was postponed in `uninterrupted`", trace)
        if trace.kind in ("promise_postponed", "postpone_failed"):
            self.needed_by.pop(promise_in(trace.detail), None)
        if trace.kind == "action_started" and trace.call.name == "dim":
            self.require(self.beliefs.get("lit"), "a precondition does not hold", trace)
        if trace.kind in ("task_interrupted", "task_yielded") and task and not self.paused:
            own = trace.origin.kind != "postpone"
            self.require(
                not (own and self._shields(task)), "`uninterrupted` was interrupted", trace
            )
        if trace.kind == "task_added":
            self.seen["rival of uninterrupted"] += any(map(self._shields, self.tasks.values()))

    def on_restart(self, task_id):
        self.begun = {each for each in self.begun if each[0] != task_id}

    def _shields(self, task):
        """The `uninterrupted` blocks that the task is surely in."""

        def is_left(block):
            """By a time limit or a failure, whose handler may not have run yet."""
            around = [each for each, _ in self.around[block.number]]
            limits = [each for each in around if each.kind == "within"]
            late = any(not each.marked or each in self.expired(task) for each in limits)
            return late or any(each.kind == "try" for each in around)

        sleeps = self.open_blocks(task, "sleep", "sleep_until")
        return [b for b in self.open_blocks(task, "uninterrupted") if not (sleeps or is_left(b))]

    def on_other(self, entry):
        if not isinstance(entry, api.StartAction):
            return
        call = entry.call
        for condition in self.scenario.duratives[call.name].requires:
            holds = self._holds(condition, *call.arguments)
            self.require(holds, "a precondition does not hold", f"{condition} for {call}")
            self.seen["precondition"] += 1
        for other in self.running.values():
            self.require(other.call != call, "a call runs twice", call)
            if other.task != entry.task_id:
                shared = self.uses(call) & self.uses(other.call)
                self.require(not shared, "two tasks use one resource", f"{call}, {other.call}")
                self.seen["tasks side by side"] += 1
        for task in self.tasks.values():
            if task.id != entry.task_id and self._shields(task):
                self._check_intrusion(task, entry)

    def _check_intrusion(self, task, start):
        if task.id in self.needed_by.values() and start.call.name not in WORK:
            # It may belong to the postponement that this task needs.
            return
        ahead = [
            api.ActionCall(each["work"], ())
            for block in self._shields(task)
            for each in block.bodies[0]
            if each.kind == "work" and (task.id, each.number) not in self.begun
        ]
        collides = any(self.uses(start.call) & self.uses(call) for call in ahead)
        apart = self.scenario.resources and not collides
        self.require(apart, "a task acted in `uninterrupted`", start)

    def _holds(self, condition, argument=None):
        if condition.startswith("not "):
            return not self._holds(condition[4:], argument)
        beliefs = self.beliefs
        return {
            "running(go(_))": any(each.call.name == "go" for each in self.running.values()),
            "full(a)": beliefs.get(("full", argument)),
            "at != none": beliefs["at"] is not None,
            "at = door": beliefs["at"] == "door",
            "battery > 0.1": beliefs["battery"] > 0.1,
            "power > 0.01": beliefs["power"] > 0.01,
        }.get(condition, beliefs.get(condition))
