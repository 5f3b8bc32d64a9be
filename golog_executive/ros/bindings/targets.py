"""The ROS name that an action goes to, which may depend on its arguments: `${side}_arm/reach`."""

import math
import re
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.values import Arguments
from golog_executive.ros.bindings.entries import Entry
from golog_executive.ros.bindings.parameters import Parameters
from golog_executive.ros.bindings.schema import ROS_NAME
from golog_executive.ros.bindings.writing import as_text

_ARGUMENT = re.compile(r"\$(?:(\w+)|\{(\w+)\})")
_MOST_NAMES = 64


class Targets(NamedTuple):
    positions: tuple[int, ...]
    # By the arguments at those positions.
    names: Mapping[Arguments, str]

    def name_for(self, arguments: Arguments) -> str:
        return self.names[tuple([arguments[each] for each in self.positions])]


def compile_targets(entry: Entry, parameters: Parameters) -> Targets:
    """All are listed at once, so that discovery is over by the time an action starts."""
    with entry.blamed():
        found = _ARGUMENT.finditer(entry.value)
        used = {each[0]: parameters.position(each[1] or each[2]) for each in found}
        positions = tuple(dict.fromkeys(used.values()))
        types = [parameters.types[each] for each in positions]
        counts = (len(each.listed) if each.finite else math.inf for each in types)
        if math.prod(counts) > _MOST_NAMES:
            raise GologError(
                "an argument in a name needs a type that lists its values, such as {left, right}, "
                f"and they may give at most {_MOST_NAMES} names"
            )
        names = {}
        for values in product(*(each.listed for each in types)):
            texts = {key: as_text(values[positions.index(at)]) for key, at in used.items()}
            names[values] = name = _filled(entry.value, texts)
            if not re.match(ROS_NAME, name):
                raise GologError(f"'{name}' is not a ROS name")
    return Targets(positions, names)


def _filled(written: str, texts: Mapping[str, str]) -> str:
    return _ARGUMENT.sub(lambda found: texts[found[0]], written)
