"""Run a program without ROS, in virtual time.

Each action succeeds in the time it `takes`, unless the events file says otherwise. The exit
status is 0 if every task finished, 1 if one is stuck or failed, and 2 for bad input. With --until,
tasks may be left.
"""

import argparse
import math
import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from golog_executive.errors import GologError
from golog_executive.runtime.loading import load_domain, warnings_of
from golog_executive.runtime.rehearsal import Listener, Rehearsal
from golog_executive.runtime.scripts import Script
from golog_executive.runtime.timeline import describe, timeline_line
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import Domain

if TYPE_CHECKING:
    from golog_executive.runtime.verifier.scripts import ExactScript


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number of seconds, not {text!r}")
    return seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a domain")
    parser.add_argument("--program", metavar="TEXT", help="what to run (default: main)")
    parser.add_argument("--events", type=Path, metavar="FILE", help="what happens, and when")
    parser.add_argument(
        "--actions", action="store_true", help="print only the actions, then FINAL or STUCK"
    )
    parser.add_argument(
        "--until", type=_seconds, metavar="SECONDS", help="stop at this time, and print STOPPED"
    )
    parser.add_argument(
        "--journal", type=Path, metavar="FILE", help="record a new journal, for golog replay"
    )


def run(arguments: argparse.Namespace) -> int:
    failures: dict[int, str] = {}
    # Tasks that missed a deadline, and were replaced as its `else` says.
    replaced: set[int] = set()
    show = _print_action if arguments.actions else _print_line

    def listen(now: float, trace: Trace) -> None:
        show(now, trace)
        if trace.kind == "task_failed":
            failures[trace.task_id] = f"task {trace.task_id} failed: {trace.detail}"
        elif trace.kind == "deadline_missed" and trace.detail:
            replaced.add(trace.task_id)

    domain = load_domain(arguments.file)
    sys.stderr.writelines(f"{warning}\n" for warning in warnings_of(domain))
    exact = _exact_script(arguments, domain)
    with _rehearsal(arguments, domain, exact.bound if exact else (), listen) as rehearsal:
        if arguments.until is not None:
            rehearsal.end_time = arguments.until
        untrue = exact.play(rehearsal) if exact else _play(rehearsal, arguments)

    stopped = arguments.until is not None or bool(exact and not exact.has_ended(rehearsal))
    left = [f"task {t.id} is {t.state}: {t.detail}" for t in rehearsal.tasks]
    problems = [*failures.values(), *(() if stopped else left)]
    if stopped:
        print("STOPPED", flush=True)
    elif left or not failures or failures.keys() - replaced:
        print("STUCK" if problems else "FINAL", flush=True)
    if not (stopped or exact) and rehearsal.executive.scheduler.triggers.ticks:
        print("note: an `every` is still to come; run on with --until SECONDS", file=sys.stderr)
    if arguments.actions:
        sys.stderr.writelines(f"{problem}\n" for problem in (*problems, *untrue))
    return 1 if problems or untrue else 0


def _exact_script(arguments: argparse.Namespace, domain: Domain) -> "ExactScript | None":
    if not arguments.events:
        return None
    from golog_executive.runtime.verifier.scripts import is_exact, read_exact

    if not is_exact(arguments.events):
        return None
    if arguments.program is not None:
        raise GologError(f"{arguments.events}: it adds its own tasks, so leave out --program")
    return read_exact(arguments.events, domain)


def _play(rehearsal: Rehearsal, arguments: argparse.Namespace) -> list[str]:
    script = Script(arguments.events, rehearsal) if arguments.events else None
    _add_program(rehearsal, arguments)
    for where in script.play() if script else ():
        print(f"{where}: warning: the moment for this never came", file=sys.stderr)
    rehearsal.run()
    return []


def _rehearsal(
    arguments: argparse.Namespace, domain: Domain, external: Iterable[str], listener: Listener
) -> AbstractContextManager[Rehearsal]:
    if arguments.journal is None:
        return nullcontext(Rehearsal(domain, external=external, listener=listener))
    # Imported here to keep the start of other runs quick.
    from golog_executive.runtime.journal import RecordedRehearsal

    return RecordedRehearsal(arguments.journal, domain, external=external, listener=listener)


def _add_program(rehearsal: Rehearsal, arguments: argparse.Namespace) -> None:
    if arguments.program is not None:
        rehearsal.add(arguments.program)
        return
    try:
        rehearsal.add("main")
    except GologError:
        if "main" in rehearsal.executive.domain.procedures:
            raise
        if rehearsal.executive.domain.triggers:
            return
        raise GologError(
            f"{arguments.file}: there is no procedure `main`; say what to run with --program"
        ) from None


def _print_action(_: float, trace: Trace) -> None:
    if trace.kind == "action_started":
        sys.stdout.write(f"{trace.call}\n")
    elif trace.kind == "exogenous":
        sys.stdout.write(f"! {trace.call}\n")


def _print_line(now: float, trace: Trace) -> None:
    if text := describe(trace.kind, trace.action, trace.detail, trace.origin.kind):
        print(timeline_line(now, trace.task_id, text))
