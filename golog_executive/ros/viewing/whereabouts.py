"""The map, and the robot's pose on it."""

import math
from collections.abc import Iterable
from typing import Any

from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.serialization import deserialize_message
from tf2_msgs.msg import TFMessage

from golog_executive.floor.geometry import Pose, heading_of
from golog_executive.ros.graph.endpoints import Endpoints, quality
from golog_executive.ros.graph.messages import MAP_FRAME, floor_pose
from golog_executive.viewer.board import Board, Json
from golog_executive.viewer.floor import grid_of


class Whereabouts:
    """Odometry and transforms come fast, so they are decoded only when they are needed."""

    def __init__(self, endpoints: Endpoints, board: Board) -> None:
        self._board, self._map_frame = board, MAP_FRAME
        self._odometry = b""
        # Where each frame lies whose parent is the map.
        self._frames: dict[str, Pose] = {}
        endpoints.subscription(OccupancyGrid, "map", self._on_map, 1, latched=True)
        node = endpoints.node
        for interface, topic, callback, profile in (
            (Odometry, "odom", self._on_odometry, quality(1, reliable=False)),
            (TFMessage, "tf", self._on_transforms, quality(100, reliable=False)),
            (TFMessage, "tf_static", self._on_transforms, quality(100, latched=True)),
        ):
            subscription = node.create_subscription(interface, topic, callback, profile, raw=True)
            endpoints.callback(node.destroy_subscription, subscription)

    def tick(self, places: Iterable[Any], goals: Iterable[Any]) -> None:
        """Takes the NamedPoses of the node's overview."""
        self._board.post(
            frame=self._map_frame, places=self._named(places), goals=self._named(goals)
        )
        if self._odometry:
            odometry = deserialize_message(self._odometry, Odometry)
            if robot := self._on_the_map(odometry.header, odometry.pose.pose):
                self._board.post(robot=robot)

    def _named(self, poses: Iterable[Any]) -> list[Json]:
        found = ((each.name, self._on_the_map(each.pose.header, each.pose.pose)) for each in poses)
        return [{"name": name, **pose} for name, pose in found if pose]

    def _on_the_map(self, header: Any, message: Any) -> Json | None:
        pose, frame = floor_pose(message), header.frame_id.lstrip("/")
        if origin := self._frames.get(frame):
            pose = Pose(*origin.to_world(pose.point), origin.heading + pose.heading)
        if not all(map(math.isfinite, pose)):
            return None
        rounded = {name: round(value, 4) for name, value in pose._asdict().items()}
        return {**rounded, "localised": origin is not None or frame == self._map_frame}

    def _on_odometry(self, data: bytes) -> None:
        self._odometry = data

    def _on_map(self, grid: Any) -> None:
        self._map_frame = grid.header.frame_id.lstrip("/") or MAP_FRAME
        info, cells = grid.info, grid.data.tobytes()
        self._board.post(grid=grid_of(cells, info.width, info.resolution, floor_pose(info.origin)))

    def _on_transforms(self, data: bytes) -> None:
        if self._map_frame.encode() not in data:
            return
        for each in deserialize_message(data, TFMessage).transforms:
            if each.header.frame_id.lstrip("/") == self._map_frame:
                shift, turn = each.transform.translation, each.transform.rotation
                heading = heading_of(turn.x, turn.y, turn.z, turn.w)
                self._frames[each.child_frame_id.lstrip("/")] = Pose(shift.x, shift.y, heading)
