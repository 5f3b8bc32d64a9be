"""Checked bindings, ready to use."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from golog_executive.ros.bindings.expressions import Requirement
from golog_executive.ros.bindings.feeds import Feed
from golog_executive.ros.bindings.templates import Fill
from golog_executive.ros.bindings.unknowns import Read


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


@dataclass(frozen=True)
class RosBinding:
    # action, service or topic
    kind: str
    name: str
    interface: Any
    fill: Fill
    limits: Limits
    answer: Answer
    feedback: Feed
    latched: bool
    needs_subscriber: bool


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
