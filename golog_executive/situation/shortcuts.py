"""Effects that go straight from state to state, since they cannot conflict.

Collecting the changes first, as `theory.Effect` does, would double the cost of a plain action.
"""

from collections.abc import Sequence
from typing import NamedTuple

from golog_executive.language.types import INT
from golog_executive.situation import fusing
from golog_executive.situation.state import Env, Formula, State
from golog_executive.situation.theory import Effect, Fluent, Shortcut


class Assignment(NamedTuple):
    fluent: Fluent
    # None for a fluent without parameters.
    key: Formula | None
    value: Formula


def shortcut_for(assignments: Sequence[Assignment], explain: Effect) -> Shortcut:
    """Each is to another fluent. `explain` is the same effect, and words the errors."""
    counters, others = [], []
    for fluent, key, value in assignments:
        offset, type_ = fusing.offset_from(fluent.slot, value), fluent.type
        if offset is not None and type_ is INT and not fluent.remembered:
            counters.append((fluent.slot, offset))
        else:
            fits = fusing.is_constant(value) and value((), ()) in type_
            classes = {type(value((), ()))} if fits else type_.classes
            others.append((fluent.slot, key, value, classes, type_, fluent.default))

    def shortcut(env: Env, state: State) -> State:
        slots = list(state)
        for slot, offset in counters:
            slots[slot] += offset
        for slot, key, compute, classes, type_, default in others:
            arguments = key(env, state) if key else None
            value = compute(env, state)
            if type(value) not in classes and value not in type_:
                explain(env, state, {})
            slots[slot] = slots[slot].with_entry(arguments, value, default) if key else value
        return tuple(slots)

    return shortcut
