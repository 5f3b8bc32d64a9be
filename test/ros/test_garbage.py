"""The node's turns free what searches leave behind."""

import gc
import weakref

from golog_executive.programs.discarded import PIECE, DiscardedTables
from golog_executive.ros.executive.garbage import GarbageCollector


class Domain:
    def __init__(self):
        self.itself = self


def test_it_asks_for_further_turns_until_all_is_freed():
    discarded, table = DiscardedTables(), set(range(3 * PIECE))
    garbage = GarbageCollector(discarded)
    discarded.add(table)
    assert [garbage.tend(busy=False, has_tasks=True) for _ in range(3)] == [True, True, False]
    assert not table


def test_the_domain_from_before_a_reload_is_freed_once_no_task_is_left():
    garbage, former = GarbageCollector(DiscardedTables()), weakref.ref(domain := Domain())
    gc.freeze()
    try:
        del domain
        garbage.follow(DiscardedTables())
        garbage.tend(busy=False, has_tasks=True)
        assert former()
        garbage.tend(busy=False, has_tasks=False)
        assert former() is None
    finally:
        gc.unfreeze()


def test_a_domain_that_is_not_frozen_is_freed_beside_tasks():
    former = weakref.ref(domain := Domain())
    # It is old by the time of a reload, and Python seldom looks at the old.
    gc.collect()
    del domain
    # Made only now, or it would take a slow collection for a long search.
    garbage = GarbageCollector(DiscardedTables())
    garbage.follow(DiscardedTables())
    garbage.tend(busy=True, has_tasks=True)
    assert former()
    garbage.tend(busy=False, has_tasks=True)
    assert former() is None


def test_a_collection_that_is_nearly_due_is_made_before_the_node_sleeps():
    gc.collect()
    garbage, thresholds = GarbageCollector(DiscardedTables()), gc.get_threshold()
    young = [set() for _ in range(thresholds[0] * 3 // 4)]
    garbage.tend(busy=True, has_tasks=True)
    assert gc.get_count()[0] > len(young) // 2
    garbage.tend(busy=False, has_tasks=True)
    assert gc.get_count()[0] < len(young) // 2
    assert gc.get_threshold() == thresholds
