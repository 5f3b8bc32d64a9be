"""What constraints on other actions add to a step."""

import time

from golog_executive.runtime.events import AddTask
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.loading import parse_domain

STEPS, ROUNDS, CONSTRAINTS = 2_000, 200, 50
DOMAIN = "fluent n = 0; fluent wet = false; action bump { n := n + 1 }; maintenance action log\n"
DOMAIN += "".join(f"durative a{i}; maintenance durative m{i}\n" for i in range(CONSTRAINTS))
RULES = "constraint wet meets log\n"
RULES += "".join(f"constraint a{i} after m{i}\n" for i in range(CONSTRAINTS - 1))


def microseconds_per_step(rounds=ROUNDS):
    """Without the constraints, and with them."""
    executives = [Executive(parse_domain(text)) for text in (DOMAIN, DOMAIN + RULES)]
    best = [float("inf")] * 2
    for executive in executives:
        executive.handle(AddTask("forever { bump }"))
    for _ in range(rounds):
        for index, executive in enumerate(executives):
            started = time.process_time()
            executive.advance(STEPS)
            best[index] = min(best[index], time.process_time() - started)
            executive.take_commands()
    return [seconds / STEPS * 1e6 for seconds in best]


def main():
    bare, constrained = microseconds_per_step()
    print(f"a step takes {bare:.2f} µs, and {constrained:.2f} µs with {CONSTRAINTS} constraints")
    print(f"ratio {constrained / bare:.3f}")


if __name__ == "__main__":
    main()
