"""Transforms whose answers are known, for our own buffer and, where it is installed, tf2's."""

import math
import random

import pytest
from geometry_msgs.msg import TransformStamped

from golog_executive.ros.graph.messages import time_message
from golog_executive.ros.tf.buffers import NANOSECONDS, NoTransform, OwnBuffer, Tf2Buffer
from golog_executive.ros.tf.rigid import Rigid

HALF = math.sqrt(0.5)
LEFT = (0, 0, HALF, HALF)


def transform(parent, child, shift=(0, 0, 0), turn=(0, 0, 0, 1), at=0.0):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, time_message(at)
    p, q = message.transform.translation, message.transform.rotation
    p.x, p.y, p.z, q.x, q.y, q.z, q.w = map(float, (*shift, *turn))
    return message


@pytest.fixture(params=["own", "tf2_ros"])
def buffer(request):
    if request.param == "own":
        return OwnBuffer()
    pytest.importorskip("tf2_ros", reason="tf2_ros is not installed")
    return Tf2Buffer()


def check(found, shift, turn):
    assert found[:3] == pytest.approx(tuple(shift), abs=1e-9)
    # A quaternion and its negative are one rotation.
    assert abs(sum(a * b for a, b in zip(found[3:], turn, strict=True))) == pytest.approx(1)


def test_a_camera_on_a_robot_that_has_turned_left(buffer):
    buffer.add(transform("map", "base", (1, 2, 0), LEFT, at=5), static=False)
    buffer.add(transform("/base", "camera", (0.5, 0, 1), (-0.5, 0.5, -0.5, 0.5)), static=True)
    place, stamp = buffer.look_up("map", "camera", 0)
    # An optical frame looks along its z.
    check(place.apply(Rigid(z=2)), (1, 4.5, 1), (-HALF, 0, 0, HALF))
    assert stamp == 5 * NANOSECONDS
    check(buffer.look_up("base", "map", 0)[0], (-2, 1, 0), (0, 0, -HALF, HALF))
    assert buffer.look_up("base", "camera", 99 * NANOSECONDS)[0].z == 1


def test_random_trees_agree_with_scipy(buffer):
    scipy = pytest.importorskip("scipy.spatial.transform", reason="SciPy is not installed")
    chance, places = random.Random(1), {"f0": (scipy.Rotation.identity(), [0, 0, 0])}
    for number in range(1, 30):
        parent = chance.choice([*places])
        turns = scipy.Rotation.from_quat([[chance.gauss(0, 1) for _ in range(4)] for _ in range(2)])
        shifts = [[chance.uniform(-3, 3) for _ in range(3)] for _ in range(2)]
        for at, shift, turn in zip((1, 5), shifts, turns.as_quat(), strict=True):
            buffer.add(transform(parent, f"f{number}", shift, turn, at), static=False)
        shift = [0.75 * a + 0.25 * b for a, b in zip(*shifts, strict=True)]
        turn, origin = places[parent]
        places[f"f{number}"] = turn * scipy.Slerp([1, 5], turns)(2), turn.apply(shift) + origin
    for _ in range(100):
        target, source = chance.sample([*places], 2)
        (outer, origin), (inner, point) = places[target], places[source]
        shift = outer.inv().apply([a - b for a, b in zip(point, origin, strict=True)])
        found, _ = buffer.look_up(target, source, 2 * NANOSECONDS)
        check(found, shift, (outer.inv() * inner).as_quat())


def test_the_latest_is_the_latest_time_that_all_links_know(buffer):
    for at in (3, 1):
        buffer.add(transform("map", "odom", (at, 0, 0), at=at), static=False)
    buffer.add(transform("odom", "base", (0, 1, 0), at=2), static=False)
    place, stamp = buffer.look_up("map", "base", 0)
    assert (place.x, place.y, stamp) == (2, 1, 2 * NANOSECONDS)


@pytest.mark.parametrize(
    ("source", "at"),
    [("base", 31), ("base", 2), ("nowhere", 0), ("island", 0), ("nan", 0), ("zero", 0), ("a", 0)],
)
def test_what_is_not_known_is_not_guessed(buffer, source, at):
    for time in (1, 25, 30):
        buffer.add(transform("map", "base", at=time), static=False)
    for each in (
        transform("sea", "island"),
        transform("map", "nan", (math.nan, 0, 0)),
        transform("map", "zero", turn=(0, 0, 0, 0)),
        transform("a", "b"),
        transform("b", "a"),
    ):
        buffer.add(each, static=True)
    with pytest.raises(NoTransform):
        buffer.look_up("map", source, at * NANOSECONDS)


def test_after_a_reset_time_may_begin_again(buffer):
    buffer.add(transform("base", "camera", (0, 0, 1)), static=True)
    buffer.add(transform("map", "base", (9, 0, 0), at=500), static=False)
    buffer.forget_moving_frames()
    buffer.add(transform("map", "base", (1, 0, 0), at=1), static=False)
    check(buffer.look_up("map", "camera", 0)[0], (1, 0, 1), (0, 0, 0, 1))
