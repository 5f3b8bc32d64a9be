"""The parts that sort mixed streams, on sequences that real peers produce only by chance."""

import pytest

from golog_executive.ros.executive.clock import SimulatedTime
from golog_executive.ros.executive.inputs.inbox import Inbox, Keep
from golog_executive.ros.graph.losses import Losses
from golog_executive.ros.graph.sequences import Gaps, Merger, Sample


def elapsed(publishers, *clocks):
    """Each clock maps steady time to a reading, or to None while it is silent. They run 20 s."""
    time = SimulatedTime(lambda: publishers)
    for tick in range(2001):
        for clock in clocks:
            if (reading := clock(tick / 100)) is not None:
                time.update(reading, tick / 100)
    return time.elapsed


@pytest.mark.parametrize(
    "clocks",
    [
        [lambda t: 100 + t, lambda t: 99.95 + t],
        [lambda t: 99.5 + t, lambda t: 100 + t],
        [lambda t: 100 + t, lambda t: 1.7e9 + t],
        [lambda t: 900 + t, lambda t: 100 + t, lambda t: 500 + t],
        [lambda t: 100 + t, lambda t: 900 + t if t > 5 else None],
        [lambda t: 900 + t if t < 5 else None, lambda t: 100 + t],
        [lambda t: 900.0, lambda t: 100 + t],
        [lambda t: 0.0, lambda t: 100 + t],
        [lambda t: 100 + t % 10, lambda t: 99.9 + t % 10],
    ],
    ids=["lags", "leads", "far", "three", "joins", "dies", "stuck", "zero", "both reset"],
)
def test_several_clocks_count_as_one(clocks):
    assert elapsed(len(clocks), *clocks) == pytest.approx(20, abs=0.6)


def test_a_lone_clock_may_jump_ahead_and_be_reset():
    assert elapsed(1, lambda t: 100 + 50 * int(t)) == 1000
    assert elapsed(1, lambda t: 1 + t % 5) == pytest.approx(20, abs=0.1)


@pytest.mark.parametrize(
    ("publishers", "numbers", "missing"),
    [
        (1, [7, 8, 12, 13], 3),
        (1, [1, 2, 3, 1, 2], 0),
        (2, [1, 500, 2, 501, 3, 502], 0),
        (2, [1, 500, 4, 505], 6),
        (2, [1, 1, 2, 2, 3, 3], 0),
    ],
)
def test_gaps_are_put_down_to_the_nearest_publisher(publishers, numbers, missing):
    assert sum(map(Gaps(lambda: publishers).before, numbers)) == missing


def test_a_best_effort_copy_does_not_overtake_a_repair():
    merger = Merger(100)
    arrivals = [(1, 0), (1, 1), (3, 1), (4, 1), (2, 0), (3, 0), (4, 0), (5, 1), (5, 0)]
    admitted = [
        number
        for number, channel in arrivals
        if merger.admit(Sample(b"", 1000 + number, 0, number), channel, reliable=channel == 0)
    ]
    assert admitted == [1, 2, 3, 4, 5]


def served(inbox):
    while len(inbox):
        inbox.serve()


def test_messages_of_quiet_sources_keep_their_order():
    inbox, order = Inbox(10, Losses()), []
    first, second = inbox.queue("a"), inbox.queue("b")
    for queue, arrival in ((first, 1), (first, 3), (second, 2), (second, 4)):
        queue.post(lambda arrival=arrival: order.append(arrival), arrival=arrival)
    served(inbox)
    assert order == [1, 2, 3, 4]


def test_a_busy_source_lets_a_later_one_pass():
    inbox, order = Inbox(1000, Losses()), []
    busy, bell = inbox.queue("busy"), inbox.queue("bell")
    for _ in range(200):
        busy.post(lambda: order.append(sum(range(50_000))))
    bell.post(lambda: order.append("bell"))
    served(inbox)
    assert order.index("bell") < 100


@pytest.mark.parametrize(
    ("keep", "kept", "refused", "dropped"),
    [(Keep.OLDEST, [0, 1], 3, 0), (Keep.NEWEST, [3, 4], 3, 0), (Keep.LATEST, [3, 4], 0, 3)],
)
def test_large_messages_are_bounded_by_their_size(keep, kept, refused, dropped):
    losses, handled = Losses(), []
    inbox = Inbox(1000, losses)
    queue = inbox.queue("map", lambda: keep)
    for number in range(5):
        queue.post(lambda number=number: handled.append(number), size=15_000_000)
    served(inbox)
    assert (handled, losses.refused["map"], losses.dropped["map"]) == (kept, refused, dropped)
