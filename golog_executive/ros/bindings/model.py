"""Checked bindings, ready to use."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from golog_executive.language.values import Arguments
from golog_executive.ros.bindings.expressions import Requirement
from golog_executive.ros.bindings.feeds import Feed
from golog_executive.ros.bindings.places import Places
from golog_executive.ros.bindings.targets import Targets
from golog_executive.ros.bindings.templates import Fill
from golog_executive.ros.bindings.unknowns import Read, lacks_transform
from golog_executive.ros.tf.transforms import Transforms


class Limits(NamedTuple):
    """`timeout` runs on the node's clock; the others are watchdogs, on the steady clock."""

    timeout: float = math.inf
    retries: int = 0
    retry_delay: float = 1.0
    server_timeout: float = 30.0
    reply_timeout: float = 5.0
    cancel_timeout: float = 15.0
    feedback_timeout: float = math.inf
    repeatable: bool = False
    concurrent: bool = False


@dataclass(frozen=True)
class Answer:
    """How to read an action's result or a service's response."""

    success: Requirement | None = None
    success_if_aborted: Requirement | None = None
    senses: Sequence[Read] = ()
    feed: Feed = field(default_factory=Feed)

    def lacks_transform(self, reply: Any, arguments: Arguments) -> bool:
        in_senses = lacks_transform(self.senses, reply, arguments)
        return in_senses or self.feed.lacks_transform(reply, arguments)


@dataclass(frozen=True)
class RosBinding:
    # action, service or topic
    kind: str
    name: str
    targets: Targets
    interface: Any
    fill: Fill
    limits: Limits
    answer: Answer
    feedback: Feed
    latched: bool
    needs_subscriber: bool
    # How long `fill` may wait for the transforms of `send_in`.
    patience: float


class PythonBinding(NamedTuple):
    function: Callable[[Any], object]
    limits: Limits


class Input(NamedTuple):
    """A topic that the node listens to, or a service that it offers."""

    name: str
    interface: Any
    feed: Feed
    latched: bool


class Bindings(NamedTuple):
    actions: Mapping[str, RosBinding | PythonBinding]
    topics: Sequence[Input]
    services: Sequence[Input]
    plugins: Sequence[Callable[[Any], object]]
    warnings: Sequence[str]
    places: Places
    transforms: Transforms
