"""What a step costs the engine beside 10 waiting tasks, and beside 1,000.

    python benchmarks/tasks.py [PART ...]

Times are CPU time, the least of several rounds, taken in turns.
"""

import argparse
import sys
import time
from itertools import product
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from golog_executive.runtime.events import ActionEnded, AddTask, Exogenous
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.loading import parse_domain
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import StartAction, Trace

CROWDS, ROUNDS, ROUND_SECONDS, TARGET = (10, 1000), 15, 0.02, 2
COMMON = "fluent n = 0; fluent alarm = false; action bump { n := n + 1 }\n"
COMMON += "event ring { alarm := true }; event order { adds work priority -1 within 36000 s }\n"
DOMAINS = {
    "no resources": COMMON + "durative work",
    # Nobody claims the voice, so no waiting task can be ruled out for lack of anything free.
    "resources": COMMON + "resource base, voice\n"
    "durative work { uses base }; durative say { uses voice }",
}
# What adds a waiting task, and the state that it comes to.
WAITING = {
    "queued": (AddTask("work", -1), "queued"),
    "deadlines": (Exogenous(ActionCall("order", ())), "queued"),
    "sleeping": (AddTask("sleep 36000 s; work", 1), "sleeping"),
    "until": (AddTask("sleep until alarm; work", 1), "sleeping"),
}
# The running task, and the trace that counts as one step of it.
STEPS = {
    "instantaneous": ("while n >= 0 { bump }; work", "action_started"),
    "durative": ("forever { work }", "action_started"),
    "a whole task": ("forever { add work priority 2; work }", "task_finished"),
}


class Subject:
    """An executive with one task at work, whose actions end at once, and a crowd that waits."""

    def __init__(self, domain, waiting, step, crowd):
        self._executive = executive = Executive(parse_domain(domain))
        (program, self._counted), (arrival, state) = step, waiting
        for _ in range(crowd):
            executive.handle(arrival)
        executive.handle(AddTask(program))
        while sum(task.state == state for task in executive.tasks()) < crowd:
            self.seconds_per_step()
        self.seconds_per_step()

    def seconds_per_step(self):
        executive, steps, started = self._executive, 0, time.process_time()
        while (seconds := time.process_time() - started) < ROUND_SECONDS:
            executive.advance(100)
            for command in executive.take_commands():
                if isinstance(command, StartAction):
                    executive.handle(ActionEnded(command.attempt))
                elif isinstance(command, Trace):
                    steps += command.kind == self._counted
        return seconds / steps if steps else float("inf")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(WAITING))
    chosen = parser.parse_args().parts or WAITING
    if unknown := set(chosen) - set(WAITING):
        parser.error(f"there is no part {unknown.pop()}")
    print(f"{'µs for a step, beside':40}", *(f"{crowd:9,}" for crowd in CROWDS), " ratio")
    for part, domain, step in product(chosen, DOMAINS, STEPS):
        subjects = [Subject(DOMAINS[domain], WAITING[part], STEPS[step], n) for n in CROWDS]
        rounds = [[each.seconds_per_step() * 1e6 for each in subjects] for _ in range(ROUNDS)]
        few, many = map(min, zip(*rounds, strict=True))
        verdict = f"at most {TARGET}: {'met' if many <= TARGET * few else 'MISSED'}"
        name = f"{part}, {domain}, {step}"
        print(f"{name:40} {few:9.1f} {many:9.1f} {many / few:6.2f} ({verdict})", flush=True)


if __name__ == "__main__":
    main()
