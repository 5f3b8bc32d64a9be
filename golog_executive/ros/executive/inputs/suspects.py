"""Finds the condition that is to blame when the node cannot keep up with a topic."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from time import monotonic, thread_time

from golog_executive.runtime.executive import Executive
from golog_executive.situation.state import Solver
from golog_executive.tasks.task import Task
from golog_executive.tasks.workspace import PROGRAM_FAULTS

# What it is called, and how to evaluate it once.
Suspect = tuple[str, Callable[[], object]]

# There may be thousands of sleepers.
_LONGEST_INQUIRY = 0.5


def slowest(suspects: Iterable[Suspect]) -> tuple[float, str]:
    """Its CPU time and its name."""
    found, end = (0.0, ""), monotonic() + _LONGEST_INQUIRY
    for text, evaluate in suspects:
        began = thread_time()
        with suppress(*PROGRAM_FAULTS):
            evaluate()
        found = max(found, (thread_time() - began, text))
        if monotonic() > end:
            break
    return found


def conditions(executive: Executive) -> Iterator[Suspect]:
    """Those of the domain that a new reading makes the executive look at."""
    scheduler, effort = executive.scheduler, executive.domain.theory.effort

    def look_at_trigger(solve: Solver) -> object:
        effort.renew()
        return tuple(solve((), scheduler.workspace.state))

    def look_at_task(task: Task) -> object:
        effort.renew()
        return scheduler.runner.next_step(task)

    for trigger in executive.domain.triggers:
        if trigger.solve:
            yield f"`{trigger.text}` ({trigger.where})", partial(look_at_trigger, trigger.solve)
    tasks = scheduler.tasks
    for task in (*tasks.active, *(tasks.by_id[each] for each in tasks.sleeping)):
        if task.waits_for:
            yield f"task {task.traced_id}'s wait for {task.waits_for}", partial(look_at_task, task)
