"""The engine's figures, one at a time, for compare.py.

It measures the source tree that it lies in. For each name on standard input, it prints the CPU
milliseconds.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import constraints
import engine
import recovery


def workload(case, language, folder):
    path = engine.scaled(case.workload, language, case.size, folder)
    # The shorter the run, the likelier it is disturbed.
    runs = [engine.run_engine(path).seconds]
    while sum(runs) < 0.3:
        runs.append(engine.run_engine(path).seconds)
    return min(runs)


def start_up(language, folder):
    return engine.start_up(language, folder, rounds=1)


def constrained_steps(_):
    _, microseconds = constraints.microseconds_per_step(rounds=20)
    return microseconds * constraints.STEPS / 1e6


def third_disturbance(_):
    return min(recovery.third_disturbance(recovery.Timed())[1] for _ in range(3))


def dig_out(piles, _):
    return recovery.dig_out(piles)[1]


PARTS = {
    "engine": {
        f"{case.title}, {language}": partial(workload, case, language)
        for case in engine.CASES
        for language in engine.LANGUAGES
    },
    "start": {f"golog run, {each}": partial(start_up, each) for each in engine.LANGUAGES},
    "constraints": {f"{constraints.STEPS:,} steps beside constraints": constrained_steps},
    "recovery": {
        "third disturbance": third_disturbance,
        **{name: partial(dig_out, piles) for name, piles in recovery.BURIED.items()},
    },
}

if __name__ == "__main__":
    figures = {name: measure for part in PARTS.values() for name, measure in part.items()}
    with tempfile.TemporaryDirectory() as scratch:
        for line in sys.stdin:
            print(figures[line.strip()](Path(scratch)) * 1e3, flush=True)
