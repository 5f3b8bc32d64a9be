"""The node's turns free what searches leave behind."""

from golog_executive.programs.discarded import PIECE, DiscardedTables
from golog_executive.ros.executive.garbage import GarbageCollector


def test_it_asks_for_further_turns_until_all_is_freed():
    discarded, table = DiscardedTables(), set(range(3 * PIECE))
    garbage = GarbageCollector(discarded)
    discarded.add(table)
    assert [garbage.tend(busy=False, has_tasks=True) for _ in range(3)] == [True, True, False]
    assert not table
