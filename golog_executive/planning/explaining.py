"""Says in words what cannot be reached."""

from collections.abc import Callable, Iterable

from golog_executive.language.values import show_call, show_value
from golog_executive.planning.cubes import DERIVED
from golog_executive.planning.goals import Part
from golog_executive.planning.means import Means
from golog_executive.planning.model import Model, positions
from golog_executive.planning.problem import Meter, Sliced
from golog_executive.planning.relaxation import NO_CALL, Relaxation
from golog_executive.planning.spaces import Node
from golog_executive.situation.state import ActionCall

_MOST_NAMED = 3
_LONGEST_CHAIN = 12
_SUPPORTERS_COMPARED = 200


def listed(parts: list[Part]) -> str:
    names = list(dict.fromkeys(map(str, parts)))
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def out_of_reach(
    goal: list[Part], relaxation: Relaxation, reached: int, calls: list[ActionCall], means: Means
) -> str:
    """For a goal that is not reached even if nothing is ever undone."""
    model = relaxation.model
    lacking = [n for n, facts in enumerate(model.parts) if facts & ~reached]
    reason = f"nothing can bring about {listed([goal[n] for n in lacking])}"
    wanted, seen, cause = model.parts[lacking[0]] & ~reached, 0, ""
    # Goes back to the first thing that stands in the way.
    for _ in range(_LONGEST_CHAIN):
        fact = next(positions(wanted))
        seen |= 1 << fact
        numbers = zip(positions(relaxation.adding[fact]), range(_SUPPORTERS_COMPARED), strict=False)
        supporters = [relaxation.operators[number] for number, _ in numbers]
        # One that needs what it is needed for explains nothing.
        supporters = [each for each in supporters if not each.requires & seen]
        if not supporters:
            break
        nearest = min(supporters, key=lambda each: (each.requires & ~reached).bit_count())
        wanted = nearest.requires & ~reached
        if nearest.call != NO_CALL and (text := _fact(model, next(positions(wanted)), means)):
            cause = f"; {calls[nearest.call]} needs {text}, which is out of reach"
    return reason + cause


def _fact(model: Model, fact: int, means: Means) -> str:
    variable, bits = model.facts[fact]
    if variable.slot == DERIVED:
        return ""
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
