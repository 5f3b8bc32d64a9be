"""Messages as drivers really fill them and want them, between the real node and real peers."""

import math
from math import inf, nan

import pytest
from geometry_msgs.msg import PoseArray, PoseStamped, PoseWithCovarianceStamped
from golog_executive.action import Skill
from nav_msgs.msg import Path
from nav_msgs.srv import GetPlan
from node_client import borrowed, shared_node
from puppet_server import PuppetServer
from sensor_msgs.msg import Imu, JointState, LaserScan
from std_msgs.msg import Float32MultiArray, Float64MultiArray

DOMAIN = """\
type place = {origin, door}
fluent first = 0.0
fluent small: 0..5 = 0
fluent third: real or none = 0.0
fluent size = 0
fluent nearest = 1.0
fluent heading = 1.0
fluent turn = 0.0
fluent n = 0
fluent x = 0.0
fluent maybe_x: real or none = 0.0
fluent progress = 0.0
fluent finds = 0
fluent finds_at_end = 0
durative detect
durative look
durative measure { senses x }
durative check(limit: real)
durative scan { on success { finds_at_end := finds } }
action limits(value: real)
action route(p: place)
action route_in_odom
action poses(p: place)
action localise(p: place)
action localise_nested(p: place)
action localise_whole(p: place)
action restamped(p: place)
action joints
event found { finds := finds + 1 }
event near
event low
event outside
event any_low
event blind
event changed
event peak(value: real)
"""
POSE = "type: geometry_msgs/PoseWithCovarianceStamped"
BINDINGS = f"""\
frame: robot1/map
places: {{origin: [0, 0], door: [2, 1]}}
actions:
  detect:
    service: plan
    type: nav_msgs/srv/GetPlan
    retries: 3
    result: {{fluents: {{x: "plan.poses[0].pose.position.x", n: count(plan.poses)}}}}
  look:
    service: plan
    type: nav_msgs/srv/GetPlan
    result: {{fluents: {{maybe_x: "plan.poses[0].pose.position.x"}}}}
  measure: {{service: plan, type: nav_msgs/srv/GetPlan, senses: "plan.poses[0].pose.position.x"}}
  check:
    service: plan
    type: nav_msgs/srv/GetPlan
    request: {{}}
    success: count(plan.poses) < 2 and not abs(plan.poses[0].pose.position.x) > $limit
  scan:
    action: scan
    type: golog_executive/action/Skill
    feedback: {{fluents: {{progress: progress}}, events: [found]}}
  limits:
    topic: limits
    type: std_msgs/Float32MultiArray
    message: {{data: [.nan, .inf, -.inf, $value]}}
  route: {{topic: route, type: nav_msgs/Path, message: {{poses: [origin, $p]}}}}
  route_in_odom:
    topic: route_in_odom
    type: nav_msgs/Path
    message: {{poses: [{{header.frame_id: odom, pose.position.x: 1}}]}}
  poses: {{topic: poses, type: geometry_msgs/PoseArray, message: {{poses: [$p]}}}}
  localise: {{topic: localise, {POSE}, message: {{pose.pose: $p}}}}
  localise_nested: {{topic: localise_nested, {POSE}, message: {{pose: {{pose: $p}}}}}}
  localise_whole: {{topic: localise_whole, {POSE}, message: {{pose: $p}}}}
  restamped:
    topic: restamped
    type: nav_msgs/Path
    message: {{poses: [{{pose: $p}}], header: {{stamp: now}}}}
  joints: {{topic: joints, type: sensor_msgs/JointState, message: {{position: [1], effort: []}}}}
topics:
  array:
    type: std_msgs/Float64MultiArray
    fluents: {{first: "data[0]", small: "data[1]", third: "data[2]", size: count(data)}}
  scan:
    type: sensor_msgs/LaserScan
    fluents: {{nearest: min(ranges)}}
    events: {{near: {{when: min(ranges) < 0.3}}}}
  imu:
    type: sensor_msgs/Imu
    fluents: {{heading: yaw(orientation), turn: angular_velocity.z}}
  levels:
    type: std_msgs/Float64MultiArray
    events:
      low: {{when: "data[0] < 2"}}
      outside: {{when: "not data[0] >= 2", rearm: "not data[0] < 4"}}
      any_low: {{when: "data[0] < 2 or data[1] < 2"}}
      blind: {{when: "not known(data[0])"}}
      changed: {{on_change: "data[0] < 2"}}
      peak: {{when: "data[0] > 8", arguments: ["data[1]"]}}
"""


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with shared_node(tmp_path_factory.mktemp("node"), DOMAIN, BINDINGS) as node:
        node.plans = []

        def plan(_, response):
            for x in node.plans.pop(0):
                response.plan.poses.append(PoseStamped())
                response.plan.poses[-1].pose.position.x = x
            return response

        node.client.create_service(GetPlan, "plan", plan)
        yield node


@pytest.fixture
def node(shared):
    with borrowed(shared):
        yield shared


def answered(node, program, *xs):
    node.plans[:] = [xs]
    return node.add(program)


def sent(node, program, message_type):
    messages = node.client.record(message_type, program.partition("(")[0])
    node.finishes(node.add(program))
    return node.client.wait_until(lambda: messages, "the message")[0]


def raised(node, event):
    return [each.action for each in node.events("exogenous") if each.action.startswith(event)]


def test_one_unreadable_field_costs_no_other(node):
    for data, beliefs in (
        ([1.5, 2, 3.5], "first = 1.5 and small = 2 and third = 3.5 and size = 3"),
        ([2.5, 99, nan, 0], "first = 2.5 and small = 2 and third = 3.5 and size = 4"),
        ([nan, 4], "first = 2.5 and small = 4 and third = none and size = 2"),
        ([], "first = 2.5 and small = 4 and size = 0"),
        ([-inf, inf, 1], "first < -1e300 and small = 4 and third = 1"),
    ):
        node.client.publish("array", Float64MultiArray(data=[*map(float, data)]))
        node.believes(beliefs)
    assert "cannot be 99" in node.seen("event_refused").detail


def test_an_orientation_that_is_not_filled_in_is_no_heading(node):
    imu = Imu()
    imu.orientation.w, imu.angular_velocity.z = 0.0, 0.5
    node.client.publish("imu", imu)
    node.believes("turn = 0.5")
    assert node.query("heading") == "1.0"


def test_a_blind_scan_rearms_nothing_and_a_clear_one_does(node):
    for ranges in ([0.25], [nan, nan], [0.25], [], [0.25], [inf, nan], [nan, 0.125]):
        node.client.publish("scan", LaserScan(ranges=ranges))
    node.believes("nearest = 0.125")
    node.finishes(node.add("test true"))
    assert raised(node, "near") == ["near"] * 2


def test_an_unknown_value_decides_no_condition(node):
    for data in ([1, 5], [nan, 5], [1, 5], [], [1, 5], [9, nan], [9, 7], [nan, 1], [5, 5], [10, 6]):
        node.client.publish("levels", Float64MultiArray(data=[*map(float, data)]))
    node.seen("exogenous", action="peak(6.0)")
    counts = {name: len(raised(node, name)) for name in ("low", "outside", "changed", "any_low")}
    assert counts == {"low": 1, "outside": 1, "changed": 1, "any_low": 2}
    assert len(raised(node, "blind")) == 3
    # The first crossing had no value for its argument, so the event waited for one.
    assert raised(node, "peak") == ["peak(7.0)", "peak(6.0)"]


@pytest.mark.parametrize(("xs", "cause"), [((), "has no element [0]"), ((nan,), "is NaN")])
def test_an_action_does_not_succeed_on_an_old_belief(node, xs, cause):
    node.finishes(answered(node, "detect", 1.5, 2.5))
    assert cause in node.failure_of(answered(node, "detect", *xs))
    assert node.query("n") == str(len(xs))
    assert not node.events("action_retrying")
    assert cause in node.failure_of(answered(node, "measure", *xs))

    node.finishes(answered(node, "look; test maybe_x = 1.5", 1.5))
    node.finishes(answered(node, "look; test maybe_x = none", *xs))


@pytest.mark.parametrize(
    ("xs", "words"),
    [
        ((-2.5,), "does not hold: count(plan.poses) is 1, plan.poses[0].pose.position.x is -2.5, "),
        ((0.0, 0.0), "does not hold: count(plan.poses) is 2"),
        ((nan,), "position.x is NaN, $limit is 0.5"),
        ((), "cannot be decided: count(plan.poses) is 0, plan.poses[0].pose.position.x is unknown"),
    ],
)
def test_a_failed_success_condition_shows_what_it_saw(node, xs, words):
    assert words in node.failure_of(answered(node, "check(0.5)", *xs))


def test_a_burst_of_feedback_is_believed_before_the_result(node):
    server = PuppetServer(node.client, Skill, "scan")
    task = node.add("scan; test progress = 8")
    goal = server.goal()
    for number in range(1, 9):
        goal.handle.publish_feedback(Skill.Feedback(progress=float(number)))
    goal.end()
    node.finishes(task)
    assert node.query("finds_at_end") == "8"
    server.close()


def test_nan_and_infinity_can_be_sent(node):
    node.client.publish("array", Float64MultiArray(data=[inf]))
    node.believes("first > 1e300")
    unknown, *rest = sent(node, "limits(first)", Float32MultiArray).data
    assert math.isnan(unknown)
    assert rest == [inf, -inf, inf]


@pytest.mark.parametrize(
    ("program", "message_type", "frame"),
    [
        ("route(door)", Path, "robot1/map"),
        ("route_in_odom", Path, "odom"),
        ("restamped(door)", Path, "robot1/map"),
        ("poses(origin)", PoseArray, "robot1/map"),
        ("localise(origin)", PoseWithCovarianceStamped, "robot1/map"),
        ("localise_nested(door)", PoseWithCovarianceStamped, "robot1/map"),
        ("localise_whole(door)", PoseWithCovarianceStamped, "robot1/map"),
        ("joints", JointState, ""),
    ],
)
def test_each_header_above_a_position_has_a_frame(node, program, message_type, frame):
    message = sent(node, program, message_type)
    inner = message.poses if message_type is Path else []
    assert {each.header.frame_id for each in (message, *inner)} == {frame}
