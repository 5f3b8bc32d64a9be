"""Turns requests into queued tasks."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

from golog_executive.errors import GologError
from golog_executive.language.check_statements import PRIORITY
from golog_executive.programs.steps import OWN, Node, Origin
from golog_executive.situation.theory import NewTask
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.task import Deadline, Suspension, Task
from golog_executive.tasks.workspace import Workspace
from golog_executive.text_files import normalise

MAX_PROGRAM_CHARACTERS = 100_000
_DEFAULT_NAME_CHARACTERS = 60


class Intake:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.next_id = 1
        self.listeners: list[Callable[[Task], None]] = []
        self.max_tasks = math.inf
        self.compile: Callable[[str], Node] = lru_cache(256)(workspace.domain.compile_program)

    def add(self, requests: Sequence[NewTask], origin: Origin = OWN, name: str = "") -> list[int]:
        return self.enqueue(self.checked(requests, name), origin)

    def checked(self, requests: Sequence[NewTask], name: str = "") -> list[tuple[Task, NewTask]]:
        """Raises a GologError if any is refused, and changes nothing."""
        if len(self._workspace.tasks) + len(requests) > self.max_tasks:
            raise GologError(f"the limit of {self.max_tasks:,} tasks is reached")
        tasks = []
        for task_id, request in enumerate(requests, self.next_id):
            if request.priority not in PRIORITY:
                raise GologError(f"the priority {request.priority} is not {PRIORITY}")
            text = checked_text(request.program)
            title = name or " ".join(text.split())[:_DEFAULT_NAME_CHARACTERS]
            if request.fallback:
                self.compile(request.fallback)
            program = self.compile(text), (), None
            tasks.append((Task(task_id, title, request.priority, text, program), request))
        return tasks

    def enqueue(self, tasks: list[tuple[Task, NewTask]], origin: Origin = OWN) -> list[int]:
        workspace = self._workspace
        for task, request in tasks:
            self.next_id = task.id + 1
            terms = f"priority {task.priority}"
            if request.within is not None:
                timer = workspace.set_timer(task, request.within)
                task.deadline = Deadline(timer, request.within, request.fallback)
                terms += f", within {request.within:g} s"
            workspace.tasks.add(task)
            for listener in self.listeners:
                listener(task)
            detail = f"{task.name} ({terms})"
            workspace.commands.append(Trace("task_added", task.id, None, detail, origin))
        return [task.id for task, _ in tasks]

    def add_again(self, old: Task, deadline: Deadline | None) -> None:
        """A restarted task. The domain may have changed while it was coming to rest."""
        task = Task(old.id, old.name, old.priority, old.text, None, trigger=old.trigger)
        task.deadline = deadline
        try:
            task.program = self.compile(old.text), (), None
        except GologError as error:
            task.suspension = Suspension(str(error), can_continue=False)
            self._workspace.trace("task_suspended", task, str(error))
        self._workspace.tasks.add(task)


def checked_text(text: str) -> str:
    if len(text) > MAX_PROGRAM_CHARACTERS:
        raise GologError(
            f"the text is longer than the limit of {MAX_PROGRAM_CHARACTERS:,} characters"
        )
    if not text.strip():
        raise GologError("the text is empty")
    return normalise(text)
