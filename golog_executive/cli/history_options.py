"""What `golog task history` and `golog replay --history` have in common."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from golog_executive.errors import GologError

if TYPE_CHECKING:
    from golog_executive.runtime.history.records import ActionSummary, TaskRecord


def add_history_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the history")
    group.add_argument(
        "--summary", action="store_true", help="print each action's figures, and not the tasks"
    )
    group.add_argument("--format", choices=("table", "json", "csv"), default="table")
    for name in ("json", "csv"):
        group.add_argument(
            f"--{name}", dest="format", action="store_const", const=name, help=f"--format {name}"
        )
    group.add_argument("--last", type=_count, metavar="N", help="only the latest N tasks")
    group.add_argument(
        "--outcome", choices=("finished", "failed", "removed"), help="only tasks that ended so"
    )


def has_history_options(arguments: argparse.Namespace) -> bool:
    chosen = arguments.summary or arguments.last or arguments.outcome
    return bool(chosen) or arguments.format != "table"


def print_history(
    arguments: argparse.Namespace, tasks: Sequence["TaskRecord"], actions: Sequence["ActionSummary"]
) -> None:
    from golog_executive.runtime.history.formats import FORMATS
    from golog_executive.runtime.history.records import ActionSummary, TaskRecord

    write = FORMATS[arguments.format]
    if arguments.summary and (arguments.last or arguments.outcome):
        raise GologError("--last and --outcome choose tasks, and --summary counts all actions")
    chosen = [each for each in tasks if arguments.outcome in (None, each.outcome)]
    latest = chosen[-arguments.last :] if arguments.last else chosen
    sys.stdout.write(
        write(ActionSummary, actions) if arguments.summary else write(TaskRecord, latest)
    )


def print_journal_history(journal: Path, arguments: argparse.Namespace) -> None:
    from golog_executive.runtime.history.reading import read_history

    print_history(arguments, *read_history(journal))


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)
