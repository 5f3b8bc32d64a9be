"""The robot in Gazebo without ROS, for evaluations. Gazebo waits for it at every step."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.floor.geometry import heading_of, quaternion_of
from golog_executive.floor.skills import DRIVE_TO
from golog_executive.simulation.gazebo.access import PAUSED, Scan
from golog_executive.simulation.gazebo.harmonic.world import grip_topic
from golog_executive.simulation.gazebo.navigator import Velocity
from golog_executive.simulation.gazebo.robot import GazeboRobot
from golog_executive.simulation.gazebo.robotino import ODOMETRY_PERIOD, SCAN_PERIOD
from golog_executive.simulation.gazebo.scene import ROBOT, Placement, cups_at_start
from golog_executive.simulation.gazebo.server import GazeboServer, State, running_gazebo
from golog_executive.simulation.robot import Activity

_RENDERER_PATIENCE = 120.0


class DirectGazebo:
    def __init__(self, server: GazeboServer) -> None:
        self.server = server
        self.velocity = Velocity()

    def drive(self, velocity: Velocity) -> None:
        self.velocity = velocity

    def locate(self, name: str, frame: str = "") -> Placement:
        state = self.server.state_of(name, frame)
        if state is None:
            raise GologError(f"Gazebo's world has no '{name}'")
        x, y, z = state.position
        return Placement(x, y, z, heading_of(*state.orientation))

    def place(self, name: str, placement: Placement, frame: str = "") -> None:
        state = State(placement[:3], quaternion_of(placement.heading))
        if not self.server.set_state(name, state, frame):
            raise GologError(f"Gazebo cannot put '{name}' at {tuple(placement)}")


class DirectHarmonic(DirectGazebo):
    def __init__(self, flat: Flat, server: GazeboServer) -> None:
        super().__init__(server)
        self._positions: dict[str, float] = {}
        self._lidar_users: set[str] = set()
        self._scanned_at = 0.0
        self.settle()
        # Harmonic starts with every cup joined to the gripper.
        for cup in cups_at_start(flat):
            self.grip(cup, False)
        self._await_lidar()

    def place(self, name: str, placement: Placement, frame: str = "") -> None:
        super().place(name, placement, frame)
        self.settle()

    def command(self, topic: str, position: float) -> None:
        if self._positions.get(topic) != position:
            self._positions[topic] = position
            self.server.send(topic, position)

    def grip(self, cup: str, holding: bool) -> None:
        self.server.send(grip_topic(cup, holding))

    def settle(self) -> None:
        self.server.step(ODOMETRY_PERIOD, Velocity())

    def new_scan(self, wanted: bool) -> Scan | None:
        self.use_lidar("navigator", wanted)
        if not wanted or self.server.time < self._scanned_at + SCAN_PERIOD:
            return None
        taken_at, ranges = self.server.scan()
        if taken_at == self._scanned_at:
            return None
        self._scanned_at = taken_at
        return Scan(self.server.time - taken_at, ranges)

    def use_lidar(self, user: str, wanted: bool) -> None:
        users = self._lidar_users | {user} if wanted else self._lidar_users - {user}
        if bool(users) != bool(self._lidar_users):
            self.server.watch("/scan", bool(users))
        self._lidar_users = users

    def _await_lidar(self) -> None:
        """Gazebo's time runs while it sets up its renderer, and the robot would drive blind."""
        self.use_lidar("start", True)
        deadline = time.monotonic() + _RENDERER_PATIENCE
        while not self.server.scan()[1]:
            if time.monotonic() > deadline:
                raise self.server.failure("Gazebo's lidar gives no scan. It needs OpenGL, by EGL.")
            self.settle()
            time.sleep(ODOMETRY_PERIOD)
        self.use_lidar("start", False)


class SteppedRobot(GazeboRobot):
    """Used like `VirtualRobot`, except that the end of a drive is not known beforehand."""

    def __init__(self, flat: Flat, server: GazeboServer) -> None:
        self.gazebo = DirectHarmonic(flat, server) if server.harmonic else DirectGazebo(server)
        super().__init__(flat, self.gazebo)

    def time_to_next_end(self) -> float:
        """Nothing ends sooner. During a drive this is one control period."""
        if self._ended:
            return 0.0
        if DRIVE_TO in self.running:
            return ODOMETRY_PERIOD
        left = min((each.due for each in self.running.values()), default=math.inf) - self.now
        # A skill that is due still runs while it waits for the arm.
        return left if left > 1e-6 else ODOMETRY_PERIOD

    def advance(self, seconds: float) -> list[Activity]:
        """Lets time pass, and Gazebo's to the nearest physics step. Returns what has ended."""
        if not 0 <= seconds < math.inf:
            raise ValueError(f"cannot advance by {seconds} seconds")
        periods = max(1, math.ceil(seconds / ODOMETRY_PERIOD - 1e-9))
        for _ in range(periods):
            left = seconds / periods - self.step(seconds / periods)
            if left:
                sys.stderr.write(f"{PAUSED}\n")
            while left:
                left -= self.step(left)
        return self.take_ended()

    def step(self, seconds: float) -> float:
        """One control period. Returns its length, which is less if Gazebo is paused."""
        server = self.gazebo.server
        if seconds >= server.installation.physics_step / 2:
            passed = server.step(seconds, self.gazebo.velocity)
            seconds = passed if server.paused else seconds
        self.observe(seconds, self.gazebo.locate(ROBOT).pose)
        self.animate()
        return seconds


@contextmanager
def robot_in_gazebo(flat: Flat, *, gui: bool = False) -> Iterator[SteppedRobot]:
    with running_gazebo(flat, gui=gui) as server:
        yield SteppedRobot(flat, server)
