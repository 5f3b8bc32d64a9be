"""Tasks that share the robot: resources, promises with parameters, and the arbiter."""

import pytest
from engine_helpers import failures, rehearse, started, traces

from golog_executive.errors import GologError
from golog_executive.runtime import events
from golog_executive.situation.state import ActionCall, Pattern
from golog_executive.tasks import life
from golog_executive.tasks.arbiter import POSTPONE, STAND_ASIDE, START, STOP, Contender, arbitrate

PICKER = """
    type side = {left, right}
    type bin = {near, far}
    resource base, voice, arm(a: side)
    given arm_for(b: bin): side = {near: left, far: right}
    fluent full(a: side) = false
    fluent free_bin: bin = near
    fluent warm = false
    durative drive { uses base; takes 30 s }
    durative reverse { uses base; takes 3 s }
    durative say { uses voice; takes 2 s }
    durative sing { uses voice; takes 20 s }
    durative dance { takes 4 s }
    durative hug { uses arm; takes 4 s }
    durative wave(a: side) { uses arm(a); takes 5 s }
    durative sort(b: bin) { uses arm(arm_for(b)); takes 5 s }
    durative grasp(a: side) { uses arm(a); requires not full(a); on success { full(a) := true } }
    durative put(a: side, b: bin) {
      uses arm(a)
      requires full(a)
      on success { full(a) := false; free_bin := far }
    }
    durative fetch(a: side, b: bin) { uses arm(a), base; on success { full(a) := true } }
    action note
    action click { uses voice }
    promise hand(a: side) {
      asserted by grasp(a).success, fetch(a, _).success
      retracted by put(a, _).success
      remembers kept_in: bin
      postpone { kept_in := free_bin; put(a, kept_in) }
      keep { fetch(a, kept_in) }
    }
    proc hold(a: side) { grasp(a); wave(a); put(a, near) }
    proc by_flag(loud: bool) { if loud { say } else { reverse } }
    proc count_down(k: int, a: side) { if k > 0 { count_down(k - 1, a) } else { wave(a) } }
"""


def meeting(first, second, priority=5, extra=""):
    rehearsal = rehearse(PICKER + extra, first)
    rehearsal.run(1.5)
    rehearsal.add(second, priority)
    rehearsal.settle()
    return rehearsal


def was_interrupted(first, second, extra=""):
    rehearsal = meeting(first, second, extra=extra)
    rehearsal.run()
    assert (rehearsal.tasks, failures(rehearsal)) == ([], [])
    return bool(traces(rehearsal, "task_interrupted"))


@pytest.mark.parametrize(
    ("first", "second", "collide"),
    [
        ("drive", "say", False),
        ("drive", "reverse", True),
        ("drive; say", "say", True),
        ("drive", "say; reverse", True),
        ("drive", "dance", True),
        ("dance", "say", True),
        ("dance", "note", False),
        ("sing", "click", True),
        ("wave(left)", "wave(right)", False),
        ("wave(left)", "hug", True),
        ("wave(left)", "sort(far)", False),
        ("wave(left)", "sort(near)", True),
        ("wave(left)", "pick a: side { wave(a) }", True),
        ("wave(left)", "count_down(3, right)", False),
        ("wave(left)", "count_down(300, left)", True),
        ("drive", "by_flag(true)", False),
        ("drive", "by_flag(warm)", True),
        ("drive", "try { say } catch { reverse }", True),
        ("drive", "add reverse; say", False),
        ("hold(left)", "hold(right)", False),
    ],
)
def test_only_tasks_whose_claims_collide_are_interrupted(first, second, collide):
    assert was_interrupted(first, second) == collide


def test_a_claim_includes_the_maintenance_of_its_actions():
    rules = "maintenance durative rock { uses %s }\nconstraint say after rock"
    assert was_interrupted("drive", "say", rules % "base")
    assert not was_interrupted("drive", "say", rules % "arm(left)")


def test_a_less_urgent_task_gets_what_the_others_no_longer_claim():
    rehearsal = rehearse(PICKER, "reverse; sing")
    rehearsal.add("drive", priority=-1)
    rehearsal.run(4)
    assert rehearsal.running == ["sing", "drive"]


def test_a_waiting_task_keeps_less_urgent_ones_from_what_it_needs():
    rehearsal = rehearse(PICKER)
    for program, priority in (("drive", 3), ("reverse; say", 2), ("sing", 1), ("wave(left)", 0)):
        rehearsal.add(program, priority)
    rehearsal.settle()
    assert [(task.id, task.state, task.detail) for task in rehearsal.tasks] == [
        (1, "running", "drive; has base"),
        (4, "running", "wave(left); has arm(left)"),
        (2, "queued", "waits for task 1, which has base"),
        (3, "queued", "waits for task 2, which needs voice"),
    ]


def test_a_task_awaits_and_cancels_only_its_own_actions():
    rehearsal = meeting("drive", "cancel drive; await drive; say")
    assert rehearsal.running == ["say", "drive"]


def test_a_task_that_never_waits_starves_no_other():
    rehearsal = rehearse(PICKER, "forever { note }", "say")
    rehearsal.settle(500)
    assert "say" in rehearsal.running


def test_a_pause_stops_all_running_tasks_and_resumes_them():
    rehearsal = meeting("drive", "sing")
    rehearsal.handle(events.Pause())
    rehearsal.run()
    assert rehearsal.running == []
    rehearsal.handle(events.Resume())
    rehearsal.settle()
    assert rehearsal.running == ["sing", "drive"]


def test_each_instance_of_a_promise_has_its_own_owner_and_remembered_values():
    rehearsal = meeting(
        "grasp(left); grasp(right); sing; put(left, near); put(right, near)", "note"
    )
    rehearsal.run(2)
    assert dict(rehearsal.executive.scheduler.held) == {"hand(left)": 1, "hand(right)": 1}
    rehearsal.trace.clear()
    rehearsal.add("hold(left); hold(right)", priority=5)
    rehearsal.run()
    assert [each for each in started(rehearsal) if "[" in each] == [
        *("1:put(left,near)[postpone]", "1:put(right,far)[postpone]"),
        *("1:fetch(right,far)[keep]", "1:fetch(left,near)[keep]"),
    ]
    assert not rehearsal.tasks


def test_a_postponement_waits_for_its_own_resources():
    extra = "promise lap { asserted by hug.end; retracted by reverse.end; postpone { reverse } }"
    rehearsal = rehearse(PICKER + extra, "hug")
    rehearsal.run()
    rehearsal.add("drive", priority=9)
    rehearsal.add("hug", priority=1)
    rehearsal.run()
    assert started(rehearsal) == ["1:hug", "2:drive", "3:reverse[postpone]", "3:hug"]


def test_no_step_takes_away_the_promise_of_another_task():
    rehearsal = meeting("grasp(left); sing; put(left, far)", "if full(left) { put(left, near) }")
    rehearsal.run()
    assert "2:put(left,near)" not in started(rehearsal)
    assert started(rehearsal)[-3:] == ["1:fetch(left,near)[keep]", "1:sing", "1:put(left,far)"]


def claim(*names):
    return frozenset(map(Pattern, names))


def moves(*contenders):
    return [move[:3] for move in arbitrate(contenders).moves]


def test_the_arbiter_stops_before_it_starts():
    driving = Contender(1, 0, claim("base"), active=True)
    urgent, speech = Contender(2, 5, claim("base")), Contender(3, -1, claim("voice"))
    assert moves(driving, urgent, speech) == [(STOP, 1, 2), (START, 3, 0)]
    assert moves(driving._replace(halting=True), urgent) == []
    assert moves(driving._replace(pinned=True), urgent) == []
    assert moves(driving, urgent._replace(priority=0)) == []
    assert moves(driving._replace(blocked=True), urgent._replace(priority=-9)) == [
        (STAND_ASIDE, 1, 2)
    ]
    assert moves(urgent._replace(promise=ActionCall("hand"))) == [(POSTPONE, 2, 0)]


def test_every_phase_can_be_reached_and_leads_to_the_end():
    def reachable(phase):
        found = [phase]
        for each in found:
            found += [p for p in dict.fromkeys(life._NEXT[each].values()) if p not in found]
        return set(found)

    assert reachable(life.QUEUED) == set(life.Phase)
    assert all(life.ENDING in reachable(phase) for phase in life.Phase)


@pytest.mark.parametrize(
    ("declarations", "message"),
    [
        (
            "durative hop { uses bsae }",
            "column 21: error: unknown resource `bsae`; did you mean `base`",
        ),
        ("durative hop { uses legs }", "declare it with `resource legs`"),
        ("durative hop { uses arm(3) }", "expected side"),
        ("durative hop { uses base(left) }", "`base` takes no arguments"),
        ("resource base", "`base` is already declared"),
        ("event knock { uses base }", "an event uses no resources"),
        (
            "promise p(a: side) { asserted by hug.start; retracted by hug.end; postpone {} }",
            "does not say for which `a`",
        ),
        (
            """promise p(a: side) { asserted by wave(a).start; retracted by hug.end
            remembers was: side; postpone { pick a: side { was := a } } }""",
            "`a` is a parameter of the promise",
        ),
    ],
)
def test_refused_at_load(declarations, message):
    with pytest.raises(GologError, match=message):
        rehearse(PICKER + declarations)


def test_tasks_that_claim_nothing_finish_one_by_one():
    rehearsal = rehearse(PICKER, *["note"] * 50)
    while rehearsal.settle(1):
        assert len(rehearsal.executive.scheduler.tasks.active) < 2
    assert len(rehearsal.actions) == 50


def test_an_owner_that_needs_nothing_more_does_not_start_and_stop_for_ever():
    rehearsal = rehearse(PICKER, "grasp(left); if not full(left) { note }")
    rehearsal.settle()
    rehearsal.add("if full(left) { put(left, far) }", priority=1)
    rehearsal.settle(1)
    rehearsal.end("grasp")
    assert not rehearsal.settle()
    rehearsal.run()
    assert not rehearsal.tasks


def test_a_task_waits_for_what_only_its_recovery_needs():
    rehearsal = meeting("wave(left); drive", "reexec { note; monitored goal full(left) {} }", -1)
    assert not rehearsal.settle()
    rehearsal.run()
    assert (started(rehearsal)[-1], rehearsal.tasks) == ("2:grasp(left)[recovery]", [])


def test_the_maintenance_of_a_formula_passes_to_the_task_that_is_left():
    rules = "maintenance durative hum { uses arm(left); preemptive }\nconstraint warm equals hum"
    rehearsal = rehearse(PICKER + rules, "reverse", "sing")
    rehearsal.sense("warm", True)
    rehearsal.run(10)
    assert [each for each in started(rehearsal) if "hum" in each] == [
        "1:hum[maintenance]",
        "2:hum[maintenance]",
    ]
    rehearsal.run()
    assert (rehearsal.tasks, rehearsal.running, failures(rehearsal)) == ([], [], [])


def test_a_less_urgent_task_that_never_waits_does_not_hold_up_a_start():
    rehearsal = rehearse(PICKER, "drive")
    rehearsal.add("forever { free_bin := far; note; free_bin := near }", priority=-1)
    rehearsal.settle(10)
    rehearsal.add("say")
    rehearsal.settle(5)
    assert rehearsal.running == ["drive", "say"]


def test_a_loop_that_never_acts_is_woken_by_the_step_of_another_task():
    loop = "while not warm { free_bin := far; free_bin := near }; click"
    rehearsal = rehearse(PICKER, loop, "forever { test true }", "reverse; warm := true")
    rehearsal.run()
    assert rehearsal.actions == ["reverse", "click"]


def test_uninterrupted_keeps_its_resources_while_a_promise_is_postponed_for_it():
    extra = """
        event lent
        promise mike { asserted by lent, say.start; retracted by say.end; postpone { hug } }
    """
    rehearsal = meeting("uninterrupted { reverse; say; reverse }", "drive", extra=extra)
    rehearsal.event("lent")
    rehearsal.run()
    assert rehearsal.actions == ["reverse", "hug", "say", "reverse", "drive"]


def test_killing_all_tasks_stops_all_postponements():
    rehearsal = rehearse(PICKER, "grasp(left); grasp(right); sing")
    rehearsal.run_until("sing")
    for side in ("left", "right"):
        rehearsal.add(f"hold({side})", priority=1)
    rehearsal.run_until(lambda: len([each for each in rehearsal.running if "put" in each]) == 2)
    for task_id in (2, 1, 3):
        rehearsal.remove(task_id, kill=True)
    rehearsal.run()
    assert (rehearsal.query("full(left) and full(right)"), rehearsal.tasks) == (True, [])
