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
# The domain, and the reductions that are left out.
QUICK = [
    (ROOT / "examples/cup_and_door.golog", ""),
    (PROOFS / "10_places.golog", ""),
    (PROOFS / "30_places.golog", ""),
    (PROOFS / "10_places.golog", "seals"),
]
LONG = [
    (PROOFS / "10_places_nearest.golog", ""),
    (PROOFS / "30_places_nearest.golog", ""),
]


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def measure(path, without):
    domain = load_domain(path)
    options = {name: name not in without for name in ("symmetry", "seals")}
    Exploration(domain, claim_of(domain), **options).run(50)
    before, started = peak_bytes(), time.process_time()
    verdict = Exploration(domain, claim_of(domain), **options).run()
    seconds, grown = time.process_time() - started, peak_bytes() - before
    return verdict.complete, verdict.states, seconds, grown, peak_bytes()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="the domains without symmetry")
    parser.add_argument("--one", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        print(json.dumps(measure(*json.loads(arguments.one))))
        return
    print("| Domain | Proved | States | Seconds | States a second | Bytes a state | Peak MB |")
    print("|---|---|---|---|---|---|---|")
    for path, without in LONG if arguments.long else QUICK:
        command = [sys.executable, __file__, "--one", json.dumps([str(path), without])]
        proved, states, seconds, grown, peak = json.loads(subprocess.check_output(command))
        name = path.stem + (f", without {without}" if without else "")
        figures = f"{states:,} | {seconds:.1f} | {states / seconds:,.0f} | {grown / states:.0f}"
        print(
            f"| {name} | {'yes' if proved else 'no'} | {figures} | {peak / 1e6:.0f} |", flush=True
        )


if __name__ == "__main__":
    main()
