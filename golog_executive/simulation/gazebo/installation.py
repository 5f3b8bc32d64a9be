"""What running a Gazebo of our own takes, whichever Gazebo it is."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.resources import user_cache

HARMONIC, CLASSIC = "harmonic", "classic"

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
# Classic always misses a sound card, and the plugins that our bridge stands in for.
_HARMLESS = re.compile("^(ALSA|AL) lib|[Aa]udio|libgazebo_ros_")


class Installation(ABC):
    physics_step: float

    def __init__(self, kind: str, title: str, prefix: Path) -> None:
        self.kind, self.title, self.prefix = kind, title, prefix

    def __str__(self) -> str:
        return f"{self.title} from {self.prefix}"

    @abstractmethod
    def plugin(self) -> Path:
        """remote_control.cpp, which is compiled unless the cache has it."""

    @abstractmethod
    def commands(self, flat: Flat, folder: Path, gui: bool) -> list[list[str]]:
        """Fills the scratch folder, and gives the processes to start there, the server first."""

    def environment(self, folder: Path) -> dict[str, str]:
        return dict(os.environ)


def not_installed(what: str, kind: str = "") -> GologError:
    choice = f"GOLOG_GAZEBO={kind} " if kind else ""
    return GologError(
        f"{what}.\nIn a checkout of golog_executive, run: {choice}scripts/gazebo install"
    )


def cached_plugin(source: Path, target: str, command: Callable[[Path], list[str]]) -> Path:
    """`command` makes plugin.so of plugin.cpp in a folder. It runs once for each `target`."""
    fingerprint = hashlib.sha256(source.read_bytes() + os.fsencode(target)).hexdigest()[:16]
    plugin = user_cache() / f"{source.stem}-{fingerprint}.so"
    try:
        plugin.parent.mkdir(parents=True, exist_ok=True)
        with plugin.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not plugin.exists():
                _compile(source, plugin, command)
    except OSError as error:
        raise GologError(f"Cannot build the plugin for Gazebo: {error}") from None
    return plugin


def failure(summary: str, output: str) -> GologError:
    plain = _COLOUR.sub("", output).splitlines()
    lines = [line for line in plain if line and not _HARMLESS.search(line)][-15:]
    if any(line.startswith(("unshare:", "mount:")) for line in lines):
        lines.append("Gazebo Classic needs Linux namespaces; GOLOG_GAZEBO=harmonic needs none.")
    return GologError("\n".join([f"{summary} Its last words:", *lines]) if lines else summary)


def _compile(source: Path, plugin: Path, command: Callable[[Path], list[str]]) -> None:
    sys.stderr.write("Compiling the plugin for Gazebo (only this once) ...\n")
    with tempfile.TemporaryDirectory(dir=plugin.parent) as scratch:
        folder = Path(scratch)
        shutil.copy(source, folder / "plugin.cpp")
        compiler = subprocess.run(
            command(folder), cwd=folder, capture_output=True, text=True, check=False
        )
        if compiler.returncode != 0:
            raise failure("The compiler failed on the plugin for Gazebo.", compiler.stderr)
        (folder / "plugin.so").rename(plugin)
