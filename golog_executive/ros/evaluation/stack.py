"""Gazebo and the robot's node in this process, and a new executive's node for each run."""

import signal
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

import yaml
from std_msgs.msg import Empty

from golog_executive.errors import GologError
from golog_executive.floor.flat import Flat
from golog_executive.msg import TraceEvent
from golog_executive.resources import shared_file
from golog_executive.ros.demo.processes import Child, keep_to_this_machine
from golog_executive.ros.demo.stage import EXECUTIVE
from golog_executive.ros.evaluation.stopwatch import Stopwatch
from golog_executive.ros.graph.endpoints import quality
from golog_executive.ros.simulator.bridge import Pace
from golog_executive.ros.simulator.gazebo import serving
from golog_executive.ros.simulator.goals import NAVIGATE_TO_POSE
from golog_executive.ros.simulator.interface import NODE_NAME
from golog_executive.ros.simulator.process import STOP_SIGNALS, NodeProcess, node_process
from golog_executive.simulation.evaluation.study import Trial
from golog_executive.simulation.evaluation.trial import FAILURES, Result, confirm
from golog_executive.simulation.gazebo.stepped import SteppedRobot, robot_in_gazebo
from golog_executive.srv import AddTask
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain

_PATIENCE = 120.0
_REPEAT_INTERVAL = 2.0
_TASK_ENDS = ("task_finished", "task_failed", "task_removed")


@contextmanager
def running_stack(flat: Flat) -> Iterator[Trial]:
    """It has a namespace and a clock of its own, so it can meet no other robot or worker."""
    keep_to_this_machine(own_domain=True)
    ros_args = ["--ros-args", "-r", f"__ns:=/eval_{uuid4().hex}", "-r", "/clock:=clock"]
    ros_args += ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static", "--log-level", "warn"]
    process = None

    def pass_signal_on() -> None:
        """A worker that lived on would begin its next run."""
        if process and process.stopping:
            signal.raise_signal(process.stopping)

    with ExitStack() as stack:
        stack.callback(pass_signal_on)
        for number in STOP_SIGNALS:
            stack.callback(signal.signal, number, signal.getsignal(number))
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="golog-eval-")))
        robot = stack.enter_context(robot_in_gazebo(flat))
        process = stack.enter_context(node_process(NODE_NAME, ros_args))
        runner = _Runner(process, robot, folder, ros_args)
        stack.enter_context(serving(process, robot, runner.pace))
        yield runner.run


class _Runner:
    def __init__(
        self, process: NodeProcess, robot: SteppedRobot, folder: Path, ros_args: list[str]
    ) -> None:
        self._process, self._robot, self._folder = process, robot, folder
        self._ros_args = ros_args
        self._stopwatch: Stopwatch | None = None
        self._trace: list[Any] = []
        self._tasks: set[int] = set()
        self._ended_tasks: set[int] = set()
        node = process.node
        self._bell = node.create_publisher(Empty, "doorbell", 10)
        self._add_task = node.create_client(AddTask, f"{EXECUTIVE}/add_task")
        self._traces = f"{EXECUTIVE}/trace"
        node.create_subscription(TraceEvent, self._traces, self._on_trace, quality(1000, True))

    def pace(self) -> Pace:
        return self._stopwatch.pace() if self._stopwatch else Pace(1.0)

    def run(self, domain: Domain, delay: float) -> Result:
        robot = self._robot
        self._stopwatch, self._trace, self._tasks, self._ended_tasks = None, [], set(), set()
        robot.reset()
        self._wait(lambda: not any(self._connections()), "the last node to go")
        with closing(Child(["node", *self._ros_args, *self._parameters(domain)])) as node:
            self._wait(lambda: all(self._connections()), "the node to start", node)
            watch = self._stopwatch = Stopwatch(robot, delay, lambda: self._bell.publish(Empty()))
            self._add_main(node)

            def is_over() -> bool:
                node.check()
                if robot.now - watch.busy_at > _PATIENCE:
                    raise GologError(f"the robot has had nothing to do for {_PATIENCE:g} s")
                return bool(self._tasks) and self._tasks == self._ended_tasks

            if not self._process.spin_until(is_over):
                raise KeyboardInterrupt
        confirm(robot, [each for each in self._trace if each.kind in FAILURES])
        return watch.result()

    def _parameters(self, domain: Domain) -> list[str]:
        assert isinstance(domain, GologDomain)
        example = shared_file("config/bindings/cup_and_door.yaml").read_text(encoding="utf-8")
        bindings = yaml.safe_load(example)
        places = self._robot.flat.places
        bindings["places"] = {name: list(map(float, pose)) for name, pose in places.items()}
        files = {
            "domain": (self._folder / "agent.golog", domain.outline),
            "bindings": (self._folder / "bindings.yaml", yaml.safe_dump(bindings)),
        }
        parameters = ["-p", "use_sim_time:=true"]
        for name, (path, text) in files.items():
            path.write_text(text, encoding="utf-8")
            parameters += ["-p", f"{name}:={path}"]
        return parameters

    def _connections(self) -> list[object]:
        node = self._process.node
        actions = [NAVIGATE_TO_POSE, *self._robot.flat.skills]
        return [
            self._add_task.service_is_ready(),
            self._bell.get_subscription_count(),
            node.count_publishers(self._traces),
            *(node.count_subscribers(f"{action}/_action/feedback") for action in actions),
        ]

    def _add_main(self, node: Child) -> None:
        """DDS can drop the first request or reply. The request's id keeps it to one task."""
        request = AddTask.Request(program="main", request_id=uuid4().hex)
        replies: list[Any] = []
        repeat_at = 0.0

        def is_answered() -> bool:
            nonlocal repeat_at
            if time.monotonic() >= repeat_at:
                repeat_at = time.monotonic() + _REPEAT_INTERVAL
                replies.append(self._add_task.call_async(request))
            return any(reply.done() for reply in replies)

        self._wait(is_answered, "the node to answer", node)

    def _wait(self, condition: Callable[[], object], what: str, *children: Child) -> None:
        deadline = time.monotonic() + _PATIENCE

        def holds() -> object:
            for child in children:
                child.check()
            if time.monotonic() > deadline:
                raise GologError(f"waited {_PATIENCE:g} s in vain for {what}")
            return condition()

        if not self._process.spin_until(holds):
            raise KeyboardInterrupt

    def _on_trace(self, event: Any) -> None:
        if not self._stopwatch:
            return
        self._trace.append(event)
        if event.kind == "task_added":
            self._tasks.add(event.task_id)
        elif event.kind in _TASK_ENDS:
            self._ended_tasks.add(event.task_id)
        elif event.kind == "exogenous":
            self._stopwatch.bell_was_heard()
