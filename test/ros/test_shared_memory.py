"""After a kill -9, Fast DDS can delete a shared-memory port under the process that inherits it."""

import os
from contextlib import suppress
from pathlib import Path

import pytest
from node_client import node_command
from rclpy.utilities import get_rmw_implementation_identifier

pytestmark = pytest.mark.skipif(
    "fastrtps" not in get_rmw_implementation_identifier(), reason="only Fast DDS has these ports"
)

OWN_PROFILE = '<profiles xmlns="http://www.eprosima.com"></profiles>'


def ports_listened_to(process):
    """A listener holds its port's lock file open."""
    opened = []
    for descriptor in Path(f"/proc/{process.popen.pid}/fd").iterdir():
        with suppress(FileNotFoundError):
            opened.append(descriptor.readlink())
    return [
        lock.with_name(lock.name.removesuffix("_el"))
        for lock in opened
        if lock.match("/dev/shm/fast*_port*_el")
    ]


def ready_node(golog, folder, **options):
    node = golog(*node_command(folder, "fluent answer = 42"), **options)
    node.wait_for_output("The executive is ready")
    return node


def test_the_node_answers_although_its_ports_are_deleted(golog, tmp_path):
    for port in ports_listened_to(ready_node(golog, tmp_path)):
        port.unlink()
    query = golog("task", "query", "answer")
    assert (query.wait(), query.output) == (0, "42\n")


def test_the_simulator_and_the_viewer_depend_on_no_such_port_either(golog):
    sim, viewer = golog("sim"), golog("view", "--port", 0)
    sim.wait_for_output("ready")
    viewer.wait_for_output("http://")
    assert ports_listened_to(sim) == ports_listened_to(viewer) == []


@pytest.mark.parametrize("given_by", ["variable", "working directory", "transports"])
def test_the_users_own_configuration_is_left_alone(golog, tmp_path, given_by):
    profile = tmp_path / "own.xml"
    options = {
        "variable": {"env": {"FASTRTPS_DEFAULT_PROFILES_FILE": os.fspath(profile)}},
        "working directory": {"cwd": tmp_path},
        "transports": {"env": {"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}},
    }
    for name in ("own", "DEFAULT_FASTRTPS_PROFILES", "DEFAULT_FASTDDS_PROFILES"):
        (tmp_path / f"{name}.xml").write_text(OWN_PROFILE)
    assert ports_listened_to(ready_node(golog, tmp_path, **options[given_by]))
