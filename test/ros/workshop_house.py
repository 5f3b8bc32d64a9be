"""`python workshop_house.py SEED` serves the workshop's fourth world, without a window."""

import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import rclpy
from ament_index_python.packages import get_package_share_directory
from pyrobosim.core import WorldYamlLoader
from pyrobosim_ros.ros_interface import WorldROSWrapper


def seeded_world(seed):
    """The seed decides where things start, and which tries of each kind of action fail."""
    np.random.seed(seed)
    path = Path(get_package_share_directory("delib_ws_worlds"), "worlds", "world4.yaml")
    world = WorldYamlLoader().from_file(str(path))
    (robot,) = world.robots
    for number, options in enumerate(robot.action_execution_options.values()):
        options.rng = np.random.default_rng([seed, number])
    return world


if __name__ == "__main__":
    rclpy.init()
    # The dynamics only follow `cmd_vel`, which nobody sends, and would cost a core.
    node = WorldROSWrapper(seeded_world(int(sys.argv[1])), dynamics_rate=10)
    with suppress(KeyboardInterrupt):
        node.start()
