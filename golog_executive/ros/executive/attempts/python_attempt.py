"""Carries out an action by a user's Python function."""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future

from rclpy.node import Node

from golog_executive.errors import GologError
from golog_executive.language.values import Value
from golog_executive.ros.bindings.model import Answer, PythonBinding
from golog_executive.ros.bindings.plain_values import python_value
from golog_executive.ros.executive.attempts.attempt import CANCELLED, Attempt, Host, Report
from golog_executive.ros.executive.attempts.waiting import Routine, until
from golog_executive.ros.plugins import ActionCancelled, ActionFailed, Call
from golog_executive.situation.theory import Action
from golog_executive.tasks.commands import StartAction
from golog_executive.tasks.task import Outcome


class PythonAttempt(Attempt):
    """The function runs in a thread of its own, so that it may block."""

    def __init__(
        self,
        start: StartAction,
        binding: PythonBinding,
        action: Action,
        node: Node,
        wake: Callable[[], None],
        host: Host,
    ) -> None:
        super().__init__(start, binding.limits, Answer(), host)
        self._function, self._action, self._node, self._wake = binding.function, action, node, wake

    def try_once(self) -> Routine[Report]:
        yield from self.sit_out_pause()
        if self.stopping:
            return CANCELLED
        call = Call(self._node, self.start.call.arguments, threading.Event())
        end: Future[Report] = Future()
        threading.Thread(target=self._work, args=(call, end), daemon=True).start()
        yield from self.until_deadline(lambda: self.stopping or end.done(), self.deadline())
        if not end.done():
            call.stop.set()
            seconds = self.limits.cancel_timeout
            if not (yield from until(end.done, seconds)):
                return Report(Outcome.LOST, f"its function did not stop within {seconds:g} s")
            if not self.stopping and end.result().outcome is not Outcome.SUCCEEDED:
                return self.timed_out()
        return end.result()

    def _work(self, call: Call, end: "Future[Report]") -> None:
        try:
            report = Report(Outcome.SUCCEEDED, "", self._sensed(self._function(call)))
        except ActionCancelled:
            report = CANCELLED
        except (ActionFailed, GologError) as error:
            report = Report(Outcome.FAILED, str(error))
        except BaseException as error:  # noqa: BLE001
            # A mistake in a user's function fails its action, and nothing else.
            self._node.get_logger().error(traceback.format_exc())
            report = Report(Outcome.FAILED, f"{type(error).__name__}: {error}")
        end.set_result(report)
        self._wake()

    def _sensed(self, returned: object) -> tuple[Value, ...]:
        fluents = [fluent for fluent, _ in self._action.senses]
        values = returned if isinstance(returned, tuple) else (returned,)
        if fluents and len(values) != len(fluents):
            raise GologError(f"its function returned {len(values)} values, not {len(fluents)}")
        return tuple(python_value(v, f.type) for f, v in zip(fluents, values, strict=False))
