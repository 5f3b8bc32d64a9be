"""Keeps the messages of a latched topic from raising their events again after a restart.

A publisher offers them to each new subscription. They are known by the time at which they were
sent, which is written down before they are acted on.
"""

import os
from array import array
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from time import time_ns
from urllib.parse import quote

from rclpy.node import Node

from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.graph.taps import DEPTH
from golog_executive.runtime import events


def record_path(node: Node, journal: str, topic: str) -> Path:
    if journal:
        folder = Path(f"{journal}.latched")
    else:
        home = Path(os.environ.get("ROS_HOME") or "~/.ros")
        name = quote(node.get_fully_qualified_name(), safe="")
        folder = home / "golog_executive" / f"{node.context.get_domain_id()}{name}.latched"
    return folder.expanduser() / quote(topic, safe="")


class Latch:
    """`repeatable` names the events that an old message may raise again."""

    def __init__(
        self, driver: Driver, source: str, path: Path, repeatable: Collection[str]
    ) -> None:
        self._driver, self._source, self._path = driver, source, path
        self._repeatable = repeatable
        self._times, self._is_kept = array("q"), True
        # Without a record, whatever was sent before this counts as done.
        self._unknown_before = 0
        self._old_readings: dict[object, events.Reading] = {}
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
            content = path.read_bytes()
            self._times.frombytes(content[: len(content) - len(content) % self._times.itemsize])
            self._rewrite()
        except OSError as error:
            self._unknown_before = time_ns()
            self._give_up(error, "raises no event for a message from before its start")
        self._done = frozenset(self._times)

    def handler(self, sent: int) -> Callable[[events.Event], object]:
        """For the events of the message that was sent at that time."""
        if sent in self._done or 0 < sent < self._unknown_before:
            return self._handle_old
        self.believe_old_readings()
        # Also one that raises nothing: it may be the first that the next start hears.
        self._record(sent)
        return self._handle_new

    def believe_old_readings(self) -> None:
        """Only the last of each fluent, or a `whenever` would see the changes a second time."""
        if readings := tuple(self._old_readings.values()):
            self._old_readings.clear()
            self._driver.handle(events.Sensed(readings))

    def _handle_old(self, event: events.Event) -> None:
        if isinstance(event, events.Sensed):
            self._old_readings.update({each[:2]: each for each in event.readings})
        elif isinstance(event, events.Exogenous):
            if event.call.name in self._repeatable:
                self.believe_old_readings()
                self._driver.handle(event)
            else:
                cause = f"{event.call} is from before the restart, and is not raised again"
                self._driver.refuse(self._source, cause)

    def _handle_new(self, event: events.Event) -> None:
        # After a power cut, the journal must not know more than the record.
        if self._driver.journal and isinstance(event, events.Exogenous):
            with suppress(OSError), self._path.open("ab") as file:
                os.fsync(file.fileno())
        self._driver.handle(event)

    def _record(self, sent: int) -> None:
        if not (sent and self._is_kept):
            return
        self._times.append(sent)
        try:
            with self._path.open("ab") as file:
                file.write(self._times[-1:].tobytes())
            if len(self._times) > 2 * DEPTH:
                self._rewrite()
        except OSError as error:
            self._give_up(error, "may raise its events again after a restart")

    def _rewrite(self) -> None:
        del self._times[:-DEPTH]
        draft = self._path.with_name(f"{self._path.name}.new")
        with draft.open("wb") as file:
            file.write(self._times.tobytes())
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._path)

    def _give_up(self, error: OSError, effect: str) -> None:
        self._is_kept = False
        self._driver.note(
            f"cannot keep the record of {self._source} in {self._path} ({error.strerror}), "
            f"so the node {effect}"
        )
