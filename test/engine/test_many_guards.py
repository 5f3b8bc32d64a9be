"""Letting guards sleep, and changing one thread of many in place, changes no result."""

from random import Random

import pytest

from golog_executive.api import Rehearsal, parse_domain
from golog_executive.programs.watching import Watch
from golog_executive.situation.tables import Table

GUARDS = 40
DOMAIN = """
fluent due(k: int) = false
fluent level = 0
fluent reading(k: int): int or none = none
action note(k: int) { due(k) := false; level := (level + k) mod 7 }
durative work(k: int) { takes 1 + k mod 4 s }
event call(k: int) { due(k) := true }
proc attend(k: int) { whenever due(k) { work(k); note(k) } }
"""
BODIES = ("note({k})", "work({k}); note({k})", "note({k}); wait 2 s; due({other}) := level = 3")
BODIES += ("try {{ within 2 s {{ work({k}) }} }} catch {{}}; note({k})", "note({k}); sleep 3 s")
BODIES += ("test level < 5; note({k})", "limit := 3 + level; note({k})")
BODIES += ("concurrent {{ work({k}) }} and {{ note({k}) }}",)
CONDITIONS = ("", "", " and level < limit", " and now > {k} * 2")
AROUND = ("forever {{ {} }}", "{}; test level = 9", "concurrent {{ {} }} and {{ sleep 500 s }}")


def guard(random, k):
    if random.random() < 0.3:
        return random.choice((f"attend({k})", f"attend({k})", f"attend({k} + level * 0)"))
    text = f"whenever due({k}){random.choice(CONDITIONS)} {{{{ {random.choice(BODIES)} }}}}"
    return text.format(k=k, other=random.randrange(GUARDS))


def disturbed(rehearsal, random):
    """The trace, and what the tasks say of themselves meanwhile."""
    said = []
    for _ in range(25):
        for k in random.sample(range(GUARDS), random.choice((1, 2, 25))):
            rehearsal.event(f"call({k})")
        rehearsal.sense(f"reading({random.randrange(GUARDS)})", random.choice((None, 1, 9)))
        rehearsal.sense("level", random.randrange(7))
        if random.random() < 0.2:
            rehearsal.add("work(99)", priority=1)
        rehearsal.run(random.choice((0.5, 2, 9)))
        said += [(task.state, task.detail) for task in rehearsal.tasks]
    return [(now, trace.kind, trace.action, trace.detail) for now, trace in rehearsal.trace], said


def of_guards_in_a_task(seed, watched):
    random = Random(seed)
    keyword, joiner = random.choice((("prioritized", " then "), ("concurrent", " and ")))
    threads = f"{keyword} " + joiner.join(f"{{ {guard(random, k)} }}" for k in range(GUARDS))
    rehearsal = Rehearsal(parse_domain(DOMAIN))
    if not watched:
        Watch.forget(rehearsal.executive.scheduler.context)
    rehearsal.event("call(0)")
    rehearsal.add("var limit = 5; " + AROUND[seed % 4 % 3].format(threads))
    return disturbed(rehearsal, random)


@pytest.mark.parametrize("seed", range(8))
def test_the_trace_is_that_of_testing_every_guard_at_every_step(seed, monkeypatch):
    quick = of_guards_in_a_task(seed, watched=True)
    monkeypatch.setattr("golog_executive.programs.rosters.FEW_THREADS", 10 * GUARDS)
    assert quick == of_guards_in_a_task(seed, watched=False)
    assert len(quick[0]) > 200


def of_guards_at_the_top_level(seed):
    random = Random(seed)
    triggers = [
        random.choice(
            (
                f"whenever due({k}) {{ adds note({k}) }}",
                f"whenever due({k}) and now > {k} * 2 {{ adds note({k}) }}",
                f"whenever reading({k}) > level {{ due({k}) := false }}",
                f"whenever j: 0..{k} where due(j) and level = 2 {{ due(j) := false }}",
                f"whenever idle and due({k}) {{ adds work({k}) }}",
                f"every {k + 20} s {{ level := 2 }}",
            )
        )
        for k in range(GUARDS)
    ]
    return disturbed(Rehearsal(parse_domain(DOMAIN + "\n".join(triggers))), random)


@pytest.mark.parametrize("seed", range(3))
def test_many_triggers_are_raised_as_a_few_are(seed, monkeypatch):
    quick = of_guards_at_the_top_level(seed)
    monkeypatch.setattr("golog_executive.tasks.triggers._FEW_CONDITIONS", GUARDS)
    assert quick == of_guards_at_the_top_level(seed)
    assert sum(kind == "triggered" for _, kind, _, _ in quick[0]) > 50


@pytest.mark.parametrize("in_a_task", [True, False])
def test_an_event_makes_only_its_own_guard_read_the_state(in_a_task, monkeypatch):
    body = "note({k})" if in_a_task else "adds note({k})"
    guards = [f"whenever due({k}) {{ {body.format(k=k)} }}" for k in range(GUARDS)]
    task = "forever { prioritized { " + " } then { ".join(guards) + " } }"
    rehearsal = Rehearsal(parse_domain(DOMAIN if in_a_task else DOMAIN + "\n".join(guards)))
    rehearsal.add(task if in_a_task else "sleep until level = 9")
    rehearsal.run()
    read = set()

    def get(table, key, default=None):
        read.add(key)
        return dict.get(table, key, default)

    monkeypatch.setattr(Table, "get", get)
    rehearsal.event("call(7)")
    rehearsal.run()
    assert (rehearsal.actions, read) == (["note(7)"], {(7,)})
    waits_for = f"one of {GUARDS} conditions, such as due(0)" if in_a_task else "level = 9"
    assert rehearsal.tasks[0].detail.endswith(waits_for)
