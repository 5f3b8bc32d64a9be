"""Edits of the domain: by a reload with and without a journal, and by a restart after a kill."""

import pytest
from journal_helpers import left_by_a_kill

from golog_executive.api import GologError, RecordedRehearsal, Rehearsal, Replay, parse_domain
from golog_executive.language.source import Source
from golog_executive.runtime import events
from golog_executive.runtime.journal import JournaledExecutive
from golog_executive.runtime.journal.opening import foresee
from golog_executive.runtime.loading import domain_from_sources
from golog_executive.runtime.timers import TimerQueue
from golog_executive.tasks.task import CUT_SHORT

ROOMS = """\
type room = {hall, lab, attic}
fluent at: room = hall
fluent holding = false
durative go(r: room) { takes 10 s; on success { at := r } }
durative grab { requires not holding; on success { holding := true } }
durative drop { requires holding; on success { holding := false } }
action beep
action wave
"""
PROMISE = """\
promise hand {
  asserted by grab.success
  retracted by drop.success
  remembers left_in: room
  postpone { drop; left_in := at }
  keep { if left_in != none { go(left_in); grab } }
}
"""


class Robot:
    """A rehearsal whose domain can be edited."""

    def __init__(self, how, folder, text, name):
        self._how, self.path, self._text, self._name = how, folder / "journal", text, name
        domain = domain_from_sources([Source(name, text)])
        self.run = Rehearsal(domain) if how == "plain" else RecordedRehearsal(self.path, domain)

    def edit(self, *changes):
        """Pairs of old and new text. Returns the consequences."""
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in self._text
            self._text = self._text.replace(old, new)
        domain, run = domain_from_sources([Source(self._name, self._text)]), self.run
        run.settle(0)
        foreseen = None if self._how == "plain" else foresee(self.path, domain)
        told = self._restart(domain) if self._how == "restart" else run.executive.reload(domain)
        assert foreseen in (None, told)
        run.settle(0)
        return told

    def _restart(self, domain):
        run, old = self.run, self.run.executive
        self.path = left_by_a_kill(self.path, self.path.with_name(f"{self.path.name}+"))
        old.close()
        run.executive = JournaledExecutive(self.path, domain, (), lambda: run.now, durable=False)
        run.world._executive, run._timers = run.executive, TimerQueue()
        # The goals have outlived the process, and the robot takes no notice of the pause.
        paused = [a.attempt for a in run.executive.scheduler.activities if a.stopping == CUT_SHORT]
        cancel = run.world.cancel
        run.world.cancel = lambda attempt: attempt in paused or cancel(attempt)
        run.handle(events.Resume())
        run.world.cancel = cancel
        return run.executive.edit

    def then(self):
        """The actions from here on."""
        before = len(self.run.actions)
        self.run.run()
        return " ".join(self.run.actions[before:])

    def states(self):
        return {task.id: task.state for task in self.run.tasks}


@pytest.fixture(params=["plain", "journal", "restart"])
def robot(request, tmp_path):
    made = []

    def make(text, *tasks, until=None, name="robot.golog"):
        made.append(robot := Robot(request.param, tmp_path, text, name))
        for task in tasks:
            robot.run.add(task)
        if until:
            robot.run.run_until(until)
        return robot

    yield make
    for each in made if request.param != "plain" else ():
        each.run.executive.close()
        assert list(Replay(each.path).frames())


RECORD = "type order = record { room: string, count: int }\n"
ORDER = f'{RECORD}fluent f: order = order("", 0)'
TABLE = "type t = {a, b}\nfluent f(x: t) = 0"


@pytest.mark.parametrize(
    ("text", "task", "changes", "belief", "note"),
    [
        ("fluent f = 0", "f := 2", ("fluent", "fluent g = 5\nfluent"), "f = 2 and g = 5", "new"),
        ("fluent f = 0", "f := 2", ("f =", "g ="), "g = 0", "`f` is gone; it was 2"),
        ("fluent f = 0", "", ("0", "1"), "f = 0", ""),
        ("fluent f = 0", "f := 2", ("0", "0.5"), "f = 2", ""),
        ("fluent f = 0.5", "f := 2.0", ("0.5", "0"), "f = 2", ""),
        ("fluent f = 0.5", "f := 2.5", ("0.5", "1"), "f = 1", "reset to 1: 2.5 is not int"),
        ("fluent f = 0", "f := 1", ("0", "false"), "not f", "1 is not bool"),
        ("fluent f = 0", "f := 9", ("f =", "f: 0..5 ="), "f = 0", "9 is not 0..5"),
        ("fluent f = 0", "f := 9", ("f =", "f(n: int) ="), "f(1) = 0", "other parameters"),
        ("fluent f: {a, b} = a", "f := b", ("a, b", "c, b, a"), "f = b", ""),
        ("fluent f: {a, b} = a", "f := b", ("a, b", "a, c"), "f = a", "b is not {a, c}"),
        ("fluent f: {a, b} = a", "f := b", ("{a, b} = a", 'string = ""'), 'f = "b"', ""),
        ('fluent f: string = "b"', "", ('string = "b"', "{a, b} = a"), "f = b", ""),
        (TABLE, "f(b) := 2", ("x: t", "x: string"), 'f("b") = 2', ""),
        (TABLE, "f(a) := 1; f(b) := 2", ("b}", "c}"), "f(a) = 1 and f(c) = 0", "`f(b)` is gone"),
        (TABLE, "f(a) := 1", ("b}", "b, c}", "0", "7"), "f(a) + f(b) = 1 and f(c) = 7", ""),
        (TABLE, "", ("b}", "b, c}", "0", "{a: 3, c: 4} else 0"), "f(a) = 0 and f(c) = 4", ""),
        ("fluent f(n: int) = 0", "f(1) := 1", ("0", "7"), "f(1) = 1 and f(2) = 7", "never set"),
        (
            ORDER,
            'f := order("x", 2)',
            ("room: string, count: int", "count: int, vip: bool", '"", 0', "0, true"),
            "f = order(2, true)",
            "",
        ),
        (ORDER, 'f := order("x", 2)', ("order", "wish"), 'f = wish("x", 2)', ""),
        (
            f"{RECORD}fluent f: list of order = []",
            'f := [order("x", 2)]',
            ("int", "int, note: string or none"),
            'f = [order("x", 2, none)]',
            "",
        ),
        (
            f"{RECORD}fluent f: list of order = []",
            'f := [order("x", 2)]',
            ("int", "int, vip: bool"),
            "f = []",
            'order("x", 2) lacks the new field `vip`',
        ),
    ],
)
def test_beliefs_carry_over_by_name(robot, text, task, changes, belief, note):
    it = robot(text, *filter(None, [task]))
    it.run.run()
    notes = "\n".join(it.edit(*changes).notes)
    assert it.run.query(belief) is True
    assert note in notes if note else not notes


def test_queued_tasks_and_calls_not_yet_begun_use_the_new_procedures(robot):
    text = f"{ROOMS}proc greet {{ beep }}\nproc visit(r: room) {{ go(r); greet }}"
    it = robot(text, "visit(lab); greet", "greet", until="go")
    assert it.edit("{ beep }", "{ wave }").summary == "2 tasks carried over"
    assert it.then() == "wave wave wave"


def test_a_task_inside_a_changed_procedure_is_suspended_and_can_be_restarted(robot):
    it = robot(f"{ROOMS}proc visit {{ go(lab); beep }}", "visit", "go(attic)", until="go")
    reason = "it stands inside the procedure `visit`, which has changed"
    assert it.edit("; beep", "; wave").suspended == {1: reason}
    assert (it.then(), it.states()) == ("go(attic)", {1: "suspended"})
    with pytest.raises(GologError, match=reason):
        it.run.handle(events.Continue(1))
    assert it.edit("action beep", "").suspended == {1: reason}
    it.run.handle(events.Restart(1))
    assert (it.then(), it.states()) == ("go(lab) wave", {})


CALLS = f"{ROOMS}proc walk {{ go(lab); beep }}\nproc outer {{ wave; walk }}"


def test_a_call_at_the_end_of_a_changed_procedure_is_inside_it(robot):
    it = robot(CALLS, "outer; beep", until="go")
    assert "inside the procedure `outer`" in it.edit("wave; walk", "wave; walk; grab").suspended[1]


def test_the_same_callee_elsewhere_is_not(robot):
    it = robot(CALLS, "walk; outer", until="go")
    assert not it.edit("wave; walk", "wave; walk; grab").suspended
    assert it.then() == "beep wave go(lab) beep grab"


def test_a_changed_procedure_that_is_over_holds_nobody_up(robot):
    text = f"{ROOMS}proc first {{ start go(lab); wave }}"
    it = robot(text, "first; wait 2 s; await go; beep")
    it.run.run(1)
    assert not it.edit("; wave }", "}").suspended
    assert it.then() == "beep"


@pytest.mark.parametrize(
    ("task", "changes", "reason"),
    [
        ("go(lab); wave", ("action wave", ""), "`wave`"),
        ("for r: room { go(r) }", (", attic", ""), "`attic` is gone"),
        ("var r = attic; go(lab); go(r)", (", attic", ""), "`attic`"),
        ("later(3)", ("number = int", "number = 1..2"), "3"),
        ("later(3)", ("k: int", "k: 1..2"), "`count` takes 1..2, not 3"),
    ],
)
def test_a_task_that_needs_what_is_gone_is_suspended(robot, task, changes, reason):
    text = f"{ROOMS}type number = int\naction count(k: int)\n"
    text += "proc later(n: number) { go(lab); count(n) }"
    it = robot(text, task, until="go")
    assert reason in it.edit(*changes).suspended[1]
    assert (it.then(), it.states()) == ("", {1: "suspended"})


def test_a_queued_task_can_go_on_once_the_edit_is_undone(robot):
    it = robot(ROOMS, "wave")
    assert "`wave`" in it.edit("wave", "bow").suspended[1]
    assert not it.edit("bow", "wave").suspended
    assert (it.then(), it.states()) == ("", {1: "suspended"})
    it.run.handle(events.Continue(1))
    assert it.then() == "wave"


def test_a_running_action_ends_with_its_new_effects(robot):
    it = robot(ROOMS, "go(lab)", until="go")
    it.edit("at := r", "at := r; holding := true")
    assert (it.then(), it.run.query("holding and at = lab")) == ("", True)


def test_a_running_action_that_is_gone_counts_as_failed_and_leaves_a_doubt(robot):
    text = ROOMS.replace("takes 10 s", "takes 10 s; on failure { holding := true }")
    it = robot(text, "go(lab)", until="go")
    told = it.edit("go(", "drive(")
    assert "go(lab) may still be running" in told.doubt
    assert (it.then(), it.states(), it.run.query("holding")) == ("", {1: "suspended"}, True)


def test_variables_keep_their_values_in_a_changed_record(robot):
    text = f"{ROOMS}{RECORD}fluent out = 0\nproc use(o: order) {{ go(lab); out := o.count }}"
    text += '\nfluent f = order("x", 2)'
    it = robot(text, "var n = 1; n := n + 4; use(f); out := out * n", until="go")
    assert not it.edit("room: string, count: int", "count: int", '"x", ', "").suspended
    assert (it.then(), it.run.query("out")) == ("", 10)


@pytest.mark.parametrize(
    "task", ["search { go(lab); either { a } or { b } }", "go(lab); achieve done", "achieve done"]
)
def test_plans_are_made_again_for_the_changed_actions(robot, task):
    text = f"{ROOMS}fluent done = false\n"
    text += (
        "action a { requires at = lab; done := true }\naction b { requires false; done := true }"
    )
    it = robot(text, task, until="go")
    it.edit("requires at = lab", "requires 1 = 2", "requires false", "requires at = lab")
    assert (it.then(), it.states()) == ("b", {})


def postponed(robot, text=ROOMS + PROMISE, until="go(attic)"):
    it = robot(text, "grab; go(lab); drop", until="go")
    it.run.add("go(attic); grab; drop", 5)
    it.run.run_until(until)
    return it


def test_a_keep_that_is_still_to_come_is_the_new_one(robot):
    it = postponed(robot)
    assert not it.edit(
        "go(left_in); grab", "go(left_in); beep; grab", "type", "fluent x = 1\ntype"
    ).suspended
    assert it.then() == "grab drop go(hall) beep grab go(lab) drop"


def test_a_promise_that_is_gone_cannot_be_kept(robot):
    it = postponed(robot)
    assert it.edit(PROMISE, "").suspended == {1: "the promise `hand` is gone"}
    assert it.then() == "grab drop"


def test_nor_can_one_whose_remembered_value_is_gone(robot):
    it = postponed(robot)
    assert it.edit("left_in", "put_in").suspended == {1: "it remembers `left_in`, which is gone"}


def test_a_changed_postponement_under_way_suspends_only_the_owner(robot):
    it = postponed(robot, until="drop")
    assert (
        "the `postpone` of the promise `hand`" in it.edit("{ drop;", "{ beep; drop;").suspended[1]
    )
    assert it.then().endswith("go(attic) grab drop")
    assert it.states() == {1: "suspended"}


def test_a_suspended_task_gives_up_its_promise_to_others(robot):
    it = robot(f"{ROOMS}{PROMISE}proc carry {{ grab; go(lab) }}", "carry", "grab", until="go")
    it.edit("go(lab) }", "go(attic) }")
    assert it.then() == "drop grab"


def test_a_hand_over_finds_its_way_back(robot):
    text = f"{ROOMS}handover automatic"
    it = postponed(robot, text)
    assert not it.edit("type", "fluent x = 1\ntype").suspended
    assert it.then().endswith("grab go(lab) drop")
    assert it.states() == {}


def test_triggers_keep_their_rhythm_and_do_not_fire_again(robot):
    text = f"{ROOMS}every 60 s {{ adds beep }}\nevery 70 s {{ adds grab }}\n"
    it = robot(text + "whenever at = hall { adds wave }")
    it.run.run(50)
    it.edit("every 70 s { adds grab }\n", "", "every 60 s", "every 25 s { adds wave }\nevery 60 s")
    it.run.run(30)
    starts = [
        (time, trace.action) for time, trace in it.run.trace if trace.kind == "action_started"
    ]
    assert starts == [(0, "wave"), (60, "beep"), (75, "wave")]


def test_timers_go_on_with_the_time_that_is_left(robot):
    it = robot(ROOMS, "try { within 8 s { wait 30 s } } catch { beep }")
    it.run.run(5)
    it.edit("type", "fluent x = 1\ntype")
    assert (it.then(), it.run.now) == ("beep", 8)


CONSTRAINED = f"{ROOMS}maintenance durative scan {{ preemptive }}\nmaintenance action log\n"


def test_work_for_a_constraint_that_is_gone_is_stopped(robot):
    it = robot(f"{CONSTRAINED}constraint go during scan", "go(lab)", "beep", until="go")
    assert (
        "the constraint `go during scan`" in it.edit("constraint go during scan", "").suspended[1]
    )
    assert (it.then(), it.run.running) == ("beep", [])


def test_a_new_constraint_holds_from_the_next_action_on(robot):
    it = robot(f"{CONSTRAINED}constraint go during scan", "go(lab); go(hall)", until="go")
    assert not it.edit("go during scan", "go after log\nconstraint go during scan").suspended
    assert it.then() == "log scan go(hall)"


PROLOG = """\
prim_fluent(n). initially(n, 0).
prim_fluent(seen(R)) :- room(R). initially(seen(_), false).
room(hall). room(lab).
prim_action(tick). poss(tick, true). causes_val(tick, n, M, M is n + 1).
prim_action(look(R)) :- room(R). poss(look(_), true). causes_val(look(R), seen(R), true, true).
exog_action(bell).
proc(last, tick).
proc(main, [tick, look(hall), wait, last, ?(n = 2)]).
"""


def test_a_prolog_domain_carries_over(robot):
    it = robot(PROLOG, "main", name="robot.pl")
    it.run.run()
    new = "prim_fluent(m). initially(m, 4). room(attic). proc(first, []).\nprim_fluent(n)."
    assert not it.edit("prim_fluent(n).", new, "last, tick", "last, [tick, look(attic)]").suspended
    it.run.event("bell")
    assert (it.then(), it.states()) == ("tick look(attic)", {})
    beliefs = ("m", "seen(hall)", "seen(lab)", "seen(attic)")
    assert [*map(it.run.query, beliefs)] == [4, True, False, True]


def test_a_task_inside_a_changed_prolog_procedure_is_suspended(robot):
    it = robot(PROLOG, "main", name="robot.pl")
    it.run.run()
    assert "the procedure `main/0`, which has changed" in it.edit("n = 2", "n = 3").suspended[1]


def test_history_from_before_the_edit_has_the_beliefs_and_the_text_of_its_time(tmp_path):
    with RecordedRehearsal(tmp_path / "journal", parse_domain(f"{ROOMS}proc p {{ grab }}")) as run:
        run.add("p")
        run.run()
        run.executive.reload(parse_domain("fluent n = 0\naction inc { n := 1 }\nproc p { inc }"))
        run.add("p")
        run.run()
    starts = [frame for frame in Replay(tmp_path / "journal").frames() if frame.why]
    assert [sorted(frame.beliefs) for frame in starts] == [["at", "holding"], ["n"]]
    assert "proc p { grab }" in starts[0].why
    assert "proc p { inc }" in starts[1].why
