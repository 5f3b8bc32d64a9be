"""Serves a robot's drive and skills as ROS actions."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.node import Node
from rclpy.task import Future

from golog_executive.action import Skill
from golog_executive.floor.skills import DRIVE_TO
from golog_executive.ros.graph.messages import (
    MAP_FRAME,
    ODOM_FRAME,
    duration_message,
    floor_pose,
    pose_message,
)
from golog_executive.simulation.robot import Activity, Outcome, Robot

NAVIGATE_TO_POSE = "navigate_to_pose"
# The simulated odometry does not drift, so these are all one frame.
_GOAL_FRAMES = (MAP_FRAME, ODOM_FRAME, "")
# Kilted keeps them for 10 s, too short for a client that restarts.
_RESULTS_KEPT_FOR = 900


@dataclass
class _Goal:
    handle: Any
    activity: Activity
    ended: Any = field(default_factory=Future)


class GoalServers:
    """Goals are accepted at once. An impossible one is then aborted, with the reason.

    `catch_up` brings the robot up to the present; it is called around every change.
    """

    def __init__(
        self, node: Node, robot: Robot, catch_up: Callable[[], None], *, navigator: bool = True
    ) -> None:
        self._node, self._robot, self._catch_up = node, robot, catch_up
        self._goals: dict[bytes, _Goal] = {}
        self._closed = False
        self._servers = [self._serve(Skill, name, name) for name in robot.flat.skills]
        if navigator:
            self._servers.append(self._serve(NavigateToPose, NAVIGATE_TO_POSE, DRIVE_TO))

    def send_results(self) -> None:
        for goal in self._goals.values():
            if goal.activity.outcome and not goal.ended.done():
                goal.ended.set_result(True)

    def send_feedback(self) -> None:
        for goal in self._goals.values():
            if goal.activity.outcome is None:
                goal.handle.publish_feedback(self._feedback(goal.activity))

    def close(self) -> bool:
        """Rejects goals from now on. Tells whether some still wait for their result."""
        self._closed = True
        return bool(self._goals)

    def destroy(self) -> None:
        for server in self._servers:
            server.destroy()

    def _serve(self, action_type: Any, name: str, skill: str) -> Any:
        return ActionServer(
            self._node,
            action_type,
            name,
            self._execute,
            goal_callback=lambda _: GoalResponse.REJECT if self._closed else GoalResponse.ACCEPT,
            handle_accepted_callback=partial(self._start, skill),
            cancel_callback=self._cancel,
            result_timeout=_RESULTS_KEPT_FOR,
        )

    def _start(self, skill: str, handle: Any) -> None:
        self._catch_up()
        if skill != DRIVE_TO:
            activity = self._robot.start(skill, *handle.request.arguments)
        elif (frame := handle.request.pose.header.frame_id) in _GOAL_FRAMES:
            activity = self._robot.drive_to(floor_pose(handle.request.pose.pose))
        else:
            reason = f"the goal is in the frame '{frame}'; give it in '{MAP_FRAME}'"
            activity = Activity(skill, self._robot.now, outcome=Outcome.FAILED, message=reason)
        self._goals[bytes(handle.goal_id.uuid)] = _Goal(handle, activity)
        handle.execute()
        self._catch_up()

    def _cancel(self, handle: Any) -> Any:
        self._catch_up()
        if goal := self._goals.get(bytes(handle.goal_id.uuid)):
            self._robot.cancel(goal.activity)
            self._catch_up()
        return CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> Any:
        key = bytes(handle.goal_id.uuid)
        await self._goals[key].ended
        activity = self._goals.pop(key).activity
        if activity.outcome is Outcome.SUCCEEDED:
            handle.succeed()
        elif activity.outcome is Outcome.CANCELLED and handle.is_cancel_requested:
            handle.canceled()
        else:
            self._node.get_logger().warning(f"{activity.skill} failed: {activity.message}")
            handle.abort()
        if activity.skill != DRIVE_TO:
            return Skill.Result(value=float(activity.value), message=activity.message)
        result = NavigateToPose.Result()
        # Humble's result has no room for a reason.
        if hasattr(result, "error_msg"):
            result.error_msg = activity.message
        return result

    def _feedback(self, activity: Activity) -> Any:
        now, pose = self._robot.now, self._robot.pose
        if activity.route is None:
            return Skill.Feedback(progress=activity.progress(now))
        remaining = activity.route.distance_remaining(pose.point)
        feedback = NavigateToPose.Feedback(
            navigation_time=duration_message(now - activity.started),
            estimated_time_remaining=duration_message(remaining / activity.route.speed),
            distance_remaining=remaining,
        )
        feedback.current_pose.header.frame_id = MAP_FRAME
        feedback.current_pose.header.stamp = self._node.get_clock().now().to_msg()
        feedback.current_pose.pose = pose_message(pose)
        return feedback
