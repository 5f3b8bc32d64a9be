"""The import paths of the first release."""

# isort: skip_file

import importlib
from pathlib import Path

import pytest

from golog_executive.interfaces import ensure_ros

RELEASED = Path(__file__).with_name("released_modules.txt").read_text().split()


def test_every_released_module_imports_and_none_is_loaded_twice():
    ensure_ros("nav2_msgs", "gazebo_msgs")
    for path in RELEASED:
        module = importlib.import_module(f"golog_executive.{path}")
        present = Path(module.__file__).with_suffix("").as_posix().removesuffix("/__init__")
        assert present.endswith(module.__name__.replace(".", "/")), path


def test_a_former_path_gives_the_present_module():
    from golog_executive.language.prolog import terms as former_terms
    from golog_executive.programs.scrapheap import Scrapheap

    from golog_executive.indigolog.prolog import terms
    from golog_executive.programs.discarded import DiscardedTables

    assert former_terms is terms
    assert Scrapheap is DiscardedTables


def test_a_module_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("golog_executive.language.prolog.nothing")


def test_a_renamed_module_is_found_in_its_former_package():
    ensure_ros("nav2_msgs")
    from golog_executive.ros.robot import face
    from golog_executive.ros.robot.face import RobotFace

    from golog_executive.ros.simulator import interface

    assert face is interface
    assert RobotFace is interface.RobotInterface
