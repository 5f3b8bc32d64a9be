"""Publishes `level` at 1 kHz and a costmap of 1500 x 1500 cells at 20 Hz."""

import time
from array import array
from itertools import count

import rclpy
from nav_msgs.msg import OccupancyGrid
from rclpy.serialization import serialize_message
from std_msgs.msg import Int32

if __name__ == "__main__":
    rclpy.init()
    node = rclpy.create_node("sensors")
    level = node.create_publisher(Int32, "level", 100)
    costmap = node.create_publisher(OccupancyGrid, "costmap", 2)
    grid = OccupancyGrid(data=array("b", bytes(1500 * 1500)))
    raw, began = serialize_message(grid), time.monotonic()
    for tick in count():
        time.sleep(max(0.0, began + tick / 1000 - time.monotonic()))
        level.publish(Int32(data=tick))
        if tick % 50 == 0:
            costmap.publish(raw)
