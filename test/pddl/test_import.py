"""`golog import`, against the simulator of the library that reads the PDDL."""

import itertools
from pathlib import Path
from random import Random

import pytest

from golog_executive.api import ActionCall, Rehearsal, parse_domain
from golog_executive.cli.main import main
from golog_executive.editors.formatting import formatted
from golog_executive.language.source import Source
from golog_executive.pddl.reading import read_problem

engines = pytest.importorskip("unified_planning.engines", reason="unified-planning is missing")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::DeprecationWarning")

OFFICE = Path(__file__).with_name("office.pddl"), Path(__file__).with_name("office_day.pddl")
RENAMED = {"none": "none_", "main": "main_", "pick": "pick_"}
ROVER = """
(define (domain rover)
  (:types place)
  (:predicates (robot-at ?p - place) (road ?a ?b - place) (busy) (safe ?p - place))
  (:functions (charge) (length ?a ?b - place))
  (:durative-action drive
    :parameters (?a ?b - place)
    :duration (and (>= ?duration (length ?a ?b)) (<= ?duration (* 3 (length ?a ?b))))
    :condition (and (at start (robot-at ?a)) (over all (road ?a ?b)) (over all (busy))
                    (at end (>= (charge) 0)) (at end (not (robot-at ?b))))
    :effect (and (at start (not (robot-at ?a))) (at start (busy)) (at end (not (busy)))
                 (at start (decrease (charge) (length ?a ?b))) (at end (robot-at ?b))))
  (:durative-action recharge
    :parameters ()
    :duration (= ?duration 100)
    :condition (at start (not (busy)))
    :effect (at end (assign (charge) (/ ?duration 10)))))
"""
COMMANDS = """
set instance dock place
set instance Yard place
set instance dock place
set predicate (robot-at dock)
set predicate (road dock yard)
set function (= (length dock yard) 4)
set function (= (charge) 3)
set goal (and(robot-at yard))
run
set goal (and(robot-at dock))
"""


@pytest.fixture
def imported(tmp_path, capsys):
    def translate(domain, problem, status=0):
        paths = tmp_path / "domain.pddl", tmp_path / "problem.pddl"
        for path, text in zip(paths, (domain, problem), strict=True):
            path.write_text(text if isinstance(text, str) else text.read_text())
        assert main(["import", *map(str, paths)]) == status
        return capsys.readouterr()

    return translate


def run(text):
    rehearsal = Rehearsal(parse_domain(text))
    rehearsal.add("main")
    rehearsal.run()
    assert rehearsal.trace[-1][1].kind == "task_finished"
    return rehearsal


def ours(name):
    return RENAMED.get(name, name.replace("-", "_"))


def calls_of(problem):
    """By our call: the action and its objects."""
    return {
        ActionCall(ours(action.name), tuple(ours(each.name) for each in objects)): (action, objects)
        for action in problem.actions
        for objects in itertools.product(*(problem.objects(p.type) for p in action.parameters))
    }


def test_the_same_actions_are_possible_along_a_random_walk(imported):
    theory, problem = parse_domain(imported(*OFFICE).out).theory, read_problem(*OFFICE)
    simulator, random = (
        engines.UPSequentialSimulator(problem, error_on_failed_checks=False),
        Random(1),
    )
    state, theirs, calls = theory.initial, simulator.get_initial_state(), calls_of(problem)
    taken = set()
    for _ in range(60):
        possible = [c for c in calls if theory.actions[c.name].possible(c.arguments, state)]
        assert possible == [c for c in calls if simulator.is_applicable(theirs, *calls[c])]
        name = random.choice(sorted({call.name for call in possible}))
        call = random.choice([each for each in possible if each.name == name])
        state = theory.actions[name].after_success(call.arguments, state)
        theirs = simulator.apply(theirs, *calls[call])
        load = theirs.get_value(problem.fluent("load")()).constant_value()
        assert theory.fluents["load"].read(state) == load
        taken.add(name)
    assert len(taken) == 4


def test_main_reaches_the_goal_and_the_file_is_tidy(imported):
    text, problem = imported(*OFFICE).out, read_problem(*OFFICE)
    simulator = engines.UPSequentialSimulator(problem, error_on_failed_checks=False)
    state, calls = simulator.get_initial_state(), calls_of(problem)
    for _, trace in run(text).trace:
        if trace.kind == "action_started":
            state = simulator.apply(state, *calls[trace.call])
    assert simulator.is_goal(state)
    assert formatted(Source("", text)) == text


def test_later_conditions_of_a_durative_action_allow_for_its_start(imported):
    text = imported(ROVER, COMMANDS).out
    rehearsal = run(text)
    assert (rehearsal.actions, rehearsal.now) == (["recharge", "drive(dock,yard)"], 108)
    assert "requires busy" not in text


COSTS = """
(define (domain d) (:predicates (done)) (:functions (total-cost))
  (:action dear :parameters () :effect (and (done) (increase (total-cost) 9)))
  (:action cheap :parameters () :effect (and (done) (increase (total-cost) 2))))
"""
GOAL = "(define (problem p) (:domain d) (:init (= (total-cost) 0)) (:goal (done)) (:metric %s))"


def test_costs_become_times_and_another_metric_is_named(imported):
    assert run(imported(COSTS, GOAL % "minimize (total-cost)").out).actions == ["cheap"]
    assert "note: the metric is left out" in imported(COSTS, GOAL % "maximize (total-cost)").err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "(:types place)",
            "(:types place)\n(:derived (busy) (safe x))",
            "domain.pddl:4: cannot translate derived",
        ),
        (
            "(length ?a ?b))) (at end (robot",
            "(* #t 2))) (at end (robot",
            "domain.pddl:12: cannot translate continuous",
        ),
        ("(over all (busy))", "(over all (bussy))", "domain.pddl:9: "),
        (":duration (= ?duration 100)", ":duration (= ?duration 100", "domain.pddl:"),
        ("(domain rover)", "(problem rover)", "the domain comes first"),
        ("set predicate (road", "set predicat (road", "problem.pddl:6: expected `set instance`"),
        ("(robot-at yard)", "(robot-at moon)", "moon"),
    ],
)
def test_what_cannot_be_read_or_translated_is_named(imported, old, new, message):
    output = imported(ROVER.replace(old, new), COMMANDS.replace(old, new), status=2)
    assert (message in output.err, output.out) == (True, "")
