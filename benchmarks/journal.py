"""What the journal costs, beside the same executive without one.

Run it with a folder on the disk in question: python benchmarks/journal.py [FOLDER]
"""

import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from golog_executive.resources import shared_file
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.journal import JournaledExecutive, Replay
from golog_executive.runtime.loading import parse_domain
from golog_executive.tasks.commands import CancelAction, StartAction
from golog_executive.tasks.task import Outcome

DOMAIN = parse_domain("""
fluent done = 0
durative work { on success { done := done + 1 } }
event bell { adds answer priority 5 }
proc answer { }
proc main { forever { work } }
""")


class Driver:
    def __init__(self, executive, queued=0, sleeping=0):
        self.executive, self.attempt = executive, 0
        for _ in range(sleeping):
            executive.handle(events.AddTask("sleep 1000 min"))
        for _ in range(queued + 1):
            executive.handle(events.AddTask("main"))
        self.settle()

    def settle(self):
        while self.executive.advance():
            pass
        for command in self.executive.take_commands():
            if isinstance(command, StartAction):
                self.attempt = command.attempt
        if isinstance(self.executive, JournaledExecutive):
            self.executive.commit()

    def work(self, actions):
        """Seconds per action."""
        began = time.perf_counter()
        for _ in range(actions):
            self.executive.handle(events.ActionEnded(self.attempt))
            self.settle()
        return (time.perf_counter() - began) / actions

    def ring(self):
        """Seconds from the event to its cancel command."""
        bell, began = self.executive.parse_event("bell"), time.perf_counter()
        self.executive.handle(bell)
        self.executive.advance()
        commands = self.executive.take_commands()
        seconds = time.perf_counter() - began
        assert CancelAction(self.attempt) in commands
        self.executive.handle(events.ActionEnded(self.attempt, Outcome.CANCELLED))
        self.settle()
        return seconds


def bare_sync(path):
    with path.open("wb", buffering=0) as file:
        began = time.perf_counter()
        for _ in range(200):
            file.write(bytes(4096))
            os.fdatasync(file.fileno())
    return (time.perf_counter() - began) / 200


def medians(rounds, *measures):
    """Taking turns spreads the machine's other work evenly."""
    samples = [[measure() for measure in measures] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*samples, strict=True)]


def report(what, seconds, beside, reference):
    print(f"{what}: {seconds * 1e3:.3f} ms, {seconds / reference:.2f} times {beside}")


def costs(folder):
    plain = Driver(Executive(DOMAIN))
    synced = Driver(JournaledExecutive(folder / "synced", DOMAIN))
    with_, without = medians(500, synced.ring, plain.ring)
    report("event to cancel", with_, "that without a journal", without)
    with_, without, sync = medians(
        5, lambda: synced.work(200), lambda: plain.work(200), lambda: bare_sync(folder / "bare")
    )
    report("one action", with_, "that without a journal", without)
    report("the journal's share of it", with_ - without, "a bare write and sync", sync)


def crowds(folder, how):
    few, many = (
        Driver(JournaledExecutive(folder / f"{how}{tasks}", DOMAIN, durable=False), **{how: tasks})
        for tasks in (10, 1000)
    )
    many_cost, few_cost = medians(5, lambda: many.work(3000), lambda: few.work(3000))
    report(f"one action, 1,000 tasks {how}, no sync", many_cost, "that with 10", few_cost)


def reloads(folder):
    text = shared_file("examples/hotel.golog").read_text(encoding="utf-8")
    for tasks in (10, 1000):
        executive = JournaledExecutive(folder / f"hotel{tasks}", parse_domain(text), durable=False)
        for number in range(tasks):
            executive.handle(events.AddTask(f'deliver([stop("room101", "item {number}")])'))
        began = time.process_time()
        executive.reload(parse_domain(f"fluent added = 0\n{text}"))
        print(f"a reload with {tasks:,} orders: {time.process_time() - began:.2f} s of CPU time")
        executive.close()


def growth(folder):
    path = folder / "long"
    driver = Driver(JournaledExecutive(path, DOMAIN, durable=False))
    for actions in range(50_000, 200_001, 50_000):
        driver.work(50_000)
        # The files as a kill would leave them.
        size = sum(
            Path(shutil.copy(f"{path}{suffix}", f"{path}{actions}{suffix}")).stat().st_size
            for suffix in ("", "-wal")
        )
        began = time.perf_counter()
        JournaledExecutive(f"{path}{actions}", DOMAIN, durable=False).close()
        seconds = time.perf_counter() - began
        print(f"after {actions:,} actions: {size / 1e6:.1f} MB, restart in {seconds:.2f} s")
    kept = sum(trace.kind == "action_started" for _, trace, _ in Replay(path).traces())
    print(f"actions that can be replayed: {kept:,}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir=(sys.argv[1:] or [None])[0]) as name:
        costs(Path(name))
        crowds(Path(name), "queued")
        reloads(Path(name))
        growth(Path(name))
        crowds(Path(name), "sleeping")
