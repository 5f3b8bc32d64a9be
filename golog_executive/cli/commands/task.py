"""Add, list and remove the tasks of a running node.

The exit status is 2 if the node refuses or cannot be reached, and 1 if a task that is waited for
does not finish.
"""

import argparse
import os
from collections.abc import Callable
from uuid import uuid4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(dest="verb", metavar="VERB", required=True)

    def verb(name: str, summary: str) -> argparse.ArgumentParser:
        each = verbs.add_parser(name, help=summary, description=summary)
        each.add_argument(
            "--node", default="golog_executive", help="its name (default: %(default)s)"
        )
        each.add_argument(
            "--timeout",
            type=_whole(range(1, 86_401)),
            default=10,
            metavar="SECONDS",
            help="how long to wait for the node (default: %(default)s)",
        )
        return each

    add = verb("add", "add a task and print its id")
    add.add_argument("program", metavar="PROGRAM", help="such as 'clean_up(table)'")
    add.add_argument(
        "--priority", type=_whole(range(-(2**31), 2**31)), default=0, help="higher is more urgent"
    )
    add.add_argument("--name", default="", help="for display")
    add.add_argument("--request-id", default="", help="a repeated one adds nothing")
    add.add_argument("--wait", action="store_true", help="print its timeline until it ends")
    verb("list", "print the tasks, in the order in which they get the robot")
    remove = verb("remove", "remove a task")
    remove.add_argument("id", type=_whole(range(2**32)), metavar="ID")
    remove.add_argument("--kill", action="store_true", help="do not postpone its promises")
    verb("pause", "stop the robot and keep the tasks")
    verb("resume", "go on after a pause or a restart")
    verb("event", "raise an event").add_argument("event", metavar="EVENT")
    verb("query", "print the value of a formula").add_argument("formula", metavar="FORMULA")


def run(arguments: argparse.Namespace) -> int:
    from golog_executive.interfaces import ensure_ros

    ensure_ros()
    from golog_executive.ros.client import blocking_client
    from golog_executive.ros.remote import RemoteExecutive

    name = f"golog_task_{os.getpid()}"
    with blocking_client(name, arguments.timeout, arguments.ros_args) as client:
        node = RemoteExecutive(client, arguments.node)
        match arguments.verb:
            case "add":
                trace = node.record_trace() if arguments.wait else []
                request_id = arguments.request_id or uuid4().hex
                task_id = node.add(
                    arguments.program, arguments.priority, arguments.name, request_id
                )
                print(task_id, flush=True)
                if arguments.wait and not node.follow(task_id, request_id, trace):
                    return 1
            case "list":
                node.print_tasks()
            case "remove":
                node.remove(arguments.id, arguments.kill)
            case "pause" | "resume":
                node.set_paused(arguments.verb == "pause")
            case "event":
                node.raise_event(arguments.event)
            case "query":
                print(node.query(arguments.formula))
    return 0


def _whole(allowed: range) -> Callable[[str], int]:
    def number(text: str) -> int:
        if int(text) not in allowed:
            raise argparse.ArgumentTypeError(f"{text} is not from {allowed[0]} to {allowed[-1]}")
        return int(text)

    return number
