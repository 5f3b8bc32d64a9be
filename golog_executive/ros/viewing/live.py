"""Serves the page for whichever executive has a given name, across its restarts."""

from collections.abc import Iterator
from concurrent import futures
from contextlib import closing, contextmanager
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import NameValidationException
from rclpy.node import Node
from rclpy.validate_topic_name import validate_topic_name

from golog_executive.errors import GologError
from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.msg import Overview
from golog_executive.ros.graph.endpoints import Endpoints, wire_text
from golog_executive.ros.viewing.link import Link
from golog_executive.ros.viewing.whereabouts import Whereabouts
from golog_executive.viewer.board import Board, Json
from golog_executive.viewer.commands import Command
from golog_executive.viewer.floor import plan_of
from golog_executive.viewer.server import Address, PageServer

_TICK = 0.1
_TIME_TO_ANSWER = 5.0


@contextmanager
def live_page(
    node: Node, executive: str, address: Address, world: Path | None, read_only: bool = False
) -> Iterator[PageServer]:
    """The page is fed, and obeyed, while `node` spins."""
    board = Board()
    board.post(plan=plan_of(load_flat(find_world(world))) if world else None)
    with (
        closing(_Feed(node, _full_name(node, executive), board)) as feed,
        PageServer(address, board, obey=None if read_only else feed.obey) as server,
    ):
        yield server


def _full_name(node: Node, name: str) -> str:
    try:
        validate_topic_name(wire_text(name))
        return str(node.resolve_topic_name(name, only_expand=True))
    except (NameValidationException, RuntimeError):
        raise GologError(f"'{name}' is not the name of a node") from None


class _Feed:
    """All but `obey` is for the thread that spins."""

    def __init__(self, node: Node, name: str, board: Board) -> None:
        self._node, self._name, self._board = node, name, board
        self._link: Link | None = None
        self._publishers: set[bytes] = set()
        self._commands: SimpleQueue[tuple[Command, futures.Future[Json]]] = SimpleQueue()
        self._endpoints = endpoints = Endpoints(node)
        self._whereabouts = Whereabouts(endpoints, board)
        endpoints.subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)
        self._wake = node.create_guard_condition(self._send_commands)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        endpoints.callback(node.destroy_timer, node.create_timer(_TICK, self._tick, clock=steady))
        board.post(source={"replay": False, "name": name}, connection="absent")

    def obey(self, command: Command) -> Json:
        reply: futures.Future[Json] = futures.Future()
        self._commands.put((command, reply))
        self._wake.trigger()
        try:
            return reply.result(_TIME_TO_ANSWER)
        except futures.TimeoutError:
            fate = "the command was not sent" if reply.cancel() else "it may yet obey"
            silence = f"the node has not answered in {_TIME_TO_ANSWER:g} s"
            raise GologError(f"{silence}; {fate}") from None

    def close(self) -> None:
        if self._link:
            self._link.close()
        self._endpoints.close()

    def _tick(self) -> None:
        self._look_for_new_node()
        if self._link:
            self._link.tick()
        if self._board.watched:
            overview = self._link.overview if self._link else Overview()
            self._whereabouts.tick(overview.places, overview.goals)

    def _look_for_new_node(self) -> None:
        """A killed node stays in the ROS graph for a while, so watch for newcomers, not gaps."""
        found = self._node.get_publishers_info_by_topic(f"{self._name}/tasks")
        publishers = {bytes(each.endpoint_gid) for each in found}
        if publishers - self._publishers:
            self._publishers |= publishers
            if self._link:
                self._link.close()
            self._board.begin_run()
            self._link = Link(self._node, self._name, self._board)

    def _on_diagnostics(self, report: Any) -> None:
        for status in report.status:
            if status.name == self._name and self._link:
                self._link.hear_health(report.header.stamp, status)

    def _send_commands(self) -> None:
        self._look_for_new_node()
        while not self._commands.empty():
            command, reply = self._commands.get()
            if not reply.set_running_or_notify_cancel():
                continue
            if self._link is None:
                reply.set_exception(GologError(f"the node {self._name} is not running"))
            # Stopping the robot is right whatever the page has missed.
            elif command.run != self._board.run and command.service != "pause":
                reply.set_exception(GologError("the node has restarted; look again, then repeat"))
            else:
                self._link.send(command, reply)
