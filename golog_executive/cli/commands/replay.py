"""Show a recorded run from its journal, without a robot.

The journal holds the domain, so no other file is needed, and it is only read. It keeps about
the last 16 MB of history. The exit status is 0, 1 if --why finds no such action, and 2 for a
journal that cannot be read.
"""

import argparse
import sys
from pathlib import Path
from textwrap import indent
from time import sleep

from golog_executive.cli.history_options import (
    add_history_options,
    has_history_options,
    print_journal_history,
)
from golog_executive.cli.page_options import (
    add_page_options,
    announce,
    chosen_address,
    stop_request,
)
from golog_executive.errors import GologError
from golog_executive.language.source import did_you_mean
from golog_executive.runtime.journal import Replay
from golog_executive.runtime.timeline import describe, timeline_line
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.commands import Trace

_WHY_INDENT = " " * len(timeline_line(0, 0, "    "))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("journal", type=Path, metavar="JOURNAL")
    output = parser.add_mutually_exclusive_group()
    output.add_argument(
        "--why",
        nargs="?",
        const="",
        metavar="ACTION",
        help="say why each action started, or only this one: put_down, drive_to(door)",
    )
    output.add_argument("--actions", action="store_true", help="print only the actions")
    output.add_argument("--view", action="store_true", help="show it on a web page, until Ctrl-C")
    output.add_argument("--history", action="store_true", help="print the tasks that have ended")
    output.add_argument(
        "--mcap",
        nargs="?",
        const="",
        metavar="FILE",
        help="write a ROS 2 bag (default: the journal's name with .mcap)",
    )
    add_history_options(parser)
    add_page_options(parser)


def run(arguments: argparse.Namespace) -> int:
    others = (
        arguments.view,
        arguments.actions,
        arguments.why is not None,
        arguments.mcap is not None,
    )
    if has_history_options(arguments) and any(others):
        raise GologError("--summary, --format, --last and --outcome go with --history")
    if arguments.history or has_history_options(arguments):
        print_journal_history(arguments.journal, arguments)
        return 0
    if arguments.view:
        return view(arguments.journal, arguments)
    replay = Replay(arguments.journal)
    if not replay.from_the_start:
        print("The journal has dropped its oldest history; this is the rest.", file=sys.stderr)
    if arguments.mcap is not None:
        return _export(arguments.journal, replay, arguments.mcap)
    if arguments.why:
        return _explain(replay, arguments.why)
    for time, trace, why in replay.traces():
        if not arguments.actions:
            _show(time, trace, "" if arguments.why is None else why)
        elif trace.kind in ("action_started", "exogenous"):
            print(f"! {trace.call}" if trace.kind == "exogenous" else trace.call)
    return 0


def view(journal: Path, arguments: argparse.Namespace) -> int:
    """Serves the page until Ctrl-C."""
    from golog_executive.viewer.recording import Recording
    from golog_executive.viewer.server import PageServer

    address, recording = chosen_address(arguments), Recording(journal)
    stop = stop_request()
    with PageServer(address, recording.board, moment=recording.moment) as page:
        announce(page.url, arguments)
        # A signal that reaches another thread would not end a wait without a time limit.
        while not stop.is_set():
            sleep(0.1)
    return 0


def _export(journal: Path, replay: Replay, file: str) -> int:
    from golog_executive.runtime.history.bag import write_bag

    path = Path(file or journal.with_suffix(".mcap")).expanduser()
    counts = write_bag(journal, replay, path)
    print(f"{path}: {counts.total():,} messages on {', '.join(sorted(counts))}")
    return 0


def _explain(replay: Replay, action: str) -> int:
    wanted, actions = replay.domain.parse_call(action), replay.domain.theory.actions
    if wanted.name not in actions:
        raise GologError(f"unknown action `{wanted.name}`{did_you_mean(wanted.name, actions)}")
    found = False
    for time, trace, why in replay.traces():
        if why and trace.call and wanted in (trace.call, ActionCall(trace.call.name)):
            _show(time, trace, why)
            found = True
    if not found:
        print(f"No task started `{wanted}` in this journal.", file=sys.stderr)
    return 0 if found else 1


def _show(time: float, trace: Trace, why: str) -> None:
    if text := describe(trace.kind, trace.action, trace.detail, trace.origin.kind):
        print(timeline_line(time, trace.task_id, text))
    if why:
        print(indent(why, _WHY_INDENT))
