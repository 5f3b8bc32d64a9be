from golog_executive.api import Rehearsal, parse_domain
from golog_executive.language.values import show_value

THINGS = """
type colour = {red, blue}
type thing = record { name: string, colour: colour, at: pose }
fluent seen: list of thing = [
  thing("far", red, pose(5, 0, 0)),
  thing("blue", blue, pose(1, 0, 0)),
  thing(at: pose(0, 2, 0), name: "near", colour: red),
]
fluent here = pose(0, 0, 0)
fluent target: thing or none = none
fluent numbers = [3, 1, 2]
fluent n = 0
fluent clear = true
action a
action b
action show(k: int)
action say(text: string)
durative go(stop: int) { takes 10 s }
durative beep { takes 30 s }
durative grasp
event block { clear := false }
event unblock { clear := true }
event set_n(k: int) { n := k }
"""


def rehearse(program=None, extra="", domain=THINGS):
    rehearsal = Rehearsal(parse_domain(domain + extra))
    if program:
        rehearsal.add(program)
    return rehearsal


def shown(formula, extra=""):
    return show_value(rehearse(extra=extra).query(formula))


def details(rehearsal, kind):
    return [trace.detail for _, trace in rehearsal.trace if trace.kind == kind]


def outcome(rehearsal):
    """Runs to the end. The actions, then how it ended."""
    rehearsal.run()
    failed = details(rehearsal, "task_failed")
    return " ".join(
        [*rehearsal.actions, "STUCK" if rehearsal.tasks else "FAILED" if failed else "FINAL"]
    )
