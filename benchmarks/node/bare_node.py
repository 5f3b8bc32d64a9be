"""The yardstick: an rclpy node that drives, and cancels the drive when the doorbell rings."""

import time

import rclpy
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from std_msgs.msg import Empty


class Bare:
    def __init__(self, node):
        self._client = ActionClient(node, NavigateToPose, "navigate_to_pose")
        node.create_subscription(Empty, "doorbell", lambda _: self._goal.cancel_goal_async(), 10)
        self._client.wait_for_server()
        # The server drops its reply if it has not discovered this client yet.
        time.sleep(2)
        self._drive()

    def _drive(self, _=None):
        self._client.send_goal_async(NavigateToPose.Goal()).add_done_callback(self._accepted)

    def _accepted(self, reply):
        self._goal = reply.result()
        self._goal.get_result_async().add_done_callback(self._drive)


if __name__ == "__main__":
    rclpy.init()
    node = rclpy.create_node("bare")
    bare = Bare(node)
    rclpy.spin(node)
