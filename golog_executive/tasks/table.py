"""The tasks, indexed so that a step costs the same however many of them wait or sleep."""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterable, Iterator

from golog_executive.tasks import life
from golog_executive.tasks.claims import Claim, Claims
from golog_executive.tasks.task import Task

# Sorts the next to run first, and ends with the id.
Rank = tuple[bool, int, bool, int, int]


def rank(task: Task) -> Rank:
    return not task.pinned, -task.priority, not task.has_run, abs(task.id), task.id


class TaskTable:
    """Call `changed` after changing a task that is not active."""

    def __init__(self, claims: Claims) -> None:
        self._claims = claims
        self.by_id: dict[int, Task] = {}
        # The most urgent first.
        self.active: list[Task] = []
        # The tasks that wait for their turn. Of those with one claim, only the first can be next.
        self.queues: dict[Claim, list[Rank]] = {}
        self.jobs: dict[int, Task] = {}
        self.stalled: dict[int, Task] = {}
        self.lenders: dict[int, Task] = {}
        self.deferring: dict[int, Task] = {}
        self.sleeping: set[int] = set()
        self.bookmarked: set[int] = set()
        self.suspended: set[int] = set()
        self.added_by = Counter[int]()
        # The task of each timer's token.
        self.timer_owners: dict[int, int] = {}
        # Rises with each change that may concern the arbiter.
        self.version = 0
        self._places: dict[int, tuple[Claim, Rank]] = {}
        self._copies: dict[int, Task] = {}
        # None until somebody asks for the changes, since they would only pile up.
        self._changed: set[int] | None = None

    def restore(self, tasks: Iterable[Task]) -> None:
        """Takes copies of them. The verifier does this all the time, so it reindexes little."""
        wanted = {task.id: task for task in tasks}
        for task in list(self.by_id.values()):
            other = wanted.get(task.id)
            alone = len(self.active) == 1 and self.active[0] is task
            alone = alone and not self.deferring
            if other and alone and other.phase in life.ACTIVE and other.trigger == task.trigger:
                self.active = [other.copy()]
                self._register(self.active[0])
                self.version += 1
            elif other is None or self._copies.get(task.id) is not other:
                self.remove(task)
        for task in wanted.values():
            if task.id not in self.by_id:
                self.add(task.copy())
                if task.phase not in life.ACTIVE:
                    self._copies[task.id] = task
        self._changed = None

    def __len__(self) -> int:
        """Postponements do not count."""
        return len(self.by_id) - len(self.jobs)

    def __iter__(self) -> Iterator[Task]:
        return iter(self.by_id.values())

    def get(self, task_id: int) -> Task | None:
        return self.by_id.get(task_id)

    @property
    def idle(self) -> bool:
        return len(self.by_id) == len(self.sleeping) + len(self.suspended)

    def add(self, task: Task) -> None:
        if task.trigger is not None:
            self.added_by[task.trigger] += 1
        self._register(task)
        self._index(task)

    def _register(self, task: Task) -> None:
        self.by_id[task.id] = task
        for timer in task.all_timers():
            self.timer_owners[timer.token] = task.id
        if task.job:
            self.jobs[task.id] = task
        if task.bookmark:
            self.bookmarked.add(task.id)
        elif self.bookmarked:
            self.bookmarked.discard(task.id)

    def remove(self, task: Task) -> None:
        self._unindex(task)
        del self.by_id[task.id]
        self.jobs.pop(task.id, None)
        self.bookmarked.discard(task.id)
        if task.trigger is not None:
            self.added_by[task.trigger] -= 1
        for timer in task.all_timers() if self.timer_owners else ():
            self.timer_owners.pop(timer.token, None)

    def move(self, task: Task, event: str) -> None:
        """Takes the task to its next phase."""
        task.phase = life.after(task.phase, event)
        self.changed(task)

    def changed(self, task: Task) -> None:
        if task.id in self.by_id:
            self._unindex(task)
            self._index(task)

    def outdate_deferrals(self) -> None:
        for task in list(self.deferring.values()):
            deferral = task.deferral
            if deferral and not deferral.outdated:
                task.deferral = deferral._replace(outdated=True)
                self.changed(task)

    def copies(self) -> tuple[Task, ...]:
        """By id."""
        return tuple([self._copy(self.by_id[task_id]) for task_id in sorted(self.by_id)])

    def take_changed(self) -> dict[int, Task | None]:
        """Copies of the tasks that may have changed since the last call; None for those gone.

        The first call gives all tasks.
        """
        ids = {*self.by_id} if self._changed is None else self._changed
        ids, self._changed = ids | {task.id for task in self.active}, set()
        return {i: self._copy(self.by_id[i]) if i in self.by_id else None for i in sorted(ids)}

    def _copy(self, task: Task) -> Task:
        if task.phase in life.ACTIVE:
            return task.copy()
        return self._copies.get(task.id) or self._copies.setdefault(task.id, task.copy())

    def _index(self, task: Task) -> None:
        self._touch(task)
        if task.phase in life.ACTIVE:
            self.active = sorted([*self.active, task], key=rank) if self.active else [task]
        elif task.suspension and task.is_suspended:
            self.suspended.add(task.id)
        elif task.phase in life.WAITING_FOR_TURN:
            claim, place = self._places[task.id] = self._claims.of_task(task), rank(task)
            insort(self.queues.setdefault(claim, []), place)
        elif task.phase is life.SLEEPING:
            self.sleeping.add(task.id)
        elif task.phase is life.STALLED:
            self.stalled[task.id] = task
        if task.lending and not task.lent:
            self.lenders[task.id] = task
        if task.deferral:
            self.deferring[task.id] = task
        if task.bookmark:
            self.bookmarked.add(task.id)

    def _unindex(self, task: Task) -> None:
        self._touch(task)
        task_id = task.id
        if task_id in self._places:
            claim, place = self._places.pop(task_id)
            queue = self.queues[claim]
            del queue[bisect_left(queue, place)]
            if not queue:
                del self.queues[claim]
        else:
            self.active = [each for each in self.active if each is not task]
            self.sleeping.discard(task_id)
            self.suspended.discard(task_id)
        for index in (self.stalled, self.lenders, self.deferring):
            if task_id in index:
                del index[task_id]

    def _touch(self, task: Task) -> None:
        self.version += 1
        self._copies.pop(task.id, None)
        if self._changed is not None:
            self._changed.add(task.id)
