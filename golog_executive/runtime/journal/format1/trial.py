"""Steps that can be taken back, until they have been checked against the journal."""

import zlib
from typing import NamedTuple

from golog_executive.programs.steps import CANCEL
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal.ledger import Cause, Ledger, report_of
from golog_executive.runtime.journal.records import Goal, Moment
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import CancelAction, Trace
from golog_executive.tasks.progress import THINKING, WAITING, Progress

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
        self._cancels = False

    @property
    def traces(self) -> list[Trace]:
        facts = (fact for moment in self._moments for fact in moment.facts)
        return [fact for fact in facts if type(fact) is Trace and fact.kind not in _WAITS]

    @property
    def has_acted(self) -> bool:
        """Whether there was more to the steps than bookkeeping."""
        changed = self._executive.surroundings != self._ledger.surroundings
        return changed or self._cancels or bool(self.traces)

    def step(self, may_yield: bool = False) -> Progress:
        """Thinks for one slice at most. Blocked work used to keep the robot, with no time limit."""
        scheduler, workspace = self._executive.scheduler, self._executive.scheduler.workspace
        progress, label = scheduler.step(1), scheduler.last_label
        self._cancels |= label is not None and label.kind == CANCEL
        for task in () if may_yield else scheduler.tasks.active:
            if task.patience and not (task.job and scheduler.lifecycle.is_needless(task)):
                token, task.patience, progress = task.patience.token, None, WAITING
                workspace.commands = [c for c in workspace.commands if c[0] != token]
                workspace.next_token = token
        if workspace.commands:
            self.record()
        return progress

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

    def take_back(self) -> None:
        self.back_to(Mark(0, 0, self._kept_decisions))

    def keep(self) -> list[Moment]:
        self.record()
        moments, self._moments, self.starts, self._cancels = self._moments, [], [], False
        self._kept_decisions = self.decisions
        return moments
