"""rclpy's executor, without its empty rounds. Each round goes through every service of the node.

rclpy wakes itself after each callback, in case another thread is waiting, and after a timer is set.
With one thread, and a time-out in place of a timer, neither is needed.
"""

from time import monotonic
from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutObject


class LoneExecutor(SingleThreadedExecutor):
    def __init__(self, context: Any) -> None:
        super().__init__(context=context)
        # Given a new number each time, rclpy would start its round anew, and a busy topic would
        # starve the services. This it reads when a round begins.
        self._timeout, self._due = TimeoutObject(0.0), 0.0
        self._round_follows = False
        trigger = self._guard.trigger
        self._guard.trigger = lambda: self._round_follows or trigger()

    def spin_once_by(self, due: float) -> None:
        """Runs one callback, or returns at this steady time."""
        if due < self._due and not self._round_follows:
            # A suspended callback has its turn between the beginning of a round and its wait.
            self.wake()
        self._round_follows, self._due = False, due
        self._timeout.timeout = max(0.0, due - monotonic())
        self.spin_once(self._timeout)

    def _make_handler(self, *arguments: Any, **options: Any) -> Any:
        self._round_follows = True
        return super()._make_handler(*arguments, **options)
