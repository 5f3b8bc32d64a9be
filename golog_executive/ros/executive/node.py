"""The lifecycle node `golog_executive`."""

import gc
import math
from collections.abc import Iterator, Sequence
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from lifecycle_msgs.msg import Transition
from rcl_interfaces.msg import SetParametersResult
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from rclpy.task import Future

from golog_executive.errors import GologError
from golog_executive.language.source import did_you_mean
from golog_executive.ros.executive.attempts.waiting import Routine, until
from golog_executive.ros.executive.deployment import Deployment
from golog_executive.ros.executive.operating.gate import LOCKED_SETTINGS, restrictions_of
from golog_executive.ros.executive.service_desk import ServiceDesk
from golog_executive.ros.executive.settings import SETTINGS, declare_settings, objection
from golog_executive.ros.graph.endpoints import Endpoints, wire_text

_DIAGNOSTICS_INTERVAL = 1.0
# By state and label: the transitions that have to wait for the robot.
_STOPPING = {
    ("active", "deactivate"): Transition.TRANSITION_DEACTIVATE,
    ("active", "shutdown"): Transition.TRANSITION_ACTIVE_SHUTDOWN,
    ("inactive", "cleanup"): Transition.TRANSITION_CLEANUP,
    ("inactive", "shutdown"): Transition.TRANSITION_INACTIVE_SHUTDOWN,
}


class ExecutiveNode(LifecycleNode):
    """Its callbacks only take note. The work is done in `turn`, to be called after each of them."""

    def __init__(self, ros_args: Sequence[str]) -> None:
        super().__init__("golog_executive")
        # As for our own endpoints, rclpy's default QoS handlers would slow down every round.
        for publisher in self.publishers:
            publisher.event_handlers.clear()
        self._desk = ServiceDesk(self.default_callback_group)
        self.add_waitable(self._desk)
        self.deployment: Deployment | None = None
        # Why the last transition failed.
        self.failure = ""
        self.wake = self.create_guard_condition(lambda: None).trigger
        self._ros_args, self._starting_itself = ros_args, False
        self._winding_down: Routine[None] | None = None
        # What a requested transition waits for, and how it is told.
        self._transition: tuple[Routine[Any], Any] | None = None
        self._diagnostics = Endpoints(self).publisher(DiagnosticArray, "/diagnostics", 10)
        self._diagnostics_due = 0.0
        self._complaints: list[str] = []
        declare_settings(self)
        self._is_locked = self._is_restricted()
        self.add_on_set_parameters_callback(self._check_parameters)
        self._serve_transitions()
        for name in self._parameter_overrides:
            if not self.has_parameter(name) and (guess := did_you_mean(name, SETTINGS)):
                self.get_logger().warning(f"there is no parameter `{name}`{guess}")

    @property
    def services(self) -> Iterator[Any]:
        """The executor asks this in each round."""
        return iter(self._desk.take(super().services))

    def destroy_node(self) -> None:
        self._desk.close()
        super().destroy_node()

    def start(self) -> None:
        """Configures and activates, or raises a GologError."""
        self._starting_itself = True
        for transition in (self.trigger_configure, self.trigger_activate):
            if transition() != TransitionCallbackReturn.SUCCESS:
                raise GologError(self.failure)
        self._starting_itself = False

    def turn(self) -> float:
        """Returns the steady time at which to come back if no callback comes first."""
        due = self.deployment.turn() if self.deployment else math.inf
        if self.deployment and self._winding_down:
            if (time := next(self._winding_down, None)) is None:
                self.deployment.close()
                self.deployment = self._winding_down = None
                gc.unfreeze()
            due = min(due, time or 0.0)
        if self._transition:
            routine, ready = self._transition
            if (time := next(routine, None)) is None:
                self._transition = None
                ready.set_result(True)
            due = min(due, time or 0.0)
        if monotonic() >= self._diagnostics_due:
            self._publish_diagnostics()
        return min(due, self._diagnostics_due)

    def wind_down(self) -> None:
        """Over the next turns the robot stops, and then `deployment` is None."""
        if self.deployment and not self._winding_down:
            self.deployment.set_active(False)
            self._winding_down = self.deployment.wind_down()

    def on_configure(self, _: Any) -> Any:
        if self.deployment:
            return self._fail("the robot is still stopping; configure again in a moment")
        try:
            self.deployment = Deployment(self, self._ros_args, self.wake)
        except GologError as error:
            return self._fail(str(error))
        except Exception as error:  # noqa: BLE001
            # rclpy would swallow it without a word.
            return self._fail(f"cannot configure: {error!r}")
        if not self._starting_itself:
            self.deployment.set_active(False)
        # What is loaded by now stays, and the collector's pauses are shorter without it.
        gc.freeze()
        self.failure, self._is_locked = "", self._is_restricted()
        return TransitionCallbackReturn.SUCCESS

    def on_activate(self, _: Any) -> Any:
        if self._winding_down or not self.deployment:
            return self._fail("the node is ending")
        try:
            self.deployment.set_active(True)
        except GologError as error:
            return self._fail(str(error))
        paused = " It is paused until ~/resume is called." if self.deployment.driver.paused else ""
        self.get_logger().info(f"The executive is ready: {self.deployment.domain_file}.{paused}")
        return TransitionCallbackReturn.SUCCESS

    def on_deactivate(self, _: Any) -> Any:
        if self.deployment:
            self.deployment.set_active(False)
        return TransitionCallbackReturn.SUCCESS

    def on_cleanup(self, _: Any) -> Any:
        self.wind_down()
        return TransitionCallbackReturn.SUCCESS

    on_shutdown = on_error = on_cleanup

    def _fail(self, cause: str) -> Any:
        self.failure = cause
        if not self._starting_itself:
            self.get_logger().error(wire_text(cause))
        return TransitionCallbackReturn.FAILURE

    def _serve_transitions(self) -> None:
        """rclpy's transitions cannot wait, so the robot is stopped first and the state follows."""
        service = self._service_change_state
        change_state = service.callback

        async def serve(request: Any, response: Any) -> Any:
            if routine := self._prepare_for(request.transition):
                self._transition = routine, (ready := Future(executor=self.executor))
                await ready
            try:
                return change_state(request, response)
            except RuntimeError as error:
                # rclpy would let it end the process.
                self.get_logger().warning(f"the transition is not possible now: {error}")
                return response

        service.callback = serve
        # The next request waits for this one, and nothing else does.
        service.callback_group = MutuallyExclusiveCallbackGroup()
        service.callback_group.add_entity(service)

    def _prepare_for(self, transition: Any) -> Routine[Any] | None:
        state = self._state_machine.current_state[1]
        wanted = _STOPPING.get((state, transition.label)) if transition.label else transition.id
        possible = [number for (start, _), number in _STOPPING.items() if start == state]
        if self.deployment is None or wanted not in possible:
            return None
        if wanted == Transition.TRANSITION_DEACTIVATE:
            return self.deployment.come_to_rest()
        self.wind_down()
        return until(lambda: self.deployment is None)

    def _is_restricted(self) -> bool:
        return bool(restrictions_of({name: self.get_parameter(name).value for name in SETTINGS}))

    def _check_parameters(self, parameters: Sequence[Any]) -> Any:
        for each in parameters:
            reason = objection(each.name, each.value) if each.name in SETTINGS else ""
            fixed = each.name in SETTINGS and not SETTINGS[each.name].live
            if (fixed or each.name == "use_sim_time") and self.deployment:
                reason = f"`{each.name}` can only be set while the node is unconfigured"
            if self._is_locked and each.name in LOCKED_SETTINGS:
                reason = f"restricted: `{each.name}` can only be set when the node is started"
            if reason:
                return SetParametersResult(successful=False, reason=reason)
        return SetParametersResult(successful=True)

    def _publish_diagnostics(self) -> None:
        self._diagnostics_due = monotonic() + _DIAGNOSTICS_INTERVAL
        if deployment := self.deployment:
            status = deployment.health.status(deployment.reports.help_needed)
            for complaint in deployment.health.complaints:
                if complaint and complaint not in self._complaints:
                    self.get_logger().warning(wire_text(complaint))
            self._complaints = deployment.health.complaints
        else:
            level = DiagnosticStatus.ERROR if self.failure else DiagnosticStatus.WARN
            message = wire_text(self.failure) or "not configured"
            status = DiagnosticStatus(level=level, message=message)
        status.name = status.hardware_id = self.get_fully_qualified_name()
        report = DiagnosticArray(status=[status])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)
