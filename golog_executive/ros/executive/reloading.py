"""Connects the bindings, and serves ~/reload: the domain and the bindings are read again."""

import math
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.task import Future
from std_srvs.srv import Trigger

from golog_executive.errors import GologError
from golog_executive.ros.bindings.loading import load_bindings
from golog_executive.ros.bindings.model import Bindings
from golog_executive.ros.executive.attempts.outputs import Outputs
from golog_executive.ros.executive.attempts.waiting import DISCOVERY_POLL, Routine, until
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.inputs.frames import FrameListener
from golog_executive.ros.executive.inputs.sources import connect_inputs
from golog_executive.ros.executive.inputs.wiring import Part, Wiring
from golog_executive.ros.executive.placing import use_places
from golog_executive.ros.graph.endpoints import Endpoints, wire_text
from golog_executive.runtime import events
from golog_executive.runtime.editing import unfit_actions
from golog_executive.runtime.loading import load_domain, warnings_of
from golog_executive.tasks.domain import Domain

_WAITS_FOR_RELOAD = "the edit leaves no room for its running action"


class Connection:
    """One reading of the bindings, with all that it has made."""

    def __init__(
        self,
        endpoints: Endpoints,
        domain: Domain,
        bindings: Bindings,
        wake: Callable[[], None],
        earlier: "Connection | None" = None,
    ) -> None:
        self.domain, self.bindings, self._wake = domain, bindings, wake
        renewed = _with_new_fluents(earlier.bindings, bindings) if earlier else ()
        self.wiring: Wiring = Wiring(endpoints, earlier.wiring if earlier else None, renewed)
        try:
            self.outputs = Outputs(self.wiring, bindings.actions, domain.theory, wake)
        except BaseException:
            self.wiring.discard()
            raise

    def listen(self, driver: Driver) -> None:
        connect_inputs(self.wiring, driver, self.domain, self.bindings, self._wake)
        FrameListener(self.wiring, driver, self.bindings.transforms)
        place = partial(use_places, driver, self.bindings.places, self.domain.theory)
        self.wiring.on_taking_over.append(place)


class Reloader:
    """`objection` says why a reload is not allowed, if it is not."""

    def __init__(
        self,
        endpoints: Endpoints,
        driver: Driver,
        connection: Connection,
        files: tuple[Path, Path | None],
        wake: Callable[[], None],
        objection: Callable[[], str],
    ) -> None:
        self._endpoints, self._node, self._driver = endpoints, endpoints.node, driver
        self._connection, self._files, self._wake = connection, files, wake
        self._objection = objection
        # What actions from before a reload may still be using.
        self._retired: list[Part] = []
        self._request: tuple[Routine[str], Any] | None = None
        service = endpoints.service(Trigger, "~/reload", self._serve)
        # The next request waits for this one, and nothing else does.
        service.callback_group = MutuallyExclusiveCallbackGroup()
        service.callback_group.add_entity(service)

    def turn(self) -> float:
        """Returns the steady time at which to come back."""
        if self._request is None:
            return math.inf
        routine, answer = self._request
        try:
            return next(routine)
        except StopIteration as end:
            answer.set_result((True, end.value))
        except Exception as error:  # noqa: BLE001
            cause = str(error) if isinstance(error, GologError) else f"internal error: {error!r}"
            answer.set_result((False, f"{cause}\nNothing was reloaded."))
        self._request = None
        return 0.0

    def close(self) -> None:
        if self._request:
            self._request[0].close()
        wiring = self._connection.wiring
        for part in (*self._retired, *wiring.parts.values()):
            part.scope.close()
        wiring.close()

    async def _serve(self, _: Any, response: Any) -> Any:
        self._request = self._reload(), (answer := Future(executor=self._node.executor))
        await answer
        response.success, message = answer.result()
        response.message = wire_text(message)
        if not response.success:
            self._node.get_logger().warning(response.message)
        return response

    def _reload(self) -> Routine[str]:
        if objection := self._objection():
            raise GologError(objection)
        domain = load_domain(self._files[0])
        bindings = load_bindings(self._files[1], domain)
        driver, stopped = self._driver, list[int]()
        later = Connection(self._endpoints, domain, bindings, self._wake, self._connection)
        with ExitStack() as afterwards:
            afterwards.callback(self._let_go_on, stopped)
            try:
                later.listen(driver)
                yield from self._end_unfit_actions(later, stopped)
                consequences = driver.executive.reload(domain, bindings.actions)
            except BaseException:
                later.wiring.discard()
                raise
            self._switch_to(later)
        driver.commit()
        for warning in (*warnings_of(domain), *bindings.warnings):
            self._node.get_logger().warning(warning)
        lines = [f"reloaded {self._files[0]}: {consequences.summary}"]
        return "\n".join([*lines, *(f"  {line}" for line in consequences.lines())])

    def _end_unfit_actions(self, later: Connection, stopped: list[int]) -> Routine[None]:
        """Under the domain that started them, which alone knows what their ends do."""
        driver, seconds = self._driver, self._node.get_parameter("shutdown_timeout").value
        end = monotonic() + seconds
        while True:
            # What has arrived is meant for the bindings of before.
            for queue in driver.inbox.queues:
                for _ in range(0 if queue in driver.plugin_queues else len(queue.items)):
                    if queue.items:
                        queue.serve()
            driver.commit()
            unfit = unfit_actions(driver.executive, later.domain, later.bindings.actions)
            if not unfit:
                return
            for task_id in {each.task_id for each in unfit}:
                # It may be ending or suspended already.
                with suppress(GologError):
                    driver.handle(events.Suspend(task_id, _WAITS_FOR_RELOAD))
                    stopped.append(task_id)
            yield 0.0
            are_over = partial({each.attempt for each in unfit}.isdisjoint, driver.attempts)
            if monotonic() > end or not (yield from until(are_over, end - monotonic())):
                raise GologError(
                    f"{unfit[0].call} has not ended after {seconds:g} s, and the edit leaves no "
                    "room for it. Reload when it is over."
                )

    def _let_go_on(self, stopped: list[int]) -> None:
        for task_id in stopped:
            # Unless the edit has broken it, or it is gone.
            with suppress(GologError):
                self._driver.handle(events.Continue(task_id))

    def _switch_to(self, later: Connection) -> None:
        driver, earlier = self._driver, self._connection
        unused, self._connection = later.wiring.take_over(), later
        earlier.wiring.close()
        for part in unused:
            if not part.is_output:
                part.scope.close()
        outputs = [part for part in unused if part.is_output]
        self._retired += outputs
        driver.use(later.outputs)
        driver.run_in_background(self._retire(outputs, set(driver.attempts)))

    def _retire(self, parts: list[Part], attempts: set[int]) -> Routine[None]:
        driver = self._driver
        links = [part.made for part in parts if part.made in driver.retired_links]

        def is_over() -> bool:
            busy = any(link.open_goals and link.service_is_ready() for link in links)
            return not busy and attempts.isdisjoint(driver.attempts)

        yield from until(is_over, poll=20 * DISCOVERY_POLL)
        for part in parts:
            self._retired.remove(part)
            part.scope.close()
        driver.forget(links)


def _with_new_fluents(earlier: Bindings, later: Bindings) -> set[str]:
    """The latched topics that have to say again what they have said."""
    known = {(t.name, rule.fluent.name) for t in earlier.topics for rule in t.feed.fluents}
    return {
        topic.name
        for topic in later.topics
        if topic.latched
        and any((topic.name, r.fluent.name) not in known for r in topic.feed.fluents)
    }
