"""Measures the node: scripts/with-ros python benchmarks/node/run.py [PART ...]"""

import argparse
import os
import statistics
import tempfile
import time
from contextlib import ExitStack, closing

import rclpy
from subjects import HERE, Executive, Subject

RINGS, SEARCH_RINGS = 300, 200
IDLE_SECONDS = 20
ROUNDS = 5
MEMORY_ACTIONS = 100_000


def latency():
    """The subjects take turns, so that other load on the machine falls on them alike."""
    with ExitStack() as stack:
        journal = f"{stack.enter_context(tempfile.TemporaryDirectory())}/journal"
        subjects = {
            "bare rclpy node": Subject("bare", [HERE / "bare_node.py"]),
            "executive": Executive("plain"),
            "executive with a journal": Executive("journaled", journal=journal),
        }
        for subject in subjects.values():
            stack.enter_context(closing(subject))
            if isinstance(subject, Executive):
                subject.add("drive")
            subject.wait_for_drive()
            subject.idle(0.5)
        rounds = [[subject.ring() for subject in subjects.values()] for _ in range(RINGS)]
    samples = dict(zip(subjects, zip(*rounds, strict=True), strict=True))
    with closing(Executive("searching")) as subject:
        subject.add("concurrent { drive } and { forever { think } }")
        subject.wait_for_drive()
        times = samples["executive during a search"] = []
        for ring in range(SEARCH_RINGS):
            # A search outlasts interruptions. The long pauses let its heap grow.
            subject.idle(0.05 if ring % 20 else 3)
            times.append(subject.ring())
    bare = statistics.median(samples["bare rclpy node"])
    print("Doorbell to cancel request")
    for name, times in samples.items():
        median, p99 = statistics.median(times), statistics.quantiles(times, n=100)[-1]
        print(
            f"  {name:28} median {median * 1e3:5.2f} ms ({median / bare:.2f} x bare), "
            f"p99 {p99 * 1e3:5.1f} ms, longest {max(times) * 1e3:5.1f} ms"
        )


def idle():
    print("CPU")
    with closing(Executive("idle")) as subject:
        for name, program in (("no task", "answer"), ("waiting for a drive", "drive")):
            subject.add(program)
            subject.idle(2)
            cpu, began = subject.cpu_seconds(), time.monotonic()
            subject.idle(IDLE_SECONDS)
            print(f"  {name:28} {(subject.cpu_seconds() - cpu) / (time.monotonic() - began):.2%}")


def queue():
    print("CPU time for one action, with 10 and with 1,000 queued tasks")
    with ExitStack() as stack:
        subjects = [stack.enter_context(closing(Executive(f"queue{n}"))) for n in (10, 1000)]
        for subject, tasks in zip(subjects, (10, 1000), strict=True):
            subject.serve_work()
            subject.add("test n < 0", priority=1)
            for _ in range(tasks - 1):
                subject.add("answer")
        for name, step, count in (("a goal", "work", 200), ("beliefs only", "answer", 2000)):
            rounds = [[_cost(each, step, count) for each in subjects] for _ in range(ROUNDS)]
            few, many = map(statistics.median, zip(*rounds, strict=True))
            print(f"  {name:28} {few * 1e3:.2f} ms, {many * 1e3:.2f} ms ({many / few:.2f} x)")


def _cost(subject, step, count):
    done, cpu = str(int(subject.query("n")) + 1), subject.cpu_seconds()
    subject.add(f"for i: 1..{count} {{ {step} }}; count", priority=2)
    while subject.query("n") != done:
        subject.idle(0.1)
    return (subject.cpu_seconds() - cpu) / count


def memory():
    print("Resident memory; every tenth action is a goal")
    with closing(Executive("memory")) as subject:
        subject.serve_work()
        subject.add("forever { work; for i: 1..9 { answer } }")
        for actions in (MEMORY_ACTIONS * percent // 100 for percent in (5, 25, 50, 100)):
            subject.wait(lambda actions=actions: 10 * subject.goals_done >= actions, 3600)
            print(f"  after {actions:7,} actions        {subject.megabytes():.1f} MB", flush=True)


def main():
    parts = {part.__name__: part for part in (latency, idle, queue, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    chosen = parser.parse_args().parts or parts
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 101)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    rclpy.init()
    for name in chosen:
        parts[name]()
    rclpy.shutdown()


if __name__ == "__main__":
    main()
