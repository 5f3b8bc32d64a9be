"""Decides what the node takes from outside. Without restrictions it takes everything."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from golog_executive.errors import GologError
from golog_executive.ros.bindings.model import Bindings
from golog_executive.runtime import events
from golog_executive.runtime.executive import Executive
from golog_executive.runtime.restrictions import Restrictions

Handler = Callable[[events.Event], object]

# Whoever could set these would get round the restrictions by configuring the node again.
LOCKED_SETTINGS = (
    "restricted",
    "allowed_procedures",
    "allowed_events",
    "domain",
    "bindings",
    "journal",
)


def restrictions_of(setting: Mapping[str, Any]) -> Restrictions | None:
    """A list of allowed names restricts the node too, since it could mean nothing else."""
    procedures, allowed_events = (
        [name.strip() for name in setting[key] if name.strip()]
        for key in ("allowed_procedures", "allowed_events")
    )
    is_restricted = setting["restricted"] or procedures or allowed_events
    return Restrictions(procedures, allowed_events) if is_restricted else None


class Gate:
    """Each check raises a GologError with the cause."""

    def __init__(self, executive: Executive) -> None:
        self._executive = executive
        self.restrictions: Restrictions | None = None

    def check_request(self, event: events.Event) -> None:
        """For what a client asks."""
        restrictions, executive = self.restrictions, self._executive
        if restrictions is None:
            return
        # A repeated request adds nothing, and only asks what became of its task.
        if isinstance(event, events.AddTask) and event.request_id not in executive.request_ids:
            restrictions.check_task(executive.domain, event.program)
        elif isinstance(event, events.Exogenous):
            restrictions.check_event(executive.domain, event.call)
        elif isinstance(event, events.OperatorCommand):
            self.require_operator()

    def require_operator(self) -> None:
        if self.restrictions:
            raise GologError("restricted: the operator's commands are turned off")

    def for_topic(self, handle: Handler) -> Handler:
        """A topic or a plug-in is a sensor, unless its event adds a task."""

        def checked(event: events.Event) -> object:
            if isinstance(event, events.Exogenous) and self._adds_tasks(event.call.name):
                self.check_request(event)
            return handle(event)

        return checked if self.restrictions else handle

    def closed_routes(self, bindings: Bindings) -> Iterator[str]:
        """A warning for each event of the bindings that will be refused."""
        for kind, inputs in (("topic", bindings.topics), ("service", bindings.services)):
            for each in inputs if self.restrictions else ():
                for name in dict.fromkeys(rule.name for rule in each.feed.events):
                    is_checked = kind == "service" or self._adds_tasks(name)
                    if is_checked and self.restrictions and name not in self.restrictions.events:
                        yield (
                            f"the {kind} {each.name} cannot raise `{name}`, "
                            "which is not among the `allowed_events`"
                        )

    def _adds_tasks(self, event: str) -> bool:
        action = self._executive.domain.theory.actions.get(event)
        return bool(action and action.adds)
