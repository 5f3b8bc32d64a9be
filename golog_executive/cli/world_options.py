"""The options of the commands that simulate a world."""

import argparse
import math
from pathlib import Path

_SLOWEST, _FASTEST = 0.01, 1000


def add_world_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--speed", type=speed, default=1.0, metavar="X", help="times real time (default: 1)"
    )
    parser.add_argument(
        "--world",
        type=Path,
        default=Path("apartment"),
        metavar="FILE",
        help="a world's YAML file, or the name of a shipped world (default: %(default)s)",
    )


def chosen_world(arguments: argparse.Namespace) -> Path:
    from golog_executive.floor.flat_file import find_world

    return find_world(arguments.world)


def speed(text: str) -> float:
    try:
        factor = float(text)
    except ValueError:
        factor = math.nan
    if not _SLOWEST <= factor <= _FASTEST:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number from {_SLOWEST} to {_FASTEST}")
    return factor
