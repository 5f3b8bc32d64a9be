"""What both soaks share: the editions of the hotel's domain, its orders, and the audit."""

import statistics
from collections import Counter
from pathlib import Path
from random import Random

from golog_executive.resources import shared_file
from golog_executive.runtime.journal.logbook import read_logbook
from golog_executive.runtime.journal.reading import companion

FAILURE_RATE = 0.03
_ENDS = ("task_finished", "task_failed", "task_removed")


def edition(number):
    """Each has a fluent that no other has. Some change a procedure that tasks stand in."""
    text = shared_file("examples/hotel.golog").read_text(encoding="utf-8")
    for old, new in (
        ("fluent at:", f"fluent battery = 1.0\nfluent note_{number} = {number}\nfluent at:"),
        ("retry 2 pause", f"retry {2 + number // 3 % 2} pause"),
        ("Please follow me.", f"Please follow me ({number // 2})."),
        ("takes 12 s", f"takes {12 + number % 2} s"),
    ):
        assert old in text, old
        text = text.replace(old, new)
    return text


class Audit:
    """Compares what was accepted, what the robot did, and what the journal says."""

    def __init__(self):
        self.random, self.counts = Random(1), Counter()
        self.repeated, self._orders = [], 0
        # Of the tasks that have not been seen to end: the items of each.
        self._open = {}
        # For each item of those: how many more times it may be picked up.
        self._allowed = Counter()
        self._on_board = set()

    def order(self):
        """A program, and its items. No item is ordered twice."""
        self._orders += 1
        items = [f"item {self._orders}.{n}" for n in range(self.random.randint(1, 3))]
        stops = (
            f'stop("{self.random.choice(("room101", "room102"))}", "{item}")' for item in items
        )
        self._allowed.update(items)
        return f"deliver([{', '.join(stops)}])", items

    def accepted(self, task_id, items):
        self._open[task_id] = items
        self.counts["accepted orders"] += 1

    def restarted(self, task_id, new_id):
        """An operator who restarts an order asks for all of it again."""
        self._allowed.update(self._open.get(task_id, ()))
        if task_id in self._open:
            self._open[new_id] = self._open[task_id]
        self.counts["tasks suspended by an edit, and begun again"] += 1

    def done(self, action, item):
        """The robot has finished an action."""
        self.counts["finished actions"] += 1
        if action == "pick_up":
            self._allowed[item] -= 1
            if item in self._on_board or self._allowed[item] < 0:
                self.repeated.append(f"pick_up({item})")
            self._on_board.add(item)
        elif action == "drop_off":
            if item not in self._on_board:
                self.repeated.append(f"drop_off({item})")
            self._on_board.discard(item)

    def lost(self, journal, listed):
        """The accepted tasks that have not ended, and that are not `listed` either."""
        for _, trace, _ in read_logbook(journal):
            if trace.kind in _ENDS and trace.task_id in self._open:
                self.counts[f"orders {trace.kind.removeprefix('task_')}"] += 1
                for item in self._open.pop(trace.task_id):
                    del self._allowed[item]
        return sorted(self._open.keys() - listed)

    def report(self, lost):
        """Returns the exit status."""
        for what, count in sorted(self.counts.items()):
            print(f"{what}: {count:,}")
        print(f"accepted orders that were lost: {len(lost)} {lost[:10] or ''}")
        print(
            f"finished actions that were repeated: {len(self.repeated)} {self.repeated[:10] or ''}"
        )
        return int(bool(lost or self.repeated))


def journal_megabytes(path):
    return (
        sum(each.stat().st_size for each in (path, companion(path, "wal")) if each.exists()) / 1e6
    )


def resident_megabytes(process="self"):
    lines = Path(f"/proc/{process}/status").read_text(encoding="ascii").splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS")) / 1000


def median(values, scale=1):
    """Takes them out of the list."""
    text = f"{statistics.median(values) * scale:.2f}" if values else "-"
    values.clear()
    return text
