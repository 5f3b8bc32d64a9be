"""The cup-and-door story on the simulated robot, with the executive killed at every point."""

from itertools import count, islice

import pytest
from journal_helpers import cup_and_door, left_by_a_kill, only, snapshot_at_each_commit

from golog_executive.floor.flat_file import load_flat
from golog_executive.resources import shared_file
from golog_executive.runtime import events
from golog_executive.runtime.journal import JournaledExecutive, Replay
from golog_executive.simulation.virtual_robot import VirtualRobot
from golog_executive.tasks.commands import CancelAction, StartAction, Trace
from golog_executive.tasks.task import Outcome

UNKNOWN = "the outcome is unknown"
# Each test takes a share of the points, to stay within its time-out on a busy machine.
SHARES = 8


class Story:
    """The robot and a client, both of which outlive the node."""

    def __init__(self, domain, flat):
        self.domain, self.robot = domain, VirtualRobot(flat)
        self.goals, self.trace = {}, []
        self.unanswered = {"task": 0.0, "doorbell": 22.0, "doorbell again": 80.0}
        self.unsent = None

    def open(self, path):
        self.executive = JournaledExecutive(
            path, self.domain, clock=lambda: self.robot.now, durable=False
        )
        self.running = {start.attempt for start in self.executive.left_running}

    def node(self):
        """Yields wherever a kill leaves something different behind."""
        executive = self.executive
        while event := (yield from self._work()):
            executive.handle(event)
            yield
            if isinstance(event, events.AddTask):
                del self.unanswered[event.request_id]

    def _work(self):
        while self.executive.advance(1):
            yield from self._carry_out()
        yield from self._carry_out()
        return self._next_event()

    def _carry_out(self):
        commands = self.executive.take_commands()
        self.unsent = next(iter(only(StartAction, commands)), None)
        yield
        for command in commands:
            self._do(command)
            if not isinstance(command, Trace):
                yield
        self.executive.commit()
        yield

    def _do(self, command):
        if isinstance(command, StartAction):
            goal_id, (name, arguments) = self.executive.goal_id(command.attempt), command.call
            assert goal_id not in self.goals
            start = self.robot.drive_to if name == "drive_to" else self.robot.start
            self.goals[goal_id] = start(*arguments or [name])
            self.running.add(command.attempt)
            self.unsent = None
        elif isinstance(command, CancelAction):
            if goal := self.goals.get(self.executive.goal_id(command.attempt)):
                self.robot.cancel(goal)
        elif isinstance(command, Trace):
            self.trace.append(command)

    def _next_event(self):
        while True:
            for attempt in sorted(self.running):
                goal = self.goals.get(self.executive.goal_id(attempt))
                if goal is None or goal.outcome:
                    self.running.remove(attempt)
                    if goal is None:
                        return events.ActionEnded(attempt, Outcome.LOST, message=UNKNOWN)
                    return events.ActionEnded(attempt, Outcome(goal.outcome.value), (goal.value,))
            if self.executive.scheduler.paused:
                return events.Resume()
            for name, time in self.unanswered.items():
                if time <= self.robot.now:
                    program, priority = ("main", 0) if name == "task" else ("answer_door", 10)
                    return events.AddTask(program, priority, request_id=name)
            if not self.running and not self.unanswered:
                return None
            waits = [time - self.robot.now for time in self.unanswered.values()]
            self.robot.advance(min([self.robot.time_to_next_end(), *waits]))

    def finished(self, skill):
        outcomes = [goal.outcome.value for goal in self.goals.values() if goal.skill == skill]
        return outcomes.count("succeeded")


@pytest.mark.parametrize(
    ("downtime", "always_snapshot"),
    [(0, False), (60, True)],
    ids=["goals are cancelled, from moments", "results are collected, from snapshots"],
)
@pytest.mark.parametrize("share", range(SHARES))
def test_a_kill_at_any_point_loses_nothing_and_repeats_nothing(
    tmp_path, monkeypatch, downtime, always_snapshot, share
):
    if always_snapshot:
        snapshot_at_each_commit(monkeypatch)
    domain, flat = cup_and_door(), load_flat(shared_file("worlds/apartment.yaml"))
    for point in count(share, SHARES):
        story = Story(domain, flat)
        story.open(tmp_path / f"{point}.before")
        if len(list(islice(story.node(), point))) < point:
            break
        path = left_by_a_kill(tmp_path / f"{point}.before", tmp_path / f"{point}.after")
        story.executive.close()
        unsent = story.unsent
        story.robot.advance(downtime)
        story.open(path)
        assert story.executive.scheduler.paused
        list(story.node())
        story.executive.close()
        check_the_end(story, unsent)
        if point % 20 == 0:
            kinds = [trace.kind for _, trace, _ in Replay(path).traces()]
            assert kinds.count("restarted") == 1
            assert kinds.count("task_added") == 3
    story.executive.close()
    assert point > 200


def check_the_end(story, unsent):
    truth, query = story.robot.describe(), story.executive.query
    assert story.executive.tasks() == []
    assert story.executive.counters.next_task_id == 4
    assert not [goal for goal in story.goals.values() if goal.outcome.value == "failed"]
    assert query("cups_in_dishwasher") == truth["cups"]["dishwasher"]
    assert query("cups_on(table)") == truth["cups"]["table"]
    assert query("door_open") == truth["door_open"]
    assert truth["cups"]["hand"] == 0
    assert story.finished("open_door") <= 2

    # Between the journal and the wire, a goal is one that no server has heard of.
    failures = [trace for trace in story.trace if trace.kind == "action_failed"]
    assert [trace.call for trace in failures] == ([unsent.call] if unsent else [])
    assert all(UNKNOWN in trace.detail for trace in failures)
    if not unsent:
        assert story.finished("open_door") == 2
        assert truth["cups"]["dishwasher"] == story.finished("put_in_dishwasher") == 3
