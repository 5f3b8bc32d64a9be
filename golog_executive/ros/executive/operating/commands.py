"""The services of the operator's commands."""

from collections.abc import Callable
from typing import Any

from golog_executive.errors import GologError
from golog_executive.ros.executive.attempts.attempt import Attempt, Report
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.operating.history import NodeHistory
from golog_executive.ros.graph.endpoints import Endpoints, wire_text
from golog_executive.runtime import events
from golog_executive.runtime.believing import read_sensed
from golog_executive.runtime.steering import SETTLED
from golog_executive.srv import Believe, SetPriority, Settle, SteerTask
from golog_executive.tasks.intake import checked_text
from golog_executive.tasks.task import Outcome

_SETTLED_AS = {each.value: each for each in (Outcome.SUCCEEDED, Outcome.FAILED, Outcome.CANCELLED)}


def unknown_outcomes(driver: Driver) -> list[Attempt]:
    return [attempt for attempt, _ in driver.attempts.values() if attempt.is_unknown]


class OperatorServices:
    def __init__(self, endpoints: Endpoints, driver: Driver, history: NodeHistory) -> None:
        self._endpoints, self._driver, self._history = endpoints, driver, history
        handle = driver.handle
        self._offer(Believe, "~/believe", lambda r: handle(events.Believe(r.assignments)))
        self._offer(
            SetPriority, "~/set_priority", lambda r: handle(events.SetPriority(r.id, r.priority))
        )
        self._offer(SteerTask, "~/suspend_task", lambda r: handle(events.Suspend(r.id, r.reason)))
        self._offer(SteerTask, "~/continue_task", lambda r: handle(events.Continue(r.id)))
        self._offer(SteerTask, "~/restart_task", self._restart)
        self._offer(Settle, "~/settle", self._settle)

    def _offer(self, interface: Any, name: str, work: Callable[[Any], int | None]) -> None:
        def serve(request: Any, response: Any) -> Any:
            try:
                self._driver.gate.require_operator()
                new_id = work(request)
            except GologError as error:
                response.message = wire_text(str(error))
                return response
            self._driver.commit()
            response.accepted = True
            if interface is SteerTask:
                response.id = new_id or request.id
            if self._driver.journal and self._driver.journal.fault:
                response.message = "it is done, but a crash would undo it: the journal has failed"
            return response

        self._endpoints.service(interface, name, serve)

    def _restart(self, request: Any) -> int | None:
        is_alive = self._driver.executive.scheduler.tasks.get(request.id)
        if not is_alive and (old := self._history.record_of(request.id)):
            return self._driver.handle(events.AddAgain(old.id, old.program, old.priority, old.name))
        return self._driver.handle(events.Restart(request.id))

    def _settle(self, request: Any) -> None:
        if (outcome := _SETTLED_AS.get(request.outcome)) is None:
            raise GologError("the outcome has to be succeeded, failed or cancelled")
        attempt = self._unknown(request.id, request.action)
        start, executive = attempt.start, self._driver.executive
        if request.sensed.strip() and outcome is not Outcome.SUCCEEDED:
            raise GologError("only an action that has succeeded has sensed something")
        sensed = ()
        if outcome is Outcome.SUCCEEDED:
            state = executive.scheduler.state
            sensed = read_sensed(executive.domain, start.call, request.sensed, state)
        self._driver.handle(events.Settle(start.attempt, outcome))
        attempt.settle(Report(outcome, SETTLED, sensed))

    def _unknown(self, task_id: int, action: str) -> Attempt:
        attempts = [a for a, _ in self._driver.attempts.values() if a.start.task_id == task_id]
        if action.strip():
            wanted = self._driver.executive.domain.parse_call(checked_text(action))
            attempts = [a for a in attempts if wanted in (a.start.call, (a.start.call.name, ()))]
        unknown = [each for each in attempts if each.is_unknown]
        if len(unknown) == 1:
            return unknown[0]
        if unknown:
            calls = " and ".join(str(each.start.call) for each in unknown)
            raise GologError(f"task {task_id} has {calls} with unknown outcomes; name the action")
        cause = f"task {task_id} has no {action.strip() or 'action'} whose outcome is unknown"
        hints = [f"{a.start.call} {a.trouble or 'is running'}" for a in attempts]
        hints += [
            f"task {a.start.task_id} has {a.start.call}" for a in unknown_outcomes(self._driver)
        ]
        raise GologError("; ".join([cause, *hints]))
