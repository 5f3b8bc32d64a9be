"""Works off a task's maintenance agenda: starts, awaits and stops maintenance actions."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from golog_executive.maintenance.commitment import B_END, B_START, Broken, Commitment
from golog_executive.maintenance.commitments import Commitments
from golog_executive.maintenance.repairs import find_repair
from golog_executive.maintenance.transformation import (
    ABORT,
    AWAIT,
    BEGIN,
    CLEAR,
    END,
    RUN,
    AgendaItem,
)
from golog_executive.programs.acting import perform
from golog_executive.programs.planning import Thought
from golog_executive.programs.running import Interrupted
from golog_executive.programs.steps import DO
from golog_executive.situation.state import MAINTAINING, ActionCall, State
from golog_executive.tasks import life
from golog_executive.tasks.activities import Activities
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.maintainer import Maintainer, is_maintenance, origin_of
from golog_executive.tasks.progress import STEPPED, THINKING, WAITING, Progress
from golog_executive.tasks.task import UNWANTED, Activity, Task
from golog_executive.tasks.workspace import Workspace

MAX_RETRIES = 3


class Lack(NamedTuple):
    """What has to be brought about before an item can be done."""

    holds: Callable[[State], object]
    text: str


class Agenda:
    def __init__(
        self, workspace: Workspace, activities: Activities, maintainer: Maintainer
    ) -> None:
        self._workspace, self._activities, self._maintainer = workspace, activities, maintainer
        self._rules, self._actions = workspace.domain.rules, workspace.domain.theory.actions

    def work(self, task: Task) -> Progress:
        """Takes the first item further that can be."""
        result = WAITING
        for item in task.commitments.next_items:
            try:
                progress = self._work_on(task, item)
            except Broken as error:
                self._maintainer.broken(task, error)
                progress = STEPPED
            if progress is STEPPED:
                self._maintainer.observe(task)
                return STEPPED
            result = THINKING if progress is THINKING else result
        if task.commitments.displaced_by and not task.commitments.agenda:
            self._send_back(task)
            return STEPPED
        return result

    def stuck(self, task: Task) -> list[tuple[AgendaItem, Lack]] | None:
        """The next items that no maintenance action can help with. None while that is not known."""
        found = []
        for item in task.commitments.next_items:
            if lack := self._lack(task, item):
                thought = None if item.repaired else self._find_repair(task, item, lack)
                if thought and not thought.done:
                    return None
                if not (thought and thought.result):
                    found.append((item, lack))
        return found

    def explain(self, task: Task, item: AgendaItem, lack: Lack) -> str:
        asked = task.commitments.asked
        asking = f"; {asked.demand.rule.request}" if asked else ""
        return f"{lack.text}, as `{item.demand.rule.text}` demands{asking}"

    def free_resources(self, task: Task) -> bool:
        """Before a task stands aside: gives up the preparations that keep actions running."""
        before, running = task.commitments, [each.call for each in task.activities]
        self._maintainer.commit(task, before.released(lambda each: each.demand.other in running))
        return task.commitments != before

    def _work_on(self, task: Task, item: AgendaItem) -> Progress:
        commitments, call = task.commitments, item.demand.other
        commitment = commitments.find(item.demand)
        if item.call is not None:
            return self._repair(task, item, item.call)
        if commitment is None or not commitments.is_open(item):
            return self._done(task, item)
        if lack := self._lack(task, item):
            return self._achieve(task, item, lack)
        if call is None:
            if item.kind == CLEAR:
                armed = commitment._replace(armed=True)
                everything = tuple(armed if c is commitment else c for c in commitments.open)
                task.commitments = commitments._replace(open=everything)
            return self._done(task, item)
        if item.kind == END:
            return self._end(task, commitment, call)
        if call in self._workspace.state[MAINTAINING]:
            return self._wait_for_end(task, call)
        return self._start(task, item, call)

    def _lack(self, task: Task, item: AgendaItem) -> Lack | None:
        if item.call is not None or not task.commitments.is_open(item):
            return None
        (rule, _, env, call), state = item.demand, self._workspace.view(task)
        if call is None:
            wanted = item.kind == BEGIN
            if bool(rule.other(env, state)) == wanted:
                return None
            text = ("" if wanted else "the end of ") + rule.describe_other(env, state)
            return Lack(lambda after: bool(rule.other(env, after)) == wanted, text)
        action, arguments = self._actions[call.name], call.arguments
        if item.kind == END or call in state[MAINTAINING] or action.possible(arguments, state):
            return None
        text = f"{action.unmet(arguments, state)} (to {call})"
        return Lack(lambda after: action.possible(arguments, after), text)

    def _done(self, task: Task, item: AgendaItem, *instead: AgendaItem) -> Progress:
        self._maintainer.commit(task, task.commitments.replacing(item, *instead))
        return STEPPED

    def _start(self, task: Task, item: AgendaItem, call: ActionCall, *then: AgendaItem) -> Progress:
        """Starts the action in place of the item, or drops the item if that is impossible."""
        workspace, demand, rules = self._workspace, item.demand, self._rules
        if self._activities.user_of(call, task):
            return WAITING
        for label, _, after in perform(
            demand.rule, call, False, workspace.view(task), None, workspace.context
        ):
            commitments = task.commitments.replacing(item, *then)
            commitments = commitments.aged((demand.subject, None), rules.epsilon)
            if item.kind == BEGIN:
                commitments = commitments.other_started(demand, rules, after)
            if label.kind == DO:
                commitments = commitments.other_ended(call, rules, after)
                workspace.occurred |= {call}
            if self._actions[call.name].changes:
                commitments = commitments._replace(displaced_by=demand)
            self._maintainer.commit(task, commitments)
            workspace.believe(task, after)
            self._activities.start(task, label.on_behalf_of(origin_of(demand.rule)), call)
            return STEPPED
        return self._done(task, item)

    def _repair(self, task: Task, item: AgendaItem, call: ActionCall) -> Progress:
        awaiting = item._replace(kind=AWAIT)
        if call in self._workspace.state[MAINTAINING]:
            if item.kind == ABORT and self._activities.stop(task, UNWANTED, [call]):
                return STEPPED
            if item.kind != RUN:
                return self._wait_for_end(task, call)
            return self._done(task, item, awaiting)
        return (
            self._start(task, item, call, awaiting) if item.kind == RUN else self._done(task, item)
        )

    def _end(self, task: Task, commitment: Commitment, call: ActionCall) -> Progress:
        """The paper's waitForEnd."""
        commitments, subject = task.commitments, commitment.demand.subject
        needed = any(
            other.demand.other == call and other.has(B_START) and not other.is_due(B_END)
            for other in commitments.open
            if not other.released
        )
        if _activity(task, call) is None or needed:
            self._maintainer.commit(task, commitments.without([commitment.demand]))
            return STEPPED
        guarded = [each.call for each in task.activities if not is_maintenance(each)]
        if commitment.released and (guarded if task.phase in life.HALTING else subject in guarded):
            return WAITING
        may_stop = commitment.released or call.name in self._rules.preemptive
        if may_stop and self._activities.stop(task, UNWANTED, [call]):
            return STEPPED
        return self._wait_for_end(task, call)

    def _wait_for_end(self, task: Task, call: ActionCall) -> Progress:
        activity, seconds = _activity(task, call), self._rules.deadlines.get(call.name)
        if activity is None or seconds is None or activity.deadline:
            return WAITING
        timer = self._workspace.set_timer(task, seconds(call.arguments, self._workspace.view(task)))
        self._activities.update(task, activity, replace(activity, deadline=timer))
        return STEPPED

    def _find_repair(
        self, task: Task, item: AgendaItem, lack: Lack
    ) -> Thought[tuple[ActionCall, ...]]:
        workspace = self._workspace
        return find_repair(self._rules, item, lack.holds, workspace.view(task), workspace.context)

    def _achieve(self, task: Task, item: AgendaItem, lack: Lack) -> Progress:
        commitments, demand = task.commitments, item.demand
        if not item.repaired:
            thought = self._find_repair(task, item, lack)
            if not thought.done:
                return THINKING
            if thought.result:
                task.commitments = self._retried(
                    commitments, item, f"{lack.text} keeps being undone"
                )
                repairs = (AgendaItem(RUN, demand, call) for call in thought.result)
                return self._done(task, item, *repairs, item._replace(repaired=True))
        elif demand.rule.request is None:
            raise Broken(demand.rule, demand.subject, f"its repair did not bring about {lack.text}")
        if task.phase in life.HALTING:
            # Nobody should have to wait for a person before the robot can switch tasks.
            self._maintainer.commit(task, commitments.released(lambda each: each.demand == demand))
            return STEPPED
        # What a later item would ask for, such as releasing a stop, may be what holds this one up.
        unmet = (
            each for each in commitments.agenda if each.kind == BEGIN and not each.demand.other
        )
        askable = (i for i in (item, *unmet) if i.demand.rule.request and commitments.is_open(i))
        if not commitments.asked and (asked := next(askable, None)):
            task.commitments = commitments._replace(asked=asked)
            self._maintainer.tell_person(task, "help_needed", asked.demand.rule)
        return WAITING

    def _retried(self, commitments: Commitments, item: AgendaItem, complaint: str) -> Commitments:
        """Counts a try for an action that has not started yet."""
        demand, commitment = item.demand, commitments.find(item.demand)
        if commitment is None or not commitment.preparing:
            return commitments
        if commitments.retries.count(demand) >= MAX_RETRIES:
            raise Broken(demand.rule, demand.subject, complaint)
        return commitments._replace(retries=(*commitments.retries, demand))

    def _send_back(self, task: Task) -> None:
        """Maintenance has moved the robot, so the task finds its way back as after a switch."""
        workspace, demand = self._workspace, task.commitments.displaced_by
        assert demand is not None
        self._maintainer.commit(task, task.commitments._replace(displaced_by=None))
        rule, program = demand.rule, task.program
        trace = Trace(
            "task_displaced", task.traced_id, None, rule.text, origin_of(rule), rule.where
        )
        workspace.commands.append(trace)
        workspace.tell(task, Interrupted(workspace.owned_by(task.traced_id)))
        detours = task.commitments.detours
        # A planned way back can go round in circles as a `reexec` can.
        goes_back = task.program != program or bool(workspace.bookkeeper and demand.is_preparation)
        if goes_back and detours.count(demand) >= MAX_RETRIES:
            cause = f"it takes the robot away each time {demand.subject or 'it'} is due"
            workspace.fail(task, str(Broken(rule, demand.subject, cause)))
        elif goes_back:
            task.commitments = task.commitments._replace(detours=(*detours, demand))
        if workspace.bookkeeper:
            workspace.bookkeeper.send_back(task)


def _activity(task: Task, call: ActionCall) -> Activity | None:
    return next((each for each in task.activities if each.call == call), None)
