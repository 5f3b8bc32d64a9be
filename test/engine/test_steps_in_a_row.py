"""How many steps the executive is allowed at a time changes nothing of what it does."""

import pytest
from engine_helpers import BASICS, actions_of, failures, rehearse
from hypothesis import given
from hypothesis import strategies as st

DOMAIN = (
    BASICS
    + """
action take
action drop
action divide { n := 6 div (n - 2) }
promise hand { asserted by take; retracted by drop; postpone { drop }; keep { take } }
maintenance durative warm_up { takes 2 s }
constraint c after warm_up
"""
)
PLAIN = ["a", "b", "bump", "a; bump; b", "mark(one)", "guarded", "enable", "divide"]
OTHERS = ["c", "take", "drop", "slow", "start other", "test n < 3", "n := 0", "wait 1 s"]
OTHERS += ["sleep 1 s", "sleep until n > 1", "add bump priority 1", "test not idle"]
FORMS = ["{0}; {1}", "uninterrupted {{ {0} }}; {1}", "within 3 s {{ {0} }}; {1}"]
FORMS += ["concurrent {{ {0} }} and {{ {1} }}", "search {{ {0} }}; {1}"]
programs = st.recursive(
    st.sampled_from(PLAIN + OTHERS),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner),
    max_leaves=8,
)


def history(first, second, steps_before_second, at_a_time):
    rehearsal = rehearse(DOMAIN, first)
    executive = rehearsal.executive
    # A search may use a turn to think, which is no step.
    while (left := steps_before_second - executive.counters.steps_taken) and rehearsal.settle(
        min(at_a_time, left)
    ):
        pass
    rehearsal.add(second, priority=1)
    while rehearsal.settle(at_a_time) or rehearsal.pass_time():
        pass
    return rehearsal.trace, rehearsal.tasks, executive.counters, executive.scheduler.state


@given(programs, programs, st.integers(0, 8), st.sampled_from([2, 3, 1000]))
def test_many_steps_at_a_time_give_the_history_of_single_ones(first, second, delay, at_a_time):
    assert history(first, second, delay, at_a_time) == history(first, second, delay, 1)


def test_no_more_steps_are_taken_than_allowed():
    rehearsal = rehearse(BASICS, "forever { bump }")
    assert rehearsal.settle(50)
    assert rehearsal.executive.counters.steps_taken == 50
    # One of them gave the task the robot.
    assert rehearsal.query("n") == 49


def test_an_error_keeps_the_effects_of_the_actions_before_it():
    rehearsal = rehearse(DOMAIN, "bump; bump; divide; a")
    rehearsal.run()
    assert (rehearsal.actions, rehearsal.query("n")) == (["bump", "bump"], 2)
    assert "divides by zero" in failures(rehearsal)[0]


@pytest.mark.parametrize(
    ("effect", "program", "expected"),
    [
        ("n := n - 2", "count; count; show(n)", "count count show(-4) FINAL"),
        ("n := n + 1; level := n", "count; show(level)", "count show(0) FINAL"),
        ("level := level + 1", "count; count", "count FAILED"),
        ("maybe := maybe + 1", "count", "FAILED"),
    ],
)
def test_counting_effects_read_the_state_before_and_respect_types(effect, program, expected):
    extra = f"fluent level: 0..1 = 0\nfluent maybe: int or none = none\naction count {{ {effect} }}"
    assert actions_of(program, extra) == expected
