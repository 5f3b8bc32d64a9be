"""However a large search ends, its tables are left for the driver to free in pieces."""

import pytest
from engine_helpers import BASICS, failures, rehearse

from golog_executive.programs import planning
from golog_executive.programs.scrapheap import PIECE

WIDE = f"pick k: 1..{3 * PIECE} {{ n := k }}"
SOLVABLE = f"search {{ {WIDE}; test n = {3 * PIECE}; show(n) }}"


def with_scrapheap(*programs):
    rehearsal = rehearse(BASICS, *programs)
    scrapheap = rehearsal.executive.scheduler.context.scrapheap
    scrapheap.in_use = True
    return rehearsal, scrapheap


def assert_freed_in_pieces(scrapheap):
    assert len(scrapheap) > PIECE
    while before := len(scrapheap):
        scrapheap.free_piece()
        assert 0 < before - len(scrapheap) <= PIECE


@pytest.mark.parametrize(
    ("program", "actions"),
    [
        (SOLVABLE, [f"show({3 * PIECE})"]),
        (f"search minimizing n {{ {WIDE}; show(n) }}", ["show(1)"]),
        (f"search {{ {WIDE}; test n < 0 }}", []),
    ],
    ids=["solved", "cheapest", "unsolvable"],
)
def test_a_search_that_ends(program, actions):
    rehearsal, scrapheap = with_scrapheap(program)
    rehearsal.run()
    assert rehearsal.actions == actions
    assert_freed_in_pieces(scrapheap)


def test_a_search_that_gives_up(monkeypatch):
    monkeypatch.setattr(planning, "MAX_CONFIGURATIONS", 2 * PIECE)
    rehearsal, scrapheap = with_scrapheap(SOLVABLE)
    rehearsal.run()
    assert "gave up" in failures(rehearsal)[0]
    assert_freed_in_pieces(scrapheap)


def test_a_search_that_a_new_question_has_made_stale():
    rehearsal, scrapheap = with_scrapheap(SOLVABLE)
    for _ in range(PIECE // 2):
        rehearsal.executive.scheduler.step()
    assert len(scrapheap) == 0
    rehearsal.add("search { a }; test false", priority=1)
    rehearsal.run()
    assert rehearsal.actions == ["a"]
    assert_freed_in_pieces(scrapheap)


def test_nothing_is_kept_for_a_driver_that_would_not_free_it():
    rehearsal = rehearse(BASICS, SOLVABLE)
    rehearsal.run()
    assert rehearsal.actions == [f"show({3 * PIECE})"]
    assert len(rehearsal.executive.scheduler.context.scrapheap) == 0
