import pytest
from engine_helpers import example, failures, rehearse, started, succeeded, traces

from golog_executive.errors import GologError
from golog_executive.maintenance.commitment import A_START
from golog_executive.maintenance.commitments import commitments_for, demand_of
from golog_executive.maintenance.schedule import PIVOT, orders
from golog_executive.maintenance.transformation import problem_for
from golog_executive.runtime import events
from golog_executive.runtime.verifier.claims import Claim, Disturbances
from golog_executive.runtime.verifier.exploration import Exploration
from golog_executive.situation.state import ActionCall

ROBOT = """
    type arm = {left, right}
    fluent holding = false
    fluent there = false
    kind motion
    kind travel is motion
    durative drive is travel { takes 10 s; on success { there := true } }
    durative turn is motion { takes 2 s }
    durative grasp(a: arm) { takes 3 s; on success { holding := true } }
    durative release { takes 3 s; on success { holding := false } }
    action beep

    maintenance fluent lit = false
    maintenance fluent docked = false
    maintenance fluent stopped = false
    maintenance fluent battery = 1.0
    maintenance durative scan { preemptive }
    maintenance durative hum { preemptive }
    maintenance durative calibrate(a: arm) { takes 4 s; deadline 20 s }
    maintenance durative warm_up { takes 9 s }
    maintenance durative wipe { takes 1 s }
    maintenance durative dock { on success { docked := true } }
    maintenance durative charge { requires docked; on success { battery := 1.0; docked := false } }
    maintenance action light_on { lit := true }
    maintenance action light_off { lit := false }
    maintenance action log
    event press { stopped := true }
    event unpress { stopped := false }
    event given_cup { holding := true }
"""


def history(rehearsal):
    """Starts and ends, as in `+scan -scan`."""
    signs = {"action_started": "+", "action_succeeded": "-", "action_cancelled": "-"}
    return " ".join(signs[t.kind] + t.action for _, t in rehearsal.trace if t.kind in signs)


def run(constraints, program):
    rehearsal = rehearse(ROBOT + constraints, program)
    rehearsal.run()
    assert not rehearsal.tasks
    return rehearsal


def test_the_papers_example():
    rehearsal = example("maintenance")
    rehearsal.add("main")
    rehearsal.run()
    assert history(rehearsal) == (
        "+calibrate -calibrate +viscan +goto(kitchen) -goto(kitchen) -viscan"
        " +viscan +goto(office) -goto(office) -viscan"
    )


def test_the_papers_order_is_among_the_solutions_for_epsilon_3():
    domain = example("maintenance").executive.domain
    call, state = ActionCall("goto", ("kitchen",)), domain.theory.initial
    demands = [demand_of(rule, call, state) for rule in domain.rules.all]
    problem = problem_for(commitments_for(demands, domain.rules, state, ()), A_START, lambda _: 1)
    names = {i: f"{item.kind} {item.demand.other}" for i, item in enumerate(problem.items)}
    names[PIVOT] = "begin goto"
    paper = ["begin calibrate", "begin viscan", "end calibrate", "begin goto"]

    def solutions(epsilon):
        return [[names[index] for index in order] for order in orders(problem.slots, epsilon)]

    assert paper in solutions(3)
    assert paper not in solutions(2)
    assert len(solutions(3)) == 3


@pytest.mark.parametrize(
    ("constraints", "program", "expected"),
    [
        ("drive during scan", "drive", "+scan +drive -drive -scan"),
        ("drive contains wipe", "drive", "+drive +wipe -wipe -drive"),
        ("drive meets wipe", "drive; beep", "+drive -drive +wipe -wipe beep"),
        ("drive before wipe", "drive; drive", "+drive -drive +drive -drive +wipe -wipe"),
        ("drive before log within 1 action", "drive; beep; beep", "+drive -drive beep log beep"),
        ("beep met_by log", "beep; beep", "log beep log beep"),
        ("beep after log", "beep; beep", "log beep beep"),
        ("drive during lit", "drive; drive", "light_on +drive -drive +drive -drive"),
        ("drive equals lit", "drive", "light_on +drive -drive light_off"),
        ("motion equals scan", "drive; turn", "+scan +drive -drive -scan +scan +turn -turn -scan"),
        ("travel equals scan", "turn", "+turn -turn"),
        ("grasp(left) met_by log", "grasp(right)", "+grasp(right) -grasp(right)"),
        (
            "holding equals hum",
            "grasp(left); release",
            "+grasp(left) -grasp(left) +hum +release -release -hum",
        ),
        (
            "holding during hum",
            "grasp(left); beep",
            "+hum +grasp(left) -grasp(left) beep -hum",
        ),
        (
            "motion during scan",
            "concurrent { drive } and { turn }",
            "+scan +drive +turn -turn -drive -scan",
        ),
        (
            "motion equals scan",
            "concurrent { drive } and { turn }",
            "+scan +drive -drive -scan +scan +turn -turn -scan",
        ),
    ],
)
def test_relations(constraints, program, expected):
    found = history(run(f"constraint {constraints}", program))
    for instant in ("beep", "log", "light_on", "light_off"):
        found = found.replace(f"+{instant} -{instant}", instant)
    assert found == expected


def test_variables_carry_arguments_over():
    rehearsal = run(
        "constraint grasp(a) after calibrate(a)", "grasp(left); grasp(right); grasp(left)"
    )
    assert [action for action in rehearsal.actions if "calibrate" in action] == [
        "calibrate(left)",
        "calibrate(right)",
    ]


def test_the_best_schedule_overlaps_preparations():
    constraints = "constraint drive after warm_up; constraint drive after calibrate(left)"
    assert run(constraints, "drive").now == 9 + 10


def test_a_guard_asks_for_it_afresh_and_a_false_precondition_is_repaired():
    rehearsal = rehearse(ROBOT + "constraint drive after charge when battery < 0.3")
    for level in (0.2, 0.9, 0.1):
        rehearsal.sense("battery", level)
        rehearsal.add("drive")
        rehearsal.run()
    assert rehearsal.actions == ["dock", "charge", "drive", "drive", "dock", "charge", "drive"]


def test_a_repair_that_does_not_help_is_not_tried_again():
    domain = (
        ROBOT
        + "maintenance fluent ok = false\n"
        + "maintenance durative fix { senses ok; on success { ok := true } }"
    )
    rehearsal = rehearse(domain + "constraint drive during ok", "drive")
    rehearsal.run_until("fix")
    rehearsal.end("fix", "succeeded", False)
    rehearsal.run()
    assert rehearsal.actions == ["fix"]
    assert "its repair did not bring about ok" in failures(rehearsal)[0]


def test_a_broken_persistence_commitment_stops_the_action_and_names_the_constraint():
    rehearsal = rehearse(ROBOT + "constraint drive during not stopped", "drive; beep")
    rehearsal.run(3)
    rehearsal.event("press")
    rehearsal.run()
    assert [trace.action for trace in traces(rehearsal, "action_cancelled")] == ["drive"]
    (failure,) = failures(rehearsal)
    assert "the constraint `drive during not stopped`" in failure
    assert "stopped holding before drive was over" in failure


@pytest.mark.parametrize("outcome", ["succeeded", "failed"])
def test_a_scan_that_ends_by_itself_stops_the_drive(outcome):
    rehearsal = rehearse(ROBOT + "constraint drive equals scan", "drive")
    rehearsal.run(3)
    rehearsal.end("scan", outcome)
    rehearsal.run()
    assert (rehearsal.now, rehearsal.query("there")) == (3, False)
    assert "`drive equals scan`" in failures(rehearsal)[0]


def test_a_missed_deadline_cancels_the_action_and_fails_the_task():
    domain = ROBOT.replace("takes 4 s", "takes 40 s") + "constraint drive after calibrate(left)"
    rehearsal = rehearse(domain, "drive")
    rehearsal.run()
    assert (rehearsal.now, history(rehearsal)) == (20, "+calibrate(left) -calibrate(left)")
    assert "did not end by its deadline" in failures(rehearsal)[0]


def test_where_only_a_person_can_help_it_asks_and_waits():
    rehearsal = rehearse(ROBOT + 'constraint drive during not stopped ask "release the stop"')
    rehearsal.event("press")
    rehearsal.add("drive")
    rehearsal.run()
    assert rehearsal.tasks[0][3:5] == (
        "blocked",
        "waits for not stopped, as `drive during not stopped` demands; release the stop",
    )
    rehearsal.sense("battery", 0.5)
    rehearsal.run()
    assert len(traces(rehearsal, "task_blocked")) == 1
    assert [trace.detail for trace in traces(rehearsal, "help_needed")] == ["release the stop"]
    rehearsal.event("unpress")
    rehearsal.run()
    assert (len(traces(rehearsal, "help_given")), succeeded(rehearsal)) == (1, ["drive"])


def test_22_cancelling_an_action_releases_what_was_tied_to_it():
    rehearsal = rehearse(
        ROBOT + "constraint drive equals scan; constraint drive meets wipe", "drive"
    )
    rehearsal.run(3)
    rehearsal.add("turn", priority=1)
    rehearsal.run()
    assert history(rehearsal).startswith("+scan +drive -drive -scan +turn -turn +scan +drive")
    assert rehearsal.actions.count("wipe") == 1


def test_a_switch_cuts_a_preparation_short_and_it_is_done_again():
    rehearsal = rehearse(ROBOT + "constraint drive after warm_up", "drive")
    rehearsal.run(3)
    rehearsal.add("turn", priority=1)
    rehearsal.run()
    assert succeeded(rehearsal) == ["turn", "warm_up", "drive"]


def test_debts_stay_with_their_task_across_a_switch_and_a_pause():
    rehearsal = rehearse(ROBOT + "constraint turn before warm_up", "turn; drive")
    rehearsal.run_until("drive")
    rehearsal.add("beep", priority=1)
    rehearsal.run_until("warm_up")
    rehearsal.handle(events.Pause())
    rehearsal.run()
    assert not rehearsal.running
    rehearsal.handle(events.Resume())
    rehearsal.run()
    assert succeeded(rehearsal) == ["turn", "beep", "drive", "warm_up"]


def test_a_debt_that_is_paid_as_it_is_cancelled_is_not_paid_twice():
    rehearsal = rehearse(ROBOT + "constraint turn before warm_up", "turn")
    rehearsal.run_until("warm_up")
    rehearsal.handle(events.Pause())
    rehearsal.end("warm_up")
    rehearsal.handle(events.Resume())
    rehearsal.run()
    assert (rehearsal.actions, rehearsal.tasks) == (["turn", "warm_up"], [])


PROMISE = """
    promise hand {
      asserted by grasp.success
      retracted by release.success
      postpone { release }
      keep { grasp(left) }
    }
"""


def test_22_constraints_apply_to_postpone_keep_and_recovery():
    constraints = "constraint release met_by log; constraint grasp met_by log"
    rehearsal = rehearse(ROBOT + PROMISE + constraints, "grasp(left); drive")
    rehearsal.run_until("drive")
    rehearsal.trace.clear()
    rehearsal.add("grasp(right); release", priority=1)
    rehearsal.run()
    assert started(rehearsal) == [
        *("1:log[maintenance]", "1:release[postpone]"),
        *("2:log[maintenance]", "2:grasp(right)", "2:log[maintenance]", "2:release"),
        *("1:log[maintenance]", "1:grasp(left)[keep]", "1:drive"),
    ]
    rehearsal.trace.clear()
    rehearsal.add("monitored goal not holding {}")
    rehearsal.run()
    assert started(rehearsal) == ["3:log[maintenance]", "3:release[recovery]"]


@pytest.mark.parametrize("obstacle", ["constraint release during not stopped", ""])
def test_a_blocked_postponement_is_given_up_when_no_task_needs_it(obstacle):
    promise = PROMISE if obstacle else PROMISE.replace("{ release }", "{ test not stopped }")
    rehearsal = rehearse(ROBOT + promise + obstacle, "grasp(left); drive")
    rehearsal.run_until("drive")
    rehearsal.event("press")
    urgent = rehearsal.add("grasp(right)", priority=1)
    rehearsal.run()
    rehearsal.remove(urgent)
    rehearsal.run()
    assert (succeeded(rehearsal), rehearsal.tasks) == (["grasp(left)", "drive"], [])


def test_task_planning_does_not_see_maintenance():
    rehearsal = run(
        "constraint drive equals scan", "search { either { turn } or { drive }; test there }"
    )
    assert rehearsal.actions == ["scan", "drive"]
    rehearsal = run("constraint drive during lit", "monitored goal lit {}")
    assert "no recovery" in failures(rehearsal)[0]


def test_to_a_search_no_maintenance_action_is_running():
    rehearsal = run("", "search { if running(scan) { turn } else { beep } }")
    assert rehearsal.actions == ["beep"]


def test_the_verifier_finds_no_deadlock_with_switches_and_failures():
    constraints = """
        constraint drive equals scan
        constraint motion after calibrate(left)
        constraint grasp before wipe
        constraint holding equals hum
        constraint turn during lit
        event bell { adds hurry priority 1 }
        proc hurry { turn; grasp(right); release }
    """
    domain = rehearse(ROBOT + PROMISE + constraints).executive.domain
    bells = Disturbances(1, (ActionCall("bell"),))
    claim = Claim([events.AddTask("grasp(left); drive; release")], [bells], failures=1)
    verdict = Exploration(domain, claim).run()
    assert (verdict.fault, verdict.complete) == ("", True)


@pytest.mark.parametrize(
    ("declarations", "message"),
    [
        ("constraint drive durin scan", "did you mean `during`"),
        ("constraint drive during scam", "unknown maintenance action `scam`; did you mean `scan`"),
        ("constraint drive during turn", "`turn` is a durative action; expected a maintenance"),
        ("constraint scan during hum", "`scan` is a maintenance action; expected an action"),
        ("constraint beep contains wipe", "nothing can start or end inside an instantaneous"),
        ("constraint drive during log", "needs something that lasts"),
        ("constraint beep equals scan", "an instant cannot equal something that lasts"),
        ("constraint drive after wipe within 2 actions", "only `before`"),
        ("constraint motion during scan; constraint drive contains scan", "twice at once"),
        ("constraint drive during lit; constraint drive equals not lit", "true and false at once"),
        (
            "epsilon 2; constraint drive equals scan; constraint drive equals hum",
            "more must be simultaneous with `drive` than `epsilon 2` allows",
        ),
        (
            "maintenance action drop { holding := false }",
            "may not change the task fluent `holding`",
        ),
        ("kind loop is loop", "a kind of itself"),
        ("kind lonely; constraint lonely during scan", "no action is declared with `is lonely`"),
        ("proc main { scan }", "`scan` is a maintenance action; expected an action or a procedure"),
        ("durative hop { preemptive }", "only a maintenance action has `preemptive`"),
    ],
)
def test_refused_at_load(declarations, message):
    with pytest.raises(GologError, match=message):
        rehearse(ROBOT + declarations)
