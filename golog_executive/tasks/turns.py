"""Takes the running tasks in turn, so that none of them keeps the others from their steps."""

from __future__ import annotations

from collections import defaultdict

from golog_executive.programs.steps import SILENT, Step
from golog_executive.tasks import life
from golog_executive.tasks.progress import STEPPED, THINKING, WAITING, Progress
from golog_executive.tasks.runaway import SPINNING, RunawayGuard, check_size
from golog_executive.tasks.runner import Runner
from golog_executive.tasks.shortcut import Shortcut
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import Workspace

_STEPS_PER_TURN = 100


class Turns:
    """It holds nothing that a configuration would need: after `reset`, every task is asked."""

    def __init__(self, workspace: Workspace, runner: Runner) -> None:
        self._workspace, self._runner, self._shortcut = workspace, runner, Shortcut(workspace)
        # The steps that each task has taken since it last waited.
        self._steps: dict[int, int] = {}
        # The tasks that have no step in this state, and those whose loop never acts.
        self._waiting: set[int] = set()
        self._spinning: set[int] = set()
        self._guards: defaultdict[int, RunawayGuard] = defaultdict(RunawayGuard)

    def reset(self) -> None:
        self._steps.clear()
        self.after_event()

    def after_event(self) -> None:
        self._waiting.clear()
        self._spinning.clear()
        self._guards.clear()

    def after_change(self) -> None:
        self._waiting.clear()

    def forget(self, task: Task) -> None:
        """It begins to run, or ceases to."""
        self._steps.pop(task.id, None)
        self._waiting.discard(task.id)
        self._spinning.discard(task.id)
        self._guards.pop(task.id, None)

    def ask_again(self, task: Task) -> None:
        self._waiting.discard(task.id)

    def next_tasks(self, before: Task | None = None) -> list[Task]:
        """Those to ask, in order. With `before`, only those that come before its start.

        So short tasks finish one by one, and do not pile up.
        """
        tasks = [
            task
            for task in self._workspace.tasks.active
            if task.phase is life.RUNNING and task.id not in self._waiting
        ]
        if before:
            return [t for t in tasks if t.priority >= before.priority and not self._rounds(t)]
        return sorted(tasks, key=self._rounds) if len(tasks) > 1 else tasks

    def _rounds(self, task: Task) -> int:
        return self._steps.get(task.id, 0) // _STEPS_PER_TURN

    def advance(self, task: Task, spare_steps: int) -> Progress:
        """One step of the task, after up to `spare_steps` that leave nothing to decide."""
        if task.id in self._spinning:
            return WAITING
        if spare_steps and self._shortcut.applies_to(task):
            step: Step | None = self._shortcut.run(task, spare_steps, self._guards[task.id])
            progress = self._runner.follow(task, step, None)
        else:
            progress = self._runner.advance(task)
        if progress is STEPPED:
            self._stepped(task)
        elif progress is not THINKING:
            self.forget(task)
            if progress is WAITING:
                self._waiting.add(task.id)
        return progress

    def _stepped(self, task: Task) -> None:
        workspace, label = self._workspace, self._runner.last_label
        if workspace.claims.shared:
            self._steps[task.id] = self._steps.get(task.id, 0) + 1
        if label is None:
            task.waits_for = task.waits_for if task.patience else ""
            return
        check_size(workspace.steps_taken, task.program)
        if label.kind != SILENT:
            self._guards.pop(task.id, None)
        elif self._guards[task.id].goes_round(task.program, workspace.view(task)):
            self._spinning.add(task.id)
            del self._guards[task.id]
            self._runner.waiting.report(
                task, f"an event; the loop at {label.node.where} {SPINNING}"
            )
            return
        # Another round of a loop that never acts is no news, to the user or to other such loops.
        if label.kind != SILENT or not task.waits_for.endswith(SPINNING):
            task.waits_for = ""
            self._spinning.clear()
