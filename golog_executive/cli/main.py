"""Finds the subcommand and runs it."""

import argparse
import gc
import importlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from golog_executive.deferred import defer_dataclasses
from golog_executive.errors import GologError

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # ROS reads its own arguments; commands that start a node pass them on.
    split = words.index("--ros-args") if "--ros-args" in words else len(words)
    if argv is None and words[:1] == ["run"]:
        defer_dataclasses()
    with _lasting() if argv is None else nullcontext():
        parser = _parser(words[:1])
        if not words:
            parser.exit(BAD_INPUT, parser.format_help())
        arguments = parser.parse_args(words[:split])
    arguments.ros_args = words[split:]
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except GologError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more at exit, which would print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return status


@contextmanager
def _lasting() -> Iterator[None]:
    """What is imported inside lives to the end, so the collector need never go through it."""
    gc.disable()
    yield
    gc.freeze()
    gc.enable()


def _formatter(prog: str) -> argparse.HelpFormatter:
    """Left to find the width itself, argparse imports three libraries for compression."""
    columns = os.get_terminal_size().columns if os.isatty(1) else 0
    return argparse.HelpFormatter(prog, width=(columns or 80) - 2)


def _parser(first_word: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="golog",
        description="Run robot tasks that can be interrupted and resumed.",
        formatter_class=_formatter,
    )
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    names = sorted(path.stem for path in Path(__file__).with_name("commands").glob("[a-z]*.py"))
    # Importing only the chosen command keeps start-up quick.
    for name in [name for name in names if name in first_word] or names:
        command = importlib.import_module(f"golog_executive.cli.commands.{name}")
        summary = (command.__doc__ or "").partition("\n")[0]
        subparser = subparsers.add_parser(
            name, help=summary, description=command.__doc__, formatter_class=_formatter
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser
