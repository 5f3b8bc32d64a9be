"""Remembers transforms: with tf2_ros where that is installed, and otherwise by its rules."""

import math
from bisect import bisect_left
from importlib import import_module
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

from golog_executive.errors import GologError
from golog_executive.ros.tf.rigid import Rigid

NANOSECONDS = 10**9
_HISTORY = 10 * NANOSECONDS
_MOST_FRAMES = 10_000
# By how much the square of a quaternion's length may differ from 1.
_TOLERANCE = 0.01
_STAMP = attrgetter("stamp")


class NoTransform(GologError):
    """It may yet come."""


class Buffer(Protocol):
    def add(self, transform: Any, static: bool) -> None:
        """Takes a TransformStamped. One that makes no sense is left out."""

    def look_up(self, target: str, source: str, stamp: int) -> tuple[Rigid, int]:
        """Where `source` lies in `target`, and when. A stamp of 0 asks for the latest."""

    def forget_moving_frames(self) -> None: ...


def new_buffer() -> Buffer:
    try:
        return Tf2Buffer()
    except ImportError:
        return OwnBuffer()


def nanoseconds(stamp: Any) -> int:
    return int(stamp.sec * NANOSECONDS + stamp.nanosec)


class Tf2Buffer:
    def __init__(self) -> None:
        tf2_ros = import_module("tf2_ros")
        self._buffer, self._time = tf2_ros.Buffer(), import_module("rclpy.time").Time
        self._failure = tf2_ros.TransformException

    def add(self, transform: Any, static: bool) -> None:
        store = self._buffer.set_transform_static if static else self._buffer.set_transform
        store(transform, "a publisher")

    def look_up(self, target: str, source: str, stamp: int) -> tuple[Rigid, int]:
        try:
            time = self._time(nanoseconds=stamp)
            found = self._buffer.lookup_transform_core(target, source, time)
        except (self._failure, ValueError) as error:
            raise NoTransform(str(error).strip()) from None
        return Rigid.of(found.transform), nanoseconds(found.header.stamp)

    def forget_moving_frames(self) -> None:
        self._buffer.clear()


class _Link(NamedTuple):
    stamp: int
    parent: str
    place: Rigid


class OwnBuffer:
    def __init__(self) -> None:
        self._static: dict[str, _Link] = {}
        self._moving: dict[str, list[_Link]] = {}

    def add(self, transform: Any, static: bool) -> None:
        header, place = transform.header, Rigid.of(transform.transform)
        child, parent = transform.child_frame_id.lstrip("/"), header.frame_id.lstrip("/")
        is_rotation = abs(sum(each * each for each in place[3:]) - 1) < _TOLERANCE
        if not (child and parent and child != parent and is_rotation and math.isfinite(sum(place))):
            return
        link = _Link(nanoseconds(header.stamp), parent, place.normalised())
        if static:
            self._moving.pop(child, None)
            self._static[child] = link
        else:
            self._static.pop(child, None)
            # The frame that was heard longest ago stands first.
            links = self._moving[child] = self._moving.pop(child, [])
            at = bisect_left(links, link.stamp, key=_STAMP)
            links[at : at + (at < len(links) and links[at].stamp == link.stamp)] = [link]
            del links[: bisect_left(links, links[-1].stamp - _HISTORY, key=_STAMP)]
        frames = self._static if static else self._moving
        if len(frames) > _MOST_FRAMES:
            del frames[next(iter(frames))]

    def look_up(self, target: str, source: str, stamp: int) -> tuple[Rigid, int]:
        up, down = self._ancestry(source, stamp), self._ancestry(target, stamp)
        if (shared := next((frame for frame in up if frame in down), None)) is None:
            raise NoTransform(self._why_apart(target, source))
        up, down = up[: up.index(shared)], down[: down.index(shared)]
        latest = (self._moving[each][-1].stamp for each in up + down if each in self._moving)
        stamp = stamp or min(latest, default=0)
        return self._along(down, stamp).inverse().apply(self._along(up, stamp)), stamp

    def forget_moving_frames(self) -> None:
        self._moving.clear()

    def _ancestry(self, frame: str, stamp: int) -> list[str]:
        """The frame, its parent, and so on."""
        frames: dict[str, None] = {}
        while frame not in frames:
            frames[frame] = None
            if frame in self._static:
                frame = self._static[frame].parent
            elif links := self._moving.get(frame):
                before = bisect_left(links, stamp + 1, key=_STAMP) if stamp else len(links)
                frame = links[max(0, before - 1)].parent
        return [*frames]

    def _along(self, frames: list[str], stamp: int) -> Rigid:
        place = Rigid()
        for frame in frames:
            place = self._place(frame, stamp).apply(place)
        return place

    def _place(self, frame: str, stamp: int) -> Rigid:
        if frame in self._static:
            return self._static[frame].place
        links = self._moving[frame]
        if not stamp:
            return links[-1].place
        if not links[0].stamp <= stamp <= links[-1].stamp:
            first, last, wanted = (
                f"{each / NANOSECONDS:.3f}" for each in (links[0].stamp, links[-1].stamp, stamp)
            )
            raise NoTransform(f"'{frame}' is known from {first} to {last} s, not at {wanted} s")
        at = bisect_left(links, stamp, key=_STAMP)
        before, after = links[at - 1], links[at]
        if after.stamp == stamp:
            return after.place
        if before.parent != after.parent:
            return before.place
        part = (stamp - before.stamp) / (after.stamp - before.stamp)
        return before.place.towards(after.place, part)

    def _why_apart(self, target: str, source: str) -> str:
        links = [*self._static.values(), *(each[-1] for each in self._moving.values())]
        known = {*self._static, *self._moving, *(each.parent for each in links)}
        if unknown := [f"'{each}'" for each in (source, target) if each not in known]:
            return f"nobody has published {' or '.join(unknown)} on /tf or /tf_static"
        return "the two are in different trees"
