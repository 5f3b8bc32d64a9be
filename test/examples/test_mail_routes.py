"""The mail robot's planned routes, beside a brute force that knows nothing of the engine."""

import math
import random
from functools import cache
from itertools import pairwise

import pytest
from example_helpers import example, stops

from golog_executive.runtime.rehearsal import Rehearsal

HOME = "central_office"
HALL_Y = 5
ROOMS = {
    HOME: (2, 2),
    "lab": (6, 2),
    "workshop": (10, 2),
    "archive": (13, 2.5),
    "reception": (3, 8),
    "library": (8, 8),
    "studio": (13.5, 8),
}
CUSTOMERS = list(ROOMS)[1:]


def length(route):
    legs = ((ROOMS[a], ROOMS[b]) for a, b in pairwise(route) if a != b)
    return sum(
        math.ceil(abs(ay - HALL_Y) + abs(ax - bx) + abs(by - HALL_Y)) for (ax, ay), (bx, by) in legs
    )


def after_visit(errands, room):
    """An errand is a priority and the rooms that it still needs, in order."""
    moved = [(priority, rooms[rooms[0] == room :]) for priority, rooms in errands]
    return [errand for errand in moved if errand[1]]


def every_route(errands):
    if not errands:
        yield []
        return
    top = max(priority for priority, _ in errands)
    for room in {rooms[0] for priority, rooms in errands if priority == top}:
        for rest in every_route(after_visit(errands, room)):
            yield [room, *rest]


def assert_shortest(start, route, errands):
    routes = list(every_route(errands))
    assert route in routes
    assert length([start, *route]) == min(length([start, *each]) for each in routes)


def random_errands(chance, count, priorities):
    return [(chance.randrange(priorities), chance.choices(CUSTOMERS, k=2)) for _ in range(count)]


def place_orders(mail, errands):
    for priority, (sender, recipient) in errands:
        mail.event(f"order_shipment({sender}, {recipient}, {priority})")


@pytest.fixture
def mail():
    rehearsal = Rehearsal(example("mail"))
    rehearsal.add("main")
    return rehearsal


@pytest.mark.parametrize("seed", range(24))
def test_a_route_is_a_shortest_one(mail, seed):
    errands = random_errands(
        random.Random(seed), count=(2, 3, 3, 4, 3, 4, 2, 5)[seed % 8], priorities=1 + seed % 3
    )
    place_orders(mail, errands)
    mail.run()
    assert_shortest(HOME, stops(mail)[:-1], errands)


@pytest.mark.parametrize("seed", range(10))
def test_the_rest_is_a_shortest_route_after_a_new_order(mail, seed):
    *errands, late = random_errands(random.Random(seed), count=4, priorities=1)
    place_orders(mail, errands)
    mail.run_until(lambda: len(stops(mail)) == 2)
    place_orders(mail, [late])
    mail.run()
    first, second, *rest, _ = stops(mail)
    assert_shortest(second, rest, after_visit([*after_visit(errands, first), late], second))


def test_planning_beats_going_to_the_nearest_customer(mail):
    errands = [(0, ["lab", "workshop"]), (0, ["studio", "lab"])]
    place_orders(mail, errands)
    mail.run()
    assert stops(mail) == ["studio", "lab", "workshop", HOME]
    assert length([HOME, *stops(mail)[:-1]]) < length([HOME, "lab", "workshop", "studio", "lab"])


def test_an_order_is_acknowledged_while_the_robot_plans(mail):
    place_orders(mail, [(0, ["studio", "lab"]), (0, ["library", "archive"])])
    mail.run_until(lambda: mail.query("route_is_current"))
    assert mail.settle(5)
    place_orders(mail, [(0, ["reception", "studio"])])
    mail.settle(1)
    assert mail.actions == ["ack_order(0)", "ack_order(1)", "ack_order(2)"]
    mail.run()
    assert stops(mail)[0] == "reception"


def best_rooms(errands):
    top = max(priority for priority, _ in errands)
    return {rooms[0] for priority, rooms in errands if priority == top}


@cache
def least_length(here, errands):
    """Dynamic programming, for more orders than have all their routes listed."""
    ways = (
        length([here, room]) + least_length(room, frozenset(after_visit(errands, room)))
        for room in (best_rooms(errands) if errands else ())
    )
    return min(ways, default=0)


def long_route(mail, seed, count):
    """The lengths of the robot's route and of a shortest one."""
    errands = random_errands(random.Random(seed), count, priorities=(1, 3, 10)[seed % 3])
    place_orders(mail, errands)
    mail.run()
    route, left = stops(mail)[:-1], errands
    for room in route:
        assert room in best_rooms(left)
        left = after_visit(left, room)
    assert not left
    hashable = frozenset((priority, tuple(rooms)) for priority, rooms in errands)
    return length([HOME, *route]), least_length(HOME, hashable)


@pytest.mark.parametrize("seed", range(3))
def test_a_route_for_twenty_orders_is_planned_at_once_and_is_nearly_shortest(mail, seed):
    driven, least = long_route(mail, seed, 20)
    assert driven <= 1.1 * least
    assert [trace.kind for _, trace in mail.trace].count("planned") == 1


def test_a_long_route_is_drawn_anew_after_a_failure_and_a_new_order(mail):
    place_orders(mail, random_errands(random.Random(1), 12, priorities=2))
    mail.run_until("drive_to")
    mail.end("drive_to", "failed")
    mail.run_until("pick_up")
    place_orders(mail, [(5, ["studio", "lab"])])
    before = len(stops(mail))
    mail.run()
    assert stops(mail)[before : before + 2] == ["studio", "lab"]
    assert [trace.kind for _, trace in mail.trace].count("planned") == 3
    assert mail.query("count n: 0..12 where order_state(n) = delivered") == 13
