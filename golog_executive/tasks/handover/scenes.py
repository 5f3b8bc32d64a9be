"""Reads off the scheduler's tasks who is concerned by a hand-over, and how they would stand."""

from collections.abc import Hashable

from golog_executive.programs.acting import Restarting
from golog_executive.programs.running import ActionOver, Interrupted, inform
from golog_executive.programs.steps import Program, joined
from golog_executive.situation.reads import Read
from golog_executive.situation.state import ActionCall, Pattern, State
from golog_executive.situation.theory import CANCEL, SUCCESS
from golog_executive.tasks import life
from golog_executive.tasks.claims import collide
from golog_executive.tasks.handover.bookkeeper import on_leaving
from golog_executive.tasks.handover.bookmark import overlap
from golog_executive.tasks.handover.declaration import Automatic
from golog_executive.tasks.handover.detour import detour_of, without_detour
from golog_executive.tasks.handover.prediction import Moment
from golog_executive.tasks.handover.verdicts import Scene
from golog_executive.tasks.handover.ways import Party, Ways
from golog_executive.tasks.keeping import Keeping
from golog_executive.tasks.postponing import Postponements
from golog_executive.tasks.table import rank
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import Workspace

_IN_LINE = life.RUNNING, life.INTERRUPTED, life.PREPARING


def has_begun(task: Task) -> bool:
    return task.bookmark is not None and task.bookmark.baseline is not None


class Scenes:
    def __init__(
        self, workspace: Workspace, postponements: Postponements, automatic: Automatic
    ) -> None:
        self._workspace, self._postponements, self._automatic = workspace, postponements, automatic
        self._promises, self._actions = workspace.domain.promises, workspace.domain.theory.actions

    def _unfinished(self, besides: Task) -> list[Task]:
        tasks = self._workspace.tasks
        others = (tasks.by_id[each] for each in tasks.bookmarked if each != besides.id)
        return [other for other in others if has_begun(other)]

    def parties(self, task: Task) -> list[Task]:
        """The less urgent tasks that have begun, and cannot run beside it."""
        claims = self._workspace.claims
        found = [
            other
            for other in self._unfinished(task)
            if other.priority < task.priority and other.phase in _IN_LINE
            if not (other.ending or other.suspension)
            if collide(claims.of_task(task), claims.of_task(other))
        ]
        return sorted(found, key=lambda other: (other.phase is not life.RUNNING, rank(other)))

    def _marks(self, task: Task) -> frozenset[Read]:
        """What is still as a task has left it that is away; all it has left, if it made way."""
        bookmark, state, tally = task.bookmark, self._workspace.state, self._automatic.tally
        assert bookmark is not None
        return frozenset(
            (slot, key)
            for slot, key, value in bookmark.footprint or ()
            if bookmark.makes_way
            or slot in tally.counters
            or tally.read(state, (slot, key)) == value
        )

    def disturbed(self, task: Task) -> frozenset[Read]:
        """What has been changed by tasks that are away, or that never finished."""
        touched = task.bookmark.touched if task.bookmark else frozenset()
        return touched.union(self._workspace.leftovers, *map(self._marks, self._unfinished(task)))

    def in_the_way(self, task: Task, blamed: frozenset[Read]) -> list[Task]:
        """The parties, and those that sleep or are suspended with something that it needs."""
        others = (other for other in self._unfinished(task) if overlap(blamed, self._marks(other)))
        return [*self.parties(task), *others]

    def gist(self, task: Task) -> Hashable:
        """Equal for as long as a thought about the task holds good."""
        workspace = self._workspace
        tasks = [(t.id, t.program, t.phase, t.keeps) for t in (task, *self.parties(task))]
        return self._automatic.gist(workspace.state), workspace.held, *tasks

    def ways(self, task: Task) -> Ways:
        """No planned step asserts a promise, or retracts one that is held."""
        workspace, promises, detour = self._workspace, self._promises, detour_of(task.program)
        held = [instance for instance, _ in workspace.held]
        avoided = {*(task.bookmark.avoided if task.bookmark else ())}
        avoided.update(detour.hopeless_calls if detour else ())

        def is_usable(call: ActionCall) -> bool:
            if call in avoided or call.name not in promises.concerned:
                return call not in avoided
            action = [Pattern.of(call)]
            return not (
                promises.asserted_by(action) or any(promises.concerns(p, action) for p in held)
            )

        return Ways(self._automatic, workspace.context, is_usable)

    def program_of(self, task: Task) -> Program:
        """What it will do after any detour."""
        return self._promises.with_keeps(without_detour(task.program), task.keeps)

    def party(self, task: Task) -> Party:
        assert task.bookmark is not None
        program = self.program_of(task)
        has_keeps = bool(program and isinstance(program[0], Keeping))
        return Party(task.id, program, task.bookmark, has_keeps)

    def scene(self, task: Task, ways: Ways, may_wait: bool) -> Scene:
        """With `may_wait`, a party may go on because that is quicker."""
        workspace, tally, others = self._workspace, self._automatic.tally, self.parties(task)
        promises = self._postponements.in_the_way(task)
        state, stopping = workspace.view(others[0] if promises and others else task), 0.0
        parties, disturbed = [], {*self.disturbed(task)}
        for other in others:
            party = self.party(other)
            if other.phase is life.RUNNING:
                program, state, seconds = self._stopped(other, state, ways)
                bookmark = on_leaving(party.bookmark, other.program, state, tally)
                party = party._replace(program=program, bookmark=bookmark)
                stopping = max(stopping, seconds)
                disturbed.update(each[:2] for each in bookmark.footprint or ())
            parties.append(party)
        postponing: Program = None
        for instance in reversed(promises):
            postponing = joined(self._promises.postponing(instance), postponing)
        is_new = not has_begun(task)
        course = (
            self._course(others[0]) if others and may_wait and is_new and not promises else None
        )
        program, entries = self.program_of(task), frozenset(disturbed)
        return Scene(
            task.id, program, state, stopping, tuple(parties), entries, is_new, course, postponing
        )

    def _course(self, task: Task) -> Moment | None:
        """Unless it would first have to find its way back."""
        state, bookmark, tally = self._workspace.view(task), task.bookmark, self._automatic.tally
        assert bookmark is not None
        if task.phase is not life.RUNNING:
            as_left = tally.applied(bookmark.footprint or (), bookmark.baseline or ())
            if task.keeps or as_left != tally.essence(state):
                return None
        elif (detour := detour_of(task.program)) and not detour.plans:
            return None
        return Moment(0.0, task.program, state)

    def _stopped(self, task: Task, state: State, ways: Ways) -> tuple[Program, State, float]:
        """Its program and the state once it has been interrupted, and the seconds until then."""
        program, context, seconds = task.program, ways.predictor.context, 0.0
        for activity in reversed(task.activities):
            call, action = activity.call, self._actions[activity.call.name]
            if action.maintenance:
                continue
            is_cut = action.kind == "durative" and action.interruptible
            seconds = max(seconds, 0.0 if is_cut else ways.predictor.seconds(call, state))
            state = action.ended(CANCEL if is_cut else SUCCESS, call, state)
            restart = Restarting(activity.node, call, False, activity.catcher)
            starts_again = is_cut and not activity.stopping
            news = ActionOver(call, not is_cut, restart=restart if starts_again else None)
            program = inform(program, news, state, context)
            program = (news.restart, (), program) if news.restart else program
        interrupted = Interrupted(self._workspace.owned_by(task.id))
        return inform(without_detour(program), interrupted, state, context), state, seconds
