"""Orders come in while the robot delivers mail, and one mailbox cannot be reached."""

from golog_executive.ros.demo.stage import Stage, Story


def play(stage: Stage) -> None:
    def order(sender: str, recipient: str, priority: int) -> None:
        stage.raise_event(f"order_shipment({sender}, {recipient}, {priority})")

    stage.say("Two orders wait. Nobody knows that crates block the way to the archive.")
    order("lab", "archive", 0)
    order("library", "workshop", 0)
    stage.add_task("main")

    stage.wait_for("action_started", "drive_to(library)")
    stage.let_pass(3)
    stage.say("The reception has something urgent for the studio.")
    order("reception", "studio", 5)

    stage.wait_for("action_started", "drive_to(archive)")
    stage.say("The archive has something to send, too.")
    order("archive", "studio", 0)

    stage.wait_for("action_succeeded", "drive_to(central_office)")
    stage.wait_for("action_succeeded", "reset_robot")
    stage.say("The robot sleeps. One more order for the archive comes in.")
    order("studio", "archive", 1)
    stage.wait_for("action_succeeded", "decline_order(4)")

    shipments = stage.truth()["shipments"]
    stage.verify(shipments.get("2") == "studio", "the urgent shipment is in the studio")
    stage.verify(shipments.get("1") == "workshop", "the library's shipment is in the workshop")
    stage.verify(shipments.get("0") == "lab", "the shipment for the archive is back in the lab")
    stage.verify(len(shipments) == 3, "the cancelled and the declined order were never picked up")


STORY = Story(
    title="A robot delivers the mail in an office with one blocked corridor.",
    parameters="config/mail.yaml",
    play=play,
    world="office",
    speed=10,
)
