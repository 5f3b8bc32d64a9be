"""Fixtures for tests against real ROS 2. test/conftest.py keeps their traffic on loopback."""

from contextlib import closing
from functools import partial

import pytest

from golog_executive.interfaces import ensure_ros

ensure_ros()

from ros_harness import GOLOG, Client, Process, move_to_next_domain  # noqa: E402


@pytest.fixture(autouse=True)
def _next_domain():
    move_to_next_domain()


@pytest.fixture
def start(tmp_path_factory):
    """`start(*command, env=None, cwd=None)` runs a program until the end of the test."""
    logs = tmp_path_factory.mktemp("logs")
    processes = []

    def start_process(*command, **options):
        processes.append(Process(command, logs / f"{len(processes)}.log", **options))
        return processes[-1]

    yield start_process
    for process in reversed(processes):
        process.close()
        # pytest shows this only if the test failed.
        print(f"$ {' '.join(process.command)}\n{process.output}")


@pytest.fixture
def golog(start):
    """`golog("sim", "--speed", 20)` starts the real command."""
    return partial(start, *GOLOG)


@pytest.fixture
def client():
    with closing(Client()) as node:
        yield node
