"""Measures the node: scripts/with-ros python benchmarks/node/run.py [PART ...]

Each part takes a list of source trees, so that compare.py can measure two commits in turns.
"""

import argparse
import os
import statistics
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager
from itertools import product
from typing import NamedTuple

import rclpy
from subjects import HERE, ROOT, Executive, Subject

RINGS, SEARCH_RINGS, SEARCH_ROUNDS = 300, 100, 2
FLOOD_RINGS, FLOOD_WARM_UP = 600, 5
IDLE_SECONDS = 20
ROUNDS = 5
MEMORY_ACTIONS = 100_000


class Figure(NamedTuple):
    name: str
    unit: str
    # One for each tree. Less is better.
    values: list[float]
    # The name of the earlier figure that it is to be read against.
    yardstick: str = ""


def latency(trees):
    """Doorbell to cancel request"""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        bare = Subject("bare", [HERE / "bare_node.py"])
        plain = [Executive(tree) for tree in trees]
        journaled = [Executive(tree, journal=f"{folder}/j{n}") for n, tree in enumerate(trees)]
        times = {stack.enter_context(closing(each)): [] for each in (bare, *plain, *journaled)}
        for subject in times:
            if subject is not bare:
                subject.add("drive")
            subject.wait_for_drive()
            subject.idle(0.5)
        # The subjects take turns, so that other load on the machine falls on them alike.
        for _, subject in product(range(RINGS), times):
            times[subject].append(subject.ring())
    yield from _spread("bare rclpy node", [times[bare]] * len(trees))
    for name, subjects in (("executive", plain), ("executive with a journal", journaled)):
        yield from _spread(name, [times[each] for each in subjects], "bare rclpy node, median")


def search(trees):
    """Doorbell to cancel request, during a search"""
    times = [[] for _ in trees]
    # A search takes a whole core, so only one node runs at a time.
    for _, (tree, samples) in product(range(SEARCH_ROUNDS), zip(trees, times, strict=True)):
        with closing(Executive(tree)) as subject:
            subject.add("concurrent { drive } and { forever { think } }")
            subject.wait_for_drive()
            for ring in range(SEARCH_RINGS):
                # A search outlasts interruptions. The long pauses let its heap grow.
                subject.idle(0.05 if ring % 20 else 3)
                samples.append(subject.ring())
    yield from _spread("executive during a search", times)


def flood(trees):
    """Doorbell to cancel request, beside a 1 kHz topic and a 20 Hz costmap"""
    times, before, after = [], [], []
    for tree in trees:
        subject = Executive(tree, bindings=HERE / "flood.yaml")
        with closing(subject), subject.beside(HERE / "sensors.py"):
            subject.add("drive")
            subject.wait_for_drive()
            subject.wait(lambda subject=subject: subject.query("level * cells") != "0")
            subject.idle(FLOOD_WARM_UP)
            before.append(subject.megabytes())
            times.append([subject.ring() for _ in range(FLOOD_RINGS)])
            after.append(subject.megabytes())
    yield from _spread("executive in a flood", times)
    yield Figure(f"memory after {FLOOD_WARM_UP} s of it", "MB", before)
    yield Figure("memory at its end", "MB", after, f"memory after {FLOOD_WARM_UP} s of it")


def _spread(name, samples, yardstick=""):
    times = [[seconds * 1e3 for seconds in each] for each in samples]
    yield Figure(f"{name}, median", "ms", [*map(statistics.median, times)], yardstick)
    yield Figure(f"{name}, p99", "ms", [statistics.quantiles(each, n=100)[-1] for each in times])
    yield Figure(f"{name}, longest", "ms", [*map(max, times)])


def idle(trees):
    """Share of one core"""
    with ExitStack() as stack:
        subjects = [stack.enter_context(closing(Executive(tree))) for tree in trees]
        for name, program in (("no task", "answer"), ("waiting for a drive", "drive")):
            for subject in subjects:
                subject.add(program)
                subject.idle(2)
            before, began = [each.cpu_seconds() for each in subjects], time.monotonic()
            for _, subject in product(range(IDLE_SECONDS * 10), subjects):
                subject.idle(0.1 / len(subjects))
            used = [each.cpu_seconds() - cpu for each, cpu in zip(subjects, before, strict=True)]
            yield Figure(name, "%", [100 * each / (time.monotonic() - began) for each in used])


def queue(trees):
    """CPU time for one action, beside queued tasks"""
    return _beside(trees, "queued", "answer", priority=0)


def sleeping(trees):
    """CPU time for one action, beside sleeping tasks"""
    return _beside(trees, "sleeping", "sleep 36000 s; answer", priority=3)


def _beside(trees, state, program, priority):
    with ExitStack() as stack:
        crowds = {
            tasks: [stack.enter_context(closing(Executive(tree))) for tree in trees]
            for tasks in (10, 1000)
        }
        for tasks, subjects in crowds.items():
            for subject in subjects:
                subject.serve_work()
                subject.add("test n < 0", priority=1)
                for _ in range(tasks - 1):
                    subject.add(program, priority)
        for name, step, count in (("a goal", "work", 200), ("beliefs only", "answer", 2000)):
            costs = {subject: [] for subjects in crowds.values() for subject in subjects}
            for _, subject in product(range(ROUNDS), costs):
                costs[subject].append(_cost(subject, step, count) * 1e3)
            yardstick = ""
            for tasks, subjects in crowds.items():
                medians = [statistics.median(costs[each]) for each in subjects]
                yield (figure := Figure(f"{name}, {tasks:,} {state}", "ms", medians, yardstick))
                yardstick = figure.name


def _cost(subject, step, count):
    done, cpu = str(int(subject.query("n")) + 1), subject.cpu_seconds()
    subject.add(f"for i: 1..{count} {{ {step} }}; count", priority=2)
    while subject.query("n") != done:
        subject.idle(0.1)
    return (subject.cpu_seconds() - cpu) / count


def memory(trees):
    """Resident memory; every tenth action is a goal"""
    sizes = {MEMORY_ACTIONS * percent // 100: [] for percent in (5, 25, 50, 100)}
    for tree in trees:
        with closing(Executive(tree)) as subject:
            subject.serve_work()
            subject.add("forever { work; for i: 1..9 { answer } }")
            for actions, found in sizes.items():
                subject.wait(lambda actions=actions: 10 * subject.goals_done >= actions, 3600)
                found.append(subject.megabytes())
    for actions, found in sizes.items():
        yield Figure(f"after {actions:,} actions", "MB", found)


PARTS = {part.__name__: part for part in (latency, search, flood, idle, queue, sleeping, memory)}


@contextmanager
def ros_on_this_machine():
    os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 101)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    rclpy.init()
    yield
    rclpy.shutdown()


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    chosen = parser.parse_args().parts or PARTS
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    known = {}
    with ros_on_this_machine():
        for part in map(PARTS.get, chosen):
            print(part.__doc__)
            for name, unit, (value,), yardstick in part([ROOT]):
                known[name] = value
                ratio = f" ({value / known[yardstick]:.2f} x {yardstick})" if yardstick else ""
                print(f"  {name:36} {value:7.3f} {unit}{ratio}", flush=True)


if __name__ == "__main__":
    main()
