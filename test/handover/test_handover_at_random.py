"""On random domains, a hand-over leaves no trace and takes no step that cannot be undone."""

from collections import Counter
from functools import cache
from random import Random

import pytest
from random_worlds import NOWHERE, after, generate

from golog_executive.api import Pause, Rehearsal, Resume, parse_domain

SEEDS = range(140, 200)

# The first test to run makes the runs for both.
pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]


def upset(rehearsal, random):
    """A pause, or the failure of a planned step. Neither changes what the tasks are to do."""
    for _ in range(2):
        rehearsal.run(random.uniform(0, 25))
        running = rehearsal.executive.scheduler.activities
        if running and running[0].origin.kind != "task":
            rehearsal.end(str(running[0].call), "failed")
        else:
            rehearsal.handle(Pause())
            rehearsal.run(30)
            rehearsal.handle(Resume())


def play(world, domain, arrivals, is_upset=False):
    """Each task is more urgent than the one before. Returns the traces, and what is left."""
    rehearsal = Rehearsal(domain)
    for number, delay in enumerate(arrivals):
        rehearsal.run(delay)
        rehearsal.add(f"job{number}", number)
    if is_upset:
        upset(rehearsal, Random(str(arrivals)))
    rehearsal.run(5000)
    beliefs = {name: rehearsal.query(name) for name in world.start}
    return [trace for _, trace in rehearsal.trace], beliefs, rehearsal.tasks


def faults_of(world, count, traces, beliefs, left, seen):
    """Follows the actions with the world's own rules."""
    acts, state, before = {act.name: act for act in world.acts}, world.start, None
    for trace in traces:
        seen[trace.kind] += 1
        if trace.kind == "action_started":
            act, before = acts[trace.action], state
            seen[trace.origin.kind] += 1
            if after(act, state) is None:
                yield f"{act.name} is not possible"
            elif trace.origin.kind == "postpone" and not world.can_be_undone(act, state):
                yield f"{act.name} made room, and cannot be undone"
            state = {**state, "at": NOWHERE} if "at" in act.sets else state
        elif trace.kind == "action_succeeded":
            state = after(acts[trace.action], before)
        elif trace.kind == "switch_deferred":
            seen["quicker" if "by waiting" in trace.detail else "no way"] += 1
    if not any(trace.kind == "paused" for trace in traces):
        seen["nested"] += len({t.task_id for t in traces if t.kind == "task_interrupted"}) > 1
    outcomes = world.outcomes(count)
    if state != beliefs:
        yield "the beliefs are not what the actions lead to"
    if left and all(outcomes):
        yield f"the tasks can run in any order, but {left} are left"
    if not left and state not in outcomes:
        yield f"no order of the tasks ends in {state}"


def trials(seed, seen):
    world, random = generate(seed), Random(seed)
    domain, length = (
        parse_domain(world.text()),
        sum(getattr(s, "seconds", 0) or 0 for s in world.tasks[0]),
    )
    for run in range(4):
        arrivals = [0, random.uniform(0, length)]
        if run % 2 and all(world.outcomes(3)):
            arrivals.append(random.uniform(0, 40))
        result = play(world, domain, arrivals, is_upset=run >= 2)
        for fault in faults_of(world, len(arrivals), *result, seen):
            yield f"seed {seed}, run {run}, arrivals {arrivals}: {fault}"


@cache
def trial():
    seen = Counter()
    return [fault for seed in SEEDS for fault in trials(seed, seen)], seen


def test_the_outcome_is_that_of_some_order_of_the_tasks():
    faults, seen = trial()
    assert [fault for fault in faults if "undone" not in fault] == []
    assert seen["task_interrupted"] >= 100
    assert seen["nested"] >= 10
    assert seen["action_failed"] >= 10
    assert seen["keep"] >= 100
    assert seen["quicker"] >= 5
    assert seen["no way"] >= 10


def test_no_step_that_cannot_be_undone_makes_room():
    faults, seen = trial()
    assert [fault for fault in faults if "undone" in fault] == []
    assert seen["postpone"] >= 50
