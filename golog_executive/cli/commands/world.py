"""Write a world's files for Gazebo and Nav2.

They are NAME.sdf and NAME_bridge.yaml for Harmonic, NAME.world for Classic, and NAME_map.yaml and
NAME_map.pgm for Nav2, after the name of the world's YAML file.
"""

import argparse
from pathlib import Path

from golog_executive.cli.world_options import add_world_options, chosen_world


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where to write them")
    add_world_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from golog_executive.floor.flat_file import load_flat
    from golog_executive.simulation.gazebo.files import write_world_files

    source = chosen_world(arguments)
    for path in write_world_files(
        load_flat(source), arguments.folder, source.stem, arguments.speed
    ):
        print(path)
    return 0
