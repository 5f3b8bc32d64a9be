"""The hotel robot, in virtual time."""

import pytest
from example_helpers import example, traced

from golog_executive.runtime.rehearsal import Rehearsal


@pytest.fixture
def hotel():
    """On its way back to the desk, with the tea of an order that was removed."""
    rehearsal = Rehearsal(example("hotel"))
    order = rehearsal.add('deliver([stop("room101", "tea")])', 1)
    rehearsal.run_until('drive_to("room101")')
    rehearsal.remove(order)
    rehearsal.run_until('drive_to("desk")')
    return rehearsal


def done(rehearsal):
    return [str(trace.call) for trace in traced(rehearsal, "action_succeeded")]


def test_what_an_order_leaves_on_board_goes_back_to_the_desk(hotel):
    hotel.run()
    assert done(hotel) == ['pick_up("tea")', 'drive_to("desk")', 'drop_off("tea")']


def test_what_another_order_has_delivered_meanwhile_is_not_dropped_off_again(hotel):
    hotel.add('deliver([stop("room102", "tea")])', 1)
    hotel.run()
    assert done(hotel) == ['pick_up("tea")', 'drive_to("room102")', 'drop_off("tea")']
    assert hotel.tasks == []
