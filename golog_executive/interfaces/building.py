"""Compiles an interface package into a cache, once for each content and ROS installation."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.interfaces.definitions import InterfacePackage
from golog_executive.interfaces.installation import require_build_tools, ros_prefix, tool_path
from golog_executive.resources import user_cache

PYTHON_FOLDER = "python"
_RECIPE = Path(__file__).with_name("CMakeLists.txt")
_LOG_LINES_SHOWN = 20
_MANIFEST = """<?xml version="1.0"?>
<package format="3">
  <name>{name}</name>
  <version>0.0.0</version>
  <description>Interfaces built by golog_executive.</description>
  <maintainer email="nobody@example.org">golog_executive</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""


def built_prefix(package: InterfacePackage) -> Path:
    """The install prefix of `package`, compiled now unless the cache has it."""
    prefix = _cache_folder() / f"{package.name}-{_fingerprint(package)}"
    if prefix.is_dir():
        return prefix
    require_build_tools(package.name)
    try:
        prefix.parent.mkdir(parents=True, exist_ok=True)
        with prefix.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not prefix.is_dir():
                _build(package, prefix)
    except OSError as error:
        raise GologError(
            f"Cannot build the ROS interfaces of {package.name} in {prefix.parent}: {error}\n"
            "Set GOLOG_CACHE to a folder that you can write to."
        ) from error
    return prefix


def _cache_folder() -> Path:
    if chosen := os.environ.get("GOLOG_CACHE"):
        return Path(chosen).absolute()
    return user_cache()


def _fingerprint(package: InterfacePackage) -> str:
    ros = ros_prefix()
    # The manifest holds rclpy's version, which changes when ROS is upgraded in place.
    manifest = ros / "share" / "rclpy" / "package.xml"
    version = manifest.read_bytes() if manifest.is_file() else b""
    inputs = (package, _RECIPE.read_bytes(), str(ros), version, sys.implementation.cache_tag)
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]


def _build(package: InterfacePackage, prefix: Path) -> None:
    sys.stderr.write(f"Compiling the ROS interfaces of {package.name} (only this once) ...\n")
    # The prefix appears in one step, so an interrupted build is never taken for a whole one.
    unfinished = prefix.with_suffix(".unfinished")
    shutil.rmtree(unfinished, ignore_errors=True)
    log = prefix.with_suffix(".log")
    with tempfile.TemporaryDirectory(prefix="golog-") as scratch, log.open("w") as output:
        source, build = Path(scratch, "source"), Path(scratch, "build")
        _write_source(package, source)
        configure = ["-S", str(source), "-B", str(build), *_settings(package, unfinished)]
        jobs = str(os.cpu_count() or 1)
        for arguments in (configure, ["--build", str(build), "-j", jobs, "--target", "install"]):
            cmake = subprocess.run(
                ["cmake", *arguments],
                env=_environment(),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                check=False,
            )
            if cmake.returncode != 0:
                ending = log.read_text(errors="replace").splitlines()[-_LOG_LINES_SHOWN:]
                summary = f"Compiling the ROS interfaces of {package.name} failed; see {log}"
                raise GologError("\n".join([*ending, summary]))
    unfinished.rename(prefix)
    log.unlink()


def _write_source(package: InterfacePackage, folder: Path) -> None:
    files = {
        **package.files,
        "package.xml": _MANIFEST.format(name=package.name),
        "CMakeLists.txt": _RECIPE.read_text(encoding="utf-8"),
    }
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def _settings(package: InterfacePackage, prefix: Path) -> list[str]:
    settings = {
        "PACKAGE": package.name,
        "DEFINITIONS": ";".join(package.files),
        "DEPENDENCIES": ";".join(package.dependencies()),
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": prefix,
        # Lets the package's libraries find each other without LD_LIBRARY_PATH.
        "CMAKE_INSTALL_RPATH": "$ORIGIN",
        "PYTHON_INSTALL_DIR": PYTHON_FOLDER,
        "Python3_EXECUTABLE": sys.executable,
        "PYTHON_EXECUTABLE": sys.executable,  # Humble's name for it.
    }
    return ["-Wno-dev", *(f"-D{name}={value}" for name, value in settings.items())]


def _environment() -> dict[str, str]:
    # A make that called us must not pass its own flags on.
    environment = {name: value for name, value in os.environ.items() if name != "MAKEFLAGS"}
    prefixes = os.pathsep.join(filter(None, [os.getenv("AMENT_PREFIX_PATH"), str(ros_prefix())]))
    return environment | {
        "PATH": tool_path(),
        "AMENT_PREFIX_PATH": prefixes,
        "CMAKE_PREFIX_PATH": prefixes,
    }
