"""An operator's commands, the history and the markers, against the real node."""

import json

import pytest
from golog_executive.action import Skill
from golog_executive.msg import Overview
from golog_executive.srv import Believe, GetHistory, SetPlace, SetPriority, Settle, SteerTask
from nav2_msgs.action import NavigateToPose
from node_client import NodeClient, Phoenix, node_command
from puppet_server import PuppetServer
from visualization_msgs.msg import Marker, MarkerArray

DOMAIN = """\
fluent done = 0
fluent go = false
fluent seen: 0..5 = 0
fluent spot(name: string): pose or none = none
durative work { takes 2 s; on success { done := done + 1 } }
durative weld { uninterruptible; on success { done := done + 10 } }
durative look { senses seen }
durative drive(to: string)
"""
BINDINGS = """\
place_fluent: spot
places: {kitchen: [1, 2, 0]}
actions:
  work: {action: work, type: golog_executive/action/Skill}
  weld: {action: work, type: golog_executive/action/Skill}
  look: {action: work, type: golog_executive/action/Skill}
  drive: {action: navigate, type: nav2_msgs/action/NavigateToPose, goal: {pose: $to}}
"""


@pytest.fixture
def phoenix(golog, client, tmp_path):
    command = node_command(tmp_path, DOMAIN, BINDINGS, journal=tmp_path / "journal")
    return Phoenix(golog, client, command)


@pytest.fixture
def robot(client):
    return PuppetServer(client, Skill, "work")


def obeyed(node, service_type, service, **fields):
    reply = node.call(service_type, service, **fields)
    assert reply.accepted, reply.message
    return reply


def refusal(node, service_type, service, **fields):
    reply = node.call(service_type, service, **fields)
    assert not reply.accepted
    return reply.message


def history(node, **fields):
    def ready():
        return (reply := node.call(GetHistory, "get_history", **fields)).ready and reply

    return node.client.wait_until(ready, "the history")


def crash_during(phoenix, robot, number):
    """The goal's server forgets it, so that the next node cannot learn how it ended."""
    goal = robot.goal(number)
    phoenix.kill()
    goal.end()
    robot.forget(goal)
    node = phoenix.start()
    node.seen("action_unknown")
    return node


def test_commands_outlast_a_kill_and_the_history_does_too(phoenix, robot, golog, client, tmp_path):
    def task(*words, status=0):
        command = golog("task", *words, f"--node={node.name}", "--timeout=60")
        client.wait_until(lambda: not command.running, "golog task", 90)
        assert command.wait() == status, command.output
        return command.output

    node = phoenix.start()
    failed = node.add('if not go { fail "not yet" }', 3, name="=early")
    node.failure_of(failed)
    first, second = node.add("work"), node.add("test go")
    robot.goal(1)
    obeyed(node, SteerTask, "suspend_task", id=first, reason="wet floor")
    robot.goal(1).stop_when_asked()
    node.status(lambda status: [each.state for each in status.tasks] == ["blocked", "suspended"])
    assert "is not suspended" in refusal(node, SteerTask, "continue_task", id=second)
    assert "no task 9" in refusal(node, SetPriority, "set_priority", id=9)
    assert "did you mean `go`" in refusal(node, Believe, "believe", assignments="goo := true")
    assert task("priority", first, -4) == task("believe", "go := true") == ""
    phoenix.kill()

    node = phoenix.start(resume_on_start="true")
    status = node.status(lambda status: len(status.tasks) == 1)
    assert [(t.priority, t.state, t.detail) for t in status.tasks] == [
        (-4, "suspended", "wet floor")
    ]
    obeyed(node, SteerTask, "continue_task", id=first)
    robot.goal(2)
    assert obeyed(node, SteerTask, "restart_task", id=first).id == first
    robot.goal(2).stop_when_asked()
    robot.goal(3).end()
    node.finishes(first)
    assert task("restart", failed) == "4\n"
    node.finishes(4)

    tasks = json.loads(task("history", "--json"))
    assert [(each["id"], each["name"], each["priority"], each["outcome"]) for each in tasks] == [
        (failed, "=early", 3, "failed"),
        (second, "test go", 0, "finished"),
        (first, "work", -4, "finished"),
        (4, "=early", 3, "finished"),
    ]
    (work,) = history(node).actions
    assert (work.count, work.cancelled, work.failure_rate, work.takes) == (3, 2, 0, "2 s")
    latest = history(node, limit=3)
    earlier = history(node, before=latest.before)
    assert ([each.id for each in earlier.tasks], earlier.before) == ([failed], 0)
    offline = json.loads(task("history", "--json", "--journal", tmp_path / "journal"))
    assert [each["running"] for each in offline] == pytest.approx(
        [each["running"] for each in tasks], abs=2
    )


def test_an_unknown_outcome_is_settled_in_each_way(phoenix, robot, client):
    task = phoenix.start().add("look; weld; try { work } catch { go := true }")
    node = crash_during(phoenix, robot, 1)
    overviews = client.record(Overview, f"{node.name}/overview", latched=True)
    (unknown,) = client.wait_until(lambda: overviews and overviews[-1].unknown_outcomes)
    assert (unknown.task_id, unknown.action, unknown.senses) == (task, "look", ["seen"])
    for fields, cause in (
        ({"outcome": "done"}, "succeeded, failed or cancelled"),
        ({"id": 7}, "task 7 has no action whose outcome is unknown; task 1 has look"),
        ({"action": "weld"}, "has no weld"),
        ({}, "senses seen; give a sensed value"),
        ({"sensed": "9"}, "cannot be 9"),
        ({"sensed": "3", "outcome": "failed"}, "only an action that has succeeded"),
    ):
        assert cause in refusal(
            node, Settle, "settle", **{"id": task, "outcome": "succeeded", **fields}
        )
    obeyed(node, Settle, "settle", id=task, outcome="succeeded", sensed="3")
    assert "has no action" in refusal(node, Settle, "settle", id=task, outcome="failed")
    assert node.query("seen") == "3"
    assert node.status(lambda status: not status.notes).paused
    node.trigger("resume")

    node = crash_during(phoenix, robot, 2)
    obeyed(node, Settle, "settle", id=task, outcome="cancelled")
    node.status(lambda status: "waits for the pause to end" in status.tasks[0].detail)
    assert robot.requests == 2
    node.trigger("resume")
    robot.goal(3).end()

    node = crash_during(phoenix, robot, 4)
    obeyed(node, Settle, "settle", id=task, outcome="failed", action="work")
    assert node.seen("action_settled", task, "work").detail == "failed"
    node.trigger("resume")
    node.finishes(task)
    assert (node.query("done"), node.query("go"), robot.requests) == ("10", "true", 4)


def test_markers_show_the_places_the_goal_and_the_tasks(golog, client, tmp_path):
    navigation = PuppetServer(client, NavigateToPose, "navigate")
    golog(*node_command(tmp_path, DOMAIN, BINDINGS, robot_frame="chassis"))
    node = NodeClient(client)
    # As RViz subscribes: without asking for the latest message.
    arrays = client.record(MarkerArray, "golog_executive/markers")

    def shown(namespace, shape):
        markers = arrays[-1].markers if arrays else []
        return [each for each in markers if (each.ns, each.type) == (namespace, shape)]

    def labels(namespace):
        return [each.text for each in shown(namespace, Marker.TEXT_VIEW_FACING)]

    client.wait_until(lambda: labels("places") == ["kitchen"])
    place = SetPlace.Request().pose
    place.pose.position.x = 5.0
    obeyed(node, SetPlace, "set_place", name="bar", pose=place)
    node.add('drive("bar")', name="tea")
    node.add("work")
    client.wait_until(lambda: labels("goal") == ['drive("bar")'] and "2 work" in labels("tasks")[0])
    assert sorted(labels("places")) == ["bar", "kitchen"]
    assert labels("tasks") == ['1 tea [running] drive("bar")\n2 work [queued] waits for task 1']
    (goal,), (board,) = shown("goal", Marker.ARROW), shown("tasks", Marker.TEXT_VIEW_FACING)
    assert (goal.header.frame_id, goal.pose.position.x) == ("map", 5)
    assert board.header.frame_id == "chassis"
    first, *markers = arrays[-1].markers
    assert first.action == Marker.DELETEALL
    assert len({(each.ns, each.id) for each in markers}) == len(markers)
    assert all(each.color.a and each.scale.z for each in markers)

    node.remove(2)
    navigation.goal().end()
    client.wait_until(lambda: not labels("goal") + labels("tasks"))
