"""The node's health, for /diagnostics."""

from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from golog_executive.ros.driver import Driver
from golog_executive.ros.endpoints import wire_text


class Health:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._refused = 0

    def status(self, help_needed: str) -> Any:
        driver, scheduler = self._driver, self._driver.executive.scheduler
        attempts = [attempt for attempt, _ in driver.attempts.values()]
        missing = ", ".join(driver.outputs.missing_servers())
        newly_refused, self._refused = driver.refused - self._refused, driver.refused
        fault = driver.journal.fault if driver.journal else ""
        warnings = [
            driver.clock.complaint(),
            help_needed,
            *driver.executive.holdups(),
            *(f"{each.start.call}: {each.trouble}" for each in attempts if each.trouble),
            *driver.notes,
            driver.journal.doubt if driver.journal else "",
            f"no server for {missing}" if missing else "",
            f"{newly_refused} messages refused" if newly_refused else "",
        ]
        problems = "; ".join(filter(None, (fault, *warnings)))
        level = DiagnosticStatus.WARN if problems else DiagnosticStatus.OK
        state = "paused" if driver.paused else "idle" if scheduler.tasks.idle else "working"
        values = {
            "state": state,
            "tasks": len(scheduler.tasks),
            "actions": ", ".join(str(each.start.call) for each in attempts),
            "backlog": len(driver.backlog),
            "refused messages": driver.refused,
        }
        return DiagnosticStatus(
            level=DiagnosticStatus.ERROR if fault else level,
            message=wire_text(problems) or state,
            values=[KeyValue(key=key, value=wire_text(str(each))) for key, each in values.items()],
        )
