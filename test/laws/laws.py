"""Checks a scenario against the laws, and shrinks one that breaks them."""

import copy
from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

import liveness
import obedience
import safety
from ledger import Broken
from playing import Endless, Run, timeline
from random_programs import walk
from random_scenarios import VOCABULARY

from golog_executive import api

ORACLES = {
    1: liveness.LimitsAreLive,
    2: liveness.NothingBlocksUnseen,
    3: safety.NothingIsReordered,
    4: liveness.ThinkingStarvesNoThread,
    5: safety.PromisesStayTheirOwners,
    6: safety.WhatMovesIsListed,
    7: safety.WhatLoadsRuns,
    8: safety.StartsAreSafe,
    9: obedience.TheOperatorIsObeyed,
}
LAWS = range(1, 10)


class Violation(NamedTuple):
    law: int
    rule: str
    case: str
    # Up to the entry that shows it.
    log: list


def check(scenario, laws=LAWS, seen=None, compare=True):
    """The first violation of each law. Situations that arose are counted in `seen`.

    Without `compare`, law 4 is spared its three further runs.
    """
    seen = Counter() if seen is None else seen
    violations = list(_irrelevant_change(scenario, seen)) if compare and 4 in laws else []
    log = Run(scenario).log
    for law in laws:
        oracle = ORACLES[law](scenario)
        try:
            oracle.read(log)
        except Broken as broken:
            rule, case, position = broken.args
            violations.append(Violation(law, rule, case, log[: position + 1]))
        seen.update({(law, situation): times for situation, times in oracle.seen.items()})
    return violations


def _irrelevant_change(scenario, seen):
    """Law 4: the same is decided with harmless readings, or steps of another thread, as without."""
    quiet = Run(scenario, "none")
    statements = [each for job in scenario.jobs.values() for each, _ in walk(job.body)]
    listening = {f"enter({each.number})" for each in statements if each.kind == "next_event"}
    if any(isinstance(entry, api.Trace) and entry.action in listening for _, entry in quiet.log):
        # A bare `wait` asks to hear of every reading.
        return
    if isinstance(quiet.log[-1][1], Endless):
        yield Violation(4, "thinking does not get on", "", quiet.log)
        return
    has_ticker = any(job.ticker for job in scenario.jobs.values())
    for noise in ("readings", "steps") if has_ticker else ("readings",):
        noisy = Run(scenario, noise)
        seen[4, noise] += noisy.noises
        seen[4, "readings while thinking"] += noisy.noises_in_thought
        pairs = zip_longest(
            _decisions(quiet, noise), _decisions(noisy, noise), fillvalue=(None, None)
        )
        for (_, expected), (position, found) in pairs:
            if expected != found:
                log = noisy.log[: position and position + 1]
                yield Violation(4, f"harmless {noise} changed the trace", f"not {expected}", log)
                return
        if noise == "readings" and noisy.thoughts > 1.5 * quiet.thoughts + 20:
            case = f"{noisy.thoughts} slices, not {quiet.thoughts}"
            yield Violation(4, "harmless readings restarted thinking", case, noisy.log)
            return


def _decisions(run, noise):
    for position, (time, entry) in enumerate(run.log):
        if not isinstance(entry, api.Trace):
            continue
        # A task that has taken a step says again what it waits for.
        if entry.kind != "task_blocked" or noise == "readings":
            detail = "" if entry.kind == "task_blocked" else entry.detail
            yield position, (time, entry.task_id, entry.kind, entry.action, detail)


def shrink(scenario, violation):
    """A smaller scenario that breaks the same rule, and how it does."""
    progress = True
    while progress:
        progress, index = False, 0
        while True:
            smaller = copy.deepcopy(scenario)
            cuts = list(_cuts(smaller))
            if index >= len(cuts):
                break
            cuts[index]()
            _drop_unused_jobs(smaller)
            same = [v for v in check(smaller, [violation.law]) if v.rule == violation.rule]
            if same:
                scenario, violation, progress = smaller, same[0], True
            else:
                index += 1
    return scenario, violation


def _cuts(scenario):
    """Functions that each make the scenario simpler in one place."""

    def replace(items, index, others=()):
        return lambda: items.__setitem__(slice(index, index + 1), others)

    def reset(owner, *names):
        return [lambda name=n: setattr(owner, name, None) for n in names if getattr(owner, n)]

    for items in (scenario.triggers, scenario.reflexes, scenario.script, scenario.constraints):
        # The script's last entry ends any pause.
        yield from (replace(items, i) for i in range(len(items) - (items is scenario.script)))
    yield from reset(
        scenario, "resources", "dock_moves", "handover", "slow_cancels", "slow_thinking"
    )
    if scenario.failure_rate:
        yield lambda: setattr(scenario, "failure_rate", 0)
    for index, happening in enumerate(scenario.script):
        if happening.steps is not None:
            yield replace(scenario.script, index, [happening._replace(steps=None)])
    idle_jobs = [scenario.jobs[job] for head, job in scenario.triggers if "idle" in head]
    # These keep a job from raising its own trigger again at once.
    pauses = [job.body[0] for job in idle_jobs]
    for job in scenario.jobs.values():
        yield from reset(job, "ticker", "otherwise", *(() if job.otherwise else ("deadline",)))
        for body in (job.body, *(inner for each, _ in walk(job.body) for inner in each.bodies)):
            for index, statement in enumerate(body):
                if statement not in pauses:
                    yield replace(body, index)
                yield from (replace(body, index, inner) for inner in statement.bodies if inner)


def _drop_unused_jobs(scenario):
    events = {head.split()[1] for head, _ in scenario.triggers}
    scenario.script = [
        each
        for each in scenario.script
        if each.what != "event"
        or not each.arguments[0].startswith("order")
        or each.arguments[0] in events
    ]
    happenings = [*scenario.script, *(h for each in scenario.reflexes for h in each.happenings)]
    used = [each.arguments[0] for each in happenings if each.what == "add"]
    used += [job for _, job in scenario.triggers]
    for name in used:
        job = scenario.jobs[name]
        used += [each["job"].name for each, _ in walk(job.body) if each.kind == "add"]
        used += [job.otherwise] if job.otherwise else []
    scenario.jobs = {name: job for name, job in scenario.jobs.items() if name in used}


def report(scenario, violation):
    script = [" ".join(map(str, each)) for each in scenario.script]
    script += [f"after {cue}: {[each[:3] for each in then]}" for cue, then in scenario.reflexes]
    return "\n".join(
        [
            f"Seed {scenario.seed} breaks law {violation.law}: {violation.rule}",
            violation.case,
            "\nThe domain, after the VOCABULARY of random_scenarios.py:",
            scenario.text().removeprefix(VOCABULARY).strip(),
            "\nThe script:",
            *script,
            "\nThe end of the run:",
            *timeline(violation.log)[-60:],
        ]
    )
