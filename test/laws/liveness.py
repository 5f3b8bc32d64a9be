"""The oracles of the laws that say what happens in time."""

from ledger import Ledger
from random_programs import WAITING, is_beside, walk

from golog_executive import api

# Choices go left first, so a short thought is waited for.
SLICES_THAT_EQUALS_WAIT = 250
HAS_THE_ROBOT = ("running", "blocked")
ABOUT_PROMISES = ("carry", "lit", "put", "door", "monitored", "achieve")


def _uses_promises(body):
    return any(each.kind in ABOUT_PROMISES for each, _ in walk(body))


class LimitsAreLive(Ledger):
    """Law 1: `within`, deadlines, guards and `try` act on time."""

    def __init__(self, scenario):
        super().__init__(scenario)
        # (task, number of the `try`) for each failure that a handler has yet to hear of.
        self.uncaught = set()
        self.replaced = set()
        self.overdue = set()
        self.timers = {}
        self.held_up = set()

    def on_trace(self, trace, task):
        number = self.number(trace.call)
        if trace.kind == "task_added":
            self.replaced.add((trace.detail.split()[0], self.now))
        elif trace.kind == "action_failed" and number and not self.ended.cancelled:
            self._expect_handler(task, number)
        elif trace.kind == "action_started" and number:
            self._started(task, trace.call, number)
        elif trace.kind == "task_ending" and task and not task.ending:
            unheard = [n for t, n in self.uncaught if t == task.id and n not in task.doubtful]
            self.require(
                not any(f"({n}) " in trace.detail for n in unheard),
                "a failure passed its try",
                trace,
            )

    def on_restart(self, task_id):
        self.uncaught = {each for each in self.uncaught if each[0] != task_id}

    def _expect_handler(self, task, number):
        for block, body in reversed(self.around[number]):
            if block.kind == "monitored":
                return
            if block.kind == "try" and body == 0:
                if block.number in task.inside:
                    self.seen["failure in try"] += 1
                    self.uncaught.add((task.id, block.number))
                return

    def _started(self, task, call, number):
        if call.name in ("caught", "enter"):
            self.uncaught -= {
                (t, n)
                for t, n in self.uncaught
                if t == task.id and (n == number or self.is_in(n, number))
            }
        if call.name == "react":
            self._count("guard", task)
        for limit in self.expired(task):
            late = self.is_in(number, limit.number) and (task.id, limit.number) in self.overdue
            self.require(not late, "a step was taken after its time limit", call)
        if call.name == "enter":
            self.overdue.discard((task.id, number))

    def _count(self, what, task):
        self.seen[what] += 1
        if (
            task.owed
            or task.id in self.held_up
            or any(map(self.is_added_work, self.attempts(task)))
        ):
            self.seen[f"{what} during added work"] += 1

    def on_other(self, entry):
        if isinstance(entry, api.SetTimer):
            self.timers[entry.token] = self.now + entry.seconds
        elif isinstance(entry, api.TimerFired | api.CancelTimer):
            self.timers.pop(entry.token, None)
        for task in self.tasks.values() if isinstance(entry, api.TimerFired) else ():
            for limit in self.expired(task):
                if (task.id, limit.number) not in self.overdue:
                    self._count("limit", task)

    def on_rest(self, rest):
        self.held_up = {status.id for status in rest.tasks if "demands" in status.detail}
        if any(time <= self.now for time in self.timers.values()):
            return
        for status in rest.tasks:
            task = self.tasks.get(status.id)
            if not task:
                continue
            self._check_deadline(task, status)
            for limit in self.expired(task):
                self._check_cancelled(task, limit)
            if self._may_step(task, status):
                self._check_handlers(task, rest)
                self._check_guards(task, rest)
        for task in self.tasks.values():
            self._check_otherwise(task)

    def _check_deadline(self, task, status):
        if not task.job.deadline or self.now < task.added + task.job.deadline:
            return
        self.require(status.state == "ending", "a task outlived its deadline", status)
        for attempt in self.attempts(task):
            goes_on = attempt.origin == "task" and self.stoppable(attempt) and not attempt.cancelled
            self.require(not goes_on, "an action outlived its task's deadline", attempt)

    def _check_otherwise(self, task):
        if task.id in self.overdue or not task.job.deadline:
            return
        due = task.added + task.job.deadline
        if task.ending and not task.restarting and self.now < due:
            self.overdue.add(task.id)
        elif self.now >= due:
            self.overdue.add(task.id)
            self.seen["deadline"] += 1
            if task.job.otherwise and task.ended > due:
                self.require(
                    (task.job.otherwise, due) in self.replaced, "`else` added nothing", task.id
                )

    def _check_cancelled(self, task, limit):
        self.overdue.add((task.id, limit.number))
        for attempt in self.attempts(task):
            if self.is_in(self.number(attempt.call), limit.number) and self.stoppable(attempt):
                self.require(attempt.cancelled, "an action outlived its time limit", attempt)

    def _may_step(self, task, status):
        """A handler comes after the actions that are cancelled or have to be waited for."""
        stopping = any(each.cancelled or not self.stoppable(each) for each in self.attempts(task))
        return status.state in HAS_THE_ROBOT and not (self.paused or stopping or task.ending)

    def _check_handlers(self, task, rest):
        threads = any(each.kind == "concurrent" for each, _ in walk(task.job.body))
        if threads and 0 < rest.thinking <= SLICES_THAT_EQUALS_WAIT:
            return
        for limit in self.expired(task):
            tries = [b for b, body in self.around[limit.number] if b.kind == "try" and not body]
            excused = tries and self._needs_keep(task, tries[-1])
            self.require(excused, "a time limit did not fail", f"task {task.id}, {limit.number}")
        for block in self.open_blocks(task, "try"):
            waits = (task.id, block.number) in self.uncaught and not self._needs_keep(task, block)
            self.require(not waits, "a handler did not run", f"task {task.id}, {block.number}")

    def _check_guards(self, task, rest):
        for guard in self.open_blocks(task, "guarded"):
            number = guard.number
            # While a higher branch thinks, it is not known whether a lower one may step.
            outranked = rest.thinking and self.is_under(number, "prioritized", "guarded")
            if number not in task.reacting and not outranked and self._is_due(task, guard, rest):
                raised = self.beliefs.get(("alarm", number))
                self.require(not raised, "a guard did not react", f"task {task.id}, {number}")
                self.seen["guard beside thinking"] += bool(rest.thinking)

    def _is_due(self, task, guard, rest):
        return not is_beside(guard) and not self._needs_keep(task, guard)

    def _needs_keep(self, task, block):
        """A handler or a reaction that itself uses a postponed promise comes after the keep."""
        return task.owed and _uses_promises(block.bodies[1])


class ThinkingStarvesNoThread(LimitsAreLive):
    """The part of law 4 that needs no second run: a thread beside a thinker takes its steps."""

    def on_trace(self, trace, task):
        pass

    def on_other(self, entry):
        pass

    def on_rest(self, rest):
        for status in rest.tasks:
            task = self.tasks.get(status.id)
            if task and rest.thinking and self._may_step(task, status):
                self._check_guards(task, rest)

    def _is_due(self, task, guard, rest):
        # A keep comes before all the equal threads of its program.
        return not task.owed and rest.thinking > SLICES_THAT_EQUALS_WAIT


class NothingBlocksUnseen(Ledger):
    """Law 2: blocked work that the executive added stands aside, and fails in the end."""

    def __init__(self, scenario):
        super().__init__(scenario)
        self.stalled_since = {}

    def on_trace(self, trace, task):
        self.seen["yielded"] += trace.kind == "task_yielded"
        self.seen["patience over"] += trace.kind == "task_failed" and " waited " in trace.detail
        if trace.kind == "action_started" or trace.kind.startswith("postpone_"):
            self.stalled_since.pop(trace.task_id, None)
        if trace.kind in ("postpone_failed", "promise_postponed", "promise_postponing"):
            self.stalled_since.clear()

    def _waits_as_written(self, task):
        statements = [each for each, _ in walk(task.job.body)]
        if any(self.statements[n].kind in WAITING for n in task.inside):
            return True
        needs_clear = (
            each.kind in ("work", "started")
            and "clear" in self.scenario.duratives[each["work"]].requires
            for each in statements
        )
        return not self.beliefs["clear"] and any(needs_clear)

    def _is_stalled(self, status):
        task = self.tasks.get(status.id)
        if status.detail.startswith("postponing"):
            return not self.running
        if status.state != "blocked" or self.attempts(task):
            return False
        if "mounted (to " in status.detail:
            # The task's own precondition, for which no room could be made.
            return False
        waits = any(self.statements[n].kind == "wait" for n in task.inside)
        return (task.owed and not waits and not task.reacting) or not self._waits_as_written(task)

    def _may_be_uninterrupted(self, task):
        blocks = [each for each, _ in walk(task.job.body) if each.kind == "uninterrupted"]
        return any(each.number in task.inside or not each.marked for each in blocks)

    def on_rest(self, rest):
        if self.paused or rest.thinking:
            self.stalled_since.clear()
            return
        stalled = [status for status in rest.tasks if self._is_stalled(status)]
        self.seen["blocked added work"] += sum(s.id not in self.stalled_since for s in stalled)
        self.stalled_since = {s.id: self.stalled_since.get(s.id, self.now) for s in stalled}
        for status in stalled:
            waited = self.now - self.stalled_since[status.id]
            patience = self.scenario.patience or 600
            self.require(waited <= patience, "added work outlasted the patience", status)
        active = [s for s in rest.tasks if s.state in HAS_THE_ROBOT and s not in stalled]
        if self.running or active:
            return
        if any(self._may_be_uninterrupted(self.tasks[status.id]) for status in stalled):
            return
        for status in rest.tasks:
            if status.state in ("queued", "interrupted") and status not in stalled:
                task = self.tasks[status.id]
                needs = _uses_promises(task.job.body)
                self.require(needs, "a task is held up by work that it does not need", status)
        waiting = [status for status in rest.tasks if status.state not in ("sleeping", "suspended")]
        self.require(stalled or not waiting, "tasks wait, and nothing has the robot", waiting)
