"""The robot in Gazebo as ROS sees it: through our bridge and, where installed, ROS's."""

import functools
import math
import os
import signal
import subprocess
from importlib.util import find_spec
from pathlib import Path
from uuid import uuid4

import pytest
from action_msgs.msg import GoalStatus
from ament_index_python import get_packages_with_prefixes
from gazebo_msgs.srv import GetEntityState
from geometry_msgs.msg import Point, Twist
from geometry_msgs.msg import Pose as PoseMessage
from nav_msgs.msg import Odometry
from node_client import NodeClient
from sensor_msgs.msg import LaserScan
from sim_client import SimClient
from std_msgs.msg import Empty
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from golog_executive.resources import shared_file
from golog_executive.ros.graph.messages import floor_pose
from golog_executive.simulation.gazebo.choice import chosen_gazebo

pytestmark = [pytest.mark.gazebo, pytest.mark.timeout(900)]
START_UP = 240
LAUNCH_FILE = shared_file("launch/gazebo.launch.py")


def launch(start, needs, *arguments):
    """With ros_gz or gazebo_ros, whichever belongs to the Gazebo under test."""
    for package in ["ros_gz_bridge" if is_harmonic() else "gazebo_ros", *needs]:
        if not find_spec("ros2launch") or package not in get_packages_with_prefixes():
            pytest.skip(f"needs ros2 launch and {package}")
    env = {"GOLOG_GAZEBO": chosen_gazebo().kind}
    return start("ros2", "launch", LAUNCH_FILE, "gui:=false", *arguments, env=env)


@functools.cache
def is_harmonic():
    return chosen_gazebo().kind == "harmonic"


@pytest.fixture(autouse=True)
def _own_gazebo_network(monkeypatch):
    monkeypatch.setenv("GZ_IP", "127.0.0.1")
    monkeypatch.setenv("GZ_PARTITION", uuid4().hex)


@pytest.fixture(params=["bridge", "launch"])
def simulator(request, start, golog):
    if request.param == "bridge":
        process = golog("sim", "--gazebo", "--speed", 20)
    else:
        process = launch(start, [], "executive:=false", "speed:=3")
    process.wait_for_output("The robot is ready.", START_UP)
    return process


@pytest.fixture
def robot(client):
    return SimClient(client, patience=120)


@functools.lru_cache(1)
def pose_source(client):
    """ros_gz publishes poses; the others have a service."""
    service, poses = client.create_client(GetEntityState, "get_entity_state"), {}

    def remember(message):
        poses.update((each.child_frame_id, each.transform) for each in message.transforms)

    client.create_subscription(TFMessage, "gazebo/poses", remember, 10)
    client.wait_until(lambda: service.service_is_ready() or poses)
    return service, poses


def pose_in_gazebo(client, name):
    service, poses = pose_source(client)
    if not service.service_is_ready():
        for _ in range(5):  # Those that were waiting are old.
            poses.clear()
            found = client.wait_until(lambda: poses.get(name))
        at = found.translation
        return PoseMessage(position=Point(x=at.x, y=at.y, z=at.z), orientation=found.rotation)
    reply = client.result_of(service.call_async(GetEntityState.Request(name=name)))
    assert reply.success
    return reply.state.pose


def is_in_dishwasher(client, cup):
    at = pose_in_gazebo(client, cup).position
    return abs(at.x - 9.7) < 0.3 and abs(at.y - 1.5) < 0.3 and 0.7 < at.z < 0.82


def door_angle(client):
    return abs(floor_pose(pose_in_gazebo(client, "door")).heading) - math.pi / 2


@pytest.mark.parametrize("path", ["bridge", "launch", "nav2"])
def test_the_story_ends_with_the_door_open_and_the_cups_in_the_dishwasher(
    path, start, golog, robot, client
):
    if path == "bridge":
        golog("demo", "--gazebo", "--no-script").wait_for_output("Ready.", START_UP)
    else:
        # Nav2's controller runs by the wall clock.
        options = ["nav2:=true"] if path == "nav2" else ["speed:=3"]
        needs = ["nav2_bringup"] if path == "nav2" else []
        process = launch(start, needs, *options)
        for line in ["The robot is ready", "The executive is ready"]:
            process.wait_for_output(line, START_UP)
    node = NodeClient(client)
    task = node.add("clean_up(table)")

    def is_on_the_way():
        assert not node.events("task_failed")
        return any(each.action == "drive_to(kitchen)" for each in node.trace)

    client.wait_until(is_on_the_way, "the first cup to be on its way", START_UP)
    client.wait_until(lambda: pose_in_gazebo(client, "cup_1").position.x > 3, "the cup", START_UP)
    assert door_angle(client) == pytest.approx(0, abs=0.05)
    client.publish("doorbell", Empty())
    node.finishes(task, timeout=500)

    assert "put_down" in [each.action for each in node.events("action_succeeded")]
    assert door_angle(client) == pytest.approx(math.pi / 2, abs=0.05)
    assert all(is_in_dishwasher(client, f"cup_{number}") for number in (1, 2, 3))

    assert client.call(Trigger, "sim/reset").success
    assert door_angle(client) == pytest.approx(0, abs=0.05)
    assert robot.truth()["cups"] == {"table": 3, "counter": 0, "dishwasher": 0, "hand": 0}
    assert robot.play("table", "detect_cup").value == 3


def test_the_base_obeys_cmd_vel_and_senses_the_wall(simulator, robot, client):
    odometry, scans = client.record(Odometry, "odom"), client.record(LaserScan, "scan")
    moving = client.record(TFMessage, "/tf")
    fixed = client.record(TFMessage, "/tf_static", latched=True)
    client.wait_until(lambda: odometry and scans and moving and fixed)
    frames = {(t.header.frame_id, t.child_frame_id) for m in fixed + moving for t in m.transforms}
    assert frames == {("map", "odom"), ("odom", "base_link"), ("base_link", "laser")}
    scan = scans[-1]
    assert scan.header.frame_id == "laser"
    to_the_right = round((-math.pi / 2 - scan.angle_min) / scan.angle_increment)
    assert scan.ranges[to_the_right] == pytest.approx(1.45, abs=0.02)

    sideways = Twist()
    sideways.linear.y = -0.5
    client.publish("cmd_vel", sideways)
    client.wait_until(lambda: odometry[-1].pose.pose.position.x > 5.7, "the wall")
    assert min(each.twist.twist.linear.y for each in odometry) == pytest.approx(-0.5, abs=0.05)
    pushing_since = odometry[-1].header.stamp.sec
    client.wait_until(lambda: odometry[-1].header.stamp.sec > pushing_since + 1)
    assert odometry[-1].pose.pose.position.x == pytest.approx(5.95 - 0.225, abs=0.02)

    feedback = []
    drive = robot.send("kitchen", feedback.append)
    client.wait_until(lambda: odometry[-1].pose.pose.position.y > 1.2 and feedback)
    drive.cancel_goal_async()
    assert robot.end_of(drive).status == GoalStatus.STATUS_CANCELED
    client.wait_until(lambda: abs(odometry[-1].twist.twist.linear.x) < 1e-3, "a standstill")


def test_a_signal_aborts_the_goal_and_ends_gazebo(golog, robot):
    sim = golog("sim", "--gazebo")
    sim.wait_for_output("The robot is ready.", START_UP)
    drive = robot.send("kitchen")
    sim.popen.send_signal(signal.SIGTERM)
    assert robot.end_of(drive).status == GoalStatus.STATUS_ABORTED
    assert sim.wait() == 0
    assert "Traceback" not in sim.output


def test_the_end_of_gazebo_aborts_the_goal_and_is_reported(golog, robot):
    sim = golog("sim", "--gazebo")
    sim.wait_for_output("The robot is ready.", START_UP)
    drive = robot.send("kitchen")
    (gazebo,) = Path(f"/proc/{sim.popen.pid}/task/{sim.popen.pid}/children").read_text().split()
    os.kill(int(gazebo), signal.SIGKILL)
    assert robot.end_of(drive).status == GoalStatus.STATUS_ABORTED
    assert sim.wait() == 2
    assert "Gazebo has stopped" in sim.output
    assert "Traceback" not in sim.output


def server_of(process):
    """The process that simulates, below `process`."""
    below = [process.popen.pid]
    for pid in below:
        for task in Path(f"/proc/{pid}/task").iterdir():
            below += map(int, (task / "children").read_text().split())
    commands = {pid: Path(f"/proc/{pid}/cmdline").read_bytes() for pid in below}
    return next(pid for pid, line in commands.items() if line.startswith((b"gz sim", b"gzserver")))


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


def test_a_gazebo_that_a_signal_has_paused_is_reported_and_ended(golog, robot, client):
    sim = golog("sim", "--gazebo")
    sim.wait_for_output("The robot is ready.", START_UP)
    drive, server = robot.send("kitchen"), server_of(sim)
    os.kill(server, signal.SIGSTOP)
    assert robot.end_of(drive).status == GoalStatus.STATUS_ABORTED
    assert sim.wait() == 2
    assert "Gazebo has been paused by a signal" in sim.output
    client.wait_until(lambda: has_ended(server), "the end of Gazebo")


def test_even_a_paused_gazebo_ends_with_a_node_that_is_killed(golog, client):
    sim = golog("sim", "--gazebo")
    sim.wait_for_output("The robot is ready.", START_UP)
    server = server_of(sim)
    os.kill(server, signal.SIGSTOP)
    sim.stop(signal.SIGKILL)
    client.wait_until(lambda: has_ended(server), "the end of Gazebo")


def test_the_pause_button_is_reported_and_the_drive_goes_on_after_it(simulator, robot):
    if not is_harmonic():
        pytest.skip("needs GOLOG_GAZEBO=harmonic")
    environment = dict(os.environ)
    if "sim" in simulator.command:
        folder = Path(f"/proc/{server_of(simulator)}/cwd").readlink()
        environment = chosen_gazebo().environment(folder)

    def press(pause):
        request = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean"]
        request += ["--timeout", "20000", "--req", f"pause: {pause}"]
        command = ["gz", "service", "--service", "/world/default/control", *request]
        subprocess.run(command, env=environment, check=True)

    press("true")
    simulator.wait_for_output("is paused")
    drive = robot.send("table")
    press("false")
    assert robot.end_of(drive).status == GoalStatus.STATUS_SUCCEEDED
    assert "Gazebo runs again." in simulator.output


def test_a_robot_attaches_to_the_interface_of_gazebo_ros(golog, client):
    """Our bridge offers the same, so it serves a second robot's node."""
    if is_harmonic():
        pytest.skip("needs GOLOG_GAZEBO=classic")
    elsewhere = ["--ros-args", "-r", "__ns:=/host"]
    for name in ("odom", "cmd_vel", "get_entity_state", "set_entity_state"):
        elsewhere += ["-r", f"{name}:=/{name}"]
    golog("sim", "--gazebo", "--speed", 3, *elsewhere)
    golog("sim", "--attach").wait_for_output("The robot is ready.", START_UP)
    robot = SimClient(client, patience=120)
    robot.play("table", "grasp")
    assert robot.truth()["cups"] == {"table": 2, "counter": 0, "dishwasher": 0, "hand": 1}
