"""The state of the world as the robot believes it: an immutable tuple with a slot per fluent."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeAlias

from golog_executive.language.values import Arguments, Value, show_call

State: TypeAlias = tuple[Value, ...]
# An environment: the values of the variables in scope, in the order they were bound.
Env: TypeAlias = tuple[Value, ...]
Formula: TypeAlias = Callable[[Env, State], Value]
# Yields the environment extended by each way to bind some variables.
Solver: TypeAlias = Callable[[Env, State], Iterable[Env]]

# The running task actions; the names of the timers of the task that looks at the state; and the
# running maintenance actions, which plans do not see.
RUNNING, TIMERS, MAINTAINING = 0, 1, 2
BUILT_IN_SLOTS: State = ((), (), ())


class ActionCall(NamedTuple):
    """An action or an event with its arguments."""

    name: str
    arguments: Arguments = ()

    def __str__(self) -> str:
        return show_call(self.name, self.arguments)


# Stands for an argument that the lookahead cannot know yet.
UNKNOWN = object()
# A value from what is known of an environment, or UNKNOWN. Variables beyond its end are unknown.
Foresight: TypeAlias = Callable[[Env], Value]


class Pattern(NamedTuple):
    """Matches calls of one action, or instances of one resource or promise.

    It lists the arguments that matter, by position.
    """

    name: str
    fixed: tuple[tuple[int, Value], ...] = ()

    @staticmethod
    def of(call: ActionCall) -> "Pattern":
        return Pattern(call.name, tuple(enumerate(call.arguments)))

    @staticmethod
    def foreseen(name: str, arguments: Iterable[Value]) -> "Pattern":
        return Pattern(name, tuple(each for each in enumerate(arguments) if each[1] is not UNKNOWN))

    def known_arguments(self) -> Env:
        fixed = dict(self.fixed)
        return tuple(fixed.get(index, UNKNOWN) for index in range(max(fixed, default=-1) + 1))

    def matches(self, call: ActionCall) -> bool:
        return call.name == self.name and all(call.arguments[i] == v for i, v in self.fixed)

    def overlaps(self, other: "Pattern") -> bool:
        theirs = dict(other.fixed)
        return other.name == self.name and all(theirs.get(i, v) == v for i, v in self.fixed)


# A slot, the arguments (empty for a fluent without parameters) and that fluent's default.
Place: TypeAlias = tuple[int, Arguments, Value]
Changes: TypeAlias = dict[Place, Value]


def changed(state: State, changes: Mapping[Place, Value]) -> State:
    slots = list(state)
    if len(changes) == 1:
        (((slot, key, default), value),) = changes.items()
        slots[slot] = slots[slot].with_entry(key, value, default) if key else value
        return tuple(slots)
    edits: dict[int, tuple[list[Arguments], dict[Arguments, Value]]] = {}
    for (slot, key, default), value in changes.items():
        if not key:
            slots[slot] = value
        elif slots[slot].get(key, default) != value:
            if slot not in edits:
                edits[slot] = [], {}
            if value == default:
                edits[slot][0].append(key)
            else:
                edits[slot][1][key] = value
    for slot, (dropped, entries) in edits.items():
        slots[slot] = slots[slot].updated(dropped, entries)
    return tuple(slots)


def with_slot(state: State, slot: int, value: Value) -> State:
    slots = (*state[:slot], value, *state[slot + 1 :])
    if type(state) is tuple:
        return slots
    # Whoever watches what is read of the state goes on doing so.
    watched = type(state)(slots)
    vars(watched).update(vars(state))
    return watched
