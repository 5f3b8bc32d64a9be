"""Checks the laws on fresh seeds for a given time. It records those that fail, and goes on.

scripts/with-ros python test/laws/soak.py --minutes 60
scripts/with-ros python test/laws/soak.py --seed 1234      # shrinks and explains one
"""

import argparse
import pickle
import random
import signal
import sys
import time
from collections import Counter
from pathlib import Path

from laws import LAWS, check, report, shrink
from playing import TooLong
from random_scenarios import generate


def never_returned(*_):
    raise TooLong


def soak(options):
    first = seed = random.randrange(10**12) if options.first is None else options.first
    seen, broken = Counter(), {}
    start = time.monotonic()
    signal.signal(signal.SIGVTALRM, never_returned)
    while time.monotonic() - start < options.minutes * 60:
        signal.setitimer(signal.ITIMER_VIRTUAL, 30, 30)
        for violation in check(generate(seed, options.without), options.laws, seen):
            broken.setdefault((violation.law, violation.rule), []).append(seed)
            if options.record:
                with options.record.open("a") as file:
                    print(seed, f"law {violation.law}: {violation.rule}", file=file)
        seed += 1
    for (law, situation), times in sorted(seen.items()):
        print(f"law {law} met {times:,} times: {situation}")
    for (law, rule), seeds in sorted(broken.items()):
        print(f"law {law} BROKEN {len(seeds):,} times: {rule}; seeds", *seeds[:5])
    failed = len({each for seeds in broken.values() for each in seeds})
    print(
        f"{seed - first:,} seeds from {first} in {time.monotonic() - start:.0f} s; {failed} failed"
    )
    return bool(broken)


def explain(options):
    if options.load:
        scenario = pickle.loads(options.load.read_bytes())
    else:
        scenario = generate(options.seed, options.without)
    violations = check(scenario, options.laws)
    if not violations:
        print("The laws hold.")
        return False
    scenario, violation = shrink(scenario, violations[0])
    print(report(scenario, violation))
    if options.save:
        options.save.write_bytes(pickle.dumps(scenario))
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--minutes", type=float, default=1)
    add("--first", type=int, help="the first seed; random by default")
    add("--record", type=Path, help="a file to which failing seeds are appended at once")
    add("--laws", type=int, nargs="+", choices=LAWS, default=LAWS)
    add("--without", nargs="+", default=(), help=generate.__doc__)
    add("--seed", type=int, help="shrink and explain this seed")
    add(
        "--save",
        type=Path,
        help="keep the shrunk scenario, which outlasts changes to the generator",
    )
    add("--load", type=Path, help="explain a scenario that you saved")
    options = parser.parse_args()
    return explain(options) if options.seed is not None or options.load else soak(options)


if __name__ == "__main__":
    sys.exit(main())
