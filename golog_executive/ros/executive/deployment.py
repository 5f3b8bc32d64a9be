"""A domain at work on a node: all that exists between `configure` and `cleanup`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from time import monotonic, sleep

from rclpy.node import Node

from golog_executive.errors import GologError
from golog_executive.ros.bindings.loading import load_bindings
from golog_executive.ros.executive.attempts.waiting import Routine, until
from golog_executive.ros.executive.clock import DomainClock
from golog_executive.ros.executive.diagnostics import Health
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.garbage import GarbageCollector
from golog_executive.ros.executive.inputs.inbox import Inbox
from golog_executive.ros.executive.operating.operations import set_up_operations
from golog_executive.ros.executive.reloading import Connection, Reloader
from golog_executive.ros.executive.reports import Reports
from golog_executive.ros.executive.run_task import RunTaskServer
from golog_executive.ros.executive.services import Services
from golog_executive.ros.executive.settings import SETTINGS, find_file
from golog_executive.ros.graph.endpoints import Endpoints
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.loading import load_domain, warnings_of

# How long an action that outlasts `shutdown_timeout` gets to answer its cancel.
_LAST_CHANCE = 0.5
# Time for DDS to deliver the last results and traces.
_FAREWELL = 0.1


class Deployment:
    def __init__(self, node: Node, ros_args: Sequence[str], wake: Callable[[], None]) -> None:
        self._node, self._endpoints = node, Endpoints(node)
        self._active = self._wants_pause = self._is_ending = False
        try:
            self._set_up(ros_args, wake)
        except BaseException:
            self.close()
            raise

    def _set_up(self, ros_args: Sequence[str], wake: Callable[[], None]) -> None:
        node, endpoints = self._node, self._endpoints
        setting = {name: node.get_parameter(name).value for name in SETTINGS}
        if not setting["domain"]:
            raise GologError("the parameter `domain` is not set: add --ros-args -p domain:=FILE")
        self.domain_file = find_file(setting["domain"], ros_args)
        domain = load_domain(self.domain_file)
        bindings_file = find_file(setting["bindings"], ros_args) if setting["bindings"] else None
        bindings = load_bindings(bindings_file, domain)
        for warning in (*warnings_of(domain), *bindings.warnings):
            node.get_logger().warning(warning)

        clock = DomainClock(node)
        journal = None
        if setting["journal"]:
            # With SQLite it takes megabytes, which a node without a journal is spared.
            from golog_executive.runtime.journal import JournaledExecutive

            path = Path(setting["journal"])
            journal = JournaledExecutive(path, domain, bindings.actions, clock.node_time)
            endpoints.callback(journal.close)
            may_resume = setting["resume_on_start"] and not journal.doubt
            self._wants_pause = journal.restarted and not may_resume
        executive = journal or Executive(domain, bindings.actions, clock.node_time)
        self._garbage = GarbageCollector(executive.scheduler.context.discarded)
        connection = Connection(endpoints, domain, bindings, wake)
        inbox = Inbox(setting["max_backlog"], endpoints.losses)
        self.driver = Driver(executive, connection.outputs, clock, inbox, journal)
        files = self.domain_file, bindings_file
        self._reloader = Reloader(
            endpoints, self.driver, connection, files, wake, self._reload_objection
        )
        endpoints.callback(self._reloader.close)
        self.reports, self.health = Reports(endpoints, self.driver), Health(endpoints, self.driver)
        self._run_task = RunTaskServer(endpoints, self.driver)
        self.reports.status_listeners.append(self._run_task.send_feedback)
        self._overview = set_up_operations(endpoints, self.driver, bindings, setting)
        self.reports.status_listeners.append(self._overview.hear_statuses)
        connection.listen(self.driver)
        connection.wiring.take_over()
        Services(endpoints, self.driver, self._set_paused)

    def turn(self) -> float:
        due = min(self._endpoints.taps.release(), self.driver.turn(), self.reports.publish_status())
        due = min(due, self._reloader.turn(), self._overview.publish())
        scheduler = self.driver.executive.scheduler
        idle = scheduler.tasks.idle
        self._garbage.follow(scheduler.context.discarded)
        return 0.0 if self._garbage.tend(busy=due == 0, has_tasks=not idle) else due

    def set_active(self, active: bool) -> None:
        """An operator's pause outlasts deactivating and activating."""
        self.driver.handle(events.Resume() if active and not self._wants_pause else events.Pause())
        self._active = active

    def come_to_rest(self) -> Routine[None]:
        """Pauses, and waits until the robot stands still. An uninterruptible action goes on."""
        self.set_active(False)
        seconds = self._node.get_parameter("shutdown_timeout").value
        if not (yield from until(lambda: self.driver.robot_is_still, seconds)):
            self._node.get_logger().warning(f"{self._running()} has not ended after {seconds:g} s")

    def wind_down(self) -> Routine[None]:
        """Stops the robot and lets clients know. The tasks stay in the journal, if there is one."""
        driver, self._is_ending = self.driver, True
        self.set_active(False)
        seconds = self._node.get_parameter("shutdown_timeout").value
        if not (yield from until(lambda: driver.robot_is_still, seconds)):
            driver.stop_everything()
            yield monotonic()
            if not (yield from until(lambda: driver.robot_is_still, _LAST_CHANCE)):
                self._node.get_logger().error(
                    f"{self._running()} did not stop in time; the robot may still be moving"
                )
        self._run_task.dismiss()
        self.reports.publish_status(at_once=True)
        yield from until(lambda: not self._run_task.followers, _LAST_CHANCE)
        yield from until(lambda: False, _FAREWELL)
        if left := len(driver.inbox):
            self._node.get_logger().warning(f"{left:,} messages are left unhandled")

    def abort(self) -> None:
        """Cancels every goal without asking the executive, which may be what is broken."""
        for link in self.driver.links:
            for goal in link.open_goals.values():
                goal.cancel()
        sleep(_LAST_CHANCE)

    def close(self) -> None:
        self._endpoints.close()

    def _reload_objection(self) -> str:
        self.driver.gate.require_operator()
        return "the node is ending" if self._is_ending else ""

    def _running(self) -> str:
        calls = ", ".join(str(each.start.call) for each, _ in self.driver.attempts.values())
        return calls or "A goal"

    def _set_paused(self, paused: bool) -> None:
        if not paused and not self._active:
            raise GologError("the node is not active; activate it first")
        self.driver.handle(events.Pause() if paused else events.Resume())
        self._wants_pause = paused
        if not paused:
            self.driver.notes.clear()
