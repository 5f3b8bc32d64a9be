"""The action theory, whichever language it was written in."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import field
from typing import NamedTuple, TypeAlias

from golog_executive.deferred import dataclass
from golog_executive.errors import GologError
from golog_executive.language.constants import wrong_count
from golog_executive.language.parts import adopted
from golog_executive.language.poses import Undefined
from golog_executive.language.source import Location, did_you_mean
from golog_executive.language.types import Type
from golog_executive.language.values import Arguments, Value, natural_order, show_briefly, show_call
from golog_executive.situation.effort import Effort
from golog_executive.situation.state import (
    MAINTAINING,
    RUNNING,
    ActionCall,
    Changes,
    Env,
    Formula,
    Pattern,
    Place,
    State,
    changed,
    with_slot,
)

# Records in `changes` what happens, reading only the state before.
Effect: TypeAlias = Callable[[Env, State, Changes], None]
# The same, straight from state to state.
Shortcut: TypeAlias = Callable[[Env, State], State]

START, SUCCESS, FAILURE, CANCEL = "start", "success", "failure", "cancel"


@dataclass(frozen=True, eq=False)
class Fluent:
    name: str
    slot: int
    parameters: tuple[Type, ...]
    type: Type
    default: Value
    # Each task has its own copy of a value that a promise remembers.
    remembered: bool = False

    def place(self, arguments: Arguments = ()) -> Place:
        return self.slot, arguments, self.default

    def read(self, state: State, arguments: Arguments = ()) -> Value:
        return state[self.slot].get(arguments, self.default) if arguments else state[self.slot]

    def admit(self, arguments: Arguments, value: Value) -> Value:
        """A value from outside in the fluent's own type, or an error."""
        check_arguments(self.name, self.parameters, arguments)
        try:
            value, cause = adopted(self.type, value), ""
        except Undefined as error:
            cause = f": {error}"
        if cause or value not in self.type:
            name, refused = show_call(self.name, arguments), show_briefly(value)
            raise GologError(f"`{name}` holds {self.type}, and cannot be {refused}{cause}")
        return value


class NewTask(NamedTuple):
    """What an event, a trigger or `add` asks for."""

    program: str
    priority: int = 0
    # Seconds until its deadline, and the program of the task that replaces it then.
    within: float | None = None
    fallback: str = ""


@dataclass(eq=False)
class Action:
    """An instantaneous action, a durative action or an event. Its arguments are the environment."""

    name: str
    kind: str
    where: Location
    parameter_names: tuple[str, ...]
    parameters: tuple[Type, ...]
    possible: Formula
    # In words, the part of the precondition that is false.
    unmet: Callable[[Arguments, State], str]
    # By phase. An instantaneous action or an event has only those of success.
    effects: Mapping[str, Effect] = field(default_factory=dict)
    senses: tuple[tuple[Fluent, Callable[[Arguments, State], Arguments]], ...] = ()
    expected_seconds: Formula | None = None
    interruptible: bool = True
    adds: tuple[Callable[[Arguments, State], NewTask], ...] = ()
    maintenance: bool = False
    # For the phases whose effects cannot conflict.
    shortcuts: Mapping[str, Shortcut] = field(default_factory=dict)
    # The resources that it uses, from what is known of its arguments. None if it does not say.
    uses: Callable[[Env], tuple[Pattern, ...]] | None = None
    # The slots of the task fluents that a maintenance action `changes`.
    changes: frozenset[int] = frozenset()
    # The least and the most seconds that it `takes`. It is expected to take their mean.
    duration_range: Formula | None = None

    def apply(self, phase: str, arguments: Arguments, state: State) -> State:
        if shortcut := self.shortcuts.get(phase):
            return shortcut(arguments, state)
        effect = self.effects.get(phase)
        if effect is None:
            return state
        changes: Changes = {}
        effect(arguments, state, changes)
        return changed(state, changes)

    def after_success(self, arguments: Arguments, state: State) -> State:
        """From before its start to after its end."""
        return self.apply(SUCCESS, arguments, self.apply(START, arguments, state))

    def begun(self, call: ActionCall, state: State) -> State:
        state = self.apply(START, call.arguments, state)
        return with_slot(state, self.running_slot, (*state[self.running_slot], call))

    def ended(self, phase: str, call: ActionCall, state: State) -> State:
        return self.not_running(call, self.apply(phase, call.arguments, state))

    def not_running(self, call: ActionCall, state: State) -> State:
        others = tuple(each for each in state[self.running_slot] if each != call)
        return with_slot(state, self.running_slot, others)

    @property
    def running_slot(self) -> int:
        return MAINTAINING if self.maintenance else RUNNING


@dataclass(eq=False)
class Theory:
    fluents: dict[str, Fluent]
    actions: dict[str, Action]
    initial: State
    effort: Effort = field(default_factory=Effort)
    # The number of parameters of each resource.
    resources: Mapping[str, int] = field(default_factory=dict)
    # Where the state holds `idle`. It is kept up to date once a formula reads it.
    idle_slot: int = -1
    reads_idle: bool = False
    # The same for `now`; and the earliest time at which a comparison with it may turn.
    now_slot: int = -1
    reads_now: bool = False
    alarm: float = math.inf
    # Where a program sees its variables, while it is asked for a step. See `variables.py`.
    variables_slot: int = -1
    # Whether any program has a plain `wait`. Until one has, no task need hear of each event.
    waits_for_events: bool = False
    # As on IndiGolog's full interpreter: what may stop does so, if the program can go on or end.
    stops_first: bool = False

    def fluent(self, name: str) -> Fluent:
        if name not in self.fluents:
            raise GologError(f"unknown fluent `{name}`{did_you_mean(name, self.fluents)}")
        return self.fluents[name]

    def event(self, call: ActionCall) -> Action:
        """The declared event, if the call fits it."""
        action = self.actions.get(call.name)
        if action is None or action.kind != "event":
            events = [name for name, each in self.actions.items() if each.kind == "event"]
            raise GologError(f"unknown event `{call.name}`{did_you_mean(call.name, events)}")
        check_arguments(call.name, action.parameters, call.arguments)
        return action

    def beliefs(self, state: State) -> Iterator[tuple[str, Value]]:
        """Each fluent, and each stored entry of one with parameters, as text and value."""
        for fluent in self.fluents.values():
            keys: Iterable[Arguments] = state[fluent.slot] if fluent.parameters else [()]
            for key in sorted(keys, key=lambda key: [*map(natural_order, key)]):
                yield show_call(fluent.name, key), fluent.read(state, key)


def check_arguments(name: str, parameters: tuple[Type, ...], arguments: Arguments) -> None:
    if len(arguments) != len(parameters):
        raise GologError(wrong_count(name, len(parameters), len(arguments)))
    for type_, argument in zip(parameters, arguments, strict=True):
        if argument not in type_:
            raise GologError(f"`{name}` takes {type_}, not {show_briefly(argument)}")
