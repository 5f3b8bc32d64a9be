"""Play a story with the executive and the simulated robot, over ROS 2.

The exit status is 0 if the simulator confirms the story's end, and 1 if it does not.
"""

import argparse
import importlib

from golog_executive.cli.page_options import add_page_options, announce, chosen_address
from golog_executive.cli.world_options import speed
from golog_executive.ros.demo import stories

# A story on the page is slower, so that it can be followed.
_VIEWING_PACE = 0.4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    names = stories.story_names()
    parser.add_argument(
        "story",
        nargs="?",
        choices=names,
        default=stories.DEFAULT,
        metavar="STORY",
        help=f"{', '.join(names)} (default: %(default)s)",
    )
    parser.add_argument("--speed", type=speed, metavar="X", help="times real time")
    parser.add_argument(
        "--no-script", action="store_true", help="add no task and no event; run until stopped"
    )
    parser.add_argument("--gazebo", action="store_true", help="run the robot in Gazebo")
    parser.add_argument("--gui", action="store_true", help="with --gazebo: show Gazebo's window")
    parser.add_argument("--view", action="store_true", help="show it on a web page, until Ctrl-C")
    add_page_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from golog_executive.interfaces import ensure_ros

    ensure_ros("nav2_msgs")
    from golog_executive.ros.demo.show import show

    story = importlib.import_module(f"{stories.__name__}.{arguments.story}").STORY
    page = None
    if arguments.view:
        from golog_executive.ros.demo.page import DemoPage

        page = DemoPage(chosen_address(arguments), lambda url: announce(url, arguments))
    try:
        confirmed = show(
            story,
            arguments.speed or story.speed * (_VIEWING_PACE if page else 1),
            scripted=not arguments.no_script,
            sim_options=[f"--{flag}" for flag in ("gazebo", "gui") if getattr(arguments, flag)],
            node_options=arguments.ros_args,
            page=page,
        )
    except KeyboardInterrupt:
        if arguments.no_script:
            return 0
        raise
    return 0 if confirmed else 1
