"""The scheduler's collaborator for `handover automatic`. It is asked at a few points.

Before a stop, a postponement or a start: should the task that has begun go on instead?
When a detour is out of steps: is there more to do? When a task is blocked: is another to blame?

Each answer is a sliced thought. `scenes.py` puts the question, and `verdicts.py` answers it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import count

from golog_executive.planning.problem import Sliced
from golog_executive.programs.acting import Unmet
from golog_executive.programs.interruptions import switching_disabled
from golog_executive.programs.planning import think
from golog_executive.programs.steps import obstacles_of
from golog_executive.situation.state import State
from golog_executive.tasks import life
from golog_executive.tasks.handover.bookkeeper import Bookkeeper
from golog_executive.tasks.handover.bookmark import Bookmark
from golog_executive.tasks.handover.declaration import Automatic
from golog_executive.tasks.handover.detour import KEEP, POSTPONE, Detour, detour_of
from golog_executive.tasks.handover.scenes import Scenes, has_begun
from golog_executive.tasks.handover.verdicts import Verdict, verdict_on, way_back
from golog_executive.tasks.postponing import Postponements
from golog_executive.tasks.progress import FINISHED, GIVES_WAY, STEPPED, THINKING, WAITING, Progress
from golog_executive.tasks.task import Deferral, Task
from golog_executive.tasks.workspace import PROGRAM_FAULTS, Workspace

# A cancel waits for so many slices of about a millisecond. Then the thinking goes on without it.
SLICES_BEFORE_CANCEL = 25
# A detour whose plans keep coming to nothing is given up.
_MAX_PLANS = 8
_MAX_REMEMBERED = 256


class Arranger:
    def __init__(
        self, workspace: Workspace, postponements: Postponements, automatic: Automatic
    ) -> None:
        self._workspace, self._automatic, self._context = workspace, automatic, workspace.context
        self._scenes = Scenes(workspace, postponements, automatic)
        self._bookkeeper = workspace.bookkeeper = Bookkeeper(workspace, automatic)
        # A cache: where a blocked task could not be helped, and on which slots that hinges.
        self._in_vain: dict[Hashable, tuple[frozenset[int], State]] = {}

    def before_stopping(self, owner: Task, urgent: Task) -> Progress | None:
        """None to stop the owner, or to leave that to the promises; WAITING to let it go on."""
        deferral = urgent.deferral
        if urgent.job or urgent.ending or urgent.phase in life.ACTIVE:
            return None
        if not (deferral or has_begun(owner)):
            return None
        if deferral and not deferral.reason:
            # It waits for a promise, because of `cost_aware`.
            return None
        if deferral and not (deferral.outdated or deferral.has_run_out):
            return WAITING
        in_a_hurry = bool(owner.activities) and not deferral
        verdict = self._verdict(urgent, SLICES_BEFORE_CANCEL if in_a_hurry else None)
        if verdict is None:
            return THINKING
        if verdict.objection:
            # The task that is in its way need not be the one that has the robot.
            earlier = (
                t for t in self._scenes.parties(urgent) if deferral and t.id == deferral.owner
            )
            return self._defer(urgent, next(earlier, owner), verdict)
        if deferral and deferral.has_run_out:
            cause = f"task {owner.id} takes far longer than expected"
            self._workspace.trace("switch_due", urgent, cause)
        elif deferral:
            self._set_deferral(urgent, None)
        return None

    def before_postponing(self, task: Task) -> Progress | None:
        """No promise is postponed for a task that will still have no room afterwards."""
        if not (task.deferral and task.deferral.no_way and (parties := self._scenes.parties(task))):
            return None
        if (verdict := self._verdict(task)) is None:
            return THINKING
        return self._defer(task, parties[0], verdict) if verdict.objection else None

    def start(self, task: Task, begin: Callable[[Task], None]) -> Progress:
        """Has it begin, with a detour in front; unless another task should go on first."""
        parties, verdict = self._scenes.parties(task), Verdict()
        if task.deferral if has_begun(task) else parties or self._scenes.disturbed(task):
            if (found := self._verdict(task)) is None:
                return THINKING
            verdict = found
        if verdict.objection and parties:
            return self._defer(task, parties[0], verdict)
        if task.bookmark is None:
            self._bookkeeper.write(task, Bookmark(task.program))
        self._bookkeeper.make_way(parties)
        begin(task)
        if has_begun(task):
            self._put_in_front(task, KEEP)
        elif verdict.steps:
            self._put_in_front(task, POSTPONE, verdict)
        else:
            self._open_books(task, verdict)
        return STEPPED

    def see_to(self, task: Task, progress: Progress) -> Progress:
        """After a running task was asked for a step."""
        if progress is FINISHED and task.bookmark and task.bookmark.epilogue:
            return self._begin_epilogue(task, task.bookmark)
        if progress is not THINKING and progress is not WAITING:
            return progress
        detour, state = detour_of(task.program), self._workspace.view(task)
        if progress is THINKING and detour and detour.is_due_for_a_look(state, self._context):
            return self._look(task, detour)
        if progress is WAITING and not detour and self._is_blocked_by_others(task):
            return self._unblock(task)
        return progress

    def _look(self, task: Task, detour: Detour) -> Progress:
        workspace, bookmark = self._workspace, task.bookmark
        assert bookmark is not None
        verdict: Verdict | None = Verdict()
        if detour.plans < _MAX_PLANS:
            verdict = self._way_back(task) if detour.kind == KEEP else self._verdict(task)
        if verdict is None:
            return THINKING
        if verdict.steps:
            return self._follow(task, detour, verdict)
        bookmark = bookmark._replace(footprint=None, makes_way=False, avoided=detour.hopeless_calls)
        self._bookkeeper.write(task, bookmark)
        workspace.set_program(task, detour.released(workspace.enter(task), None, self._context))
        if verdict.objection and detour.kind == KEEP:
            workspace.trace("handover_incomplete", task, verdict.objection)
        elif verdict.objection and self._gives_way(task, verdict):
            return GIVES_WAY
        if not has_begun(task):
            self._open_books(task, verdict)
        return STEPPED

    def _begin_epilogue(self, task: Task, bookmark: Bookmark) -> Progress:
        baseline = self._automatic.tally.essence(self._workspace.state)
        ending = Bookmark(bookmark.program, baseline, bookmark.epilogue, serial=bookmark.serial)
        self._bookkeeper.write(task, ending)
        self._workspace.set_program(task, (self._automatic.node, (), None))
        self._put_in_front(task, KEEP)
        return STEPPED

    def _is_blocked_by_others(self, task: Task) -> bool:
        """What was not foreseen, such as the result of sensing, may bring it to a precondition."""
        if task.activities or task.commitments.agenda or not task.waits_for or not has_begun(task):
            return False
        if not self._scenes.disturbed(task):
            return False
        obstacles = obstacles_of(task.program, self._workspace.enter(task), self._context)
        return any(isinstance(each, Unmet) for each in obstacles)

    def _unblock(self, task: Task) -> Progress:
        state, gist = self._workspace.state, self._automatic.gist
        question = task.id, task.bookmark, self._scenes.gist(task)
        if (last := self._in_vain.get(question)) and gist(state, last[0]) == last[1]:
            return WAITING
        if (verdict := self._verdict(task)) is None:
            return THINKING
        if verdict.steps:
            self._workspace.cancel_patience(task)
            self._put_in_front(task, POSTPONE, verdict)
            return STEPPED
        if verdict.objection and self._gives_way(task, verdict):
            return GIVES_WAY
        if len(self._in_vain) >= _MAX_REMEMBERED:
            self._in_vain.clear()
        self._in_vain[question] = verdict.hinges_on, gist(state, verdict.hinges_on)
        return WAITING

    def _gives_way(self, task: Task, verdict: Verdict) -> bool:
        parties, workspace = self._scenes.parties(task), self._workspace
        if not parties or switching_disabled(task.program, workspace.enter(task), self._context):
            return False
        self._defer(task, parties[0], verdict)
        return True

    def _open_books(self, task: Task, verdict: Verdict) -> None:
        """There is room, and the task's own steps come next."""
        assert task.bookmark is not None
        if verdict.bookmark and (parties := self._scenes.parties(task)):
            last, planned = parties[-1], verdict.bookmark
            assert last.bookmark is not None
            # The rest of it has kept up with what happened during the thought.
            changes = {name: getattr(planned, name) for name in ("footprint", "serial", "epilogue")}
            self._bookkeeper.write(last, last.bookmark._replace(**changes))
        baseline = self._automatic.tally.essence(self._workspace.state)
        touched = self._scenes.disturbed(task)
        self._bookkeeper.write(task, task.bookmark._replace(baseline=baseline, touched=touched))

    def _put_in_front(self, task: Task, kind: str, verdict: Verdict | None = None) -> None:
        if not (detour := detour_of(task.program)):
            detour = Detour(self._automatic.node, None, (), task.program, kind=kind)
            task.program = detour, (), None
        if verdict:
            self._follow(task, detour, verdict)

    def _follow(self, task: Task, detour: Detour, verdict: Verdict) -> Progress:
        steps = verdict.steps
        self._bookkeeper.make_way(self._scenes.in_the_way(task, verdict.blamed))
        task.program, task.waits_for = (detour.following(steps), (), None), ""
        verb = "gets back" if detour.kind == KEEP else "makes room"
        calls = "; ".join(str(step.call) for step in steps)
        self._workspace.trace("handover_planned", task, f"{verb} by {calls}")
        return STEPPED

    def _defer(self, task: Task, owner: Task, verdict: Verdict) -> Progress:
        workspace, old, timer = self._workspace, task.deferral, None
        no_way = verdict.worth is None
        if verdict.worth is not None:
            timer = (old and old.timer) or workspace.set_timer(task, verdict.worth)
        if not (old and old.reason) or old.no_way != no_way:
            text = f"waits for task {owner.id}: {verdict.objection}"
            workspace.trace("switch_deferred", task, text)
        deferral = Deferral(timer, False, verdict.objection, owner.id, no_way, verdict.hinges_on)
        self._set_deferral(task, deferral)
        return STEPPED

    def _set_deferral(self, task: Task, deferral: Deferral | None) -> None:
        if task.deferral and not (deferral and deferral.timer):
            self._workspace.cancel_timer(task.deferral.timer)
        task.deferral = deferral
        self._workspace.tasks.changed(task)

    def _verdict(self, task: Task, most_slices: int | None = None) -> Verdict | None:
        has_waited = task.deferral and task.deferral.has_run_out
        may_wait = task.phase not in life.ACTIVE and not has_waited

        def work() -> Sliced[Verdict]:
            ways = self._scenes.ways(task)
            return (yield from verdict_on(self._scenes.scene(task, ways, may_wait), ways))

        return self._think(task, work, most_slices)

    def _way_back(self, task: Task) -> Verdict | None:
        scenes, state = self._scenes, self._workspace.view(task)
        return self._think(task, lambda: way_back(scenes.party(task), state, scenes.ways(task)))

    def _think(
        self, task: Task, work: Callable[[], Sliced[Verdict]], most_slices: int | None = None
    ) -> Verdict | None:
        """One slice; None until there is an answer. A late answer is checked by the next look."""
        question = self, task.id, task.phase, task.bookmark, most_slices
        about = self._scenes.gist(task)
        thought = think(
            question, about, lambda: _answer(work, most_slices), lambda late: late, self._context
        )
        if thought.done:
            # The gist leaves out the readings, so the answer will not do for another time.
            del self._context.thoughts[question, about]
        return thought.result


def _answer(work: Callable[[], Sliced[Verdict]], most: int | None) -> Iterator[Verdict | None]:
    """A fault in a formula is left to the task that will come to it."""
    try:
        slices = work()
        for _ in count() if most is None else range(most):
            next(slices)
            yield None
    except StopIteration as end:
        yield end.value
    except PROGRAM_FAULTS:
        pass
    yield Verdict()
