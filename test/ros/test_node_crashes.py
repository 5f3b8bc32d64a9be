"""kill -9 against the real node, and a restart from its journal."""

import resource

import pytest
from golog_executive.action import Skill
from golog_executive.srv import AddTask
from node_client import CUP_AND_DOOR, Phoenix, node_command, options
from puppet_server import PuppetServer
from sim_client import SimClient

DOMAIN = """\
fluent done = 0
durative work { on success { done := done + 1 } }
durative look
"""
BINDINGS = """\
actions:
  work: {action: work, type: golog_executive/action/Skill, retries: 1, retry_delay: 0}
  look: {action: work, type: golog_executive/action/Skill, repeatable: true}
"""


@pytest.fixture
def phoenix(golog, client, tmp_path):
    command = node_command(tmp_path, DOMAIN, BINDINGS, journal=tmp_path / "journal")
    return Phoenix(golog, client, command)


@pytest.fixture
def robot(client):
    return PuppetServer(client, Skill, "work")


def test_accepted_tasks_come_back_paused_and_a_running_goal_is_cancelled(phoenix, robot):
    node = phoenix.start()
    first = node.add("work")
    robot.goal(1).end("abort")
    retry = robot.goal(2)
    second = node.add("done := 10 * done", request_id="tenfold")
    phoenix.kill()

    node = phoenix.start()
    retry.stop_when_asked()
    node.seen("action_cancelled", first)
    status = node.status(lambda status: status.tasks[0].detail == "paused")
    assert (status.paused, [task.id for task in status.tasks]) == (True, [first, second])
    assert node.add("done := 10 * done", request_id="tenfold") == second
    assert robot.requests == 2
    assert node.trigger("resume").success
    robot.goal(3).end()
    node.finishes(second)
    assert node.query("done") == "10"


def test_a_goal_that_ended_meanwhile_is_collected_and_not_repeated(phoenix, robot):
    task = phoenix.start().add("work; done := 10 * done")
    goal = robot.goal()
    phoenix.kill()
    goal.end()

    node = phoenix.start(resume_on_start="true")
    node.finishes(task)
    assert (node.query("done"), robot.requests) == ("10", 1)


def test_an_unknown_outcome_is_said_and_only_the_repeatable_is_repeated(phoenix, robot):
    task = phoenix.start().add("look; work")
    goal = robot.goal(1)
    phoenix.kill()
    goal.end()
    robot.forget(goal)

    phoenix.start(resume_on_start="true")
    robot.goal(2).end()
    goal = robot.goal(3)
    phoenix.kill()
    goal.end()
    robot.forget(goal)

    node = phoenix.start()
    status = node.status(lambda status: status.notes)
    assert "the outcome is unknown" in status.tasks[0].detail
    assert status.notes == [
        f"task {task}: work: the node was restarted, and the outcome is unknown"
    ]
    assert node.trigger("resume").success
    assert "the outcome is unknown" in node.failure_of(task)
    assert (node.query("done"), robot.requests) == ("0", 3)


def test_a_second_node_and_a_changed_domain_leave_the_journal_whole(phoenix, tmp_path):
    task = phoenix.start().add("test done < 0")
    second = phoenix.launch()
    assert second.wait() == 2
    assert f"{tmp_path / 'journal'}: " in second.output
    assert phoenix.process.stop() == 0

    other = tmp_path / "other.golog"
    other.write_text(DOMAIN.replace("done + 1", "done + 2"))
    assert [each.id for each in phoenix.start(domain=other).statuses[-1].tasks] == [task]


def test_a_full_disk_stops_the_robot_and_refuses_tasks_until_it_is_mended(phoenix, robot):
    node = phoenix.start()
    task = node.add("work")
    goal = robot.goal()
    pid = phoenix.process.popen.pid
    limits = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    reply = node.call(AddTask, "add_task", program="look")
    assert not reply.accepted
    assert "journal" in reply.message
    goal.stop_when_asked()
    assert node.diagnosis("The executive is paused").level == b"\x02"
    assert not node.trigger("resume").success

    resource.prlimit(pid, resource.RLIMIT_FSIZE, limits)
    assert node.trigger("resume").success
    robot.goal(2).end()
    node.finishes(task)


@pytest.mark.timeout(300)
def test_the_story_survives_a_kill_in_each_of_its_phases(golog, client, tmp_path):
    golog("sim", "--speed", 20)
    parameters = options(journal=tmp_path / "journal")
    phoenix = Phoenix(golog, client, (*CUP_AND_DOOR, *parameters))
    sim = SimClient(client)
    sim.truth()
    node = phoenix.start()
    task = node.add("clean_up(table)")

    def restart():
        phoenix.kill()
        node = phoenix.start()
        node.status(lambda status: status.paused)
        assert node.trigger("resume").success
        return node

    node.client.wait_until(lambda: sim.truth()["cups"]["hand"], "the first cup")
    node = restart()
    node.seen("action_started", action="drive_to(kitchen)")
    node.event("doorbell")
    node = restart()
    for action in ("open_door", "put_in_dishwasher"):
        node.seen("action_succeeded", action=action)
        node = restart()
    node.finishes(task, timeout=120)
    assert sim.truth() == {
        "cups": {"table": 0, "counter": 0, "dishwasher": 3, "hand": 0},
        "door_open": True,
    }
    assert node.query("cups_in_dishwasher") == "3"
