"""Keeps a task's maintenance commitments up to date as its actions start and end."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from golog_executive.maintenance.commitment import A_END, A_START, Broken, Commitment, Demand
from golog_executive.maintenance.commitments import NONE, Commitments, commitments_for, demand_of
from golog_executive.maintenance.rules import Rule
from golog_executive.maintenance.transformation import BEGIN
from golog_executive.programs import steps
from golog_executive.programs.interruptions import is_in_reexec
from golog_executive.programs.lookahead import may_perform
from golog_executive.programs.steps import Label, Origin
from golog_executive.situation.state import MAINTAINING, ActionCall, State, with_slot
from golog_executive.situation.theory import SUCCESS
from golog_executive.tasks import life
from golog_executive.tasks.activities import Activities, was_asked_for
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.task import CUT_SHORT, UNWANTED, Activity, Outcome, Task
from golog_executive.tasks.workspace import PROGRAM_FAULTS, Workspace, describe_fault


def origin_of(rule: Rule) -> Origin:
    return Origin("maintenance", rule.text)


def is_maintenance(activity: Activity) -> bool:
    return isinstance(activity.node, Rule)


class Maintainer:
    def __init__(self, workspace: Workspace, activities: Activities) -> None:
        self._workspace, self._activities = workspace, activities
        self._rules = workspace.domain.rules

    def commit(self, task: Task, commitments: Commitments) -> None:
        commitments = commitments.tidied()
        if commitments.asked and not commitments.is_open(commitments.asked):
            self.tell_person(task, "help_given", commitments.asked.demand.rule)
            commitments = commitments._replace(asked=None)
        task.commitments = NONE if commitments == NONE else commitments

    def tell_person(self, task: Task, kind: str, rule: Rule) -> None:
        trace = Trace(kind, task.traced_id, None, rule.request or "", origin_of(rule), rule.where)
        self._workspace.commands.append(trace)

    def update(self, task: Task, change: Callable[[Commitments], Commitments]) -> None:
        """If the change breaks a constraint on one action, it is still made for the others."""
        while True:
            before = task.commitments
            try:
                self.commit(task, change(before))
            except Broken as error:
                self.broken(task, error)
                if not task.ending and task.commitments.open != before.open:
                    continue
            return

    def broken(self, task: Task, error: Broken) -> None:
        """The action that the constraint is about fails, and with it the task or a `try`."""
        call, cause = error.subject, str(error)
        activity = next((a for a in (*task.activities, *task.closing) if a.call == call), None)
        if call is None or (activity and not activity.catcher) or task.ending:
            self._workspace.fail(task, cause)
            return
        commitments = task.commitments.released(lambda each: each.demand.subject == call)
        if activity is None:
            commitments = commitments._replace(doomed=(*commitments.doomed, (call, cause)))
        elif activity.failure is None:
            failed = replace(activity, failure=cause)
            self._activities.update(task, activity, failed)
            task.closing = tuple(failed if each is activity else each for each in task.closing)
            self._activities.stop(task, UNWANTED, [call])
        self.commit(task, commitments)

    def demands(self, task: Task, label: Label, after: State) -> list[Demand]:
        """What the rules ask before this step: for its call, and for formulas it will make true."""
        state, call = self._workspace.view(task), label.call
        rules = [rule for rule in self._rules.on_formulas if rule.needs_notice]
        states = [after]
        if rules and call and label.kind == steps.START:
            action = self._workspace.domain.theory.actions[call.name]
            states.append(action.apply(SUCCESS, call.arguments, after))
        demands = self._formula_demands(task, rules, states)
        if call and call.name in self._rules.subjects:
            found = (demand_of(rule, call, state) for rule in self._rules.all if not rule.subject)
            demands += filter(None, found)
        return demands

    def _formula_demands(
        self, task: Task, rules: Iterable[Rule], states: list[State]
    ) -> list[Demand]:
        demands = (
            demand_of(rule, None, self._workspace.view(task))
            for rule in rules
            if not self._is_followed(rule) and any(rule.holds(state) for state in states)
        )
        return list(filter(None, demands))

    def _is_followed(self, rule: Rule, apart_from: Task | None = None) -> bool:
        """One of the running tasks does the maintenance for a formula that holds."""
        tasks = (each for each in self._workspace.tasks.active if each is not apart_from)
        own = (each for each in tasks if each.phase is life.RUNNING and not each.ending)
        return any(rule in each.commitments.holding for each in own)

    def unprepared(self, task: Task, demands: list[Demand]) -> list[Commitment]:
        # A rule is prepared once for an action, however the state changes meanwhile.
        prepared = [each.demand[:2] for each in task.commitments.preparing]
        new = [demand for demand in demands if demand[:2] not in prepared]
        if not new:
            return []
        # What another task runs may end at any moment, and so serves nothing here.
        own = tuple(each.call for each in task.activities)
        state = with_slot(self._workspace.view(task), MAINTAINING, own)
        return commitments_for(new, self._rules, state, self._workspace.occurred)

    def prepare(self, task: Task, new: list[Commitment]) -> None:
        if new:
            state = self._workspace.view(task)
            self.update(task, lambda commitments: commitments.prepared(new, self._rules, state))

    def drop_preparations(self, task: Task, offered: list[tuple[Label, State]]) -> bool:
        """Releases what was prepared for steps that the task no longer wants to take."""
        commitments, state = task.commitments, self._workspace.view(task)
        calls = {label.call for label, _ in offered}
        rules = {each.rule for step in offered for each in self.demands(task, *step)}
        # While maintenance moves the robot, the step's precondition may well be false.
        ahead = may_perform(task.program) if commitments.displaced_by else ()
        acting = not all(map(is_maintenance, task.activities))

        def unwanted(commitment: Commitment) -> bool:
            rule, subject, *_ = commitment.demand
            if not commitment.preparing:
                return False
            if subject is None:
                return not (acting or rule in rules or rule.holds(state))
            return subject not in calls and not any(each.matches(subject) for each in ahead)

        doomed = tuple(each for each in commitments.doomed if each[0] in calls)
        self.commit(task, commitments.released(unwanted)._replace(doomed=doomed))
        return task.commitments != commitments

    def subject_starts(self, task: Task, call: ActionCall, after: State) -> None:
        def started(commitments: Commitments) -> Commitments:
            commitments = commitments.aged((call, None), self._rules.epsilon).counted()
            return commitments.subject_started(lambda d: d.subject == call, self._rules, after)

        self.update(task, started)

    def action_ended(self, task: Task, activity: Activity, outcome: Outcome, report: str) -> None:
        call, state, rules = activity.call, self._workspace.view(task), self._rules
        if isinstance(activity.node, Rule):
            self._maintenance_ended(task, activity, activity.node, outcome, report)
            return
        self.commit(task, task.commitments.aged((call, None), rules.epsilon))
        if outcome is Outcome.SUCCEEDED:
            task.closing = (*task.closing, activity)
            self.update(task, lambda c: c.subject_ended(lambda d: d.subject == call, rules, state))
        else:
            self.commit(task, task.commitments.released(lambda c: c.demand.subject == call))
            self._activities.conclude(task, activity, outcome, report)

    def _maintenance_ended(
        self, task: Task, activity: Activity, rule: Rule, outcome: Outcome, report: str
    ) -> None:
        workspace, call, succeeded = self._workspace, activity.call, outcome is Outcome.SUCCEEDED
        subjects = self.served_by(task, call)
        self.commit(task, task.commitments.aged((*subjects, None), self._rules.epsilon))
        if not succeeded and not was_asked_for(activity, outcome):
            self.give_up_on(task, activity, f"{call} {report}")
        elif succeeded or (activity.stopping == UNWANTED and call.name in self._rules.preemptive):
            workspace.occurred |= {call}
        if succeeded:
            self.commit(task, task.commitments.paid(call))
        self.update(task, lambda c: c.other_ended(call, self._rules, workspace.view(task)))

    def served_by(self, task: Task, call: ActionCall) -> list[ActionCall | None]:
        """The subjects for which a maintenance action runs."""
        commitments = task.commitments
        demands = [c.demand for c in commitments.open if c.demand.other == call and c.is_serving]
        demands += [
            i.demand for i in commitments.agenda if i.call == call and commitments.find(i.demand)
        ]
        return list(dict.fromkeys(demand.subject for demand in demands))

    def give_up_on(self, task: Task, activity: Activity, cause: str) -> None:
        assert isinstance(activity.node, Rule)
        for subject in self.served_by(task, activity.call) or [None]:
            self.broken(task, Broken(activity.node, subject, cause))

    def observe(self, task: Task, from_outside: bool = False) -> None:
        """After a change: follows the formulas, and frees threads whose maintenance is over."""
        if task.commitments is NONE and not (task.closing or self._rules.on_formulas):
            return
        workspace = self._workspace
        try:
            if not task.ending and any(c.demand.other is None for c in task.commitments.open):
                state = workspace.view(task)
                self.update(task, lambda c: c.watched(self._rules, state, from_outside))
            for rule in self._rules.on_formulas:
                if task.phase is life.RUNNING and not task.ending:
                    self._follow_formula(task, rule)
        except PROGRAM_FAULTS as error:
            workspace.fail(task, describe_fault(error))
        while over := [a for a in task.closing if not task.commitments.has_work_for(a.call)]:
            task.closing = tuple(each for each in task.closing if each is not over[0])
            self._activities.tell_end(task, over[0], True, over[0].failure)
        if task.commitments.detours and not is_in_reexec(task.program):
            planned = (
                d for d in task.commitments.detours if workspace.bookkeeper and d.is_preparation
            )
            self.commit(task, task.commitments._replace(detours=tuple(planned)))

    def take_over(self, task: Task) -> None:
        """For a task that gets the robot, a formula that already holds begins now."""
        if self._rules.on_formulas:
            demands = self._formula_demands(
                task, self._rules.on_formulas, [self._workspace.view(task)]
            )
            self.prepare(task, self.unprepared(task, demands))
            self.observe(task)

    def _follow_formula(self, task: Task, rule: Rule) -> None:
        state, commitments = self._workspace.view(task), task.commitments
        holds = rule.holds(state)
        if holds == (rule in commitments.holding) or self._is_followed(rule, apart_from=task):
            return

        def chosen(demand: Demand) -> bool:
            return demand.rule is rule

        if not holds:
            commitments = commitments.subject_ended(chosen, self._rules, state)
        elif any(chosen(item.demand) for item in commitments.agenda):
            return
        else:
            new = self.unprepared(task, self._formula_demands(task, [rule], [state]))
            if occupied := commitments.occupied(new):
                raise Broken(rule, None, f"{occupied} is in use for something else")
            commitments = commitments.prepared(new, self._rules, state)
            commitments = commitments.subject_started(chosen, self._rules, state)
        holding = {*commitments.holding} ^ {rule}
        in_order = tuple(each for each in self._rules.all if each in holding)
        self.commit(task, commitments._replace(holding=in_order))

    def settle(self, task: Task) -> bool:
        """At the task's end: puts what is still open on the agenda; false if nothing is."""
        before, state = task.commitments, self._workspace.view(task)
        self.update(task, lambda c: c.subject_ended(lambda d: not d.subject, self._rules, state))
        if not task.commitments.agenda:
            self.commit(task, task.commitments.collected(everything=True))
        return task.commitments != before or bool(task.ending)

    def wind_down(self, task: Task) -> bool:
        """Cancels the task's actions. What is tied to one is stopped after it, and so guards it.

        Before a switch, what has to follow an action that did succeed is still done. Returns
        whether anything has changed.
        """
        before, ending = task.commitments, task.ending
        spared: set[ActionCall | None] = set()
        if before is not NONE:
            unstarted = [item.demand for item in before.agenda if item.kind == BEGIN]

            def given_up(commitment: Commitment) -> bool:
                demand = commitment.demand
                if commitment.has(A_END) and not ending:
                    return self._workspace.paused or demand.rule.relation == "before"
                in_progress = commitment.has(A_START) and demand.subject and demand not in unstarted
                return bool(ending or not in_progress)

            self.commit(task, before.postponed(given_up).released(given_up))
            now = task.commitments
            spared = {each.demand.other for each in now.open if each.has(A_START)}
            spared |= {item.call for item in now.agenda if now.find(item.demand)}
            self.observe(task)
        calls = [each.call for each in task.activities if each.call not in spared]
        return self._activities.stop(task, CUT_SHORT, calls) or task.commitments != before

    def at_rest(self, task: Task) -> None:
        """Only its debts stay with a task that gives up the robot."""
        commitments = task.commitments
        self.commit(task, Commitments(debts=commitments.debts, asked=commitments.asked))
