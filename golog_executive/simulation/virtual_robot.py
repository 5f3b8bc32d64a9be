"""The built-in robot. Its time passes only when it is told to, in steps of any size."""

import math

from golog_executive.floor.geometry import Pose
from golog_executive.floor.skills import DRIVE_TO
from golog_executive.simulation.robot import Activity, Robot

# Adding up steps may leave the clock this far short of an end that was aimed at.
_ROUNDING = 1e-9


class VirtualRobot(Robot):
    def time_to_next_end(self) -> float:
        """Zero if an ended activity has not been handed out; infinite if none will ever end."""
        return 0.0 if self._ended else self._next_end() - self.now

    def advance(self, seconds: float) -> list[Activity]:
        """Lets time pass. Returns what has ended since the last call, in order."""
        if not 0 <= seconds < math.inf:
            raise ValueError(f"cannot advance by {seconds} seconds")
        until = self.now + seconds
        while (end := self._next_end()) <= until + _ROUNDING:
            self._move_to(end)
            for activity in [each for each in self.running.values() if each.due <= end]:
                if activity.route:
                    self.pose = activity.route.end
                self._complete(activity)
        self._move_to(max(until, self.now))
        return self.take_ended()

    def pose_after(self, seconds: float) -> Pose:
        drive = self.running.get(DRIVE_TO)
        if drive and drive.route:
            return drive.route.pose_at(self.now + seconds - drive.started)
        return self.pose

    def _next_end(self) -> float:
        return min([self._runs_empty_at(), *(each.due for each in self.running.values())])

    def _move_to(self, time: float) -> None:
        self.pose = self.pose_after(time - self.now)
        self._pass_time_until(time)
