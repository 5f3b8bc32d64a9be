"""Each way of saving work gives what the full exploration gives."""

import os
from itertools import permutations

import pytest
from small_domains import claim_for, domain_text, reachable

from golog_executive.language.values import Items
from golog_executive.runtime.loading import parse_domain
from golog_executive.runtime.verifier.claims import claim_of
from golog_executive.runtime.verifier.exploration import Exploration
from golog_executive.runtime.verifier.fields import Layout, Part, SplitTable
from golog_executive.runtime.verifier.seals import Seals
from golog_executive.runtime.verifier.symmetry import symmetry_of
from golog_executive.situation.state import with_slot
from golog_executive.situation.theory import SUCCESS

# VERIFIER_SEEDS=100:400 tries others.
SEEDS = range(*map(int, os.environ.get("VERIFIER_SEEDS", "0:5").split(":")))
LIMIT = 2_000


def small_enough(seed, uneven):
    """The domain with two orders, or else with one, and its full exploration."""
    for attempt in range(100):
        text = domain_text(f"{seed} {attempt}", 1 + (attempt < 2 - seed % 2), uneven)
        if reachable(text, seed, LIMIT, symmetry=False)[0].complete:
            return text, reachable(text, seed, LIMIT, symmetry=False, seals=False)
    raise AssertionError("no domain is small enough")


def renamed(pictures, classes):
    """Under each renaming, and without the fluent that may be left out of the comparison."""
    names = [name for members in classes for name in members]
    orders = [o for o in permutations(names) if all(_stays(o, names, c) for c in classes)]
    return {_with(dict(zip(names, o, strict=True)), p) for o in orders for p in pictures}


def _stays(order, names, members):
    return {order[names.index(name)] for name in members} == set(members)


def _with(new, picture):
    def value(old):
        return tuple(map(value, old)) if isinstance(old, Items) else new.get(old, old)

    def entry(text):
        name, _, argument = text.rstrip(")").partition("(")
        return name, value(argument)

    beliefs, running = picture
    beliefs = frozenset((entry(text), value(old)) for text, old in beliefs if text != "metres")
    return beliefs, frozenset((name, *map(value, arguments)) for name, arguments in running)


@pytest.mark.parametrize("seed", SEEDS)
def test_reductions_lose_nothing_on_random_domains(seed):
    text, (full, everywhere, at_ends) = small_enough(seed, uneven=0.3 * (seed % 3 == 0))
    sealed, *pictures = reachable(text, seed, LIMIT, symmetry=False)
    assert (sealed.states, sealed.gaps, pictures) == (full.states, full.gaps, [everywhere, at_ends])

    reduced, *pictures = reachable(text, seed, LIMIT)
    assert reduced.gaps == full.gaps
    for some, every in zip(pictures, (everywhere, at_ends), strict=True):
        assert renamed(some, reduced.alike) == renamed(every, ())

    domain = parse_domain(text)
    plain = Exploration(domain, claim_for(domain, seed), symmetry=False, seals=False).run()
    quick = Exploration(domain, claim_for(domain, seed)).run()
    assert (quick.complete, bool(quick.fault)) == (plain.complete, bool(plain.fault))
    if plain.fault and "for ever" not in plain.fault:
        assert len(quick.run.script.lines) == len(plain.run.script.lines)


ERRANDS = """
    type shelf = {a, b}
    fluent holding = false
    fluent rung = 0
    fluent noted: shelf or none = none
    fluent stock(s: shelf) = { a: 1 } else 0
    fluent tickets(n: int) = false
    durative take(s: shelf) { on success { holding := true } }
    durative put { on success { holding := false } }
    promise hand {
      asserted by take(_).success; retracted by put.success, drop; remembers spot: shelf
      postpone { either { spot := a } or { spot := b }; put }
      keep { if spot != none { take(spot) } }
    }
    event drop { holding := false }
    proc job(s: shelf) { take(s); put }
    verify { events 2 of ring(_) }
"""


@pytest.mark.parametrize(
    ("effects", "main", "more"),
    [
        ("adds job(s) priority 1", "job(a)", "verify { events 1 of drop }"),
        ("adds job(s) priority 1 within 5 s", "job(a)", ""),
        ("requires stock(s) = 0; stock(s) := 2", "job(a); stock(a) := 0; job(b)", ""),
        ("rung := stock(s)", "stock(b) := 1; stock(a) := 0; stock(b) := 0", ""),
        ("stock(s) := 1", "for t where stock(t) > 0 { job(t) }", ""),
        ("tickets(rung) := true; rung := rung + 1", "pick n where tickets(n) { job(a) }", ""),
        ("noted := spot", "spot := a; job(a); spot := b; job(a)", ""),
        ("spot := s", "job(a); job(a); noted := spot", ""),
        ("noted := s", "job(a); wait; job(a); wait; rung := 1", ""),
        ("noted := s", "job(a); sleep until noted = a; rung := 1", ""),
        ("noted := s", "job(a); job(a)", "whenever noted = a and not idle { adds job(b) }"),
    ],
)
def test_events_that_meet_tables_and_tasks(effects, main, more):
    text = f"{ERRANDS}\nevent ring(s: shelf) {{ {effects} }}\nproc main {{ {main} }}\n{more}"

    def without_topics(claim):
        claim.robot = None

    (full, *everything), (reduced, *pictures) = (
        reachable(text, 0, None, without_topics, symmetry=False, seals=seals)
        for seals in (False, True)
    )
    assert full.complete
    assert (reduced.states, reduced.gaps, pictures) == (full.states, full.gaps, everything)


@pytest.mark.parametrize("effects", ["stock(s) := stock(s) + 1", "if true { stock(s) := 5 }"])
def test_changing_an_entry_breaks_only_its_own_seal(effects):
    domain = parse_domain(f"{ERRANDS}\nevent ring(s: shelf) {{ {effects} }}")
    theory, seals = domain.theory, Seals(0)
    slot = theory.fluents["stock"].slot
    fields = SplitTable(Part(Layout()), theory.initial[slot])
    state = with_slot(theory.initial, slot, seals.around_table(theory.initial[slot], fields))
    theory.actions["ring"].apply(SUCCESS, ("b",), state)
    assert seals.broken == fields.entry(("b",)).flag


def test_a_loop_that_depends_on_one_entry_is_found():
    domain = parse_domain(
        ERRANDS + "event ring(s: shelf) { stock(s) := stock(s) + 1 }\n"
        "proc main { while stock(a) = 1 and stock(b) = 2 { job(a) } }"
    )
    verdict = Exploration(domain, claim_of(domain)).run()
    assert verdict.fault == "from here the tasks can go on for ever"


SHELVES = """
    type shelf = {a, b, c, d}
    given far(s: shelf) = { a: 1, b: 2, c: 3, d: 3 }
    fluent at: shelf or none = none
    fluent odometer = 0
    fluent load(s: shelf) = 0
    fluent weight(s: shelf): real or none = none
    fluent route: list of shelf = []
    durative go(s: shelf) { takes far(s) s; on success { at := s; odometer := odometer + far(s) } }
    action say(words: string)
    event order(s: shelf) { adds job(s) }
    proc main { }
    verify { events 2 of order(_) }
"""
PROMISE_FOR_EACH = (
    "promise p(s: shelf) { asserted by go(s).end; retracted by say(_); postpone { }; keep { } }"
)


@pytest.mark.parametrize(
    ("job", "more", "classes"),
    [
        ("go(s)", "", ["abcd"]),
        ("go(s); load(s) := load(s) + 1; test exists t: shelf where load(t) > 0", "", ["abcd"]),
        ("pick t: shelf where t = s { go(t) }", "", ["abcd"]),
        ("route := route + [s]; for t in route { go(t) }", "", ["abcd"]),
        ('try { go(s) } catch why { fail why + " at " + text(s) }', "", ["abcd"]),
        ("go(s)", "event reset { for t: shelf { load(t) := 0 } }", ["abcd"]),
        ("go(s); go(a)", "", ["bcd"]),
        ("go(s)", "verify { invariant at != b }", ["acd"]),
        ("go(s)", "verify { adds job(c) }", ["abd"]),
        ("go(s)", "verify { events 1 of order(d) }", ["abc"]),
        ("go(s)", "verify { surprises 1 of at in {a, b} }", ["ab", "cd"]),
        ("test s in {a, c}", "", ["ac", "bd"]),
        ("go(s)", "type low = {a, d}\naction stoop(s: low)", ["ad", "bc"]),
        ("test full(s)", "fluent full(s: shelf) = { b, c }", ["ad", "bc"]),
        ("go(next(s))", "given next(s: shelf) = { a: b, b: a, c: d, d: c }", ["ab", "cd"]),
        ("go(next(s))", "given next(s: shelf) = { a: b, b: c, c: d, d: a }", []),
        ("go(s); test odometer < 6", "", ["cd"]),
        ("go(s)", "verify { after order(_) expect at != none within 9 s }", ["cd"]),
        ("go(s)", "fluent n: 0..2 = 0\naction tally(s: shelf) { n := far(s) }", ["cd"]),
        ("go(s)", "fluent x = 0.0\naction tally(s: shelf) { x := 1 / (far(s) - 1) }", ["cd"]),
        ("pick t: shelf { go(t) }", "", []),
        ("for t: shelf { go(t) }", "", []),
        ("route := [t for t: shelf where t != s]", "", []),
        ("go(s)", "whenever t: shelf where load(t) > 0 { adds job(t) }", []),
        ("say(text(s))", "", []),
        ("try { go(s) } catch why { say(why) }", "", []),
        ("test exists t: shelf where weight(t) > 1", "", []),
        ("test (sum t: shelf of load(t) * 0.1) < 1", "", []),
        ("monitored goal at != none { go(s) }", "", []),
        ("achieve at != none", "", []),
        ("go(s)", PROMISE_FOR_EACH, []),
    ],
)  # fmt: skip
def test_what_tells_symbols_apart(job, more, classes):
    domain = parse_domain(f"{SHELVES}\nproc job(s: shelf) {{ {job} }}\n{more}")
    assert ["".join(each) for each in symmetry_of(domain, claim_of(domain)).classes] == classes


def test_a_fault_that_needs_three_different_shelves_is_found():
    domain = parse_domain(
        SHELVES.replace("events 2", "invariant (count s: shelf where load(s) > 0) < 3; events 3")
        + "proc job(s: shelf) { load(s) := 1 }"
    )
    verdict = Exploration(domain, claim_of(domain)).run()
    orders = [trace.action for trace in verdict.counterexample if trace.kind == "exogenous"]
    assert orders == ["order(a)", "order(b)", "order(c)"]
