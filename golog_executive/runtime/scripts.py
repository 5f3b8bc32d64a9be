"""Event files: what happens to a rehearsal, and when. Each line waits for the one before."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.files import read_source
from golog_executive.language.source import Location, Problem, ProgramError, did_you_mean
from golog_executive.language.values import Arguments
from golog_executive.monitoring.monitored import Monitored
from golog_executive.runtime import events
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.situation.state import ActionCall
from golog_executive.situation.theory import check_arguments
from golog_executive.tasks.commands import Trace

_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|:=|.')
_MOMENTS = "`at 5 s`, `during ACTION`, `after ACTION`, `after 3 steps`, `then` or `idle`"
_ENDS = ("action_succeeded", "action_failed", "action_cancelled")


class Cue(NamedTuple):
    where: Location
    # Runs the rehearsal up to the moment; false if it never comes.
    reach: Callable[[], bool]
    happen: Callable[[], object]


class Script:
    def __init__(self, path: Path, rehearsal: Rehearsal) -> None:
        self._rehearsal, self._domain = rehearsal, rehearsal.executive.domain
        self._cues: list[Cue] = []
        source, problems = read_source(path), []
        for number, line in enumerate(source.text.split("\n"), 1):
            when, what, column = _split(line)
            if when is None and not what:
                continue
            where = Location(source, number, len(line) - len(line.lstrip()) + 1)
            try:
                reach = self._moment(" ".join((when or "idle").split()))
                where = Location(source, number, column)
                self._cues.append(Cue(where, reach, self._happening(what)))
            except GologError as error:
                problems.append(_problem(where, error))
        if problems:
            raise ProgramError(*problems)

    def play(self) -> list[Location]:
        """Runs to the end. Returns the lines whose moment never came."""
        for index, cue in enumerate(self._cues):
            if not cue.reach():
                return [missed.where for missed in self._cues[index:]]
            try:
                cue.happen()
            except GologError as error:
                raise ProgramError(_problem(cue.where, error)) from None
        self._rehearsal.run()
        return []

    def _moment(self, text: str) -> Callable[[], bool]:
        rehearsal = self._rehearsal
        if text == "then":
            return lambda: True
        if text == "idle":
            return self._run_until_idle
        if timed := re.fullmatch(r"at ([0-9]{1,12}(?:\.[0-9]+)?) ?s", text):
            return lambda: self._run_to(float(timed[1]))
        if counted := re.fullmatch(r"after ([0-9]{1,12}) steps?", text):
            return lambda: self._take_steps(int(counted[1]))
        word, _, action = text.partition(" ")
        if word not in ("during", "after") or not action:
            raise GologError(f"unknown moment `{text}`; write {_MOMENTS}")
        matches = self._matcher(action)
        if word == "after":
            return lambda: self._run_past(matches)
        scheduler = rehearsal.executive.scheduler
        return lambda: self._rehearsal.comes_to(
            lambda: any(matches(each.call) and not each.stopping for each in scheduler.activities)
        )

    def _matcher(self, text: str) -> Callable[[ActionCall], bool]:
        wanted, actions = self._domain.parse_call(text), self._domain.theory.actions
        if wanted.name not in actions:
            raise GologError(f"unknown action `{wanted.name}`{did_you_mean(wanted.name, actions)}")
        if wanted.arguments:
            check_arguments(wanted.name, actions[wanted.name].parameters, wanted.arguments)
        return lambda call: wanted in (call, ActionCall(call.name))

    def _run_until_idle(self) -> bool:
        rehearsal = self._rehearsal
        while rehearsal.settle() or (rehearsal.expects_more() and rehearsal.pass_time()):
            pass
        return not rehearsal.expects_more()

    def _run_to(self, time: float) -> bool:
        if time > self._rehearsal.now:
            self._rehearsal.run(time - self._rehearsal.now)
        return time <= self._rehearsal.end_time

    def _take_steps(self, count: int) -> bool:
        scheduler = self._rehearsal.executive.scheduler
        seen, left = scheduler.steps_taken, count

        def counted() -> bool:
            nonlocal seen, left
            label = scheduler.last_label if scheduler.steps_taken != seen else None
            # The monitor's look at a disturbance is not a step of the program.
            left -= bool(label and (label.call or not isinstance(label.node, Monitored)))
            seen = scheduler.steps_taken
            return left == 0

        return self._rehearsal.comes_to(counted)

    def _run_past(self, matches: Callable[[ActionCall], bool]) -> bool:
        ended, listener = [], self._rehearsal.listener

        def listen(now: float, trace: Trace) -> None:
            listener(now, trace)
            if trace.kind in _ENDS and trace.call and matches(trace.call):
                ended.append(trace)

        self._rehearsal.listener = listen
        try:
            return self._rehearsal.comes_to(lambda: bool(ended))
        finally:
            self._rehearsal.listener = listener

    def _happening(self, text: str) -> Callable[[], object]:
        rehearsal, executive = self._rehearsal, self._rehearsal.executive
        if added := re.fullmatch(r"add\s+(.*?)(?:\spriority\s+(-?[0-9]{1,12}))?", text):
            executive.compile(added[1])
            return lambda: rehearsal.add(added[1].strip(), int(added[2] or 0))
        if removed := re.fullmatch(r"(remove|kill)\s+([0-9]{1,12})", text):
            return lambda: rehearsal.remove(int(removed[2]), kill=removed[1] == "kill")
        if sensed := re.fullmatch(r"sense\s+([^=]*?):?=(.*)", text):
            name, arguments = self._domain.parse_call(sensed[1])
            value, *others = self._values(sensed[2])
            if others:
                raise GologError("`sense` takes one value")
            self._domain.theory.fluent(name).admit(arguments, value)
            return lambda: rehearsal.sense(sensed[1], value)
        if ended := re.fullmatch(r"succeed\s+(.*?)(?:\swith\s(.*))?", text):
            self._matcher(ended[1])
            values = self._values(ended[2]) if ended[2] else ()
            return lambda: rehearsal.end(ended[1], "succeeded", *values)
        if failed := re.fullmatch(r"fail\s+(.*)", text):
            self._matcher(failed[1])
            return lambda: rehearsal.end(failed[1], "failed")
        if text in ("pause", "resume") and text not in self._domain.theory.actions:
            return lambda: rehearsal.handle(events.Pause() if text == "pause" else events.Resume())
        event = executive.parse_event(text)
        return lambda: rehearsal.handle(event)

    def _values(self, text: str) -> Arguments:
        if not text.strip():
            raise GologError("a value is missing")
        return self._domain.parse_call(f"values({text})").arguments


def _split(line: str) -> tuple[str | None, str, int]:
    """The moment, the happening and its column. Colons in brackets and strings are the values'."""
    when, start, end, depth = None, 0, len(line), 0
    for token in _TOKEN.finditer(line):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[0] == "#":
            end = token.start()
            break
        if token[0] == ":" and when is None and depth <= 0:
            when, start = line[: token.start()], token.end()
    what = line[start:end]
    return when, what.strip(), end - len(what.lstrip()) + 1


def _problem(where: Location, error: GologError) -> Problem:
    return Problem(
        where, error.problems[0].message if isinstance(error, ProgramError) else str(error)
    )
