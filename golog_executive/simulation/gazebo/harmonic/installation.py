"""Finds Gazebo Harmonic, from the system, from ROS or from conda-forge, and starts it."""

import math
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree.ElementTree import Element

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.resources import user_cache
from golog_executive.simulation.gazebo.harmonic.world import (
    PHYSICS_STEP,
    harmonic_text,
    harmonic_world,
    window_systems,
)
from golog_executive.simulation.gazebo.installation import (
    HARMONIC,
    Installation,
    cached_plugin,
    not_installed,
)
from golog_executive.simulation.gazebo.sdf import tag

_LIBRARIES = (
    "sim8",
    "common5",
    "math7",
    "msgs10",
    "plugin2",
    "sdformat14",
    "transport13",
    "utils2",
)


class Harmonic(Installation):
    physics_step = PHYSICS_STEP

    def __init__(self) -> None:
        for program in _candidates():
            if version := harmonic_version(program):
                super().__init__(HARMONIC, f"Gazebo Harmonic {version}", program.parents[1])
                self._command = [str(program), "sim", "--force-version", version]
                return
        where = os.environ.get("GOLOG_HARMONIC_ROOT")
        raise not_installed(
            "Gazebo Harmonic is not installed" + (f" in {where}" if where else ""), HARMONIC
        )

    def plugin(self) -> Path:
        source = Path(__file__).with_name("remote_control.cpp")
        return cached_plugin(source, str(self), lambda _: self._compiler())

    def world(self, flat: Flat) -> Element:
        return harmonic_world(flat, math.inf)

    def commands(self, flat: Flat, folder: Path, gui: bool) -> list[list[str]]:
        world = self.world(flat)
        world.append(tag("plugin", name="RemoteControl", filename=str(self.plugin())))
        world.extend(window_systems() if gui else [])
        path = folder / "flat.sdf"
        path.write_text(harmonic_text(world), encoding="utf-8")
        server = [*self._command, "-s", "-r", "--headless-rendering", str(path)]
        return [server, [*self._command, "-g"]] if gui else [server]

    def environment(self, folder: Path) -> dict[str, str]:
        environment = _activated(self.prefix)
        environment.pop("GZ_RELAY", None)
        # With a partition of its own, no other Gazebo takes its commands.
        return {**environment, "GZ_IP": "127.0.0.1", "GZ_PARTITION": folder.name}

    def _compiler(self) -> list[str]:
        """It links nothing, because the server has loaded all that the plugin uses."""
        compiler = os.environ.get("CXX") or "c++"
        if not shutil.which(compiler):
            raise GologError(
                f"The plugin for Gazebo needs the C++ compiler '{compiler}'. "
                "On Debian or Ubuntu: sudo apt install g++"
            )
        # ROS keeps each of Gazebo's libraries under a prefix of its own, beside the others.
        prefixes = [self.prefix, *sorted(self.prefix.parent.glob("*_vendor"))]
        folders = [each / "include/gz" / library for each in prefixes for library in _LIBRARIES]
        if self.prefix != Path("/usr"):
            folders.append(self.prefix / "include")
        headers = [f"-isystem{folder}" for folder in folders if folder.is_dir()]
        return [compiler, "-std=c++17", "-shared", "-fPIC", *headers, "-oplugin.so", "plugin.cpp"]


def _candidates() -> list[Path]:
    """scripts/gazebo installs to the same place, and marks it until it has finished."""
    chosen = os.environ.get("GOLOG_HARMONIC_ROOT")
    root = Path(chosen or user_cache() / "harmonic").absolute()
    on_path = None if chosen else shutil.which("gz")
    ours = [] if Path(f"{root}.unfinished").exists() else [root / "bin/gz"]
    return [*([Path(on_path).absolute()] if on_path else []), *ours]


def harmonic_version(program: Path) -> str | None:
    """Gazebo Classic has a `gz` too, and so have the Gazebos before and after Harmonic."""
    try:
        versions = subprocess.run(
            [program, "sim", "--versions"],
            env=_activated(program.parents[1]),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=60,
            check=False,
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = re.search(r"(?m)^8\.\d+\.\d+$", versions)
    return found[0] if found else None


def _activated(prefix: Path) -> dict[str, str]:
    """The environment, with what `conda activate` would add if this is a conda prefix."""
    if not (prefix / "conda-meta").is_dir():
        return dict(os.environ)
    return {
        **os.environ,
        "PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
        "GZ_CONFIG_PATH": str(prefix / "share/gz"),
        "OGRE_RESOURCE_PATH": str(prefix / "lib/OGRE"),
        "OGRE2_RESOURCE_PATH": str(prefix / "lib/OGRE-Next"),
    }
