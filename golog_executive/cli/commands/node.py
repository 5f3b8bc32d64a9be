"""Run the executive as a ROS node.

Give it a domain and its bindings as parameters:
golog node --ros-args -p domain:=robot.golog -p bindings:=robot.yaml
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s --ros-args [--params-file FILE] [-p NAME:=VALUE] [-r FROM:=TO] ..."


def run(arguments: argparse.Namespace) -> int:
    from golog_executive.interfaces import ensure_ros

    ensure_ros()
    from golog_executive.ros.executive.spinning import run_node

    run_node(arguments.ros_args)
    return 0
