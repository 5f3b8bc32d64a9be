"""The history that a journal holds."""

from os import PathLike

from golog_executive.runtime.history.chronicle import Chronicle
from golog_executive.runtime.history.records import ActionSummary, TaskRecord
from golog_executive.runtime.journal import Replay
from golog_executive.runtime.journal.logbook import read_logbook
from golog_executive.tasks.domain import Domain


def read_history(
    journal: str | PathLike[str], domain: Domain | None = None
) -> tuple[list[TaskRecord], list[ActionSummary]]:
    """The tasks in the order in which they ended. `domain` has the `takes`. Raises JournalError."""
    chronicle = Chronicle()
    heard = (chronicle.hear(*line) for line in read_logbook(journal))
    tasks = [record for record in heard if record]
    return tasks, chronicle.summary(domain or Replay(journal).domain)
