"""Runs the shipped examples on the simulated robot, in virtual time."""

from functools import cache
from pathlib import Path

from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.resources import shared_file
from golog_executive.runtime.loading import load_domain
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.simulation.robot_world import RobotWorld
from golog_executive.simulation.virtual_robot import VirtualRobot


@cache
def example(name):
    return load_domain(shared_file(f"examples/{name}.golog"))


@cache
def _flat(world):
    return load_flat(find_world(Path(world)))


def on_robot(name, world, wiring=RobotWorld):
    """A rehearsal with the task `main`. Its robot is `.world.robot`."""
    rehearsal = Rehearsal(example(name), wiring(VirtualRobot(_flat(world))))
    rehearsal.add("main")
    return rehearsal


def truth(rehearsal):
    return rehearsal.world.robot.describe()


def traced(rehearsal, kind):
    return [trace for _, trace in rehearsal.trace if trace.kind == kind]


def stops(rehearsal):
    """Where each drive was meant to go."""
    calls = [trace.call for trace in traced(rehearsal, "action_started")]
    return [call.arguments[0] for call in calls if call.name == "drive_to"]
