"""The mail robot's routes for 20 random orders, beside the shortest ones.

scripts/with-ros python benchmarks/planning/mail.py
"""

import sys
import time
from pathlib import Path
from statistics import mean

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "test" / "examples"))

from example_helpers import example
from test_mail_routes import long_route

from golog_executive.runtime.rehearsal import Rehearsal

ORDERS, SEEDS = 20, range(100, 109)


def one_run(seed):
    """Its route as a multiple of the shortest, and the seconds until the robot sets off."""
    drives = []

    def listen(now, trace):
        mail.trace.append((now, trace))
        if trace.action.startswith("drive_to"):
            drives.append(time.process_time())

    mail = Rehearsal(example("mail"), listener=listen)
    mail.add("main")
    began = time.process_time()
    driven, least = long_route(mail, seed, ORDERS)
    return driven / least, drives[0] - began


if __name__ == "__main__":
    ratios, seconds = zip(*map(one_run, SEEDS), strict=True)
    print(f"shortest: {ratios.count(1)} of {len(ratios)}")
    print(f"length: {mean(ratios):.3f} times the shortest, at worst {max(ratios):.3f}")
    print(f"until it sets off: {mean(seconds):.2f} s, at worst {max(seconds):.2f} s")
