"""The node's parameters."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from golog_executive.errors import GologError
from golog_executive.resources import shared_folder
from golog_executive.text_files import read_text


class Setting(NamedTuple):
    default: Any
    description: str
    # Whether a change takes effect while the node is configured.
    live: bool = False


SETTINGS = {
    "domain": Setting("", "The domain: a .golog or .pl file."),
    "bindings": Setting("", "The YAML file that ties the domain to ROS interfaces."),
    "journal": Setting("", "The file from which to recover after a crash. Empty for none."),
    "resume_on_start": Setting(False, "After recovery from a journal, go on without ~/resume."),
    "autostart": Setting(True, "Configure and activate without a lifecycle manager."),
    "max_backlog": Setting(10_000, "How many messages of one source may wait."),
    "shutdown_timeout": Setting(4.0, "Seconds to wait for the robot to stand still.", True),
    "log_timeline": Setting(True, "Log each trace event, and not only trouble.", True),
    "robot_frame": Setting("base_link", "The frame above which RViz shows the tasks."),
    "restricted": Setting(False, "Take only allowed tasks and events, and no operator's command."),
    # ROS has no empty list without a type.
    "allowed_procedures": Setting([""], "What tasks may call. Naming any restricts the node."),
    "allowed_events": Setting([""], "What clients may raise. Naming any restricts the node."),
}
_KINDS = {
    str: "text",
    list: "a list of names",
    bool: "true or false",
    int: "a whole number above 0",
    float: "a number above 0",
}


def declare_settings(node: Node) -> None:
    for name, setting in SETTINGS.items():
        # The types are checked here, so that 4 will do for 4.0 and the message is plain.
        descriptor = ParameterDescriptor(
            description=setting.description,
            additional_constraints=_KINDS[type(setting.default)],
            dynamic_typing=True,
        )
        value = node.declare_parameter(name, setting.default, descriptor).value
        if problem := objection(name, value):
            raise GologError(problem)


def objection(name: str, value: object) -> str:
    """Empty if the parameter can have this value."""
    kind = type(SETTINGS[name].default)
    fits = type(value) is kind or (kind is float and type(value) is int)
    if isinstance(value, list):
        fits = fits and all(isinstance(each, str) for each in value)
    if fits and (isinstance(value, bool) or not isinstance(value, int | float) or value > 0):
        return ""
    return f"the parameter `{name}` must be {_KINDS[kind]}, not {value!r}"


def find_file(written: str, ros_args: Sequence[str]) -> Path:
    """Looks beside a parameter file that names it, in the working directory, then among ours."""
    path = Path(written).expanduser()
    folders: list[Path] = []
    for option, value in pairwise(ros_args):
        with suppress(GologError):
            if option == "--params-file" and written in read_text(Path(value)):
                folders.insert(0, Path(value).absolute().parent)
    candidates = [folder / path for folder in (*folders, Path.cwd(), shared_folder())]
    return next((each for each in candidates if each.is_file()), candidates[0])
