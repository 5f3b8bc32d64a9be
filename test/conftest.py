"""Settings for every test."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Each run draws the same examples. HYPOTHESIS_PROFILE=explore draws many new ones.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "explore", settings.get_profile("seeded"), derandomize=False, max_examples=2000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))

# Whatever a test starts stays on this machine, in a domain that another run is unlikely to share.
# Domains up to 101 have ports below Linux's ephemeral range. Parallel workers have their own.
_worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_workers = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))
_domains = range(1 + _worker % _workers, 102, _workers)
os.environ["TEST_ROS_DOMAINS"] = " ".join(map(str, _domains))
os.environ["ROS_DOMAIN_ID"] = str(_domains[os.getpid() % len(_domains)])
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
for variable in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
    os.environ.pop(variable, None)
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"

# What `make quick` leaves out, by the start of its path.
_SLOW = ("evaluation/", "journal/test_journal_kills", "ros/", "viewer/live/")
_SLOW += ("viewer/test_viewer_page", "viewer/test_viewer_replay")
_SLOW += ("journal/test_journal_restarts", "journal/test_journal_replay")
_SLOW += ("verifier/test_reductions", "examples/test_mail_r", "planning/test_planner")
_QUICK_ALL_THE_SAME = ("ros/test_bindings_files.py", "ros/test_node.py")


def pytest_itemcollected(item):
    path = Path(os.path.relpath(item.path, Path(__file__).parent)).as_posix()
    if path.startswith(_SLOW) and path not in _QUICK_ALL_THE_SAME:
        item.add_marker(pytest.mark.slow)
