"""Actions that start again, and actions that outlast their `try`."""

import pytest
from added_work_helpers import ROBOT
from engine_helpers import failures, rehearse, succeeded

from golog_executive.runtime import events


@pytest.mark.parametrize("block", ["%s", "search { %s }", "monitored goal true { %s }"])
@pytest.mark.parametrize(
    "program",
    [
        "start heat; start wipe; start go(hall); await heat",
        "concurrent { test running(wipe); heat } and { wipe } and { test running(heat); go(hall) }",
        "concurrent { test running(go); start heat; wipe } and { go(hall) }",
        "prioritized { test running(wipe); heat } then { wipe }",
    ],
)
def test_actions_start_again_in_the_order_of_their_starts(block, program):
    rehearsal = rehearse(ROBOT, block % program)
    rehearsal.run(1)
    first = rehearsal.actions
    rehearsal.handle(events.Pause())
    rehearsal.settle()
    for action in reversed(rehearsal.running):
        rehearsal.end(action, "cancelled")
    rehearsal.handle(events.Resume())
    rehearsal.run(1)
    assert rehearsal.actions == first * 2


def test_a_guard_can_cancel_an_action_that_was_going_to_start_again():
    rehearsal = rehearse(
        ROBOT, "prioritized { whenever bumped { cancel heat; brake } } then { heat; beep }"
    )
    rehearsal.run(1)
    rehearsal.handle(events.Pause())
    rehearsal.run(1)
    rehearsal.sense("bumped", True)
    rehearsal.handle(events.Resume())
    rehearsal.run()
    assert rehearsal.actions == ["heat", "brake", "beep"]


@pytest.mark.parametrize("pause", [False, True])
@pytest.mark.parametrize(
    ("program", "actions"),
    [
        ("try { start heat; beep } catch { alarm }; await heat; brake", "alarm brake"),
        (
            "try { try { start heat } catch { alarm }; await heat; brake } catch { wipe }",
            "alarm brake",
        ),
        (
            'try { try { start heat } catch { fail "no" }; await heat; brake } catch { wipe }',
            "wipe",
        ),
        ("try { start heat; start go(hall) } catch { alarm }", "alarm"),
    ],
)
def test_a_late_failure_goes_to_the_try_around_the_start(program, actions, pause):
    rehearsal = rehearse(ROBOT, program)
    for event in (events.Pause(), events.Resume()) if pause else ():
        rehearsal.run(1)
        rehearsal.handle(event)
    rehearsal.run(1)
    rehearsal.trace.clear()
    rehearsal.end("heat", "failed")
    rehearsal.run()
    assert (succeeded(rehearsal), failures(rehearsal)) == (actions.split(), [])


def test_a_guard_that_fires_during_a_pause_does_not_reorder_the_restarts():
    guarded = "prioritized { whenever bumped { brake } } then { wipe }"
    rehearsal = rehearse(ROBOT, f"prioritized {{ {guarded} }} then {{ start heat }}")
    rehearsal.run(1)
    rehearsal.handle(events.Pause())
    rehearsal.run(1)
    rehearsal.sense("bumped", True)
    rehearsal.handle(events.Resume())
    rehearsal.run(1)
    assert rehearsal.actions == ["wipe", "heat", "brake", "wipe", "heat"]
