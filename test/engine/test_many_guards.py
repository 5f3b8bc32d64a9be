"""Letting guards sleep, and changing one thread of many in place, changes no result."""

from random import Random

import pytest

from golog_executive.api import Rehearsal, parse_domain
from golog_executive.programs.watching import Watch

GUARDS = 40
DOMAIN = """
fluent due(k: int) = false
fluent level = 0
action note(k: int) { due(k) := false; level := (level + k) mod 7 }
durative work(k: int) { takes 1 + k mod 4 s }
event call(k: int) { due(k) := true }
"""
BODIES = ("note({k})", "work({k}); note({k})", "note({k}); wait 2 s; due({other}) := level = 3")
BODIES += ("try {{ within 2 s {{ work({k}) }} }} catch {{}}; note({k})", "note({k}); sleep 3 s")


def trace_of(seed):
    random = Random(seed)
    branches = [
        f"{{ whenever due({k}){random.choice(('', '', ' and level < limit'))} "
        f"{{ {random.choice(BODIES).format(k=k, other=random.randrange(GUARDS))} }} }}"
        for k in range(GUARDS)
    ]
    keyword, joiner = random.choice((("prioritized", " then "), ("concurrent", " and ")))
    rehearsal = Rehearsal(parse_domain(DOMAIN))
    rehearsal.add(f"var limit = 5; forever {{ {keyword} {joiner.join(branches)} }}")
    for _ in range(25):
        for k in random.sample(range(GUARDS), random.choice((1, 2, 25))):
            rehearsal.event(f"call({k})")
        if random.random() < 0.2:
            rehearsal.add("work(99)", priority=1)
        rehearsal.run(random.choice((0.5, 2, 9)))
    return [(now, trace.kind, trace.action, trace.detail) for now, trace in rehearsal.trace]


@pytest.mark.parametrize("seed", range(4))
def test_the_trace_is_that_of_testing_every_guard_at_every_step(seed, monkeypatch):
    quick = trace_of(seed)
    monkeypatch.setattr(Watch, "let_sleep", lambda *_: None)
    monkeypatch.setattr("golog_executive.programs.concurrency.FEW_THREADS", GUARDS)
    assert quick == trace_of(seed)
    assert len(quick) > 200
