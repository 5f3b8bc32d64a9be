"""The recovery planner beside the paper's generate-and-test, in the blocks world."""

import time
from itertools import count, pairwise

from golog_executive.monitoring.strategy import Monitor
from golog_executive.resources import shared_file
from golog_executive.runtime.loading import load_domain
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.runtime.scripts import Script

# Piles that someone builds before the task starts, each from the bottom up.
BURIED = {
    "one pile on each e": [
        ["e1", "a1", "i1", "i2", "n", "f"],
        ["e2", "s1", "r2", "o2", "o3", "m2"],
    ],
    "every e and every o": [
        ["e1", "a1", "i1", "i2"],
        ["e2", "o1", "n", "f", "s1"],
        ["o2", "o3", "m2", "r2"],
    ],
    "all in one tower": [["o3", "o2", "e2", "m2", "r2", "e1", "m1", "o1", "r1", "a1"]],
}


class Timed(Monitor):
    """Keeps the length and the processor time of each recovery."""

    def __init__(self):
        self.recoveries = []

    def recover(self, disturbance):
        started = time.process_time()
        calls = yield from self.plan(disturbance)
        self.recoveries.append((calls, time.process_time() - started))
        return calls

    def plan(self, disturbance):
        return disturbance.shortest_recovery(self.max_recovery_length)


class GenerateAndTest(Timed):
    """All prefixes of length one, then two, and so on. A prefix grows only by possible actions."""

    def plan(self, disturbance):
        for length in count(1):
            for calls in self.prefixes(disturbance, length):
                if (yield from disturbance.executable(calls)):
                    return calls
        return None

    def prefixes(self, disturbance, length):
        if length == 0:
            return [()]
        shorter = self.prefixes(disturbance, length - 1)
        pairs = ((start, call) for start in shorter for call in disturbance.possible_after(start))
        return ((*start, call) for start, call in pairs)


def rehearsal_with(monitor):
    domain = load_domain(shared_file("examples/blocks.golog"))
    domain.monitor = monitor
    return Rehearsal(domain)


def third_disturbance(monitor):
    rehearsal = rehearsal_with(monitor)
    script = Script(shared_file("examples/blocks.events"), rehearsal)
    rehearsal.add("main")
    script.play()
    return monitor.recoveries[-1]


def dig_out(piles):
    rehearsal = rehearsal_with(monitor := Timed())
    for pile in piles:
        for below, above in pairwise(pile):
            rehearsal.event(f"someone_moves({above}, {below})")
    rehearsal.add("main")
    rehearsal.run()
    (recovery,) = monitor.recoveries
    return recovery


def main():
    (ours, quick), (theirs, slow) = map(third_disturbance, (Timed(), GenerateAndTest()))
    assert ours == theirs
    print(
        f"third disturbance: {quick * 1000:.1f} ms against {slow:.2f} s, {slow / quick:.0f} times"
    )
    for name, piles in BURIED.items():
        calls, seconds = dig_out(piles)
        length = len(calls) if calls else "over 6"
        print(f"{name}: length {length} in {seconds:.2f} s")


if __name__ == "__main__":
    main()
