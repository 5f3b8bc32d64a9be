"""Measures many guarded behaviours, beside BehaviorTree.CPP and py_trees.

    python benchmarks/guards.py [--behaviortree PREFIX]

PREFIX is where BehaviorTree.CPP 4 is installed, such as /opt/ros/jazzy. py_trees takes part if it
can be imported. All must do the same 6,000 actions. Then come guards that events and readings set
off, which only our engine runs. Times are CPU seconds without loading.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from engine import Run, fastest, run_engine, scaled, verdict

from golog_executive.runtime.events import Exogenous, Reading, Sensed
from golog_executive.runtime.loading import parse_domain
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.situation.state import ActionCall

ROUNDS, SIZES = 2_000, (200, 2_000)
PLANT = """
fluent faulty(m: int) = false
event breaks(m: int) { faulty(m) := true }
action reset(m: int) { faulty(m) := false }
durative repair(m: int) { takes 5 s; on success { faulty(m) := false } }
proc look_after(m: int) { whenever faulty(m) { reset(m) } }
"""


def in_a_task(guard, machines):
    branches = " then ".join(f"{{ {guard.replace('#', str(m))} }}" for m in range(machines))
    return f"proc main {{ forever {{ prioritized {branches} }} }}"


def at_the_top_level(guard, machines):
    return "\n".join(["proc main {}", *(guard.replace("#", str(m)) for m in range(machines))])


def event(machine):
    return Exogenous(ActionCall("breaks", (machine,)))


def reading(machine):
    return Sensed((Reading("faulty", (machine,), True),))


# Where the guards stand, the guard of machine #, and how a fault becomes known.
SHAPES = {
    "events": (in_a_task, "whenever faulty(#) { reset(#) }", event),
    "readings": (in_a_task, "whenever faulty(#) { reset(#) }", reading),
    "durative actions": (in_a_task, "whenever faulty(#) { repair(#) }", event),
    "time limits": (in_a_task, "whenever faulty(#) { within 9 s { repair(#) } }", event),
    "waits": (in_a_task, "whenever faulty(#) { wait 2 s; reset(#) }", event),
    "a procedure for each": (in_a_task, "look_after(#)", event),
    "the top level": (at_the_top_level, "whenever faulty(#) { adds reset(#) }", event),
}


def run_faults(domain, news, machines):
    """One fault after another, each of which finds the executive at rest."""
    mended = []

    def listen(_, trace):
        if trace.kind == "action_succeeded":
            mended.append(trace.call.arguments[0])

    rehearsal, broken = (
        Rehearsal(domain, listener=listen),
        [n * 7 % machines for n in range(ROUNDS)],
    )
    rehearsal.add("main")
    rehearsal.run()
    began = time.process_time()
    for machine in broken:
        rehearsal.handle(news(machine))
        rehearsal.run()
    seconds = time.process_time() - began
    if mended != broken:
        sys.exit("not every fault was mended")
    return Run(seconds, [])


def measure_shapes():
    for title, (place, guard, news) in SHAPES.items():
        runners = {
            n: partial(run_faults, parse_domain(PLANT + place(guard, n)), news, n) for n in SIZES
        }
        few, many = (1e6 * seconds / ROUNDS for seconds in fastest(runners, 3, 1).values())
        print(f"{title}: {few:.0f} and {many:.0f} µs a fault, {many / few:.2f} times as long")


def run_py_trees(machines):
    import py_trees

    state, done, turn = dict.fromkeys(range(1, machines + 1), "ok"), [], [0]

    class Leaf(py_trees.behaviour.Behaviour):
        def __init__(self, work, *arguments):
            super().__init__("leaf")
            self.work = partial(work, *arguments)

        def update(self):
            return py_trees.common.Status.SUCCESS if self.work() else py_trees.common.Status.FAILURE

    def act(name, machine, after):
        state[machine] = after
        done.append(f"{name}({machine})")
        return True

    def wear():
        turn[0] += 1
        return act("wear", (turn[0] - 1) * 7 % machines + 1, "faulty")

    branches = [
        [
            Leaf(lambda m: state[m] == "faulty", m),
            Leaf(act, "inspect", m, "opened"),
            Leaf(act, "repair", m, "ok"),
        ]
        for m in state
    ]
    branches.append([Leaf(lambda: turn[0] < ROUNDS), Leaf(wear)])
    sequences = [py_trees.composites.Sequence("branch", True, each) for each in branches]
    root = py_trees.composites.Selector("root", False, sequences)
    began = time.process_time()
    while root.status != py_trees.common.Status.FAILURE:
        root.tick_once()
    return Run(time.process_time() - began, [*done, "FINAL"])


def compiled_tree(prefix, folder):
    library, program = next(prefix.glob("lib*/**/libbehaviortree_cpp.so")), folder / "guards"
    source = Path(__file__).with_name("trees") / "guards.cpp"
    options = ["-O2", "-std=c++17", f"-I{prefix / 'include'}", f"-Wl,-rpath,{library.parent}"]
    subprocess.run(["c++", *options, source, library, "-o", program], check=True)
    return program


def run_tree(program, machines):
    *trace, seconds = subprocess.check_output(
        [program, str(machines), str(ROUNDS)], text=True
    ).split()
    return Run(float(seconds), trace)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--behaviortree", type=Path, metavar="PREFIX")
    prefix = parser.parse_args().behaviortree
    with tempfile.TemporaryDirectory() as name:
        program, ours = prefix and compiled_tree(prefix, Path(name)), []
        for machines in SIZES:
            (folder := Path(name, str(machines))).mkdir()
            path = scaled("c_many_interrupts", ".golog", machines, folder)
            path.write_text(
                path.read_text().replace("rounds: int = 100", f"rounds: int = {ROUNDS}")
            )
            runners = {"golog": partial(run_engine, path)}
            if program:
                runners["BehaviorTree.CPP"] = partial(run_tree, program, machines)
            if find_spec("py_trees") and machines == SIZES[0]:
                runners["py_trees"] = partial(run_py_trees, machines)
            seconds = fastest(runners, 3, 1)
            ours.append(runners["golog"])
            own = seconds.pop("golog")
            print(f"{machines:,} guards: {own:.3f} s")
            for other, taken in seconds.items():
                ratio = taken / own
                print(f"  {other}: {taken:.3f} s, {verdict(ratio, ratio >= 2, 'at least 2')}")
        # Again and in turns, since the machine's speed drifts while the trees run.
        few, many = map(min, zip(*([run().seconds for run in ours] for _ in range(7)), strict=True))
        print(f"ten times the guards take {many / few:.2f} times as long")
    measure_shapes()


if __name__ == "__main__":
    main()
