"""Measures how a step and a load grow with the size of a table.

    python benchmarks/data.py

Times are CPU seconds, the least of several rounds. Each load is a whole process of its own.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from golog_executive.api import (  # noqa: E402
    Reading,
    RecordedRehearsal,
    Rehearsal,
    Sensed,
    parse_domain,
)

STEPS, ROUNDS, SIZES = 3_000, 5, (1_000, 100_000)
STOCK = f"""
fluent stock(item: int) = 0
fluent k = 0
action restock {{ stock(k * 7 mod 1000) := stock(k * 7 mod 1000) + 1; k := k + 1 }}
action sold_out
proc alone {{ k := 0; while k < {STEPS} {{ restock }} }}
proc watched {{ prioritized {{ whenever stock(-1) > 0 {{ sold_out }} }} then {{ alone }} }}
"""


def step_seconds(rehearsal, size, program):
    rehearsal.listener = lambda now, trace: None
    rehearsal.handle(Sensed(tuple(Reading("stock", (item,), 1) for item in range(size))))
    times = []
    for _ in range(ROUNDS):
        rehearsal.add(program)
        began = time.process_time()
        rehearsal.run()
        times.append((time.process_time() - began) / STEPS)
        assert rehearsal.query("k") == STEPS
    return min(times)


def journalled_step_seconds(folder, size):
    with RecordedRehearsal(folder / f"{size}.journal", parse_domain(STOCK)) as rehearsal:
        return step_seconds(rehearsal, size, "alone")


def distance_table(folder, count):
    random, places = Random(count), [f"place{number}" for number in range(count)]
    rows = (f"  ({a}, {b}): {random.uniform(1, 99):.2f},\n" for a in places for b in places)
    path = folder / f"{count}.golog"
    path.write_text(
        f"type place = {{{', '.join(places)}}}\n"
        f"given metres(a: place, b: place) = {{\n{''.join(rows)}}}\n"
    )
    return path


def load(path):
    """Seconds and megabytes of a `golog check`."""
    command = [sys.executable, "-m", "golog_executive", "check", path]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # First, since a child's peak memory starts at this process's.
        for count in (2, 75, 150, 300):
            path = distance_table(folder, count)
            seconds, megabytes = min(load(path) for _ in range(3))
            print(f"{count} places, {count**2:,} entries: {seconds:.2f} s, {megabytes:.0f} MB")
        for title, measure in {
            "alone": lambda size: step_seconds(Rehearsal(parse_domain(STOCK)), size, "alone"),
            "beside a guard": lambda n: step_seconds(Rehearsal(parse_domain(STOCK)), n, "watched"),
            "with a journal": lambda size: journalled_step_seconds(folder, size),
        }.items():
            small, large = (measure(size) * 1e6 for size in SIZES)
            print(f"a step {title}: {small:.1f} µs, {large:.1f} µs, {large / small:.2f} times")


if __name__ == "__main__":
    main()
