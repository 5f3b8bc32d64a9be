"""Turns a list of moves into a run: with a time for each move, a timeline and an events file."""

from collections.abc import Sequence
from typing import NamedTuple

from golog_executive.programs.timing import MAX_SECONDS
from golog_executive.runtime.events import TimerFired
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.runtime.timeline import describe, timeline_line
from golog_executive.runtime.verifier import moves, properties
from golog_executive.runtime.verifier.claims import Claim
from golog_executive.runtime.verifier.moves import Move
from golog_executive.runtime.verifier.properties import Fault
from golog_executive.runtime.verifier.scripts import CHECK, SETTLE, ExactScript, Line
from golog_executive.runtime.verifier.situations import Owed
from golog_executive.runtime.verifier.timetables import times_of
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import Domain


class Run(NamedTuple):
    script: ExactScript
    traces: tuple[tuple[float, Trace], ...]
    # Whether the times were part of the proof. Otherwise they only keep the order.
    is_timed: bool
    fault: str = ""
    is_slowest: bool = False
    # It was seen to go wrong with a clock that runs, too.
    is_confirmed: bool = False

    def timeline(self) -> str:
        lines = []
        for time, trace in self.traces:
            if text := describe(trace.kind, trace.action, trace.detail, trace.origin.kind):
                line = timeline_line(time, trace.task_id, text)
                lines.append(line if self.is_timed else line.partition(" s")[2])
        return "\n".join(lines)

    @property
    def has_timer(self) -> bool:
        return any(line.move.kind == moves.RING for line in self.script.lines)


def run_of(
    domain: Domain,
    claim: Claim,
    made: Sequence[Move],
    fault: Fault | None,
    delay: tuple[Owed, float] | None = None,
) -> Run:
    """With a `delay`, the run ends when that response has been owed for so many microseconds."""
    *times, end = times_of(domain, claim, made, delay)
    lines = [Line(time, move) for time, move in zip(times, made, strict=True)]
    kind, text, condition = fault or Fault("")
    if kind == properties.DEADLOCK:
        lines.append(Line(end, Move(SETTLE)))
    elif condition:
        lines.append(Line(end, Move(CHECK, values=(condition,))))
    elif delay:
        lines.append(Line(end, Move(SETTLE)))
    script = ExactScript(claim.external, tuple(claim.new_tasks), tuple(lines))
    rehearsal = Rehearsal(domain, external=claim.external)
    untrue = script.play(rehearsal)
    if kind == properties.DEADLOCK:
        stuck = (f"task {t.id} is {t.state} and {t.detail}" for t in rehearsal.tasks)
        text = f"deadlock: {'; '.join(stuck)}"
    elif kind == properties.NEVER:
        text += f": {_why_endless(rehearsal)}"
    traces = tuple(rehearsal.trace)
    confirmed = fault is not None and _confirms(rehearsal, fault, bool(untrue))
    return Run(script, traces, claim.is_timed, text, delay is not None, confirmed)


def _confirms(rehearsal: Rehearsal, fault: Fault, is_untrue: bool) -> bool:
    if fault.kind == properties.FAILED:
        return any(trace.kind == "task_failed" for _, trace in rehearsal.trace)
    if fault.kind in (properties.BROKEN, properties.LATE):
        return is_untrue
    waits = bool(rehearsal.tasks)
    # Nothing may be left that waits for a later `now`.
    rehearsal.now += MAX_SECONDS
    rehearsal.executive.handle(TimerFired(0))
    is_wrong = is_untrue or (fault.kind == properties.DEADLOCK and waits)
    return is_wrong and ExactScript.has_ended(rehearsal)


def _why_endless(rehearsal: Rehearsal) -> str:
    scheduler = rehearsal.executive.scheduler
    if scheduler.paused:
        return "a pause may last any time; bound it with --longest-pause"
    preemptive = scheduler.domain.rules.preemptive
    if untimed := [each.call for each in scheduler.activities if each.call.name not in preemptive]:
        return f"`{untimed[0]}` does not say how long it `takes`"
    return "nothing more happens"
