"""Check every moment at which events, surprises, failures and interventions could happen.

The domain's `verify` block says what to check; the options add to it or override it. The exit
status is 0 if all is proved, 1 for a counterexample, 2 for bad input, and 3 if it cannot tell.
"""

import argparse
import math
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from golog_executive.cli.page_options import add_page_options, chosen_address
from golog_executive.errors import GologError
from golog_executive.runtime.events import AddTask
from golog_executive.runtime.loading import load_domain
from golog_executive.runtime.verifier.claims import (
    BOUNDS,
    Claim,
    Disturbances,
    Property,
    Surprises,
    claim_of,
    event_calls,
)
from golog_executive.runtime.verifier.counterexamples import Run
from golog_executive.runtime.verifier.exploration import Exploration, Verdict
from golog_executive.runtime.verifier.reports import fault_in_words, proof_in_words
from golog_executive.runtime.verifier.scripts import is_exact
from golog_executive.tasks.domain import Domain

PROVED, REFUTED, UNDECIDED = 0, 1, 3
_COUNTED = {
    "events": "exogenous events",
    "failures": "failed actions",
    "surprises": "readings that differ from the belief",
    "ticks": "events of `every` (default: 2)",
    "pauses": "pauses",
    "removals": "removed tasks",
    "kills": "killed tasks",
    "crashes": "crashes of the node, each with a restart from the journal",
}


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"expected a count, not {text!r}")
    return int(text)


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number of seconds, not {text!r}")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a domain")
    add("--task", action="append", default=[], metavar="TEXT", help="a task (default: main)")
    add("--bindings", type=Path, metavar="FILE", help="says what can fail, and what topics feed")
    add("--max-states", type=_count, metavar="N", help="when to give up")
    add("--no-reductions", action="store_true", help="ask the executive about every single state")
    add = parser.add_argument_group("what may happen").add_argument
    for name, what in _COUNTED.items():
        add(f"--{name}", type=_count, metavar="N", help=f"at most so many {what}")
    add = parser.add_argument_group("what has to hold").add_argument
    add("--invariant", action="append", default=[], metavar="FORMULA", help="holds always")
    add("--goal", action="append", default=[], metavar="FORMULA", help="holds at the end")
    add("--may-fail", action="store_true", help="a task may fail although no action did")
    add("--may-wait", action="store_true", help="tasks may wait, or go on, for ever")
    add = parser.add_argument_group("time").add_argument
    add("--timed", action="store_true", help="actions keep to their `takes`, as with an `expect`")
    add("--longest-cancel", type=_seconds, default=0.0, metavar="SECONDS", help="default: 0")
    add("--longest-pause", type=_seconds, default=math.inf, metavar="SECONDS", help="or restart")
    add("--worst-case", action="store_true", help="show the slowest run for each `expect`")
    add = parser.add_argument_group("the run that is shown").add_argument
    add("--save", type=Path, metavar="FILE", help="write an events file for golog run")
    add("--view", action="store_true", help="show it on a web page, until Ctrl-C")
    add_page_options(parser)


def run(arguments: argparse.Namespace) -> int:
    domain = load_domain(arguments.file)
    claim, reduces = _claim(domain, arguments), not arguments.no_reductions
    _check_outputs(arguments, claim)
    with _Progress() as progress:
        exploration = Exploration(domain, claim, symmetry=reduces, seals=reduces)
        verdict = exploration.run(arguments.max_states, progress.show)
    effort = f"{verdict.states:,} states checked in {progress.seconds:.1f} s"
    if verdict.fault:
        print(*fault_in_words(verdict, effort), sep="\n")
    elif verdict.complete:
        print(*proof_in_words(domain, claim, verdict, effort), sep="\n")
    else:
        obstacle = verdict.obstacle or "the limit is reached"
        print(f"UNDECIDED: no fault so far, but {obstacle} ({effort}).")
        if not verdict.obstacle:
            print("Raise --max-states, or lower --events or --failures.")
    _hand_out(verdict.run or _worst_case(claim, verdict, arguments), domain, arguments)
    return REFUTED if verdict.fault else PROVED if verdict.complete else UNDECIDED


def _claim(domain: Domain, arguments: argparse.Namespace) -> Claim:
    claim = claim_of(domain)
    claim.tasks = [AddTask(text) for text in arguments.task] or claim.tasks
    if arguments.events is not None:
        events = [name for name, each in domain.theory.actions.items() if each.kind == "event"]
        calls = [call for each in claim.disturbances for call in each.calls]
        calls = calls or [call for name in events for call in event_calls(domain, name, {})]
        claim.disturbances = [Disturbances(arguments.events, tuple(calls))]
    if not claim.has_work(domain):
        raise GologError(f"{arguments.file}: there is no procedure `main`; name a task with --task")
    if arguments.surprises is not None:
        claim.surprises = [Surprises.merged(arguments.surprises, claim.surprises)]
    for name in BOUNDS:
        if getattr(arguments, name) is not None:
            setattr(claim, name, getattr(arguments, name))
    for kind in ("invariant", "goal"):
        texts = getattr(arguments, kind)
        claim.properties += [Property(kind, text, domain.compile_condition(text)) for text in texts]
    claim.may_fail |= arguments.may_fail
    claim.may_wait |= arguments.may_wait
    claim.timed |= arguments.timed
    claim.longest_cancel, claim.longest_pause = arguments.longest_cancel, arguments.longest_pause
    if arguments.bindings:
        from golog_executive.ros.bindings.summary import summary_of

        claim.robot = summary_of(arguments.bindings, domain)
    return claim


def _check_outputs(arguments: argparse.Namespace, claim: Claim) -> None:
    """Before the search, which may be long."""
    if arguments.worst_case and not claim.responses:
        example = "after doorbell expect door_open within 40 s"
        raise GologError(f"{arguments.file}: --worst-case needs a clause such as `{example}`")
    if path := arguments.save:
        if path.is_dir() or not path.parent.is_dir():
            raise GologError(f"{path}: --save needs the name of a file in a folder that exists")
        if path.is_file() and path.stat().st_size and not is_exact(path):
            raise GologError(f"{path}: the file exists and is no saved run; name another")
    if arguments.view:
        chosen_address(arguments)


def _worst_case(claim: Claim, verdict: Verdict, arguments: argparse.Namespace) -> Run | None:
    """Prints each, and returns the first."""
    first = None
    for response, (_, run) in zip(claim.responses, verdict.slowest, strict=False):
        if run and arguments.worst_case:
            print(f"\nThe slowest run for `{response.text}`:\n\n{run.timeline()}")
            first = first or run
    return first


def _hand_out(run: Run | None, domain: Domain, arguments: argparse.Namespace) -> None:
    sys.stdout.flush()
    if run is None:
        if arguments.save or arguments.view:
            print("note: there is no run to save or view", file=sys.stderr)
        return
    if path := arguments.save:
        try:
            path.write_text(run.script.text(run.fault or "The slowest run"), encoding="utf-8")
        except OSError as error:
            raise GologError(f"{path}: cannot write the run: {error.strerror}") from None
        print(f"To repeat it: golog run {arguments.file} --events {path}")
    if arguments.view:
        from golog_executive.cli.commands.replay import view
        from golog_executive.runtime.journal import RecordedRehearsal

        with TemporaryDirectory() as folder:
            journal = Path(folder, "counterexample.journal")
            with RecordedRehearsal(journal, domain, external=run.script.bound) as rehearsal:
                run.script.play(rehearsal)
            view(journal, arguments)


class _Progress:
    """One line that changes on a terminal, and elsewhere a line now and then."""

    def __init__(self) -> None:
        self._started, self._on_terminal = time.monotonic(), sys.stderr.isatty()
        self._interval = 0.25 if self._on_terminal else 5.0
        self._next = self._interval

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def __enter__(self) -> "_Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._on_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def show(self, checked: int, waiting: int) -> None:
        if (seconds := self.seconds) >= self._next:
            self._next = seconds + self._interval
            text = f"{checked:,} states checked in {seconds:.0f} s, {waiting:,} waiting ..."
            line = f"\r\x1b[K{text}" if self._on_terminal else f"{text}\n"
            print(line, end="", file=sys.stderr, flush=True)
