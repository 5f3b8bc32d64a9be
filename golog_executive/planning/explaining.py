"""Says in words what cannot be reached."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice, product

from golog_executive.language import declarations as d
from golog_executive.language import syntax as s
from golog_executive.language.printer import print_expression
from golog_executive.language.values import show_call, show_value
from golog_executive.planning.cubes import DERIVED, Variable
from golog_executive.planning.goals import Part
from golog_executive.planning.means import FAULTS, Means
from golog_executive.planning.model import Model, positions
from golog_executive.planning.problem import Meter, Problem, Sliced
from golog_executive.planning.relaxation import Relaxation
from golog_executive.planning.spaces import Node
from golog_executive.situation.state import ActionCall

_MOST_NAMED = 3
_MOST_TRIED = 200


def listed(parts: list[Part]) -> str:
    names = list(dict.fromkeys(map(str, parts)))
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def never(parts: list[Part]) -> str:
    return f"no sequence of actions brings about {listed(parts)}"


def clash(parts: list[Part]) -> str:
    return f"{listed(parts)} cannot hold together" if len(parts) > 1 else never(parts)


def out_of_reach(
    problem: Problem, goal: list[Part], relaxation: Relaxation, reached: int, meter: Meter
) -> Sliced[str]:
    """For a goal that is not reached even if nothing is ever undone."""
    model = relaxation.model
    lacking = [n for n, facts in enumerate(model.parts) if facts & ~reached]
    reason = f"nothing can bring about {listed([goal[n] for n in lacking])}"
    wanted = model.parts[lacking[0]] & ~reached
    cause = yield from _first_obstacle(relaxation, wanted, reached)
    fact = next(positions(wanted)) if cause is None else cause
    if blocked := (yield from _blocked_call(problem, *model.facts[fact], meter)):
        return f"{reason}; {blocked}"
    if cause is not None:
        return f"{reason}; {_fact(model, cause, problem.means)} would help, but is out of reach too"
    return reason + _hint(goal[lacking[0]].tree, problem.means)


def _hint(tree: s.Expression, means: Means) -> str:
    """What else changes that which no action does, since plans neither look nor wait."""
    catalogue, compiler = means.catalogue, means.catalogue.compiler
    slots = compiler.slots(tree) - catalogue.changeable
    if means.theory.now_slot in slots:
        return "; a plan does not wait, so `test` that first"
    for action in means.theory.actions.values():
        for fluent in (fluent for fluent, _ in action.senses if fluent.slot in slots):
            return f"; `{action.name}` senses `{fluent.name}`, but a plan does not look first"
    for event in d.only(d.Action, compiler.names.declarations):
        for assignment in d.only(s.Assign, tuple(s.walk(event))):
            name = assignment.target.name
            if event.keyword == "event" and means.theory.fluents[name].slot in slots:
                return f"; the event `{event.name}` changes `{name}`, but a plan does not wait"
    return ""


def _first_obstacle(relaxation: Relaxation, wanted: int, reached: int) -> Sliced[int | None]:
    """Of the facts that would bring the wanted ones within reach, that which would bring most."""
    model, best, most = relaxation.model, None, 0
    own = {model.facts[fact][0] for fact in positions(wanted)}
    for fact in islice(
        positions(~reached & ~model.derived & ~(-1 << len(model.facts))), _MOST_TRIED
    ):
        if model.facts[fact][0] not in own and model.facts[fact][0].slot != DERIVED:
            then = yield from relaxation.reachable(reached | 1 << fact)
            if not wanted & ~then and then.bit_count() > most:
                best, most = fact, then.bit_count()
    return best


def _blocked_call(problem: Problem, variable: Variable, values: int, meter: Meter) -> Sliced[str]:
    """One that would give the variable such a value, and needs something that no action changes."""
    means, state = problem.means, problem.state
    for schema in means.schemas.values():
        if all(write.slot != variable.slot for write in schema.writes):
            continue
        action, fluent = schema.action, means.catalogue.fluents[variable.slot]
        listings = (type_.listed[:_MOST_TRIED] for type_ in action.parameters)
        for arguments in islice(product(*listings), 10 * _MOST_TRIED):
            means.theory.effort.renew()
            with suppress(*FAULTS):
                value = fluent.read(action.after_success(arguments, state), variable.key)
                if variable.bits.get(value, 0) & values and (
                    unmet := schema.never(arguments, state)
                ):
                    text = print_expression(unmet, dict(zip(schema.scope, arguments, strict=True)))
                    return (
                        f"{ActionCall(action.name, arguments)} needs `{text}`{_hint(unmet, means)}"
                    )
            if meter.due(15 + means.last_effort()):
                yield
    return ""


def _fact(model: Model, fact: int, means: Means) -> str:
    variable, bits = model.facts[fact]
    name = show_call(means.catalogue.fluents[variable.slot].name, variable.key)
    values = [variable.values[n] for n in positions(bits)]
    others = [variable.values[n] for n in positions(variable.any_value ^ bits)]
    if len(values) == 1 and isinstance(values[0], bool):
        return f"`{name}`" if values[0] else f"`not {name}`"
    if len(values) == 1 or len(others) == 1:
        sign, value = ("=", values[0]) if len(values) == 1 else ("!=", others[0])
        return f"`{name} {sign} {show_value(value)}`"
    return f"another `{name}`"


def never_met(
    goal: list[Part], nodes: Iterable[Node], holds: Callable[[int, Node], bool], meter: Meter
) -> Sliced[list[Part]]:
    """The parts that hold in none of the nodes."""
    unmet = list(range(len(goal)))
    for node in nodes:
        if not (unmet := [number for number in unmet if not holds(number, node)]):
            break
        if meter.due(1 + len(unmet)):
            yield
    return [goal[number] for number in unmet]
