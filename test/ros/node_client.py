"""Starts the real node and talks to it as a client would."""

import signal
from contextlib import closing, contextmanager

from diagnostic_msgs.msg import DiagnosticArray
from golog_executive.msg import TaskSet, TraceEvent
from golog_executive.srv import AddTask, Query, RaiseEvent, RemoveTask
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rclpy.qos import QoSProfile
from ros_harness import GOLOG, Client, Process, move_to_next_domain
from std_srvs.srv import Trigger

from golog_executive.resources import shared_file

TASK_ENDS = ("task_finished", "task_failed", "task_removed")
CUP_AND_DOOR = ("node", "--ros-args", "--params-file", shared_file("config/cup_and_door.yaml"))


def node_command(folder, domain, bindings=None, **parameters):
    """Writes the two files, and returns the arguments of `golog` that run them."""
    for name, suffix, text in (("domain", "golog", domain), ("bindings", "yaml", bindings)):
        if text is not None:
            parameters[name] = folder / f"robot.{suffix}"
            parameters[name].write_text(text)
    return "node", "--ros-args", *options(**parameters)


def options(**parameters):
    return [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]


@contextmanager
def shared_node(folder, domain, bindings=None, expect_traceback=False, **parameters):
    """For the tests of one module, which leave no task behind."""
    move_to_next_domain()
    command = (*GOLOG, *node_command(folder, domain, bindings, **parameters))
    with closing(Process(command, folder / "node.log")) as process, closing(Client()) as client:
        process.wait_for_output("The executive is ready")
        node = NodeClient(client)
        node.process = process
        yield node
        assert process.stop() == 0
        assert expect_traceback or "Traceback" not in process.output


@contextmanager
def borrowed(node):
    """A shared node for one test."""
    node.trace.clear()
    logged = len(node.process.output)
    try:
        yield node
    finally:
        print(node.process.output[logged:])
    node.status(lambda status: not status.tasks)


class NodeClient:
    def __init__(self, client, name="golog_executive", configured=True):
        self.client, self.name = client, name
        self._diagnostics, self._services = None, {}
        if not configured:
            return
        self.trace = client.record(TraceEvent, f"{name}/trace", latched=True)
        self.statuses = client.record(TaskSet, f"{name}/tasks", latched=True)
        client.wait_until(lambda: self.statuses, "the first status")

    def call(self, service_type, service, /, **fields):
        return self.client.result_of(self.send(service_type, service, **fields), service)

    def send(self, service_type, service, /, **fields):
        if service not in self._services:
            name = f"{self.name}/{service}"
            self._services[service] = self.client.create_client(
                service_type, name, qos_profile=QoSProfile(depth=100)
            )
            self.client.wait_until(self._services[service].service_is_ready, name)
        return self._services[service].call_async(service_type.Request(**fields))

    def add(self, program, priority=0, **fields):
        reply = self.call(AddTask, "add_task", program=program, priority=priority, **fields)
        assert reply.accepted, reply.message
        return reply.id

    def remove(self, task, kill=False):
        assert self.call(RemoveTask, "remove_task", id=task, kill=kill).removed

    def event(self, text):
        reply = self.call(RaiseEvent, "event", event=text)
        assert reply.accepted, reply.message

    def query(self, expression):
        reply = self.call(Query, "query", expression=expression)
        assert reply.success, reply.message
        return reply.value

    def trigger(self, service):
        return self.call(Trigger, service)

    def transition(self, label="", number=0):
        transition = Transition(id=number, label=label)
        return self.call(ChangeState, "change_state", transition=transition).success

    def state(self):
        return self.call(GetState, "get_state").current_state.label

    def events(self, kind, task=None):
        return [each for each in self.trace if each.kind == kind and task in (None, each.task_id)]

    def seen(self, kind, task=None, action=None, count=1):
        """Waits for so many such trace events, and returns the last."""

        def found():
            return [each for each in self.events(kind, task) if action in (None, each.action)]

        self.client.wait_until(lambda: len(found()) >= count, f"{kind} {action or ''}")
        return found()[count - 1]

    def end_of(self, task, timeout=30):
        def ends():
            return [each for kind in TASK_ENDS for each in self.events(kind, task)]

        return self.client.wait_until(ends, f"the end of task {task}", timeout)[0]

    def finishes(self, task, timeout=30):
        end = self.end_of(task, timeout)
        assert end.kind == "task_finished", end.detail

    def failure_of(self, task):
        end = self.end_of(task)
        assert end.kind == "task_failed"
        return end.detail

    def believes(self, formula):
        self.client.wait_until(lambda: self.query(formula) == "true", formula)

    def status(self, condition):
        """Waits until the latest TaskSet meets the condition."""
        self.client.wait_until(lambda: condition(self.statuses[-1]), "a status")
        return self.statuses[-1]

    def diagnosis(self, text):
        """Waits for a new report on /diagnostics that has this text."""
        if self._diagnostics is None:
            self._diagnostics = self.client.record(DiagnosticArray, "/diagnostics")
        self._diagnostics.clear()

        def found():
            return [s for each in self._diagnostics for s in each.status if text in s.message]

        return self.client.wait_until(found, f"the diagnosis {text!r}")[0]


class Phoenix:
    """Each life has a name of its own, so that no test waits for DDS to forget the last one."""

    def __init__(self, golog, client, command):
        self._golog, self._client, self._command, self._lives = golog, client, command, 0

    def launch(self, **parameters):
        self._lives += 1
        name = f"__node:=life{self._lives}"
        return self._golog(*self._command, "-r", name, *options(**parameters))

    def start(self, **parameters):
        self.process = self.launch(**parameters)
        return NodeClient(self._client, f"life{self._lives}")

    def kill(self):
        self.process.stop(signal.SIGKILL)
