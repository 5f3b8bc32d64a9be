"""A proof says what it has not covered."""

import pytest

from golog_executive.resources import shared_file

ERRANDS = """
    fluent n = 0
    fluent lit = false
    fluent alarm = false
    durative step { on success { n := n + 1 } }
    durative dance
    action light { lit := true }
    event knock
    event fire { requires n > 9; alarm := true }
    whenever alarm { adds twice }
    proc twice { step; step }
    proc spare { if lit { dance } }
    proc main {
      if n > 0 { twice } else { twice }
      either { light } or { dance }
      try { step } catch { }
      while n > 9 { if lit { dance } }
      if lit { await dance }
      search { either { dance; test false } or { step } }
    }
"""


def gaps(output):
    return [line.strip() for line in output.partition("Not covered:\n")[2].splitlines()]


def test_what_no_run_has_reached_is_named(verify):
    status, output = verify(ERRANDS + "verify { events 1 of fire }")
    assert status == 0
    assert gaps(output)[:9] == [
        "actions that never start: dance",
        "events that never happen: knock, fire",
        "triggers that are never raised: whenever alarm",
        "never reached: the procedure `spare` at my.golog:12:18",
        "never reached: the body of `if` at my.golog:14:7",
        "never reached: branch 2 of `either` at my.golog:15:7",
        "never reached: the `catch` of `try` at my.golog:16:7",
        "never reached: the body of `while` at my.golog:17:7",
        "never reached: branch 1 of `either` at my.golog:19:16",
    ]
    assert "catch" not in verify(ERRANDS, "--failures 1")[1]


@pytest.mark.parametrize(
    ("clause", "reason"),
    [
        ("invariant not alarm", "nothing that it reads ever changes"),
        ("invariant running(dance) implies lit", "`running(dance)` never holds"),
        ("invariant lit implies n >= 0", "`n >= 0` always holds"),
        ("invariant not (lit and alarm)", "`alarm` never holds"),
        ("invariant n < 9 and (alarm implies lit)", "`alarm` never holds"),
        ("invariant forall k: 8..9 where n = k holds lit", "where n = k` never holds"),
        ("after knock expect lit within 1 s", "`knock` never happens"),
        ("events 1 of knock; after knock expect n >= 0 within 1 s", "always finds it true"),
        ("adds hopeless; may_fail; goal lit", "no run ends with all tasks finished"),
        ("invariant n < 9", None),
        ("invariant n > 2 implies lit", None),
        ("goal lit", None),
    ],
)
def test_a_property_that_is_never_at_stake_is_pointed_out(verify, clause, reason):
    status, output = verify(f'{ERRANDS} proc hopeless {{ fail "no" }}\nverify {{ {clause} }}')
    doubts = [each for each in gaps(output) if "is never at stake" in each]
    assert (status, [each.endswith(reason) for each in doubts]) == (0, [True] if reason else [])


def test_the_procedures_of_a_prolog_domain(golog):
    path = shared_file("examples/cup_and_door.pl")
    assert "never reached" not in golog("verify", path, "--events", 1)[1]
    assert "never reached: the procedure `answer_door`" in golog("verify", path)[1]
