"""Programs and conditions beyond what the traces of the reference pin down."""

import pytest
from pl_helpers import LAMPS, load, outcome, rehearse, run

from golog_executive.errors import GologError
from golog_executive.language.values import Text
from golog_executive.programs.running import all_frames

FULL = """
fun_fluent(floor). rel_fluent(open). rel_fluent(call(N)) :- between(1, 3, N).
prim_action(toggle). prim_action(say(_)). prim_action(up).
poss(toggle, true). poss(say(_), true). poss(up, neg(open)).
causes_true(toggle, open, neg(open)). causes_false(toggle, open, open).
causes_val(up, floor, N, N is floor + 1).
initially(floor, 1). initially(call(2), true).
proc(clear, unset(call(2))).
"""


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        # Where the reference commits too early.
        ("search([pconc(ndet(a, inc), b), ?(n = 1)])", "inc b FINAL"),
        (
            "[on(red), prioritized_interrupts([interrupt(x, lamp(x), on(x))])]",
            "on(red) on(green) on(blue) FINAL",
        ),
        (
            "prioritized_interrupts([interrupt(n < 2, [prioritized_interrupts([]), inc])])",
            "inc inc FINAL",
        ),
        ("pi(x, [on(x), pi(x, on(x)), say(x)])", "on(red) on(green) say(red) FINAL"),
        # The full interpreter's constructs.
        ("[gexec(n < 2, star(inc)), a]", "inc inc a FINAL"),
        ("[gexec(n < 1, [inc, b]), a]", "inc a FINAL"),
        ('search([ndet(a, inc), ?(n = 1)], "why")', "inc FINAL"),
        ("pi(x, lamps, on(x))", "on(blue) FINAL"),
        ("pi((x, [green]), on(x))", "on(green) FINAL"),
        ("pi([x, y], [?(and(lamp(x), y = 2)), say(x - y)])", "say(red-2) FINAL"),
        ('say([1, "two words", f(-3), 1 - -1])', 'say([1,"two words",f(-3),1- -1]) FINAL'),
        # A fluent without a value.
        ("ndet([?(unknown = _), a], ndet([?(unknown \\= 1), a], b))", "b FINAL"),
        ("if(neg(unknown > 1), a, b)", "a FINAL"),
    ],
)
def test_programs(program, expected):
    assert run(program) == expected


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("all(x, impl(lamp(x), lit(x) = false))", False),
        ("all(x, impl(member(x, [red, blue]), neg(lit(x))))", True),
        ("all(x, neg(lit(x)))", False),
        ("all(x, lit(x))", False),
        ("all(x, or(x = green, dark(x)))", True),
        ("all(x, or(dark(x), lit(x)))", True),
        ("all((x, lamps), dark(x))", True),
        ("all([x, y], impl(and(lit(x), lit(y)), x = y))", True),
        ("some((x, lamps), lit(x))", False),
        ("impl(n > 5, false)", True),
        ("lit(X)", True),
        ("n + 2", 2),
        ("lit(green)", True),
        ("unknown", None),
        ("n = 0.0", False),
        ("n = false", False),
    ],
)
def test_queries_once_green_is_on(condition, expected):
    rehearsal = rehearse(LAMPS + "proc(dark(L), lit(L) = false).", "on(green)")
    rehearsal.run()
    assert repr(rehearsal.query(condition)) == repr(expected)


def test_the_full_interpreters_vocabulary():
    program = "[up, toggle, ?(open), say(floor), toggle, pi(n, [?(call(n)), say(n)]), clear]"
    rehearsal = rehearse(FULL, program)
    assert outcome(rehearsal) == "up toggle say(2) toggle say(2) unset(call(2)) FINAL"
    assert rehearsal.query("some(n, call(n))") is False


def test_a_files_own_definitions_replace_the_extended_constructs():
    extra = "proc(wait, b). proc(all(V, P), some(V, P)). last(_, mine)."
    assert run("[wait, on(red), ?(all(x, lit(x))), ?(last([1], X)), say(X)]", extra) == (
        "b on(red) say(mine) FINAL"
    )


def test_fluents_that_cannot_be_listed():
    extra = """
    prim_fluent(seen(_)). prim_fluent(slot(N)) :- integer(N).
    prim_action(see(_)). prim_action(forget). poss(see(_), true). poss(forget, true).
    initially(seen(_), 0). initially(slot(N), V) :- V is N * N.
    causes_val(see(X), seen(X), V, V is seen(X) + 1).
    causes_val(see(N), slot(N), 0, true).
    causes_val(forget, seen(_), -1, true).
    proc(tell(F), pi(v, [?(v = F), say(v)])).
    """
    program = """[see(3), see(3), tell(seen(3)), tell(seen(f(x))), tell(slot(3)), tell(slot(4)),
        pi(x, [?(seen(x) = 2), say(x)]), forget, tell(seen(3)), see(new), tell(seen(new))]"""
    assert run(program, extra) == (
        "see(3) see(3) say(2) say(0) say(0) say(16) say(3) forget say(-1) see(new) say(0) FINAL"
    )


def test_events_wake_a_blocked_test_and_a_search_plans_again():
    rehearsal = rehearse(LAMPS, "[?(n > 5), search([on(red), a, star(on(red)), ?(lit(red))])]")
    rehearsal.run()
    assert rehearsal.tasks[0].detail == "waits for n>5"
    rehearsal.event("bump")
    rehearsal.run_until(lambda: rehearsal.actions)
    rehearsal.event("blow(red)")
    assert outcome(rehearsal) == "on(red) a on(red) FINAL"


def test_an_interrupt_block_can_wait_for_the_next_event():
    items = "interrupt(x, lit(x) = false, on(x)), interrupt(true, ?(wait_exog_action))"
    rehearsal = rehearse(LAMPS, f"prioritized_interrupts([{items}])")
    rehearsal.run()
    rehearsal.event("blow(green)")
    assert outcome(rehearsal) == "on(red) on(green) on(blue) on(green) STUCK"


def test_an_undeclared_event_or_reading_is_refused():
    rehearsal = rehearse(LAMPS)
    with pytest.raises(GologError, match=r"`blow` takes {red, green, blue}, not pink"):
        rehearsal.event("blow(pink)")
    with pytest.raises(GologError, match=r"`lit\(pink\)` is not a declared fluent"):
        rehearsal.sense("lit(pink)", True)


@pytest.mark.parametrize(
    ("declarations", "action"),
    [
        ("prim_action(look). prim_action(look(_)). senses(look(L), lit(L)).", "look(red)"),
        ("prim_action(look(_)). senses(look(F), F).", "look(lit(red))"),
    ],
)
def test_sensing(declarations, action):
    text = f"{LAMPS} {declarations} poss(look(_), true)."
    rehearsal = rehearse(text, f"[{action}, if(lit(red) = dim, a, b)]")
    rehearsal.run_until(action)
    rehearsal.end(action, "succeeded", Text("dim"))
    assert outcome(rehearsal) == f"{action} a FINAL"


@pytest.mark.parametrize(
    "procedure",
    [
        "proc(loop, if(n < 1500, pi(x, [inc, ?(x = n), loop]), [])).",
        "proc(loop, pi(never, if(n < 1500, [inc, loop], []))).",
        "proc(loop, from(0)). proc(from(N), if(N < 1500, [inc, ?(M is N + 1), from(M)], [])).",
    ],
)
def test_the_remaining_program_stays_small(procedure):
    rehearsal = rehearse(LAMPS + procedure, "loop")
    rehearsal.run_until(lambda: rehearsal.query("n = 1400"))
    assert len(list(all_frames(rehearsal.executive.configuration.task.program))) < 6
    assert outcome(rehearsal).endswith("inc FINAL")


@pytest.mark.parametrize(
    ("program", "extra", "cause"),
    [
        ("pi(x, say(f(x)))", "", "line 1, column 7: `say(f(_0))` has an unbound argument"),
        ("pi(x, x)", "", "a variable without a value is used as a program"),
        ("?(1 / n > 0)", "", "cannot compute `1/0`: it divides by zero"),
        ("pi(x, ?(x > 0))", "", "a variable has no value yet"),
        ("?(all(x, lamp(x)))", "", "nothing gives the variable of `all` its values"),
        ("a", "\ncauses_val(a, n, _, true).", "test.pl:19:1: the new value"),
        ("?(spin)", "proc(spin, and(true, spin)).", "endless recursion"),
        ("spin", "proc(spin, [spin, a]).", "endless recursion"),
    ],
)
def test_a_mistake_at_run_time_fails_the_task_with_its_cause(program, extra, cause):
    assert cause in run(program, extra)


def test_a_predicate_that_never_ends_fails_the_task(monkeypatch):
    monkeypatch.setattr("golog_executive.situation.effort.MAX_EFFORT", 5000)
    assert "one step tries more than" in run("?(spin(1))", "spin(X) :- spin(X).")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "proc(main, [a,\n  incc]).",
            "19:3: error: unknown action or procedure `incc`; did you mean",
        ),
        ("proc(main, on).", "`on` takes 1 argument, not 0"),
        ("proc(main, ?(lamb(red))).", "predicate `lamb/1`; did you mean `lamp`?"),
        ("proc(main, ?(litt(red) = true)).", "unknown fluent `litt/1`; did you mean `lit`?"),
        ("proc(main, ?(unknwon > 1)).", "unknown fluent or function `unknwon`; did you mean"),
        ("proc(c, n > 1). proc(main, [c]).", "is a condition, not a program"),
        ("proc(main, bump).", "is an exogenous action"),
        ("proc(main, searchc(a)).", "the construct `searchc/1` is not supported"),
        ("proc(main, [disable_switching, a]).", "must be a pair in one sequence"),
        ("senses(a, X, n, X, true).", "`senses/5` is not supported"),
        ("prim_action(c) :- h.\nh :- shell(ls).", "19:6: error: unknown or unsupported predicate"),
        ("proc(main, ?(open(f, read, _))).", "unknown or unsupported predicate `open/3`"),
        (":- shell(ls).", "18:1: error: the directive `shell(ls)` is not supported"),
        (":- initialization(t).\nt :- read(X), assertz(f(X)).", "predicate `read/1`"),
        ("causes_val(bump, lit(red), V, nope(V)).", "predicate `nope/1`"),
        ("proc(main, p). proc(p, ?(q)). proc(q, and(true, nope)).", "predicate `nope`"),
        ("proc(main, a). causes_val(a, n, 1, true) :- nope.", "predicate `nope`"),
        ("proc(main, if(n > 0, incc, a)).", "did you mean `inc`?"),
        ("forget(a, n).", "needs the full interpreter"),
        ("fun_fluent(seen(_)). forget(a, seen(_)).", "whose instances can be listed"),
        ("proc(main, [a, b).", "18:17: error: expected `,` or `]`, but found `)`"),
        ("proc(main, a)", "the `.` that ends the clause"),
        ("proc(main, say('a)).", "this quoted atom is never closed"),
        ("promise(hand, 1).", "`hand` has no `keep_promise` clause"),
        ("asserts_promise(a, hand).", "unknown promise `hand`"),
        ("proc(main, P) :- P = [a, nope].", "unknown action or procedure `nope`"),
        ("proc(main, " + "star(" * 200 + "a" + ")" * 201 + ".", "nested deeper than the limit"),
    ],
)
def test_load_errors_name_the_place_and_the_cause(text, message):
    with pytest.raises(GologError, match=r"^test\.pl:(18|19):") as error:
        load(LAMPS + text)
    assert message in str(error.value)


def test_clauses_for_the_references_own_driver_are_ignored():
    extra = """
    :- dynamic seen/1, other/2.
    :- discontiguous proc/2.
    execute(A, R) :- report(A), read(R).
    report(A) :- format("~w~n", [A]).
    exog_occurs(A) :- ask_exog_occurs(A).
    """
    assert run("if(seen(_), b, a)", extra) == "a FINAL"


def test_the_text_of_a_task_is_checked_before_it_is_added():
    with pytest.raises(GologError, match="line 1, column 5: error: unknown action or procedure"):
        rehearse(LAMPS, "[a, nope]")
