"""Tea is served in time and cake is not; in between, the robot docks and patrols."""

from golog_executive.ros.demo.stage import Stage, Story

_FULL_BATTERY = 0.98


def play(stage: Stage) -> None:
    stage.wait_for("action_succeeded", "charge")
    stage.say("A guest at the table orders tea, to come within four minutes.")
    stage.raise_event("order(tea, table, 240)")
    stage.wait_for("action_succeeded", "drop_off(tea)")
    stage.wait_for("action_succeeded", "charge")

    stage.say("A guest at the door wants cake within 30 seconds, which cannot be done.")
    stage.raise_event("order(cake, door, 30)")
    stage.wait_for("deadline_missed")
    stage.wait_for("action_succeeded", "charge")

    def has_patrolled() -> bool:
        return any(each.action == "drive_to(counter)" for each in stage.trace)

    # If the story began late, the clock has sent the robot on its round already.
    if not has_patrolled():
        stage.say("Nobody wants anything, until it is time for the patrol.")
        stage.client.wait(has_patrolled)
        stage.wait_for("action_succeeded", "drive_to(counter)")
        stage.wait_for("action_succeeded", "charge")

    truth = stage.truth()
    said, items = truth["said"], truth["shipments"]
    stage.verify(any(each["driving"] for each in said), "the robot has talked while it drove")
    stage.verify(items.get("tea") == "table", "the tea is on the table")
    stage.verify(items.get("cake", "kitchen") == "kitchen", "the cake is in the kitchen")
    stage.verify(sum("sorry" in each["text"] for each in said) == 1, "it has apologised once")
    stage.verify(truth["battery"] > _FULL_BATTERY, "it has charged at its dock")


STORY = Story(
    title="A butler talks while it drives, serves against the clock, patrols and docks.",
    parameters="config/butler.yaml",
    play=play,
    world="butler",
    speed=10,
    use_sim_time=True,
)
