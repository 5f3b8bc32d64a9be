"""Creates ROS endpoints, and destroys them together."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property, partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from golog_executive.errors import GologError
from golog_executive.ros.graph.losses import Losses
from golog_executive.ros.graph.sequences import Sample
from golog_executive.ros.graph.taps import DEPTH, Tap, TappedGroup, Taps

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

# DDS drops requests and responses beyond this many without a word. ROS's default is 10.
WAITING_CALLS = 100_000
LOST_ON_THE_WAY = "messages were lost on the way"


def quality(depth: int, latched: bool = False, reliable: bool = True) -> Any:
    return QoSProfile(
        depth=depth,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
    )


def wire_text(text: str) -> str:
    """An escape such as \\ud800 in a program's string has no UTF-8 form."""
    return text if text.isascii() else text.encode(errors="replace").decode()


def decoded(raw: bytes, interface: Any) -> Any:
    try:
        return deserialize_message(raw, interface)
    except (RuntimeError, UnicodeError) as error:
        raise GologError(f"a message cannot be decoded: {error}") from None


class Endpoints(ExitStack):
    """rclpy's default QoS handlers are left out: each one slows down every turn of the node."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self.node, self.losses = node, Losses()
        # By topic: the type that we listen for, how many publishers it had, and what is amiss.
        self._listened: dict[str, tuple[str, int, str]] = {}

    @cached_property
    def taps(self) -> Taps:
        taps = Taps()
        self.node.add_waitable(taps)
        self.callback(self.node.remove_waitable, taps)
        # The executor may have a round under way that still knows of them.
        self.callback(taps.close)
        return taps

    def tap(
        self,
        interface: Any,
        name: str,
        receive: Callable[[Sample], None],
        on_loss: Callable[[int], None],
        *,
        latched: bool = False,
        any_quality: bool = True,
    ) -> Tap:
        subscribe = partial(
            self.subscription, interface, name, lambda _: None, DEPTH, group=TappedGroup()
        )
        topic = self.node.resolve_topic_name(name)
        count = partial(self.node.count_publishers, topic)
        kind = "/".join([*interface.__module__.split(".")[:2], interface.__name__])
        self._listened[topic] = kind, 0, ""
        tap = Tap(subscribe, count, receive, on_loss, latched=latched, any_quality=any_quality)
        self.taps.all.append(tap)
        return tap

    def wrong_types(self) -> list[str]:
        """DDS keeps a publisher of another type from us without a word."""
        for topic, (kind, known, _) in self._listened.items():
            if (count := self.node.count_publishers(topic)) != known:
                warnings = {
                    f"{each.topic_type} on {topic} is not heard: the node listens for {kind}"
                    for each in self.node.get_publishers_info_by_topic(topic)
                    if each.topic_type != kind
                }
                self._listened[topic] = kind, count, "; ".join(sorted(warnings))
        return [warning for _, _, warning in self._listened.values() if warning]

    def publisher(self, interface: Any, name: str, depth: int, latched: bool = False) -> Any:
        return self._make(
            "publisher",
            interface,
            name,
            qos_profile=quality(depth, latched),
            event_callbacks=PublisherEventCallbacks(use_default_callbacks=False),
        )

    def subscription(
        self,
        interface: Any,
        name: str,
        callback: Callable[[Any], None],
        depth: int,
        *,
        latched: bool = False,
        reliable: bool = True,
        on_mismatch: Callable[[Any], None] | None = None,
        group: Any = None,
    ) -> Any:
        events = SubscriptionEventCallbacks(
            incompatible_qos=on_mismatch, use_default_callbacks=False
        )
        return self._make(
            "subscription",
            interface,
            name,
            callback=callback,
            qos_profile=quality(depth, latched, reliable),
            event_callbacks=events,
            callback_group=group,
        )

    def client(self, interface: Any, name: str) -> Any:
        return self._make("client", interface, name, qos_profile=quality(WAITING_CALLS))

    def service(self, interface: Any, name: str, callback: Callable[[Any, Any], Any]) -> Any:
        profile = quality(WAITING_CALLS)
        return self._make("service", interface, name, callback=callback, qos_profile=profile)

    def _make(self, kind: str, interface: Any, name: str, **options: Any) -> Any:
        try:
            endpoint = getattr(self.node, f"create_{kind}")(interface, name, **options)
        except (RuntimeError, ValueError) as error:
            raise GologError(f"ROS cannot create a {kind} for {name}: {error}") from None
        self.callback(getattr(self.node, f"destroy_{kind}"), endpoint)
        return endpoint
