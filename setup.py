"""Serves pip; colcon uses CMakeLists.txt. The rest of the metadata is in pyproject.toml."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup
from setuptools.command.build_py import build_py

SHARED_FOLDERS = ("action", "config", "examples", "launch", "msg", "srv", "worlds")
# Elsewhere the ROS extras install nothing, and the first ROS command explains why.
HAS_ROS_WHEELS = (
    "sys_platform == 'linux' and platform_machine == 'x86_64' and python_version < '3.14'"
)


class BuildWithSharedFiles(build_py):
    """Ships what colcon would install under share/, where resources.py looks for it."""

    def run(self):
        super().run()
        if self.editable_mode:
            return
        share = Path(self.build_lib, "golog_executive", "share")
        shutil.rmtree(share, ignore_errors=True)
        for folder in filter(Path.is_dir, map(Path, SHARED_FOLDERS)):
            shutil.copytree(folder, share / folder, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy("package.xml", share)


def requirements(name):
    lines = Path("requirements", f"{name}.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def ros_requirements(distro):
    wanted = requirements(f"ros-{distro}") + requirements("generators")
    return [f"{requirement}; {HAS_ROS_WHEELS}" for requirement in wanted]


setup(
    version=ElementTree.parse("package.xml").findtext("version"),
    install_requires=requirements("base"),
    extras_require={
        "ros": ros_requirements("jazzy"),
        "ros-kilted": ros_requirements("kilted"),
        "plot": requirements("plot"),
        "mcap": requirements("mcap"),
        "lsp": requirements("lsp"),
        "pddl": requirements("pddl"),
        "fast-downward": requirements("fast-downward"),
    },
    cmdclass={"build_py": BuildWithSharedFiles},
)
