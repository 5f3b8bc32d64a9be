"""An interrupt's trigger is tested again only after a fluent that it read has changed."""

from collections import Counter

import pytest
from pl_helpers import LAMPS, outcome, rehearse

from golog_executive.programs.watching import Watch
from golog_executive.runtime.loading import parse_domain
from golog_executive.runtime.rehearsal import Rehearsal

GOLOG = """
type lamp = {red, green, blue}
fluent n = 0
fluent lit(l: lamp) = false
action a
action b
action inc { n := n + 1 }
action on(l: lamp) { lit(l) := true }
"""


def in_golog():
    rehearsal = Rehearsal(parse_domain(GOLOG))
    rehearsal.add("""prioritized { whenever lit(blue) { b } }
        then { whenever lit(red) and n < 3 { a; inc } }
        then { inc; on(green); inc; on(red); inc }""")
    return rehearsal


def in_prolog():
    return rehearse(
        LAMPS,
        """prioritized_interrupts([interrupt(lit(blue), b),
            interrupt(and(lit(red), n < 3), [a, inc]),
            [inc, on(green), inc, on(red), inc]])""",
    )


@pytest.mark.parametrize("start", [in_golog, in_prolog])
def test_only_triggers_whose_fluents_changed_are_tested(start, monkeypatch):
    tested, let_sleep = Counter(), Watch.let_sleep

    def counting(watch, thread, state):
        let_sleep(watch, thread, state)
        tested[thread[0].where.line] += id(thread) in watch._sleepers

    monkeypatch.setattr(Watch, "let_sleep", counting)
    assert outcome(start()) == "inc on(green) inc on(red) a inc inc FINAL"
    # The second is false at the start, and after each change of `n` once red is on.
    assert (tested[1], tested[2]) == (1, 3)
