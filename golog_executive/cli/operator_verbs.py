"""The verbs of `golog task` with which an operator steers the robot and reads its history."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from golog_executive.cli.history_options import add_history_options, print_history

if TYPE_CHECKING:
    from golog_executive.ros.clients.blocking import BlockingClient

# Each verb's service, and the arguments that are its request's fields.
_REQUESTS = {
    "believe": ("believe", "assignments"),
    "priority": ("set_priority", "id", "priority"),
    "suspend": ("suspend_task", "id", "reason"),
    "continue": ("continue_task", "id"),
    "restart": ("restart_task", "id"),
    "settle": ("settle", "id", "outcome", "action", "sensed"),
}


def add_operator_verbs(
    verb: Callable[[str, str], argparse.ArgumentParser],
    whole: Callable[[range], Callable[[str], int]],
) -> None:
    def for_task(name: str, summary: str) -> argparse.ArgumentParser:
        parser = verb(name, summary)
        parser.add_argument("id", type=whole(range(2**32)), metavar="ID")
        return parser

    believe = verb("believe", "put a belief right")
    believe.add_argument("assignments", metavar="ASSIGNMENTS", help="such as 'go := true'")
    priority = for_task("priority", "give a task another priority")
    priority.add_argument("priority", type=whole(range(-(2**31), 2**31)), metavar="PRIORITY")
    suspend = for_task("suspend", "stop one task and keep it, while the others go on")
    suspend.add_argument("--reason", default="", help="for its status")
    for_task("continue", "let a suspended task go on")
    for_task("restart", "begin a task again, and print its id: a new one if it had ended")
    settle = for_task("settle", "say what became of an action whose outcome is unknown")
    settle.add_argument(
        "outcome",
        choices=("succeeded", "failed", "cancelled"),
        help="cancelled: it did not happen, and is to be done again",
    )
    settle.add_argument("--action", default="", help="which, if the task has several")
    settle.add_argument("--sensed", default="", metavar="VALUES", help="such as 'true, 3'")
    history = verb("history", "print the tasks that have ended")
    history.add_argument(
        "--journal", type=Path, metavar="FILE", help="read this journal, and ask no node"
    )
    add_history_options(history)


def run_operator_verb(arguments: argparse.Namespace, client: "BlockingClient") -> None:
    from golog_executive.ros.clients.operating import command, fetch_history

    if arguments.verb == "history":
        most = math.inf if arguments.outcome else arguments.last or math.inf
        history = fetch_history(client, arguments.node, 0 if arguments.summary else most)
        print_history(arguments, *history)
        return
    service, *fields = _REQUESTS[arguments.verb]
    reply = command(client, arguments.node, service, **{f: getattr(arguments, f) for f in fields})
    if arguments.verb == "restart":
        print(reply.id)
