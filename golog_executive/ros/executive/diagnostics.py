"""The node's health, for /diagnostics."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.graph.endpoints import Endpoints, wire_text


class Health:
    def __init__(self, endpoints: Endpoints, driver: Driver) -> None:
        self._endpoints, self._driver = endpoints, driver
        self._refused: dict[str, int] = {}
        # The troubles that are worth a line in the log when they begin.
        self.complaints: list[str] = []

    def status(self, help_needed: str) -> Any:
        driver, scheduler = self._driver, self._driver.executive.scheduler
        attempts = [attempt for attempt, _ in driver.attempts.values()]
        missing = ", ".join(driver.outputs.missing_servers())
        # A plug-in's thread may add to them meanwhile.
        refused, dropped = dict(driver.inbox.losses.refused), driver.inbox.losses.dropped
        news = {source: count - self._refused.get(source, 0) for source, count in refused.items()}
        self._refused = refused
        self.complaints = [
            driver.clock.complaint(),
            *(each.complaint() for each in driver.streams),
            *self._endpoints.wrong_types(),
            *driver.lost_frames.values(),
        ]
        fault = driver.journal.fault if driver.journal else ""
        warnings = [
            *self.complaints,
            help_needed,
            *driver.executive.holdups(),
            *(f"{each.start.call}: {each.trouble}" for each in attempts if each.trouble),
            *driver.notes,
            driver.journal.doubt if driver.journal else "",
            f"no server for {missing}" if missing else "",
            *driver.outputs.duplicate_servers(),
            *(f"{count} messages refused from {name}" for name, count in news.items() if count),
        ]
        problems = "; ".join(filter(None, (fault, *warnings)))
        level = DiagnosticStatus.WARN if problems else DiagnosticStatus.OK
        state = "paused" if driver.paused else "idle" if scheduler.tasks.idle else "working"
        values = {
            "state": state,
            "tasks": len(scheduler.tasks),
            "actions": ", ".join(str(each.start.call) for each in attempts),
            "backlog": len(driver.inbox),
            "refused messages": sum(refused.values()),
            "dropped readings": sum(dropped.values()),
            **{
                source: f"{refused.get(source, 0)} refused, {dropped[source]} dropped"
                for source in sorted({*refused, *dropped})
            },
        }
        return DiagnosticStatus(
            level=DiagnosticStatus.ERROR if fault else level,
            message=wire_text(problems) or state,
            values=[KeyValue(key=key, value=wire_text(str(each))) for key, each in values.items()],
        )
