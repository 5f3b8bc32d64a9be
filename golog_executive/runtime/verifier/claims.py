"""What is to be verified: tasks, bounds on what goes wrong, and properties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.printer import print_expression, print_lines
from golog_executive.language.source import Location, Problem, ProgramError
from golog_executive.language.types import Type
from golog_executive.language.values import Arguments, Value
from golog_executive.runtime.events import AddTask
from golog_executive.situation.state import ActionCall, Formula, Pattern
from golog_executive.situation.theory import NewTask
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain

MAX_CALLS = 10_000
# The fields of a claim that say how often something may happen.
BOUNDS = ("failures", "ticks", "pauses", "removals", "kills", "crashes")


class Property(NamedTuple):
    """An `invariant` holds always, a `finally` at every end, a `goal` where every task finished."""

    kind: str
    text: str
    holds: Formula


class Response(NamedTuple):
    """After each matching event, the condition holds within so many seconds."""

    text: str
    event: Pattern
    condition: s.Expression
    # The positions of the event's arguments that are the condition's variables.
    variables: tuple[int, ...]
    holds: Formula
    seconds: float
    # The condition as text, for values of its variables.
    names: tuple[str, ...] = ()

    def condition_for(self, values: Arguments) -> str:
        return print_expression(self.condition, dict(zip(self.names, values, strict=True)))


class Disturbances(NamedTuple):
    bound: int
    calls: tuple[ActionCall, ...]


class Varied(NamedTuple):
    """Entries of a fluent, and the values that a reading of them may have."""

    entries: Pattern
    values: Sequence[Value]
    where: Location | None = None


class Surprises(NamedTuple):
    bound: int
    listed: tuple[Varied, ...] = ()
    # It is also about every other reading whose type is finite.
    of_all: bool = True

    @staticmethod
    def merged(bound: int, groups: "Sequence[Surprises]") -> "Surprises":
        """One bound for all that is listed, and for every other reading."""
        return Surprises(bound, tuple(each for group in groups for each in group.listed))


class Feed(NamedTuple):
    """Entries of a fluent that a topic sets, or the `feedback` or `result` of an action."""

    entries: Pattern
    source: str = "topic"
    action: str = ""


class Robot(NamedTuple):
    """What a bindings file says, as far as a proof depends on it."""

    bound: frozenset[str]
    repeatable: frozenset[str] = frozenset()
    feeds: tuple[Feed, ...] = ()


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
    surprises: list[Surprises] = field(default_factory=list)
    pauses: int = 0
    removals: int = 0
    kills: int = 0
    crashes: int = 0
    robot: Robot | None = None
    responses: list[Response] = field(default_factory=list)
    # Actions and timers keep to their times. A response implies it.
    timed: bool = False
    # In seconds, for timed runs. A pause includes the time that the node is down.
    longest_cancel: float = 0.0
    longest_pause: float = float("inf")

    @property
    def is_timed(self) -> bool:
        return self.timed or bool(self.responses)

    @property
    def external(self) -> frozenset[str]:
        return self.robot.bound if self.robot else frozenset()

    @property
    def new_tasks(self) -> list[NewTask]:
        return [
            task if isinstance(task, NewTask) else NewTask(task.program, task.priority)
            for task in self.tasks
        ]

    def has_work(self, domain: Domain) -> bool:
        """Whether there is a task at the start, or one can come."""
        events = {call.name for each in self.disturbances if each.bound for call in each.calls}
        adds = any(domain.theory.actions[name].adds for name in events)
        return bool(self.tasks or domain.triggers or adds)


def claim_of(domain: Domain) -> Claim:
    """From the domain's `verify` blocks. If they add no task, `main` is the task."""
    claim = Claim()
    if isinstance(domain, GologDomain):
        for block in d.only(d.Verify, domain.checker.names.declarations):
            for clause in block.clauses:
                _add(claim, clause, domain)
    if not claim.tasks and "main" in domain.procedures:
        claim.tasks = [AddTask("main")]
    return claim


def _add(claim: Claim, clause: s.Syntax, domain: GologDomain) -> None:
    compiler = domain.compiler
    match clause:
        case d.Adds(_, task):
            claim.tasks.append(compiler.new_task(task, ())((), domain.theory.initial))
        case d.Disturbances(_, bound, events):
            calls = tuple(call for event in events for call in _calls(event, domain))
            claim.disturbances.append(Disturbances(compiler.names.constant(bound), calls))
        case d.Surprises(_, bound, readings):
            listed = tuple(_varied(reading, domain) for reading in readings)
            claim.surprises.append(Surprises(compiler.names.constant(bound), listed, not listed))
        case d.Response():
            claim.responses.append(_response(clause, domain))
        case d.Clause(_, "may_wait" | "may_fail" as flag):
            setattr(claim, flag, True)
        case d.Clause(_, budget, s.Expression() as bound) if budget in BOUNDS:
            setattr(claim, budget, compiler.names.constant(bound))
        case d.Clause(_, kind, s.Expression() as formula):
            claim.properties.append(
                Property(kind, print_expression(formula), compiler.formula(formula, ()))
            )
        case _:
            raise TypeError(clause)


def _pattern(tree: s.Reference, domain: GologDomain, variables: tuple[str, ...] = ()) -> Pattern:
    """Each argument is a constant, `_`, or one of the variables."""
    pattern = domain.compiler.constant_pattern(tree, variables)
    for position, argument in enumerate(tree.arguments):
        is_open = s.is_wildcard(argument) or getattr(argument, "name", "") in variables
        if not is_open and position not in dict(pattern.fixed):
            raise ProgramError(Problem(argument.where, "expected a constant or `_`"))
    return pattern


def _calls(event: s.Reference, domain: GologDomain) -> list[ActionCall]:
    fixed = dict(_pattern(event, domain).fixed)
    try:
        return event_calls(domain, event.name, fixed)
    except GologError as error:
        raise ProgramError(Problem(event.where, str(error))) from None


def _varied(tree: d.Reading, domain: GologDomain) -> Varied:
    own = domain.theory.fluents[tree.fluent.name].type
    values = domain.checker.names.declared_type(tree.values) if tree.values else own
    return Varied(_pattern(tree.fluent, domain), values.listed, tree.where)


def _response(tree: d.Response, domain: GologDomain) -> Response:
    compiler, names = domain.compiler, domain.checker.names
    variables = {
        each.name: position
        for position, each in enumerate(tree.event.arguments)
        if isinstance(each, s.Reference) and not s.is_wildcard(each)
        if each.name not in names.symbols and each.name not in names.values
    }
    return Response(
        text=print_lines((tree,)).strip(),
        event=_pattern(tree.event, domain, tuple(variables)),
        condition=tree.condition,
        variables=tuple(variables.values()),
        holds=compiler.formula(tree.condition, tuple(variables)),
        seconds=compiler.seconds(tree.limit, ())((), domain.theory.initial),
        names=tuple(variables),
    )


def event_calls(domain: Domain, name: str, fixed: Mapping[int, Value]) -> list[ActionCall]:
    return calls_of(name, domain.theory.actions[name].parameters, fixed)


def calls_of(name: str, parameters: Sequence[Type], fixed: Mapping[int, Value]) -> list[ActionCall]:
    """The name with every choice of the arguments that are not fixed."""
    choices: list[Sequence[Value]] = []
    for position, type_ in enumerate(parameters):
        if position not in fixed and not type_.finite:
            raise GologError(f"`{name}` takes any {type_}; list the calls to try")
        choices.append([fixed[position]] if position in fixed else type_.listed[: MAX_CALLS + 1])
    calls = [ActionCall(name, each) for each in islice(product(*choices), MAX_CALLS + 1)]
    if len(calls) > MAX_CALLS:
        raise GologError(f"`{name}` has more than {MAX_CALLS:,} calls; list the ones to try")
    return calls
