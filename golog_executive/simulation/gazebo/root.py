"""Gazebo Classic: the Debian 11 folder in which it is installed, and running programs in it."""

import math
import os
import shutil
from pathlib import Path

from golog_executive.floor.flat import Flat
from golog_executive.resources import user_cache
from golog_executive.simulation.gazebo.installation import (
    CLASSIC,
    Installation,
    cached_plugin,
    not_installed,
)
from golog_executive.simulation.gazebo.world import PHYSICS_STEP, world_text

_HERE = Path(__file__).parent
_SERVER = "exec gzserver --verbose --server-plugin /tmp/plugin.so flat.world"
_COMPILE = (
    "g++ -std=c++17 -shared -fPIC -o plugin.so plugin.cpp $(pkg-config --cflags --libs gazebo)"
)
_NAMESPACES = ["--net", "--mount", "--ipc", "--pid", "--fork", "--kill-child"]


class Classic(Installation):
    physics_step = PHYSICS_STEP

    def __init__(self) -> None:
        super().__init__(CLASSIC, "Gazebo Classic 11", gazebo_root())

    def plugin(self) -> Path:
        source = _HERE / "remote_control.cpp"
        return cached_plugin(source, str(self.prefix), lambda at: command_in_root(at, _COMPILE))

    def commands(self, flat: Flat, folder: Path, gui: bool) -> list[list[str]]:
        (folder / "flat.world").write_text(world_text(flat, math.inf), encoding="utf-8")
        shutil.copy(self.plugin(), folder / "plugin.so")
        return [command_in_root(folder, f"gzclient & {_SERVER}" if gui else _SERVER)]


def gazebo_root() -> Path:
    """scripts/gazebo installs to the same place."""
    root = Path(os.environ.get("GOLOG_GAZEBO_ROOT") or user_cache() / "gazebo-root").absolute()
    if not (root / "usr/bin/gzserver").exists():
        raise not_installed(f"Gazebo Classic is not installed in {root}", CLASSIC)
    return root


def command_in_root(folder: Path, script: str) -> list[str]:
    """A command that runs the shell script in `folder`, cut off from every network."""
    user = [] if os.geteuid() == 0 else ["--map-root-user"]
    enter = ["sh", str(_HERE / "enter_root.sh"), str(gazebo_root()), str(folder), script]
    return ["unshare", *user, *_NAMESPACES, *enter]
