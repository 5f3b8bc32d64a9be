"""The hotel robot against the simulator, and the two arms against test servers."""

import math

import pytest
from control_msgs.action import GripperCommand
from geometry_msgs.msg import Point, Pose, PoseStamped
from golog_executive.action import Reach, RunTask
from golog_executive.srv import RaiseEvent, SetPlace
from nav_msgs.msg import Path
from node_client import NodeClient
from puppet_server import PuppetServer
from sim_client import SimClient
from std_msgs.msg import Header
from test_bindings_data import TILTED
from test_shipped_robots import node_command
from test_tf_buffers import LEFT, transform
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

from golog_executive.ros.graph.endpoints import quality


def at(x, y):
    return PoseStamped(header=Header(frame_id="map"), pose=Pose(position=Point(x=x, y=y)))


def test_the_hotel(golog, client):
    golog("sim", "--world", "hotel", "--speed", 40)
    golog(*node_command("hotel"))
    node, sim = NodeClient(client), SimClient(client, "hotel")

    order = 'order([stop("room103", "towels"), stop("room101", "tea")], 300)'
    assert not node.call(RaiseEvent, "event", event=order).accepted
    assert node.call(SetPlace, "set_place", name="room103", pose=at(11.0, 4.0)).accepted
    node.event(order)
    node.seen("action_started", action='drive_to("room103")')
    client.publish("escort", Path(poses=[at(2.0, 1.0), at(4.0, 1.5)]))
    node.finishes(2)
    assert node.seen("task_result", 1).detail == "[]"
    assert sim.truth()["shipments"] == {"towels": "room103", "tea": "room101"}

    # Outside the building, so every drive there fails.
    assert node.call(SetPlace, "set_place", name="roof", pose=at(50.0, 50.0)).accepted
    node.event('order([stop("roof", "soap"), stop("room102", "cake")], 300)')
    assert node.seen("task_result", 3).detail == '["roof"]'
    node.believes('idle and not on_board("soap")')
    shipments = sim.truth()["shipments"]
    assert (shipments["soap"], shipments["cake"]) == ("desk", "room102")

    node.event('order([stop("room103", "ice")], 0.05)')
    node.seen("deadline_missed")
    node.seen("action_succeeded", action='say("Sorry, your order is late.")')


class Side:
    def __init__(self, client, name):
        self.arm = PuppetServer(client, Reach, f"{name}_arm/reach")
        self.gripper = PuppetServer(client, GripperCommand, f"{name}_gripper/gripper_cmd")
        self.misses = 0

    def work(self):
        for goal in (*self.arm.goals, *self.gripper.goals):
            if goal.ending.done():
                continue
            if goal in self.arm.goals or goal.request.command.position:
                goal.end()
            else:
                goal.end(stalled=not self.misses)
                self.misses = max(0, self.misses - 1)

    @property
    def targets(self):
        return [goal.request.pose for goal in self.arm.goals]


def test_the_two_arms(golog, client):
    golog(*node_command("two_arms"))
    node, left, right = NodeClient(client), Side(client, "left"), Side(client, "right")
    frames = [
        transform("base_link", "left_hand", (0.3, 0.5, 0.2)),
        transform("base_link", "right_hand", (0.3, -0.5, 0.2)),
        transform("base_link", "camera", (0.5, 0, 0), LEFT),
    ]
    fixed = client.create_publisher(TFMessage, "/tf_static", quality(1, latched=True))
    fixed.publish(TFMessage(transforms=frames))
    node.believes("hand(left).y = 0.5 and hand(right).y = -0.5")
    in_base, in_camera = Header(frame_id="base_link"), Header(frame_id="camera")
    in_base.stamp.sec, in_base.stamp.nanosec = 77, 5
    markers = [
        Marker(text="cup", header=in_base, pose=TILTED),
        Marker(text="pen", header=in_camera, pose=Pose(position=Point(x=0.4))),
        Marker(text="coin", header=in_camera, pose=Pose(position=Point(x=0.1))),
        Marker(text="gone", action=Marker.DELETE),
    ]
    client.publish("detections", MarkerArray(markers=markers))
    node.believes("len(seen) = 3")

    # The pen slips twice, and is given up. The cup is gripped at the second try.
    left.misses, right.misses = 2, 1
    handle = client.send_goal(RunTask, "golog_executive/run_task", RunTask.Goal(program="main"))
    end = handle.get_result_async()
    # Both work at once: neither has been answered yet.
    client.wait_until(lambda: left.gripper.goals and right.gripper.goals)
    client.wait_until(lambda: left.work() or right.work() or end.done())

    assert end.result().result.message == '["coin", "cup"]'
    assert right.targets[1] == right.targets[3] == PoseStamped(header=in_base, pose=TILTED)
    pen = left.targets[1].pose
    assert (pen.position.x, pen.position.y) == pytest.approx((0.5, 0.4))
    assert pen.orientation.z == pytest.approx(math.sqrt(0.5))
    assert [side.targets[-1].pose.position.y for side in (left, right)] == [0.6, -0.6]
