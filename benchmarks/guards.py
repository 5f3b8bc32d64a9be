"""Measures many guarded behaviours, beside BehaviorTree.CPP and py_trees.

    python benchmarks/guards.py [--behaviortree PREFIX]

PREFIX is where BehaviorTree.CPP 4 is installed, such as /opt/ros/jazzy. py_trees takes part if it
can be imported. All must do the same 6,000 actions. Times are CPU seconds without loading.
"""

import argparse
import subprocess
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from engine import Run, fastest, run_engine, scaled, verdict

ROUNDS, SIZES = 2_000, (200, 2_000)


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
            path = scaled("c_many_interrupts", ".golog", machines, Path(name))
            path.write_text(
                path.read_text().replace("rounds: int = 100", f"rounds: int = {ROUNDS}")
            )
            runners = {"golog": partial(run_engine, path)}
            if program:
                runners["BehaviorTree.CPP"] = partial(run_tree, program, machines)
            if find_spec("py_trees") and machines == SIZES[0]:
                runners["py_trees"] = partial(run_py_trees, machines)
            seconds = fastest(runners, 3, 1)
            ours.append(seconds.pop("golog"))
            print(f"{machines:,} guards: {ours[-1]:.3f} s")
            for other, taken in seconds.items():
                ratio = taken / ours[-1]
                print(f"  {other}: {taken:.3f} s, {verdict(ratio, ratio >= 2, 'at least 2')}")
        print(f"ten times the guards take {ours[1] / ours[0]:.2f} times as long")


if __name__ == "__main__":
    main()
