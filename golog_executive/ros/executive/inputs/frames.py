"""Hears /tf and /tf_static, and keeps the fluents that follow a frame up to date."""

from functools import partial
from typing import Any

from golog_executive.errors import GologError
from golog_executive.language.poses import Pose
from golog_executive.language.values import show_call
from golog_executive.ros.bindings.fields import find_interface
from golog_executive.ros.executive.attempts.waiting import Routine, until
from golog_executive.ros.executive.driver import Driver
from golog_executive.ros.executive.inputs.inbox import Keep
from golog_executive.ros.executive.inputs.sources import queue_topic, topic_source
from golog_executive.ros.executive.inputs.wiring import Wiring
from golog_executive.ros.tf.buffers import NoTransform, new_buffer
from golog_executive.ros.tf.transforms import Followed, Transforms
from golog_executive.runtime import events

# A clock that goes back by more has been reset.
_JUMP = 1.0


class FrameListener:
    def __init__(self, endpoints: Wiring, driver: Driver, transforms: Transforms) -> None:
        self._driver, self._transforms = driver, transforms
        transforms.clock, self._heard_at = driver.clock.node_time, 0.0
        self._is_in_use = True
        endpoints.callback(setattr, self, "_is_in_use", False)
        endpoints.on_taking_over.append(self._take_over)
        if not transforms.is_needed:
            return
        transforms.buffer = endpoints.kept(("tf",), lambda _: new_buffer())
        interface = find_interface("tf2_msgs/TFMessage", "msg")
        for name, keep in (("/tf", Keep.NEWEST), ("/tf_static", Keep.OLDEST)):
            queue = driver.inbox.queue(topic_source(endpoints, name), partial(Keep, keep))
            endpoints.callback(driver.close_queue, queue)
            static = keep is Keep.OLDEST
            queue_topic(endpoints, queue, interface, name, partial(self._hear, static), static)

    def _take_over(self) -> None:
        self._driver.lost_frames.clear()
        if self._transforms.followed:
            self._driver.run_in_background(self._follow())

    def _hear(self, static: bool, message: Any, _: int) -> None:
        buffer, now = self._transforms.buffer, self._driver.clock.node_time()
        if now < self._heard_at - _JUMP:
            buffer.forget_moving_frames()
        self._heard_at = now
        for transform in message.transforms:
            buffer.add(transform, static)

    def _follow(self) -> Routine[None]:
        while self._is_in_use:
            if readings := [*filter(None, map(self._news_of, self._transforms.followed))]:
                try:
                    self._driver.handle(events.Sensed(tuple(readings)))
                except GologError as error:
                    self._driver.refuse("the frames under `tf`", str(error))
            yield from until(lambda: False, self._transforms.period)

    def _news_of(self, followed: Followed) -> events.Reading | None:
        fluent, arguments, pose = followed.fluent, followed.arguments, None
        name = show_call(fluent.name, arguments)
        try:
            pose = self._transforms.as_of_now(Pose(0.0, 0.0, frame=followed.frame), followed.within)
            self._driver.lost_frames.pop(name, None)
        except NoTransform as error:
            # The first cause will do. Later ones differ in their times.
            self._driver.lost_frames.setdefault(name, f"`{name}` has {error}")
        believed = fluent.read(self._driver.executive.scheduler.state, arguments)
        if pose == believed or pose not in fluent.type:
            return None
        return events.Reading(fluent.name, arguments, pose)
