"""Keeps each task's bookmark true while the beliefs change.

A task's baseline takes every change but the task's own. When the task leaves, the difference is
its footprint. The baseline with the footprint on top is then the world that it should come back to:
what others have done stays, and what a hand-over has done is gone.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from golog_executive.programs.interludes import Interlude
from golog_executive.programs.steps import OWN, Origin, Program
from golog_executive.situation.state import RUNNING, State
from golog_executive.tasks import life
from golog_executive.tasks.handover.bookmark import OUTSIDE, PLANNED, READING, Bookmark, Footprint
from golog_executive.tasks.handover.declaration import Automatic
from golog_executive.tasks.handover.detour import POSTPONE, Detour, detour_of, without_detour
from golog_executive.tasks.handover.tally import Tally
from golog_executive.tasks.task import NOBODY, Task

if TYPE_CHECKING:
    from golog_executive.tasks.workspace import Workspace

# A task that runs for months remembers no more than which fluents others have changed.
_MAX_TOUCHED = 200


def after_change(bookmark: Bookmark, change: Footprint, author: int, tally: Tally) -> Bookmark:
    """After a step of another task; or, with NOBODY, after something that is not to be undone."""
    if bookmark.baseline is None:
        return bookmark
    footprint, overruled = bookmark.footprint, bookmark.overruled
    serial, epilogue = bookmark.serial, bookmark.epilogue
    entries = {(slot, key) for slot, key, _ in change if slot not in tally.counters}
    if footprint:
        lost = {each for each in entries if author == NOBODY or each[0] in tally.accumulators}
        footprint = tuple([each for each in footprint if each[:2] not in lost])
        overruled |= entries.intersection(each[:2] for each in footprint)
    if serial and all(task_id != author for task_id, _ in serial.programs):
        serial = serial._replace(start=tally.applied(change, serial.start))
        epilogue = tuple([each for each in epilogue if each[:2] not in entries])
    return (bookmark if author == NOBODY else _touched(bookmark, change))._replace(
        baseline=tally.applied(change, bookmark.baseline),
        footprint=footprint,
        serial=serial,
        overruled=overruled,
        epilogue=epilogue,
    )


def _touched(bookmark: Bookmark, change: Footprint) -> Bookmark:
    touched = bookmark.touched | {each[:2] for each in change}
    if len(touched) > _MAX_TOUCHED:
        touched = frozenset((slot, None) for slot, _ in touched)
    return bookmark._replace(touched=touched)


def on_leaving(bookmark: Bookmark, program: Program, state: State, tally: Tally) -> Bookmark:
    """A task that has not got back yet still has the footprint with which it first left."""
    if bookmark.baseline is None or (bookmark.footprint is not None and detour_of(program)):
        return bookmark
    footprint = tally.footprint(bookmark.baseline, state)
    return bookmark._replace(footprint=footprint, overruled=frozenset(), slept=False)


class Bookkeeper:
    def __init__(self, workspace: Workspace, automatic: Automatic) -> None:
        self._workspace, self._automatic, self._tally = workspace, automatic, automatic.tally

    def write(self, task: Task, bookmark: Bookmark) -> None:
        if bookmark != task.bookmark:
            task.bookmark = bookmark
            self._workspace.tasks.changed(task)

    def note(self, task: Task | None, by: Origin, before: State, after: State) -> None:
        """The beliefs have changed."""
        workspace, tasks = self._workspace, self._workspace.tasks
        if tasks.deferring:
            self._outdate_deferrals(by, before, after)
        alone = by is OWN and task is not None and tasks.bookmarked == {task.id}
        if alone and self._author(task, by) and not workspace.leftovers:
            return
        change = self._tally.footprint(before, after)
        if change and workspace.leftovers:
            workspace.leftovers -= {each[:2] for each in change}
        for other in tasks.active if by is READING else ():
            # A sensor may see an effect before its action has reported it.
            for activity in other.activities:
                slots = self._automatic.writes(activity.call.name)
                self._enter(other, activity.origin, tuple(c for c in change if c[0] in slots))
                change = tuple(c for c in change if c[0] not in slots)
        self._enter(task, by, change)

    def _enter(self, task: Task | None, by: Origin, change: Footprint) -> None:
        tasks, is_planned = self._workspace.tasks, by.cause.startswith(PLANNED)
        author = task.id if task and is_planned else self._author(task, by)
        for other in [tasks.by_id[each] for each in tasks.bookmarked - {author}] if change else ():
            assert other.bookmark is not None
            if is_planned and other.bookmark.makes_way:
                self.write(other, _touched(other.bookmark, change))
            else:
                self.write(other, after_change(other.bookmark, change, author, self._tally))

    def _author(self, task: Task | None, by: Origin) -> int:
        """Written postpones and keeps win, so they count as the outside world does."""
        bookmark = task.bookmark if task and by.kind in ("task", "recovery") else None
        return task.id if task and bookmark and bookmark.footprint is None else NOBODY

    def _outdate_deferrals(self, by: Origin, before: State, after: State) -> None:
        """The end of an action does that too. Its start should not, or it would be cancelled."""
        tasks, gist = self._workspace.tasks, self._automatic.gist
        if by not in (OUTSIDE, READING) and before[RUNNING] != after[RUNNING]:
            return
        for task in list(tasks.deferring.values()):
            deferral = task.deferral
            if deferral and gist(before, deferral.hinges_on) != gist(after, deferral.hinges_on):
                task.deferral = deferral._replace(outdated=True)
                tasks.changed(task)

    def make_way(self, tasks: Iterable[Task]) -> None:
        for task in tasks:
            if task.bookmark and task.bookmark.footprint is not None:
                self.write(task, task.bookmark._replace(makes_way=True))

    def look_again(self, task: Task) -> None:
        """It has sensed something unexpected, so it may need room that it was not given."""
        tasks = self._workspace.tasks
        others = (tasks.by_id[each].bookmark for each in tasks.bookmarked if each != task.id)
        is_plain = task.bookmark and task.program and not isinstance(task.program[0], Interlude)
        if is_plain and any(each and each.footprint for each in others):
            task.program = (
                Detour(self._automatic.node, None, (), task.program, kind=POSTPONE),
                (),
                None,
            )

    def leave(self, task: Task) -> None:
        """It gives up the robot, and its actions have ended."""
        if task.bookmark:
            state = self._workspace.state
            bookmark = on_leaving(task.bookmark, task.program, state, self._tally)
            self.write(task, bookmark._replace(slept=bookmark.slept or task.phase is life.DOZING))
            # The next detour is planned from wherever the robot is then.
            task.program = without_detour(task.program)

    def send_back(self, task: Task) -> None:
        """Maintenance has moved the robot. A detour that is under way sees to that by itself."""
        if task.bookmark and task.program and not detour_of(task.program):
            self.leave(task)
            task.program = Detour(self._automatic.node, None, (), task.program), (), None

    def abandon(self, task: Task) -> None:
        """It has failed or was removed. What it leaves behind may be in a later task's way."""
        if task.bookmark and task.bookmark.baseline is not None:
            left = self._tally.differences(task.bookmark.baseline, self._workspace.state)
            self._workspace.leftovers |= {entry for entry, _, _ in left}
        for other in [self._workspace.tasks.by_id[i] for i in self._workspace.tasks.bookmarked]:
            bookmark = other.bookmark
            if bookmark and bookmark.serial and task.id in dict(bookmark.serial.programs):
                self.write(other, bookmark._replace(serial=None, epilogue=()))
