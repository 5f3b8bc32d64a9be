"""Promises: what asserts and retracts them, and which of them a program may need.

An instance of a promise is written like a call, such as `hand(left)`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from golog_executive.deferred import dataclass
from golog_executive.language.types import Type
from golog_executive.programs.lookahead import may_perform
from golog_executive.programs.running import all_frames
from golog_executive.programs.steps import Node, Program
from golog_executive.situation.state import UNKNOWN, ActionCall, Pattern
from golog_executive.tasks.keeping import Keep, Keeping

# Each asserted instance and its owner, sorted by their text.
Held: TypeAlias = tuple[tuple[ActionCall, int], ...]


class Trigger(NamedTuple):
    """The phase of an instantaneous action or an event is that of success."""

    pattern: Pattern
    phase: str
    # For each parameter of the promise, its position among the action's arguments, if it has one.
    positions: tuple[int | None, ...] = ()


@dataclass(frozen=True, eq=False)
class Promise:
    name: str
    order: int
    asserted_by: tuple[Trigger, ...]
    retracted_by: tuple[Trigger, ...]
    postpone: Node
    keep: Keep
    cost_aware: bool = False
    parameters: tuple[Type, ...] = ()

    def instances(self, trigger: Trigger, action: Pattern) -> Iterator[Pattern]:
        """Those that the trigger concerns, as far as the action's arguments are known."""
        if trigger.pattern.overlaps(action):
            known = dict(action.fixed)
            values = [UNKNOWN if i is None else known.get(i, UNKNOWN) for i in trigger.positions]
            if all(v is UNKNOWN or v in t for v, t in zip(values, self.parameters, strict=True)):
                yield Pattern.foreseen(self.name, values)


class Promises:
    """A domain's promises in ascending order, indexed by the actions that concern them."""

    def __init__(self, promises: Iterable[Promise]) -> None:
        self.by_name = {each.name: each for each in sorted(promises, key=lambda p: p.order)}
        self.concerned = {
            trigger.pattern.name
            for promise in self.by_name.values()
            for trigger in (*promise.asserted_by, *promise.retracted_by)
        }
        self._ranks = {name: rank for rank, name in enumerate(self.by_name)}
        for promise in self.by_name.values():
            promise.keep.concerns = self.concerns

    def rank(self, instance: ActionCall) -> tuple[int, str]:
        return self._ranks[instance.name], str(instance)

    def after(self, held: Held, call: ActionCall, phase: str, task_id: int) -> Held:
        if call.name not in self.concerned:
            return held
        action = Pattern.of(call)

        def fired(promise: Promise, triggers: tuple[Trigger, ...]) -> list[Pattern]:
            due = (each for each in triggers if each.phase == phase)
            return [found for each in due for found in promise.instances(each, action)]

        for name, promise in self.by_name.items():
            for retracted in fired(promise, promise.retracted_by):
                held = tuple(entry for entry in held if not retracted.matches(entry[0]))
            for asserted in fired(promise, promise.asserted_by):
                held = with_owner(held, ActionCall(name, asserted.known_arguments()), task_id)
        return held

    def asserted_by(self, actions: Iterable[Pattern]) -> set[Pattern]:
        return self._instances(actions, "asserted_by")

    def retracted_by(self, actions: Iterable[Pattern]) -> set[Pattern]:
        return self._instances(actions, "retracted_by")

    def _instances(self, actions: Iterable[Pattern], kind: str) -> set[Pattern]:
        return {
            instance
            for action in actions
            if action.name in self.concerned
            for promise in self.by_name.values()
            for trigger in getattr(promise, kind)
            for instance in promise.instances(trigger, action)
        }

    def concerns(self, instance: ActionCall, actions: Iterable[Pattern]) -> bool:
        actions = tuple(actions)
        touched = self.asserted_by(actions) | self.retracted_by(actions)
        return any(each.matches(instance) for each in touched)

    def needed_by(self, program: Program) -> set[Pattern]:
        keeps = (node for node, _ in all_frames(program) if isinstance(node, Keeping))
        return {Pattern.of(each.promise) for each in keeps} | self.asserted_by(may_perform(program))

    def postponing(self, instance: ActionCall) -> Program:
        return self.by_name[instance.name].postpone, instance.arguments, None

    def in_the_way(self, wanted: Iterable[ActionCall], held: Held) -> list[ActionCall]:
        """The wanted instances, and those that postponing them needs, lowest first."""
        owners, conflicts = dict(held), set(wanted)
        for instance in sorted(owners, key=self.rank, reverse=True):
            if instance in conflicts:
                actions = may_perform(self.postponing(instance))
                needed = self.asserted_by(actions)
                conflicts |= {
                    other
                    for other, owner in held
                    if owner != owners[instance] and any(each.matches(other) for each in needed)
                }
        return sorted(conflicts, key=self.rank)

    def with_keeps(self, program: Program, new: Iterable[tuple[ActionCall, bool]]) -> Program:
        """Keeps stand in descending order, at most one per instance."""
        if not (fresh := dict(new)):
            return program
        keeps: dict[ActionCall, Keeping] = {}
        while program and isinstance(keeping := program[0], Keeping):
            keeps[keeping.promise], program = keeping, keeping.held
        for instance, reasserts in fresh.items():
            keeps[instance] = Keeping.of(self.by_name[instance.name].keep, instance, reasserts)
        for instance in sorted(keeps, key=self.rank):
            program = keeps[instance].before(program)
        return program


def with_owner(held: Held, instance: ActionCall, owner: int | None) -> Held:
    """An owner of None retracts the promise."""
    others = [entry for entry in held if entry[0] != instance]
    if owner is None:
        return tuple(others)
    return tuple(sorted([*others, (instance, owner)], key=lambda entry: str(entry[0])))
