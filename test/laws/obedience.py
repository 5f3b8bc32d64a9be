"""The oracle of the ninth law."""

from ledger import ENDS, Ledger
from random_programs import walk


class TheOperatorIsObeyed(Ledger):
    """Law 9: a suspended task stands still, and a restarted one is neither lost nor left out."""

    def __init__(self, scenario):
        super().__init__(scenario)
        self.suspended = set()
        self.priorities = {}

    def on_trace(self, trace, task):
        if trace.kind == "task_suspended":
            self.suspended.add(task.id)
            self.seen["suspension while moving"] += bool(self.attempts(task))
            self.seen["suspension with a promise"] += task.id in self.owners.values()
        elif trace.kind in ("task_continued", "task_restarting", "task_ending", *ENDS):
            self.suspended.discard(trace.task_id)
        elif trace.kind == "priority_changed":
            self.priorities[task.id] = int(trace.detail.split()[0])
        if trace.kind == "task_restarted":
            self.require(task.restarting, "a task began again unasked", trace)
            moving = [each for each in self.attempts(task) if each.origin == "task"]
            self.require(not moving, "a task began again before it had stopped", moving)
            self.seen["restart"] += 1
        elif trace.kind in ENDS:
            self.require(not task.restarting, "a restarted task was lost", trace)
        elif trace.kind == "action_started" and trace.origin.kind in ("task", "keep", "recovery"):
            is_held = trace.task_id in self.suspended and not self._may_be_uninterrupted(task)
            self.require(not is_held, "a suspended task acted", trace)
        elif trace.kind == "promise_postponing":
            self.seen["postponed at a restart"] += bool(task and task.restarting)

    def on_rest(self, rest):
        for status in rest.tasks:
            task, is_suspended = self.tasks[status.id], status.id in self.suspended
            wanted = self.priorities.get(status.id, status.priority)
            self.require(status.priority == wanted, "a priority did not last", status)
            self.require(is_suspended or status.state != "suspended", "not continued", status)
            if is_suspended and not self._may_be_uninterrupted(task):
                self._check_stopped(task, status)

    def _check_stopped(self, task, status):
        own = [each for each in self.attempts(task) if not self.is_added_work(each)]
        goes_on = [each for each in own if self.stoppable(each) and not each.cancelled]
        self.require(not goes_on, "an action outlived a suspension", goes_on)
        # Maintenance that it owes, and a postponement that it began, may take their time.
        is_busy = self.running or "postponing" in status.detail or "demands" in status.detail
        is_still = is_busy or self.paused or status.state == "suspended"
        self.require(is_still, "a suspended task is not listed as such", status)

    def _may_be_uninterrupted(self, task):
        return any(each.kind == "uninterrupted" for each, _ in walk(task.job.body))
