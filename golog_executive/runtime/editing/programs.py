"""Carries a remaining program over to an edited domain. Plans are dropped, and made again."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from golog_executive.language.poses import Pose
from golog_executive.language.values import Items, Record
from golog_executive.monitoring.achieve import Achieving
from golog_executive.monitoring.monitored import Watching
from golog_executive.programs.acting import Abandoning, Awaiting, Pending
from golog_executive.programs.control import Rounds
from golog_executive.programs.interruptions import Reexecuting
from golog_executive.programs.planning import Plan
from golog_executive.programs.running import Running
from golog_executive.programs.search import Following
from golog_executive.programs.steps import Node, Program, frames, joined
from golog_executive.programs.variables import Holding
from golog_executive.runtime.editing.pieces import Former, Pieces
from golog_executive.runtime.editing.values import Misfit, Values
from golog_executive.situation.state import ActionCall, Env
from golog_executive.tasks.keeping import Keeping

Item = TypeVar("Item")


def fitting(carry: Callable[[Item], Item], items: Iterable[Item]) -> tuple[Item, ...]:
    """Leaves out what has no counterpart."""
    carried = []
    for item in items:
        with suppress(Misfit):
            carried.append(carry(item))
    return tuple(carried)


class Programs:
    """Its methods raise Misfit."""

    def __init__(self, pieces: Pieces, values: Values) -> None:
        self._pieces, self._values = pieces, values

    def program(self, program: Program) -> Program:
        carried: Program = None
        for node, env in reversed([self._frame(*each) for each in frames(program)]):
            if isinstance(node, Achieving) and not _knows_its_action(node):
                carried = joined(node.body, (node.origin, env, carried))
            else:
                carried = node, env, carried
        return carried

    def place(self, node: Node) -> Node:
        """Where an action was started. The task may have left that place long ago."""
        try:
            return self._pieces.counterpart(node)
        except Misfit:
            return Former(node.where)

    def part(self, part: Any) -> Any:
        """Anything that a task or a construct under way is made of."""
        kind = type(part)
        if kind is tuple and len(part) == 3 and _is_frame(*part):
            return self.program(part)
        if kind in (tuple, frozenset):
            # Here a string is a symbol, and not a name or a cause.
            return kind(self._values.value(p) if type(p) is str else self.part(p) for p in part)
        if kind in (Record, Items, Pose):
            return self._values.value(part)
        if kind is ActionCall:
            return self._values.call(part)
        if isinstance(part, Node):
            return self._pieces.counterpart(part)
        if isinstance(part, tuple):
            return kind(*map(self.part, part))
        return self._record(part) if is_dataclass(part) else part

    def _record(self, record: Any, **settled: Any) -> Any:
        others = (each.name for each in fields(record) if each.name not in settled)
        return replace(
            record, **{name: self.part(getattr(record, name)) for name in others}, **settled
        )

    def _frame(self, node: Node, env: Env) -> tuple[Node, Env]:
        origin = node.origin if isinstance(node, Running) else node
        new = self._running(node) if isinstance(node, Running) else self._pieces.counterpart(node)
        if not env:
            return new, env
        version = self._pieces.locate(origin)[0].new
        types = version.parameters if version else ()
        own = tuple(map(self._values.value, env, types))
        return new, (*own, *map(self._values.value, env[len(own) :]))

    def _running(self, node: Running) -> Running:
        settled: dict[str, Any] = {}
        if isinstance(node, Abandoning) or (isinstance(node, Pending) and not node.waits):
            settled["origin"] = self.place(node.origin)
        else:
            any_kind = isinstance(node, Awaiting | Pending)
            settled["origin"] = self._pieces.counterpart(node.origin, same_kind=not any_kind)
        if isinstance(node, Following | Watching | Achieving):
            settled.update(plan=() if isinstance(node, Achieving) else Plan(), taken=0)
        if isinstance(node, Watching | Achieving):
            settled.update(expected=None, failed=fitting(self._values.call, node.failed))
        elif isinstance(node, Rounds):
            settled.update(bindings=self.part(node.bindings[node.done :]), done=0)
        elif isinstance(node, Reexecuting):
            for name in ("slept", "skips"):
                settled[name] = frozenset(fitting(self._pieces.counterpart, getattr(node, name)))
        elif isinstance(node, Holding):
            settled["value"] = self._values.value(node.value)
        elif isinstance(node, Keeping):
            settled["arguments"] = self._values.promise(node.promise).arguments
        carried: Running = self._record(node, **settled)
        return carried


def _is_frame(node: object, env: object, rest: object) -> bool:
    return isinstance(node, Node) and type(env) is tuple and (rest is None or type(rest) is tuple)


def _knows_its_action(node: Achieving) -> bool:
    return all(call.name in node.origin.means.schemas for call in node.started)
