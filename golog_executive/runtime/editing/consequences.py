"""What an edit of the domain does to the work in hand, in words."""

from dataclasses import dataclass, field

from golog_executive.tasks.commands import StartAction


@dataclass
class Consequences:
    # A line for each belief or promise that is new, or is not carried over.
    notes: list[str] = field(default_factory=list)
    # The name of every task, by id.
    tasks: dict[int, str] = field(default_factory=dict)
    # Why each of those that cannot go on cannot, by id.
    suspended: dict[int, str] = field(default_factory=dict)
    # Running actions whose end the edited domain could make nothing of. They count as failed.
    given_up: list[StartAction] = field(default_factory=list)

    @property
    def summary(self) -> str:
        stopped = len(self.suspended)
        if not self.tasks:
            return "there are no tasks"
        counts = (len(self.tasks) - stopped, "carried over"), (stopped, "suspended")
        return ", ".join(f"{n:,} task{'s' * (n != 1)} {fate}" for n, fate in counts if n)

    @property
    def doubt(self) -> str:
        calls = ", ".join(str(each.call) for each in self.given_up)
        return calls and (
            f"{calls} may still be running, and the edited domain cannot follow it. "
            "It counts as failed. Check the robot and the beliefs"
        )

    def lines(self) -> list[str]:
        """All but the summary."""
        suspended = [
            f"task {task_id} ({self.tasks[task_id]}) is suspended: {reason}"
            for task_id, reason in self.suspended.items()
        ]
        return [*self.notes, *suspended, *filter(None, [self.doubt])]
