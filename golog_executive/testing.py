"""For testing your own domain with pytest, in virtual time and without ROS."""

from os import PathLike

from golog_executive.runtime.events import AddTask
from golog_executive.runtime.loading import load_domain
from golog_executive.runtime.rehearsal import Rehearsal
from golog_executive.runtime.timeline import describe, timeline_line
from golog_executive.runtime.verifier.claims import claim_of
from golog_executive.runtime.verifier.exploration import Exploration, timeline_of

__all__ = ["assert_finishes", "assert_verified", "rehearse"]


def rehearse(domain: str | PathLike[str], *programs: str) -> Rehearsal:
    """A rehearsal of the domain file, with a task for each program. Nothing has run yet."""
    rehearsal = Rehearsal(load_domain(domain))
    for program in programs:
        rehearsal.add(program)
    return rehearsal


def assert_finishes(rehearsal: Rehearsal, within: float = 24 * 3600) -> None:
    """Runs on. Fails, with the timeline, if a task failed or is left after so many seconds."""
    __tracebackhide__ = True
    deadline = rehearsal.now + within
    while rehearsal.settle() or (rehearsal.tasks and rehearsal.pass_time(deadline)):
        pass
    traces = rehearsal.trace
    problems = [
        f"task {t.task_id} failed: {t.detail}" for _, t in traces if t.kind == "task_failed"
    ]
    problems += [f"task {task.id} is {task.state}: {task.detail}" for task in rehearsal.tasks]
    if problems:
        texts = ((now, t, describe(t.kind, t.action, t.detail, t.origin.kind)) for now, t in traces)
        timeline = [timeline_line(now, t.task_id, text) for now, t, text in texts if text]
        raise AssertionError("\n".join([*problems, "", *timeline]))


def assert_verified(domain: str | PathLike[str], max_states: int | None = None) -> None:
    """Fails, with a counterexample, unless the domain's `verify` block is proved."""
    __tracebackhide__ = True
    loaded = load_domain(domain)
    claim = claim_of(loaded)
    if not claim.has_work(loaded):
        claim.tasks = [AddTask("main")]
    verdict = Exploration(loaded, claim).run(max_states)
    if verdict.fault:
        raise AssertionError(f"{verdict.fault}\n\n{timeline_of(verdict)}")
    if not verdict.complete:
        raise AssertionError(f"undecided after {verdict.states:,} states. {verdict.obstacle}")
