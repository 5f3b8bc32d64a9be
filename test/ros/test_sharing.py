"""Resources, triggers, deadlines and sleep, in the real node."""

from contextlib import closing
from datetime import datetime, timezone

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from golog_executive.action import Skill
from node_client import NodeClient, Phoenix, node_command
from puppet_server import PuppetServer
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from golog_executive.ros.graph.messages import time_message

DOMAIN = """\
type side = {left, right}
resource base, voice
fluent boiled = false
fluent sorry = 0
durative drive { uses base }
durative say { uses voice }
action grasp(a: side)
action put(a: side)
action apologise { sorry := sorry + 1 }
promise hand(a: side) {
  asserted by grasp(a)
  retracted by put(a)
  postpone { put(a) }
  keep { grasp(a) }
}
event whistle { boiled := true }
event order(seconds: int) { adds drive within seconds s else apologise }
"""
BINDINGS = """\
actions:
  drive: {action: drive, type: golog_executive/action/Skill}
  say: {action: say, type: golog_executive/action/Skill}
internal: [grasp, put, apologise]
"""


@pytest.fixture
def base(client):
    with closing(PuppetServer(client, Skill, "drive")) as server:
        yield server


@pytest.fixture
def voice(client):
    with closing(PuppetServer(client, Skill, "say")) as server:
        yield server


@pytest.fixture
def phoenix(base, voice, golog, client, tmp_path):
    """`phoenix(more)` is the node with more declarations, ready to be started."""

    def with_declarations(more="", **parameters):
        return Phoenix(golog, client, node_command(tmp_path, DOMAIN + more, BINDINGS, **parameters))

    return with_declarations


def states(node, *expected):
    """Waits until the tasks are in these states, by id, and returns them."""

    def by_id(status):
        return sorted(status.tasks, key=lambda task: task.id)

    return by_id(node.status(lambda now: tuple(t.state for t in by_id(now)) == expected))


def set_time(node, seconds):
    """Returns once the node has had a turn at this simulated time."""

    def is_known():
        node.client.publish("/clock", Clock(clock=time_message(seconds)))
        probe = node.add("test true", priority=100)
        return node.end_of(probe).stamp.sec == seconds

    node.client.wait_until(is_known, f"the time {seconds}")


def test_the_robot_talks_while_it_drives_and_the_list_says_who_has_what(
    phoenix, base, voice, golog
):
    node = phoenix().start()
    errand = node.add("grasp(left); drive", name="errand")
    drive = base.goal()
    greeting = node.add("say", priority=5, name="greeting")
    speech = voice.goal()
    node.add("sleep until boiled", priority=9, name="kettle")
    states(node, "running", "running", "sleeping")

    listing = golog("task", "list", "--node", node.name, "--timeout", 30)
    assert listing.wait(60) == 0
    _, *rows, promise = listing.output.splitlines()
    rows = {row.split()[3]: row for row in rows}
    assert rows["errand"].endswith("drive; has base")
    assert rows["greeting"].endswith("say; has voice")
    assert "boiled" in rows["kettle"]
    assert promise == f"The promise hand(left) is held by task {errand}."

    speech.end()
    node.finishes(greeting)
    drive.end()
    node.finishes(errand)
    assert (base.requests, base.cancel_requests) == (1, 0)


def test_only_the_task_that_collides_is_interrupted(phoenix, base, voice):
    node = phoenix().start()
    node.add("drive")
    node.add("say")
    first, _ = base.goal(), voice.goal()
    urgent = node.add("drive", priority=5)
    first.stop_when_asked()
    states(node, "interrupted", "running", "running")
    base.goal(2).end()
    node.finishes(urgent)
    base.goal(3)
    assert (base.most_at_once, voice.cancel_requests) == (1, 0)


def test_every_adds_no_second_task_while_its_first_is_there(phoenix, base):
    life = phoenix("every 0.05 s { adds drive }")
    node = life.start()
    first = base.goal()
    node.finishes(node.add("wait 0.5 s; test true", priority=-1))
    assert [each.origin for each in node.events("task_added")].count("trigger") == 1
    first.end()
    base.goal(2)
    assert node.seen("triggered").detail == "every 0.05 s"
    life.process.wait_for_output("every 0.05 s")


def test_every_day_means_the_local_time_of_the_nodes_clock(base, voice, golog, client, tmp_path):
    domain = DOMAIN + 'every day at "02:00" { adds drive }'
    command = node_command(tmp_path, domain, BINDINGS, use_sim_time="true")
    golog(*command, env={"TZ": "EAST-9"})
    node = NodeClient(client)
    two_in_the_east = int(datetime(2030, 5, 1, 17, tzinfo=timezone.utc).timestamp())
    for seconds in (two_in_the_east - 3600, two_in_the_east - 5):
        set_time(node, seconds)
    assert not node.events("triggered")
    set_time(node, two_in_the_east + 5)
    base.goal().end()
    # An `every` adds nothing while its last task is there.
    node.finishes(node.seen("action_succeeded", action="drive").task_id)
    set_time(node, two_in_the_east + 86_395)
    assert len(node.events("triggered")) == 1
    set_time(node, two_in_the_east + 86_405)
    base.goal(2)


def test_a_sleeping_task_leaves_the_robot_idle_and_takes_it_back(phoenix, base):
    node = phoenix("whenever idle and sorry > 0 { adds drive priority -1 }").start()
    tea = node.add("apologise; sleep until boiled; drive")
    to_the_dock = base.goal()
    states(node, "sleeping", "running")
    assert node.seen("triggered").detail == "whenever idle and sorry > 0"
    node.event("whistle")
    to_the_dock.stop_when_asked()
    base.goal(2).end()
    node.finishes(tea)
    assert node.events("task_woken", tea)


def test_a_missed_deadline_stops_the_goal_and_adds_the_other_task(phoenix, base):
    life = phoenix(use_sim_time="true")
    node = life.start()
    set_time(node, 1000)
    node.event("order(60)")
    goal = base.goal()
    (order,) = states(node, "running")
    assert "deadline" in order.detail
    set_time(node, 1059)
    assert base.cancel_requests == 0
    set_time(node, 1061)
    goal.stop_when_asked()
    assert node.failure_of(order.id) == "not done within 60 s"
    node.believes("sorry = 1")
    (added,) = [each for each in node.events("task_added") if each.origin == "else"]
    assert added.cause == f"task {order.id}"
    assert any("WARN" in line and "deadline" in line for line in life.process.output.splitlines())


def test_diagnostics_warn_while_a_blocked_task_holds_up_another(phoenix, base):
    node = phoenix().start()
    blocked = node.add("test boiled; drive", priority=5)
    node.add("sleep 1000 s; drive", priority=9)
    assert node.diagnosis("working").level == DiagnosticStatus.OK
    node.add("drive")
    warning = node.diagnosis("holds up")
    assert warning.level == DiagnosticStatus.WARN
    assert f"task {blocked}" in warning.message
    assert "boiled" in warning.message
    node.event("whistle")
    base.goal()
    assert node.diagnosis("working").level == DiagnosticStatus.OK


def test_help_is_asked_for_until_the_last_task_has_got_it(phoenix, client):
    rules = 'constraint drive during boiled ask "Boil it."\n'
    node = phoenix(rules + 'constraint say during sorry > 0 ask "Say sorry."').start()
    requests = client.record(String, f"{node.name}/help", latched=True)

    def asks(text):
        client.wait_until(lambda: requests and requests[-1].data == text, f"{text!r} on ~/help")

    node.add("drive")
    speech = node.add("say")
    asks("Boil it. Say sorry.")
    node.event("whistle")
    asks("Say sorry.")
    node.remove(speech, kill=True)
    asks("")


def test_a_sleep_a_deadline_and_a_schedule_survive_a_kill(phoenix, base, voice, tmp_path):
    life = phoenix("every 300 s { adds say }", journal=tmp_path / "journal", use_sim_time="true")
    node = life.start()
    began = 1000
    set_time(node, began)
    sleeper = node.add("sleep 200 s; grasp(left); put(left)", priority=9)
    node.event("order(100)")
    goal = base.goal()
    _, order = states(node, "sleeping", "running")
    set_time(node, began + 50)
    life.kill()

    node = life.start()
    goal.stop_when_asked()
    assert states(node, "sleeping", "interrupted")[0].id == sleeper
    assert node.trigger("resume").success
    set_time(node, began + 50)
    goal = base.goal(2)
    # Each goes on where it was: neither at once, nor from the beginning.
    for due, kind in ((100, "deadline_missed"), (200, "task_woken"), (300, "triggered")):
        set_time(node, began + due - 10)
        assert not node.events(kind)
        set_time(node, began + due + 10)
        node.seen(kind)
    goal.stop_when_asked()
    assert node.failure_of(order.id) == "not done within 100 s"
    node.finishes(sleeper)
    node.believes("sorry = 1")
    voice.goal()


def test_what_was_missed_while_the_node_was_dead_happens_once(phoenix, voice, tmp_path):
    life = phoenix("every 300 s { adds say }", journal=tmp_path / "journal")
    set_time(life.start(use_sim_time="true"), 1000)
    life.kill()
    # On the system's clock, decades have passed since.
    node = life.start(resume_on_start="true")
    voice.goal().end()
    node.finishes(node.seen("task_added").task_id)
    node.finishes(node.add("wait 0.2 s"))
    assert (len(node.events("triggered")), voice.requests) == (1, 1)
