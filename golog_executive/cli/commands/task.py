"""Add, list, steer and remove the tasks of a running node.

The exit status is 2 if the node refuses or cannot be reached, and 1 if a task that is waited for
does not finish.
"""

import argparse
import math
import os
from collections.abc import Callable
from uuid import uuid4

from golog_executive.cli.history_options import print_journal_history
from golog_executive.cli.operator_verbs import add_operator_verbs, run_operator_verb
from golog_executive.errors import GologError
from golog_executive.language.poses import Pose


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = parser.add_subparsers(dest="verb", metavar="VERB", required=True)

    def verb(name: str, summary: str, seconds: int = 10) -> argparse.ArgumentParser:
        each = verbs.add_parser(name, help=summary, description=summary)
        each.add_argument(
            "--node", default="golog_executive", help="its name (default: %(default)s)"
        )
        each.add_argument(
            "--timeout",
            type=_whole(range(1, 86_401)),
            default=seconds,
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
    # It may have to wait for an action to stop.
    verb("reload", "read the domain and the bindings again", seconds=60)
    verb("event", "raise an event").add_argument("event", metavar="EVENT")
    verb("query", "print the value of a formula").add_argument("formula", metavar="FORMULA")
    place = verb("place", "add, move or remove a named place")
    place.add_argument("name", metavar="NAME")
    place.add_argument("numbers", type=float, nargs="*", metavar="X Y [HEADING]")
    place.add_argument("--frame", default="", help="default: that of the bindings")
    place.add_argument("--remove", action="store_true", help="forget it")
    add_operator_verbs(verb, _whole)


def run(arguments: argparse.Namespace) -> int:
    if arguments.verb == "history" and arguments.journal:
        print_journal_history(arguments.journal, arguments)
        return 0
    from golog_executive.interfaces import ensure_ros

    ensure_ros()
    from golog_executive.ros.clients.blocking import blocking_client
    from golog_executive.ros.clients.tasks import RemoteExecutive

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
            case "reload":
                node.reload()
            case "event":
                node.raise_event(arguments.event)
            case "query":
                print(node.query(arguments.formula))
            case "place":
                node.set_place(arguments.name, _place(arguments))
            case _:
                run_operator_verb(arguments, client)
    return 0


def _place(arguments: argparse.Namespace) -> Pose | None:
    numbers = arguments.numbers
    if len(numbers) not in ((0,) if arguments.remove else (2, 3)) or not math.isfinite(
        sum(numbers)
    ):
        raise GologError("give X, Y and perhaps a heading in radians, or else --remove")
    x, y, heading = (*numbers, 0.0, 0.0, 0.0)[:3]
    frame = arguments.frame.encode(errors="replace").decode()
    return None if arguments.remove else Pose.planar(x, y, heading, frame)


def _whole(allowed: range) -> Callable[[str], int]:
    def number(text: str) -> int:
        if int(text) not in allowed:
            raise argparse.ArgumentTypeError(f"{text} is not from {allowed[0]} to {allowed[-1]}")
        return int(text)

    return number
