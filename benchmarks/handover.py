"""How long `handover automatic` thinks when the doorbell rings, in a flat and in larger houses."""

import gc
import time

from golog_executive.api import CancelAction, Rehearsal, StartAction, load_domain, parse_domain
from golog_executive.resources import shared_file

HOUSE = """
handover automatic
type room = 1..{rooms}
type thing = 1..{things}
type side = {{left, right}}
fluent at: room or none = 1
fluent open(r: room) = true
fluent held(h: side): thing or none = none
fluent lies(t: thing): room or none = 2
fluent greeted = 0
given has_shelf(r: room) = {{ 2: true, {rooms}: true }} else false
durative go(r: room) {{
  requires open(r); takes 5 s
  on start {{ at := none }}; on success {{ at := r }}
}}
durative set_door(r: room, to: bool) {{ takes 3 s; on success {{ open(r) := to }} }}
durative take(h: side, t: thing) {{
  requires held(h) = none and at != none and lies(t) = at; takes 4 s
  on success {{ held(h) := t; lies(t) := none }}
}}
durative put(h: side) {{
  requires held(h) != none and at != none and has_shelf(at); takes 4 s
  on success {{ lies(held(h)) := at; held(h) := none }}
}}
durative polish {{ requires at = 3 and not open(1); takes 60 s }}
durative greet {{
  requires at = 1 and held(left) = none and held(right) = none
  on success {{ greeted := greeted + 1 }}
}}
event doorbell {{ adds answer priority 5 }}
proc answer {{ go(1); greet }}
proc main {{
  set_door(1, false)
  for t: thing where t mod 2 = 0 {{
    go(2); take(left, t - 1); take(right, t); go(3); polish; go({rooms}); put(left); put(right)
  }}
  set_door(1, true)
}}
"""


def ring(domain, during):
    """Processor seconds: to the cancel, to the next start, of the longest slice, and in all."""
    rehearsal = Rehearsal(domain)
    rehearsal.add("main")
    rehearsal.run_until(during)
    executive, slices, marks = rehearsal.executive, [], {}
    advance, take_commands = executive.advance, executive.take_commands

    def timed(steps):
        started = time.process_time()
        more = advance(1)
        slices.append(time.process_time() - started)
        return more

    def noted():
        commands = take_commands()
        for command in commands:
            marks.setdefault(type(command), sum(slices))
        return commands

    executive.advance, executive.take_commands = timed, noted
    rehearsal.event("doorbell")
    rehearsal.run()
    assert not rehearsal.tasks
    starts = [trace for _, trace in rehearsal.trace if trace.kind == "action_started"]
    steps = [sum(each.origin.kind == kind for each in starts) for kind in ("postpone", "keep")]
    return steps, marks[CancelAction], marks[StartAction], max(slices), sum(slices)


def main():
    # The node keeps full collections out of long thoughts; here they would pass for slices.
    gc.disable()
    scenes = {
        "cup and door": (
            load_domain(shared_file("examples/cup_and_door_plain.golog")),
            "drive_to(kitchen)",
        )
    }
    for rooms, things in ((4, 2), (8, 10), (20, 40)):
        text = HOUSE.format(rooms=rooms, things=things)
        scenes[f"{rooms} rooms, {things} things"] = parse_domain(text), "polish"
    print(
        "| Domain | Steps there, back | To the cancel | To the first step | Longest slice | All |"
    )
    print("|---|---|---|---|---|---|")
    for name, scene in scenes.items():
        (there, back), *times = min((ring(*scene) for _ in range(2)), key=lambda run: run[-1])
        print(f"| {name} | {there}, {back} |", *(f"{1000 * each:,.0f} ms |" for each in times))


if __name__ == "__main__":
    main()
