"""The clients and publishers that the bindings ask for."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from rclpy.node import Node

from golog_executive.errors import GologError
from golog_executive.ros.bindings.model import PythonBinding, RosBinding
from golog_executive.ros.executive.attempts.attempt import Attempt, Host
from golog_executive.ros.executive.attempts.calls import MessageAttempt, ServiceAttempt
from golog_executive.ros.executive.attempts.goal_attempt import GoalAttempt
from golog_executive.ros.executive.attempts.link import ActionLink
from golog_executive.ros.executive.attempts.python_attempt import PythonAttempt
from golog_executive.ros.executive.inputs.wiring import Wiring
from golog_executive.situation.theory import Theory
from golog_executive.tasks.commands import StartAction

# For a subscriber that is slower than a program's loop.
_MESSAGES_HELD = 5000


class Outputs:
    """They are made at once, so that discovery is over by the time an action starts."""

    def __init__(
        self,
        endpoints: Wiring,
        bindings: Mapping[str, RosBinding | PythonBinding],
        theory: Theory,
        wake: Callable[[], None],
    ) -> None:
        self._endpoints, self._bindings, self._theory = endpoints, bindings, theory
        self._node: Node = endpoints.node
        self._wake = wake
        # By action and name: the resolved name and its endpoint, which actions share.
        self._targets: dict[tuple[str, str], tuple[str, Any]] = {}
        made: dict[tuple[str, str], tuple[Any, Any]] = {}
        for action, binding, name in self._each_name():
            key = binding.kind, self._resolve(binding, name)
            if key not in made:
                made[key] = binding.interface, self._create(binding, name)
            if made[key][0] is not binding.interface:
                raise GologError(f"the {key[0]} {key[1]} is bound with two different types")
            self._targets[action, name] = key[1], made[key][1]
        self._services = [name for kind, name in made if kind == "service"]
        self.links = [each for _, each in made.values() if isinstance(each, ActionLink)]

    def attempt(self, start: StartAction, host: Host) -> Attempt:
        action = start.call.name
        binding = self._bindings[action]
        if isinstance(binding, PythonBinding):
            declared = self._theory.actions[action]
            return PythonAttempt(start, binding, declared, self._node, self._wake, host)
        name, endpoint = self._targets[action, binding.targets.name_for(start.call.arguments)]
        if binding.kind == "action":
            return GoalAttempt(start, binding, endpoint, host)
        kind = ServiceAttempt if binding.kind == "service" else MessageAttempt
        return kind(start, binding, endpoint, name, host)

    def feedback_of(self, action: str) -> object:
        binding = self._bindings[action]
        return binding.feedback if isinstance(binding, RosBinding) else None

    def missing_servers(self) -> list[str]:
        return sorted(
            {
                name
                for name, endpoint in self._targets.values()
                if not getattr(endpoint, "service_is_ready", lambda: True)()
            }
        )

    def duplicate_servers(self) -> list[str]:
        warnings = [link.duplicates() for link in self.links]
        # Humble cannot count a service's servers.
        count = getattr(self._node, "count_services", lambda _: 1)
        warnings += [
            f"duplicate server: the service {name} has {servers} servers"
            for name in self._services
            if (servers := count(name)) > 1
        ]
        return [*filter(None, warnings)]

    def _each_name(self) -> Iterator[tuple[str, RosBinding, str]]:
        for action, binding in self._bindings.items():
            if isinstance(binding, RosBinding):
                yield from ((action, binding, name) for name in binding.targets.names.values())

    def _resolve(self, binding: RosBinding, name: str) -> str:
        """An action is remapped like a service, also on Humble, where rcl does not do so."""
        node = self._node
        resolve = node.resolve_topic_name if binding.kind == "topic" else node.resolve_service_name
        return str(resolve(name))

    def _create(self, binding: RosBinding, name: str) -> Any:
        if binding.kind == "action":
            resolved = self._resolve(binding, name)
            every_feedback = any(
                each.feedback.needs_every_message
                for _, each, other in self._each_name()
                if self._resolve(each, other) == resolved
            )
            return self._endpoints.kept(
                ("action", binding.interface, resolved),
                lambda scope: ActionLink(scope, binding.interface, resolved, every_feedback),
            )
        if binding.kind == "service":
            return self._endpoints.client(binding.interface, name)
        depth = 1 if binding.latched else _MESSAGES_HELD
        return self._endpoints.publisher(binding.interface, name, depth, binding.latched)
