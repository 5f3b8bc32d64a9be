"""The demo's child processes."""

import ctypes
import os
import random
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress

from golog_executive.errors import GologError

_PR_SET_PDEATHSIG = 1
_TIME_TO_STOP = 15.0


def keep_to_this_machine(own_domain: bool) -> None:
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    for variable in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(variable, None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    if own_domain:
        os.environ.setdefault("ROS_DOMAIN_ID", str(random.randint(1, 101)))


class Child:
    """Runs `golog` with these arguments. Its output is shown only if it ends too early."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self._name = f"golog {arguments[0]}"
        self._log = tempfile.TemporaryFile("w+", errors="replace")  # noqa: SIM115
        prctl = getattr(ctypes.CDLL(None), "prctl", lambda *_: None)
        self._process = subprocess.Popen(
            [sys.executable, "-m", "golog_executive", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=self._log,
            env={**os.environ, "PYTHONUNBUFFERED": "1"},
            # It ends even if the demo is killed.
            preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM),  # noqa: PLW1509
        )

    def check(self) -> None:
        if (status := self._process.poll()) is not None:
            self._log.seek(0)
            raise GologError(f"`{self._name}` ended with status {status}:\n{self._log.read()}")

    def close(self) -> None:
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_TIME_TO_STOP)
        self._process.kill()
        self._process.wait()
        self._log.close()
