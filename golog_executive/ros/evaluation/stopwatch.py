"""Times a run by what the robot does, rings the bell, and sets the pace of Gazebo's clock."""

import math
from collections.abc import Callable

from golog_executive.errors import GologError
from golog_executive.floor.skills import DRIVE_TO, OPEN_DOOR
from golog_executive.ros.simulator.bridge import Pace
from golog_executive.simulation.evaluation.trial import Result
from golog_executive.simulation.robot import Robot

_FAST = Pace(math.inf, in_a_row=20)
_REAL_TIME = Pace(1.0, period=0.01)
# So the executive has the robot's present position when the bell rings.
_BEFORE_THE_BELL = 0.5
_AFTER_THE_BELL_IS_HEARD = 1.0
_AT_THE_KITCHEN = 0.01


class Stopwatch:
    """While the robot waits for the executive, and around the bell, Gazebo runs in real time.

    So the delays of the node and of DDS count as they would on a robot, and are not multiplied by
    the speed at which the rest is played.
    """

    def __init__(self, robot: Robot, delay: float, ring: Callable[[], None]) -> None:
        self._robot, self._delay, self._ring = robot, delay, ring
        self._began = self.busy_at = robot.now
        self._bell_due = self._heard_at = math.inf
        self._rang_at: float | None = None
        self._at_door: float | None = None
        self._postponed = False

    def bell_was_heard(self) -> None:
        self._heard_at = self._robot.now

    def pace(self) -> Pace:
        """Call it before and after each of Gazebo's steps."""
        self._observe()
        start, end = self._bell_due - _BEFORE_THE_BELL, self._heard_at + _AFTER_THE_BELL_IS_HEARD
        ringing = start <= self._robot.now < end
        return _REAL_TIME if ringing or not self._robot.running else _FAST

    def result(self) -> Result:
        if self._rang_at is None or self._at_door is None:
            raise GologError("the robot never answered the door")
        bell, total = self._rang_at - self._began, self._robot.now - self._began
        return Result(bell, self._at_door - self._rang_at, total, self._postponed)

    def _observe(self) -> None:
        robot, running = self._robot, self._robot.running
        if running:
            self.busy_at = robot.now
        drive = running.get(DRIVE_TO)
        if drive and drive.route and self._bell_due == math.inf:
            way = math.dist(drive.route.goal.point, robot.flat.places["kitchen"].point)
            if way < _AT_THE_KITCHEN:
                self._bell_due = drive.started + self._delay
        if self._rang_at is None and robot.now >= self._bell_due:
            self._rang_at = robot.now
            self._ring()
        if self._at_door is None and OPEN_DOOR in running:
            self._at_door = running[OPEN_DOOR].started
        self._postponed |= "put_down" in running
