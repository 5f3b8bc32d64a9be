"""A Gazebo of our own, whose time passes only on request. remote_control.cpp is the other end."""

import ctypes
import os
import re
import select
import signal
import socket
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.floor.geometry import Point, Pose, heading_of
from golog_executive.simulation.gazebo.choice import chosen_gazebo
from golog_executive.simulation.gazebo.installation import HARMONIC, Installation, failure
from golog_executive.simulation.gazebo.navigator import Velocity
from golog_executive.simulation.gazebo.scene import ROBOT

_PATIENCE = 120
_PATIENCE_WHILE_SUSPENDED = 10
_NAME = re.compile(r"[\w:]{1,200}", re.ASCII)
# Gazebo's physics aborts on numbers far beyond this.
_LARGEST = 1e4
_PR_SET_PDEATHSIG = 1


class State(NamedTuple):
    position: Sequence[float]
    orientation: Sequence[float]  # A quaternion: x, y, z, w.
    linear: Sequence[float] = (0.0, 0.0, 0.0)
    angular: Sequence[float] = (0.0, 0.0, 0.0)

    @property
    def own_velocity(self) -> Point:
        """Ahead, and to the left."""
        return Pose(0, 0, heading_of(*self.orientation)).to_local((self.linear[0], self.linear[1]))


def is_sane(numbers: Sequence[float]) -> bool:
    return all(abs(number) <= _LARGEST for number in numbers)


class GazeboServer:
    def __init__(
        self, connection: socket.socket, log: Path, installation: Installation, pid: int
    ) -> None:
        self.installation, self.pid = installation, pid
        self.harmonic = installation.kind == HARMONIC
        self.paused = False
        self._connection, self._replies, self._log = connection, connection.makefile("rb"), log
        (self.time,) = self._ask()

    def step(self, seconds: float, velocity: Velocity) -> float:
        """Lets time pass, to the nearest physics step, with the robot's base at this velocity.

        Returns how much has passed, which is less if Gazebo is paused.
        """
        before, step = self.time, self.installation.physics_step
        steps = max(1, round(seconds / step))
        (self.time,) = self._ask("step", steps, ROBOT, *velocity)
        self.paused = self.time - before < (steps - 0.5) * step
        return round(self.time - before, 6)

    def send(self, topic: str, *value: float) -> None:
        """In Harmonic only: publishes a number, or an empty message."""
        self._tell("send", topic, *value)

    def watch(self, topic: str, wanted: bool) -> None:
        """In Harmonic only: has the sensor with this topic rendered, or no longer."""
        self._tell("watch", topic, int(wanted))

    def state_of(self, name: str, frame: str = "") -> State | None:
        """None if Gazebo knows no such entity or frame."""
        numbers = self._ask_about("get", name, frame)
        return State(numbers[:3], numbers[3:7], numbers[7:10], numbers[10:]) if numbers else None

    def set_state(self, name: str, state: State, frame: str = "") -> bool:
        numbers = [number for part in state for number in part]
        return is_sane(numbers) and bool(self._ask_about("set", name, frame, *numbers))

    def scan(self) -> tuple[float, list[float]]:
        """The lidar's latest ranges, after the time at which they were taken."""
        numbers = self._ask("scan", "lidar")
        return (numbers[0], numbers[1:]) if self.harmonic else (self.time, numbers)

    def _ask_about(self, verb: str, name: str, frame: str, *numbers: float) -> list[float]:
        names = name, frame or "world"
        return self._ask(verb, *names, *numbers) if all(map(_NAME.fullmatch, names)) else []

    def _tell(self, *words: object) -> None:
        # The next reply that is missing reports the error.
        with suppress(OSError):
            self._connection.sendall(" ".join(map(str, words)).encode() + b"\n")

    def _ask(self, *words: object) -> list[float]:
        if words:
            self._tell(*words)
        self._await_reply()
        with suppress(OSError):
            if reply := self._replies.readline():
                return [float(word) for word in reply.split()]
        raise self.failure("Gazebo has stopped: it crashed or was killed.")

    def _await_reply(self) -> None:
        suspended = 0
        for _ in range(_PATIENCE):
            if select.select([self._connection], [], [], 1)[0]:
                return
            suspended = suspended + 1 if _is_suspended(self.pid) else 0
            if suspended == _PATIENCE_WHILE_SUSPENDED:
                raise self.failure(f"Gazebo has been paused by a signal for {suspended} s.")
        raise self.failure(f"Gazebo has not answered for {_PATIENCE} s.")

    def failure(self, summary: str) -> GologError:
        """From now on every request fails at once."""
        with suppress(OSError):
            self._connection.shutdown(socket.SHUT_RDWR)
        return failure(summary, self._log.read_text(errors="replace"))


@contextmanager
def running_gazebo(
    flat: Flat, *, gui: bool = False, installation: Installation | None = None
) -> Iterator[GazeboServer]:
    """Any number can run side by side. Each ends with this thread, however that ends."""
    if gui and not os.environ.get("DISPLAY"):
        raise GologError("Gazebo's window needs an X display, and DISPLAY is not set")
    installation = installation or chosen_gazebo()
    prctl = getattr(ctypes.CDLL(None), "prctl", lambda *_: None)
    ours, theirs = socket.socketpair()
    with ours, theirs, ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="golog-gazebo-")))
        log = stack.enter_context((folder / "log").open("w"))
        environment = {**installation.environment(folder), "GOLOG_SOCKET": str(theirs.fileno())}
        processes: list[subprocess.Popen[bytes]] = []
        stack.callback(_end, processes, ours)
        for command in installation.commands(flat, folder, gui):
            process = subprocess.Popen(
                command,
                cwd=folder,
                env=environment,
                pass_fds=[] if processes else [theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                # Ctrl-C is for us: the robot must still be stopped in this Gazebo.
                start_new_session=True,
                preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL),  # noqa: PLW1509
            )
            processes.append(process)
        theirs.close()
        yield GazeboServer(ours, folder / "log", installation, processes[0].pid)


def _is_suspended(pid: int) -> bool:
    """It or one below it, since Classic's server is the child of `unshare`."""
    with suppress(OSError):
        state = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[0]
        if state in (b"T", b"t"):
            return True
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return any(_is_suspended(int(child)) for child in children)
    return False


def _end(processes: "list[subprocess.Popen[bytes]]", connection: socket.socket) -> None:
    """The server ends when its socket is closed, and takes Classic's namespaces with it."""
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(3 if process is processes[0] else 0)
        process.kill()
        process.wait()
