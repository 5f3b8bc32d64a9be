"""The endpoints that the bindings ask for, which outlast a reload where the bindings still do.

A new subscription or client would have to be discovered first, and could miss a message meanwhile.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Container
from typing import Any, NamedTuple, TypeVar

from golog_executive.ros.graph.endpoints import Endpoints
from golog_executive.ros.graph.sequences import Sample
from golog_executive.ros.graph.taps import DEPTH, Tap

Made = TypeVar("Made")
_TOPICS: dict[Tap, str] = {}
_OUTPUTS = "action", "client", "publisher"


class Scope(Endpoints):
    """Some of a node's endpoints, which can be destroyed before the others."""

    def __init__(self, whole: Endpoints) -> None:
        super().__init__(whole.node)
        self.losses, self.taps, self._listened = whole.losses, whole.taps, whole._listened

    def tap(self, interface: Any, name: str, *handlers: Any, **options: Any) -> Tap:
        tap = super().tap(interface, name, *handlers, **options)
        _TOPICS[tap] = self.node.resolve_topic_name(name)
        self.callback(self._remove, tap)
        return tap

    def _remove(self, tap: Tap) -> None:
        self.taps.all = [each for each in self.taps.all if each is not tap]
        # The executor may have a round under way that still knows of it.
        tap.subscriptions = []
        if (topic := _TOPICS.pop(tap)) not in _TOPICS.values():
            self._listened.pop(topic, None)


class Part(NamedTuple):
    scope: Scope
    made: Any
    # A running action may still need it after a reload.
    is_output: bool


class _Relay:
    """Hands what an endpoint receives to the bindings that are in force."""

    def __init__(self) -> None:
        self.endpoint: Any = None
        # What a new topic brings while a reload waits for an action to end.
        self.early: deque[Sample] = deque(maxlen=DEPTH)
        self.receive: Callable[..., Any] = lambda _, response: response
        self.on_loss: Callable[[int], None] = lambda _: None


class Wiring(Scope):
    """For one reading of the bindings. Nothing reaches its callbacks before `take_over`.

    The `renewed` topics are subscribed to anew, so that their latched messages come again.
    """

    def __init__(
        self, whole: Endpoints, earlier: Wiring | None = None, renewed: Container[str] = ()
    ) -> None:
        super().__init__(whole)
        self._whole, self._renewed = whole, renewed
        self._inherited: dict[object, Part] = dict(earlier.parts) if earlier else {}
        self.parts: dict[object, Part] = {}
        # To be called when it takes over.
        self.on_taking_over: list[Callable[[], object]] = []

    def kept(self, key: tuple[object, ...], make: Callable[[Endpoints], Made]) -> Made:
        """What the bindings of before made for that key, or else a new one."""
        renew = key[0] == "tap" and key[2] in self._renewed
        number = 0
        while (key, number) in self.parts:
            number += 1
        part = None if renew else self._inherited.get((key, number))
        if part is None:
            scope = Scope(self._whole)
            try:
                part = Part(scope, make(scope), key[0] in _OUTPUTS)
            except BaseException:
                scope.close()
                raise
        self.parts[key, number] = part
        result: Made = part.made
        return result

    def take_over(self) -> list[Part]:
        """Returns the earlier parts that it has no use for. The caller closes their scopes."""
        for callback in self.on_taking_over:
            callback()
        unused = [p for key, p in self._inherited.items() if self.parts.get(key) is not p]
        self._inherited, self.on_taking_over = {}, []
        return unused

    def discard(self) -> None:
        """Destroys all that it has not inherited."""
        for key, part in self.parts.items():
            if self._inherited.get(key) is not part:
                part.scope.close()
        self.close()

    def tap(
        self,
        interface: Any,
        name: str,
        receive: Callable[[Sample], None],
        on_loss: Callable[[int], None],
        **options: Any,
    ) -> Tap:
        def make(scope: Endpoints) -> _Relay:
            relay = _Relay()
            relay.receive = relay.early.append
            handlers = (lambda sample: relay.receive(sample)), (lambda n: relay.on_loss(n))  # noqa: PLW0108
            relay.endpoint = scope.tap(interface, name, *handlers, **options)
            return relay

        key = "tap", interface, name, *options.items()
        relay = self.kept(key, make)
        self._connect(relay, receive, on_loss)
        tap: Tap = relay.endpoint
        return tap

    def service(self, interface: Any, name: str, callback: Callable[[Any, Any], Any]) -> Any:
        def make(scope: Endpoints) -> _Relay:
            relay = _Relay()
            relay.endpoint = scope.service(interface, name, lambda a, b: relay.receive(a, b))  # noqa: PLW0108
            return relay

        relay = self.kept(("service", interface, name), make)
        self._connect(relay, callback, relay.on_loss)
        return relay.endpoint

    def _connect(self, relay: _Relay, *handlers: Callable[..., Any]) -> None:
        def connect() -> None:
            relay.receive, relay.on_loss = handlers
            while relay.early:
                relay.receive(relay.early.popleft())

        self.on_taking_over.append(connect)

    def client(self, interface: Any, name: str) -> Any:
        return self.kept(("client", interface, name), lambda scope: scope.client(interface, name))

    def publisher(self, interface: Any, name: str, depth: int, latched: bool = False) -> Any:
        key = "publisher", interface, name, depth, latched
        return self.kept(key, lambda scope: scope.publisher(interface, name, depth, latched))
