"""The planner on random domains, beside a search that tries everything."""

import heapq
import math
import random
from contextlib import suppress
from functools import cache
from itertools import count, product

import pytest

from golog_executive.language.parser import parse_formula
from golog_executive.language.source import ProgramError, Source
from golog_executive.language.types import BOOL
from golog_executive.planning import builtin, grounding, probing
from golog_executive.planning.problem import Found, NoPlan, Problem
from golog_executive.runtime.loading import parse_domain
from golog_executive.situation.effort import EvaluationError

FLUENTS = """
type spot = {a, b, c}
fluent at: spot or none = a
fluent p(k: 1..3) = false
fluent on(k: 1..3): spot or none = { 1: a, 2: b }
fluent q = false
fluent v: 0..2 = 0
fluent n = 0
fluent level = 1.0
fluent seen(k: int) = false
given far(s: spot) = { a: 1, b: 3, c: 7 }
define free(s: spot) = not exists j: 1..3 where on(j) = s
define run(k: int) = k > 3 or (p(k) and run(k + 1))
"""
ATOMS = [
    *("p(1)", "p(2)", "p({k})", "q", "v = 1", "v != 2", "v < {k}", "p(v + 1)", "at = {s}"),
    *("at != none", "at in {{a, b}}", "on({k}) = at", "on(1) != on(2)", "on({k}) = {s}"),
    *("free({s})", "at != none and free(at)", "run(v + 1)", "n = 2", "n > v", "level > 0.6"),
    *("forall j: 1..2 holds p(j)", "exists j: 1..3 where p(j) and j != v", "seen({k})"),
    *("(count j: 1..3 where p(j)) = 2", "exists j: int where seen(j) and j > 1"),
    *("if q then p(1) else v = 0", "q implies p(3)", "forall j: 1..3 where p(j) holds on(j) = at"),
    *("exists t: {{at, b}} where on(3) = t", "at != none and far(at) > 2"),
]
EFFECTS = [
    *("p(k) := true", "p(k) := not p(k)", "p(v + 1) := q", "q := p(k)", "q := true", "at := s"),
    *("v := (v + k) mod 3", "v := v + 1", "on(k) := at", "on(k) := s", "seen(k + v) := true"),
    *("for j: 1..3 where j != k { p(j) := false }", "for j: 1..3 where p(j) { on(j) := s }"),
    *("if n < 3 { n := n + 1 }", "if n > -2 { n := n - 1 }", "n := k", "level := 1.0"),
    *("if level > 0.3 { level := level - 0.25 }", "for j: int where seen(j) { seen(j) := false }"),
]
TIMES = ["", "takes k s", "takes far(s) s", "takes 2 + v s", "takes 1 + level s", "takes 0 s"]


def formula(chance, size, k="2", s="b"):
    if size < 2:
        atom = "(" + chance.choice(ATOMS).format(k=k, s=s) + ")"
        return f"(not {atom})" if chance.random() < 0.3 else atom
    left, right = formula(chance, size // 2, k, s), formula(chance, size - size // 2, k, s)
    return f"({left} {chance.choice(['and', 'and', 'or'])} {right})"


def effect(chance):
    plain = chance.choice(EFFECTS)
    if chance.random() < 0.75:
        return plain
    return f"if {formula(chance, 1, 'k', 's')} {{ {plain} }} else {{ {chance.choice(EFFECTS)} }}"


def random_domain(chance):
    text = FLUENTS
    for index in range(chance.randint(3, 5)):
        clauses = [chance.choice(TIMES)]
        if chance.random() < 0.7:
            clauses.append(f"requires {formula(chance, chance.randint(1, 2), 'k', 's')}")
        if chance.random() < 0.3:
            clauses.append(f"on start {{ {chance.choice(['at := none', effect(chance)])} }}")
        effects = "; ".join(effect(chance) for _ in range(chance.randint(1, 2)))
        clauses.append(f"on success {{ {effects} }}")
        text += f"durative act{index}(k: 1..2, s: spot) {{\n" + "\n".join(clauses) + "\n}\n"
    return text


def problem_for(domain, text, **options):
    tree = parse_formula(Source("", text))
    with domain.checker.reporting():
        domain.checker.expect(tree, BOOL, {})
    goal = domain.compiler.goal(tree)
    means = domain.compiler.catalogue.means(goal.slots)
    return Problem(means, domain.theory.initial, goal, **options)


def finish(slices):
    while True:
        try:
            next(slices)
        except StopIteration as end:
            return end.value


def after(theory, name, arguments, state):
    action = theory.actions[name]
    theory.effort.renew()
    try:
        if action.possible(arguments, state):
            seconds = action.expected_seconds(arguments, state) if action.expected_seconds else 1
            return action.after_success(arguments, state), seconds
    except EvaluationError:
        return None


def least_seconds(theory):
    """To each state that can be reached, nearest first. None if there are too many."""
    ticket, queue, least = count(), [(0, -1, theory.initial)], {}
    while queue and len(least) < 250:
        seconds, _, state = heapq.heappop(queue)
        if state not in least:
            least[state] = seconds
            for name, k, s in product(theory.actions, (1, 2), "abc"):
                if (step := after(theory, name, (k, s), state)) and step[0] not in least:
                    heapq.heappush(queue, (seconds + step[1], next(ticket), step[0]))
    return None if queue else least


@cache
def random_problem(seed):
    """With the least time that it takes. Of some goals it has a far one, or an impossible one."""
    chance, least = random.Random(seed), None
    while not least or len(least) < 10:
        # The checker refuses effects that always conflict.
        with suppress(ProgramError):
            domain = parse_domain(random_domain(chance))
            least = least_seconds(domain.theory)
    goals = []
    for _ in range(12):
        problem = problem_for(domain, formula(chance, chance.randint(1, 4)))
        times = (seconds for state, seconds in least.items() if problem.goal.holds((), state))
        goals.append((next(times, math.inf), problem))
    return max(goals, key=lambda goal: goal[0] if goal[0] < math.inf or seed % 4 == 0 else -1)


def compare(seeds, plan):
    tally = {"possible": 0, "quickest": 0, "impossible": 0}
    for seed in seeds:
        least, problem = random_problem(seed)
        theory = problem.means.theory
        outcome = finish(plan(problem))
        if least == math.inf:
            assert isinstance(outcome, NoPlan), seed
            assert outcome.impossible, seed
            tally["impossible"] += 1
            continue
        assert isinstance(outcome, Found), (seed, outcome)
        state, seconds = theory.initial, 0
        for call in outcome.calls:
            state, more = after(theory, *call, state)
            seconds += more
        assert problem.goal.holds((), state), seed
        assert outcome.seconds == pytest.approx(seconds), seed
        tally["possible"] += bool(outcome.calls)
        tally["quickest"] += bool(outcome.calls) and seconds == pytest.approx(least)
    assert min(tally.values()) > len(seeds) / 10
    return tally


def test_it_finds_a_plan_exactly_if_there_is_one_and_on_small_problems_a_quickest():
    tally = compare(range(60), builtin.BuiltInPlanner().plan)
    assert tally["quickest"] == tally["possible"]


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [
        (probing, "_MOST_CASES", 3),
        (probing, "_MOST_CUBES", 1),
        (probing, "_WINDOW", 1),
        (probing, "_MOST_WORK_AT_ONCE", 12),
        (grounding, "_MOST_COPIES", 0),
        (grounding, "MOST_EFFECTS", 0),
    ],
)
def test_a_limit_of_grounding_loses_no_plan(monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    compare(range(30), builtin.BuiltInPlanner().plan)


def test_with_any_test_as_its_goal_it_finds_a_plan_exactly_if_there_is_one():
    def by_test(problem):
        def sliced(state):
            yield
            return problem.goal.holds((), state)

        return builtin.BuiltInPlanner().plan(problem._replace(goal=None, test=sliced))

    tally = compare(range(30), by_test)
    assert tally["quickest"] == tally["possible"]
