"""Decides which of a task's steps have to wait, so that its other threads can go on meanwhile."""

from golog_executive.maintenance.commitments import NONE
from golog_executive.programs.steps import CANCEL, CATCH, FAIL, THINK, Label, Turn
from golog_executive.situation.state import ActionCall, State
from golog_executive.tasks.activities import Activities
from golog_executive.tasks.maintainer import Maintainer, is_maintenance
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import Workspace

_NEVER_HELD = (CANCEL, CATCH, FAIL, THINK)


class StepGate:
    """For one task and one step."""

    def __init__(
        self, task: Task, workspace: Workspace, activities: Activities, maintainer: Maintainer
    ) -> None:
        self._task, self._workspace = task, workspace
        self._activities, self._maintainer = activities, maintainer
        self._insisted: list[tuple[object, ...]] = []
        # In words, what steps wait for, where no running action of the task explains it.
        self.obstacles: list[str] = []

    def turn(self, label: Label, after: State) -> Turn:
        if label.kind in _NEVER_HELD or self._is_doomed(label.call):
            return Turn.NOW
        if self._is_unready(label, after):
            return Turn.NOT_YET
        restarts, call = self._workspace.context.restarts, label.call
        if call in restarts[1:]:
            return Turn.LAST
        yields = (restarts and call != restarts[0]) or self._would_overtake(call)
        if (yields or self._is_delicate(label)) and label[:3] not in self._insisted:
            return Turn.AFTER_EQUALS
        return Turn.NOW

    def insist(self, label: Label) -> None:
        self._insisted.append(label[:3])

    def admits(self, label: Label, after: State) -> bool:
        """Whether a step may be taken when no thread has a better one."""
        turn = self.turn(label, after)
        if turn is Turn.NOW or turn is Turn.NOT_YET:
            return turn is Turn.NOW
        return not self._is_delicate(label)

    def _is_doomed(self, call: ActionCall | None) -> bool:
        return any(call == doomed for doomed, _ in self._task.commitments.doomed)

    def _is_unready(self, label: Label, after: State) -> bool:
        """Whether its own maintenance, an earlier restart or a resource is still to come."""
        task, call, rules = self._task, label.call, self._workspace.domain.rules
        commitments, restarts = task.commitments, self._workspace.context.restarts
        if call and (user := self._activities.user_of(call, task)):
            self.obstacles.append(f"task {user.traced_id} to let go of what {call} uses")
            return True
        if commitments is NONE:
            return False
        if call:
            earlier = restarts[: restarts.index(call)] if call in restarts else ()
            in_debt = any(i.demand.is_debt for i in commitments.agenda)
            if in_debt or any(map(commitments.has_work_for, (call, *earlier))):
                return True
        if not (call.name in rules.concerned if call else rules.on_formulas):
            return False
        demands = self._maintainer.demands(task, label, after)
        formulas = [demand.rule for demand in demands if demand.rule.subject]
        if any(item.demand.rule in formulas for item in commitments.agenda):
            return True
        if occupied := commitments.occupied(self._maintainer.unprepared(task, demands)):
            self.obstacles.append(f"{occupied} to end, which {call} needs for itself")
        return occupied is not None

    def _would_overtake(self, call: ActionCall | None) -> bool:
        """Whether another call is prepared, and should start right after its maintenance."""
        commitments = self._task.commitments
        subjects = {each.demand.subject for each in commitments.preparing} - {None}
        ready = [each for each in subjects if each and not commitments.has_work_for(each)]
        return bool(call and ready and call not in ready)

    def _is_delicate(self, label: Label) -> bool:
        """Whether maintenance is under way that concerns the whole task, or is about to end."""
        task, commitments = self._task, self._task.commitments
        if commitments is NONE:
            return False
        if label.call and any(each.stopping and is_maintenance(each) for each in task.activities):
            return True
        return self.holds_up_all()

    def holds_up_all(self) -> bool:
        """Whether maintenance is under way for a formula, or has moved the robot."""
        commitments = self._task.commitments
        if not (commitments.agenda or commitments.displaced_by):
            return False
        state = self._workspace.view(self._task)
        foreseen = [c.demand for c in commitments.preparing if not c.demand.rule.holds(state)]
        of_formulas = (item.demand for item in commitments.agenda if item.demand.rule.subject)
        return bool(commitments.displaced_by) or any(each not in foreseen for each in of_formulas)


class Survey:
    """A gate that holds up every thread, and so learns what each would do next."""

    def __init__(self) -> None:
        self.offered: list[tuple[Label, State]] = []

    def turn(self, label: Label, after: State) -> Turn:
        self.offered.append((label, after))
        return Turn.NOT_YET

    def insist(self, label: Label) -> None:
        """No step gets that far."""
