"""Takes one step of one task: of its program, or of the maintenance that the program needs."""

from __future__ import annotations

from collections.abc import Sequence

from golog_executive.language.values import Value
from golog_executive.maintenance.commitments import NONE
from golog_executive.monitoring.monitored import Monitored
from golog_executive.programs import steps
from golog_executive.programs.running import (
    Cancelled,
    TimerRang,
    urgent_steps,
)
from golog_executive.programs.steps import OWN, THINK, Gate, Label, Origin, Step, first_step
from golog_executive.programs.timing import Sleep
from golog_executive.situation.state import ActionCall, Pattern, State
from golog_executive.tasks.activities import Activities
from golog_executive.tasks.agenda import Agenda
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.gate import StepGate, Survey
from golog_executive.tasks.intake import Intake
from golog_executive.tasks.keeping import Keep
from golog_executive.tasks.maintainer import Maintainer
from golog_executive.tasks.progress import (
    FINISHED,
    LACKS_PROMISE,
    STEPPED,
    THINKING,
    WAITING,
    Progress,
)
from golog_executive.tasks.promises import with_owner
from golog_executive.tasks.task import NOBODY, UNWANTED, Activity, Outcome, Task, Timer
from golog_executive.tasks.waiting import Waiting
from golog_executive.tasks.workspace import Workspace


class Runner:
    def __init__(self, workspace: Workspace, intake: Intake) -> None:
        self._workspace, self._intake, self._context = workspace, intake, workspace.context
        self._domain, self._rules = workspace.domain, workspace.domain.rules
        self.activities = Activities(workspace)
        self.maintainer = Maintainer(workspace, self.activities)
        self.agenda = Agenda(workspace, self.activities, self.maintainer)
        self.waiting = Waiting(workspace, self.maintainer, self.agenda)
        # Of the last step that a program took.
        self.last_label: Label | None = None

    def advance(self, task: Task) -> Progress:
        activities = task.activities
        if activities and self._domain.theory.actions[activities[-1].call.name].kind != "durative":
            # Nothing interleaves with an instantaneous action, however long its service takes.
            return WAITING
        working = WAITING
        if task.commitments is not NONE and (working := self.agenda.work(task)) is STEPPED:
            self._workspace.cancel_patience(task)
            return STEPPED
        return self.follow(task, *self.next_step(task), working)

    def follow(
        self, task: Task, step: Step | None, gate: StepGate | None, working: Progress = WAITING
    ) -> Progress:
        """Takes the program's next step, or what has to come before it."""
        if step is None:
            return self._no_step(task, gate, working)
        label = step[0]
        if label.kind == THINK:
            return THINKING
        if label.call and self._workspace.held and self._lacks_promise(task, label.call):
            return STEPPED if task.ending else LACKS_PROMISE
        if not (self._rules.all and self._is_maintained(task, label)):
            self.take(task, step)
        elif self._is_prepared(task, step):
            self.take(task, step)
            self.maintainer.observe(task)
        return STEPPED

    def react(self, task: Task) -> Progress:
        """For a task that has to stand still: only its time limits and guards may take a step."""
        state = self._workspace.enter(task)
        for step in urgent_steps(task.program, state, self._context, reacts=True):
            gate = StepGate(task, self._workspace, self.activities, self.maintainer)
            if gate.admits(step[0], step[2]):
                return self.follow(task, step, gate)
        return WAITING

    def next_step(self, task: Task) -> tuple[Step | None, StepGate | None]:
        """The step that the program would take now, if the gate admits one."""
        workspace, context = self._workspace, self._context
        state, gate = workspace.enter(task), None
        if task.commitments is not NONE or task.restarts or context.foreign:
            gate = StepGate(task, workspace, self.activities, self.maintainer)
        if gate and gate.holds_up_all():
            for urgent in urgent_steps(task.program, state, context, reacts=True):
                if gate.turn(urgent[0], urgent[2]) is not steps.Turn.NOT_YET:
                    return urgent, gate
        step = (
            self._first_step(task, state, gate)
            if gate
            else first_step(task.program, state, context)
        )
        if step and step[0].kind == THINK:
            step = next(iter(urgent_steps(task.program, state, context)), step)
        if step and gate and not gate.admits(step[0], step[2]):
            return None, gate
        return step, gate

    def _first_step(self, task: Task, state: State, gate: Gate) -> Step | None:
        self._context.gate = gate
        try:
            return first_step(task.program, state, self._context)
        finally:
            self._context.gate = None

    def take(self, task: Task, step: Step) -> None:
        label, program, after = step
        workspace, kind, self.last_label = self._workspace, label.kind, label
        if kind == steps.FAIL:
            workspace.fail(task, f"{label.node.where}: {label.detail}")
            return
        if kind == steps.EXIT:
            workspace.fail(task, f"{label.node.where}: the block that this leaves is over")
            return
        if kind == steps.ADD:
            self._intake.add([label.detail], Origin("add", f"task {task.traced_id}"))
        workspace.believe(task, after, label.origin)
        if kind == steps.SET_TIMER:
            name, seconds = label.detail
            task.timers = (*task.timers, workspace.set_timer(task, seconds, name))
        if label.call:
            self.activities.start(task, label, label.call)
        workspace.set_program(task, program)
        is_look = isinstance(label.node, Monitored) and not label.call
        if (
            task.patience
            and not is_look
            and (task.job or kind == steps.START or label.origin != OWN)
        ):
            workspace.cancel_patience(task)
        if kind != steps.DO:
            self._follow_up(task, label)

    def _follow_up(self, task: Task, label: Label) -> None:
        workspace, kind = self._workspace, label.kind
        if kind == steps.START and label.call and not self.activities.is_driven(label.call):
            self.action_ended(task, task.activities[-1], Outcome.SUCCEEDED, (), "")
        elif kind == steps.CATCH:
            self.activities.stop_abandoned(task)
        elif kind == steps.CANCEL:
            self.activities.stop(task, UNWANTED, label.detail)
            if task.restarts:
                workspace.tell(task, Cancelled(label.detail))
        elif kind == steps.SET_TIMER and isinstance(label.node, Sleep) and not label.detail[1]:
            workspace.tell(task, TimerRang(label.detail[0]))
        elif isinstance(label.detail, steps.Note):
            origin = task.origin if label.origin == OWN else label.origin
            what, text = label.detail
            trace = Trace(what, task.traced_id, None, text, origin, label.node.where)
            workspace.commands.append(trace)
        elif isinstance(label.node, Keep) and label.detail:
            instance, reasserts = label.detail
            if reasserts:
                workspace.held = with_owner(workspace.held, instance, task.id)
            trace = Trace("promise_kept", task.id, None, str(instance), label.origin)
            workspace.commands.append(trace)

    def action_ended(
        self,
        task: Task,
        activity: Activity,
        outcome: Outcome,
        sensed: Sequence[Value],
        message: str,
    ) -> None:
        outcome, report = self.activities.ended(task, activity, outcome, sensed, message)
        if (
            task.commitments is NONE
            and not self._domain.theory.actions[activity.call.name].maintenance
        ):
            self.activities.conclude(task, activity, outcome, report)
        else:
            self.maintainer.action_ended(task, activity, outcome, report)
        self.maintainer.observe(task)

    def timer_rang(self, task: Task, timer: Timer) -> None:
        """A limit that is over cancels its actions at once, whatever else the task is doing."""
        assert timer.name is not None
        self._workspace.tell(task, TimerRang(timer.name))
        if task.activities:
            self.activities.stop_abandoned(task)

    def fail_if_due(self, task: Task) -> None:
        """For a task that does not have the robot: a failure that no `try` catches ends it now."""
        for step in urgent_steps(task.program, self._workspace.enter(task), self._context):
            if step[0].kind == steps.FAIL:
                self.take(task, step)
            break

    def _lacks_promise(self, task: Task, call: ActionCall) -> bool:
        """The lookahead cannot see a recovery plan, or a promise that an event asserted since."""
        promises, job = self._domain.promises, task.job
        if call.name not in promises.concerned:
            return False
        action = [Pattern.of(call)]
        asserted, retracted = promises.asserted_by(action), promises.retracted_by(action)
        taken = tuple(
            instance
            for instance, owner in self._workspace.held
            if owner != task.traced_id and not (job and instance == job.promise)
            if any(
                p.matches(instance) for p in (asserted | retracted if owner != NOBODY else asserted)
            )
        )
        if taken and job:
            self._workspace.fail(task, f"{call} needs `{taken[0]}`, which another task holds")
        elif taken:
            task.wants = taken
        return bool(taken)

    def _is_maintained(self, task: Task, label: Label) -> bool:
        rules = self._rules
        concerned = label.call.name in rules.concerned if label.call else rules.on_formulas
        return task.commitments is not NONE or bool(concerned)

    def _is_prepared(self, task: Task, step: Step) -> bool:
        """If not, it changes the commitments, and the task is asked again."""
        (label, _, after), maintainer = step, self.maintainer
        call, commitments = label.call, task.commitments
        if call and self.fails_unprepared(task, step):
            return False
        if call and (due := commitments.collected(everything=False)) is not commitments:
            maintainer.commit(task, due)
            return False
        for_others = any(each.demand.subject != call for each in commitments.preparing)
        if call and for_others and self._drop_preparations(task):
            return False
        maintainer.prepare(
            task, maintainer.unprepared(task, maintainer.demands(task, label, after))
        )
        if task.commitments.agenda != commitments.agenda:
            return False
        if call and task.commitments.doomed == commitments.doomed:
            maintainer.subject_starts(task, call, after)
        return not task.ending and task.commitments.doomed == commitments.doomed

    def fails_unprepared(self, task: Task, step: Step) -> bool:
        """If the step's preparation has failed, so does its action, without being started."""
        (label, program, _), commitments = step, task.commitments
        cause = dict(commitments.doomed).get(label.call) if label.call else None
        if cause is None or label.call is None:
            return False
        others = tuple(each for each in commitments.doomed if each[0] != label.call)
        retries = tuple(each for each in commitments.retries if each.subject != label.call)
        self.maintainer.commit(task, commitments._replace(doomed=others, retries=retries))
        if label.detail is None:
            self._workspace.fail(task, cause)
            return True
        self._workspace.set_program(task, program)
        unstarted = Activity(0, label.call, label.node, label.origin, catcher=label.detail)
        self.activities.tell_end(task, unstarted, False, cause)
        return True

    def _drop_preparations(self, task: Task) -> bool:
        survey = Survey()
        step = self._first_step(task, self._workspace.enter(task), survey)
        offered = [*survey.offered, *([(step[0], step[2])] if step else [])]
        # A thread that thinks, or whose monitor is having a look, may still want the same step.
        thinks = (
            label.kind == THINK or isinstance(label.node, Monitored)
            for label, _ in offered
            if not label.call
        )
        return not any(thinks) and self.maintainer.drop_preparations(task, offered)

    def _no_step(self, task: Task, gate: StepGate | None, working: Progress) -> Progress:
        commitments = task.commitments
        if (commitments.preparing or commitments.doomed) and self._drop_preparations(task):
            return STEPPED
        if working is THINKING:
            return THINKING
        if self.waiting.is_done(task):
            if commitments is not NONE and self.maintainer.settle(task):
                return STEPPED
            return WAITING if task.activities else FINISHED
        return self.waiting.take_stock(task, gate.obstacles if gate else [])
