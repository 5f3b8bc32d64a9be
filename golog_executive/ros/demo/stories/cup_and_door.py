"""The doorbell rings while the robot carries a cup."""

from std_msgs.msg import Empty

from golog_executive.ros.demo.stage import Stage, Story


def play(stage: Stage, program: str = "clean_up(table)") -> None:
    cups = sum(stage.truth()["cups"].values())
    stage.add_task(program)
    stage.wait_for("action_started", "drive_to(kitchen)")
    stage.let_pass(6)
    stage.say("Someone rings the doorbell.")
    stage.client.publish("doorbell", Empty())
    stage.wait_for("exogenous", "doorbell")
    stage.wait_until_idle()
    verify_all_is_done(stage, cups)


def verify_all_is_done(stage: Stage, cups: int) -> None:
    truth = stage.truth()
    stage.verify(truth["door_open"], "the door is open")
    stage.verify(truth["cups"]["dishwasher"] == cups, f"all {cups} cups are in the dishwasher")


STORY = Story(
    title="A robot with one hand clears the table, and the doorbell rings.",
    parameters="config/cup_and_door.yaml",
    play=play,
    speed=10,
)
