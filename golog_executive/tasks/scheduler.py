"""TTrans: decides at each step whether a task is to start, go on, stop, wake or end.

It only connects its collaborators. The arbiter says who runs, `Lifecycle` changes phases, and
the runner takes a task's steps.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

from golog_executive.programs.planning import forget_old_thoughts
from golog_executive.programs.steps import SILENT, Context, Label, Step
from golog_executive.situation.state import ActionCall, State, with_slot
from golog_executive.tasks import arbiter, life
from golog_executive.tasks.contention import Contention
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.intake import Intake
from golog_executive.tasks.lifecycle import Lifecycle
from golog_executive.tasks.postponing import Postponements
from golog_executive.tasks.progress import (
    FINISHED,
    LACKS_PROMISE,
    SLEEPY,
    STEPPED,
    THINKING,
    WAITING,
    Progress,
)
from golog_executive.tasks.promises import Held
from golog_executive.tasks.runaway import SPINNING, RunawayGuard, check_size
from golog_executive.tasks.runner import Runner
from golog_executive.tasks.shortcut import Shortcut
from golog_executive.tasks.table import TaskTable, rank
from golog_executive.tasks.task import UNWANTED, Activity, Task
from golog_executive.tasks.triggers import Triggers, TriggerStates
from golog_executive.tasks.waking import Waking
from golog_executive.tasks.workspace import Workspace, describe_fault

# After so many steps in a row, the other running tasks get a turn.
_STEPS_PER_TURN = 100


class Configuration(NamedTuple):
    """All that decides what the executive does next. Equal configurations behave alike."""

    state: State
    held: Held
    # By id.
    tasks: tuple[Task, ...]
    paused: bool = False
    # The maintenance actions that have been done at some time.
    occurred: frozenset[ActionCall] = frozenset()
    triggers: TriggerStates = ()

    @property
    def task(self) -> Task | None:
        """The most urgent one that has the robot."""
        return min((t for t in self.tasks if t.phase in life.ACTIVE), key=rank, default=None)


class SwitchPolicy(Protocol):
    def before_stopping(self, scheduler: Scheduler, owner: Task, urgent: Task) -> Progress | None:
        """None to stop the owner now, WAITING to let it go on, STEPPED after making up its mind."""


class Scheduler:
    def __init__(
        self,
        domain: Domain,
        context: Context,
        policy: SwitchPolicy | None = None,
        clock: Callable[[], float] | None = None,
    ) -> None:
        self.domain, self.context, self._policy = domain, context, policy
        self.workspace = workspace = Workspace(domain, context)
        self.intake = Intake(workspace)
        self.runner = Runner(workspace, self.intake)
        self.postponements = Postponements(workspace)
        self.lifecycle = Lifecycle(workspace, self.runner, self.postponements)
        self.contention = Contention(workspace, self.postponements)
        self.waking = Waking(workspace, self.runner, self.postponements)
        self.triggers = Triggers(workspace, self.intake, clock)
        self.steps_taken = 0
        self._at_rest = False
        # Running tasks that have no step until something changes, and those that spin.
        self._waiting: set[int] = set()
        self._spinning: set[int] = set()
        self._turns: dict[int, int] = {}
        self._shortcut, self._spare_steps = Shortcut(workspace), 0
        self._guard, self._guarded = RunawayGuard(), 0

    @property
    def tasks(self) -> TaskTable:
        return self.workspace.tasks

    @property
    def front(self) -> Task | None:
        """The most urgent task that has the robot. Queries and events see its remembered values."""
        active = self.workspace.tasks.active
        return active[0] if active else None

    @property
    def state(self) -> State:
        return self.workspace.view(self.front)

    @property
    def held(self) -> tuple[tuple[str, int], ...]:
        return tuple((str(instance), owner) for instance, owner in self.workspace.held)

    @property
    def paused(self) -> bool:
        return self.workspace.paused

    @property
    def activities(self) -> list[Activity]:
        return [activity for task in self.workspace.tasks.active for activity in task.activities]

    @property
    def last_label(self) -> Label | None:
        return self.runner.last_label

    def is_in_background(self, token: int) -> bool:
        """Whether the timer is that of an `every` or of a patience, for which no task waits."""
        task = self.tasks.get(self.tasks.timer_owners.get(token, 0))
        return task is None or (task.patience is not None and task.patience.token == token)

    def configuration(self, with_tasks: bool = True) -> Configuration:
        w, tasks = self.workspace, self.tasks.copies() if with_tasks else ()
        return Configuration(w.state, w.held, tasks, w.paused, w.occurred, self.triggers.states)

    def restore(self, configuration: Configuration) -> None:
        w = self.workspace
        w.state, w.held, tasks, w.paused, w.occurred, triggers = configuration
        w.tasks.restore(tasks)
        w.commands = []
        for task in w.tasks if self.domain.rules.all else ():
            self.runner.maintainer.commit(task, task.commitments)
        self.triggers.restore(triggers)
        self.waking.restore()
        self._turns.clear()
        self.wake()

    def wake(self) -> None:
        """Something has happened, so every running task is asked again."""
        self._at_rest = False
        self._waiting.clear()
        self._spinning.clear()
        self._guard.reset()
        if self.context.thoughts or self.context.thinking:
            forget_old_thoughts(self.context)

    def step(self, at_most: int = 1, only: int | None = None) -> Progress:
        """Takes more than one step only where there is nothing to decide between them.

        With `only`, no other running task takes a step of its own.
        """
        if self._at_rest:
            return WAITING
        self.context.theory.effort.renew()
        self.runner.last_label = None
        self._spare_steps = at_most - 1
        state = self.workspace.state
        progress = self._decide(only)
        if progress is STEPPED:
            self.steps_taken += 1
            if self.workspace.claims.shared:
                self.observe()
            if self._waiting and (state is not self.workspace.state or self.domain.rules.all):
                self._waiting.clear()
            if self.context.thoughts:
                forget_old_thoughts(self.context)
        elif progress is WAITING and only is None:
            self._at_rest = True
            self.context.thinking.clear()
        return progress

    def notice(self) -> bool:
        """Brings `idle` up to date, and raises the triggers. False if nothing has changed."""
        workspace, theory = self.workspace, self.domain.theory
        changed = theory.reads_idle and workspace.state[theory.idle_slot] != workspace.tasks.idle
        if changed:
            workspace.state = with_slot(workspace.state, theory.idle_slot, workspace.tasks.idle)
        if self.domain.triggers and self.triggers.poll():
            self.observe()
            return True
        return changed

    def notice_at_once(self) -> None:
        """Raises triggers and wakes sleepers right after an event, since the next may undo it."""
        if self.domain.triggers:
            self.notice()
        while self.workspace.tasks.sleeping and self._wake_one() is STEPPED:
            pass

    def observe(self) -> None:
        """After a change of state, which may concern the commitments of any running task."""
        for task in self.workspace.tasks.active if self.domain.rules.all else ():
            self.guarded(task, partial(self.runner.maintainer.observe, from_outside=True))

    def guarded(self, task: Task, work: Callable[[Task], Progress | None]) -> Progress | None:
        """Whatever goes wrong ends this task, and nothing else."""
        try:
            return work(task)
        except Exception as error:  # noqa: BLE001
            if task.ending:
                self.runner.maintainer.at_rest(task)
                self.runner.activities.stop(task, UNWANTED, [each.call for each in task.activities])
            self.workspace.fail(task, describe_fault(error))
            self.lifecycle.note_change(task)
            return STEPPED

    def _decide(self, only: int | None) -> Progress:
        workspace, tasks, result = self.workspace, self.workspace.tasks, WAITING
        if (self.domain.triggers or self.domain.theory.reads_idle) and self.notice():
            return STEPPED
        if (tasks.sleeping or tasks.stalled) and (result := self._wake_one()) is STEPPED:
            return STEPPED
        for task in tasks.active:
            if task.phase is not life.RUNNING or task.ending:
                progress = self.guarded(task, self._wind_down)
                if progress is STEPPED:
                    return STEPPED
                result = THINKING if progress is THINKING else result
        if workspace.paused:
            return result
        starts = []
        if not self.contention.is_settled():
            self._spare_steps = 0
            for move in self.contention.moves():
                task = tasks.by_id[move.task]
                if move.kind == arbiter.START and only is None and self._can_wait(task):
                    starts.append(move)
                elif self.guarded(task, partial(self._make, move)) is STEPPED:
                    return STEPPED
        for task in tasks.active if len(tasks.active) < 2 else self._in_turn(only):
            if task.phase is life.RUNNING and task.id not in self._waiting:
                progress = self.guarded(task, self._run)
                if progress is STEPPED:
                    return STEPPED
                result = THINKING if progress is THINKING else result
        for move in starts[:1]:
            self.guarded(tasks.by_id[move.task], partial(self._make, move))
            return STEPPED
        return result

    def _can_wait(self, task: Task) -> bool:
        """A task starts after the steps that are due, so that short ones do not pile up."""
        ahead = (each for each in self.workspace.tasks.active if each.priority >= task.priority)
        return any(self._turns.get(each.id, 0) < _STEPS_PER_TURN for each in ahead)

    def _in_turn(self, only: int | None) -> list[Task]:
        active, turns = self.workspace.tasks.active, self._turns
        if only is not None:
            return [task for task in active if task.id == only]
        awake = [task for task in active if task.id not in self._waiting]
        return sorted(awake, key=lambda task: turns.get(task.id, 0) // _STEPS_PER_TURN)

    def _wake_one(self) -> Progress:
        thinkers, result = [], WAITING
        while result is not STEPPED and (task := self.waking.next_due()):
            progress = self.guarded(task, self._wake_if_ready)
            if progress is THINKING:
                thinkers.append(task)
            result = result if progress is WAITING or progress is None else progress
        for task in thinkers:
            self.waking.look_again(task)
        return result

    def _wake_if_ready(self, task: Task) -> Progress:
        if (progress := self.waking.probe(task)) is STEPPED:
            self.lifecycle.wake(task)
            self.lifecycle.note_change(task)
        return progress

    def _wind_down(self, task: Task) -> Progress:
        self._turns.pop(task.id, None)
        self._waiting.discard(task.id)
        if task.ending and task.phase is not life.STOPPING:
            self.lifecycle.halt(task)
            return STEPPED
        progress = self.lifecycle.come_to_rest(task)
        if task.phase is life.SLEEPING:
            self.waking.look_again(task)
        return progress

    def _make(self, move: arbiter.Move, task: Task) -> Progress:
        lifecycle, rival = self.lifecycle, self.workspace.tasks.get(move.rival)
        self._waiting -= {task.id, -task.id} if rival is None else set()
        if move.promise:
            if job := self.postponements.begin(task, move.promise):
                lifecycle.start(job)
            else:
                lifecycle.note_change(task)
        elif move.kind == arbiter.START:
            (lifecycle.dismiss if task.ending else lifecycle.start)(task)
        elif rival and move.kind == arbiter.STAND_ASIDE:
            blocked = self.waking.can_go_on(task) is WAITING
            return STEPPED if blocked and lifecycle.stand_aside(task, rival) else WAITING
        elif rival and self._policy and (made := self._policy.before_stopping(self, task, rival)):
            return made
        else:
            task.contested = move.contested if self.workspace.claims.shared else task.contested
            lifecycle.halt(task)
        return STEPPED

    def _run(self, task: Task) -> Progress:
        if task.id in self._spinning:
            return WAITING
        waited = task.waits_for
        if self._spare_steps and self._shortcut.applies_to(task) and self.waking.is_quiet:
            progress = self.runner.follow(task, self._plain_steps(task), None)
        else:
            progress = self.runner.advance(task)
        if progress is WAITING:
            if task.job and task.patience and self.lifecycle.is_needless(task):
                self.workspace.fail(task, "it is blocked, and no task needs it any more")
                return STEPPED
            self._waiting.add(task.id)
        elif progress is STEPPED:
            self._stepped(task, waited)
        elif progress is FINISHED:
            self.lifecycle.finish(task)
        elif progress in (SLEEPY, LACKS_PROMISE):
            self.lifecycle.halt(task, "doze" if progress is SLEEPY else "stop")
        if progress is not STEPPED and progress is not THINKING:
            self._turns.pop(task.id, None)
        return progress if progress is WAITING or progress is THINKING else STEPPED

    def _plain_steps(self, task: Task) -> Step | None:
        if task.id != self._guarded:
            self._guard.reset()
            self._guarded = task.id
        try:
            return self._shortcut.run(task, self.steps_taken, self._spare_steps, self._guard)
        finally:
            self.steps_taken += self._shortcut.taken

    def _stepped(self, task: Task, waited: str) -> None:
        label = self.runner.last_label
        if self.workspace.claims.shared:
            self._turns[task.id] = self._turns.get(task.id, 0) + 1
        if self._spinning and label and label.kind != SILENT:
            self._spinning.clear()
        if label is None:
            task.waits_for = task.waits_for if task.patience else ""
            return
        check_size(self.steps_taken, task.program)
        if label.kind != SILENT or task.id != self._guarded:
            self._guard.reset()
            self._guarded = task.id
        if label.kind != SILENT:
            task.waits_for = ""
        elif self._guard.goes_round(task.program, self.workspace.view(task)):
            self._spinning.add(task.id)
            self.runner.waiting.report(task, f"an event; the loop at {label.node.where} {SPINNING}")
        elif not waited.endswith(SPINNING):
            task.waits_for = ""
