"""Waits for a node's services as one entity.

rclpy takes each service up and puts it down again in every round. With thirty of them, that costs
more than the executive's own work for a goal.
"""

from collections.abc import Iterable
from contextlib import ExitStack, suppress
from inspect import iscoroutinefunction
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.waitable import NumberOfEntities, Waitable


class ServiceDesk(Waitable):
    """Serves those of its callback group whose callbacks cannot be suspended."""

    def __init__(self, group: Any) -> None:
        super().__init__(group)
        self._all: list[Any] = []
        self._others: list[Any] = []
        self._has_news = False
        # By the address of their handles, which is how a wait set names them.
        self._served: dict[int, Any] = {}
        # Keeps a service alive that another thread destroys during a wait.
        self._held = ExitStack()
        self._ready: list[Any] = []

    def take(self, services: Iterable[Any]) -> list[Any]:
        """Gets all that the node has now, and returns those that are left to rclpy."""
        if (present := list(services)) != self._all:
            self._all, self._has_news = present, True
            self._others = [each for each in present if not self._can_serve(each)]
        return self._others

    def close(self) -> None:
        self._served = {}
        self._held.close()

    def get_num_entities(self) -> Any:
        if self._has_news:
            self._has_news = False
            self.close()
            for service in filter(self._can_serve, self._all):
                with suppress(InvalidHandle):
                    self._held.enter_context(service.handle)
                    self._served[service.handle.pointer] = service
        return NumberOfEntities(num_services=len(self._served))

    def add_to_wait_set(self, wait_set: Any) -> None:
        add = wait_set.add_service
        for service in self._served.values():
            add(service.handle)

    def is_ready(self, wait_set: Any) -> bool:
        ready = wait_set.get_ready_entities("service")
        self._ready = [each for at, each in self._served.items() if at in ready] if ready else []
        return bool(self._ready)

    def take_data(self) -> list[Any]:
        return self._ready

    async def execute(self, taken_data: list[Any]) -> None:
        for service in taken_data:
            # It may have been destroyed since the wait.
            with suppress(InvalidHandle), service.handle:
                request, header = service.handle.service_take_request(service.srv_type.Request)
                if header is not None:
                    response = service.callback(request, service.srv_type.Response())
                    service.send_response(response, header)

    def _can_serve(self, service: Any) -> bool:
        is_plain = not iscoroutinefunction(service.callback)
        return is_plain and service.callback_group is self.callback_group

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        pass
