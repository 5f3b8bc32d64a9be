"""What a restricted client may ask for."""

import pytest

from golog_executive.errors import GologError
from golog_executive.runtime.loading import load_domain, parse_domain
from golog_executive.runtime.restrictions import Restrictions

DOMAIN = parse_domain("""
type room = 1..20
type order = record { item: string, to: room }
given lobby = 1
fluent safe_open = false
fluent secret = 7
action unlock { safe_open := true }
action say(text: string)
event bell
event override { safe_open := true }
proc deliver(r: room) { say("here") }
proc announce(text: string) { say(text) }
proc tour(orders: list of order, end: pose) { say("off") }
proc rest { say("bye") }
proc crack: room { unlock; return 1 }
""")
GUEST = Restrictions(["deliver", "announce", "tour", "rest"], ["bell"])

PROLOG = """
prim_action(unlock). poss(unlock, true).
prim_action(visit). poss(visit, true).
prim_action(go(_)). poss(go(_), true).
exog_action(bell(_)).
proc(visit(X), go(X)).
proc(twice(P), [P, P]).
proc(crack, unlock).
"""


@pytest.mark.parametrize(
    "program",
    [
        "rest",
        "deliver(12)",
        " deliver(lobby + 1) # soon\n",
        'announce("\\"); unlock; say(\\"")',
        'tour([order("tea", 3), order(item: "jam", to: 4)], pose(1, 2, 0))',
    ],
)
def test_one_call_with_fitting_constants_is_allowed(program):
    GUEST.check_task(DOMAIN, program)
    assert DOMAIN.compile_program(program)


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("safe_open := true", "one call of announce, deliver, rest, tour"),
        ("unlock", "one call"),
        ("crack", "one call"),
        ("deliver(1); unlock", "one call"),
        ("rest\nrest", "one call"),
        ("uninterrupted { rest }", "one call"),
        ("add rest priority 9", "one call"),
        ("achieve safe_open", "one call"),
        ("start rest", "one call"),
        ("# rest", "one call"),
        ("deliver(21)", "21"),
        ("deliver(20 + 1)", "21"),
        ('deliver("1")', "expected"),
        ("deliver", "1 argument"),
        ("deliver(secret)", "has to be a constant"),
        ("deliver(crack)", "crack"),
        ('tour([order("tea", 30)], pose(0, 0, 0))', "30"),
        ("", "empty"),
        ("rest" + " " * 200_000, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_anything_else_is_refused_with_the_cause(program, cause):
    with pytest.raises(GologError, match=cause):
        GUEST.check_task(DOMAIN, program)


def test_only_the_named_events_are_allowed():
    GUEST.check_event(DOMAIN, DOMAIN.parse_call("bell"))
    with pytest.raises(GologError, match=r"`override` is not an allowed event \(only bell\)"):
        GUEST.check_event(DOMAIN, DOMAIN.parse_call("override"))


@pytest.mark.parametrize(
    ("procedures", "events", "cause"),
    [
        (["delivr"], [], "did you mean `deliver`"),
        (["unlock"], [], "no procedure `unlock`"),
        ([], ["rest"], "no event `rest`"),
    ],
)
def test_a_name_that_the_domain_lacks_is_an_error(procedures, events, cause):
    with pytest.raises(GologError, match=cause):
        Restrictions(procedures, events).check_names(DOMAIN)


def test_a_name_that_an_edit_has_made_an_action_is_no_longer_allowed():
    with pytest.raises(GologError, match="one call"):
        GUEST.check_task(parse_domain("action rest"), "rest")


def test_a_pl_domain_takes_data_and_no_programs(tmp_path):
    (tmp_path / "d.pl").write_text(PROLOG)
    domain, guest = load_domain(tmp_path / "d.pl"), Restrictions(["visit", "twice"], ["bell"])
    guest.check_names(domain)
    for allowed in ("visit(hall)", "visit([1, [a, 2.5]])", "visit([])"):
        guest.check_task(domain, allowed)
    programs = "twice(unlock)", "twice([crack])", "twice(go(safe))", "twice(stop_interrupts)"
    for refused in (*programs, "visit", "crack", "[visit(a), unlock]", "visit(X)", "visit([a|b])"):
        with pytest.raises(GologError):
            guest.check_task(domain, refused)
    with pytest.raises(GologError, match="could be a program"):
        guest.check_event(domain, domain.parse_call("bell(unlock)"))
