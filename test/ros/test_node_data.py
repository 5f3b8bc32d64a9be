"""Poses, lists, places, frames, results and `now`, through the real node."""

import math
import subprocess
import time

import pytest
from geometry_msgs.msg import PoseArray, PoseStamped
from golog_executive.action import Reach, RunTask
from golog_executive.srv import Query, RaiseEvent, SetPlace
from nav_msgs.msg import Path
from nav_msgs.srv import GetPlan
from node_client import NodeClient, Phoenix, borrowed, node_command, shared_node
from puppet_server import PuppetServer
from ros_harness import GOLOG
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from test_bindings_data import HEADER, SEEN, TILTED
from test_tf_buffers import LEFT, transform
from tf2_msgs.msg import TFMessage

from golog_executive.ros.graph.endpoints import quality
from golog_executive.ros.graph.messages import time_message

DOMAIN = """\
fluent plan: list of pose = []
fluent found: list of pose = []
fluent here: pose or none = none
fluent spot(name: string): pose or none = none
durative make_plan { senses plan }
durative plan_in_map { senses plan }
durative reach(p: pose)
durative reach_from_arm(p: pose)
durative go(name: string)
proc visit(ps: list of pose) { for p in ps { reach(p) } }
event route(ps: list of pose) { adds visit(ps) }
event sighting(p: pose) { found := found + [p] }
"""
BINDINGS = """\
places: {dock: [1, 2], desk: [3, 4]}
place_fluent: spot
tf: {timeout: %s, period: 0.02, fluents: {here: base}}
actions:
  make_plan: &plan {service: plan, type: nav_msgs/srv/GetPlan, request: {}, senses: plan.poses}
  plan_in_map: {<<: *plan, read_in: map}
  reach: &reach {action: reach, type: golog_executive/action/Reach, goal: {pose: $1}}
  reach_from_arm: {<<: *reach, send_in: arm}
  go: *reach
topics:
  route: {type: geometry_msgs/PoseArray, events: {route: {arguments: [poses]}}}
  sighting: {type: geometry_msgs/PoseStamped, read_in: map, events: {sighting: {arguments: [msg]}}}
"""


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    with shared_node(folder, DOMAIN, BINDINGS % 30, journal=folder / "journal") as node:
        node.arm, node.plan = PuppetServer(node.client, Reach, "reach"), Path()
        node.client.create_service(GetPlan, "plan", lambda *_: GetPlan.Response(plan=node.plan))
        yield node
        node.arm.close()


@pytest.fixture
def node(shared, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", str(shared.client.context.get_domain_id()))
    shared.arm.goals.clear()
    with borrowed(shared):
        yield shared


def reached(arm, number=1):
    arm.goal(number).end()
    return arm.goal(number).request.pose


def announce(node, *transforms):
    node.client.publish("/tf", TFMessage(transforms=transforms))


def command(*words):
    ended = subprocess.run(
        (*GOLOG, "task", *words), capture_output=True, text=True, timeout=60, check=False
    )
    return ended.returncode, ended.stdout + ended.stderr


def test_a_pose_reaches_the_arm_unchanged_by_every_way(node):
    stamped = PoseStamped(header=HEADER, pose=TILTED)
    node.plan = Path(poses=[stamped])
    task = node.add("make_plan; visit(plan)")
    assert reached(node.arm) == stamped
    node.finishes(task)
    node.client.publish("route", PoseArray(header=HEADER, poses=[TILTED]))
    assert reached(node.arm, 2) == stamped
    assert node.query("plan") == f"[{SEEN}]"
    node.event(f"route({node.query('plan')})")
    assert reached(node.arm, 3) == stamped


def test_bad_data_is_refused_with_its_values(node):
    reply = node.call(RaiseEvent, "event", event='route([pose(1, 2, 0), "dock"])')
    assert (reply.accepted, '"dock"' in reply.message) == (False, True)
    reply = node.call(Query, "query", expression="[1, 2][5]")
    assert (reply.success, "no index 5 in [1, 2]" in reply.message) == (False, True)
    node.plan = Path(poses=[PoseStamped()] * 10_001)
    assert "limited to 10,000 items, and this has 10,001" in node.failure_of(node.add("make_plan"))
    failure = node.failure_of(node.add('\ngo("attic")'))
    assert failure == (
        "go(\"attic\") failed: 'attic' is not in `places`; Valid here: dock, desk "
        "(called at line 2, column 1)"
    )


def test_a_result_reaches_the_caller(node):
    program = 'return [spot("dock"), spot("desk")]'
    value = '[pose(1, 2, 0, "map"), pose(3, 4, 0, "map")]'
    handle = node.client.send_goal(
        RunTask, "golog_executive/run_task", RunTask.Goal(program=program)
    )
    result = node.client.result_of(handle.get_result_async()).result
    assert (result.outcome, result.message) == ("finished", value)
    status, output = command("add", program, "--wait")
    assert (status, output.splitlines()[-2:]) == (0, [f"returns {value}", "finished"])


def test_a_place_is_added_and_removed_from_the_command_line(node):
    assert command("place", "room 7", "-1.5", "2") == (0, "")
    node.add('go("room 7")')
    pose = reached(node.arm)
    assert (pose.header.frame_id, pose.pose.position.x) == ("map", -1.5)
    assert node.call(SetPlace, "set_place", name="room 7", remove=True).accepted
    assert node.query('spot("room 7")') == "none"
    assert not node.call(SetPlace, "set_place", name="").accepted


def test_a_fluent_follows_a_frame(node):
    assert "`here` has no transform from 'base' to 'map'" in node.diagnosis("`here`").message
    announce(node, transform("map", "odom", (1, 0, 0), LEFT, at=1))
    announce(node, transform("odom", "base", (2, 0, 0), at=1))
    node.believes('here != none and distance(here, pose(1, 2, 0, "map")) < 1e-9')
    assert float(node.query("here.heading")) == pytest.approx(math.pi / 2)


def test_readings_wait_in_order_for_the_transforms_of_their_time(node):
    announce(node, transform("map", "camera", (0, 0, 0), at=100))
    for at in (101, 103):
        header = Header(frame_id="camera", stamp=time_message(at))
        node.client.publish("sighting", PoseStamped(header=header))
    node.client.publish("sighting", PoseStamped(header=Header(frame_id="map")))
    node.plan = Path(poses=[PoseStamped(header=header)])
    task = node.add("plan_in_map")
    node.client.wait_until(
        lambda: any(v.key == "backlog" and v.value == "3" for v in node.diagnosis("").values)
    )
    announce(node, transform("map", "camera", (8, 0, 0), at=104))
    node.finishes(task)
    node.believes("[p.x for p in found + plan] = [2, 6, 0, 6]")


def test_a_goal_waits_for_its_frame(node):
    task = node.add('reach_from_arm(pose(1, 0, 0, "table"))')
    node.seen("action_started", task)
    fixed = node.client.create_publisher(TFMessage, "/tf_static", quality(1, latched=True))
    fixed.publish(TFMessage(transforms=[transform("arm", "table", (0, 0, 0.5), LEFT)]))
    pose = reached(node.arm)
    assert pose.header == Header(frame_id="arm")
    assert (pose.pose.position.y, pose.pose.position.z) == pytest.approx((1, 0.5))


def test_a_missing_transform_fails_the_task_with_its_line_and_values(golog, client, tmp_path):
    golog(*node_command(tmp_path, DOMAIN, BINDINGS % 0.1))
    node, arm = NodeClient(client), PuppetServer(client, Reach, "reach")
    failure = node.failure_of(node.add('\n\nreach_from_arm(pose(1, 0, 0, "table"))'))
    assert failure.startswith('reach_from_arm(pose(1, 0, 0, "table")) failed')
    assert "no transform from 'table' to 'arm'" in failure
    assert failure.endswith("(called at line 3, column 1)")
    assert not arm.requests
    stamped = PoseStamped(header=HEADER, pose=TILTED)
    plan = GetPlan.Response(plan=Path(poses=[stamped]))
    client.create_service(GetPlan, "plan", lambda *_: plan)
    failure = node.failure_of(node.add("plan_in_map"))
    assert failure.endswith("(called at line 1, column 1)")
    assert "no transform from 'camera' to 'map'" in failure
    client.publish("sighting", stamped)
    assert "no transform from 'camera' to 'map'" in node.seen("event_refused").detail


def test_places_and_routes_outlast_a_crash(golog, client, tmp_path):
    arguments = node_command(tmp_path, DOMAIN, BINDINGS % 1, journal=tmp_path / "journal")
    life, arm = Phoenix(golog, client, arguments), PuppetServer(client, Reach, "reach")
    node, stamped = life.start(), PoseStamped(header=HEADER, pose=TILTED)
    for name in ("shelf", "dock"):
        assert node.call(SetPlace, "set_place", name=name, pose=stamped).accepted
    assert node.trigger("pause").success
    node.event(f"route([{SEEN}])")
    life.kill()
    node = life.start()
    assert "differ on the places dock;" in node.seen("note").detail
    assert node.query('spot("desk")') == 'pose(3, 4, 0, "map")'
    task = node.add('go("shelf")')
    assert node.trigger("resume").success
    assert reached(arm) == stamped
    assert reached(arm, 2) == PoseStamped(header=Header(frame_id="camera"), pose=TILTED)
    node.finishes(task)


def test_a_reload_keeps_frames_and_added_places_and_takes_edited_ones(golog, client, tmp_path):
    golog(*node_command(tmp_path, DOMAIN, BINDINGS % 1))
    node = NodeClient(client)
    announce(node, transform("map", "base", (1, 0, 0), at=1), transform("map", "hand", at=1))
    node.believes('here = pose(1, 0, 0, "map")')
    for name in ("shelf", "desk"):
        assert node.call(SetPlace, "set_place", name=name).accepted
    (tmp_path / "robot.golog").write_text("fluent first = 0\n" + DOMAIN)
    edited = (BINDINGS % 1).replace("here: base", "here: hand").replace("[1, 2]", "[5, 6]")
    (tmp_path / "robot.yaml").write_text(edited)
    assert node.trigger("reload").success
    node.believes('here = pose(0, 0, 0, "map")')
    assert node.query('[spot(n).x for n in ["dock", "desk", "shelf"]]') == "[5.0, 0.0, 0.0]"


def test_now_is_the_clock_of_the_node(node):
    before = time.time()
    task = node.add("let t = now; test now > t + 0.2; return now")
    assert before + 0.2 < float(node.seen("task_result", task).detail) <= time.time()


def test_now_follows_simulated_time_and_its_jumps(golog, client, tmp_path):
    golog(*node_command(tmp_path, "fluent n = 0", use_sim_time="true", journal=tmp_path / "j"))
    node, clock = NodeClient(client), client.create_publisher(Clock, "/clock", 1)

    def set_clock(seconds):
        tick = Clock(clock=time_message(seconds))
        client.wait_until(lambda: clock.publish(tick) or node.query(f"now = {seconds}") == "true")

    task = node.add("test now >= 400; test now < 100; test now > 70; return now")
    node.seen("task_blocked", task)
    for seconds, waits_for in ((500, "now < 100"), (50, "now > 70")):
        set_clock(seconds)
        node.status(lambda status, text=waits_for: text in status.tasks[0].detail)
    set_clock(75)
    assert node.seen("task_result", task).detail == "75.0"
