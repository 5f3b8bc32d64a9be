"""The node's turns free what searches leave behind."""

from golog_executive.programs.scrapheap import PIECE, Scrapheap
from golog_executive.ros.garbage import GarbageCollector


def test_it_asks_for_further_turns_until_all_is_freed():
    scrapheap, table = Scrapheap(), set(range(3 * PIECE))
    garbage = GarbageCollector(scrapheap)
    scrapheap.add(table)
    assert [garbage.tend(busy=False, has_tasks=True) for _ in range(3)] == [True, True, False]
    assert not table
