"""The story of `cup_and_door`, with a hand-over that the executive derives."""

from functools import partial

from golog_executive.ros.demo.stage import Story
from golog_executive.ros.demo.stories.cup_and_door import play

STORY = Story(
    title="The doorbell rings, and nobody has told the robot what to do with the cup in its hand.",
    parameters="config/cup_and_door_plain.yaml",
    play=partial(play, program="clean_up"),
)
