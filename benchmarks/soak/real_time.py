"""An hour of the hotel robot through the real node, with failures, reloads, restarts and kills.

python benchmarks/soak/real_time.py [MINUTES]

The middle half has no restart, so that a leak would show.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from random import Random

from audit import Audit
from gauges import JOURNAL, MEMORY, REACTION, RESTART, Gauges, journal_megabytes, private_megabytes
from hotel import FAILURE_RATE, edition, route

from golog_executive.interfaces import ensure_ros
from golog_executive.resources import shared_file

os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_DOMAIN_ID="87")
ensure_ros()

import rclpy  # noqa: E402
from golog_executive.action import Skill  # noqa: E402
from golog_executive.msg import TaskSet  # noqa: E402
from golog_executive.srv import AddTask, RaiseEvent, RemoveTask  # noqa: E402
from nav2_msgs.action import NavigateToPose  # noqa: E402
from rclpy.action import ActionServer, CancelResponse  # noqa: E402
from rclpy.callback_groups import ReentrantCallbackGroup  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402
from rclpy.node import Node  # noqa: E402
from rclpy.task import Future  # noqa: E402
from std_msgs.msg import Float64  # noqa: E402
from std_srvs.srv import Trigger  # noqa: E402

from golog_executive.ros.graph.endpoints import quality  # noqa: E402

ESCORT = 'escort([pose(2, 1, 0, "map")])'
BATTERY = "  battery: {type: std_msgs/msg/Float64, fluents: {battery: data}}\n"
# The mean seconds between two of each.
GAPS = {"order": 15, "escort": 20, "reload": 45, "operator": 10, "restart": 70}
SECONDS = {"navigate_to_pose": 1.0, "say": 0.2, "pick_up": 0.3, "drop_off": 0.3}
PATIENCE, REPORTS = 120, 12
RANDOM = Random(1)


class Robot(Node):
    """Its action servers, and a battery that reports five times a second."""

    def __init__(self, audit):
        super().__init__("hotel_robot", start_parameter_services=False)
        self.audit, self.cancelled_at, self._goals, self._seen = audit, None, [], set()
        self._servers = [
            ActionServer(
                self,
                NavigateToPose if name == "navigate_to_pose" else Skill,
                name,
                partial(self._execute, name),
                cancel_callback=self._cancel,
                callback_group=ReentrantCallbackGroup(),
                result_timeout=PATIENCE,
            )
            for name in SECONDS
        ]
        battery = self.create_publisher(Float64, "battery", 10)
        self.create_timer(0.2, lambda: battery.publish(Float64(data=time.time() % 1)))
        self.create_timer(0.1, self._end_goals)

    @property
    def is_driving(self):
        return any(end > time.monotonic() + 0.3 for _, end, _ in self._goals)

    async def _execute(self, name, handle):
        if (uuid := bytes(handle.goal_id.uuid)) in self._seen:
            self.audit.repeated(f"a goal of {name} was sent twice")
        self._seen.add(uuid)
        self._goals.append((handle, time.monotonic() + SECONDS[name], ended := Future()))
        await ended
        if handle.is_cancel_requested:
            handle.canceled()
        elif RANDOM.random() < FAILURE_RATE:
            self.audit.counts["failed actions"] += 1
            handle.abort()
        else:
            self.audit.done(name, "".join(getattr(handle.request, "arguments", "")))
            handle.succeed()
        return (NavigateToPose if name == "navigate_to_pose" else Skill).Result()

    def _cancel(self, _):
        self.cancelled_at = self.cancelled_at or time.monotonic()
        return CancelResponse.ACCEPT

    def _end_goals(self):
        for goal in list(self._goals):
            if goal[0].is_cancel_requested or goal[1] <= time.monotonic():
                self._goals.remove(goal)
                goal[2].set_result(True)


class Soak:
    def __init__(self, folder):
        self.audit, self.journal, self._folder = Audit(), folder / "journal", folder
        self.gauges = Gauges("minute", MEMORY, JOURNAL, RESTART, REACTION)
        self.edition = self._orders = 0
        self.robot, self._spinner = Robot(self.audit), SingleThreadedExecutor()
        self._spinner.add_node(self.robot)
        self._clients, self.status = {}, None
        hear = partial(setattr, self, "status")
        self.robot.create_subscription(TaskSet, "golog_executive/tasks", hear, quality(1, True))
        bindings = shared_file("config/bindings/hotel.yaml").read_text(encoding="utf-8")
        (folder / "hotel.yaml").write_text(bindings.replace("topics:\n", f"topics:\n{BATTERY}"))
        self._edit()
        self._start()

    def wait(self, condition, seconds=PATIENCE):
        end = time.monotonic() + seconds
        while not condition() and time.monotonic() < end:
            self._spinner.spin_once(0.1)
        return condition()

    def order(self):
        self._orders += 1
        stops, items = route(self._orders, RANDOM)
        self.audit.ordered(items)
        program = f"deliver({stops})"
        reply = self._call(AddTask, "add_task", program=program, priority=1, request_id=items[0])
        assert reply.accepted, reply.message
        self.audit.accepted(reply.id, items)

    def escort(self):
        if not self.status.tasks:
            self.order()
        if self.wait(lambda: self.robot.is_driving, 3) and self._is_delivering():
            self.robot.cancelled_at, began = None, time.monotonic()
            self._call(RaiseEvent, "event", event=ESCORT)
            if self.wait(lambda: self.robot.cancelled_at, 3):
                self.gauges.take(REACTION, (self.robot.cancelled_at - began) * 1000)

    def reload(self):
        self._edit()
        reply = self._call(Trigger, "reload")
        assert reply.success, reply.message
        self.audit.counts["reloads"] += 1

    def operator(self):
        for task in self.status.tasks:
            if (
                task.state == "suspended"
                and self._call(RemoveTask, "remove_task", id=task.id).removed
            ):
                fields = {"program": task.program, "priority": task.priority}
                again = self._call(AddTask, "add_task", request_id=f"again {task.id}", **fields)
                self.audit.restarted(task.id, again.id)
        if self.status.paused:
            self._call(Trigger, "resume")

    def restart(self):
        """One in four is clean, and one in four is a kill in the middle of a reload."""
        luck = RANDOM.randrange(4)
        self.wait(lambda: self.robot.is_driving, 3)
        if luck % 2:
            self._edit()
        if luck == 1:
            self._client(Trigger, "reload").call_async(Trigger.Request())
        self.wait(lambda: False, RANDOM.uniform(0, 0.2 if luck == 1 else 1.5))
        self.stop(signal.SIGKILL if luck else signal.SIGINT)
        self.audit.counts["kills" if luck else "restarts"] += 1
        self._start()

    def stop(self, how):
        assert self.process.poll() is None, self._log.read_text()[-3000:]
        self.process.send_signal(how)
        assert self.wait(lambda: self.process.poll() is not None)
        self.audit.counts["tracebacks in the log"] += self._log.read_text().count("Traceback")

    def _is_delivering(self):
        return all(task.priority <= 1 for task in self.status.tasks)

    def _edit(self):
        self.edition += 1
        draft = self._folder / "draft"
        draft.write_text(edition(self.edition), encoding="utf-8")
        draft.replace(self._folder / "hotel.golog")

    def _start(self):
        files = {"domain": "hotel.golog", "bindings": "hotel.yaml", "journal": "journal"}
        settings = [
            w for name, file in files.items() for w in ("-p", f"{name}:={self._folder / file}")
        ]
        command = [sys.executable, "-m", "golog_executive", "node", "--ros-args", *settings]
        self._log, self.status = self._folder / "node.log", None
        with self._log.open("w") as log:
            self.process = subprocess.Popen([*command, "-p", "resume_on_start:=true"], stderr=log)
        is_ready = self.wait(lambda: "is ready" in self._log.read_text() or self.process.poll())
        assert is_ready is True, self._log.read_text()
        ticks = Path(f"/proc/{self.process.pid}/stat").read_text().split()[13:15]
        self.gauges.take(RESTART, 1000 * sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"))
        assert self.wait(lambda: self.status)

    def _client(self, interface, name):
        if name not in self._clients:
            self._clients[name] = self.robot.create_client(interface, f"golog_executive/{name}")
        return self._clients[name]

    def _call(self, interface, name, /, **fields):
        """A request to a node that has just started may reach only the one that was killed."""
        client = self._client(interface, name)
        for _ in range(PATIENCE // 5):
            if self.wait(client.service_is_ready, 5):
                reply = client.call_async(interface.Request(**fields))
                if self.wait(reply.done, 5):
                    return reply.result()
                client.remove_pending_request(reply)
        raise TimeoutError(f"{name} is not answered: {self._log.read_text()[-3000:]}")


def run(soak, minutes):
    seconds, began, later = minutes * 60, time.monotonic(), RANDOM.expovariate
    due = {what: later(1 / gap) for what, gap in GAPS.items()}
    for report in range(1, REPORTS + 1):
        while (what := min(due, key=due.get)) and due[what] < report * seconds / REPORTS:
            soak.wait(lambda: False, began + due[what] - time.monotonic())
            if what != "restart" or not 0.25 < due[what] / seconds < 0.75:
                getattr(soak, what)()
            due[what] = time.monotonic() - began + later(1 / GAPS[what])
        soak.gauges.take(MEMORY, private_megabytes(soak.process.pid))
        soak.gauges.take(JOURNAL, journal_megabytes(soak.journal))
        soak.gauges.end_period(report * minutes / REPORTS)
    soak.wait(lambda: soak.operator() or not soak.status.tasks)


def main(minutes):
    rclpy.init()
    with tempfile.TemporaryDirectory() as folder:
        soak = Soak(Path(folder))
        try:
            run(soak, minutes)
            soak.stop(signal.SIGINT)
        finally:
            soak.process.kill()
        listed = {task.id for task in soak.status.tasks}
        soak.audit.counts["tasks left at the end"] = len(listed)
        soak.audit.find_lost(soak.journal, listed)
    # The first and the last report of the time without a restart.
    first, last = (report * minutes / REPORTS for report in (4, 9))
    verdicts = soak.audit.report(), soak.gauges.is_flat(MEMORY, first, last)
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main(float((sys.argv[1:] or [60])[0])))
