"""The processes that are measured, and the robot that they talk to."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from pathlib import Path
from uuid import uuid4

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from golog_executive.action import Skill
from golog_executive.srv import AddTask, Query
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Empty
from std_srvs.srv import Trigger

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
_PATIENCE, _REPLY_TIME = 60, 10


class Subject:
    """A process in a namespace of its own, with a navigator and a doorbell in this process."""

    def __init__(self, namespace, command, tree=ROOT):
        self.node = Node("robot", namespace=namespace, start_parameter_services=False)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._bell = self.node.create_publisher(Empty, "doorbell", 10)
        self._stopped, self._cancelled_at = None, None
        self._server = ActionServer(
            self.node,
            NavigateToPose,
            "navigate_to_pose",
            self._drive,
            cancel_callback=self._cancel,
            result_timeout=1,
        )
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, *command, "--ros-args", "-r", f"__ns:=/{namespace}"],
            cwd=tree,
            stderr=self._log,
        )

    def wait(self, condition, seconds=_PATIENCE):
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline or self.process.poll() is not None:
                raise TimeoutError(f"{self.node.get_namespace()} does not go on; {self._state()}")
            self._executor.spin_once(0.01)

    def idle(self, seconds):
        end = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > end, seconds + _PATIENCE)

    def wait_for_drive(self):
        self.wait(lambda: self._stopped and self._bell.get_subscription_count())

    def ring(self):
        """Seconds from publishing the doorbell to the server's cancel callback."""
        self._cancelled_at = None
        began = time.perf_counter()
        self._bell.publish(Empty())
        self.wait(lambda: self._cancelled_at)
        self.wait_for_drive()
        self.idle(0.02)
        return self._cancelled_at - began

    @contextmanager
    def beside(self, script):
        """Runs another node in the same namespace."""
        remap = f"__ns:={self.node.get_namespace()}"
        with subprocess.Popen([sys.executable, script, "--ros-args", "-r", remap]) as process:
            try:
                yield
            finally:
                process.kill()

    def cpu_seconds(self):
        threads = Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")
        return sum(int(each.read_text().split()[0]) for each in threads) / 1e9

    def megabytes(self):
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 1e6

    def close(self):
        self.process.kill()
        self.process.wait()
        self._log.close()
        self._server.destroy()
        self.node.destroy_node()

    def _state(self):
        size = os.fstat(self._log.fileno()).st_size
        last_words = os.pread(self._log.fileno(), 1000, max(0, size - 1000)).decode(
            errors="replace"
        )
        return f"exit status {self.process.poll()}, log: {last_words}"

    async def _drive(self, goal):
        self._stopped = Future()
        await self._stopped
        goal.canceled()
        return NavigateToPose.Result()

    def _cancel(self, _):
        self._cancelled_at = time.perf_counter()
        stopped, self._stopped = self._stopped, None
        stopped.set_result(True)
        return CancelResponse.ACCEPT


class Executive(Subject):
    """The node of the source tree `tree`, which `python -m` prefers as the working directory."""

    _numbers = count()

    def __init__(self, tree, **parameters):
        parameters = {"domain": HERE / "robot.golog", "bindings": HERE / "robot.yaml"} | parameters
        options = [word for each in parameters.items() for word in ("-p", "{}:={}".format(*each))]
        command = ["-m", "golog_executive", "node", "--ros-args", *options]
        super().__init__(f"executive{next(self._numbers)}", command, tree)
        self._add = self.node.create_client(AddTask, "golog_executive/add_task")
        self._query = self.node.create_client(Query, "golog_executive/query")
        self.goals_done = 0

    @cached_property
    def _reload(self):
        return self.node.create_client(Trigger, "golog_executive/reload")

    def add(self, program, priority=0):
        request = AddTask.Request(program=program, priority=priority, request_id=uuid4().hex)
        reply = self._call(self._add, request)
        assert reply.accepted, reply.message

    def reload(self):
        reply = self._call(self._reload, Trigger.Request())
        assert reply.success, reply.message

    def query(self, expression):
        return self._call(self._query, Query.Request(expression=expression)).value

    def serve_work(self):
        """Goals that succeed at once. rclpy's own server slows down with each goal it remembers."""

        def accept(_, response):
            response.accepted = True
            return response

        def succeed(_, response):
            self.goals_done += 1
            response.status = GoalStatus.STATUS_SUCCEEDED
            return response

        self.node.create_service(Skill.Impl.SendGoalService, "work/_action/send_goal", accept)
        self.node.create_service(Skill.Impl.GetResultService, "work/_action/get_result", succeed)
        self.node.create_service(CancelGoal, "work/_action/cancel_goal", lambda _, reply: reply)

    def _call(self, client, request):
        """DDS drops a reply to a client that the server has not matched yet, so it asks twice."""
        self.wait(client.service_is_ready)
        try:
            self.wait((reply := client.call_async(request)).done, _REPLY_TIME)
        except TimeoutError as error:
            print(f"asking again: {error}", file=sys.stderr)
            self.wait((reply := client.call_async(request)).done)
        return reply.result()
