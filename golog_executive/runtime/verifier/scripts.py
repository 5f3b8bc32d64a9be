"""Exact events files, which list every step of a run. Nothing happens that they do not say."""

import json
import re
from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.files import read_source
from golog_executive.language.source import Location, Problem, ProgramError, did_you_mean
from golog_executive.language.values import Arguments, show_value
from golog_executive.runtime.events import TimerFired
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.runtime.timeline import describe
from golog_executive.runtime.verifier import moves
from golog_executive.runtime.verifier.moves import Move
from golog_executive.situation.theory import NewTask
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.workspace import PROGRAM_FAULTS, describe_fault

FIRST_LINE = "step by step"
# Beside the moves: a formula that should hold, and all the steps that the executive has.
CHECK, SETTLE = "check", "settle"
_MOST_STEPS_TO_SETTLE = 10_000
_QUOTED = r'"(?:\\.|[^"\\])*"'
_CODE = re.compile(rf"(?:{_QUOTED}|[^#])*")
_NUMBER, _COUNT = r"[0-9]{1,12}(?:\.[0-9]+)?(?:e-?[0-9]{1,2})?", r"[1-9][0-9]{0,8}"
_HAPPENINGS = (
    "`2 steps`, `1 step of task 2`, `! EVENT`, `succeed`, `fail`, `cancel`, `time out` or "
    "`lose ACTION`, `sense f = 1`, `ring timer 1 of task 2`, `tick 1`, `pause`, `resume`, "
    '`crash`, `remove 2`, `kill 2`, `check "FORMULA"` or `settle`'
)


class Line(NamedTuple):
    time: float
    move: Move
    where: Location | None = None
    times: int = 1


class ExactScript(NamedTuple):
    # The instantaneous actions that the driver carries out.
    bound: frozenset[str]
    tasks: tuple[NewTask, ...]
    lines: tuple[Line, ...]

    def play(self, rehearsal: Rehearsal) -> list[str]:
        """Returns what its checks have found. The rehearsal's world and timers play no part."""
        executive, untrue = rehearsal.executive, []
        executive.scheduler.intake.add(self.tasks)
        for time, move, where, times in self.lines:
            _pass_on(rehearsal)
            if time > rehearsal.end_time:
                break
            rehearsal.now = time
            try:
                for _ in range(times):
                    if fault := _make(move, rehearsal):
                        untrue.append(fault)
                        executive.scheduler.workspace.commands.append(Trace("note", detail=fault))
                        # No timer has this token, but a journal records the note with the event.
                        executive.handle(TimerFired(0))
            except GologError as error:
                raise (ProgramError(Problem(where, str(error))) if where else error) from None
            finally:
                _pass_on(rehearsal)
        _pass_on(rehearsal)
        return untrue

    @staticmethod
    def has_ended(rehearsal: Rehearsal) -> bool:
        """After `play`: whether nothing more would happen by itself."""
        scheduler = rehearsal.executive.scheduler
        preemptive = scheduler.domain.rules.preemptive
        acts = any(
            each.stopping or each.call.name not in preemptive for each in scheduler.activities
        )
        waits = any(t is not task.patience for task in scheduler.tasks for t in task.all_timers())
        return not (acts or waits or scheduler.paused or moves.has_step(rehearsal.executive))

    def text(self, heading: str) -> str:
        lines = [f"# {describe('task_switched', detail=heading)}", FIRST_LINE]
        lines += [f"bound {', '.join(sorted(self.bound))}"] * bool(self.bound)
        for program, priority, within, fallback in self.tasks:
            limit = "" if within is None else f" within {within!r} s"
            otherwise = f" else {_quoted(fallback)}" if fallback else ""
            lines.append(f"add {_quoted(program)} priority {priority}{limit}{otherwise}")
        for (time, move, *_), same in groupby(self.lines):
            count, seconds = len([*same]), f"{time:.6f}".rstrip("0").rstrip(".")
            if move.kind == moves.STEP:
                whose = f" of task {move.task}" if move.task else ""
                lines.append(f"at {seconds} s: {count} step{'s' * (count > 1)}{whose}")
            else:
                lines += [f"at {seconds} s: {_in_words(move)}"] * count
        return "\n".join(lines) + "\n"


def _pass_on(rehearsal: Rehearsal) -> None:
    for command in rehearsal.executive.take_commands():
        if isinstance(command, Trace):
            rehearsal.listener(rehearsal.now, command)


def _make(move: Move, rehearsal: Rehearsal) -> str:
    executive = rehearsal.executive
    # As after the verifier's `restore`, every task is asked again.
    executive.scheduler.wake()
    if move.kind == CHECK:
        try:
            return "" if rehearsal.query(move.values[0]) else f"`{move.values[0]}` does not hold"
        except PROGRAM_FAULTS as error:
            return f"`{move.values[0]}` has no value: {describe_fault(error)}"
    if move.kind == SETTLE:
        executive.advance(_MOST_STEPS_TO_SETTLE)
    elif not moves.make(move, executive):
        raise GologError("there is no step to take")
    return ""


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _in_words(move: Move) -> str:
    kind, call, values, task, number = move
    shown = ", ".join(map(show_value, values))
    words = {
        **dict.fromkeys(moves.OUTCOMES, f"{kind} {call}" + f" with {shown}" * bool(values)),
        moves.EVENT: f"! {call}",
        moves.SENSE: f"sense {call} = {shown}",
        moves.RING: f"ring timer {number + 1} of task {task}",
        moves.TICK: f"tick {number + 1}",
        moves.REMOVE: f"remove {task}",
        moves.KILL: f"kill {task}",
    }
    return f"check {_quoted(values[0])}" if kind == CHECK else words.get(kind, kind)


def is_exact(path: Path) -> bool:
    return any(text.split() == FIRST_LINE.split() for _, text in islice(_lines_of(path), 1))


def read_exact(path: Path, domain: Domain) -> ExactScript:
    bound: set[str] = set()
    tasks, lines, problems = [], [Line(0, Move(SETTLE))], []
    for where, text in islice(_lines_of(path), 1, None):
        try:
            if names := re.fullmatch(r"bound\s+(.*)", text):
                bound.update(_action(name.strip(), domain) for name in names[1].split(","))
            elif text.startswith("add"):
                tasks.append(_task(text, domain))
            else:
                lines.append(_line(text, lines[-1].time, domain)._replace(where=where))
        except GologError as error:
            cause = error.problems[0].message if isinstance(error, ProgramError) else str(error)
            problems.append(Problem(where, cause))
    if problems:
        raise ProgramError(*problems)
    return ExactScript(frozenset(bound), tuple(tasks), tuple(lines[1:]))


def _lines_of(path: Path) -> Iterator[tuple[Location, str]]:
    source = read_source(path)
    for number, line in enumerate(source.text.split("\n"), 1):
        code = _CODE.match(line)
        if code and code[0].strip():
            yield Location(source, number, len(line) - len(line.lstrip()) + 1), code[0].strip()


def _action(name: str, domain: Domain) -> str:
    if name not in domain.theory.actions:
        raise GologError(f"unknown action `{name}`{did_you_mean(name, domain.theory.actions)}")
    return name


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text))
    except ValueError:
        raise GologError(f"{text} has an unknown escape") from None


def _task(text: str, domain: Domain) -> NewTask:
    limit = rf"(?:\s+within\s+({_NUMBER}) ?s(?:\s+else\s+({_QUOTED}))?)?"
    found = re.fullmatch(rf"add\s+({_QUOTED})(?:\s+priority\s+(-?[0-9]{{1,12}}))?{limit}", text)
    if not found:
        raise GologError('expected a task such as `add "fetch(table)" priority 5`')
    program, fallback = _unquoted(found[1]), _unquoted(found[4] or '""')
    for each in filter(None, (program, fallback)):
        domain.compile_program(each)
    return NewTask(program, int(found[2] or 0), float(found[3]) if found[3] else None, fallback)


def _line(text: str, before: float, domain: Domain) -> Line:
    timed = re.fullmatch(rf"at\s+({_NUMBER}) ?s\s*:\s*(.*)", text)
    time, text = (float(timed[1]), timed[2]) if timed else (before, text)
    if time < before:
        raise GologError(f"this is earlier than the line before, which is at {before:g} s")
    if steps := re.fullmatch(rf"({_COUNT})\s+steps?(?:\s+of\s+task\s+(-?{_COUNT}))?", text):
        return Line(time, Move(moves.STEP, task=int(steps[2] or 0)), times=int(steps[1]))
    return Line(time, _move(text, domain))


def _move(text: str, domain: Domain) -> Move:
    def values(listed: str | None) -> Arguments:
        return domain.parse_call(f"values({listed})").arguments if listed else ()

    if text in (moves.PAUSE, moves.RESUME, moves.CRASH, SETTLE):
        return Move(text)
    if text.startswith("!"):
        domain.theory.event(call := domain.parse_call(text[1:].strip()))
        return Move(moves.EVENT, call)
    code = rf'(?:{_QUOTED}|[^"])+?'
    if found := re.fullmatch(rf"({'|'.join(moves.OUTCOMES)})\s+({code})(?:\swith\s(.+))?", text):
        _action((call := domain.parse_call(found[2])).name, domain)
        return Move(found[1], call, values(found[3]))
    if found := re.fullmatch(rf"sense\s+({code})\s*=(.+)", text):
        call, (value, *others) = domain.parse_call(found[1]), values(found[2]) or (None, None)
        if others:
            raise GologError("`sense` takes one value")
        return Move(moves.SENSE, call, (domain.theory.fluent(call.name).admit(call[1], value),))
    if found := re.fullmatch(rf"ring\s+timer\s+({_COUNT})\s+of\s+task\s+(-?{_COUNT})", text):
        return Move(moves.RING, task=int(found[2]), number=int(found[1]) - 1)
    if found := re.fullmatch(rf"tick\s+({_COUNT})", text):
        return Move(moves.TICK, number=int(found[1]) - 1)
    if found := re.fullmatch(rf"(remove|kill)\s+({_COUNT})", text):
        return Move(found[1], task=int(found[2]))
    if found := re.fullmatch(rf"check\s+({_QUOTED})", text):
        domain.compile_condition(formula := _unquoted(found[1]))
        return Move(CHECK, values=(formula,))
    raise GologError(f"unknown happening `{text}`; write {_HAPPENINGS}")
