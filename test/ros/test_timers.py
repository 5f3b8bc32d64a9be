"""The node's timers, beside a plain dictionary."""

import math
import random
import tracemalloc

from golog_executive.ros.timers import Timers


def test_timers_ring_by_time_and_then_in_the_order_in_which_they_were_set():
    chance, timers, expected, rung = random.Random(1), Timers(), {}, 0
    for now in range(5000):
        token = chance.randrange(40)
        expected.pop(token, None)
        if chance.random() < 0.7:
            expected[token] = now + chance.randrange(30)
            timers.set(token, expected[token])
        else:
            timers.cancel(token)
        assert timers.next_time() == min(expected.values(), default=math.inf)
        for due in sorted((each for each in expected if expected[each] <= now), key=expected.get):
            assert timers.take_due(now) == due
            del expected[due]
            rung += 1
        assert timers.take_due(now) is None
    assert rung > 1000


def test_cancelled_timers_do_not_pile_up_behind_a_live_one():
    timers = Timers()
    timers.set(0, 1.0)
    tracemalloc.start()
    for token in range(1, 10_000):
        timers.set(token, 3600.0)
        timers.cancel(token)
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 100_000
    assert timers.take_due(2.0) == 0
