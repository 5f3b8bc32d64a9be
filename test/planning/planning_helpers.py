from golog_executive.resources import shared_file
from golog_executive.runtime.loading import parse_domain
from golog_executive.runtime.rehearsal import Rehearsal

HOUSE = shared_file("examples/household.golog").read_text()

FLAT = """
type room = {hall, kitchen, lab, attic}
fluent at: room or none = hall
fluent cup: room or none = kitchen
fluent open(r: room) = { attic: false } else true
fluent said = false
fluent noise = 0.0
durative go(r: room) {
  requires open(r); takes 10 s
  on start { at := none }
  on success { at := r }
}
durative take { requires cup = at and at != none; takes 2 s; on success { cup := none } }
durative put { requires cup = none and at != none; takes 2 s; on success { cup := at } }
durative say { on success { said := true } }
event moved(r: room) { cup := r }
event shut(r: room) { open(r) := false }
"""
CARRY = ["go(kitchen)", "take", "go(lab)", "put"]


def gripper(balls, goal="forall b: ball holds on(b) = far"):
    return f"""
    type ball = 1..{balls}
    type room = {{near, far}}
    type hand = {{left, right}}
    fluent at: room = near
    fluent on(b: ball): {{near, far, left, right}} = near
    durative move(r: room) {{ on success {{ at := r }} }}
    durative lift(b: ball, h: hand) {{
      requires on(b) = at and not exists other: ball where on(other) = h
      on success {{ on(b) := h }}
    }}
    durative drop(b: ball) {{ requires on(b) in hand; on success {{ on(b) := at }} }}
    proc main {{ achieve {goal} }}
    """


def started(domain, *programs, **options):
    rehearsal = Rehearsal(parse_domain(domain), **options)
    for program in programs:
        rehearsal.add(program)
    return rehearsal


def finished(domain, *programs):
    rehearsal = started(domain, *programs)
    rehearsal.run()
    return rehearsal


def told(rehearsal, kind):
    return [trace.detail for _, trace in rehearsal.trace if trace.kind == kind]


def failure(rehearsal):
    (cause,) = told(rehearsal, "task_failed")
    return cause.split(": ", 1)[1]


def ended_well(rehearsal):
    rehearsal.run()
    return not rehearsal.tasks and not told(rehearsal, "task_failed")
