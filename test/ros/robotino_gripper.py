"""A gripper like that of Robotino's driver, which publishes its state only when it changes.

It starts `open` or `closed`, as its argument says. If it is also `jammed`, it does not open again.
"""

import sys

import rclpy
from rto_msgs.msg import GripperState
from rto_msgs.srv import SetGripperState


def move(request, response):
    print("open" if request.state else "close")
    if request.state != state.state and not (request.state and "jammed" in sys.argv):
        state.state = request.state
        topic.publish(state)
    return response


if __name__ == "__main__":
    rclpy.init()
    node, state = rclpy.create_node("gripper"), GripperState(state="open" in sys.argv)
    topic = node.create_publisher(GripperState, "gripper_state", 10)
    node.create_service(SetGripperState, "set_gripper_state", move)
    rclpy.spin(node)
