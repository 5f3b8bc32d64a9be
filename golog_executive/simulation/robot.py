"""What every simulated robot has in common: its activities and the rules for starting them."""

import enum
import math
from collections import deque
from dataclasses import dataclass

from golog_executive.floor.flat import Flat
from golog_executive.floor.geometry import Pose
from golog_executive.floor.skills import (
    CALIBRATE_ARM,
    CHARGE,
    DETECT_CUP,
    DRIVE_TO,
    GRASP,
    HAND_SKILLS,
    MAIL_SKILLS,
    SAY,
)
from golog_executive.simulation.household import Household
from golog_executive.simulation.mail import Mail
from golog_executive.simulation.routes import ImpossibleError, Route, plan_route
from golog_executive.yaml_files import choices

_EMPTY_BATTERY = "the battery is empty"
_SENTENCES_KEPT = 100


class Outcome(enum.Enum):
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


@dataclass(eq=False)
class Activity:
    """One attempt at a drive or a skill. It is running while it has no outcome."""

    skill: str
    started: float
    duration: float = 0.0
    arguments: tuple[str, ...] = ()
    route: Route | None = None
    outcome: Outcome | None = None
    value: int = 0  # What a sensing skill measured.
    message: str = ""  # Why it failed.

    @property
    def due(self) -> float:
        return self.started + self.duration

    def progress(self, now: float) -> float:
        return min(1.0, (now - self.started) / self.duration) if self.duration else 1.0


class Robot:
    """Starting never raises: what is impossible ends at once, failed, with the reason.

    A cancelled or failed skill changes nothing, but a battery keeps what it was charged.
    """

    household: Household

    def __init__(self, flat: Flat) -> None:
        self.flat = flat
        self.now = 0.0
        self.running: dict[str, Activity] = {}
        self._ended: list[Activity] = []
        self._restore()

    @property
    def charging(self) -> bool:
        return CHARGE in self.running

    def drive_to(self, goal: Pose | str) -> Activity:
        """Drives to a pose or a named place. The drive before it, if still running, fails."""
        if earlier := self.running.get(DRIVE_TO):
            self._end(earlier, Outcome.FAILED, "replaced by a new goal")
        activity = Activity(DRIVE_TO, self.now)
        try:
            if not self.battery_level:
                raise ImpossibleError(_EMPTY_BATTERY)
            for skill in self.running:
                if self._needs_standstill(skill):
                    raise ImpossibleError(f"the robot is busy with {skill}")
            activity.route = self._route_to(self._goal_pose(goal))
        except ImpossibleError as error:
            self._end(activity, Outcome.FAILED, str(error))
        else:
            activity.duration = activity.route.duration
            self.running[DRIVE_TO] = activity
        return activity

    def start(self, skill: str, *arguments: str) -> Activity:
        activity = Activity(skill, self.now, arguments=arguments)
        try:
            self._check_start(skill)
            self._effects(activity)
        except ImpossibleError as error:
            self._end(activity, Outcome.FAILED, str(error))
        else:
            activity.duration = self.flat.skills[skill].duration
            self.running[skill] = activity
            self._time_charging()
        return activity

    def cancel(self, activity: Activity) -> None:
        """Stops it on the spot. One that has already ended keeps its outcome."""
        if activity.outcome is None:
            self._end(activity, Outcome.CANCELLED)

    def take_ended(self) -> list[Activity]:
        """Each activity is handed out once, however it ended."""
        ended, self._ended = self._ended, []
        return ended

    def describe(self) -> dict[str, object]:
        """The ground truth, with entries only for what this world has."""
        household = self.household
        truth: dict[str, object] = {"cups": dict(household.cups), "door_open": household.door_open}
        if self.flat.battery:
            truth["battery"] = self.battery_level
        if CALIBRATE_ARM in self.flat.skills:
            truth["arm_calibrated"] = self.arm_calibrated
        if self.flat.mailboxes:
            truth["shipments"] = dict(self.mail.shipments)
        if SAY in self.flat.skills:
            truth["said"] = list(self._said)
        return truth

    def move_cup(self, source: str, target: str) -> None:
        """A person carries a cup to other furniture; or `ImpossibleError`."""
        self.household = self.household.with_cup_carried(source, target)

    def set_battery(self, level: float) -> None:
        if not self.flat.battery:
            raise ImpossibleError("this world's robot has no battery")
        if not 0 <= level <= 1:
            raise ImpossibleError(f"a battery's level is from 0 to 1, not {level:g}")
        self.battery_level = level
        self._time_charging()

    def abort_all(self, reason: str) -> None:
        for activity in list(self.running.values()):
            self._end(activity, Outcome.FAILED, reason)

    def reset(self) -> None:
        """Puts everything back as it was at the start. Time runs on."""
        self.abort_all("the simulation was reset")
        self._restore()

    def _restore(self) -> None:
        self.pose = self.flat.start
        self.household = Household.at_start(self.flat)
        self.mail = Mail()
        self._said: deque[dict[str, object]] = deque(maxlen=_SENTENCES_KEPT)
        self.battery_level = float(self.flat.battery.level) if self.flat.battery else 1.0
        self.arm_calibrated = CALIBRATE_ARM not in self.flat.skills

    def _battery_rate(self) -> float:
        """The change of level in a second."""
        battery = self.flat.battery
        if battery is None:
            return 0.0
        if self.charging:
            return 1 / self.flat.skills[CHARGE].duration
        return -1 / (battery.driving_time if DRIVE_TO in self.running else battery.standing_time)

    def _time_charging(self) -> None:
        if self.flat.battery and (charge := self.running.get(CHARGE)):
            left = (1 - self.battery_level) * self.flat.skills[CHARGE].duration
            charge.duration = self.now - charge.started + left

    def _runs_empty_at(self) -> float:
        """When the battery will cut the running drive short."""
        rate = self._battery_rate()
        driving = rate < 0 and DRIVE_TO in self.running
        return self.now - self.battery_level / rate if driving else math.inf

    def _pass_time_until(self, time: float) -> None:
        level = self.battery_level + self._battery_rate() * (time - self.now)
        empty = self._runs_empty_at() <= time
        self.now, self.battery_level = time, 0.0 if empty else max(0.0, min(1.0, level))
        if empty:
            self._end(self.running[DRIVE_TO], Outcome.FAILED, _EMPTY_BATTERY)

    def _route_to(self, goal: Pose) -> Route:
        return plan_route(self.flat, self.pose, goal)

    def _goal_pose(self, goal: Pose | str) -> Pose:
        if isinstance(goal, Pose):
            return goal
        if goal not in self.flat.places:
            raise ImpossibleError(f"unknown place '{goal}'; {choices(goal, self.flat.places)}")
        return self.flat.places[goal]

    def _needs_standstill(self, skill: str) -> bool:
        return skill in (*HAND_SKILLS, *MAIL_SKILLS) or self.flat.skills[skill].place is not None

    def _check_start(self, skill: str) -> None:
        if skill not in self.flat.skills:
            raise ImpossibleError(f"unknown skill '{skill}'; {choices(skill, self.flat.skills)}")
        for other in self.running:
            moving = other == DRIVE_TO and self._needs_standstill(skill)
            if moving or other == skill or (other in HAND_SKILLS and skill in HAND_SKILLS):
                raise ImpossibleError(f"the robot is busy with {other}")
        place = self.flat.skills[skill].place
        if place and not self.flat.is_at(self.pose.point, place):
            raise ImpossibleError(f"the robot is not at the place '{place}'")
        if skill == GRASP and not self.arm_calibrated:
            raise ImpossibleError("the arm is not calibrated")

    def _effects(self, activity: Activity) -> tuple[Household, Mail]:
        """What the skill would leave behind if it ended now; or `ImpossibleError`."""
        skill, point = activity.skill, self.pose.point
        if skill in HAND_SKILLS:
            return self.household.after(skill, point), self.mail
        if skill in MAIL_SKILLS:
            mailbox = self.flat.mailbox_at(point)
            return self.household, self.mail.after(skill, activity.arguments, mailbox)
        return self.household, self.mail

    def _complete(self, activity: Activity) -> None:
        """Ends an activity that has run its course."""
        try:
            if activity.route and activity.route.blockage:
                raise ImpossibleError(f"the way is blocked by {activity.route.blockage}")
            # A person may have taken the cup since the start.
            self.household, self.mail = self._effects(activity)
        except ImpossibleError as error:
            self._end(activity, Outcome.FAILED, str(error))
            return
        if activity.skill == DETECT_CUP:
            activity.value = self.household.cups_in_reach(self.pose.point)
        elif activity.skill == CALIBRATE_ARM:
            self.arm_calibrated = True
        elif activity.skill == CHARGE:
            self.battery_level = 1.0
        elif activity.skill == SAY:
            text = " ".join(activity.arguments)
            self._said.append({"text": text, "driving": DRIVE_TO in self.running})
        self._end(activity, Outcome.SUCCEEDED)

    def _end(self, activity: Activity, outcome: Outcome, message: str = "") -> None:
        activity.outcome, activity.message = outcome, message
        if self.running.get(activity.skill) is activity:
            del self.running[activity.skill]
        self._ended.append(activity)
