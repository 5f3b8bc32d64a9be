"""The robot in Gazebo. It has the built-in robot's rules, and Gazebo has the truth."""

import math
from dataclasses import replace

from golog_executive.floor.flat import HAND, Flat
from golog_executive.floor.geometry import Pose, shortest_turn
from golog_executive.floor.skills import DETECT_CUP, DRIVE_TO, HAND_SKILLS, OPEN_DOOR
from golog_executive.simulation.gazebo.access import Gazebo, HarmonicGazebo
from golog_executive.simulation.gazebo.handling import (
    Arm,
    CupTransfer,
    DoorOpening,
    Motion,
    PlacedArm,
)
from golog_executive.simulation.gazebo.harmonic.arm import JointedArm
from golog_executive.simulation.gazebo.harmonic.obstacles import ObstacleMap
from golog_executive.simulation.gazebo.navigator import Navigator, Velocity
from golog_executive.simulation.gazebo.robotino import HELD_CUP
from golog_executive.simulation.gazebo.scene import (
    CUP_HEIGHT,
    DOOR,
    ROBOT,
    Placement,
    cups_at_start,
    free_spot,
    furniture_under,
    spot_by_a_place,
)
from golog_executive.simulation.robot import Activity, Outcome, Robot
from golog_executive.simulation.routes import ImpossibleError, Route, plan_route

ELSEWHERE = "elsewhere"  # For cups that are neither on furniture nor in the hand.
_FLUENT_WITHIN = 0.16
_SINKING = 0.025


class GazeboRobot(Robot):
    def __init__(self, flat: Flat, gazebo: Gazebo) -> None:
        super().__init__(flat)
        self._gazebo = gazebo
        self._navigator: Navigator | None = None
        self._arm: Arm = PlacedArm(flat, gazebo)
        self._obstacles: ObstacleMap | None = None
        if isinstance(gazebo, HarmonicGazebo):
            self._arm, self._obstacles = JointedArm(flat, gazebo), ObstacleMap(flat, gazebo)
        self._cups = cups_at_start(flat)
        self._holders: dict[str, str] = {}
        self._door_angle = 0.0
        self._animated_at = 0.0

    def observe(self, seconds: float, pose: Pose) -> None:
        """Takes in the odometry that follows the last by this much time, and acts on it."""
        self.pose = pose
        self._pass_time_until(self.now + seconds)
        recovering = self._arm.recover(seconds)
        driving = DRIVE_TO in self.running
        has_news = self._obstacles and self._obstacles.update(self.now, pose, driving)
        for activity in list(self.running.values()):
            try:
                if activity.skill == DRIVE_TO:
                    if has_news or recovering:
                        self._replan(activity)
                    if not recovering:
                        self._steer(activity, seconds)
                elif activity.skill in HAND_SKILLS:
                    self._handle(activity, seconds, recovering)
                elif self._is_due(activity):
                    if activity.skill == DETECT_CUP:
                        self._look()
                    self._complete(activity)
            except ImpossibleError as error:
                self._end(activity, Outcome.FAILED, str(error))

    def animate(self) -> None:
        """Shows where the arm's skill has got to. No outcome depends on this."""
        fluent, self._animated_at = self.now - self._animated_at < _FLUENT_WITHIN, self.now
        for activity in self.running.values():
            if activity.skill in HAND_SKILLS:
                self._arm.animate(activity.progress(self.now), fluent)

    def drive_to(self, goal: Pose | str) -> Activity:
        if self._obstacles:
            self._obstacles.forget()
        activity = super().drive_to(goal)
        if activity.route:
            self._navigator = Navigator(activity.route, self.now)
        return activity

    def start(self, skill: str, *arguments: str) -> Activity:
        self._look()
        activity = super().start(skill, *arguments)
        if activity.outcome is None and skill in HAND_SKILLS:
            try:
                self._arm.motion = self._plan_motion(skill)
            except ImpossibleError as error:
                self._end(activity, Outcome.FAILED, str(error))
        return activity

    def describe(self) -> dict[str, object]:
        self._look()
        return super().describe()

    def move_cup(self, source: str, target: str) -> None:
        self._look()
        self.household.with_cup_carried(source, target)
        spot = spot_by_a_place(self.flat, target, self._taken_spots())
        cup = min(self._cups_on(source), key=self._is_handled)
        if isinstance(self._arm.motion, CupTransfer) and self._arm.motion.cup == cup:
            (grasp,) = [each for each in self.running.values() if each.skill in HAND_SKILLS]
            self._end(grasp, Outcome.FAILED, f"the cup was taken from the {source}")
        self._arm.let_go(cup)
        self._gazebo.place(cup, spot)
        self._look()

    def reset(self) -> None:
        super().reset()
        self._gazebo.drive(Velocity())
        self._arm.reset()
        self._gazebo.place(ROBOT, Placement(*self.pose.point, 0.0, self.pose.heading))
        for cup, placement in cups_at_start(self.flat).items():
            self._gazebo.place(cup, placement)

    def _is_due(self, activity: Activity) -> bool:
        return activity.due <= self.now + 1e-6

    def _route_to(self, goal: Pose) -> Route:
        # A base that is pressed against something sinks into it a little, where no path starts.
        nudges = [Pose(*self.pose.point, n * math.pi / 4).to_world((_SINKING, 0)) for n in range(8)]
        points = (self.pose.point, *nudges)
        free = (point for point in points if not self.flat.obstacle_at(point, mapped_only=True))
        start = Pose(*next(free, self.pose.point), self.pose.heading)
        if self._obstacles:
            return self._obstacles.route(start, goal)
        return plan_route(self.flat, start, goal)

    def _replan(self, drive: Activity) -> None:
        assert drive.route
        drive.route = self._route_to(drive.route.goal)
        self._navigator = Navigator(drive.route, self.now)

    def _steer(self, drive: Activity, period: float) -> None:
        assert self._navigator
        if (velocity := self._navigator.steer(self.pose, self.now, period)) is None:
            self._complete(drive)
        else:
            self._gazebo.drive(velocity)

    def _handle(self, skill: Activity, seconds: float, recovering: bool) -> None:
        """The skill's clock stands still while it waits for the arm."""
        progress = 1.0 if self._is_due(skill) else skill.progress(self.now)
        if recovering or not self._arm.follow(progress, seconds):
            skill.started = min(self.now, skill.started + seconds)
        elif progress == 1:
            self._complete(skill)

    def _end(self, activity: Activity, outcome: Outcome, message: str = "") -> None:
        was_running = self.running.get(activity.skill) is activity
        super()._end(activity, outcome, message)
        if was_running and activity.skill == DRIVE_TO:
            # Gazebo keeps the last velocity for ever.
            self._gazebo.drive(Velocity())
        elif was_running and activity.skill in HAND_SKILLS:
            self._arm.end(outcome is Outcome.SUCCEEDED)

    def _look(self) -> None:
        """Reads the household from Gazebo. What the arm is moving counts as not moved yet."""
        for cup in self._cups:
            if not self._is_handled(cup):
                self._cups[cup] = self._gazebo.locate(cup)
                self._holders[cup] = self._holder_of(cup)
        counts = dict.fromkeys([*self.flat.furniture, HAND], 0)
        for holder in self._holders.values():
            counts[holder] = counts.get(holder, 0) + 1
        door = self.flat.door
        if door and not any(isinstance(each, DoorOpening) for each in self._arm.motions):
            self._door_angle = shortest_turn(door.hinge.heading, self._gazebo.locate(DOOR).heading)
        is_open = door is not None and self._door_angle / door.open_angle > 0.5
        self.household = replace(self.household, cups=counts, door_open=is_open)

    def _holder_of(self, cup: str) -> str:
        if furniture := furniture_under(self.flat, self._cups[cup]):
            return furniture
        in_hand = math.dist(self._gazebo.locate(cup, ROBOT)[:3], HELD_CUP[:3]) < CUP_HEIGHT
        return HAND if in_hand else ELSEWHERE

    def _is_handled(self, cup: str) -> bool:
        return any(transfer.cup == cup for transfer in self._transfers())

    def _transfers(self) -> list[CupTransfer]:
        return [motion for motion in self._arm.motions if isinstance(motion, CupTransfer)]

    def _cups_on(self, holder: str) -> list[str]:
        """Nearest first."""
        cups = [cup for cup in self._cups if self._holders[cup] == holder]
        return sorted(
            cups, key=lambda cup: round(math.dist(self._cups[cup][:2], self.pose.point), 2)
        )

    def _taken_spots(self) -> list[Placement]:
        return [*self._cups.values(), *(transfer.spot for transfer in self._transfers())]

    def _plan_motion(self, skill: str) -> Motion:
        here = self.pose
        if skill == OPEN_DOOR:
            assert self.flat.door
            touch = here.to_local(self.flat.door.leaf.nearest_to(here.point))
            return DoorOpening(self.flat.door, self._door_angle, Placement(*touch, HELD_CUP.z))
        before, after = self.household.cups, self.household.after(skill, here.point).cups
        (source,) = [name for name in before if after[name] < before[name]]
        (target,) = [name for name in before if after[name] > before[name]]
        cup = self._cups_on(source)[0]
        spot = self._cups[cup]
        if source == HAND:
            spot = free_spot(self.flat, target, here.point, self._taken_spots())
        from_robot = Placement(*here.to_local(spot.pose.point), spot.z)
        return CupTransfer(cup, spot, from_robot, grasping=target == HAND)
