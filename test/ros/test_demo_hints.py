"""What the demo and `golog task` say when processes cannot find each other."""

from golog_executive.ros.clients.blocking import discovery_hint

HUMBLE = {"ROS_DISTRO": "humble"}


def test_the_demo_says_what_it_waits_for(golog):
    demo = golog("demo", "--ros-args", "-r", "__ns:=/elsewhere")
    demo.wait_for_output("Still waiting for the service golog_executive/add_task", 60)


def test_golog_task_says_what_hides_a_demo_on_humble(golog):
    process = golog("task", "list", "--timeout", 1, env=HUMBLE)
    assert process.wait() == 2
    assert "the same ROS_LOCALHOST_ONLY" in process.output


def test_zenoh_needs_its_router(monkeypatch):
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_zenoh_cpp")
    assert "ros2 run rmw_zenoh_cpp rmw_zenohd" in discovery_hint()
