"""Notes which actions, events, triggers and branches any run has come to."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from golog_executive.language.source import Location
from golog_executive.programs import control, failures
from golog_executive.programs.steps import Context, Label, Node, Program, Step
from golog_executive.situation.state import ActionCall, Env, State
from golog_executive.tasks.commands import Trace
from golog_executive.tasks.domain import Domain


class Branch(NamedTuple):
    name: str
    where: Location
    # The branch or procedure that it is written in.
    inside: Node | None


class Coverage:
    """Inside a `with` block, the first node of each branch tells of the steps that it offers.

    A branch is reached once such a step is taken, and is then left alone.
    """

    def __init__(self, domain: Domain, programs: Iterable[Node]) -> None:
        self._domain = domain
        self._unreached: dict[Node, Branch] = {}
        for name, body in domain.procedures.items():
            self._add(body, Branch(f"the procedure `{name}`", body.where, None))
        for name, promise in domain.promises.by_name.items():
            for part, body in ("postpone", promise.postpone), ("keep", promise.keep.children[0]):
                self._add(body, Branch(f"the `{part}` of `{name}`", body.where, None))
        for program in programs:
            self._add_within(program, None)
        self._calls: set[str] = set()
        self._triggers: set[Location | None] = set()
        # The branches that have offered a step: just now, and in any plan.
        self._offered: defaultdict[tuple[Node, ActionCall | None], set[Node]] = defaultdict(set)
        self._planned: defaultdict[tuple[Node, ActionCall | None], set[Node]] = defaultdict(set)

    def __enter__(self) -> "Coverage":
        for node in self._unreached:
            self._watch(node)
        return self

    def __exit__(self, *_: object) -> None:
        for node in self._unreached:
            _leave_alone(node)

    def stepped(self, label: Label | None) -> None:
        if label and (self._offered or self._planned):
            for offers in self._offered, self._planned:
                for node in offers.pop((label.node, label.call), ()):
                    self._reach(node)
        self._offered.clear()

    def traced(self, trace: Trace) -> None:
        if trace.call:
            self._calls.add(trace.call.name)
        elif trace.kind == "triggered":
            self._triggers.add(trace.where)

    def unseen(self, is_event: bool) -> list[str]:
        actions = self._domain.theory.actions.items()
        return [n for n, a in actions if (a.kind == "event") == is_event and n not in self._calls]

    @property
    def unraised(self) -> list[str]:
        return [each.text for each in self._domain.triggers if each.where not in self._triggers]

    @property
    def unreached(self) -> list[Branch]:
        """Without those that lie inside another."""
        return [each for each in self._unreached.values() if each.inside not in self._unreached]

    def _add(self, body: Node, branch: Branch) -> None:
        if not isinstance(body, control.Nothing) or "catch" in branch.name:
            self._unreached.setdefault(body, branch)
            self._add_within(body, body)

    def _add_within(self, root: Node, inside: Node | None) -> None:
        pending, seen = [root], {root, *self._domain.procedures.values()}
        while pending:
            node = pending.pop()
            named = dict(_branches_of(node))
            for child in reversed([each for each in node.children if each not in seen]):
                seen.add(child)
                if child not in named:
                    pending.append(child)
            for child, name in named.items():
                self._add(child, Branch(name, node.where, inside))

    def _reach(self, node: Node) -> None:
        if self._unreached.pop(node, None):
            _leave_alone(node)

    def _watch(self, node: Node) -> None:
        real_steps, real_final = node.steps, node.final

        def noted(offered: Iterable[Step], context: Context) -> Iterator[Step]:
            for step in offered:
                offers = self._planned if context.offline else self._offered
                offers[step[0].node, step[0].call].add(node)
                yield step

        def steps(env: Env, state: State, rest: Program, context: Context) -> Iterable[Step]:
            return noted(real_steps(env, state, rest, context), context)

        def final(env: Env, state: State, context: Context) -> bool:
            if (is_over := real_final(env, state, context)) and not context.offline:
                self._reach(node)
            return is_over

        vars(node).update(steps=steps, final=final)


def _leave_alone(node: Node) -> None:
    del vars(node)["steps"], vars(node)["final"]


def _branches_of(node: Node) -> Iterable[tuple[Node, str]]:
    match node:
        case control.If():
            return zip(node.children, ("the body of `if`", "the `else` of `if`"), strict=True)
        case control.Either():
            return [(each, f"branch {n} of `either`") for n, each in enumerate(node.children, 1)]
        case failures.Try():
            return [(node.children[1], "the `catch` of `try`")]
        case control.While() | control.For() | control.Pick():
            return [(node.children[0], f"the body of `{type(node).__name__.lower()}`")]
    return ()
