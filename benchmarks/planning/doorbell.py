"""Doorbell to cancel request while the node plans.

scripts/with-ros python benchmarks/planning/doorbell.py
"""

import statistics
import sys
from contextlib import closing
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "node"))

from run import ros_on_this_machine  # noqa: E402
from subjects import ROOT, Executive  # noqa: E402

LEAST_RINGS = 200


def rings(procedure):
    """At least until it has once come to the end of the procedure."""
    files = {"domain": HERE / "doorbell.golog", "bindings": HERE / "doorbell.yaml"}
    with closing(Executive(ROOT, **files)) as subject:
        subject.add(f"concurrent {{ drive }} and {{ forever {{ {procedure} }} }}")
        subject.wait_for_drive()
        times = []
        while len(times) < LEAST_RINGS or subject.query("rounds") == "0":
            subject.idle(0.05)
            times.append(subject.ring() * 1e3)
        return times, subject.megabytes()


if __name__ == "__main__":
    with ros_on_this_machine():
        for name in sys.argv[1:] or ("solvable", "hopeless", "hopeless_with_reals"):
            times, megabytes = rings(name)
            p99 = statistics.quantiles(times, n=100)[-1]
            print(
                f"| {name} | {len(times)} | {statistics.median(times):.1f} ms | {p99:.1f} ms"
                f" | {max(times):.1f} ms | {megabytes:.0f} MB |",
                flush=True,
            )
