"""The Debian 11 folder in which Gazebo is installed, and running programs in it."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.resources import user_cache

_HERE = Path(__file__).parent
_PLUGIN_SOURCE = _HERE / "remote_control.cpp"
_COMPILE = (
    "g++ -std=c++17 -shared -fPIC -o plugin.so plugin.cpp $(pkg-config --cflags --libs gazebo)"
)
_NAMESPACES = ["--net", "--mount", "--ipc", "--pid", "--fork", "--kill-child"]
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
# Gazebo always misses a sound card, and the plugins that our bridge stands in for.
_HARMLESS = re.compile("^(ALSA|AL) lib|[Aa]udio|libgazebo_ros_")


def gazebo_root() -> Path:
    """scripts/gazebo installs to the same place."""
    root = Path(os.environ.get("GOLOG_GAZEBO_ROOT") or user_cache() / "gazebo-root").absolute()
    if not (root / "usr/bin/gzserver").exists():
        raise GologError(
            f"Gazebo is not installed in {root}.\n"
            "In a checkout of golog_executive, run: scripts/gazebo install"
        )
    return root


def command_in_root(folder: Path, script: str) -> list[str]:
    """A command that runs the shell script in `folder`, cut off from every network."""
    user = [] if os.geteuid() == 0 else ["--map-root-user"]
    enter = ["sh", str(_HERE / "enter_root.sh"), str(gazebo_root()), str(folder), script]
    return ["unshare", *user, *_NAMESPACES, *enter]


def compiled_plugin() -> Path:
    """Compiles it unless the cache has it."""
    source = _PLUGIN_SOURCE.read_bytes()
    fingerprint = hashlib.sha256(source + bytes(gazebo_root())).hexdigest()[:16]
    plugin = user_cache() / f"remote_control-{fingerprint}.so"
    try:
        plugin.parent.mkdir(parents=True, exist_ok=True)
        with plugin.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not plugin.exists():
                _compile(plugin)
    except OSError as error:
        raise GologError(f"Cannot build the plugin for Gazebo: {error}") from None
    return plugin


def failure(summary: str, output: str) -> GologError:
    plain = _COLOUR.sub("", output).splitlines()
    lines = [line for line in plain if line and not _HARMLESS.search(line)][-15:]
    if any(line.startswith(("unshare:", "mount:")) for line in lines):
        lines.append("Gazebo runs in Linux namespaces; see docs/gazebo.md for what they need.")
    return GologError("\n".join([summary, *lines]))


def _compile(plugin: Path) -> None:
    sys.stderr.write("Compiling the plugin for Gazebo (only this once) ...\n")
    with tempfile.TemporaryDirectory(dir=plugin.parent) as scratch:
        shutil.copy(_PLUGIN_SOURCE, Path(scratch, "plugin.cpp"))
        command = command_in_root(Path(scratch), _COMPILE)
        compiler = subprocess.run(command, capture_output=True, text=True, check=False)
        if compiler.returncode != 0:
            raise failure("Compiling the plugin for Gazebo failed:", compiler.stderr)
        Path(scratch, "plugin.so").rename(plugin)
