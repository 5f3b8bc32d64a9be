"""Show a running node on a web page, and command it from there.

It may start before the node, and outlives its restarts. Stop it with Ctrl-C; the robot goes on.
"""

import argparse
import os
from pathlib import Path

from golog_executive.cli.page_options import (
    add_page_options,
    announce,
    chosen_address,
    stop_request,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--node", default="golog_executive", help="its name (default: %(default)s)")
    parser.add_argument(
        "--world",
        type=Path,
        metavar="FILE",
        help="draw this world: a YAML file, or the name of a shipped world "
        "(default: the topic `map`, if there is one)",
    )
    parser.add_argument("--read-only", action="store_true", help="take no commands from the page")
    add_page_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from golog_executive.interfaces import ensure_ros

    address = chosen_address(arguments)
    ensure_ros("tf2_msgs")
    from golog_executive.ros.clients.blocking import blocking_client
    from golog_executive.ros.viewing.live import live_page

    stop = stop_request()
    with (
        blocking_client(f"golog_view_{os.getpid()}", 0, arguments.ros_args) as client,
        live_page(
            client.node, arguments.node, address, arguments.world, arguments.read_only
        ) as page,
    ):
        announce(page.url, arguments)
        client.wait(stop.is_set)
    return 0
