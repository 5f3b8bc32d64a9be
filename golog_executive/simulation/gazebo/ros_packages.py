"""What gazebo.launch.py needs of a ROS installation, and what to install if it is missing."""

import os
import shutil
from collections.abc import Collection
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.resources import shared_file
from golog_executive.simulation.gazebo.choice import wanted_gazebo
from golog_executive.simulation.gazebo.harmonic.installation import harmonic_version
from golog_executive.simulation.gazebo.installation import CLASSIC, HARMONIC

_PACKAGES = {HARMONIC: {"ros_gz_sim", "ros_gz_bridge"}, CLASSIC: {"gazebo_ros"}}


def ros_gazebo(installed: Collection[str]) -> str:
    """`harmonic` for ros_gz, which on Kilted brings Gazebo Ionic, or `classic` for gazebo_ros."""
    wanted, humble = wanted_gazebo(), _distro() == "humble"
    kinds = [wanted] if wanted else [CLASSIC, HARMONIC] if humble else [HARMONIC, CLASSIC]
    for kind in kinds:
        # Humble's usual ros_gz is for Gazebo Fortress, which cannot load our world.
        if _PACKAGES[kind] <= set(installed) and (kind == CLASSIC or not humble or _gz_fits()):
            return kind
    if wanted == (HARMONIC if humble else CLASSIC):
        needs = "a ros_gz for Gazebo Harmonic" if humble else "gazebo_ros"
        problem = f"GOLOG_GAZEBO={wanted} needs {needs}, which ROS {_distro()} does not release. "
        problem += "Unset it, and"
    else:
        problem = "gazebo.launch.py needs Gazebo's ROS packages. To get them,"
    packages = ["gazebo-ros-pkgs"] if humble else ["ros-gz-sim", "ros-gz-bridge"]
    raise GologError(
        f"{problem} install {'gazebo_ros' if humble else 'ros_gz'}:\n  {_apt(*packages)}\n"
        "Without them, `make gazebo` in a checkout of golog_executive plays the story."
    )


def require_nav2(installed: Collection[str]) -> None:
    if "nav2_bringup" not in installed:
        raise GologError(f"nav2:=true needs Nav2:\n  {_apt('nav2-bringup')}")


def nav2_parameters() -> Path:
    return shared_file("config/nav2.yaml" if _distro() == "humble" else "config/nav2_jazzy.yaml")


def _gz_fits() -> bool:
    program = shutil.which("gz")
    return bool(program and harmonic_version(Path(program).absolute()))


def _distro() -> str:
    return os.environ.get("ROS_DISTRO") or "jazzy"


def _apt(*packages: str) -> str:
    return " ".join(["sudo apt install", *(f"ros-{_distro()}-{name}" for name in packages)])
