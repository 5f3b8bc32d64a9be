"""Run the simulated robot as a ROS node.

It serves navigate_to_pose and one action for each skill, until it is stopped.
"""

import argparse

from golog_executive.cli.world_options import add_world_options, chosen_world
from golog_executive.errors import GologError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_world_options(parser)
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--clock", action="store_true", help="publish simulated time on /clock")
    kind.add_argument("--gazebo", action="store_true", help="start Gazebo, and run the robot in it")
    kind.add_argument(
        "--attach", action="store_true", help="run the robot in a Gazebo that gazebo_ros offers"
    )
    kind.add_argument(
        "--ros-gz", action="store_true", help="run the robot in a Gazebo that ros_gz offers"
    )
    parser.add_argument("--gui", action="store_true", help="with --gazebo: show Gazebo's window")
    parser.add_argument(
        "--no-navigator",
        dest="navigator",
        action="store_false",
        help="in Gazebo: leave navigate_to_pose to another node, such as Nav2",
    )


def run(arguments: argparse.Namespace) -> int:
    from golog_executive.floor.flat_file import load_flat
    from golog_executive.interfaces import ensure_ros

    attached = arguments.attach or arguments.ros_gz
    in_gazebo = arguments.gazebo or attached
    if arguments.gui and not arguments.gazebo:
        raise GologError("--gui needs --gazebo")
    if not arguments.navigator and not in_gazebo:
        raise GologError("--no-navigator needs --gazebo or --attach or --ros-gz")
    if attached and arguments.speed != 1:
        flag = "--attach" if arguments.attach else "--ros-gz"
        raise GologError(f"--speed does not go with {flag}: Gazebo's world sets the speed")
    flat, ros_args = load_flat(chosen_world(arguments)), arguments.ros_args
    if not in_gazebo:
        ensure_ros("nav2_msgs")
        from golog_executive.ros.simulator.builtin import run_builtin

        run_builtin(flat, arguments.speed, ros_args, clock=arguments.clock)
        return 0
    ensure_ros("nav2_msgs", "gazebo_msgs", "tf2_msgs")
    from golog_executive.ros.simulator.gazebo import run_attached, run_with_own_gazebo

    if attached:
        run_attached(flat, ros_args, navigator=arguments.navigator, ros_gz=arguments.ros_gz)
    else:
        run_with_own_gazebo(
            flat, arguments.speed, ros_args, gui=arguments.gui, navigator=arguments.navigator
        )
    return 0
