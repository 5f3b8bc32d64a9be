"""Time and memory of proofs. Prints the table of docs/benchmarks/verifier.md.

Each proof runs in a process of its own. Time is CPU time. Memory is by how much the proof raises
the process's peak resident size, after a small proof has loaded all the code.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from golog_executive.runtime.loading import load_domain  # noqa: E402
from golog_executive.runtime.verifier.claims import claim_of  # noqa: E402
from golog_executive.runtime.verifier.exploration import Exploration  # noqa: E402

PROOFS = ROOT / "benchmarks/proofs"
QUICK = [
    ROOT / "examples/cup_and_door.golog",
    PROOFS / "10_places.golog",
    PROOFS / "30_places.golog",
]
LONG = [PROOFS / "10_places_nearest.golog", PROOFS / "30_places_nearest.golog"]


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def measure(path):
    domain = load_domain(path)
    Exploration(domain, claim_of(domain)).run(50)
    before, started = peak_bytes(), time.process_time()
    verdict = Exploration(domain, claim_of(domain)).run()
    seconds, grown = time.process_time() - started, peak_bytes() - before
    return verdict.complete, verdict.states, seconds, grown, peak_bytes()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="the domains without symmetry")
    parser.add_argument("--one", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        print(json.dumps(measure(arguments.one)))
        return
    print("| Domain | Proved | States | Seconds | States a second | Bytes a state | Peak MB |")
    print("|---|---|---|---|---|---|---|")
    for path in LONG if arguments.long else QUICK:
        command = [sys.executable, __file__, "--one", path]
        proved, states, seconds, grown, peak = json.loads(subprocess.check_output(command))
        name = path.stem
        figures = f"{states:,} | {seconds:.1f} | {states / seconds:,.0f} | {grown / states:.0f}"
        print(
            f"| {name} | {'yes' if proved else 'no'} | {figures} | {peak / 1e6:.0f} |", flush=True
        )


if __name__ == "__main__":
    main()
