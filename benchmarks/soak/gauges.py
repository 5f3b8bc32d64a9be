"""Takes a soak's measures, prints them by period, and judges whether they stay flat."""

import ast
import statistics
import time
from collections import defaultdict
from pathlib import Path

from golog_executive.runtime.journal.reading import companion

MEMORY, JOURNAL, RESTART, REACTION = "memory MB", "journal MB", "restart ms", "reaction ms"
# The same times, as multiples of the yardstick's.
RELATIVE = {RESTART: "restart rel.", REACTION: "reaction rel."}
# What still counts as flat.
ALLOWED_GROWTH = {MEMORY: 0.05, JOURNAL: 0.05, **dict.fromkeys(RELATIVE.values(), 0.25)}

_YARDSTICK = "def f(a, b=1):\n    for c in a:\n        yield {c: [b, c + 1]} if c else None\n" * 3


def yardstick_milliseconds():
    """The CPU time of fixed work that needs no executive. It varies with the machine's load."""
    began = time.process_time()
    ast.unparse(ast.parse(_YARDSTICK))
    return (time.process_time() - began) * 1000


def journal_megabytes(path):
    files = path, companion(path, "wal")
    return sum(each.stat().st_size for each in files if each.exists()) / 1e6


def private_megabytes(process):
    """Without the pages of libraries: the kernel drops those when it likes, which hides a leak."""
    lines = Path(f"/proc/{process}/status").read_text(encoding="ascii").splitlines()
    kilobytes = (int(line.split()[1]) for line in lines if line.startswith(("RssAnon", "VmSwap")))
    return sum(kilobytes) / 1000


class Gauges:
    def __init__(self, unit, *names):
        self._unit, self._names, self._samples = unit, names, defaultdict(list)
        # By the end of each period, the median of each measure that was taken in it.
        self._medians = {}
        print(f"{unit:>6}", *(f"{name:>13}" for name in names), " (medians)", flush=True)

    def take(self, name, value):
        self._samples[name].append(value)

    def end_period(self, end):
        row = self._medians[end] = {n: statistics.median(v) for n, v in self._samples.items()}
        self._samples.clear()
        cells = (f"{row[name]:13.2f}" if name in row else f"{'-':>13}" for name in self._names)
        print(f"{end:6g}", *cells, flush=True)

    def is_flat(self, name, first, last):
        """Compares the periods with these ends, and prints the verdict."""
        before, after = (self._medians.get(end, {}).get(name) for end in (first, last))
        if before is None or after is None or last <= first:
            print(f"no verdict: {name}: the run is too short")
            return True
        growth, allowed = after / before - 1, ALLOWED_GROWTH[name]
        print(
            f"{'met' if growth <= allowed else 'MISSED'}: {name}: {growth:+.1%} from {self._unit} "
            f"{first:g} to {last:g}, {allowed:+.0%} allowed"
        )
        return growth <= allowed
