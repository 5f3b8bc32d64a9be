"""Finds lost orders and repeated actions. It never runs in the executive's process."""

from collections import Counter

from golog_executive.runtime.journal.logbook import read_logbook

_ENDS = ("task_finished", "task_failed", "task_removed")


class Audit:
    """Compares what was accepted, what the robot did, and what the journal says."""

    def __init__(self):
        self.counts, self._repeated, self._lost, self._last_id = Counter(), [], set(), 0
        # Of the tasks that have not been seen to end: the items of each.
        self._open = {}
        # For each item of those: how many more times it may be picked up.
        self._allowed = Counter()
        self._on_board = set()

    def count(self, what):
        self.counts[what] += 1

    def ordered(self, items):
        self._allowed.update(items)

    def accepted(self, task_id, items):
        if task_id <= self._last_id:
            # The executive has forgotten the order that had this id.
            self._lost.add(task_id)
        self._last_id = task_id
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
                self.repeated(f"pick_up({item})")
            self._on_board.add(item)
        elif action == "drop_off":
            if item not in self._on_board:
                self.repeated(f"drop_off({item})")
            self._on_board.discard(item)

    def repeated(self, what):
        print(f"repeated: {what}", flush=True)
        self._repeated.append(what)

    def find_lost(self, journal, listed):
        """An accepted task has either ended or is `listed`."""
        for _, trace, _ in read_logbook(journal):
            if trace.kind in _ENDS and trace.task_id in self._open:
                self.counts[f"orders {trace.kind.removeprefix('task_')}"] += 1
                for item in self._open.pop(trace.task_id):
                    del self._allowed[item]
        self._lost |= self._open.keys() - listed

    def report(self):
        """Returns whether both targets are met."""
        for what, count in sorted(self.counts.items()):
            print(f"{what}: {count:,}")
        for what, cases in (
            ("orders lost", sorted(self._lost)),
            ("actions repeated", self._repeated),
        ):
            print(
                f"{'MISSED' if cases else 'met'}: {what}: {len(cases)}, none allowed", *cases[:10]
            )
        return not (self._lost or self._repeated)
