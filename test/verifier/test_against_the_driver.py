"""Soundness from outside: what the node's own driver does, the verifier has seen."""

import os

import pytest
from small_domains import claim_for, domain_text, reachable

from golog_executive.interfaces import ensure_ros
from golog_executive.runtime.loading import parse_domain
from golog_executive.runtime.verifier.exploration import Exploration

ensure_ros()

from driven_runs import DrivenRun  # noqa: E402

pytestmark = pytest.mark.slow

# VERIFIER_SEEDS=100:400 tries others.
SEEDS = range(*map(int, os.environ.get("VERIFIER_SEEDS", "0:8").split(":")))
RUNS, LIMIT = 10, 2_500
RESPONSE = "verify { events 1 of knock; after knock expect lit within 1 h }"


def runs(text, seed, folder, change=lambda claim: None):
    domain = parse_domain(text)
    change(claim := claim_for(domain, seed))
    for number in range(RUNS):
        run = DrivenRun(domain, claim, f"{seed} {number}", folder)
        yield run, run.play()


def failed_tasks(run):
    replaced = {t.task_id for t in run.traces if t.kind == "deadline_missed" and t.detail}
    failed = {t.task_id for t in run.traces if t.kind == "task_failed"}
    return failed, failed - replaced


@pytest.mark.parametrize("seed", SEEDS)
def test_every_state_of_a_run_was_checked(seed, tmp_path):
    """So no invariant and no goal that is proved can break, whatever it says."""
    texts = (domain_text(f"{seed} {attempt}", 1, uneven=0.15) for attempt in range(100))
    explored = ((text, *reachable(text, seed, LIMIT, symmetry=False)) for text in texts)
    text, _, everywhere, at_ends = next(each for each in explored if each[1].complete)
    domain = parse_domain(text)
    proved = Exploration(domain, claim_for(domain, seed)).run().complete
    for run, at_rest in runs(text, seed, tmp_path):
        assert not run.pictures - everywhere, text
        failed, unprovided = failed_tasks(run)
        if at_rest and not (failed or run.spoiled or run.belated):
            assert run.last in at_ends, text
        if proved:
            assert run.excused or not unprovided, text
            assert not (at_rest and run.executive.tasks()), text


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_no_run_is_slower_than_the_worst_case(seed, tmp_path):
    def change(claim):
        claim.longest_cancel, claim.longest_pause = seed % 3 / 2, 1
        claim.failures = claim.removals = claim.kills = claim.crashes = 0
        del claim.disturbances[0]

    texts = (domain_text(f"{seed} {attempt}", 2) + RESPONSE.join("\n\n") for attempt in range(100))
    explored = ((text, *reachable(text, seed, LIMIT, change, symmetry=False)) for text in texts)
    text, verdict, everywhere, _ = next(each for each in explored if each[1].complete)
    for run, _ in runs(text, seed, tmp_path, change):
        assert not run.pictures - everywhere, text
        assert max(run.delays) <= verdict.slowest[0][0], text
