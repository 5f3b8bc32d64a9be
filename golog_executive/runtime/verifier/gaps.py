"""Puts into words what a proof has not covered."""

from collections.abc import Iterable, Iterator
from math import inf

from golog_executive.runtime.verifier.claims import Claim
from golog_executive.runtime.verifier.coverage import Coverage
from golog_executive.runtime.verifier.readings import Readings
from golog_executive.tasks.domain import Domain


def gaps_of(domain: Domain, claim: Claim, coverage: Coverage) -> Iterator[str]:
    unreached = coverage.unreached
    yield from _listed("actions that never start", coverage.unseen(is_event=False))
    yield from _listed("events that never happen", coverage.unseen(is_event=True))
    yield from _listed("triggers that are never raised", coverage.unraised)
    yield from (f"never reached: {each.name} at {each.where}" for each in unreached)
    yield from _unvaried(domain, claim, coverage)
    if claim.is_timed:
        yield from _times(claim)


def _listed(heading: str, names: Iterable[str], advice: str = "") -> Iterator[str]:
    if text := ", ".join(names):
        yield f"{heading}: {text}" + (f" ({advice})" if advice else "")


def _unvaried(domain: Domain, claim: Claim, coverage: Coverage) -> Iterator[str]:
    readings, unseen = Readings(domain.theory, claim), coverage.unseen(is_event=False)
    if claim.robot is None:
        certain = [
            name
            for name, action in domain.theory.actions.items()
            if action.kind not in ("durative", "event") and not action.senses and name not in unseen
        ]
        advice = "--bindings says which are bound"
        yield from _listed("instantaneous actions that never fail", certain, advice)
    fluents = domain.theory.fluents
    finite = not readings.varied and any(fluents[name].type.finite for name in readings.unvaried)
    advice = "--surprises" if finite else "list values to try: surprises 1 of f in {1, 2}"
    yield from _listed("readings that only confirm the belief", readings.unvaried, advice)
    if claim.robot is None:
        fed = dict.fromkeys(message.move.call.name for message in readings.messages)
        others = f" other than {', '.join(fed)}" if fed else ""
        yield f"fluents{others} that topics set (--bindings says which)"
    kinds = ("failures", "pauses", "removals", "kills", "crashes")
    yield from _listed("not tried", [kind for kind in kinds if not getattr(claim, kind)])


def _times(claim: Claim) -> Iterator[str]:
    yield "actions that do not keep to the time that they `take`, and steps or plans that take time"
    slow = f"more than {claim.longest_cancel:g} s" if claim.longest_cancel else "time"
    yield f"cancels that take {slow} (--longest-cancel)"
    if (claim.pauses or claim.crashes) and claim.longest_pause < inf:
        yield f"pauses and restarts that take more than {claim.longest_pause:g} s"
