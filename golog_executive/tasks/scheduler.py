"""TTrans: decides at each step whether a task is to start, go on, stop, wake or end.

It only connects its collaborators. The arbiter says who runs, `Lifecycle` changes phases, and
the runner takes a task's steps.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Protocol

from golog_executive.programs.planning import forget_old_thoughts
from golog_executive.programs.steps import Context, Label
from golog_executive.programs.watching import Watch
from golog_executive.situation.state import ActionCall, State, with_slot
from golog_executive.tasks import arbiter, life
from golog_executive.tasks.contention import Contention
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.handover.bookmark import Entry
from golog_executive.tasks.intake import Intake
from golog_executive.tasks.lifecycle import Lifecycle
from golog_executive.tasks.postponing import Postponements
from golog_executive.tasks.progress import (
    FINISHED,
    GIVES_WAY,
    LACKS_PROMISE,
    SLEEPY,
    STEPPED,
    THINKING,
    WAITING,
    Progress,
)
from golog_executive.tasks.promises import Held
from golog_executive.tasks.runner import Runner
from golog_executive.tasks.table import TaskTable, rank
from golog_executive.tasks.task import UNWANTED, Activity, Task
from golog_executive.tasks.triggers import Triggers, TriggerStates
from golog_executive.tasks.turns import Turns
from golog_executive.tasks.waking import Waking
from golog_executive.tasks.workspace import Workspace, describe_fault

if TYPE_CHECKING:
    from golog_executive.tasks.handover.arranger import Arranger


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
    leftovers: frozenset[Entry] = frozenset()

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
        arranges: bool = True,
    ) -> None:
        self.domain, self.context, self._policy = domain, context, policy
        context.watch = Watch()
        self.workspace = workspace = Workspace(domain, context)
        self.intake = Intake(workspace)
        self.runner = Runner(workspace, self.intake)
        self.postponements = Postponements(workspace)
        self.lifecycle = Lifecycle(workspace, self.runner, self.postponements, self.intake)
        self.contention = Contention(workspace, self.postponements)
        self.waking = Waking(workspace, self.runner, self.postponements)
        self.triggers = Triggers(workspace, self.intake, clock)
        self._turns = Turns(workspace, self.runner)
        self._at_rest = False
        self._arranger: Arranger | None = None
        if domain.handover and arranges:
            from golog_executive.tasks.handover import arranger

            self._arranger = arranger.Arranger(workspace, self.postponements, domain.handover)

    @property
    def steps_taken(self) -> int:
        return self.workspace.steps_taken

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
        return Configuration(
            w.state, w.held, tasks, w.paused, w.occurred, self.triggers.states, w.leftovers
        )

    def restore(self, configuration: Configuration) -> None:
        w = self.workspace
        w.state, w.held, tasks, w.paused, w.occurred, triggers, w.leftovers = configuration
        w.tasks.restore(tasks)
        w.commands = []
        for task in w.tasks if self.domain.rules.all else ():
            self.runner.maintainer.commit(task, task.commitments)
        self.triggers.restore(triggers)
        self.waking.restore()
        self._turns.reset()
        self.wake()

    def wake(self) -> None:
        """Something has happened, so every running task is asked again."""
        self._at_rest = False
        self._turns.after_event()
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
        workspace, state = self.workspace, self.workspace.state
        progress = self._decide(at_most - 1, only)
        if progress is STEPPED:
            workspace.steps_taken += 1
            if workspace.claims.shared:
                self.observe()
            if state is not workspace.state or self.domain.rules.all:
                self._turns.after_change()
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

    def _decide(self, spare_steps: int, only: int | None) -> Progress:
        workspace, tasks, result = self.workspace, self.workspace.tasks, WAITING
        if (self.domain.triggers or self.domain.theory.reads_idle) and self.notice():
            return STEPPED
        if (tasks.sleeping or tasks.stalled) and (result := self._wake_one()) is STEPPED:
            return STEPPED
        for task in tasks.active:
            if task.suspension and self.guarded(task, self.lifecycle.stop_if_suspended):
                return STEPPED
            if task.phase is not life.RUNNING or task.ending:
                progress = self.guarded(task, self._wind_down)
                if progress is STEPPED:
                    return STEPPED
                result = THINKING if progress is THINKING else result
        if workspace.paused:
            return result
        progress = self._arbitrate_and_run(spare_steps, only)
        return result if progress is WAITING else progress

    def _arbitrate_and_run(self, spare_steps: int, only: int | None) -> Progress:
        tasks, starter, result = self.workspace.tasks, None, WAITING
        # Those that stand still until it is decided whether they stop.
        undecided: tuple[int, ...] = ()
        if not self.contention.is_settled():
            spare_steps = 0
            for move in self.contention.moves():
                task = tasks.by_id[move.task]
                if move.kind == arbiter.START and tasks.active and only is None:
                    starter = starter or task
                elif (progress := self.guarded(task, partial(self._make, move))) is STEPPED:
                    return STEPPED
                elif progress is THINKING:
                    result = THINKING
                    undecided += (task.id,) if move.kind == arbiter.STOP else ()
        for task in self._turns.next_tasks(starter):
            if only is None or task.id == only:
                progress = self.guarded(task, partial(self._run, spare_steps, task.id in undecided))
                if progress is STEPPED:
                    return STEPPED
                result = THINKING if progress is THINKING else result
        if starter:
            start = arbiter.Move(arbiter.START, starter.id)
            return self.guarded(starter, partial(self._make, start)) or result
        return result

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
        self._turns.forget(task)
        if task.ending and task.phase is not life.STOPPING:
            self.lifecycle.halt(task)
            return STEPPED
        progress = self.lifecycle.come_to_rest(task)
        if task.phase is life.SLEEPING:
            self.waking.look_again(task)
        return progress

    def _make(self, move: arbiter.Move, task: Task) -> Progress:
        lifecycle, rival = self.lifecycle, self.workspace.tasks.get(move.rival)
        if move.promise and self._arranger and (made := self._arranger.before_postponing(task)):
            return made
        if move.promise:
            if job := self.postponements.begin(task, move.promise):
                self._start(job)
            else:
                lifecycle.note_change(task)
        elif move.kind == arbiter.START and self._arranger and not (task.ending or task.job):
            return self._arranger.start(task, self._start)
        elif move.kind == arbiter.START:
            (lifecycle.dismiss if task.ending else self._start)(task)
        elif rival and move.kind == arbiter.STAND_ASIDE:
            if (outlook := self.waking.can_go_on(task)) is not WAITING:
                return THINKING if outlook is THINKING else WAITING
            return STEPPED if lifecycle.stand_aside(task, rival) else WAITING
        elif rival and (made := self._before_stopping(task, rival)):
            return made
        else:
            task.contested = move.contested if self.workspace.claims.shared else task.contested
            lifecycle.halt(task)
        return STEPPED

    def _before_stopping(self, owner: Task, urgent: Task) -> Progress | None:
        if self._arranger and (made := self._arranger.before_stopping(owner, urgent)):
            return made
        is_arranged = urgent.deferral and urgent.deferral.reason
        if self._policy and not is_arranged:
            return self._policy.before_stopping(self, owner, urgent)
        return None

    def _start(self, task: Task) -> None:
        self._turns.forget(task)
        self.lifecycle.start(task)

    def _run(self, spare_steps: int, stands_still: bool, task: Task) -> Progress:
        if stands_still:
            progress = self.runner.react(task)
        else:
            progress = self._turns.advance(task, spare_steps if self.waking.is_quiet else 0)
            if (
                self._arranger
                and (progress := self._arranger.see_to(task, progress)) is not WAITING
            ):
                self._turns.ask_again(task)
        if progress is FINISHED:
            self.lifecycle.finish(task)
        elif progress is SLEEPY or progress is LACKS_PROMISE or progress is GIVES_WAY:
            self.lifecycle.halt(task, "doze" if progress is SLEEPY else "stop")
        elif task.job and task.patience and self.lifecycle.is_needless(task):
            self.workspace.fail(task, "it is blocked, and no task needs it any more")
        else:
            return progress
        return STEPPED
