"""`let` and `var`. See also situation/variables.py."""

from __future__ import annotations

from collections.abc import Iterable

from golog_executive.deferred import dataclass
from golog_executive.language.source import Location
from golog_executive.language.values import Value
from golog_executive.programs.running import Enclosure, News, Running, all_frames
from golog_executive.programs.steps import SILENT, Context, Label, Node, Program, Step, joined
from golog_executive.situation import variables
from golog_executive.situation.state import UNKNOWN, ActionCall, Env, Foresight, Formula, State
from golog_executive.situation.variables import Cell


class Let(Node):
    """Takes a step to fix the value, so that a blocked body does not work it out again."""

    def __init__(
        self, where: Location, value: Formula, body: Node, foresee: Foresight, depth: int
    ) -> None:
        self.where, self._value, self.children = where, value, (body,)
        # The depth is the length of its environment.
        self._foresee, self._depth, self._label = foresee, depth, Label(SILENT, self)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return ((self._label, (self.children[0], (*env, self._value(env, state)), rest), state),)

    def ahead(self, env: Env) -> Iterable[tuple[Node, Env]]:
        known = (*env, *[UNKNOWN] * (self._depth - len(env)), self._foresee(env))
        return ((self.children[0], known),)


class Var(Node):
    def __init__(self, where: Location, name: str, value: Formula, body: Node, slot: int) -> None:
        self.where, self._name, self._value, self.children = where, name, value, (body,)
        self.slot, self._label = slot, Label(SILENT, self)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        cell = variables.new_cell(self._name, state, self.slot)
        body = self.children[0], (*env, cell), None
        return (
            (
                self._label,
                (Holding(self, body, (), cell, self._value(env, state)), (), rest),
                state,
            ),
        )


@dataclass(unsafe_hash=True)
class Holding(Enclosure):
    """The part of a program that can see a variable, and the variable's value."""

    origin: Var
    cell: Cell
    value: Value

    @property
    def begins_by_waiting(self) -> bool:
        return self.body is not None and self.body[0].begins_by_waiting

    def inside(self, state: State) -> State:
        return variables.entered(state, self.origin.slot, self.cell, self.value)

    def around(
        self, body: Program, started: tuple[ActionCall, ...], env: Env, rest: Program
    ) -> Program:
        # It ends once nothing can read it, so that a tail call keeps the program short.
        if body and (started or any(self.cell in seen for _, seen in all_frames(body))):
            return Holding(self.origin, body, started, self.cell, self.value), env, rest
        return joined(body, rest)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        return super().steps(env, self.inside(state), rest, context)

    def urgent_steps(
        self, env: Env, state: State, rest: Program, context: Context, reacts: bool
    ) -> Iterable[Step]:
        return super().urgent_steps(env, self.inside(state), rest, context, reacts)

    def stepped(self, label: Label, body: Program, after: State, env: Env, rest: Program) -> Step:
        after, value = variables.left(after, self.origin.slot)
        changed = Holding(self.origin, body, self.started, self.cell, value)
        return Enclosure.stepped(changed, label, body, after, env, rest)

    def final(self, env: Env, state: State, context: Context) -> bool:
        return super().final(env, self.inside(state), context)

    def hear(self, news: News, env: Env, state: State, rest: Program, context: Context) -> Program:
        return super().hear(news, env, self.inside(state), rest, context)


class SetVariable(Node):
    def __init__(self, where: Location, index: int, value: Formula) -> None:
        self.where, self._index, self._value = where, index, value
        self._label = Label(SILENT, self)

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        values = {env[self._index]: self._value(env, state)}
        after = variables.assigned(state, context.theory.variables_slot, values)
        return ((self._label, rest, after),)


@dataclass(unsafe_hash=True)
class Restoring(Running):
    """Gives variables the values that they had when a `reexec` began."""

    values: tuple[tuple[Cell, Value], ...]

    def steps(self, env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
        after = variables.assigned(state, context.theory.variables_slot, dict(self.values))
        return ((Label(SILENT, self.origin), rest, after),)
