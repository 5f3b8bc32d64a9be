"""Starts the robot and the executive, plays a story and stops them again."""

import json
import os
import signal
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from std_srvs.srv import Trigger

from golog_executive.errors import GologError
from golog_executive.resources import shared_file
from golog_executive.ros.clients.blocking import (
    BlockingClient,
    blocking_client,
    discovery_hint,
    uses_zenoh,
)
from golog_executive.ros.demo.processes import Child, keep_to_this_machine
from golog_executive.ros.demo.stage import EXECUTIVE, Stage, Story
from golog_executive.ros.simulator.process import STOP_SIGNALS
from golog_executive.simulation.gazebo.access import PAUSED, RESUMED
from golog_executive.simulation.gazebo.choice import chosen_gazebo
from golog_executive.srv import AddTask
from golog_executive.yaml_files import read_yaml

if TYPE_CHECKING:
    from golog_executive.ros.demo.page import DemoPage

_PATIENCE = 30.0
_QUIET_WAIT = 10.0
# Longer than a step of Gazebo at the lowest speed.
_STANDSTILL = 6.0


def show(
    story: Story,
    speed: float,
    *,
    scripted: bool = True,
    sim_options: Sequence[str] = (),
    node_options: Sequence[str] = (),
    page: "DemoPage | None" = None,
) -> bool:
    """Whether the simulator confirms the story."""
    keep_to_this_machine(own_domain=scripted)
    gazebo = "--gazebo" in sim_options
    # The page shows the node's time, which should be the robot's.
    simulated = story.use_sim_time or gazebo or page is not None
    clock = ["--ros-args", "-p", f"use_sim_time:={str(simulated).lower()}"]
    sim = ["sim", f"--world={story.world}", f"--speed={speed}", *sim_options]
    node = ["node", *clock, *_shipped_files(story), *node_options]
    if gazebo:
        installation = chosen_gazebo()
        print(f"Using {installation}.", flush=True)
        installation.plugin()  # Compiled here, where its notice can be seen.
    print(f"{story.title}\nThe simulated robot runs at {speed:g} times real time.", flush=True)
    if uses_zenoh():
        # Said now, because some versions wait for the router inside `rclpy.init`.
        print(discovery_hint(), flush=True)
    with ExitStack() as stack:
        # Raised in the handler, the interrupt could land inside rclpy and become another error.
        stop = threading.Event()
        for number in STOP_SIGNALS:
            signal.signal(number, lambda *_: stop.set())
        commands = [[*sim, "--clock"] if simulated and not gazebo else sim, node]
        children = [stack.enter_context(closing(Child(each))) for each in commands]
        client = stack.enter_context(blocking_client("golog_demo", _PATIENCE, clock))

        watch = _ClockWatch(client)

        def check_children() -> None:
            if stop.is_set():
                raise KeyboardInterrupt
            for child in children:
                child.check()
            if gazebo:
                watch.check()

        client.while_waiting = check_children
        _wait_for_both(client)
        if page:
            stack.enter_context(page.served(client, story.world, awaited=scripted))
        stage = Stage(client, 1.0 if simulated else speed)
        if not scripted:
            print("Ready. Add tasks with `golog task add PROGRAM`; stop with Ctrl-C.", flush=True)
            if os.environ.get("ROS_DISTRO") == "humble":
                print("In the other terminal, first: export ROS_LOCALHOST_ONLY=1", flush=True)
            client.wait(lambda: False)
        if page:
            page.watch(story, stage)
        else:
            story.play(stage)
    return stage.verified


def _shipped_files(story: Story) -> list[str]:
    """In full, or the node would prefer files of the same names in the working directory."""
    files = read_yaml(shared_file(story.parameters), {}).data["/**"]["ros__parameters"]
    settings = (
        f"{name}:={json.dumps(str(shared_file(path)), ensure_ascii=False)}"
        for name, path in files.items()
    )
    return [word for setting in settings for word in ("-p", setting)]


class _ClockWatch:
    """Says when Gazebo is paused. The robot's node does too, but its output is not shown."""

    def __init__(self, client: BlockingClient) -> None:
        self._clock = client.node.get_clock()
        self._time, self._since, self._said = 0, time.monotonic(), False

    def check(self) -> None:
        if (now := self._clock.now().nanoseconds) != self._time:
            if self._said:
                print(RESUMED, flush=True)
            self._time, self._since, self._said = now, time.monotonic(), False
        elif now and not self._said and time.monotonic() - self._since > _STANDSTILL:
            print(PAUSED, flush=True)
            self._said = True


def _wait_for_both(client: BlockingClient) -> None:
    for interface, name in ((Trigger, "sim/describe"), (AddTask, f"{EXECUTIVE}/add_task")):
        is_ready = client.service(interface, name).service_is_ready
        # Without a limit, since Gazebo can take minutes to start.
        if not client.wait(is_ready, _QUIET_WAIT):
            print(f"Still waiting for the service {name}. {discovery_hint()}".strip(), flush=True)
            client.wait(is_ready)
    client.require(lambda: client.node.get_clock().now().nanoseconds, "/clock")
    for topic in ("navigate_to_pose/_action/status", f"{EXECUTIVE}/tasks"):
        if client.node.count_publishers(topic) > 1:
            raise GologError(
                "another robot or executive runs in this ROS domain, and the demo would command "
                "it; set ROS_DOMAIN_ID to another number"
            )
