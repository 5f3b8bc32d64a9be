"""`golog demo` and `golog task`, as a newcomer runs them."""

import signal
from pathlib import Path

from node_client import NodeClient
from sim_client import SimClient


def test_the_demo_plays_the_story_from_any_folder(golog, tmp_path):
    (tmp_path / "examples").mkdir()
    (tmp_path / "examples" / "cup_and_door.golog").write_text("the user's own, and no domain")
    demo = golog("demo", "--speed", 20, cwd=tmp_path)
    assert demo.wait(100) == 0
    story = demo.output
    for words in (
        "grasp succeeded",
        "! doorbell",
        "drive_to(kitchen) cancelled",
        "put_down succeeded",
        "open_door succeeded",
        "grasp starts [keep]",
        "put_in_dishwasher succeeded",
        "The simulator confirms: all 3 cups are in the dishwasher",
    ):
        assert words in story
        story = story.partition(words)[2]


def test_golog_task_commands_an_unscripted_demo(golog, client):
    def task(*arguments, status=0):
        process = golog("task", *arguments, "--timeout", 30)
        assert process.wait(60) == status
        return process.output

    demo = golog("demo", "--no-script", "--speed", 50)
    demo.wait_for_output("Ready")
    node = NodeClient(client)
    assert node.statuses[-1].tasks == []

    assert task("add", "fetch_cup(table); test false", "--name", "fetch", "--priority", 2) == "1\n"
    node.status(lambda status: status.tasks and status.tasks[0].state == "blocked")
    assert task("query", "holding") == "true\n"
    _, row, promise = task("list").splitlines()
    assert row.split()[:4] == ["1", "2", "blocked", "fetch"]
    assert promise == "The promise hand_used is held by task 1."
    assert "did you mean `grasp`" in task("add", "garsp", status=2)
    assert task("remove", 1) == ""
    assert task("add", "drive_to(door)", "--wait").splitlines()[-1] == "finished"
    # The removed task put its cup back, and feedback has no say after the drive's end.
    assert SimClient(client).truth()["cups"]["table"] == 3
    assert (node.query("x"), node.query("y")) == ("0.7", "5.5")

    pid = demo.popen.pid
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    assert demo.stop(signal.SIGINT) == 0
    assert "Traceback" not in demo.output
    assert [Path("/proc", child).exists() for child in children] == [False, False]


def test_golog_task_names_the_node_that_it_cannot_find(golog):
    process = golog("task", "remove", 1, "--node", "/robot2/executive", "--timeout", 1)
    assert process.wait() == 2
    assert "in vain for the service /robot2/executive/remove_task" in process.output
