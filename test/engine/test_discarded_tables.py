"""However a large search ends, its tables are left for the driver to free in pieces."""

import pytest
from engine_helpers import BASICS, failures, rehearse

from golog_executive.programs import planning
from golog_executive.programs.discarded import PIECE

WIDE = f"pick k: 1..{3 * PIECE} {{ n := k }}"
SOLVABLE = f"search {{ {WIDE}; test n = {3 * PIECE}; show(n) }}"


def with_discarded_tables(*programs):
    rehearsal = rehearse(BASICS, *programs)
    discarded = rehearsal.executive.scheduler.context.discarded
    discarded.in_use = True
    return rehearsal, discarded


def assert_freed_in_pieces(discarded):
    assert len(discarded) > PIECE
    while before := len(discarded):
        discarded.free_piece()
        assert 0 < before - len(discarded) <= PIECE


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
    rehearsal, discarded = with_discarded_tables(program)
    rehearsal.run()
    assert rehearsal.actions == actions
    assert_freed_in_pieces(discarded)


def test_a_search_that_gives_up(monkeypatch):
    monkeypatch.setattr(planning, "MAX_CONFIGURATIONS", 2 * PIECE)
    rehearsal, discarded = with_discarded_tables(SOLVABLE)
    rehearsal.run()
    assert "gave up" in failures(rehearsal)[0]
    assert_freed_in_pieces(discarded)


def test_a_search_that_a_new_question_has_made_stale():
    rehearsal, discarded = with_discarded_tables(SOLVABLE)
    for _ in range(PIECE // 2):
        rehearsal.executive.scheduler.step()
    assert len(discarded) == 0
    rehearsal.add("search { a }; test false", priority=1)
    rehearsal.run()
    assert rehearsal.actions == ["a"]
    assert_freed_in_pieces(discarded)


def test_nothing_is_kept_for_a_driver_that_would_not_free_it():
    rehearsal = rehearse(BASICS, SOLVABLE)
    rehearsal.run()
    assert rehearsal.actions == [f"show({3 * PIECE})"]
    assert len(rehearsal.executive.scheduler.context.discarded) == 0
