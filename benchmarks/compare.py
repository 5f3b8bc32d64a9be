"""Measures this checkout beside an earlier commit, in turns, and prints the ratios.

    scripts/with-ros python benchmarks/compare.py COMMIT [PART ...]

Both run this checkout's benchmarks. Less is better in every figure.
"""

import argparse
import importlib
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import probe

HERE = Path(__file__).resolve().parent
NODE_PARTS = ("latency", "search", "idle", "queue", "memory")
TOLERANCE = 1.1


def copy_trees(commit, folder):
    """The commit's source tree and this checkout's, alike in all else."""
    earlier, present = folder / "old", folder / "new"
    archive = subprocess.run(
        ["git", "archive", commit], cwd=HERE.parent, stdout=subprocess.PIPE, check=False
    )
    if archive.returncode:
        sys.exit(f"cannot take the commit {commit}")
    earlier.mkdir()
    subprocess.run(["tar", "-x", "-C", earlier], input=archive.stdout, check=True)
    shutil.copytree(HERE.parent, present, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    shutil.copytree(present / HERE.name, earlier / HERE.name, dirs_exist_ok=True)
    for tree in (earlier, present):
        subprocess.run(
            [sys.executable, "-m", "compileall", "-q", tree / "golog_executive"], check=True
        )
    return [earlier, present]


def engine_figures(names, trees, rounds):
    """The least of several rounds. Each has new processes, and the other tree goes first."""
    times = {name: {tree: [] for tree in trees} for name in names}
    for number in range(rounds):
        with ExitStack() as stack:
            order = trees[::-1] if number % 2 else trees
            probes = {tree: stack.enter_context(start_probe(tree)) for tree in order}
            for name in names:
                for tree, process in probes.items():
                    print(name, file=process.stdin, flush=True)
                    answer = process.stdout.readline() or sys.exit(f"{name} fails in {tree}")
                    times[name][tree].append(float(answer))
    return [(name, "ms", [*map(min, each.values())]) for name, each in times.items()]


def start_probe(tree):
    command = [sys.executable, tree / HERE.name / "probe.py"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def node_figures(part, trees, rounds):
    """The median of several rounds, since two processes of one tree can differ by a tenth."""
    # Imported only now, so that the engine's parts need no ROS.
    sys.path.insert(0, str(HERE / "node"))
    node = importlib.import_module("run")
    found = defaultdict(lambda: {tree: [] for tree in trees})
    with node.ros_on_this_machine():
        for number in range(rounds):
            order = trees[::-1] if number % 2 else trees
            for name, unit, values, _ in node.PARTS[part](order):
                for tree, value in zip(order, values, strict=True):
                    found[name, unit][tree].append(value)
    return [(*key, [*map(median, each.values())]) for key, each in found.items()]


def main():
    parts = [*probe.PARTS, *NODE_PARTS]
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("commit", metavar="COMMIT")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    with tempfile.TemporaryDirectory() as folder:
        trees = copy_trees(arguments.commit, Path(folder))
        print(f"{'':38} {arguments.commit[:10]:>10} {'now':>10}     ratio")
        for part in arguments.parts or parts:
            print(part, flush=True)
            if part in NODE_PARTS:
                figures = node_figures(part, trees, arguments.rounds)
            else:
                figures = engine_figures(probe.PARTS[part], trees, arguments.rounds)
            for name, unit, (then, now) in figures:
                mark = f"  over {TOLERANCE}" if now > TOLERANCE * then else ""
                print(f"  {name:36} {then:10.3f} {now:10.3f} {unit:2} {now / then:6.2f}{mark}")


if __name__ == "__main__":
    main()
