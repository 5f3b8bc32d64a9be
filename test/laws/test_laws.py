"""The nine laws, on random domains. `soak.py` checks them on fresh seeds, for any time."""

from collections import Counter
from functools import cache

import pytest
from laws import check, report, shrink
from random_scenarios import generate

# Four scripts for each of 70 domains.
SEEDS = range(0, 560, 2)

# The first test to run makes the runs for all.
pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]


@cache
def trial():
    """All laws are read off the same runs."""
    seen, failures = Counter(), []
    for seed in SEEDS:
        scenario = generate(seed)
        violations = check(scenario, seen=seen, compare=seed % 10 == 0)
        failures += [(scenario, violation) for violation in violations]
    return failures, seen


def assert_law(law, **situations):
    """`situations` says how often each must arise, so that no law is kept for lack of trial."""
    failures, seen = trial()
    for scenario, violation in failures:
        if violation.law == law:
            pytest.fail(report(*shrink(scenario, violation)), pytrace=False)
    for situation, least in situations.items():
        assert seen[law, situation.replace("_", " ")] >= least, situation


def test_1_limits_and_guards_are_always_live():
    assert_law(
        1,
        limit=30,
        limit_during_added_work=6,
        guard=60,
        guard_during_added_work=4,
        guard_beside_thinking=50,
        deadline=30,
        failure_in_try=15,
    )


def test_2_nothing_blocks_for_ever_unseen():
    assert_law(2, blocked_added_work=50, patience_over=15, yielded=15)


def test_3_a_pause_or_a_switch_reorders_nothing():
    assert_law(3, awaited=50, restart=120, restart_of_several=30)


def test_4_irrelevant_change_is_harmless():
    assert_law(4, readings=2000, readings_while_thinking=200, steps=100, guard_beside_thinking=10)


def test_5_what_is_another_tasks_stays_its_own():
    assert_law(5, postponed=100, kept=20, planned_retraction=30)


def test_6_whatever_moves_is_listed_and_can_be_killed():
    assert_law(6, added_work=1000, kill_while_moving=60, kill_while_postponing=20)


def test_7_what_loads_runs():
    assert_law(7, maintenance=500, failed_constraint=60)


def test_8_preconditions_resources_and_uninterrupted_hold():
    assert_law(8, precondition=3000, tasks_side_by_side=60, rival_of_uninterrupted=40)


def test_9_the_operator_is_obeyed():
    assert_law(
        9,
        suspension_while_moving=25,
        suspension_with_a_promise=8,
        restart=40,
        postponed_at_a_restart=5,
    )
