"""Doorbells at any moments, judged by the simulator's ground truth and not by beliefs."""

from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from golog_executive.floor.flat import HAND
from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.floor.skills import GRASP, HAND_SKILLS, OPEN_DOOR
from golog_executive.language.source import Source
from golog_executive.runtime.loading import domain_from_sources
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.simulation.evaluation.agents import COST_AWARE, INTRGOLOG, domains_for
from golog_executive.simulation.layouts import random_layout
from golog_executive.simulation.robot_world import RobotWorld
from golog_executive.simulation.virtual_robot import VirtualRobot

CUPS = 3


@cache
def scene(layout):
    flat = load_flat(find_world(Path("apartment")))
    flat = random_layout(flat, layout) if layout else flat
    return flat, domains_for(flat)


class Watched:
    """Checks the robot at every trace event, which comes right after it is told to act."""

    def __init__(self, agent, layout=0, domain=None):
        flat, domains = scene(layout)
        self.robot = VirtualRobot(flat)
        self.rehearsal = Rehearsal(
            domain or domains[agent], RobotWorld(self.robot), listener=self.check
        )
        self.grasped_by = None
        self.bells = self.doors_opened = 0
        self.rehearsal.add("main")

    def check(self, now, trace):
        cups = self.robot.household.cups
        assert sum(cups.values()) == CUPS, "a cup was lost or doubled"
        assert trace.kind not in ("action_failed", "task_failed", "postpone_failed"), trace
        skill = trace.call.name if trace.call else None
        if trace.kind == "action_started" and skill in HAND_SKILLS:
            assert not cups[HAND] or trace.task_id == self.grasped_by, "another task's cup"
            assert [each for each in self.robot.running if each in HAND_SKILLS] == [skill]
        if trace.kind == "action_succeeded" and skill == GRASP:
            self.grasped_by = trace.task_id
        self.doors_opened += trace.kind == "action_succeeded" and skill == OPEN_DOOR

    def ring(self):
        self.bells += 1
        self.rehearsal.event("doorbell")

    def finish(self):
        self.rehearsal.run(3600)
        assert self.rehearsal.tasks == []
        assert self.robot.describe() == {
            "cups": {"table": 0, "counter": 0, "dishwasher": CUPS, "hand": 0},
            "door_open": True,
        }
        assert self.doors_opened == self.bells
        assert self.rehearsal.query("cups_in_dishwasher") == CUPS, "a cup is doubled in belief"
        assert self.rehearsal.query("cups_on(table) + cups_on(counter)") == 0


# A gap is a time, or a number of the executive's steps after an action's end, where races are.
gaps = st.one_of(
    st.integers(0, 6000).map(lambda hundredths: hundredths / 100),
    st.tuples(st.integers(1, 8), st.integers(0, 6)),
)


@pytest.mark.parametrize("agent", [INTRGOLOG, COST_AWARE])
@given(layout=st.integers(0, 3), gaps=st.lists(gaps, min_size=2, max_size=8))
def test_no_cup_is_lost_no_skill_refused_and_the_hand_never_shared(agent, layout, gaps):
    run = Watched(agent, layout)
    for gap in gaps:
        if isinstance(gap, float):
            run.rehearsal.run(gap)
        else:
            for _ in range(gap[0]):
                run.rehearsal.settle()
                run.rehearsal.pass_time()
            run.rehearsal.settle(gap[1])
        run.ring()
    run.finish()


def test_the_checks_notice_a_domain_that_forgets_the_cup():
    main, *others = scene(0)[1][INTRGOLOG].sources
    forgetful = main.text.replace("; left_on := s", "")
    assert forgetful != main.text
    run = Watched(INTRGOLOG, domain=domain_from_sources([Source(main.path, forgetful), *others]))
    run.rehearsal.run(24)
    run.ring()
    with pytest.raises(AssertionError, match="counter"):
        run.finish()
