"""Carries out an action as a service call or as a published message."""

from time import monotonic
from typing import Any

from golog_executive.ros.bindings.model import RosBinding
from golog_executive.ros.executive.attempts.attempt import CANCELLED, Attempt, Host, Report
from golog_executive.ros.executive.attempts.waiting import Routine, until
from golog_executive.tasks.commands import StartAction
from golog_executive.tasks.task import Outcome

_WATCH_INTERVAL = 0.5


class _Call(Attempt):
    def __init__(
        self, start: StartAction, binding: RosBinding, endpoint: Any, name: str, host: Host
    ) -> None:
        super().__init__(start, binding.limits, binding.answer, host)
        self._binding, self._endpoint, self._name = binding, endpoint, name

    def _message(self) -> Any:
        return self._binding.fill(self.start.call.arguments, self.host.clock.node_time())


class ServiceAttempt(_Call):
    """A call cannot be taken back, so stopping means waiting for the response."""

    def try_once(self) -> Routine[Report]:
        client, service = self._endpoint, f"the service {self._name}"
        patience = self.limits.server_timeout
        yield from self.await_transforms(self._binding)
        if report := (yield from self.wait_for(service, client.service_is_ready, patience)):
            return report
        response = client.call_async(self._message())
        report = yield from self._wait_for_response(response, service)
        client.remove_pending_request(response)
        return report or self.judge(response.result())

    def _wait_for_response(self, response: Any, service: str) -> Routine[Report | None]:
        deadline, wanted_at = self.deadline(), monotonic()
        while not response.done():
            if self.host.clock.now() >= deadline:
                return self.timed_out()
            if not self.stopping:
                wanted_at = monotonic()
            elif monotonic() > wanted_at + self.limits.cancel_timeout:
                return Report(Outcome.LOST, f"{service} does not answer")
            gone = not self._endpoint.service_is_ready()
            if gone and not (yield from until(response.done, _WATCH_INTERVAL)):
                return Report(Outcome.LOST, f"{service} is gone")
            yield from self.until_deadline(response.done, deadline, _WATCH_INTERVAL)
        return None


class MessageAttempt(_Call):
    def try_once(self) -> Routine[Report]:
        yield from self.await_transforms(self._binding)
        if self._binding.patience and self.stopping:
            return CANCELLED
        if self._binding.needs_subscriber:
            what, count = f"a subscriber to {self._name}", self._endpoint.get_subscription_count
            if report := (yield from self.wait_for(what, count, self.limits.server_timeout)):
                return report
        self._endpoint.publish(self._message())
        return Report(Outcome.SUCCEEDED)
