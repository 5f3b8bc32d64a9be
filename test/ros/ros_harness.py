"""Real processes and a real rclpy client, for tests that use the system as its users do."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from uuid import uuid4

import pytest
import rclpy
from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from golog_executive.interfaces.building import built_prefix
from golog_executive.interfaces.definitions import stand_in
from golog_executive.interfaces.loading import search_paths

# Generous, because it only ever runs out in a test that fails.
PATIENCE = 30.0
POLL_INTERVAL = 0.01
GOLOG = (sys.executable, "-m", "golog_executive")


def wait_until(condition, what="the condition", timeout=PATIENCE, idle=time.sleep):
    """Returns the first true value of `condition()`; fails the test if none comes."""
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"waited {timeout:g} s in vain for {what}")
        idle(POLL_INTERVAL)
    return value


def move_to_next_domain():
    """To another of this worker's domains, where no process of the last test seems to be alive."""
    domains = os.environ["TEST_ROS_DOMAINS"].split()
    following = domains.index(os.environ["ROS_DOMAIN_ID"]) + 1
    os.environ["ROS_DOMAIN_ID"] = domains[following % len(domains)]


def nav2_environment(distro):
    """Variables that give a new process the NavigateToPose of humble, jazzy or kilted."""
    return search_paths([built_prefix(stand_in("nav2_msgs", distro))], os.environ)


class Process:
    """A program in a process group of its own, with stdout and stderr in one log file."""

    def __init__(self, command, log, env=None, cwd=None):
        self.command = [str(word) for word in command]
        self._log = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(
                self.command,
                env={**os.environ, "PYTHONUNBUFFERED": "1", **(env or {})},
                cwd=cwd,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    @property
    def running(self):
        return self.popen.poll() is None

    def wait_for_output(self, text, timeout=PATIENCE):
        wait_until(lambda: text in self.output or not self.running, repr(text), timeout)
        assert text in self.output, f"ended with status {self.popen.returncode} before {text!r}"

    def wait(self, timeout=PATIENCE):
        """The exit status, once the program has ended by itself."""
        return self.popen.wait(timeout)

    def stop(self, with_signal=signal.SIGINT, timeout=PATIENCE):
        """Signals the program, but not its children, and returns its exit status."""
        self.popen.send_signal(with_signal)
        return self.wait(timeout)

    def close(self):
        """Ends the program and its children; politely first, so that DDS can say goodbye."""
        with suppress(subprocess.TimeoutExpired):
            self.stop(timeout=5)
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()


class Client(Node):
    """A node that spins only while the test waits, so its callbacks run in that thread."""

    def __init__(self, name="test_client", **options):
        context = rclpy.Context()
        context.init()
        super().__init__(name, context=context, **options)
        self._spinner = SingleThreadedExecutor(context=context)
        self._spinner.add_node(self)
        self._endpoints = {}

    def close(self):
        self._spinner.shutdown(timeout_sec=0)
        for endpoint in self._endpoints.values():
            if isinstance(endpoint, ActionClient):
                endpoint.destroy()
        self.destroy_node()
        self.context.shutdown()

    def wait_until(self, condition, what="the condition", timeout=PATIENCE):
        __tracebackhide__ = True
        return wait_until(condition, what, timeout, idle=self._spinner.spin_once)

    def result_of(self, future, what="a reply", timeout=PATIENCE):
        self.wait_until(future.done, what, timeout)
        return future.result()

    def call(self, service_type, name, **fields):
        """The service's response, once the service exists."""
        service = self._endpoint("service", name, lambda: self.create_client(service_type, name))
        self.wait_until(service.service_is_ready, f"the service {name}")
        request = service_type.Request(**fields)
        return self.result_of(service.call_async(request), f"a reply from {name}")

    def publish(self, name, message):
        """Publishes once someone listens."""
        topic = self._endpoint(
            "topic", name, lambda: self.create_publisher(type(message), name, 100)
        )
        self.wait_until(topic.get_subscription_count, f"a subscriber to {name}")
        topic.publish(message)

    def record(self, message_type, name, latched=False):
        """A list that grows by each message on the topic, returned once it has a publisher."""
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        messages = []
        profile = QoSProfile(depth=10_000, durability=durability)
        self.create_subscription(message_type, name, messages.append, profile)
        self.wait_until(lambda: self.count_publishers(name), f"a publisher of {name}")
        return messages

    def send_goal(self, action_type, name, goal, on_feedback=None):
        """The goal's handle, accepted or not. Its end is `result_of(handle.get_result_async())`."""
        action = self._endpoint("action", name, lambda: self._action_client(action_type, name))
        self.wait_until(action.server_is_ready, f"the action server {name}")
        reply = action.send_goal_async(goal, feedback_callback=on_feedback)
        return self.result_of(reply, f"{name} to answer the goal")

    def _action_client(self, action_type, name):
        """Fast DDS drops a reply to a client that the server has not discovered yet.

        Endpoints are discovered in order, so a reply to a later one shows that it has.
        """
        action = ActionClient(self, action_type, name)
        probe = self.create_client(CancelGoal, f"{name}/_action/cancel_goal")
        self.wait_until(probe.service_is_ready, f"the action server {name}")
        unknown = CancelGoal.Request()
        unknown.goal_info.goal_id.uuid = list(uuid4().bytes)
        replies = [probe.call_async(unknown)]
        again = self.create_timer(1.0, lambda: replies.append(probe.call_async(unknown)))
        self.wait_until(lambda: any(each.done() for each in replies), f"{name} to reply")
        self.destroy_timer(again)
        self.destroy_client(probe)
        return action

    def _endpoint(self, kind, name, create):
        if (kind, name) not in self._endpoints:
            self._endpoints[kind, name] = create()
        return self._endpoints[kind, name]
