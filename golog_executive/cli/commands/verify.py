"""Check every moment at which events and action failures could happen.

The domain's `verify` block says what to check; the options add to it or override it. The exit
status is 0 if all is proved, 1 for a counterexample, 2 for bad input, and 3 if there were too
many states to tell.
"""

import argparse
import sys
import time
from pathlib import Path

from golog_executive.errors import GologError
from golog_executive.runtime.events import AddTask
from golog_executive.runtime.loading import load_domain
from golog_executive.runtime.verifier.claims import (
    Claim,
    Disturbances,
    Property,
    claim_of,
    event_calls,
)
from golog_executive.runtime.verifier.exploration import MAX_STATES, Exploration, timeline_of
from golog_executive.tasks.domain import Domain

PROVED, REFUTED, UNDECIDED = 0, 1, 3


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"expected a count, not {text!r}")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a domain")
    add("--task", action="append", default=[], metavar="TEXT", help="a task (default: main)")
    add("--events", type=_count, metavar="N", help="at most so many exogenous events")
    add("--failures", type=_count, metavar="N", help="at most so many failed actions")
    add("--ticks", type=_count, metavar="N", help="at most so many events of `every` (default: 2)")
    add("--invariant", action="append", default=[], metavar="FORMULA", help="holds always")
    add("--goal", action="append", default=[], metavar="FORMULA", help="holds at the end")
    add("--may-fail", action="store_true", help="a task may fail although no action did")
    add("--may-wait", action="store_true", help="tasks may wait, or go on, for ever")
    add("--max-states", type=_count, default=MAX_STATES, metavar="N", help="when to give up")


def run(arguments: argparse.Namespace) -> int:
    domain = load_domain(arguments.file)
    claim = _claim(domain, arguments)
    started = time.monotonic()
    verdict = Exploration(domain, claim).run(
        arguments.max_states, _show_progress if sys.stderr.isatty() else None
    )
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr)
    effort = f"{verdict.states:,} states checked in {time.monotonic() - started:.1f} s"
    if verdict.fault:
        print(f"A shortest run that goes wrong:\n\n{timeline_of(verdict)}\n")
        print(f"FAULT: {verdict.fault} ({effort}).")
        return REFUTED
    if not verdict.complete:
        print(f"UNDECIDED: no fault so far, but the limit is reached ({effort}).")
        print("Raise --max-states, or lower --events or --failures.")
        return UNDECIDED
    _print_proof(claim, domain, effort)
    return PROVED


def _claim(domain: Domain, arguments: argparse.Namespace) -> Claim:
    claim = claim_of(domain)
    claim.tasks = [AddTask(text) for text in arguments.task] or claim.tasks
    if not claim.tasks and "main" in domain.procedures:
        claim.tasks = [AddTask("main")]
    if not claim.tasks and not domain.triggers:
        raise GologError(f"{arguments.file}: there is no procedure `main`; name a task with --task")
    if arguments.events is not None:
        events = [name for name, each in domain.theory.actions.items() if each.kind == "event"]
        calls = [call for each in claim.disturbances for call in each.calls]
        calls = calls or [call for name in events for call in event_calls(domain, name, {})]
        claim.disturbances = [Disturbances(arguments.events, tuple(calls))]
    if arguments.failures is not None:
        claim.failures = arguments.failures
    if arguments.ticks is not None:
        claim.ticks = arguments.ticks
    for kind in ("invariant", "goal"):
        texts = getattr(arguments, kind)
        claim.properties += [Property(kind, text, domain.compile_condition(text)) for text in texts]
    claim.may_fail |= arguments.may_fail
    claim.may_wait |= arguments.may_wait
    return claim


def _show_progress(states: int) -> None:
    print(f"\r{states:,} states ...", end="", file=sys.stderr, flush=True)


def _print_proof(claim: Claim, domain: Domain, effort: str) -> None:
    bounds = [
        f"{bound} of {', '.join(dict.fromkeys(call.name for call in calls))}"
        for bound, calls in claim.disturbances
        if calls
    ]
    if any(trigger.period for trigger in domain.triggers):
        bounds.append(f"{claim.ticks} tick{'s' * (claim.ticks != 1)} of the clock")
    bounds.append(f"{claim.failures} failed action{'s' * (claim.failures != 1)}")
    print(f"Proved for up to {' and '.join(bounds)}, at every moment ({effort}):")
    if not claim.may_wait:
        print("  no deadlock, and every run ends")
    if not claim.may_fail:
        print("  no task fails unless an action does")
    for kind, text, _ in claim.properties:
        print(f"  {kind} {text}")
