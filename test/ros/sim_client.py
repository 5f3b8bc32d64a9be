"""Drives a simulated robot over ROS, step by step."""

import json
from pathlib import Path

from action_msgs.msg import GoalStatus
from golog_executive.action import Skill
from nav2_msgs.action import NavigateToPose
from std_srvs.srv import Trigger

from golog_executive.floor.flat_file import find_world, load_flat
from golog_executive.ros.graph.messages import pose_message


class SimClient:
    """A step is a place to drive to, or a skill with its arguments: `"pick_up 7"`."""

    def __init__(self, client, world="apartment", patience=30):
        self.client = client
        self.flat = load_flat(find_world(Path(world)))
        self._patience = patience

    def truth(self):
        return json.loads(self.client.call(Trigger, "sim/describe").message)

    def send(self, step, on_feedback=None):
        if step not in self.flat.places:
            skill, *arguments = step.split()
            return self.client.send_goal(Skill, skill, Skill.Goal(arguments=arguments), on_feedback)
        goal = NavigateToPose.Goal()
        goal.pose.header.frame_id = "map"
        goal.pose.pose = pose_message(self.flat.places[step])
        return self.client.send_goal(NavigateToPose, "navigate_to_pose", goal, on_feedback)

    def end_of(self, handle):
        return self.client.result_of(handle.get_result_async(), "a result", self._patience)

    def play(self, *steps):
        """The result of the last step. All must succeed."""
        for step in steps:
            end = self.end_of(self.send(step))
            assert end.status == GoalStatus.STATUS_SUCCEEDED, f"{step}: {end.result}"
        return end.result

    def failure_of(self, skill):
        end = self.end_of(self.send(skill))
        assert end.status == GoalStatus.STATUS_ABORTED
        return end.result.message
