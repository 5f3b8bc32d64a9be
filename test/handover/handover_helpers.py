from golog_executive.api import Rehearsal, parse_domain

CUPS = """
handover automatic
type place = {home, table, counter, kitchen, door}
type surface = {table, counter}
fluent at: place or none = home
fluent holding = false
fluent door_open = false
fluent washed = 0
fluent cups_on(s: surface) = { table: 2 } else 0
given seconds_to(p: place) = { counter: 4 } else 10

durative drive_to(p: place) {
  takes seconds_to(p) s
  on start { at := none }
  on success { at := p }
}
durative grasp {
  requires at in surface and cups_on(at) > 0 and not holding
  takes 8 s
  on success { holding := true; cups_on(at) := cups_on(at) - 1 }
}
durative put_down {
  requires holding and at in surface
  takes 8 s
  on success { holding := false; cups_on(at) := cups_on(at) + 1 }
}
durative put_in_dishwasher {
  requires holding and at = kitchen
  takes 10 s
  on success { holding := false; washed := washed + 1 }
}
durative open_door {
  requires at = door and not holding
  takes 6 s
  on success { door_open := true }
}
event doorbell { door_open := false; adds answer_door priority 10 }
proc wash_one { drive_to(table); grasp; drive_to(kitchen); put_in_dishwasher }
proc clean_up { while cups_on(table) > 0 { wash_one } }
proc answer_door { drive_to(door); open_door }
proc main { clean_up }
"""

PARK = "drive_to(counter)[postpone] put_down[postpone]"
DOOR = "drive_to(door) open_door"
FETCH = "drive_to(counter)[keep] grasp[keep]"
WASH = "drive_to(kitchen) put_in_dishwasher"


def until(action, domain=CUPS, program="wash_one"):
    """A rehearsal in which the action has just started. Its trace begins there."""
    rehearsal = Rehearsal(parse_domain(domain))
    rehearsal.add(program)
    rehearsal.run_until(action)
    rehearsal.trace.clear()
    return rehearsal


def ringing(during="drive_to(kitchen)", domain=CUPS, program="wash_one"):
    rehearsal = until(during, domain, program)
    rehearsal.event("doorbell")
    return rehearsal


def traces(rehearsal, kind):
    return [trace for _, trace in rehearsal.trace if trace.kind == kind]


def so_far(rehearsal):
    """Each started action and, unless it is a task's own, its origin."""
    return " ".join(
        t.action + ("" if t.origin.kind == "task" else f"[{t.origin.kind}]")
        for t in traces(rehearsal, "action_started")
    )


def to_the_end(rehearsal):
    rehearsal.run()
    assert rehearsal.tasks == []
    assert traces(rehearsal, "task_failed") == []
    return so_far(rehearsal)


def details(rehearsal):
    rehearsal.run(0)
    return {task.id: task.detail for task in rehearsal.tasks}
