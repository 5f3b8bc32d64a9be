"""examples/workshop.golog on the real PyRoboSim, judged by the workshop's own goal check."""

import os
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest
from node_client import NodeClient

from golog_executive.resources import shared_file

PACKAGES = ("pyrobosim", "pyrobosim_ros", "pyrobosim_msgs", "delib_ws_worlds")
MISSING = ", ".join(name for name in PACKAGES if find_spec(name) is None)
SEEDS = range(1, 1 + int(os.environ.get("WORKSHOP_SEEDS", "1")))
GOAL_CHECK = ("-c", "from delib_ws_worlds.is_at_goal import main; main()")
# The simulator runs in real time.
LONGEST_RUN = 900


@pytest.mark.skipif(
    bool(MISSING), reason=f"needs PyRoboSim and the workshop (docs/examples.md); missing: {MISSING}"
)
@pytest.mark.timeout(LONGEST_RUN + 120)
@pytest.mark.parametrize("seed", SEEDS)
def test_problem_4_is_solved(seed, start, golog, client):
    from pyrobosim_msgs.msg import RobotState

    def verdict():
        check = start(sys.executable, *GOAL_CHECK, "--ros-args", "-p", "problem_number:=4")
        assert check.wait(60) == 0
        return check.output.partition("Is at goal: ")[2].split()[0]

    house = start(sys.executable, Path(__file__).with_name("workshop_house.py"), seed)
    house.wait_for_output("PyRoboSim ROS node ready", timeout=60)
    assert verdict() == "False"
    executive = golog("node", "--ros-args", "--params-file", shared_file("config/workshop.yaml"))
    executive.wait_for_output("The executive is ready")
    node = NodeClient(client)
    states = client.record(RobotState, "robot/robot_state")

    began = time.monotonic()
    node.finishes(node.add("main"), timeout=LONGEST_RUN)
    seconds = time.monotonic() - began
    assert verdict() == "True"
    heard = len(states)
    client.wait_until(lambda: len(states) > heard + 10, "the battery after the last action")
    lowest = min(state.battery_level for state in states)
    assert lowest > 0
    print(
        f"seed {seed}: solved in {seconds:.0f} s; {len(node.events('action_started'))} actions, "
        f"{len(node.events('action_failed'))} failed; {house.output.count('Battery charged')} "
        f"charges, lowest battery {lowest:.0f}%"
    )
