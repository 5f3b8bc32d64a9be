"""`~/reload`, and a restart after an edit, with the real node."""

import pytest
from golog_executive.action import Skill
from node_client import NodeClient, Phoenix, node_command
from puppet_server import PuppetServer
from std_msgs.msg import Int32
from std_srvs.srv import Trigger

from golog_executive.ros.graph.endpoints import quality
from golog_executive.runtime.journal import Replay

DOMAIN = """\
fluent done = 0
fluent sum = 0
durative work { on success { done := done + 1 } }
durative weld
event order(n: int) { sum := sum + n }
event knock { sum := 0 }
proc job { work; done := done + 10 }
proc seam { weld; weld }
"""
WELD = "  weld: {action: weld, type: golog_executive/action/Skill}\n"
BINDINGS = f"""\
actions:
  work: {{action: work, type: golog_executive/action/Skill}}
{WELD}topics:
  orders: {{type: std_msgs/msg/Int32, events: {{order: {{arguments: [data]}}}}}}
services:
  knock: {{type: std_srvs/srv/Trigger, events: {{knock: {{}}}}}}
"""


def edit(folder, suffix, old, new):
    file = folder / f"robot.{suffix}"
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def reload(node):
    reply = node.trigger("reload")
    assert reply.success, reply.message
    return reply.message


@pytest.fixture
def work(client):
    return PuppetServer(client, Skill, "work")


@pytest.fixture
def weld(client):
    return PuppetServer(client, Skill, "weld")


@pytest.mark.parametrize("with_journal", [False, True])
def test_a_goal_runs_on_through_a_reload(golog, client, tmp_path, work, with_journal):
    journal = {"journal": tmp_path / "journal"} if with_journal else {}
    process = golog(*node_command(tmp_path, DOMAIN, BINDINGS, **journal))
    node = NodeClient(client)
    first, second = node.add("work; job"), node.add("job")
    goal = work.goal()
    edit(tmp_path, "golog", "fluent done", "fluent fresh = 7\nfluent done")
    edit(tmp_path, "golog", "done + 10", "done + fresh")
    edit(tmp_path, "yaml", "action: work", "action: other")
    other = PuppetServer(client, Skill, "other")
    command = golog("task", "reload")
    assert command.wait() == 0
    assert "2 tasks carried over\n  `fresh` is new, and is 7" in command.output
    goal.end()
    for number, task in enumerate((first, second), 1):
        other.goal(number).end()
        node.finishes(task)
    assert (node.query("done"), work.cancel_requests, len(work.goals)) == ("17", 0, 1)
    assert client.call(Trigger, "knock").success
    assert process.stop() == 0
    assert "Traceback" not in process.output


def test_a_file_with_an_error_changes_nothing(golog, client, tmp_path, work):
    golog(*node_command(tmp_path, DOMAIN, BINDINGS, journal=tmp_path / "journal"))
    node = NodeClient(client)
    task = node.add("job")
    goal = work.goal()
    edit(tmp_path, "golog", "done + 10", "done + 20")
    for suffix, old, new, cause in (
        ("golog", "proc seam", "prok seam", "robot.golog:8:"),
        ("yaml", "order:", "ordre:", "robot.yaml:5:"),
        ("yaml", WELD, "", "`weld` has no binding"),
        ("yaml", "orders:", "'no such topic':", "no such topic"),
    ):
        before = (tmp_path / f"robot.{suffix}").read_text()
        edit(tmp_path, suffix, old, new)
        reply = node.trigger("reload")
        assert not reply.success
        assert cause in reply.message
        (tmp_path / f"robot.{suffix}").write_text(before)
    goal.end()
    node.finishes(task)
    client.publish("orders", Int32(data=3))
    node.believes("done = 11 and sum = 3")
    assert not node.events("reloaded")


def test_no_message_is_lost_or_doubled_and_a_new_topic_is_heard(golog, client, tmp_path):
    golog(*node_command(tmp_path, DOMAIN, BINDINGS))
    node = NodeClient(client)
    client.create_publisher(Int32, "floor", quality(1, latched=True)).publish(Int32(data=4))
    client.publish("orders", Int32(data=1))
    node.believes("sum = 1")
    edit(tmp_path, "golog", "fluent sum", "fluent floor = 0\nfluent sum")
    topic = "  floor: {type: std_msgs/msg/Int32, latched: true, fluents: {floor: data}}\n"
    edit(tmp_path, "yaml", "topics:\n", f"topics:\n{topic}")
    for _ in range(3):
        reply = node.send(Trigger, "reload")
        for _ in range(20):
            client.publish("orders", Int32(data=1))
        assert client.result_of(reply).success
    node.believes("sum = 61 and floor = 4")
    edit(tmp_path, "yaml", topic, "")
    reload(node)
    client.wait_until(lambda: not client.count_subscribers("floor"), "the subscription to go")


def test_a_condition_that_has_held_all_along_raises_no_event_again(golog, client, tmp_path):
    bindings = BINDINGS.replace("{arguments: [data]}", "{arguments: [data], when: data > 0}")
    golog(*node_command(tmp_path, DOMAIN, bindings))
    node = NodeClient(client)
    client.publish("orders", Int32(data=1))
    node.believes("sum = 1")
    reload(node)
    for value in (10, 0, 100):
        client.publish("orders", Int32(data=value))
    node.believes("sum > 100")
    assert node.query("sum") == "101"


def test_an_action_that_is_gone_is_stopped_before_the_edit_counts(
    golog, client, tmp_path, work, weld
):
    golog(*node_command(tmp_path, DOMAIN, BINDINGS, journal=tmp_path / "journal"))
    node = NodeClient(client)
    broken, waiting = node.add("seam"), node.add("job")
    goal = weld.goal()
    edit(tmp_path, "golog", "durative weld\n", "")
    edit(tmp_path, "golog", "weld; weld", "work")
    edit(tmp_path, "yaml", WELD, "")
    reply = node.send(Trigger, "reload")
    goal.wait_for_cancel()
    assert node.query("done") == "0"
    assert not reply.done()
    assert not work.goals
    goal.end("canceled")
    reason = "it stands inside the procedure `seam`, which has changed"
    assert f"task {broken} (seam) is suspended: {reason}" in client.result_of(reply).message
    work.goal().end()
    node.finishes(waiting)
    node.status(lambda s: [(t.state, t.detail) for t in s.tasks] == [("suspended", reason)])


def test_a_restart_after_an_edit_finds_its_goal_again(golog, client, tmp_path, work):
    journal = tmp_path / "journal"
    command = node_command(tmp_path, DOMAIN, BINDINGS, journal=journal, resume_on_start="true")
    life = Phoenix(golog, client, command)
    node = life.start()
    task = node.add("work; job")
    goal = work.goal()
    life.kill()
    goal.end()
    edit(tmp_path, "golog", "fluent done", "fluent fresh = 7\nfluent done")
    edit(tmp_path, "golog", "done + 10", "done + fresh")
    node = life.start()
    work.goal(2).end()
    node.finishes(task)
    assert node.query("done") == "9"
    kinds = [trace.kind for _, trace, _ in Replay(journal).traces()]
    assert kinds.count("action_started") == 2
    assert kinds.index("restarted") < kinds.index("reloaded")
