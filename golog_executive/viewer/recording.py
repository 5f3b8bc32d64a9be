"""A journal's run, laid out for the page's time slider."""

from collections import deque
from pathlib import Path
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.source import Location
from golog_executive.language.values import show_value
from golog_executive.runtime.history.reading import read_history
from golog_executive.runtime.journal import Replay
from golog_executive.runtime.journal.replay import Frame
from golog_executive.runtime.timeline import PAUSED_AFTER
from golog_executive.viewer import content
from golog_executive.viewer.board import ENTRIES_KEPT, Board, Json
from golog_executive.viewer.content import Happening, Place

# For a domain that was given as text, since the empty path stands for a task's own program.
_NO_FILE = "the domain"

# The new value of each belief that has changed, or None for one that is gone.
Changes = dict[str, str | None]


class _Moment(NamedTuple):
    entry: Json
    standing: Json
    alerts: list[str]
    changes: Changes
    edition: int


class Recording:
    """Keeps the latest `kept` moments. Raises a JournalError for a journal that cannot be read."""

    def __init__(self, journal: Path, kept: int = ENTRIES_KEPT) -> None:
        replay = Replay(journal)
        self._moments: deque[_Moment] = deque()
        self._first_beliefs: dict[str, str] = {}
        self._beliefs: dict[str, str] = {}
        self._programs: dict[int, str] = {}
        # The domain's files by path, once for each time that an edit has changed them.
        self._editions = [{path or _NO_FILE: text for path, text in replay.domain.sources}]
        whole, previous = replay.from_the_start, None
        for frame in replay.frames(at_least=kept):
            self._moments.append(self._moment_of(frame, previous))
            previous = frame
            if len(self._moments) > kept:
                _apply(self._moments.popleft().changes, self._first_beliefs)
                whole = False

        self.board = Board()
        for moment in self._moments:
            self.board.append(moment.entry)
        shown = {moment.entry["task"] for moment in self._moments}
        self.board.post(
            source={"replay": True, "name": journal.name, "whole": whole},
            domain=content.domain(self._editions[0].items()),
            editions=[content.domain(each.items()) for each in self._editions],
            records=content.records(*read_history(journal, replay.domain), whole=True),
            programs={task: text for task, text in self._programs.items() if task in shown},
        )

    def moment(self, index: int) -> Json:
        """The parts as they were just after the entry with this index."""
        if not 0 <= index < len(self._moments):
            raise GologError(f"there is no moment {index}")
        beliefs = dict(self._first_beliefs)
        for _, moment in zip(range(index + 1), self._moments, strict=False):
            _apply(moment.changes, beliefs)
        parts = {"standing": moment.standing, "alerts": moment.alerts, "edition": moment.edition}
        return {**parts, "beliefs": [*beliefs.items()]}

    def _moment_of(self, frame: Frame, previous: Frame | None) -> _Moment:
        happening, place = Happening(), Place()
        if trace := frame.trace:
            fields = trace.kind, trace.task_id, trace.action, trace.detail, *trace.origin
            happening, place = Happening(*fields), self._place(trace.task_id, trace.where)
        last = self._moments[-1] if self._moments else None
        was_paused = bool(last and last.standing["paused"])
        paused = PAUSED_AFTER.get(happening.kind, was_paused)
        if last and previous and previous.tasks == frame.tasks:
            rows = last.standing["tasks"]
        else:
            listed = frame.tasks[: content.TASKS_LISTED]
            rows = [content.task_row(task, "", self._place(task.id, task.where)) for task in listed]
        alerts = last.alerts if last and happening.kind != "help_given" else []
        return _Moment(
            {**content.entry(frame.time, happening, place), "why": frame.why},
            content.standing(rows, len(frame.tasks), frame.promises.items(), paused),
            [happening.detail] if happening.kind == "help_needed" else alerts,
            {} if previous and previous.beliefs == frame.beliefs else self._changes(frame),
            len(self._editions) - 1,
        )

    def _changes(self, frame: Frame) -> Changes:
        before = self._beliefs
        self._beliefs = {fluent: show_value(value) for fluent, value in frame.beliefs.items()}
        changes: Changes = dict.fromkeys(before.keys() - self._beliefs.keys())
        changes.update(item for item in self._beliefs.items() if before.get(item[0]) != item[1])
        return changes

    def _place(self, task_id: int, where: Location | None) -> Place:
        if where is None:
            return Place()
        if not where.source.path and where.source.text == self._editions[0].get(_NO_FILE):
            return Place(_NO_FILE, where.line)
        if not where.source.path:
            self._programs[task_id] = where.source.text
        elif self._editions[-1].get(where.source.path) != where.source.text:
            self._editions.append({**self._editions[-1], where.source.path: where.source.text})
        return Place(where.source.path, where.line)


def _apply(changes: Changes, beliefs: dict[str, str]) -> None:
    for fluent, value in changes.items():
        if value is None:
            del beliefs[fluent]
        else:
            beliefs[fluent] = value
