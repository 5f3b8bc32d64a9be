"""Lets a `Rehearsal` act on a simulated robot, the way the node's bindings would."""

from typing import TYPE_CHECKING

from golog_executive.floor.skills import DRIVE_TO
from golog_executive.runtime.events import ActionEnded, Event, Reading, Sensed
from golog_executive.simulation.robot import Activity
from golog_executive.situation.state import ActionCall
from golog_executive.tasks.task import Outcome

if TYPE_CHECKING:
    from golog_executive.simulation.gazebo.stepped import SteppedRobot
    from golog_executive.simulation.virtual_robot import VirtualRobot


class RobotWorld:
    """The action `drive` goes to the navigator, and every other to the skill of its name.

    Whenever time stops during a drive, the robot's x and y go into the fluents `position`, as
    the navigator's feedback would. Give `()` for a domain that has none.
    """

    def __init__(
        self,
        robot: "VirtualRobot | SteppedRobot",
        *,
        drive: str = DRIVE_TO,
        position: tuple[str, ...] = ("x", "y"),
    ) -> None:
        self.robot = robot
        self._drive, self._position = drive, position
        self._attempts: dict[Activity, int] = {}

    def start(self, attempt: int, call: ActionCall) -> None:
        words = [str(argument) for argument in call.arguments]
        if call.name == self._drive:
            self._attempts[self.robot.drive_to(words[0])] = attempt
        else:
            self._attempts[self.robot.start(call.name, *words)] = attempt

    def cancel(self, attempt: int) -> None:
        for activity, number in self._attempts.items():
            if number == attempt:
                self.robot.cancel(activity)

    def time_to_next_end(self) -> float:
        return self.robot.time_to_next_end()

    def advance(self, seconds: float) -> list[Event]:
        was_driving = DRIVE_TO in self.robot.running
        ended = self.robot.advance(seconds)
        events: list[Event] = []
        if was_driving and self._position:
            values = zip(self._position, self.robot.pose.point, strict=True)
            events.append(Sensed(tuple(Reading(name, (), value) for name, value in values)))
        for activity in ended:
            assert activity.outcome is not None
            if (attempt := self._attempts.pop(activity, None)) is not None:
                outcome = Outcome(activity.outcome.value)
                events.append(ActionEnded(attempt, outcome, (activity.value,), activity.message))
        return events
