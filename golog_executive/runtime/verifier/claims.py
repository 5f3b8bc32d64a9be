"""What is to be verified: tasks, bounds on what goes wrong, and properties."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.printer import print_expression
from golog_executive.language.source import Problem, ProgramError
from golog_executive.runtime.events import AddTask
from golog_executive.situation.state import ActionCall, Formula
from golog_executive.situation.theory import NewTask
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain

MAX_EVENT_CALLS = 10_000


class Property(NamedTuple):
    """An `invariant` holds always, a `finally` at every end, a `goal` where no task failed."""

    kind: str
    text: str
    holds: Formula


class Disturbances(NamedTuple):
    bound: int
    calls: tuple[ActionCall, ...]


@dataclass
class Claim:
    tasks: list[AddTask | NewTask] = field(default_factory=list)
    disturbances: list[Disturbances] = field(default_factory=list)
    failures: int = 0
    # How often the clock raises an `every`, in all.
    ticks: int = 2
    properties: list[Property] = field(default_factory=list)
    # Tasks may be left waiting, or go on for ever.
    may_wait: bool = False
    # A task may fail although no action did.
    may_fail: bool = False


def claim_of(domain: Domain) -> Claim:
    """From the domain's `verify` blocks."""
    claim = Claim()
    if isinstance(domain, GologDomain):
        for block in d.only(d.Verify, domain.checker.names.declarations):
            for clause in block.clauses:
                _add(claim, clause, domain)
    return claim


def _add(claim: Claim, clause: s.Syntax, domain: GologDomain) -> None:
    compiler = domain.compiler
    match clause:
        case d.Adds(_, task):
            claim.tasks.append(compiler.new_task(task, ())((), domain.theory.initial))
        case d.Disturbances(_, bound, events):
            calls = tuple(call for event in events for call in _calls(event, domain))
            claim.disturbances.append(Disturbances(compiler.names.constant(bound), calls))
        case d.Clause(_, "may_wait" | "may_fail" as flag):
            setattr(claim, flag, True)
        case d.Clause(_, "failures" | "ticks" as budget, s.Expression() as bound):
            setattr(claim, budget, compiler.names.constant(bound))
        case d.Clause(_, kind, s.Expression() as formula):
            claim.properties.append(
                Property(kind, print_expression(formula), compiler.formula(formula, ()))
            )


def _calls(event: s.Reference, domain: GologDomain) -> list[ActionCall]:
    fixed = dict(domain.compiler.constant_pattern(event).fixed)
    try:
        return event_calls(domain, event.name, fixed)
    except GologError as error:
        raise ProgramError(Problem(event.where, str(error))) from None


def event_calls(domain: Domain, name: str, fixed: dict[int, object]) -> list[ActionCall]:
    choices: list[Sequence[object]] = []
    for position, type_ in enumerate(domain.theory.actions[name].parameters):
        if position not in fixed and not type_.finite:
            raise GologError(f"`{name}` takes any {type_}; list the calls to try")
        choices.append(
            [fixed[position]] if position in fixed else type_.listed[: MAX_EVENT_CALLS + 1]
        )
    calls = [ActionCall(name, each) for each in islice(product(*choices), MAX_EVENT_CALLS + 1)]
    if len(calls) > MAX_EVENT_CALLS:
        raise GologError(f"`{name}` has more than {MAX_EVENT_CALLS:,} calls; list the ones to try")
    return calls
