from engine_helpers import rehearse, started

ROBOT = """
    type place = {table, hall, station}
    fluent at: place or none = table
    fluent holding = false
    fluent bumped = false
    fluent clear = true
    fluent battery = 0.9
    fluent percent = 90
    fluent n: 0..400 = 0
    durative go(p: place) { takes 10 s; on start { at := none }; on success { at := p } }
    durative take { requires not holding and clear; takes 8 s; on success { holding := true } }
    durative put { requires holding and at != none; on success { holding := false } }
    durative wipe { takes 5 s }
    durative heat { takes 600 s }
    durative scrub { requires at = table; takes 4 s }
    durative alarm
    action beep
    action brake { bumped := false }
    action inc { requires n < 400 and battery > 0.1 and percent > 10; n := n + 1 }
    action drain { requires n < 400 and battery * 2 > 0.2; n := n + 1 }
    maintenance fluent stopped = false
    maintenance fluent lit = false
    maintenance fluent docked = false
    maintenance durative calibrate { takes 50 s }
    maintenance durative warm_up { takes 50 s; on success { lit := true } }
    maintenance durative scan { preemptive }
    maintenance action switch_off { lit := false }
"""
HAND = """
    promise hand {
      asserted by take.success
      retracted by put.success
      postpone { put }
      keep { %s }
    }
"""
STOP = 'constraint wipe during not stopped ask "release it"'


def when(rehearsal, kind, action=""):
    return [now for now, t in rehearsal.trace if (t.kind, t.action) == (kind, action)]


def finished(domain, program):
    rehearsal = rehearse(ROBOT + domain, program)
    rehearsal.run()
    return rehearsal


def in_keep(program, keep="take", during="heat"):
    """Task 1 has been made to put its cup down, and has just begun to keep its promise."""
    rehearsal = rehearse(ROBOT + HAND % keep, program)
    rehearsal.run_until(during)
    rehearsal.add("take; put", priority=1)
    rehearsal.run_until(lambda: any("[keep]" in each for each in started(rehearsal)))
    return rehearsal
