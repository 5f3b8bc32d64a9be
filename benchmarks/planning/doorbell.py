"""Doorbell to cancel request while the node plans.

scripts/with-ros python benchmarks/planning/doorbell.py
"""

import argparse
import statistics
import sys
from contextlib import closing
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "node"))

from run import ros_on_this_machine  # noqa: E402
from subjects import ROOT, Executive  # noqa: E402

PROCEDURES = "solvable", "hopeless", "hopeless_with_reals"


class Planning(Executive):
    """Also keeps the node's processor time for each ring, which other load changes little."""

    def ring(self):
        before = self.cpu_seconds()
        seconds = super().ring()
        return seconds * 1e3, (self._cpu_at_cancel - before) * 1e3

    def _cancel(self, request):
        answer = super()._cancel(request)
        self._cpu_at_cancel = self.cpu_seconds()
        return answer


def rings(procedure, count):
    """Without a count, at least 200, and until it has once come to the end of the procedure."""
    files = {"domain": HERE / "doorbell.golog", "bindings": HERE / "doorbell.yaml"}
    with closing(Planning(ROOT, **files)) as subject:
        subject.add(f"concurrent {{ drive }} and {{ forever {{ {procedure} }} }}")
        subject.wait_for_drive()
        times = []
        while len(times) < (count or 200) or (not count and subject.query("rounds") == "0"):
            subject.idle(0.05)
            times.append(subject.ring())
        return times


def spread(times):
    p99 = statistics.quantiles(times, n=100, method="inclusive")[-1]
    return f"{statistics.median(times):.1f} / {p99:.1f} / {max(times):.1f} ms"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("procedures", nargs="*", default=PROCEDURES)
    parser.add_argument("--rings", type=int)
    arguments = parser.parse_args()
    print(
        "| Procedure | Rings | By the clock: median / p99 / longest | The node's processor time |"
    )
    with ros_on_this_machine():
        for name in arguments.procedures:
            clock, processor = zip(*rings(name, arguments.rings), strict=True)
            print(f"| {name} | {len(clock)} | {spread(clock)} | {spread(processor)} |", flush=True)
