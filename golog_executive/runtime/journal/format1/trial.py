"""Steps that can be taken back, until they have been checked against the journal."""

import zlib
from typing import NamedTuple

from golog_executive.programs.steps import CANCEL, CATCH, OWN
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal.ledger import Cause, Ledger, report_of
from golog_executive.runtime.journal.records import Goal, Moment
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import CancelAction, Trace
from golog_executive.tasks.keeping import Keeping
from golog_executive.tasks.progress import THINKING, WAITING, Progress
from golog_executive.tasks.task import Task

# Traces that report no decision, but that a task waits.
_WAITS = ("task_blocked", "help_needed", "help_given")


def with_start(decisions: int, task_id: int, call: ActionCall | None) -> int:
    """Format 1's checksum after one more start of an action."""
    return zlib.crc32(f"{task_id} {call}".encode(errors="replace"), decisions)


class Mark(NamedTuple):
    moments: int
    starts: int
    decisions: int


class Trial:
    """The ledger stays where the trial began, until the caller enters what `keep` gives."""

    def __init__(self, executive: Executive, ledger: Ledger, decisions: int) -> None:
        self._executive, self._ledger, self.time = executive, ledger, ledger.time
        self._moments: list[Moment] = []
        self._kept_decisions = self.decisions = decisions
        # The goals sent in this trial, each with its task.
        self.starts: list[tuple[int, ActionCall]] = []
        # Whether the last step began a handler during a keep, which used to finish first.
        self.overtakes_keep = False
        self._cancels = False

    @property
    def has_acted(self) -> bool:
        """Whether there was more to the steps than bookkeeping."""
        facts = (fact for moment in self._moments for fact in moment.facts)
        tells = any(type(fact) is Trace and fact.kind not in _WAITS for fact in facts)
        changed = self._executive.surroundings != self._ledger.surroundings
        return changed or self._cancels or self.overtakes_keep or tells

    def step(self, as_today: bool = False) -> Progress:
        """Thinks for one slice at most. It keeps to the earlier ways where that is easy."""
        scheduler, tasks = self._executive.scheduler, self._executive.scheduler.tasks
        program = scheduler.front.program if scheduler.front else None
        owners = [tasks.get(each.job.owner) for each in tasks.jobs.values() if each.job]
        progress, label = scheduler.step(1), scheduler.last_label
        kind = label.kind if label and label.origin == OWN else None
        self.overtakes_keep = kind == CATCH and bool(program and isinstance(program[0], Keeping))
        self._cancels |= label is not None and label.kind == CANCEL
        if not as_today:
            for owner in filter(None, owners):
                self._keep_listed(owner)
            for task in tasks.active:
                progress = WAITING if self._undo_patience(task) else progress
        if scheduler.workspace.commands:
            self.record()
        return progress

    def _keep_listed(self, owner: Task) -> None:
        """An ending task used to wait for its turn after its last promise was postponed."""
        workspace, ending = self._executive.scheduler.workspace, owner.ending
        if ending and ending.tidy_up and workspace.tasks.get(owner.id) is None:
            last_word = Trace(ending.kind, owner.id, None, ending.detail)
            workspace.commands = [each for each in workspace.commands if each != last_word]
            workspace.tasks.add(owner)

    def _undo_patience(self, task: Task) -> bool:
        """Blocked work used to keep the robot, and had no time limit."""
        scheduler, workspace = self._executive.scheduler, self._executive.scheduler.workspace
        if not task.patience or (task.job and scheduler.lifecycle.is_needless(task)):
            return False
        token, task.patience = task.patience.token, None
        workspace.commands = [each for each in workspace.commands if each[0] != token]
        workspace.next_token = token
        return True

    def take_only(self, steps: int) -> None:
        """Takes back all but the first steps."""
        self.take_back()
        while steps:
            progress = self.step()
            steps -= progress is not THINKING

    def record(self, cause: Cause = None) -> None:
        # The journal says when a task was blocked.
        commands = [
            command
            for command in self._executive.take_commands()
            if type(command) is not Trace or command.kind != "task_blocked"
        ]
        self._cancels |= any(type(command) is CancelAction for command in commands)
        moment = self._ledger.moment_of(report_of(self._executive, self.time, cause, commands))
        self._moments += [moment] if moment else []
        for fact in moment.facts if moment else ():
            if type(fact) is Goal:
                self.starts.append((fact.task_id, fact.call))
            elif type(fact) is Trace and fact.kind == "action_started":
                self.decisions = with_start(self.decisions, fact.task_id, fact.call)

    def mark(self) -> Mark:
        self.record()
        return Mark(len(self._moments), len(self.starts), self.decisions)

    def back_to(self, mark: Mark) -> None:
        del self._moments[mark.moments :], self.starts[mark.starts :]
        self.decisions, self._cancels = mark.decisions, False
        ledger = Ledger(self._ledger.snapshot())
        for moment in self._moments:
            ledger.enter(moment)
        ledger.restore(self._executive)
        self._executive.request_ids = ledger.request_ids

    def take_back(self) -> None:
        self.back_to(Mark(0, 0, self._kept_decisions))

    def keep(self) -> list[Moment]:
        self.record()
        moments, self._moments, self.starts, self._cancels = self._moments, [], [], False
        self._kept_decisions = self.decisions
        return moments
