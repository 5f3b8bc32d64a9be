"""examples/workshop.golog without PyRoboSim, in a house that follows the same rules."""

import math
import random

import pytest
from example_helpers import example

from golog_executive.api import ActionEnded, Outcome, Reading, Rehearsal, Sensed
from golog_executive.resources import shared_file
from golog_executive.ros.bindings.names import read_bindings

# From the workshop's fourth world: the chance of success, and the battery that a try costs.
TRIES = {"take": (0.5, 5), "place": (0.5, 5), "open": (0.75, 8), "close": (0.75, 8)}
# Each drive is charged as one of 14 m, across the whole house.
DRIVE = (0.9, 7)
DOORS = {"charger": "hall_dining_closet", "dumpster": "hall_dining_trash"}


class House:
    """It has its own state, and objects to what the simulator would refuse."""

    def __init__(self, seed):
        self.dice = random.Random(seed)
        self.at, self.battery, self.charges, self.ends = "dining", 100.0, 0, []
        self.shut = {"fridge", "pantry", "dumpster", *DOORS.values()}
        self.lies = {"bread0": "pantry", "butter0": "fridge", "waste0": "desk", "waste1": "bin"}

    def start(self, attempt, call):
        assert not self.ends, "the robot is busy"
        (target,) = map(str, call.arguments)
        chance, cost = TRIES.get(call.name, DRIVE)
        self.battery -= cost
        assert self.battery > 0, "the battery is empty"
        succeeds = self.dice.random() < chance
        if succeeds:
            getattr(self, call.name)(target)
        self.ends.append(ActionEnded(attempt, Outcome.SUCCEEDED if succeeds else Outcome.FAILED))

    def cancel(self, attempt):
        pytest.fail("a cancel request can hang PyRoboSim")

    def time_to_next_end(self):
        return 1.0 if self.ends else math.inf

    def advance(self, seconds):
        ends, self.ends = self.ends, []
        # The next try may come before a reading does.
        reading = Sensed((Reading("battery", (), self.battery),))
        return [reading, *ends] if self.dice.random() < 0.5 else ends

    def navigate(self, spot):
        assert DOORS.get(spot) not in self.shut
        self.at = spot
        if spot == "charger":
            self.battery, self.charges = 100.0, self.charges + 1

    def take(self, item):
        assert "hand" not in self.lies.values()
        assert self.lies[item] == self.at not in self.shut
        self.lies[item] = "hand"

    def place(self, item):
        assert self.lies[item] == "hand"
        assert self.at not in self.shut
        self.lies[item] = self.at

    def open(self, door):
        assert self.at == door
        assert "hand" not in self.lies.values()
        self.shut.remove(door)

    def close(self, door):
        assert self.at == door
        assert "hand" not in self.lies.values()
        self.shut.add(door)


@pytest.mark.parametrize("seed", range(3))
def test_the_meal_is_served_and_the_waste_gone_before_the_battery_is_empty(seed):
    house = House(seed)
    rehearsal = Rehearsal(example("workshop"), house)
    rehearsal.add("main")
    rehearsal.run()
    assert rehearsal.tasks == []
    assert house.lies == {
        "bread0": "table",
        "butter0": "table",
        "waste0": "dumpster",
        "waste1": "dumpster",
    }
    assert house.shut >= {"fridge", "pantry", "dumpster"}
    assert house.charges


def test_the_domain_has_fewer_than_60_lines():
    assert len(shared_file("examples/workshop.golog").read_text("utf-8").splitlines()) < 60


def test_the_bindings_cover_the_domain_and_need_no_python():
    bindings = read_bindings(
        shared_file("config/bindings/workshop.yaml"), example("workshop").theory
    )
    goals = {
        name: each.value["goal"]["action"] for name, each in bindings.section("actions").items()
    }
    assert {name: goal["type"] for name, goal in goals.items()} == {
        "navigate": "navigate",
        "take": "pick",
        "place": "place",
        "open": "open",
        "close": "close",
    }
    assert not bindings.section("plugins")
