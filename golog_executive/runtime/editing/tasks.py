"""Carries a task over to an edited domain, or as much of it as can be."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from golog_executive.errors import GologError
from golog_executive.language.values import show_briefly
from golog_executive.maintenance.commitments import NONE, Commitments
from golog_executive.maintenance.rules import Rule
from golog_executive.programs.lookahead import may_perform
from golog_executive.programs.steps import Node, Program
from golog_executive.runtime.editing.beliefs import Beliefs
from golog_executive.runtime.editing.pieces import GologPieces, Pieces
from golog_executive.runtime.editing.programs import Programs, fitting
from golog_executive.runtime.editing.tail_calls import check_callers
from golog_executive.runtime.editing.values import Misfit, Values
from golog_executive.situation.state import ActionCall, Pattern
from golog_executive.tasks.domain import Domain
from golog_executive.tasks.golog_domain import GologDomain
from golog_executive.tasks.task import Activity, Task


class Side(NamedTuple):
    """A domain, before or after the edit, and the actions that the driver carries out."""

    domain: Domain
    external: frozenset[str]

    def manner_of(self, call: ActionCall) -> object:
        """How a running action ends."""
        action = self.domain.theory.actions[call.name]
        sensed = [fluent.name for fluent, _ in action.senses]
        return (
            action.kind,
            sensed,
            bool(sensed or action.kind == "durative" or call.name in self.external),
        )


class Tasks:
    def __init__(self, old: Side, new: Side, compile_new: Callable[[str], Node]) -> None:
        self._old, self._new = old, new
        self.values = Values(old.domain, new.domain)
        self.beliefs = Beliefs(old.domain, new.domain, self.values)
        self.pieces = _pieces(old.domain, new.domain, compile_new)
        self.programs = Programs(self.pieces, self.values)

    def whole(self, task: Task) -> Task:
        """Raises Misfit if it cannot go on."""
        part = self.programs.part
        carried = replace(
            task,
            job=task.job and task.job._replace(promise=self.values.promise(task.job.promise)),
            program=self._program(task),
            timers=part(task.timers),
            activities=tuple(map(self._running, task.activities)),
            closing=tuple(map(self._activity, task.closing)),
            cut_short=tuple(map(self._activity, task.cut_short)),
            restarts=part(task.restarts),
            commitments=self._commitments(task.commitments),
            keeps=tuple((self.values.promise(each), again) for each, again in task.keeps),
            remembered=self.beliefs.remembered(task.remembered),
            wants=fitting(self.values.promise, task.wants),
            postponed=fitting(self.values.promise, task.postponed),
            deferral=None,
        )
        if task.deadline and task.deadline.fallback:
            self.pieces.compiled(task.deadline.fallback)
        self._check_calls_ahead(task.program, carried.program)
        return carried

    def remains(self, task: Task) -> Task:
        """Without its program. It keeps what it needs to come to rest and give up its promises."""
        left = Task(task.id, task.name, task.priority, task.text, None, task.phase, task.has_run)
        left.ending, left.deadline, left.trigger = task.ending, task.deadline, task.trigger
        left.job, left.suspension = task.job, task.suspension
        for entry in task.remembered:
            with suppress(Misfit):
                left.remembered += self.beliefs.remembered([entry])
        left.remembered = tuple(sorted(left.remembered, key=lambda entry: entry[0]))
        uncaught = [replace(each, catcher=None, failure=None) for each in task.activities]
        left.activities = fitting(self._running, uncaught)
        if len(left.activities) == len(uncaught):
            with suppress(Misfit):
                left.commitments = self._commitments(task.commitments)
        return left

    def can_end(self, activity: Activity) -> bool:
        """Whether the edited domain knows what to make of the running action's end."""
        return bool(fitting(self._running, [replace(activity, catcher=None)]))

    def _program(self, task: Task) -> Program:
        if task.program is None:
            return None
        if not (task.has_run or task.job):
            return self.pieces.compiled(task.text), (), None
        program = self.programs.program(task.program)
        if type(self._old.domain) is not type(self._new.domain):
            raise Misfit("the domain is written in another language now")
        check_callers(self.pieces, task.program, self._root(task))
        return program

    def _root(self, task: Task) -> list[Node]:
        if task.job:
            return [self._old.domain.promises.by_name[task.job.promise.name].postpone]
        try:
            return [self.pieces.of_text(task.text).old.root]
        except GologError:
            # An earlier edit has taken away something that the task was done with.
            return []

    def _activity(self, activity: Activity) -> Activity:
        part, node = self.programs.part, self.programs.place(activity.node)
        return replace(
            activity, call=part(activity.call), node=node, catcher=part(activity.catcher)
        )

    def _running(self, activity: Activity) -> Activity:
        carried, call = self._activity(activity), activity.call
        if self._old.manner_of(call) != self._new.manner_of(call):
            raise Misfit(f"{call} is running, and its kind, `senses` or binding has changed")
        return carried

    def _commitments(self, commitments: Commitments) -> Commitments:
        """Nothing is owed to a constraint that is gone, but work for it has to be undone."""
        if commitments == NONE:
            return NONE
        part = self.programs.part
        optional = "debts", "holding", "retries", "detours"
        kept: dict[str, Any] = {
            name: fitting(part, getattr(commitments, name)) for name in optional
        }
        in_order: list[Rule] = [r for r in self._new.domain.rules.all if r in kept["holding"]]
        kept["holding"] = tuple(in_order)
        none: dict[str, Any] = dict.fromkeys(optional, ())
        carried: Commitments = part(commitments._replace(**none))
        return carried._replace(**kept)

    def _check_calls_ahead(self, old: Program, new: Program) -> None:
        """The task may hold a value that an action, which it has yet to call, no longer takes."""
        refused = {p: cause for p in may_perform(new) if (cause := _refusal(self._new.domain, p))}
        for pattern in sorted(refused.keys() & may_perform(old) if refused else (), key=str):
            if not _refusal(self._old.domain, pattern):
                raise Misfit(refused[pattern])


def _refusal(domain: Domain, pattern: Pattern) -> str:
    action = domain.theory.actions.get(pattern.name)
    for index, value in pattern.fixed if action and isinstance(domain, GologDomain) else ():
        if action and index < len(action.parameters) and value not in action.parameters[index]:
            return f"`{pattern.name}` takes {action.parameters[index]}, not {show_briefly(value)}"
    return ""


def _pieces(old: Domain, new: Domain, compile_new: Callable[[str], Node]) -> Pieces:
    if isinstance(old, GologDomain):
        return GologPieces(old, new, compile_new)
    from golog_executive.indigolog.domain import PrologDomain
    from golog_executive.runtime.editing.prolog_pieces import PrologPieces

    assert isinstance(old, PrologDomain)
    return PrologPieces(old, new, compile_new)
