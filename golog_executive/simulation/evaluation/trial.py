"""One run: an agent clears the table, and the doorbell rings while it carries the first cup."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.floor.flat import DISHWASHER, Flat
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.simulation.robot import Robot
from golog_executive.simulation.robot_world import RobotWorld
from golog_executive.simulation.routes import plan_route
from golog_executive.tasks.domain import Domain

FAILURES = ("action_failed", "task_failed")
_CARRYING = "drive_to(kitchen)"


class Result(NamedTuple):
    """In simulated seconds."""

    # Since the program's start.
    bell: float
    # From the bell until the robot stands at the door.
    latency: float
    # From the program's start until all work is done.
    total: float
    # Whether it put the cup down on the way.
    postponed: bool


def drive_seconds(flat: Flat) -> float:
    """The planned drive from the table to the dishwasher."""
    return plan_route(flat, flat.places["table"], flat.places["kitchen"]).duration


def run_trial(domain: Domain, world: RobotWorld, delay: float) -> Result:
    """The bell rings `delay` seconds into the drive. The simulator has to confirm the result."""
    rehearsal, robot = Rehearsal(domain, world), world.robot
    rehearsal.add("main")
    rehearsal.run_until(_CARRYING)
    rehearsal.run(delay)
    bell = rehearsal.now
    rehearsal.event("doorbell")
    rehearsal.run_until("open_door")
    latency = rehearsal.now - bell
    rehearsal.run()
    confirm(robot, [trace for _, trace in rehearsal.trace if trace.kind in FAILURES])
    return Result(bell, latency, rehearsal.now, "put_down" in rehearsal.actions)


def confirm(robot: Robot, failures: Iterable[Any]) -> None:
    """Raises unless nothing has failed and all work is done. `failures` are trace events."""
    robot.describe()  # Gazebo's robot reads its household back only on request.
    truth = robot.household
    problems = [f"{each.action or f'task {each.task_id}'} {each.detail}" for each in failures]
    if truth.cups[DISHWASHER] != sum(robot.flat.cups.values()) or not truth.door_open:
        problems.append(f"it ended with {robot.describe()}")
    if problems:
        raise GologError("; ".join(problems))
