"""Plans beside pyperplan and Fast Downward, as whole processes, and has our plans validated.

    scripts/with-ros python benchmarks/planning/run.py PROBLEMS PYTHON

PROBLEMS is a folder with the files that problems.py lists. PYTHON is that of an environment with
pyperplan, up-fast-downward and unified-planning.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from from_pddl import translate
from problems import BEST_KNOWN, COMPETITION

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# Seconds of processor time.
LIMIT = 3
FIND_DRIVER = "from importlib.util import find_spec; print(find_spec('up_fast_downward').origin)"


def cpu_seconds(command, folder, **environment):
    """With its output; None if it passes the limit."""
    environment = {**os.environ, "PYTHONPATH": "", **environment}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    result = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (LIMIT, LIMIT)),
    )
    spent = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    if result.returncode and spent < 0.9 * LIMIT:
        sys.exit(f"{command} failed: {result.stdout[-500:]}{result.stderr[-500:]}")
    return None if result.returncode else (spent, result.stdout)


def ours(folder):
    command = [sys.executable, "-m", "golog_executive", "run", "problem.golog", "--actions"]
    if result := cpu_seconds(command, folder, PYTHONPATH=str(ROOT)):
        (folder / "ours").write_text(result[1])
    return result and (result[0], len(result[1].split()) - 1)


def theirs(command, plan, folder, **environment):
    result = cpu_seconds([*command, "domain.pddl", "problem.pddl"], folder, **environment)
    return result and (result[0], (folder / plan).read_text().count("\n(") + 1)


def measure(folder, python, driver, rounds):
    """For each planner, the medians of its seconds and of its plan's length."""
    pyperplan = [python, "-m", "pyperplan", "-s", "gbf", "-H", "hff"]
    planners = [
        lambda seed: ours(folder),
        # Its search goes by the order of sets.
        lambda seed: theirs(pyperplan, "problem.pddl.soln", folder, PYTHONHASHSEED=str(seed)),
        lambda seed: theirs([python, driver, "--alias", "lama-first"], "sas_plan", folder),
    ]
    runs = [[] for _ in planners]
    for seed in range(rounds):
        for planner, results in zip(planners, runs, strict=True):
            if 2 * results.count((float("inf"),) * 2) <= rounds:
                results.append(planner(seed) or (float("inf"),) * 2)
    return [tuple(map(median, zip(*results, strict=True))) for results in runs]


def validated(folder, python):
    command = [python, "-W", "ignore", HERE / "validate.py", "domain.pddl", "problem.pddl"]
    plan = (folder / "ours").read_text()
    result = subprocess.run(
        command, cwd=folder, input=plan, capture_output=True, text=True, check=False
    )
    return result.stdout.strip() or sys.exit(result.stderr)


def cell(seconds, length):
    return f"over {LIMIT} s" if seconds == float("inf") else f"{length:g} in {seconds:.2f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("problems", type=Path)
    parser.add_argument("python")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="a part of the problems' names")
    arguments = parser.parse_args()
    python = os.path.abspath(arguments.python)  # noqa: PTH100 - resolving would leave the environment
    package = subprocess.check_output([python, "-c", FIND_DRIVER], text=True).strip()
    driver = Path(package).parent / "downward" / "fast-downward.py"
    files = {"household": (HERE / "household-domain.pddl", HERE / "household.pddl")}
    for name, path in COMPETITION.items():
        files[name] = (
            (arguments.problems / path).with_name("domain.pddl"),
            arguments.problems / path,
        )
    print(
        "| Problem | Best | Ours | pyperplan | Fast Downward | Length | ÷ pyperplan | ÷ FD | Plan |"
    )
    print("|---" * 9 + "|")
    for name, (domain, problem) in files.items():
        if arguments.only not in name:
            continue
        with tempfile.TemporaryDirectory() as scratch:
            folder, written = Path(scratch), ROOT / "examples" / f"{name}.golog"
            shutil.copy(domain, folder / "domain.pddl")
            shutil.copy(problem, folder / "problem.pddl")
            text = written.read_text() if written.exists() else translate(domain, problem)
            (folder / "problem.golog").write_text(text)
            # This fills the caches of bytecode and of the parser.
            verdict = validated(folder, python) if ours(folder) else "none"
            own, *others = results = measure(folder, python, driver, arguments.rounds)
        ratios = [own[1] / BEST_KNOWN[name], *(own[0] / other[0] for other in others)]
        cells = [
            *(cell(*each) for each in results),
            *(f"{each:.2f}" if each else f"under {own[0] / LIMIT:.2f}" for each in ratios),
            verdict,
        ]
        print(f"| {name} | {BEST_KNOWN[name]} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
