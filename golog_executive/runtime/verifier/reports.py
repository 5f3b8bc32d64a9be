"""Puts a verdict into words."""

from collections.abc import Iterator

from golog_executive.runtime.verifier.claims import Claim
from golog_executive.runtime.verifier.exploration import Verdict
from golog_executive.runtime.verifier.readings import Readings
from golog_executive.tasks.domain import Domain

_SYMBOLS_NAMED = 5


def proof_in_words(domain: Domain, claim: Claim, verdict: Verdict, effort: str) -> Iterator[str]:
    *others, last = _bounds(domain, claim)
    bounds = f"{', '.join(others)} and {last}" if others else last
    when = "at every moment that the times allow" if claim.is_timed else "at every moment"
    yield f"Proved for up to {bounds}, {when} ({effort}):"
    if not claim.may_wait:
        yield "  no deadlock, and every run ends"
    if not claim.may_fail:
        yield "  no task fails unless an action does"
    for kind, text, _ in claim.properties:
        yield f"  {kind} {text}"
    for response, (seconds, _) in zip(claim.responses, verdict.slowest, strict=True):
        yield f"  {response.text} (at worst {seconds:g} s)"
    for members in verdict.alike:
        names = members if len(members) <= _SYMBOLS_NAMED else (*members[:2], "...", members[-1])
        yield f"Runs that differ only by exchanging {', '.join(names)} were checked once."
    yield "Not covered:"
    yield from (f"  {gap}" for gap in verdict.gaps)


def fault_in_words(verdict: Verdict, effort: str) -> Iterator[str]:
    run = verdict.run
    if run is None:
        yield "A run goes wrong, but a fresh executive does not repeat it, so it cannot be shown."
    else:
        yield f"{'The slowest' if run.is_slowest else 'A shortest'} run that goes wrong:\n"
        yield f"{run.timeline()}\n"
    if run and run.has_timer and not run.is_timed:
        yield "Any timer may ring first here. With --timed, actions keep to their `takes`."
    yield f"FAULT: {verdict.fault} ({effort})."


def _bounds(domain: Domain, claim: Claim) -> Iterator[str]:
    for bound, calls in claim.disturbances:
        if calls:
            yield f"{bound} of {', '.join(dict.fromkeys(call.name for call in calls))}"
    if any(trigger.period for trigger in domain.triggers):
        yield f"{_counted(claim.ticks, 'tick')} of the clock"
    bounds = (each.bound for each in claim.surprises if each.bound)
    for bound, listed in zip(bounds, Readings(domain.theory, claim).varied.values(), strict=True):
        if names := dict.fromkeys(each.entries.name for each in listed):
            yield f"{_counted(bound, 'surprise')} of {', '.join(names)}"
    counts = {"pause": claim.pauses, "removal": claim.removals, "kill": claim.kills}
    yield from (_counted(n, noun) for noun, n in (counts | {"crash": claim.crashes}).items() if n)
    yield _counted(claim.failures, "failed action")


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{('es' if noun.endswith('sh') else 's') * (count != 1)}"
