"""Takes the figures of docs/benchmarks, one benchmark after another. Leave the machine idle.

    scripts/with-ros python benchmarks/all.py [--reference FOLDER] [--behaviortree PREFIX]
                                              [--planners PROBLEMS PYTHON]

The options are those of engine.py, guards.py and planning/run.py. The soaks are left out.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
FIRST_RELEASE = "5d90e7a"


def commands(options):
    yield ["engine.py", *(["--reference", options.reference] if options.reference else [])]
    yield ["guards.py", *(["--behaviortree", options.behaviortree] if options.behaviortree else [])]
    for script in ("data", "tasks", "handover", "recovery", "constraints", "journal", "verifier"):
        yield [f"{script}.py"]
    yield ["verifier.py", "--long"]
    if options.planners:
        yield ["planning/run.py", *options.planners]
    yield ["planning/mail.py"]
    yield ["planning/doorbell.py", "--rings", "60"]
    yield ["node/run.py"]
    yield ["compare.py", FIRST_RELEASE]


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--reference", metavar="FOLDER")
    parser.add_argument("--behaviortree", metavar="PREFIX")
    parser.add_argument("--planners", nargs=2, metavar=("PROBLEMS", "PYTHON"))
    failed = []
    for script, *arguments in commands(parser.parse_args()):
        print("##", script, *arguments, flush=True)
        began = time.monotonic()
        if subprocess.call([sys.executable, HERE / script, *arguments]):
            failed.append(script)
        print(f"({time.monotonic() - began:.0f} s)\n", flush=True)
    return f"failed: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
