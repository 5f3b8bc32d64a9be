"""TTrans: decides at each step whether to execute, stop, postpone, resume or retire a task."""

from __future__ import annotations

from golog_executive.maintenance.upkeep import IDLE
from golog_executive.programs import steps
from golog_executive.programs.interruptions import switching_disabled
from golog_executive.programs.planning import forget_old_thoughts
from golog_executive.programs.running import Interrupted, News, SomethingHappened, inform
from golog_executive.programs.steps import Context, Label, Origin, Step, first_step, is_final
from golog_executive.situation.state import RUNNING, ActionCall, Pattern
from golog_executive.tasks.chores import ChoreRunner
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.promises import with_owner
from golog_executive.tasks.runaway import RunawayGuard, check_size
from golog_executive.tasks.runner import (
    PROGRAM_FAULTS,
    STEPPED,
    THINKING,
    WAITING,
    Progress,
    describe_fault,
)
from golog_executive.tasks.task import (
    NOBODY,
    Ending,
    Postponement,
    Queue,
    Task,
    enqueued,
)

MAX_POSTPONE_ATTEMPTS = 3


class Scheduler(ChoreRunner):
    def __init__(self, domain: Domain, context: Context) -> None:
        super().__init__(domain, context)
        self.queue: Queue = ()
        # While this is set, `task` is the postpone procedure and the real tasks are all queued.
        self.postponement: Postponement | None = None
        self.paused = False
        self.steps_taken = 0
        self.last_label: Label | None = None
        self._asleep = False
        self._guard = RunawayGuard()
        # How many further steps the present call of `step` may take.
        self._spare_steps = 0

    def wake(self) -> None:
        self._asleep = False
        self._guard.reset()
        forget_old_thoughts(self.context)

    def step(self, at_most: int = 1) -> Progress:
        """Takes more than one step only where there is nothing to decide between them."""
        if self._asleep:
            return WAITING
        self._spare_steps = at_most - 1
        self.context.theory.effort.renew()
        self.last_label = None
        self.waits_for = ""
        try:
            progress = self._decide()
        except PROGRAM_FAULTS as error:
            self.fail(describe_fault(error))
            progress = STEPPED
        if progress is STEPPED:
            self.steps_taken += 1
            self.reported = self.waits_for
        elif progress is WAITING:
            self._asleep = True
        return progress

    def _decide(self) -> Progress:
        task = self.task
        if task is None:
            if self.paused or not self.queue:
                return WAITING
            self._choose(self.queue[0])
        elif self.halting:
            return self._come_to_rest(task)
        elif task.ending:
            self.halt()
        elif self.queue and self.queue[0].priority > task.priority and self._yields():
            return self._give_way(task)
        elif self.paused:
            return WAITING
        elif (progress := self._execute(task)) is WAITING and self._waits_for_nobody(task):
            self.fail("it is blocked, and no task needs it any more")
        else:
            return progress
        return STEPPED

    def _waits_for_nobody(self, task: Task) -> bool:
        """Whether this is a postponement that is blocked, for a task that has gone."""
        job, blocked = self.postponement, self.waits_for and not task.timers
        return bool(job and blocked and not self.find(job.needed_by))

    def _yields(self) -> bool:
        assert self.task is not None
        return not (
            self.paused
            or self.postponement
            or switching_disabled(self.task.program, self.state, self.context)
        )

    def _give_way(self, task: Task) -> Progress:
        """A more urgent task is first in the queue."""
        self.halt()
        return STEPPED

    def halt(self) -> None:
        self.halting = True
        self.wind_down(self.paused)

    def _come_to_rest(self, task: Task) -> Progress:
        if (upkeep := self.upkeep) is not IDLE:
            # An action that has succeeded meanwhile may have brought new commitments.
            activities = self.activities
            self.wind_down(self.paused)
            if (upkeep, activities) != (self.upkeep, self.activities):
                return STEPPED
            if upkeep.agenda:
                return self.do_chore()
        if self.activities:
            return WAITING
        self._let_go(task)
        return STEPPED

    def end(self, ending: Ending) -> None:
        super().end(ending)
        if self.task and not self.postponement:
            self.trace("task_ending", self.task, ending.detail)

    def _execute(self, task: Task) -> Progress:
        actions = self.domain.theory.actions
        if self.activities and actions[self.activities[-1].call.name].kind != "durative":
            # Nothing interleaves with an instantaneous action, however long its service takes.
            return WAITING
        if self.upkeep.agenda:
            return self.do_chore()
        step = first_step(task.program, self.state, self.context)
        if self._spare_steps and step and step[0].kind == steps.DO and self._undisturbed(task):
            task, step = self._act_in_a_row(task, step)
        if step is None:
            return self._no_step(task)
        label = step[0]
        if label.kind == steps.THINK:
            return THINKING
        if self.held and label.call and self._lacks_promise(task, label.call):
            return STEPPED
        call, rules = label.call, self.rules
        if self.upkeep is IDLE and not (
            call.name in rules.concerned if call else rules.on_formulas
        ):
            self.take(step)
        else:
            before = self.task
            if occupied := self.take_maintained(step):
                self.report_wait(f"{occupied} to end, which {call} needs for itself")
                return WAITING
            if self.task is before:
                return STEPPED
        self.last_label = label
        check_size(self.steps_taken, step[1])
        if self.context.thoughts:
            forget_old_thoughts(self.context)
        if label.kind != steps.SILENT:
            self._guard.reset()
        elif self._guard.goes_round(step[1], step[2]):
            self._asleep = True
            self.report_wait(f"an event; the loop at {label.node.where} never acts")
        return STEPPED

    def _undisturbed(self, task: Task) -> bool:
        outranked = self.queue and self.queue[0].priority > task.priority
        return self.upkeep is IDLE and not (outranked or task.timers)

    def _act_in_a_row(self, task: Task, step: Step | None) -> tuple[Task, Step | None]:
        """Does instantaneous actions that no promise or constraint is about; returns the next."""
        context, renew = self.context, self.context.theory.effort.renew
        program = before = task.program
        promised, constrained = self.domain.promises.concerned, self.rules.concerned
        try:
            for _ in range(self._spare_steps):
                if step is None or (label := step[0]).kind != steps.DO:
                    break
                if not (call := label.call) or call.name in promised or call.name in constrained:
                    break
                _, program, self.state = step
                self.act(label, call, task.id)
                check_size(self.steps_taken, program)
                if context.thoughts:
                    forget_old_thoughts(context)
                self.steps_taken += 1
                self.reported = ""
                renew()
                step = first_step(program, self.state, context)
        finally:
            self.task = task = task.running(program)
        if program is not before:
            self._guard.reset()
        return task, step

    def _no_step(self, task: Task) -> Progress:
        if self.drop_preparations(None):
            return STEPPED
        if self.state[RUNNING]:
            return WAITING
        job = self.postponement
        if is_final(task.program, self.state, self.context):
            if self.upkeep is not IDLE and self.settle():
                return STEPPED
            if self.activities:
                return WAITING
            if job:
                self._postponed(job)
            else:
                self.retire(self.unload(), Ending("task_finished"))
        else:
            obstacles = steps.waiting_for(task.program, self.state, self.context)
            self.report_wait(", or ".join(obstacles[:5]) or "an event")
            return WAITING
        return STEPPED

    def _lacks_promise(self, task: Task, call: ActionCall) -> bool:
        """The lookahead cannot see a recovery plan, or a promise that an event asserted since."""
        if call.name not in self.domain.promises.concerned:
            return False
        needed = self.domain.promises.asserted_by([Pattern.of(call)])
        taken = tuple(name for name, owner in self.held if owner != task.id and name in needed)
        if job := self.postponement:
            taken = tuple(name for name in taken if name != job.promise)
            if taken:
                self.fail(f"{call} needs `{taken[0]}`, which another task holds")
        elif taken:
            self.task = task._replace(wants=taken)
            self.halt()
        return bool(taken)

    def _let_go(self, task: Task) -> None:
        """The task's actions are over. Only now is it certain which promises it holds."""
        self.halting = False
        if task.ending and self.postponement:
            self._postponed(self.postponement, task.ending.detail)
        elif task.ending:
            self.dismiss(self.unload())
        else:
            self.tell(Interrupted())
            assert self.task is not None
            program = self.task.program
            self.commit(self.upkeep._replace(holding=()))
            if self.task.ending or self.postponement:
                self.open_formulas()
            elif program is None and not self.upkeep.owed:
                self.retire(self.unload(), Ending("task_finished"))
            elif task.wants or not switching_disabled(program, self.state, self.context):
                self.trace("task_interrupted", task)
                self.queue = enqueued(self.queue, self.unload())
            else:
                self.open_formulas()

    def _choose(self, task: Task) -> None:
        promises = self.domain.promises
        if task.ending:
            wanted = {name for name, owner in self.held if owner == task.id}
        else:
            wanted = {name for name, owner in self.held if owner != task.id}
            wanted = wanted and wanted & {*promises.needed_by(task.program), *task.wants}
        name = promises.first_to_postpone(wanted, self.held) if wanted else None
        self.queue = self.queue[1:]
        if name is None and task.ending:
            self.retire(task, task.ending)
        elif name is None:
            self.trace(
                "task_switched", task, f"{'resumes' if task.has_run else 'starts'} {task.name}"
            )
            self.load(task._replace(has_run=True, wants=(), postponed=(), obstacle=""))
            self._guard.reset()
            self.tell(SomethingHappened())
        elif task.postponed.count(name) < MAX_POSTPONE_ATTEMPTS:
            self.queue = (task._replace(postponed=(*task.postponed, name)), *self.queue)
            self._postpone(name, task)
        else:
            self._give_up(name, task)

    def _postpone(self, name: str, needed_by: Task) -> None:
        owner = self.find(dict(self.held)[name])
        self.postponement = Postponement(name, owner.id if owner else NOBODY, needed_by.id)
        job = Task(
            id=(owner or needed_by).id,
            name=f"postpone {name}",
            priority=needed_by.priority,
            text="",
            program=(self.domain.promises.by_name[name].postpone, (), None),
            remembered=owner.remembered if owner else self.nothing_remembered,
        )
        self.load(job, Origin("postpone", name))
        self._guard.reset()
        self.trace("promise_postponing", job, f"{name} for task {needed_by.id}")

    def _postponed(self, job: Postponement, failure: str | None = None) -> None:
        assert self.task is not None
        still_asserted = job.promise in dict(self.held)
        if failure is None:
            self.held = with_owner(self.held, job.promise, None)
            self.trace("promise_postponed", self.task, job.promise)
        else:
            self.trace("postpone_failed", self.task, f"{job.promise}: {failure}")
        done, self.postponement = self.unload(), None
        if owner := self.find(job.owner):
            owner = owner._replace(remembered=done.remembered)
            if not owner.ending and job.promise not in dict(self.held):
                keep = self.domain.promises.with_keep(owner.program, job.promise, still_asserted)
                owner = owner.running(keep)
            self.update(owner)
        elif job.owner != NOBODY:
            self._disown(job.owner)
        if needed_by := self.find(job.needed_by):
            self.update(needed_by._replace(obstacle=failure or "it was asserted again"))

    def _give_up(self, name: str, task: Task) -> None:
        cause = f"could not postpone `{name}` in {MAX_POSTPONE_ATTEMPTS} attempts: {task.obstacle}"
        if task.ending:
            details = filter(None, (task.ending.detail, cause))
            self.retire(task, task.ending._replace(detail="; ".join(details)))
        else:
            self.end_queued(task, Ending("task_failed", cause))

    def find(self, task_id: int) -> Task | None:
        """Among the queued tasks."""
        return next((task for task in self.queue if task.id == task_id), None)

    def update(self, task: Task) -> None:
        self.queue = tuple(task if each.id == task.id else each for each in self.queue)

    def tell_queued(self, task: Task, news: News) -> None:
        try:
            program = inform(task.program, news, self.state_for(task), self.context)
        except PROGRAM_FAULTS as error:
            self.end_queued(task, Ending("task_failed", describe_fault(error)))
        else:
            self.update(self.without_dead_timers(task.running(program)))

    def end_queued(self, task: Task, ending: Ending) -> None:
        self.queue = tuple(each for each in self.queue if each.id != task.id)
        self.trace("task_ending", task, ending.detail)
        self.dismiss(self.without_dead_timers(task._replace(ending=ending, program=None)))

    def dismiss(self, task: Task) -> None:
        """An ending task that holds promises waits for its turn to have them postponed."""
        assert task.ending is not None
        if task.ending.tidy_up and any(owner == task.id for _, owner in self.held):
            self.queue = enqueued(self.queue, task._replace(postponed=()))
        else:
            self.retire(task, task.ending)

    def retire(self, task: Task, ending: Ending) -> None:
        self.without_dead_timers(task.running(None))
        self._disown(task.id)
        self.trace(ending.kind, task, ending.detail)

    def _disown(self, task_id: int) -> None:
        self.held = tuple((name, NOBODY if who == task_id else who) for name, who in self.held)
