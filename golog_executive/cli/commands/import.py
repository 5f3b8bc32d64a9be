"""Print a PDDL domain and problem as a `.golog` file, whose `main` achieves the goal."""  # noqa: N999

import argparse
import sys
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.pddl.reading import read_problem
from golog_executive.pddl.translation import Translation
from golog_executive.runtime.loading import parse_domain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("domain", type=Path, metavar="DOMAIN.pddl")
    parser.add_argument(
        "problem", type=Path, metavar="PROBLEM.pddl", help="or commands for PlanSys2's terminal"
    )


def run(arguments: argparse.Namespace) -> int:
    translation = Translation(read_problem(arguments.domain, arguments.problem))
    try:
        text = translation.text()
    except GologError as error:
        raise GologError(f"{arguments.domain}: {error}") from None
    print(text, end="")
    sys.stderr.writelines(f"note: {note}\n" for note in translation.notes)
    try:
        parse_domain(text)
    except GologError as error:
        raise GologError(f"the translation has to be mended by hand:\n{error}") from None
    return 0
