"""A service client that hears every server.

A request goes to all servers of its name. rclpy keeps the first response and drops the others.
"""

from collections.abc import Callable
from time import monotonic
from typing import Any
from weakref import WeakMethod, WeakValueDictionary

from rclpy.task import Future


class Replies:
    """The responses to one request. They come in for as long as someone holds this."""

    def __init__(self, listener: Callable[[Any], None] | None) -> None:
        self.responses: list[Any] = []
        self.asked_at = monotonic()
        # A method of the holder, which without a cycle is freed as soon as it is dropped.
        self._listener = WeakMethod(listener) if listener else None

    def add(self, response: Any) -> None:
        self.responses.append(response)
        if self._listener and (listener := self._listener()):
            listener(response)


class Caller:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._awaited: WeakValueDictionary[int, Replies] = WeakValueDictionary()
        # rclpy's executor asks this where to put each response.
        client.get_pending_request = lambda number: _Delivery(self._awaited[number])

    def service_is_ready(self) -> bool:
        return bool(self._client.service_is_ready())

    def call(self, request: Any, listener: Callable[[Any], None] | None = None) -> Replies:
        replies = Replies(listener)
        with self._client.handle:
            self._awaited[self._client.handle.send_request(request)] = replies
        return replies


class _Delivery(Future):
    def __init__(self, replies: Replies) -> None:
        super().__init__()
        self._replies = replies

    def set_result(self, result: Any) -> None:
        self._replies.add(result)
