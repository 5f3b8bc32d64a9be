"""Noise and other threads do not disturb a search or a monitor."""

import pytest
from added_work_helpers import ROBOT, finished
from engine_helpers import rehearse, traces

from golog_executive.monitoring.strategy import Monitor


def with_noise(program, fluent, start, step, slices=20):
    rehearsal = rehearse(ROBOT, program)
    for count in range(1, 400):
        rehearsal.sense(fluent, start - count % 50 * step)
        if not all(rehearsal.settle() for _ in range(slices)):
            break
    return rehearsal


@pytest.mark.parametrize("block", ["search", "monitored goal true"])
@pytest.mark.parametrize(
    ("action", "fluent", "start", "step"),
    [("inc", "battery", 0.9, 0.001), ("inc", "percent", 90, 1), ("drain", "battery", 0.9, 0.001)],
)
def test_noise_does_not_starve_thinking(block, action, fluent, start, step):
    rehearsal = with_noise(
        f"{block} {{ repeat {{ {action} }}; test n = 400 }}", fluent, start, step
    )
    assert action in rehearsal.actions
    assert not traces(rehearsal, "recovery_not_needed")


def test_a_reading_that_changes_no_condition_is_not_examined_and_is_not_lost():
    class Counting(Monitor):
        asked = 0

        def relevant(self, disturbance):
            self.asked += 1
            return super().relevant(disturbance)

    rehearsal = rehearse(ROBOT, "monitored goal n = 2 { inc; wait 5 s; inc }")
    monitor = rehearsal.executive.domain.monitor = Counting()
    rehearsal.run(1)
    rehearsal.sense("percent", 55)
    rehearsal.run()
    assert (monitor.asked, rehearsal.query("percent"), rehearsal.tasks) == (1, 55, [])


def test_nested_thinkers_get_on_and_a_long_search_starves_no_thread():
    nested = finished(
        "", "monitored goal n = 400 { start heat; search { repeat { inc }; test n = 400 } }"
    )
    assert not nested.tasks
    endless = "search { pick k: 1..100000 { percent := k }; test false }"
    rehearsal = rehearse(
        ROBOT,
        f"concurrent {{ {endless} }} and {{ beep }}",
    )
    for _ in range(200):
        assert rehearsal.settle()
    assert rehearsal.actions == ["beep"]
